//! The Preferred Executable Format, which the Code Fragment Manager loads.
//!
//! To load a fragment: [`Container::read`] it, choose an address for each
//! instantiated [`Section`], resolve [`Container::imports`] against the other
//! fragments' [`Exports`], and copy in what [`Container::instantiate`] returns.

mod loader;
mod names;
pub mod pattern;
mod read;
mod relocation;
mod symbols;
mod traceback;
mod write;

pub use loader::hash_word;
pub use names::{Function, FunctionNames};
pub use relocation::{Relocation, RelocationBounds, RelocationProgram, RelocationTarget};
pub use symbols::{Export, ExportValue, Exports, ImportedLibrary, ImportedSymbol, SymbolClass};

use std::cmp::Ordering;

use crate::{Error, Result};

/// The first eight bytes of every container.
pub const MAGIC: &[u8; 8] = b"Joy!peff";
/// The most that a container's sections may hold, not counting zero-filled tails.
pub const MAX_INITIALIZED_SIZE: u32 = 64 << 20;
/// The most memory that a container's sections may ask for.
pub const MAX_TOTAL_SIZE: u32 = 1 << 30;
/// The most relocation instructions run, plus words relocated, for one container.
pub const MAX_RELOCATION_STEPS: u32 = 8 << 20;
/// The most imports, or exports, of one container. A hash chain's start has 18 bits.
pub const MAX_SYMBOLS: u32 = 1 << 18;
/// The most bytes of names in one container. A name's offset has 24 bits.
pub const MAX_NAME_BYTES: u32 = 1 << 24;

const FORMAT_VERSION: u32 = 1;
const HEADER_SIZE: usize = 40;
const SECTION_HEADER_SIZE: usize = 28;
const LOADER_SECTION_KIND: u8 = 4;
/// Stands for "no name" and "no section".
const ABSENT: u32 = u32::MAX;

/// One code fragment.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Container {
    /// The processor that the code is for.
    pub architecture: Architecture,
    /// When it was built, in seconds since 1904.
    pub timestamp: u32,
    /// Which other versions of this fragment it can stand in for.
    pub versions: Versions,
    /// The instantiated sections, then the others. The loader section is not
    /// listed: it is the fields below, and each section's relocations.
    pub sections: Vec<Section>,
    /// An application's entry point (a transition vector), or a library's main symbol.
    pub main: Option<Location>,
    /// The transition vector of the routine to run after loading.
    pub init: Option<Location>,
    /// The transition vector of the routine to run before unloading.
    pub term: Option<Location>,
    /// What it imports. Import indices count through these in order.
    pub libraries: Vec<ImportedLibrary>,
    /// What it exports.
    pub exports: Exports,
}

/// The instruction set of a fragment.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Architecture {
    /// `pwpc`
    #[default]
    PowerPc,
    /// `m68k`
    M68k,
}

impl Architecture {
    fn tag(self) -> &'static [u8; 4] {
        match self {
            Self::PowerPc => b"pwpc",
            Self::M68k => b"m68k",
        }
    }
}

/// A fragment's own version numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Versions {
    /// The oldest version whose clients this one still serves.
    pub old_definition: u32,
    /// The oldest version that can serve this one's clients.
    pub old_implementation: u32,
    /// This version.
    pub current: u32,
}

impl Versions {
    /// Whether a library with these versions can serve the client that has `import`.
    pub fn serve(self, import: &ImportedLibrary) -> bool {
        match self.current.cmp(&import.current_version) {
            Ordering::Equal => true,
            Ordering::Less => import.old_implementation_version <= self.current,
            Ordering::Greater => self.old_definition <= import.current_version,
        }
    }
}

/// A position in [`Container::sections`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SectionIndex(pub u16);

impl SectionIndex {
    /// The position, for indexing.
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A position in [`Container::imports`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ImportIndex(pub u32);

impl ImportIndex {
    /// The position, for indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A place in a section. [`Container::read`] checks that the section is instantiated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Location {
    /// Which section.
    pub section: SectionIndex,
    /// Bytes from its start.
    pub offset: u32,
}

/// What a section holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SectionKind {
    /// Read-only instructions.
    Code = 0,
    /// Writable data, stored as it is.
    UnpackedData = 1,
    /// Writable data, stored as a [`pattern`] program.
    PatternData = 2,
    /// Read-only data.
    Constant = 3,
    /// For debuggers; not loaded.
    Debug = 5,
    /// Writable instructions and data.
    ExecutableData = 6,
    /// Exception tables; not loaded.
    Exception = 7,
    /// Traceback tables; not loaded.
    Traceback = 8,
}

impl SectionKind {
    /// Every kind.
    pub const ALL: [Self; 8] = [
        Self::Code,
        Self::UnpackedData,
        Self::PatternData,
        Self::Constant,
        Self::ExecutableData,
        Self::Debug,
        Self::Exception,
        Self::Traceback,
    ];

    /// Whether the section is loaded into memory.
    pub fn is_instantiated(self) -> bool {
        !matches!(self, Self::Debug | Self::Exception | Self::Traceback)
    }

    /// Whether the program may write to it.
    pub fn is_writable(self) -> bool {
        matches!(
            self,
            Self::UnpackedData | Self::PatternData | Self::ExecutableData
        )
    }

    /// Whether the program may run it.
    pub fn is_executable(self) -> bool {
        matches!(self, Self::Code | Self::ExecutableData)
    }
}

/// Who shares one instance of a section. Values without a name are kept as read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ShareKind(pub u8);

impl ShareKind {
    /// Each process has its own.
    pub const PROCESS: Self = Self(1);
    /// All processes share one.
    pub const GLOBAL: Self = Self(4);
    /// All processes share one, and only privileged code writes to it.
    pub const PROTECTED: Self = Self(5);
}

/// A run of code or data.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Section {
    /// Its name, which most sections lack.
    pub name: Option<String>,
    /// What it holds.
    pub kind: SectionKind,
    /// Who shares it.
    pub share: ShareKind,
    /// Its alignment in memory as a power of two, below 32.
    pub alignment: u8,
    /// The address that pointers into it assume before they are relocated.
    pub default_address: u32,
    /// Its size in memory. Whatever lies past `data` is zero.
    pub total_size: u32,
    /// Its contents. Pattern data is held unpacked.
    pub data: Vec<u8>,
    /// Which of its words hold addresses.
    pub relocations: RelocationProgram,
}

impl Section {
    /// An unnamed section, aligned to 16 bytes, with no tail and no relocations.
    pub fn new(kind: SectionKind, data: Vec<u8>) -> Self {
        Self {
            name: None,
            kind,
            share: if kind.is_writable() {
                ShareKind::PROCESS
            } else {
                ShareKind::GLOBAL
            },
            alignment: 4,
            default_address: 0,
            total_size: data.len() as u32,
            data,
            relocations: RelocationProgram::default(),
        }
    }
}

impl Container {
    /// Every imported symbol with its library, in [`ImportIndex`] order.
    pub fn imports(&self) -> impl Iterator<Item = (&ImportedLibrary, &ImportedSymbol)> {
        let libraries = self.libraries.iter();
        libraries.flat_map(|library| library.symbols.iter().map(move |symbol| (library, symbol)))
    }

    /// The sections that are loaded into memory. Positions match [`SectionIndex`].
    pub fn instantiated_sections(&self) -> &[Section] {
        let count = self
            .sections
            .partition_point(|section| section.kind.is_instantiated());
        &self.sections[..count]
    }

    /// The relocations of one section, in the order in which they apply.
    pub fn relocations(&self, section: SectionIndex) -> Result<Vec<Relocation>> {
        let section = self.instantiated(section)?;
        section.relocations.decode(self.bounds(section))
    }

    /// The relocated contents of a section, given the address of each
    /// instantiated section and of each import (0 for an absent weak one).
    ///
    /// The result may be shorter than [`Section::total_size`]; the rest is zero.
    pub fn instantiate(
        &self,
        section: SectionIndex,
        section_addresses: &[u32],
        import_addresses: &[u32],
    ) -> Result<Vec<u8>> {
        let section = self.instantiated(section)?;
        let displacements: Vec<u32> = (self.instantiated_sections().iter())
            .zip(section_addresses)
            .map(|(section, address)| address.wrapping_sub(section.default_address))
            .collect();
        let bounds = RelocationBounds {
            section_size: section.total_size,
            sections: displacements.len(),
            imports: import_addresses.len(),
        };
        let mut data = section.data.clone();
        section
            .relocations
            .run(bounds, |Relocation { offset, target }| {
                let addend = match target {
                    RelocationTarget::Section(section) => displacements[section.index()],
                    RelocationTarget::Import(import) => import_addresses[import.index()],
                };
                let range = offset as usize..offset as usize + 4;
                if data.len() < range.end {
                    data.resize(range.end, 0);
                }
                let word = &mut data[range];
                let value = u32::from_be_bytes([word[0], word[1], word[2], word[3]]);
                word.copy_from_slice(&value.wrapping_add(addend).to_be_bytes());
            })?;
        Ok(data)
    }

    /// The function-name table, if the linker left one. This reads only its header.
    pub fn function_names(&self) -> Result<Option<FunctionNames<'_>>> {
        self.name_table(0)
    }

    /// The table of the same form that names the program's variables, if there is one.
    pub fn variable_names(&self) -> Result<Option<FunctionNames<'_>>> {
        self.name_table(1)
    }

    /// Whether swift9's linker wrote it.
    pub fn is_from_swift9(&self) -> bool {
        (self.sections.iter()).any(|section| section.name.as_deref() == Some(names::SECTION_NAME))
    }

    fn name_table(&self, index: usize) -> Result<Option<FunctionNames<'_>>> {
        (self.sections.iter())
            .filter(|s| s.kind == SectionKind::Debug && s.data.starts_with(FunctionNames::MAGIC))
            .nth(index)
            .map(|section| FunctionNames::read(&section.data))
            .transpose()
    }

    fn instantiated(&self, section: SectionIndex) -> Result<&Section> {
        let found = self.instantiated_sections().get(section.index());
        found.ok_or_else(|| {
            Error::new(
                format!("section {}", section.0),
                "is not an instantiated section",
            )
        })
    }

    fn bounds(&self, section: &Section) -> RelocationBounds {
        RelocationBounds {
            section_size: section.total_size,
            sections: self.instantiated_sections().len(),
            imports: self
                .libraries
                .iter()
                .map(|library| library.symbols.len())
                .sum(),
        }
    }
}
