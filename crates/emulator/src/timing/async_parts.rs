//! Charges the parts of an async function to the function.
//!
//! The compiler splits one at each suspension. The name table calls the later parts
//! `NAME [resume N]` or `NAME [jump]`, and the linker leaves them after the first.

use rustc_hash::FxHashMap;
use swift9_machine::Address;

use crate::cfm::Fragments;

/// The name of the async function that `name` is a later part of, if it is one.
pub fn whole_name(name: &str) -> Option<&str> {
    let (whole, part) = name.strip_suffix(']')?.rsplit_once(" [")?;
    (part == "jump" || part.starts_with("resume ")).then_some(whole)
}

/// For the start of each later part, the start and name of its function.
pub fn wholes(fragments: &Fragments) -> FxHashMap<Address, (Address, &str)> {
    let mut wholes = FxHashMap::default();
    for fragment in &fragments.all {
        // Overloads share a name, so a part belongs to the nearest function that has it.
        let mut latest = FxHashMap::default();
        for (code, name) in fragment.functions() {
            match whole_name(name) {
                Some(whole) => {
                    let start = *latest.entry(whole).or_insert(code.start);
                    wholes.insert(code.start, (start, whole));
                }
                None => _ = latest.insert(name, code.start),
            }
        }
    }
    wholes
}
