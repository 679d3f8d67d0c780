//! Describes a program, and tells whether it will load, without running it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use swift9_formats::mac_roman;
use swift9_formats::pef::{SectionIndex, SectionKind};
use swift9_machine::Address;

use crate::cfm::{self, Provider, Search};
use crate::{LoadError, Options, Program, disassembly};

/// What a file holds and needs. It serialises as the object that `inspect --json` writes.
#[derive(Clone, Debug, Serialize)]
pub struct Inspection {
    /// `pef` or `macho`.
    pub format: &'static str,
    /// What it came in, outermost first.
    pub wrappers: Vec<String>,
    /// Its name on the Mac, if a wrapper kept that.
    pub name: Option<String>,
    /// The size of its heap when none is asked for.
    pub memory: u32,
    /// Its sections.
    pub sections: Vec<Section>,
    /// Its resources.
    pub resources: Vec<Resource>,
    /// The libraries that it imports from.
    pub libraries: Vec<Library>,
    /// What it imports.
    pub imports: Vec<Import>,
    /// The names that it exports.
    pub exports: Vec<String>,
    /// Each reason why it cannot be started.
    pub problems: Vec<String>,
    /// What it, or a library that it needs, would be stopped for using.
    pub unimplemented: Vec<String>,
}

/// A run of code or data.
#[derive(Clone, Debug, Serialize)]
pub struct Section {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// What it holds.
    pub kind: &'static str,
    /// Its size in bytes.
    pub size: u32,
}

/// An entry of the resource fork.
#[derive(Clone, Debug, Serialize)]
pub struct Resource {
    /// Its four-character type.
    #[serde(rename = "type")]
    pub kind: String,
    /// Its number.
    pub id: i16,
    /// Its name, often empty.
    pub name: String,
    /// Its size in bytes.
    pub size: usize,
}

/// A shared library that is imported from.
#[derive(Clone, Debug, Serialize)]
pub struct Library {
    /// Its name in the file.
    pub name: String,
    /// Whether the program can start without it.
    pub weak: bool,
    /// Whether swift9 provides it, or found its file.
    pub found: bool,
}

/// A symbol that is imported.
#[derive(Clone, Debug, Serialize)]
pub struct Import {
    /// Its library's name in the file.
    pub library: String,
    /// Its name, without Mach-O's leading underscore.
    pub name: String,
    /// Whether it is 0 when it is absent.
    pub weak: bool,
    /// Whether swift9, or a library that was found, provides it.
    pub implemented: bool,
}

fn kind_name(kind: SectionKind) -> &'static str {
    match kind {
        SectionKind::Code => "code",
        SectionKind::UnpackedData => "data",
        SectionKind::PatternData => "pattern data",
        SectionKind::Constant => "constant",
        SectionKind::ExecutableData => "executable data",
        SectionKind::Debug => "debug",
        SectionKind::Exception => "exception",
        SectionKind::Traceback => "traceback",
    }
}

impl Program {
    /// Looks for its libraries and imports as a run with `options` would.
    pub fn inspect(&self, options: &Options) -> Result<Inspection, LoadError> {
        let mut all = Vec::new();
        cfm::gather(self.clone(), &mut all, &Search::new(self, options))?;
        let (root, container, binary) = (&all[0], &self.container, &self.binary);
        let no_main = container.main.is_none().then(|| self.error(cfm::NO_MAIN));
        let refusals = all
            .iter()
            .flat_map(|fragment| cfm::refusals(&all, fragment));
        let unimplemented = all.iter().flat_map(|fragment| {
            fragment.imports().filter(|&import| {
                let target = cfm::resolve(&all, fragment, import);
                matches!(target, cfm::Target::System(..)) && !target.is_implemented()
            })
        });
        let fat = self
            .darwin
            .iter()
            .filter(|darwin| darwin.fat)
            .map(|_| "fat".into());
        let sections = container.sections.iter().map(|section| Section {
            name: section.name.clone(),
            kind: kind_name(section.kind),
            size: section.total_size,
        });
        let resources = binary.resources.iter().map(|resource| Resource {
            kind: resource.kind.to_string(),
            id: resource.id,
            name: mac_roman::decode(resource.name),
            size: resource.data.len(),
        });
        let libraries =
            container
                .libraries
                .iter()
                .zip(&root.providers)
                .map(|(library, provider)| Library {
                    name: library.name.clone(),
                    weak: library.weak,
                    found: !matches!(provider, Provider::Absent(_)),
                });
        let imports = root.imports().map(|import| Import {
            library: import.library.name.clone(),
            name: import.symbol.name.clone(),
            weak: cfm::is_weak(import),
            implemented: cfm::resolve(&all, root, import).is_implemented(),
        });
        Ok(Inspection {
            format: if self.darwin.is_some() {
                "macho"
            } else {
                "pef"
            },
            wrappers: binary
                .wrappers
                .iter()
                .map(ToString::to_string)
                .chain(fat)
                .collect(),
            name: binary.name.clone(),
            memory: self.default_memory()?,
            sections: sections.collect(),
            resources: resources.collect(),
            libraries: libraries.collect(),
            imports: imports.collect(),
            exports: container
                .exports
                .iter()
                .map(|export| export.name.clone())
                .collect(),
            problems: no_main
                .into_iter()
                .chain(refusals)
                .map(|error| error.to_string())
                .collect(),
            unimplemented: unimplemented.map(|import| import.to_string()).collect(),
        })
    }

    /// Lists the instructions of its code sections, with the names of functions and of their callees.
    pub fn disassemble(&self, out: &mut dyn Write) -> io::Result<()> {
        let table = self.container.function_names().ok().flatten();
        let sections = (0..).map(SectionIndex).zip(&self.container.sections);
        for (index, section) in sections.filter(|(_, section)| section.kind.is_executable()) {
            writeln!(
                out,
                "section {} {}",
                index.0,
                section
                    .name
                    .as_deref()
                    .unwrap_or(kind_name(section.kind))
                    .escape_debug()
            )?;
            let functions = table
                .iter()
                .filter(|table| table.section() == index)
                .flat_map(|table| table.iter());
            let base = Address(section.default_address);
            let names: BTreeMap<_, _> = functions
                .map(|function| ((base + function.offset).0, function.name))
                .collect();
            for (number, &bytes) in (0..).zip(section.data.as_chunks().0) {
                let (address, word) = (base + 4 * number, u32::from_be_bytes(bytes));
                if let Some(name) = names.get(&address.0) {
                    writeln!(out, "\n{}:", printable(name))?;
                }
                write!(
                    out,
                    "  {:08x}  {word:08x}  {}",
                    address.0,
                    disassembly::instruction(word, address)
                )?;
                match disassembly::target(word, address).and_then(|target| names.get(&target.0)) {
                    Some(callee) => writeln!(out, "  ; {}", printable(callee))?,
                    None => writeln!(out)?,
                }
            }
        }
        Ok(())
    }
}

/// A name from a file, with the characters that a terminal would act on spelled out.
pub fn printable(name: &str) -> String {
    let mut text = String::new();
    for character in name.chars() {
        match character.is_control() {
            true => text.extend(character.escape_default()),
            false => text.push(character),
        }
    }
    text
}
