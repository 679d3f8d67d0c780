//! The modelled cycles of the runtime's operations, in each design.

use std::path::Path;

use anyhow::Result;
use swift9_roms::Design;

use super::{Args, PAGE};
use crate::measure::{Profile, Swift9};
use crate::tables::Table;

/// An operation's cost is the difference between this many and twice as many.
const REPEATS: u32 = 2000;

/// What `costs.c` calls each operation, and what the table does.
const OPERATIONS: &[(&str, &str)] = &[
    ("retain", "Retain"),
    ("release", "Release, not the last"),
    ("retain-table", "Retain of an object with a weak reference"),
    ("release-table", "Release of such an object"),
    ("nonatomic", "Nonatomic retain and release"),
    ("allocate", "Allocation and last release"),
    ("weak", "Weak load"),
    ("unowned", "Unowned load"),
    ("metadata", "Cached metadata look-up"),
    ("class", "Cast to a subclass"),
    ("protocol", "Cast of `Any` to a protocol"),
];

/// The same for `concurrency.swift`.
const CONCURRENCY: &[(&str, &str)] = &[
    ("await", "An `await` of a function that returns at once"),
    ("hop", "The same, and a hop to an actor and back"),
    ("yield", "`Task.yield()`"),
    ("child", "Making an `async let` task, and awaiting it"),
    ("task", "Making a `Task`, and awaiting it"),
];

/// What one more of `operation` adds to the figures of the report that `pointers` name.
fn each<const N: usize>(
    swift9: &Swift9,
    program: &Path,
    design: Design,
    operation: &str,
    pointers: [&str; N],
) -> Result<[f64; N]> {
    let options = ["--timing", "exact", "--runtime", design.name()];
    let report = |count: u32| swift9.report(program, &options, &[operation, &count.to_string()]);
    let (few, many) = (report(REPEATS)?, report(2 * REPEATS)?);
    let mut figures = [0.0; N];
    for (figure, pointer) in figures.iter_mut().zip(pointers) {
        *figure = ((many.number(pointer)? - few.number(pointer)?) / f64::from(REPEATS)).round();
    }
    Ok(figures)
}

fn cycles(swift9: &Swift9, program: &Path, design: Design, operation: &str) -> Result<String> {
    let pointers = ["/cycles", "/timing/host_cycles"];
    Ok(match each(swift9, program, design, operation, pointers)? {
        [cycles, 0.0] => format!("{cycles}"),
        [cycles, host] => format!("{cycles} + {host} host"),
    })
}

fn concurrency(swift9: &Swift9) -> Result<Table> {
    let program = swift9.build("concurrency", &["xtask/bench/concurrency.swift"])?;
    let designs = Design::ALL.map(Design::name);
    let mut table = Table::new(&[&["Cycles"], &designs[..], &["Instructions"]].concat());
    for &(operation, label) in CONCURRENCY {
        let mut cells = vec![label.to_owned()];
        for design in Design::ALL {
            cells.push(cycles(swift9, &program, design, operation)?);
        }
        let [instructions] = each(
            swift9,
            &program,
            Design::default(),
            operation,
            ["/instructions"],
        )?;
        cells.push(instructions.to_string());
        table.row(&cells);
    }
    Ok(table)
}

/// Prints the tables.
pub fn run(args: &Args) -> Result<()> {
    // The other parts need the release build anyway.
    let profile = args.part.map_or(Profile::Release, |_| Profile::Dev);
    let swift9 = Swift9::prepare(profile, args.keep.as_deref())?;
    let program = swift9.build("costs", &["xtask/bench/costs.c", "xtask/bench/costs.swift"])?;
    let mut table = Table::new(&[&["Cycles"], &Design::ALL.map(Design::name)[..]].concat());
    for &(operation, label) in OPERATIONS {
        let mut cells = vec![label.to_owned()];
        for design in Design::ALL {
            let is_weak = matches!(operation, "weak" | "unowned") || operation.ends_with("-table");
            if design == Design::Classic && is_weak {
                cells.push("refused".into());
                continue;
            }
            cells.push(cycles(&swift9, &program, design, operation)?);
        }
        table.row(&cells);
    }
    args.output.publish(PAGE, "costs", &table)?;
    args.output
        .publish(PAGE, "concurrency", &concurrency(&swift9)?)
}
