//! A comparison as text: a column for each runtime.

use std::fmt;

use swift9_emulator::inspect::printable;

use super::{Comparison, Side};

/// The most of a line of output that is shown.
const MAX_LINE: usize = 200;

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first = &self.runs[0];
        let each = |cell: &dyn Fn(&Side) -> String| Vec::from_iter(self.runs.iter().map(cell));
        let figures = |figure: fn(&Side) -> Option<u64>| changes(self.runs.iter().map(figure));
        let output = |run: &Side| match run.output == first.output {
            true => format!("{} bytes", run.output.len()),
            false => format!("{} bytes, differs", run.output.len()),
        };
        let mut rows = vec![
            (
                each(&|run| printable(&run.runtime.to_string())),
                String::new(),
            ),
            (each(&|run| run.exit.to_string()), "exit status".into()),
            (each(&output), "output".into()),
            (figures(|run| Some(run.instructions)), "instructions".into()),
            (figures(|run| run.cycles), "cycles".into()),
            (figures(|run| run.allocations), "allocations".into()),
            (figures(|run| run.retains), "retains".into()),
            (
                figures(|run| Some(run.peak_heap_bytes.into())),
                "peak heap bytes".into(),
            ),
        ];
        let totals = rows.len();
        rows.extend(self.functions.iter().map(|function| {
            let cycles = function.cycles.iter().copied().map(Some);
            (changes(cycles), printable(&function.name))
        }));
        let width = |column: usize| (rows.iter().map(|row| row.0[column].chars().count())).max();
        for (index, (cells, label)) in rows.iter().enumerate() {
            if index == totals {
                writeln!(f, "\nown cycles of the functions that differ most:")?;
            }
            let mut line = String::new();
            for (column, cell) in cells.iter().enumerate() {
                line += &format!("{cell:>0$}  ", width(column).unwrap_or(0));
            }
            writeln!(f, "{}", (line + label).trim_end())?;
        }
        writeln!(f)?;
        for run in &self.runs {
            if let Some(cause) = &run.cause {
                let said = String::from_utf8_lossy(&run.error_output);
                let last = said
                    .lines()
                    .next_back()
                    .map(|line| format!(" ({})", excerpt(line)));
                writeln!(f, "{}: {cause}{}", run.runtime, last.unwrap_or_default())?;
            }
        }
        for run in self.runs.iter().filter(|run| run.output != first.output) {
            write_difference(f, [first, run])?;
        }
        let verdict = if self.agree { "agree" } else { "differ" };
        writeln!(f, "output and exit status {verdict}")
    }
}

/// Each figure, and after the first how far it is from that.
fn changes(figures: impl Iterator<Item = Option<u64>>) -> Vec<String> {
    let figures = Vec::from_iter(figures);
    let cell = |figure: &Option<u64>| match (figures[0], *figure) {
        (_, None) => "-".into(),
        (Some(first @ 1..), Some(own)) if own != first => {
            let percent = (own as f64 / first as f64 - 1.0) * 100.0;
            format!("({percent:+.1}%) {own}")
        }
        (_, Some(own)) => own.to_string(),
    };
    figures.iter().map(cell).collect()
}

fn write_difference(f: &mut fmt::Formatter<'_>, runs: [&Side; 2]) -> fmt::Result {
    let [a, b] = runs.map(|run| run.output.split_inclusive(|&byte| byte == b'\n'));
    let same = a.zip(b).take_while(|(a, b)| a == b).count();
    writeln!(f, "the output differs from line {}:", same + 1)?;
    for run in runs {
        let line = run.output.split_inclusive(|&byte| byte == b'\n').nth(same);
        let line = line.map(|line| excerpt(String::from_utf8_lossy(line).trim_end_matches('\n')));
        let line = line.unwrap_or("(it has ended)".into());
        writeln!(f, "  {}: {line}", run.runtime)?;
    }
    Ok(())
}

fn excerpt(line: &str) -> String {
    printable(&String::from_iter(line.chars().take(MAX_LINE)))
}
