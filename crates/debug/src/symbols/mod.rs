//! Describes all that is loaded in one ELF file, which is what debuggers can read.

mod elf;
mod frames;

use std::path::{Path, PathBuf};

use swift9_emulator::{Emulator, LoadedFragment, Runtime};
use swift9_formats::dwarf::{Dwarf, Part};
use swift9_machine::{Access, Address, Gate, Region};
use tempfile::TempDir;

use crate::Error;
use elf::{Section, Symbol};

/// How the linker names the code that leads to an import.
const GLUE: &str = "glue for ";

/// The name and text of each of the runtime's source files.
const RUNTIME_SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_sources.rs"));

/// The symbols, lines and frames of a program, its libraries and the system.
pub struct SymbolFile {
    /// Where it is on the host, and also what the server calls it.
    pub path: PathBuf,
    pub elf: Vec<u8>,
    /// GDB's extensions for Swift.
    pub script: PathBuf,
    /// Holds those files and the runtime's sources.
    _folder: TempDir,
}

impl SymbolFile {
    pub fn new(emulator: &Emulator) -> Result<Self, Error> {
        let (mut sections, mut dwarf) = (Vec::new(), Dwarf::default());
        let folder = tempfile::Builder::new().prefix("swift9-").tempdir()?;
        for fragment in emulator.fragments() {
            let damaged = |error: swift9_formats::Error| {
                Error::Symbols(fragment.name.into(), error.to_string())
            };
            let mut own = Dwarf::of(fragment.container).map_err(damaged)?;
            if fragment.name == swift9_roms::LIBRARY_NAME {
                let sources = match emulator.runtime().and_then(Runtime::path) {
                    Some(image) => checkout_near(image),
                    None => Some(unpack_runtime_sources(&folder)?),
                };
                if let Some(sources) = sources {
                    move_sources(&mut own, &sources);
                }
            }
            let start = |index: usize| fragment.sections.get(index).map_or(0, |each| each.start.0);
            dwarf.append(own, start(0), start(1));
            add_sections(&fragment, emulator, &mut sections);
        }
        add_system(emulator, &mut sections);
        let frames = frames::describe(&sections, emulator);
        let parts = Part::ALL.map(Part::elf_name).into_iter().zip(&dwarf.parts);
        let mut debug = Vec::from_iter(parts.map(|(name, part)| (name, &part.bytes[..])));
        debug.push((".debug_frame", &frames));
        let elf = elf::write(&sections, &debug, emulator.memory());
        let [path, script] = ["symbols.elf", "swift.py"].map(|name| folder.path().join(name));
        std::fs::write(&path, &elf)?;
        std::fs::write(&script, include_str!("swift.py"))?;
        Ok(Self {
            path,
            elf,
            script,
            _folder: folder,
        })
    }
}

/// Writes out the source files of the built-in images, and gives their root.
fn unpack_runtime_sources(folder: &TempDir) -> std::io::Result<PathBuf> {
    for (name, text) in RUNTIME_SOURCES {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder.path()))?;
        std::fs::write(path, text)?;
    }
    Ok(folder.path().into())
}

/// The checkout that holds an image's file, or else the current folder. Our own copies of the
/// sources would show the wrong lines for it.
fn checkout_near(image: &Path) -> Option<PathBuf> {
    let starts = [image, Path::new(".")].map(|path| path.canonicalize().ok());
    let mut folders = starts.iter().flatten().flat_map(|path| path.ancestors());
    (folders.find(|folder| folder.join("crates/runtime/src").is_dir())).map(Into::into)
}

/// Has the runtime's `dwarf` say that it was compiled in `folder`.
fn move_sources(dwarf: &mut Dwarf, folder: &Path) {
    dwarf.rename_strings(|old| match old == swift9_roms::SOURCE_FOLDER.as_bytes() {
        true => folder.as_os_str().as_encoded_bytes().into(),
        false => old.into(),
    });
}

/// GDB steps through a section called `.plt` to where it leads, so glue goes in one.
fn add_sections<'a>(
    fragment: &LoadedFragment<'a>,
    emulator: &Emulator,
    sections: &mut Vec<Section<'a>>,
) {
    let is_glue = |symbol: &Symbol| symbol.name.starts_with(GLUE);
    for &region in fragment.sections.iter().filter(|region| region.len > 0) {
        let inside = |all: &[(Region, &'a str)]| {
            let symbols = all.iter().map(|&(extent, name)| Symbol { name, extent });
            Vec::from_iter(symbols.filter(|Symbol { extent, .. }| {
                region.contains(extent.start) && extent.len <= region.end() - extent.start
            }))
        };
        if !emulator.memory().allows(region.start, Access::Execute) {
            sections.push(Section {
                name: ".data",
                region,
                symbols: inside(&fragment.variables),
            });
            continue;
        }
        let symbols = inside(&fragment.functions);
        if symbols.is_empty() {
            sections.push(Section {
                name: ".text",
                region,
                symbols: Vec::new(),
            });
        }
        for run in symbols.chunk_by(|a, b| is_glue(a) == is_glue(b)) {
            sections.push(Section::around(
                if is_glue(&run[0]) { ".plt" } else { ".text" },
                run,
            ));
        }
    }
}

fn add_system<'a>(emulator: &'a Emulator, sections: &mut Vec<Section<'a>>) {
    let outermost = outermost(emulator);
    let routines = emulator
        .system_routines()
        .filter(|(code, _)| !outermost.contains(code.start));
    let mut symbols = Vec::from_iter(routines.map(|(mut code, name)| {
        if Gate::at(code.start).is_some() {
            code.len = 2;
        }
        Symbol { name, extent: code }
    }));
    symbols.push(Symbol {
        name: "the system",
        extent: outermost,
    });
    symbols.sort_by_key(|symbol| symbol.extent.start);
    let is_gate = |symbol: &Symbol| Gate::at(symbol.extent.end() - 1).is_some();
    let runs = symbols.chunk_by(|a, b| is_gate(a) == is_gate(b));
    sections.extend(runs.map(|run| Section::around(".text", run)));
}

/// Where each task's first routine returns to. A debugger looks up the byte before a return
/// address, so this starts in the gate before, which is given only its first two.
fn outermost(emulator: &Emulator) -> Region {
    let [first, last]: [Address; 2] = emulator.return_addresses();
    Region {
        start: first - 2,
        len: last - first + 6,
    }
}
