//! The source of all that is loaded: its functions, lines and variables, by address and by name.

mod asynchronous;
mod code;
mod lines;
mod runtime_files;
mod search;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use swift9_dwarf::{Encoding, Function, Language, Location, Place, Scope, Sources};
use swift9_dwarf::{Type, Types, Unit, Variable};
use swift9_emulator::Emulator;
use swift9_formats::dwarf::{Dwarf, Part};
use swift9_heap::values::NumberKind;
use swift9_machine::Address;

use crate::Error;
pub use asynchronous::{AsyncParts, CONTEXT};
pub use code::{GLUE, callee, glue_target, instruction_at};
pub use search::plain_name;

/// Each `await` calls these. With no lines they are stepped over, on the way to what is awaited.
const FRAME_ALLOCATORS: [&str; 2] = ["swift_task_alloc", "swift_task_dealloc"];

pub struct SourceIndex {
    pub sources: Sources,
    /// The DWARF of the units of C, as their compiler wrote it.
    pub untouched: Dwarf,
    pub async_parts: AsyncParts,
    /// For each unit, whether it is the runtime's.
    in_runtime: Vec<bool>,
    /// The unit and the function of the code from each address on.
    starts: BTreeMap<u32, (usize, usize)>,
}

/// A call as the source has it: of a function, or of one that was inlined there.
#[derive(Clone)]
pub struct Level<'a> {
    pub unit: &'a Unit,
    pub name: &'a str,
    pub place: Option<Place>,
    /// Innermost first.
    pub scopes: Vec<&'a Scope>,
}

impl<'a> Level<'a> {
    /// Those of inner scopes first.
    pub fn variables(&self) -> impl Iterator<Item = &'a Variable> + use<'a, '_> {
        self.scopes.iter().flat_map(|scope| &scope.variables)
    }

    pub fn path(&self) -> Option<PathBuf> {
        Some(path_of(self.unit, self.unit.files.get(self.place?.file)?))
    }
}

fn path_of(unit: &Unit, file: &str) -> PathBuf {
    Path::new(&unit.folder).join(file).components().collect()
}

/// Whether the compiler made up `variable`. A closure's `$0` is the user's.
pub fn is_hidden(variable: &Variable) -> bool {
    (variable.name.strip_prefix('$')).is_some_and(|rest| rest.parse::<u32>().is_err())
}

/// The name of a global, with its type's before it if it is a static property.
pub fn global_name(variable: &Variable) -> &str {
    let whole = variable.whole_name.as_deref();
    (whole.and_then(|name| name.strip_prefix("static "))).unwrap_or(&variable.name)
}

impl SourceIndex {
    /// The runtime's source files are written under `folder` if need be.
    pub fn new(emulator: &Emulator, folder: &Path) -> Result<Self, Error> {
        let (mut sources, mut untouched) = (Sources::default(), Dwarf::default());
        let mut in_runtime = Vec::new();
        for fragment in emulator.fragments() {
            let damaged = |error: String| Error::Symbols(fragment.name.into(), error);
            let own = Dwarf::of(fragment.container).map_err(|it| damaged(it.to_string()))?;
            let start = |index: usize| fragment.sections.get(index).map_or(0, |each| each.start.0);
            let (mut placed, first) = (Dwarf::default(), sources.units.len());
            placed.append(own, start(0), start(1));
            sources
                .read(&placed)
                .map_err(|it| damaged(it.to_string()))?;
            let is_runtime = fragment.name == swift9_roms::LIBRARY_NAME;
            in_runtime.resize(sources.units.len(), is_runtime);
            let units = &mut sources.units[first..];
            if is_runtime {
                let root = runtime_files::root(emulator, folder)?;
                for unit in units {
                    unit.folder = root
                        .as_ref()
                        .map_or(unit.folder.clone(), |it| it.display().to_string());
                    unit.functions
                        .retain(|it| !FRAME_ALLOCATORS.contains(&&*it.name));
                }
            } else if units.iter().any(is_c) {
                keep_only_c(&mut placed, units);
                untouched.append(placed, 0, 0);
            }
        }
        let async_parts = AsyncParts::find(emulator);
        name_numbers(&mut sources);
        for unit in sources
            .units
            .iter_mut()
            .filter(|it| it.language == Language::Swift)
        {
            for function in &mut unit.functions {
                lines::mend(function, &sources.types, emulator);
                function.body.visit(&mut |scope| {
                    (scope.variables.iter_mut()).for_each(|it| mend_truth(it, &sources.types));
                });
            }
            asynchronous::join(unit, &async_parts);
            unit.functions.retain(|function| !function.rows.is_empty());
        }
        let mut starts = BTreeMap::new();
        for (unit, Unit { functions, .. }) in sources.units.iter().enumerate() {
            for (index, function) in functions.iter().enumerate() {
                starts.extend(
                    function
                        .body
                        .spans
                        .iter()
                        .map(|it| (it.start, (unit, index))),
                );
            }
        }
        Ok(Self {
            sources,
            untouched,
            async_parts,
            in_runtime,
            starts,
        })
    }

    /// Each unit, with whether it is the runtime's.
    pub fn units(&self) -> impl Iterator<Item = (&Unit, bool)> {
        (self.sources.units.iter()).zip(self.in_runtime.iter().copied())
    }

    fn find(&self, Address(address): Address) -> Option<(usize, &Function)> {
        let (_, &(unit, index)) = self.starts.range(..=address).next_back()?;
        let function = &self.sources.units[unit].functions[index];
        function.body.contains(address).then_some((unit, function))
    }

    /// The function that holds `address`, if it has lines.
    pub fn function_at(&self, address: Address) -> Option<&Function> {
        Some(self.find(address)?.1)
    }

    pub fn is_in_runtime(&self, address: Address) -> bool {
        self.find(address)
            .is_some_and(|(unit, _)| self.in_runtime[unit])
    }

    /// The calls that the instruction at `address` is in, innermost first.
    pub fn levels(&self, address: Address) -> Vec<Level<'_>> {
        let Some((unit, function)) = self.find(address) else {
            return Vec::new();
        };
        let (unit, mut levels, mut scopes) = (&self.sources.units[unit], Vec::new(), Vec::new());
        let mut place = function.row_at(address.0).map(|row| row.place);
        let around = Vec::from_iter(function.body.around(address.0));
        for (depth, scope) in around.into_iter().enumerate().rev() {
            scopes.push(scope);
            if depth == 0 || scope.call.is_some() {
                levels.push(Level {
                    unit,
                    name: scope
                        .call
                        .as_ref()
                        .map_or(&function.name, |call| &call.name),
                    place: place.filter(|place| place.line > 0),
                    scopes: std::mem::take(&mut scopes),
                });
                place = scope.call.as_ref().map(|call| call.from);
            }
        }
        levels
    }
}

/// One with nothing in it only points to a Clang module, which debuggers would look for.
fn is_c(unit: &Unit) -> bool {
    unit.language != Language::Swift && !(unit.functions.is_empty() && unit.globals.is_empty())
}

/// Takes all other `units` out of the `dwarf` that they were read from.
fn keep_only_c(dwarf: &mut Dwarf, units: &[Unit]) {
    let info = &mut dwarf.parts[Part::Info as usize];
    let old = std::mem::take(info);
    for unit in units.iter().filter(|unit| is_c(unit)) {
        let (from, to) = (unit.origin.start as u32, info.bytes.len() as u32);
        let own = (old.fixups.iter()).filter(|it| unit.origin.contains(&(it.0 as usize)));
        (info.fixups).extend(own.map(|&(offset, base)| (offset - from + to, base)));
        (info.bytes).extend(old.bytes.get(unit.origin.clone()).unwrap_or_default());
    }
}

/// The type that a debugger can do arithmetic with.
pub fn number_type(name: &str, kind: NumberKind, size: u32) -> Type {
    let encoding = match kind {
        NumberKind::Signed => Encoding::Signed,
        NumberKind::Unsigned => Encoding::Unsigned,
        NumberKind::Float => Encoding::Float,
        NumberKind::Bool => Encoding::Bool,
    };
    Type::Number {
        name: name.into(),
        encoding,
        size,
    }
}

/// The compiler gives a constant `true` all of its bits.
fn mend_truth(variable: &mut Variable, types: &Types) {
    let ty = variable.ty.map(|ty| &types[ty]);
    if let (
        Some(Type::Number {
            encoding: Encoding::Bool,
            ..
        }),
        Location::Constant(bytes),
    ) = (ty, &mut variable.location)
    {
        *bytes = Vec::from_iter(bytes.last().map(|byte| byte & 1));
    }
}

/// Swift's numbers need no record to be read.
fn name_numbers(sources: &mut Sources) {
    for id in sources.types.ids() {
        if let Type::Swift(name) = &sources.types[id]
            && let name = name.strip_prefix("Swift.").unwrap_or(name)
            && let Some((kind, size)) = NumberKind::of(name)
        {
            sources.types[id] = number_type(name, kind, size);
        }
    }
}
