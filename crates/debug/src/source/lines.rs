//! Mends the lines that Swift's compiler gives a function.

use swift9_dwarf::{Function, Row, Scope, Type, Types};
use swift9_emulator::Emulator;
use swift9_isa::{Opcode, asm};
use swift9_machine::{Address, Memory};

use super::code::{GLUE, callee, instruction_at};

/// Swift marks each check's trap as inlined from a function with this name and the check's.
const FAILURE: &str = "Swift runtime failure: ";
/// How the names of the functions that end a value's life begin.
const RELEASES: [&str; 8] = [
    "swift_release",
    "swift_bridgeObjectRelease",
    "swift_weakDestroy",
    "swift_unownedRelease",
    "outlined consume",
    "outlined destroy",
    "outlined release",
    "__swift_destroy_boxed",
];

pub fn mend(function: &mut Function, types: &Types, emulator: &Emulator) {
    fill_gaps(function);
    function.body.visit(&mut |scope| {
        scope.children.retain(|child| {
            let call = child.call.as_ref();
            call.is_none_or(|it| {
                it.name.starts_with(FAILURE) || it.declared.is_some_and(|at| at.line > 0)
            })
        });
    });
    for index in 1..function.rows.len() {
        let (before, row) = (function.rows[index - 1], function.rows[index]);
        if has_counted_local(&function.body, row, types) && only_returns(emulator.memory(), row) {
            function.rows[index].address = start_of_releases(emulator, before, row).0;
        }
    }
}

/// Code with no line joins the line that called it, or else the one before it. Debuggers would
/// stop in it and show nothing.
fn fill_gaps(function: &mut Function) {
    let mut old = std::mem::take(&mut function.rows);
    // GDB takes a bare line number to be in the file of `main`, which may only start a task.
    if function.name == "main" && old.iter().all(|row| row.place.line == 0) {
        (old.iter_mut()).for_each(|row| row.place = function.declared.unwrap_or_default());
    }
    let Some(first) = old.iter().find(|row| row.place.line > 0) else {
        return;
    };
    let mut starts = Vec::new();
    function.body.visit(&mut |scope| {
        starts.extend(
            scope
                .call
                .iter()
                .flat_map(|_| scope.spans.iter().map(|it| it.start)),
        );
    });
    let is_gap = |&address: &u32| {
        let row = old[..old.partition_point(|row| row.address <= address)].last();
        row.is_none_or(|row| row.place.line == 0 && row.address < address)
    };
    let gaps = starts.into_iter().filter(is_gap).map(|address| Row {
        address,
        ..Row::default()
    });
    let mut rows = Vec::from_iter(old.iter().copied().chain(gaps));
    rows.sort_by_key(|row| row.address);
    let (mut place, mut stated) = (first.place, None);
    for mut row in rows {
        if row.place.line == 0 {
            let calls = function
                .body
                .around(row.address)
                .filter_map(|it| it.call.as_ref());
            let from = calls.map(|call| call.from).filter(|it| it.line > 0).last();
            let is_entry = function.rows.is_empty();
            let declared = function.declared.filter(|it| is_entry && it.line > 0);
            (row.place, row.is_statement) = (from.or(declared).unwrap_or(place), is_entry);
        }
        row.is_statement |= row.ends_prologue;
        let is_new = row.place != place || row.is_statement && stated != Some(row.place);
        place = row.place;
        if is_new || row.ends_prologue || function.rows.is_empty() {
            stated = row.is_statement.then_some(place);
            function.rows.push(row);
        }
    }
}

fn has_counted_local(body: &Scope, row: Row, types: &Types) -> bool {
    let mut variables = body.around(row.address - 4).flat_map(|it| &it.variables);
    variables
        .any(|it| !it.is_parameter && it.ty.is_some_and(|ty| matches!(types[ty], Type::Swift(_))))
}

/// Whether the code of `row` returns with no call or branch on the way.
fn only_returns(memory: &Memory, row: Row) -> bool {
    let addresses = (row.address..).step_by(4).map(Address);
    let mut code = addresses.map_while(|at| Some((at, instruction_at(memory, at)?)));
    let branch = code.find(|(_, it)| it.branch().is_some());
    branch.is_some_and(|(at, _)| memory.read(at.cast()) == Ok(asm::BLR))
}

/// Where the releases begin that lead up to `row`. If a function has a large local, the compiler
/// gives those of all its locals to the line `before` the return.
fn start_of_releases(emulator: &Emulator, before: Row, row: Row) -> Address {
    let memory = emulator.memory();
    let is_release = |at| {
        let name = callee(memory, at).and_then(|it| emulator.function_at(it));
        let name = name.map_or("", |(_, name)| name.trim_start_matches(GLUE));
        RELEASES.iter().any(|start| name.starts_with(start))
    };
    let mut releases = Vec::new();
    for at in (before.address..row.address).step_by(4).rev().map(Address) {
        let Some(instruction) = instruction_at(memory, at) else {
            break;
        };
        let is_store = matches!(
            instruction.opcode,
            Opcode::Stw | Opcode::Sth | Opcode::Stb | Opcode::Stfd
        );
        if is_release(at) {
            releases.push(at);
        } else if is_store || instruction.branch().is_some() {
            // An assignment ends by releasing the old value.
            releases.truncate(releases.len().saturating_sub(is_store.into()));
            break;
        }
    }
    releases.last().copied().unwrap_or(Address(row.address))
}
