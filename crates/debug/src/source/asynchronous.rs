//! Async functions. The compiler splits each into parts, which a loop calls one after another,
//! and keeps its variables in a context that outlasts them.

use gimli::Operation;
use rustc_hash::{FxHashMap, FxHashSet};
use swift9_dwarf::{Function, Location, Scope, Unit, Variable};
use swift9_emulator::Emulator;
use swift9_emulator::timing::whole_name;
use swift9_machine::Address;

use super::code::callee;

/// In a variable's location, the register that stands for its function's context.
pub const CONTEXT: gimli::Register = gimli::Register(127);
/// What a part calls to name the one that follows it.
const TRANSFERS: [&str; 2] = ["__swift9_transfer", "__swift9_transfer_wide"];
const SP: gimli::Register = gimli::Register(1);
/// The step to the context's address.
const IN_CONTEXT: [u8; 3] = [gimli::DW_OP_bregx.0, CONTEXT.0 as u8, 0];

/// The first instruction of each part.
#[derive(Clone, Default)]
pub struct AsyncParts(FxHashSet<Address>);

impl AsyncParts {
    pub fn find(emulator: &Emulator) -> Self {
        let mut parts = FxHashSet::default();
        for fragment in emulator.fragments() {
            let transfers = fragment
                .functions
                .iter()
                .filter(|it| TRANSFERS.contains(&it.1));
            let transfers = Vec::from_iter(transfers.map(|(code, _)| code.start));
            for &(code, name) in fragment.functions.iter().filter(|_| !transfers.is_empty()) {
                let addresses = (code.start.0..code.end().0).step_by(4).map(Address);
                let mut callees = addresses.filter_map(|at| callee(emulator.memory(), at));
                if whole_name(name).is_some() || callees.any(|it| transfers.contains(&it)) {
                    parts.insert(code.start);
                }
            }
        }
        Self(parts)
    }

    pub fn begins_at(&self, address: Address) -> bool {
        self.0.contains(&address)
    }
}

/// Makes one function of the parts of each, so that a debugger takes an `await` for a call.
pub fn join(unit: &mut Unit, parts: &AsyncParts) {
    let mut all = std::mem::take(&mut unit.functions);
    all.sort_by_key(Function::entry);
    // Overloads share a name, so a part belongs to the nearest function that has it.
    let mut latest = FxHashMap::<String, usize>::default();
    for mut function in all {
        if parts.begins_at(Address(function.entry())) {
            function.result = None;
            function
                .body
                .visit(&mut |scope| scope.variables.iter_mut().for_each(place_in_context));
        }
        match whole_name(&function.name).and_then(|name| latest.get(name)) {
            Some(_) if function.rows.is_empty() => {}
            Some(&whole) => append(&mut unit.functions[whole], function),
            None => {
                if parts.begins_at(Address(function.entry())) && !function.rows.is_empty() {
                    latest.insert(function.name.clone(), unit.functions.len());
                }
                unit.functions.push(function);
            }
        }
    }
    for function in &mut unit.functions {
        if parts.begins_at(Address(function.entry())) {
            share_places(&mut function.body);
        }
    }
}

fn append(whole: &mut Function, mut part: Function) {
    // A breakpoint on the line of the `await` is not to stop again after it.
    let resumed = part.rows[0].place;
    for row in &mut part.rows {
        row.ends_prologue = false;
        row.is_statement &= !whole
            .rows
            .iter()
            .any(|it| it.place == row.place && it.is_statement);
    }
    whole.rows.append(&mut part.rows);
    // What was declared before the `await` is there from the part's first instruction.
    let (spans, mut scope) = (part.body.spans.clone(), &mut part.body);
    while let [inner, ..] = &mut scope.children[..]
        && inner.call.is_none()
        && inner.variables.iter().all(|it| it.line < resumed.line)
    {
        inner.spans.clone_from(&spans);
        scope.children.truncate(1);
        scope = &mut scope.children[0];
    }
    for variable in part.body.variables {
        let same = whole
            .body
            .variables
            .iter_mut()
            .find(|it| it.name == variable.name);
        match (same.map(|it| &mut it.location), variable.location.clone()) {
            (Some(known), location) if is_in_context(&location) => *known = location,
            (Some(Location::Moving(known)), Location::Moving(more)) => known.extend(more),
            (Some(known @ Location::Nowhere), location) => *known = location,
            (Some(_), _) => {}
            (None, _) => whole.body.variables.push(variable),
        }
    }
    whole.body.spans.extend(spans);
    whole.body.children.append(&mut part.body.children);
}

/// The compiler follows the context's address only for a while. A variable's place in the context
/// holds throughout.
fn place_in_context(variable: &mut Variable) {
    let found = match &variable.location {
        Location::Always(expression) => from_context(expression),
        Location::Moving(all) => all.iter().find_map(|(_, it)| from_context(it)),
        Location::Nowhere | Location::Constant(_) => None,
    };
    if let Some(place) = found {
        variable.location = Location::Always(place);
    }
}

fn is_in_context(location: &Location) -> bool {
    matches!(location, Location::Always(it) if it.starts_with(&IN_CONTEXT))
}

/// What one part knows of a variable's place in the context holds for the others.
fn share_places(body: &mut Scope) {
    let (mut places, key) = (FxHashMap::default(), |it: &Variable| {
        (it.name.clone(), it.line)
    });
    body.visit(&mut |scope| {
        let placed = scope
            .variables
            .iter()
            .filter(|it| is_in_context(&it.location));
        places.extend(placed.map(|it| (key(it), it.location.clone())));
    });
    body.visit(&mut |scope| {
        for variable in &mut scope.variables {
            if let Some(place) = places.get(&key(variable)) {
                variable.location = place.clone();
            }
        }
    });
}

/// `expression` in terms of [`CONTEXT`], if it starts by finding that.
fn from_context(expression: &[u8]) -> Option<Vec<u8>> {
    use Operation::{Deref, FrameOffset, PlusConstant, RegisterOffset};
    let steps = swift9_dwarf::operations(expression)?;
    // It may be on the stack, and may be the caller of a context that has returned.
    let loads = steps
        .iter()
        .skip(1)
        .take_while(|it| matches!(it, Deref { .. }))
        .count();
    let (offset, rest) = match (steps.first()?, &steps[1 + loads..]) {
        (
            &RegisterOffset {
                register, offset, ..
            },
            _,
        ) if register != SP && offset > 0 => (offset as u64, &steps[1..]),
        (RegisterOffset { .. } | FrameOffset { .. }, [PlusConstant { value }, rest @ ..])
            if loads > 0 =>
        {
            (*value, rest)
        }
        _ => return None,
    };
    let mut bytes = IN_CONTEXT.to_vec();
    let first = [PlusConstant { value: offset }];
    for step in first.iter().chain(rest) {
        match *step {
            Deref { size: 4, .. } => bytes.push(gimli::DW_OP_deref.0),
            PlusConstant { value } => {
                bytes.push(gimli::DW_OP_plus_uconst.0);
                bytes.extend(gimli::leb128::write::Leb128::unsigned(value).bytes());
            }
            _ => return None,
        }
    }
    Some(bytes)
}
