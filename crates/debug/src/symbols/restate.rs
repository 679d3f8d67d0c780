//! Restates the DWARF of Swift and of the runtime in terms of the mirror.

use rustc_hash::FxHashMap;
use swift9_dwarf::{Function, Language, Location, Scope, Sources, Type, TypeId, Unit, Variable};
use swift9_heap::values::{Outline, ValueType, Values};
use swift9_machine::Address;
use swift9_roms::meaning;

use crate::debuggee::Debuggee;
use crate::mirror::{Dialect, Maker, Mirror, Mirrored, ViewId};
use crate::source::{global_name, is_hidden, plain_name};

/// What an existential is most likely to hold, beside the types of the program's variables.
const LITERALS: [&str; 4] = ["Swift.Int", "Swift.Double", "Swift.Bool", "Swift.String"];
/// What the demangler calls the first few generic parameters.
const PARAMETERS: [&str; 9] = ["A", "B", "C", "D", "E", "A1", "B1", "C1", "A2"];

/// The layout of the type of each of Swift's variables, as far as it is known before the run.
pub struct StaticTypes {
    by_name: FxHashMap<TypeId, ValueType>,
    candidates: Vec<ValueType>,
}

impl StaticTypes {
    pub fn of(debuggee: &Debuggee) -> Self {
        let (mut by_name, mut candidates) = (FxHashMap::default(), Vec::new());
        for unit in debuggee
            .index
            .sources
            .units
            .iter()
            .filter(|it| it.language == Language::Swift)
        {
            // `[T]` is shown as `[Any]` is, since a view does not depend on the real layout.
            let mut aliases = unit.aliases.clone();
            aliases.extend(PARAMETERS.map(|name| (name.into(), "Any".into())));
            let mut variables = Vec::from_iter(&unit.globals);
            let mut scopes = Vec::from_iter(unit.functions.iter().map(|it| &it.body));
            while let Some(scope) = scopes.pop() {
                variables.extend(scope.variables.iter().filter(|it| !is_hidden(it)));
                scopes.extend(&scope.children);
            }
            for id in variables.into_iter().filter_map(|it| it.ty) {
                if let Type::Swift(name) = &debuggee.index.sources.types[id]
                    && !by_name.contains_key(&id)
                    && let Ok(ty) = debuggee.swift_type(name, &aliases, &[])
                {
                    candidates.push(ty.clone());
                    by_name.insert(id, ty);
                }
            }
        }
        if debuggee
            .index
            .sources
            .units
            .iter()
            .any(|it| it.language == Language::Swift)
        {
            let literals = LITERALS
                .iter()
                .filter_map(|it| debuggee.swift_type(it, &[], &[]).ok());
            candidates.splice(..0, literals);
            let mut seen = rustc_hash::FxHashSet::default();
            _ = debuggee.values(|values| {
                candidates.retain(|it| {
                    !matches!(values.outline(it), Outline::Any) && seen.insert(values.name(it))
                });
            });
        }
        Self {
            by_name,
            candidates,
        }
    }
}

/// The units of Swift and of the runtime, as a debugger that speaks `dialect` is to have them.
pub fn restate(
    debuggee: &Debuggee,
    known: &StaticTypes,
    dialect: Dialect,
    mirror: &mut Mirror,
) -> Sources {
    let mut types = debuggee.index.sources.types.clone();
    let mut restater = Restater {
        debuggee,
        known,
        maker: Maker::new(dialect, &mut types, known.candidates.clone()),
        views: FxHashMap::default(),
        mirror,
        unit: 0,
    };
    let mut units = Vec::new();
    for (index, (unit, is_runtime)) in debuggee.index.units().enumerate() {
        if is_runtime || unit.language == Language::Swift {
            restater.unit = index;
            units.push(restater.restate(unit.clone()));
        }
    }
    let views = restater.maker.views;
    mirror.set_views(dialect, views);
    Sources { units, types }
}

/// LLDB takes a function's code to be in one piece, so each part of an async one stands alone.
fn parts(whole: &Function) -> impl Iterator<Item = Function> {
    whole.body.spans.iter().map(|span| {
        let mut part = whole.clone();
        part.body.clip(std::slice::from_ref(span));
        part
    })
}

struct Restater<'a> {
    debuggee: &'a Debuggee,
    known: &'a StaticTypes,
    maker: Maker<'a>,
    views: FxHashMap<TypeId, ViewId>,
    mirror: &'a mut Mirror,
    unit: usize,
}

impl Restater<'_> {
    fn restate(&mut self, mut unit: Unit) -> Unit {
        let is_rust = self.maker.views.dialect == Dialect::Rust && unit.language == Language::Swift;
        unit.language = if is_rust { Language::Rust } else { Language::C };
        for global in &mut unit.globals {
            self.variable(global, None, 0);
            if is_rust {
                global.name = global_name(global).replace('.', "::");
            }
        }
        let code = self.maker.types.add(Type::Function);
        for function in &mut unit.functions {
            // Only a number comes back where a debugger looks for it.
            function.result = function
                .result
                .filter(|&ty| !matches!(self.maker.types[ty], Type::Swift(_)));
            // LLDB would take the whole name for a mangling.
            function.short_name = None;
            let entry = function.entry();
            self.scope(&mut function.body, entry, 0);
            // Its plain name, for `disassemble` and the like.
            let is_free = |name: &&str| {
                is_rust && !name.contains('.') && unit.globals.iter().all(|it| it.name != *name)
            };
            if let Some(name) = plain_name(&function.name).filter(is_free) {
                unit.globals.push(Variable {
                    name: name.into(),
                    ty: Some(code),
                    location: Location::Always(
                        [&[gimli::DW_OP_addr.0][..], &entry.to_be_bytes()].concat(),
                    ),
                    ..Variable::default()
                });
            }
        }
        if self.maker.views.dialect == Dialect::C {
            unit.functions = unit.functions.iter().flat_map(parts).collect();
        }
        unit
    }

    fn scope(&mut self, scope: &mut Scope, entry: u32, calls: usize) {
        scope
            .variables
            .retain(|it| !is_hidden(it) && it.ty.is_some());
        (scope.variables.iter_mut()).for_each(|it| self.variable(it, Some(entry), calls));
        for child in &mut scope.children {
            self.scope(child, entry, calls + usize::from(child.call.is_some()));
        }
    }

    /// A number stays where it is, unless only the server can find it.
    fn variable(&mut self, variable: &mut Variable, entry: Option<u32>, calls: usize) {
        let Some(ty) = variable.ty else { return };
        let is_async =
            entry.is_some_and(|it| self.debuggee.index.async_parts.begins_at(Address(it)));
        let view = match &self.debuggee.index.sources.types[ty] {
            Type::Swift(name) => *self.views.entry(ty).or_insert_with(|| {
                let make = |values: &Values| {
                    self.maker
                        .variable(values, name, self.known.by_name.get(&ty))
                };
                (self.debuggee.values(make)).unwrap_or_else(|_| self.maker.text(name))
            }),
            Type::Alias(name, _) if meaning::ALL.contains(&name.as_str()) => self.maker.meaning(ty),
            Type::Number { .. } if is_async => *self
                .views
                .entry(ty)
                .or_insert_with(|| self.maker.number(ty)),
            _ => return,
        };
        let mirrored = Mirrored {
            unit: self.unit,
            variable: variable.clone(),
            calls,
            dialect: self.maker.views.dialect,
            view,
        };
        variable.ty = Some(self.maker.views[view].ty);
        match &mut variable.location {
            Location::Nowhere => {}
            Location::Moving(places) => {
                let place = self.mirror.add(entry, mirrored);
                places.iter_mut().for_each(|it| it.1.clone_from(&place));
            }
            fixed => *fixed = Location::Always(self.mirror.add(entry, mirrored)),
        }
    }
}
