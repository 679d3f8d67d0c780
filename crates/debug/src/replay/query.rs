//! What a replica says of its heap.

use swift9_emulator::Emulator;
use swift9_heap::{Addr, Heap, Recorder, Snapshot};

use super::Query;

pub fn answer(query: &Query, emulator: &mut Emulator, recorder: &Recorder) -> String {
    if let Some(Err(error)) = emulator.runtime().map(|it| it.design_for("this command")) {
        return format!("{error}\n");
    }
    if let Query::Objection(subject) = query {
        return subject.check(emulator).err().unwrap_or_default();
    }
    let snapshot = Snapshot::of(emulator, Some(recorder));
    let heap = Heap::new(&snapshot);
    let answer = match *query {
        Query::Object(address) => heap.describe(Addr(address.0)).map(|it| it.to_string()),
        Query::Why(address) => heap.why_alive(Addr(address.0)),
        Query::Objection(_) => unreachable!("it has been answered"),
        Query::Heap => Ok(heap.totals().to_string()),
        Query::Cycles => {
            let cycles = emulator.stats().map(|it| format!("{} cycles", it.cycles));
            let cycles = cycles.unwrap_or("cycles are counted only with --timing".into());
            let instructions = emulator.instructions();
            Ok(format!(
                "{instructions} instructions, {cycles}\n{}",
                heap.leaks()
            ))
        }
    };
    answer.unwrap_or_else(|error| format!("{error}\n"))
}
