//! The table that `--why-kept` writes.

use std::cmp::Reverse;
use std::fmt::Write;

use swift9_emulator::inspect::printable;
use swift9_toolchain::Kept;

/// A line for each symbol, with those that bring in the most code first.
pub fn table(kept: &[Kept]) -> String {
    let mut totals = Vec::from_iter(kept.iter().map(|it| (it.code, it.data)));
    for (index, entry) in kept.iter().enumerate().rev() {
        if let Some(by) = entry.by {
            totals[by].0 += totals[index].0;
            totals[by].1 += totals[index].1;
        }
    }
    let mut rows = Vec::from_iter(kept.iter().zip(totals));
    rows.sort_by_key(|&(_, totals)| Reverse(totals));
    let mut text = String::from("all code\tall data\tcode\tdata\tsymbol\tkept by\n");
    for (entry, (all_code, all_data)) in rows {
        let (code, data, name) = (entry.code, entry.data, printable(&entry.name));
        let by = printable(entry.by.map_or("", |by| &kept[by].name));
        // A string takes any text.
        let _ = writeln!(text, "{all_code}\t{all_data}\t{code}\t{data}\t{name}\t{by}");
    }
    text
}
