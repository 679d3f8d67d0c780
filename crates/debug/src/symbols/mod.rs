//! Describes all that is loaded in an ELF file, which is what debuggers can read.

mod elf;
mod frames;
mod restate;

use std::path::PathBuf;

use swift9_emulator::{Emulator, LoadedFragment};
use swift9_formats::dwarf::Part;
use swift9_machine::{Access, Address, Gate, Region};

use crate::Error;
use crate::debuggee::Debuggee;
use crate::mirror::{Dialect, GLOBALS, Mirror};
use crate::source::GLUE;
use elf::{Kind, Section, Symbol};
use restate::{StaticTypes, restate};

/// The symbols, lines, variables and frames of a program, its libraries and the system.
pub struct SymbolFiles {
    /// Where GDB's is on the host, and also what the server calls it.
    pub for_gdb: PathBuf,
    /// Its contents.
    pub elf: Vec<u8>,
    /// One for a debugger that knows only C.
    pub plain: PathBuf,
    /// GDB's extensions for Swift.
    pub script: PathBuf,
}

impl SymbolFiles {
    /// Writes the files, and tells `mirror` of the variables in them.
    pub fn new(debuggee: &Debuggee, mirror: &mut Mirror) -> Result<Self, Error> {
        let (emulator, known) = (&debuggee.loaded, StaticTypes::of(debuggee));
        let mut sections = Vec::new();
        (emulator.fragments())
            .for_each(|fragment| add_sections(&fragment, emulator, &mut sections));
        add_system(emulator, &mut sections);
        sections.push(Section {
            kind: Kind::Data,
            region: GLOBALS,
            symbols: Vec::new(),
        });
        let frames = frames::describe(&sections, emulator, &debuggee.index.async_parts);
        let mut write = |name: &str, dialect| {
            let restated = restate(debuggee, &known, dialect, mirror).write(0);
            let unwritable =
                |error: swift9_dwarf::Error| Error::Symbols(name.into(), error.to_string());
            let mut dwarf = debuggee.index.untouched.clone();
            dwarf.append(restated.map_err(unwritable)?, 0, 0);
            let parts = Part::ALL.map(Part::elf_name).into_iter().zip(&dwarf.parts);
            let mut debug = Vec::from_iter(parts.map(|(name, part)| (name, &part.bytes[..])));
            debug.push((".debug_frame", &frames));
            let (path, elf) = (
                debuggee.folder().join(name),
                elf::write(&sections, &debug, emulator.memory()),
            );
            std::fs::write(&path, &elf)?;
            Ok::<_, Error>((path, elf))
        };
        let ((for_gdb, elf), (plain, _)) = (
            write("gdb.elf", Dialect::Rust)?,
            write("symbols.elf", Dialect::C)?,
        );
        let script = debuggee.folder().join("swift.py");
        std::fs::write(&script, include_str!("swift.py"))?;
        Ok(Self {
            for_gdb,
            elf,
            plain,
            script,
        })
    }
}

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
                kind: Kind::Data,
                region,
                symbols: inside(&fragment.variables),
            });
            continue;
        }
        let symbols = inside(&fragment.functions);
        if symbols.is_empty() {
            sections.push(Section {
                kind: Kind::Code,
                region,
                symbols: Vec::new(),
            });
        }
        for run in symbols.chunk_by(|a, b| is_glue(a) == is_glue(b)) {
            sections.push(Section::around(
                if is_glue(&run[0]) {
                    Kind::Glue
                } else {
                    Kind::Code
                },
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
    sections.extend(runs.map(|run| Section::around(Kind::Code, run)));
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
