//! The Code Fragment Manager: places an application and its libraries in a
//! machine, and binds their imports. For a Mach-O application it plays dyld too.

mod bind;
mod calls;
mod closure;
mod dyld;
mod search;

pub use calls::Loader;
use std::borrow::Cow;

use swift9_formats::mac_roman;
use swift9_formats::pef::{
    FunctionNames, ImportIndex, ImportedLibrary, ImportedSymbol, Location, RelocationTarget,
    Section, SectionIndex,
};
use swift9_machine::{Address, AddressSpaceFull, Machine, Memory, PAGE_SIZE, Protection, Region};
use swift9_toolbox::{Library, Toolbox};

pub use bind::{Target, is_weak, resolve};
pub use closure::{gather, refusals};
pub use dyld::map_segments;
pub use search::{Search, files_named};

use crate::{LoadError, Options, Program, SourceMap};

/// Why a fragment cannot be run.
pub const NO_MAIN: &str = "has no main routine: it is a library, not an application";

/// The size of a `CFragInitBlock`, and where it points to the fragment's name.
const INIT_BLOCK_SIZE: u32 = 36;
const INIT_BLOCK_NAME: u32 = 28;
const MAX_FRAGMENT_NAME: u8 = 63;

/// What provides one of a fragment's imported libraries.
#[derive(Clone)]
pub enum Provider {
    System(Library),
    /// A position in [`Fragments::all`].
    Fragment(usize),
    /// Nothing does. The text follows the library's name and "which".
    Absent(String),
}

/// The function pointers by which a fragment is entered.
#[derive(Clone, Copy, Default)]
pub struct Routines {
    /// Null if there is none.
    pub main: Address,
    /// With its argument.
    pub init: Option<(Address, Address)>,
    pub term: Option<Address>,
}

/// An application or library that has its place in memory.
pub struct Fragment {
    pub program: Program,
    /// Where each instantiated section is.
    pub sections: Vec<Region>,
    /// One for each of the container's libraries.
    pub providers: Vec<Provider>,
    pub routines: Routines,
}

impl Fragment {
    pub fn address(&self, location: Location) -> Address {
        self.sections[location.section.index()].start + location.offset
    }

    /// Makes the code in its writable sections fit to run.
    pub fn flush_code(&self, memory: &mut Memory) {
        let sections = self.program.container.sections.iter().zip(&self.sections);
        for (_, &region) in
            sections.filter(|(it, _)| it.kind.is_executable() && it.kind.is_writable())
        {
            memory.flush_code(region);
        }
    }

    /// Each import in order, with its library and what provides that.
    pub fn imports(&self) -> impl Iterator<Item = Import<'_>> {
        let libraries = self.program.container.libraries.iter().zip(&self.providers);
        libraries.flat_map(|(library, provider)| {
            library.symbols.iter().map(move |symbol| Import {
                provider,
                library,
                symbol,
            })
        })
    }

    /// An import whose index the reader has checked.
    pub fn import(&self, index: ImportIndex) -> Import<'_> {
        let mut index = index.index();
        for (library, provider) in self.program.container.libraries.iter().zip(&self.providers) {
            match library.symbols.get(index) {
                Some(symbol) => {
                    return Import {
                        provider,
                        library,
                        symbol,
                    };
                }
                None => index -= library.symbols.len(),
            }
        }
        unreachable!("the reader checks each index")
    }

    pub fn import_named(&self, name: &str) -> Option<Import<'_>> {
        self.imports().find(|import| import.symbol.name == name)
    }

    /// The named function that holds `address`.
    pub fn function_at(&self, address: Address) -> Option<(Region, &str)> {
        let names = self.program.container.function_names().ok()??;
        let code = self.sections.get(names.section().index())?;
        let function = names.lookup(code.contains(address).then(|| address - code.start)?)?;
        let (start, len) = (code.start + function.offset, function.size);
        Some((Region { start, len }, function.name))
    }

    /// All of the functions that have names.
    pub fn functions(&self) -> impl Iterator<Item = (Region, &str)> {
        self.named(self.program.container.function_names().ok().flatten())
    }

    /// All of the variables that have names.
    pub fn variables(&self) -> impl Iterator<Item = (Region, &str)> {
        self.named(self.program.container.variable_names().ok().flatten())
    }

    fn named<'a>(
        &self,
        names: Option<FunctionNames<'a>>,
    ) -> impl Iterator<Item = (Region, &'a str)> {
        names.into_iter().flat_map(|names| {
            let code = self.sections.get(names.section().index());
            names.iter().filter_map(move |function| {
                let (start, len) = (code?.start + function.offset, function.size);
                Some((Region { start, len }, function.name))
            })
        })
    }
}

/// A symbol that a fragment takes from a library.
#[derive(Clone, Copy)]
pub struct Import<'a> {
    pub provider: &'a Provider,
    pub library: &'a ImportedLibrary,
    pub symbol: &'a ImportedSymbol,
}

impl std::fmt::Display for Import<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let library = search::short_name(&self.library.name);
        write!(
            f,
            "{}'s {}",
            library.escape_debug(),
            self.symbol.name.escape_debug()
        )
    }
}

/// Everything that was loaded for one application.
pub struct Fragments {
    /// The application is first.
    pub all: Vec<Fragment>,
    /// Positions in `all`, each after those that it needs.
    pub init_order: Vec<usize>,
    /// Inaccessible stand-ins for variables that are not implemented, with their descriptions.
    pub unimplemented_data: Vec<(Region, String)>,
    pub sources: SourceMap,
    pub search: Search,
    /// The routine that runs a Mach-O application's initialisers, if its `crt1` is to call that.
    delayed_initializers: Address,
}

impl Fragments {
    /// Loads an application. The stack pointer must be set, since a Mach-O one's arguments go below it.
    pub fn load(
        application: &Program,
        arguments: &[Vec<u8>],
        options: &Options,
        machine: &mut Machine,
        toolbox: &mut Toolbox,
    ) -> Result<Self, LoadError> {
        let mut fragments = Self {
            all: Vec::new(),
            init_order: Vec::new(),
            unimplemented_data: Vec::new(),
            sources: SourceMap::default(),
            search: Search::new(application, options),
            delayed_initializers: Address::NULL,
        };
        fragments.init_order = fragments.add(application.clone(), machine, toolbox)?;
        if let Some(darwin) = &application.darwin {
            let started = dyld::prepare(darwin, arguments, machine, toolbox);
            (fragments.all[0].routines, fragments.delayed_initializers) =
                started.map_err(|cause| application.error(cause))?;
        }
        Ok(fragments)
    }

    /// Loads `root` and the libraries that it needs, and gives the order in which to initialise the new ones.
    fn add(
        &mut self,
        root: Program,
        machine: &mut Machine,
        toolbox: &mut Toolbox,
    ) -> Result<Vec<usize>, LoadError> {
        let first = self.all.len();
        let added = gather(root, &mut self.all, &self.search)
            .and_then(|()| self.prepare(first, machine, toolbox));
        added.inspect_err(|_| self.all.truncate(first))?;
        for fragment in &self.all[first..] {
            (self.sources).add(&fragment.program.container, &fragment.sections);
        }
        let mut order = closure::init_order(&self.all, first);
        order.retain(|&index| index >= first);
        Ok(order)
    }

    /// Places and binds the fragments from `first` on.
    fn prepare(
        &mut self,
        first: usize,
        machine: &mut Machine,
        toolbox: &mut Toolbox,
    ) -> Result<(), LoadError> {
        if let Some(error) = self.all[first..]
            .iter()
            .flat_map(|fragment| refusals(&self.all, fragment))
            .next()
        {
            return Err(error);
        }
        for fragment in &mut self.all[first..] {
            place(fragment, machine.memory_mut()).map_err(|error| fragment.program.error(error))?;
        }
        for fragment in &self.all[first..] {
            let mut binder = bind::Binder {
                fragments: &self.all,
                machine,
                toolbox,
                unimplemented_data: &mut self.unimplemented_data,
            };
            let imports = binder
                .imports_of(fragment)
                .map_err(|error| fragment.program.error(error))?;
            instantiate(fragment, &imports, machine.memory_mut())?;
            fragment.flush_code(machine.memory_mut());
        }
        Ok(())
    }

    /// The import whose address the loader put in the word at `slot`.
    pub fn import_at(&self, slot: Address) -> Option<Import<'_>> {
        let fragment = self.at(slot)?;
        let (index, section) = (0..)
            .zip(&fragment.sections)
            .find(|(_, section)| section.contains(slot))?;
        let relocations = fragment
            .program
            .container
            .relocations(SectionIndex(index))
            .ok()?;
        match relocations
            .iter()
            .find(|relocation| relocation.offset == slot - section.start)?
            .target
        {
            RelocationTarget::Import(import) => Some(fragment.import(import)),
            RelocationTarget::Section(_) => None,
        }
    }

    /// The fragment that has a section at `address`.
    pub fn at(&self, address: Address) -> Option<&Fragment> {
        let holds = |fragment: &&Fragment| fragment.sections.iter().any(|s| s.contains(address));
        self.all.iter().find(holds)
    }

    pub fn use_swift(&self) -> bool {
        let mut names = self.all.iter().map(|fragment| &fragment.program.name);
        names.any(|name| name == swift9_roms::LIBRARY_NAME)
    }
}

/// Gives each section its memory, and finds the routines.
fn place(fragment: &mut Fragment, memory: &mut Memory) -> Result<(), AddressSpaceFull> {
    let Program {
        container,
        darwin,
        name,
        ..
    } = &fragment.program;
    for section in container.instantiated_sections() {
        fragment.sections.push(match darwin {
            Some(_) => Region {
                start: Address(section.default_address),
                len: section.total_size,
            },
            None => map_section(section, memory)?,
        });
    }
    let [main, init, term] =
        [container.main, container.init, container.term].map(|at| Some(fragment.address(at?)));
    let init = init
        .map(|init| Ok((init, init_block(name, memory)?)))
        .transpose()?;
    fragment.routines = Routines {
        main: main.unwrap_or_default(),
        init,
        term,
    };
    Ok(())
}

fn init_block(name: &str, memory: &mut Memory) -> Result<Address, AddressSpaceFull> {
    let block = memory.map(INIT_BLOCK_SIZE, Protection::Data)?.start;
    let text = block + INIT_BLOCK_SIZE;
    (memory.write((block + INIT_BLOCK_NAME).cast(), text))
        .and_then(|()| memory.write_bytes(text, &mac_roman::pascal_string(name, MAX_FRAGMENT_NAME)))
        .expect("the block has a page to itself");
    Ok(block)
}

fn protection(writable: bool, executable: bool) -> Protection {
    match (writable, executable) {
        (false, false) => Protection::Constant,
        (false, true) => Protection::Code,
        (true, false) => Protection::Data,
        (true, true) => Protection::ExecutableData,
    }
}

fn map_section(section: &Section, memory: &mut Memory) -> Result<Region, AddressSpaceFull> {
    let protection = protection(section.kind.is_writable(), section.kind.is_executable());
    let (alignment, len) = (1u32 << section.alignment, section.total_size);
    let slack = alignment.saturating_sub(PAGE_SIZE);
    let region = memory.map(len.saturating_add(slack), protection)?;
    let start = Address(region.start.0.next_multiple_of(alignment));
    Ok(Region { start, len })
}

fn instantiate(fragment: &Fragment, imports: &[u32], memory: &mut Memory) -> Result<(), LoadError> {
    let addresses: Vec<_> = fragment.sections.iter().map(|s| s.start.0).collect();
    for (index, &region) in (0..).zip(&fragment.sections) {
        let container = &fragment.program.container;
        let section = &container.sections[usize::from(index)];
        // Code seldom has relocations, and a copy of it would be a seventh of a short run.
        let bytes = if section.relocations.is_empty() {
            Cow::from(&section.data[..])
        } else {
            let bytes = container.instantiate(SectionIndex(index), &addresses, imports);
            bytes.map_err(|error| fragment.program.error(error))?.into()
        };
        memory.contents_mut(region)[..bytes.len()].copy_from_slice(&bytes);
    }
    Ok(())
}
