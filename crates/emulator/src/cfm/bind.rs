//! Finds the address of each import.

use swift9_desktop::EXTENSION;
use swift9_formats::pef::{ExportValue, Location, SymbolClass};
use swift9_machine::{Address, Machine, Protection, Region};
use swift9_toolbox::{Library, Toolbox, ToolboxError, TransitionVector};

use super::{Fragment, Import, Provider};

/// How many libraries may pass a symbol on. A cycle of re-exports ends here too.
const MAX_REEXPORTS: usize = 16;

/// What an import comes to.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// A symbol of a system library, which may not be implemented.
    System(Library, &'a str),
    Placed(&'a Fragment, Location),
    Absolute(Address),
    Missing,
}

pub fn is_weak(import: Import) -> bool {
    import.symbol.weak || import.library.weak
}

/// Follows an import of `client` to where it is defined. Nothing need be placed yet.
pub fn resolve<'a>(all: &'a [Fragment], client: &'a Fragment, import: Import<'a>) -> Target<'a> {
    let name = &import.symbol.name;
    let is_flat = client
        .program
        .darwin
        .as_ref()
        .is_some_and(|darwin| darwin.flat_namespace);
    let is_linked = |library: &Library| {
        (client.providers.iter())
            .any(|provider| matches!(provider, Provider::System(other) if other == library))
    };
    let linked = Library::ALL
        .into_iter()
        .filter(|library| is_flat && is_linked(library));
    let mut anywhere = linked.map(|library| Target::System(library, name));
    anywhere
        .find(|target| target.is_implemented())
        .unwrap_or_else(|| exported(all, import.provider, name))
}

/// The symbol that a library exports as `name`.
pub fn exported<'a>(
    all: &'a [Fragment],
    mut provider: &'a Provider,
    mut name: &'a str,
) -> Target<'a> {
    for _ in 0..MAX_REEXPORTS {
        let fragment = match *provider {
            Provider::Absent(_) => break,
            Provider::System(library) => return Target::System(library, name),
            Provider::Fragment(index) => &all[index],
        };
        match fragment
            .program
            .container
            .exports
            .find(name)
            .map(|export| export.value)
        {
            None => break,
            Some(ExportValue::Section(location)) => return Target::Placed(fragment, location),
            Some(ExportValue::Absolute(address)) => return Target::Absolute(Address(address)),
            Some(ExportValue::Reexport(next)) => {
                let import = fragment.import(next);
                (provider, name) = (import.provider, &import.symbol.name);
            }
        }
    }
    Target::Missing
}

impl Target<'_> {
    pub fn is_implemented(self) -> bool {
        match self {
            Self::System(library, name) => EXTENSION.is_function(library, name).is_some(),
            Self::Placed(..) | Self::Absolute(_) => true,
            Self::Missing => false,
        }
    }
}

pub struct Binder<'a> {
    pub fragments: &'a [Fragment],
    pub machine: &'a mut Machine,
    pub toolbox: &'a mut Toolbox,
    pub unimplemented_data: &'a mut Vec<(Region, String)>,
}

impl Binder<'_> {
    /// The address of each import. What is not implemented is absent if it
    /// may be, and otherwise fails when it is used.
    pub fn imports_of(&mut self, fragment: &Fragment) -> Result<Vec<u32>, ToolboxError> {
        let is_darwin = fragment.program.darwin.is_some();
        let bind = |import: Import| {
            let target = resolve(self.fragments, fragment, import);
            // A PEF library gives a Mach-O program its transition vectors as they are.
            let plain = is_darwin && matches!(import.provider, Provider::System(_));
            let address = match (self.address(target, plain)?, target) {
                (None, Target::System(library, name)) if !is_weak(import) => {
                    self.unimplemented(library, name, import.symbol.class, plain)?
                }
                (found, _) => found.unwrap_or_default(),
            };
            Ok(address.0)
        };
        fragment.imports().map(bind).collect()
    }

    /// Where `target` is. For a system function, that is its code if `plain`, or else its transition vector.
    pub fn address(
        &mut self,
        target: Target,
        plain: bool,
    ) -> Result<Option<Address>, ToolboxError> {
        Ok(match target {
            Target::System(library, name) => {
                let plain = plain && EXTENSION.is_function(library, name) == Some(true);
                self.toolbox
                    .import(self.machine, library, name)?
                    .map(|found| self.pointer(found, plain))
            }
            Target::Placed(fragment, location) => Some(fragment.address(location)),
            Target::Absolute(address) => Some(address),
            Target::Missing => None,
        })
    }

    fn pointer(&self, vector: Address, plain: bool) -> Address {
        let code = || {
            TransitionVector::read(self.machine.memory(), vector)
                .expect("it was just made")
                .code
        };
        if plain { code() } else { vector }
    }

    fn unimplemented(
        &mut self,
        library: Library,
        name: &str,
        class: SymbolClass,
        plain: bool,
    ) -> Result<Address, ToolboxError> {
        let name = name.escape_debug().to_string();
        if class != SymbolClass::Data {
            let vector = self
                .toolbox
                .import_unimplemented(self.machine, library, &name)?;
            return Ok(self.pointer(vector, plain));
        }
        let region = self.machine.memory_mut().map(1, Protection::None)?;
        self.unimplemented_data
            .push((region, format!("{}'s {name}", library.name())));
        Ok(region.start)
    }
}
