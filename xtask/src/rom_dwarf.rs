//! Cuts an image's DWARF down to the runtime's own functions, variables and lines.
//!
//! Rust's is many times the size, mostly for calls inlined from `core`, whose source no user has.
//! Such a call, and one of the accessors of guest memory, becomes part of the line that makes it.

use std::collections::HashMap;

use anyhow::{Context, Result};
use gimli::Operation;
use swift9_dwarf::{Call, Function, Language, Location, Place, Row, Scope, Sources, Span};
use swift9_dwarf::{Type, TypeId, Types, Unit, Variable};
use swift9_formats::dwarf::Dwarf;
use swift9_formats::pef::Container;
use swift9_roms::{SOURCE_FOLDER, meaning};

use crate::rom_registers::{self, Code};

/// Keeps the code clear of the addresses that stand for stripped functions.
const CODE: u32 = 0x1000_0000;
const RUNTIME: &str = "crates/runtime/src/";
const ABI: &str = "crates/abi/src/";
/// Where the counts are changed.
const HEAP: &str = "crates/runtime/src/heap/";
/// What these files declare is too small to be worth a step.
const ACCESSORS: [&str; 4] = [
    "crates/runtime/src/guest.rs",
    "crates/runtime/src/toolbox.rs",
    "crates/abi/src/memory.rs",
    "crates/abi/src/concurrency.rs",
];
/// Nor is a call with no more bytes of code than this; or than that, if it is a closure's, reads a
/// record, or has no
/// argument to show.
const TINY_CALL: u32 = 3 * 4;
const SMALL_CALL: u32 = 8 * 4;
const LONGEST_GAP: usize = 4 * 4;

/// `image` with the smaller DWARF in place of its own.
pub fn slim(image: &[u8]) -> Result<Vec<u8>> {
    let mut container = Container::read(image)?;
    let (mut placed, mut full) = (Dwarf::default(), Sources::default());
    placed.append(Dwarf::of(&container)?, CODE, 0);
    full.read(&placed)?;
    let names = container.function_names()?;
    let names = names.context("no function has a name")?;
    let named: HashMap<_, _> = names.iter().map(|it| (CODE + it.offset, it)).collect();

    let mut slimmer = Slimmer::new(full.types);
    let mut functions = Vec::new();
    for unit in full.units {
        slimmer.files = Vec::from_iter(unit.files.iter().map(|it| slimmer.own(&unit.folder, it)));
        for mut function in unit.functions {
            let Some(symbol) = named.get(&function.entry()) else {
                continue;
            };
            // The compiler counted a traceback table, which has been cut off.
            let code = function.entry()..function.entry() + symbol.size;
            function.body.clip(&[code]);
            function.name = swift9_roms::short_name(symbol.name);
            let bytes = &container.sections[names.section().index()].data[symbol.offset as usize..];
            let code = Code {
                start: function.entry(),
                words: bytes[..symbol.size as usize].as_chunks().0,
            };
            functions.extend(slimmer.function(function, &code));
        }
    }
    functions.sort_by_key(Function::entry);
    functions.dedup_by_key(|function| function.entry());
    let unit = Unit {
        name: "runtime".into(),
        folder: SOURCE_FOLDER.into(),
        // So that GDB takes C's casts, which say more of raw memory than Rust's do.
        language: Language::C,
        files: slimmer.kept_files,
        functions,
        ..Unit::default()
    };
    let (units, types) = (vec![unit], slimmer.types);
    let section = Sources { units, types }.write(CODE)?.build();
    container.sections.retain(|old| old.name != section.name);
    container.sections.push(section);
    Ok(container.write()?)
}

struct Slimmer {
    types: Types,
    object: TypeId,
    count_word: TypeId,
    /// From the workspace's root.
    kept_files: Vec<String>,
    /// For each file of the unit in hand, its place among those, if it is ours.
    files: Vec<Option<usize>>,
}

impl Slimmer {
    fn new(mut types: Types) -> Self {
        let pointer = Some(types.add(Type::Pointer(None)));
        for id in types.ids() {
            types[id] = match types[id].clone() {
                Type::Record { name, .. } if name == "Addr" => Type::Alias(name, pointer),
                Type::Record {
                    name,
                    size,
                    members,
                } => match &members[..] {
                    // A wrapper stands for what it wraps.
                    [only] if only.name == "__0" => Type::Alias(plain(&name), Some(only.ty)),
                    _ => Type::Record {
                        name: plain(&name),
                        size,
                        members,
                    },
                },
                Type::Choice {
                    name,
                    size,
                    tag,
                    cases,
                } => Type::Choice {
                    name: plain(&name),
                    size,
                    tag,
                    cases,
                },
                other => other,
            };
        }
        let word = types.ids().find(|&id| types.name(id) == "u32");
        Self {
            object: types.add(Type::Alias(meaning::OBJECT.into(), pointer)),
            count_word: types.add(Type::Alias(meaning::COUNT_WORD.into(), word)),
            types,
            kept_files: Vec::new(),
            files: Vec::new(),
        }
    }

    fn own(&mut self, folder: &str, file: &str) -> Option<usize> {
        let path = format!("{folder}/{file}");
        let (_, path) = path.rsplit_once(&format!("{SOURCE_FOLDER}/"))?;
        (path.starts_with(RUNTIME) || path.starts_with(ABI)).then_some(())?;
        let known = self.kept_files.iter().position(|it| it == path);
        known.or_else(|| {
            self.kept_files.push(path.into());
            Some(self.kept_files.len() - 1)
        })
    }

    fn place(&self, place: Place) -> Option<Place> {
        let file = self.files.get(place.file).copied().flatten()?;
        (place.line > 0).then_some(Place { file, ..place })
    }

    /// The file of ours that declares a function, if one does.
    fn file(&self, declared: Option<Place>) -> Option<&str> {
        Some(&self.kept_files[self.place(declared?)?.file])
    }

    fn is_kept(&self, scope: &Scope) -> bool {
        let Some(call) = &scope.call else {
            return false;
        };
        let size: u32 = scope.spans.iter().map(|span| span.end - span.start).sum();
        let has_value = |it: &Variable| {
            it.location != Location::Nowhere && it.ty.is_some_and(|ty| self.types.size(ty) > 0)
        };
        let file = self.file(call.declared);
        let is_slight = call.name.starts_with('{')
            || file.is_some_and(|it| it.starts_with(ABI))
            || !scope.variables.iter().any(has_value);
        file.is_some_and(|file| !ACCESSORS.contains(&file))
            && size > if is_slight { SMALL_CALL } else { TINY_CALL }
    }

    /// The line that `address` belongs to in the innermost call that is kept.
    fn line(&self, function: &Function, address: u32) -> Option<Place> {
        let calls = Vec::from_iter(function.body.around(address).filter(|it| it.call.is_some()));
        let mut left_out = calls.iter().rev().take_while(|it| !self.is_kept(it));
        let own = function.row_at(address).map(|row| row.place);
        let from = (left_out.by_ref().last()).and_then(|it| Some(it.call.as_ref()?.from));
        self.place(from.or(own)?)
    }

    fn function(&self, mut function: Function, code: &Code) -> Option<Function> {
        let (mut rows, mut bridged) = (Vec::new(), Vec::new());
        bridge_gaps(&mut function.body, &mut bridged);
        let addresses = function.body.spans.first()?.clone().step_by(4);
        for address in addresses.filter(|at| !bridged.iter().any(|gap| gap.contains(at))) {
            // What comes before the first line belongs to it.
            let start = rows.first().map_or(function.entry(), |_| address);
            rows.extend(self.line(&function, address).map(|place| Row {
                address: start,
                place,
                is_statement: true,
                ends_prologue: false,
            }));
        }
        rows.dedup_by_key(|row| row.place);
        // The arguments are intact at the first instruction, so a breakpoint belongs there.
        // GDB puts it at the second row.
        rows.insert(0, *rows.first()?);
        rows[1].ends_prologue = true;
        let file = self.file(function.declared);
        let declared = function.declared.and_then(|it| self.place(it));
        let mut body = std::mem::take(&mut function.body);
        self.scope(&mut body, file, declared.unwrap_or(rows[0].place));
        body.visit(&mut |Scope {
                             spans, variables, ..
                         }| {
            for it in variables
                .iter_mut()
                .filter(|it| it.is_parameter && it.ty == Some(self.object))
            {
                if let Location::Moving(places) = &mut it.location {
                    rom_registers::extend(places, spans, code);
                }
            }
        });
        Some(Function {
            short_name: None,
            declared,
            result: (function.result).filter(|&ty| {
                let is_word = matches!(
                    self.types.resolved(ty),
                    Type::Number { .. } | Type::Pointer(_)
                );
                is_word && self.types.size(ty) > 0
            }),
            body,
            rows,
            ..function
        })
    }

    /// Slims a scope of a function that `file` declares, or else that is left out. `from` is the
    /// line of ours that stands for the calls which such a one makes.
    fn scope(&self, scope: &mut Scope, file: Option<&str>, from: Place) {
        let variables = std::mem::take(&mut scope.variables).into_iter();
        scope.variables = variables
            .filter_map(|it| self.variable(it, file?))
            .collect();
        for mut child in std::mem::take(&mut scope.children) {
            let is_kept = self.is_kept(&child);
            let call = child.call.take();
            let own = call.as_ref().filter(|_| file.is_some());
            let from = own.and_then(|call| self.place(call.from)).unwrap_or(from);
            match call {
                None => self.scope(&mut child, file, from),
                Some(call) if is_kept => {
                    let declared = call.declared.and_then(|it| self.place(it));
                    self.scope(
                        &mut child,
                        self.file(call.declared),
                        declared.unwrap_or(from),
                    );
                    let name = plain(&call.name);
                    child.call = Some(Call {
                        name,
                        declared,
                        from,
                    });
                }
                Some(_) => self.scope(&mut child, None, from),
            }
            match child.call.is_none() && child.variables.is_empty() {
                true => scope.children.append(&mut child.children),
                false => scope.children.push(child),
            }
        }
    }

    fn variable(&self, mut variable: Variable, file: &str) -> Option<Variable> {
        let ty = variable.ty.filter(|&ty| self.types.size(ty) > 0)?;
        match &mut variable.location {
            Location::Nowhere if !variable.is_parameter => return None,
            Location::Always(expression) if !is_portable(expression) => return None,
            Location::Moving(places) => places.retain(|(_, it)| is_portable(it)),
            _ => {}
        }
        // The source has plain words and addresses, and names them by habit.
        variable.ty = Some(match (&*self.types.name(ty), &*variable.name) {
            ("Addr", "object" | "reference") if file.starts_with(HEAP) => self.object,
            ("u32", "word" | "old" | "new") if file.starts_with(HEAP) => self.count_word,
            _ => ty,
        });
        Some(variable)
    }
}

/// The compiler puts a function's prologue, and stray instructions, in the midst of a call that it
/// inlines. Gives those to the call, so that a step does not leave it and come back.
fn bridge_gaps(scope: &mut Scope, bridged: &mut Vec<Span>) {
    for index in 0..scope.children.len() {
        let mut spans = scope.children[index].spans.clone();
        spans.sort_by_key(|span| span.start);
        spans.dedup_by(|next, span| {
            let gap = span.end..next.start;
            let is_free =
                |at| scope.contains(at) && !scope.children.iter().any(|it| it.contains(at));
            let joins = gap.len() <= LONGEST_GAP && gap.clone().step_by(4).all(is_free);
            if joins {
                span.end = next.end;
                bridged.push(gap);
            }
            joins
        });
        scope.children[index].spans = spans;
        bridge_gaps(&mut scope.children[index], bridged);
    }
}

/// `name` without its generic arguments.
fn plain(name: &str) -> String {
    name.split('<').next().unwrap_or(name).into()
}

/// Whether an expression needs no address or entry that is left behind.
fn is_portable(expression: &[u8]) -> bool {
    use Operation::{Address, Convert, EntryValue, ImplicitPointer};
    let is_tied = |step: &Operation<_>| {
        matches!(
            step,
            Address { .. } | Convert { .. } | EntryValue { .. } | ImplicitPointer { .. }
        )
    };
    swift9_dwarf::operations(expression).is_some_and(|steps| !steps.iter().any(is_tied))
}
