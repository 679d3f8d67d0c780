//! `cargo xtask timing`: the model against the cycles that GMP publishes for its loops on a G3.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::debian_source::Part;
use crate::measure::{self, Profile, Swift9};
use crate::system;
use crate::tables::{Output, Table};

/// GMP's assembly for the 32-bit PowerPC.
const GMP: Part = Part {
    name: "gmp",
    package: "gmp",
    archive: "gmp_6.3.0+dfsg.orig.tar.xz",
    files: "*/mpn/powerpc32/*",
};

/// A loop's time is the difference between these two sizes, which unrolling by 2, 3 or 4 treats alike.
const LIMBS: [u32; 2] = [121, 841];
/// How often the driver calls the routine.
const CALLS: u32 = 20;
/// How far a fixed figure, and an end of a range, may be from the published one.
const TOLERANCES: [f64; 2] = [0.03, 0.10];

const SHIFT: &[&str] = &["5"];
/// The quickest multiplier and the slowest.
const MULTIPLIERS: &[&str] = &["1", "0xdeadbeef"];

/// A file in `mpn/powerpc32`, its arguments in the driver's terms, and a scalar for each published figure.
const LOOPS: &[(&str, &str, &[&str])] = &[
    ("750/com", "to, from, limbs", SHIFT),
    ("750/lshift", "to, from, limbs, scalar", SHIFT),
    ("750/rshift", "to, from, limbs, scalar", SHIFT),
    ("lshift", "to, from, limbs, scalar", SHIFT),
    ("rshift", "to, from, limbs, scalar", SHIFT),
    ("lshiftc", "to, from, limbs, scalar", SHIFT),
    ("mod_34lsub1", "from, limbs", SHIFT),
    ("addlsh1_n", "to, from, other, limbs", SHIFT),
    ("sublsh1_n", "to, from, other, limbs", SHIFT),
    ("mul_1", "to, from, limbs, scalar", MULTIPLIERS),
    ("addmul_1", "to, from, limbs, scalar", MULTIPLIERS),
    ("submul_1", "to, from, limbs, scalar", MULTIPLIERS),
    ("mode1o", "from, limbs, scalar", MULTIPLIERS),
];

/// Prints the comparison, and fails if a figure is out of tolerance.
pub fn run(output: Output) -> Result<()> {
    system::install(system::FOR_GMP)?;
    let (swift9, folder) = (Swift9::prepare(Profile::Dev, None)?, GMP.fetch()?);
    let mut table = Table::new(&["Loop", "Published", "swift9", "Difference"]);
    let mut misses = Vec::new();
    for &(name, arguments, scalars) in LOOPS {
        let source = folder.join(name).with_extension("asm");
        let published = published(&fs::read_to_string(&source)?);
        ensure!(
            published.len() == scalars.len(),
            "{}: cannot find its figures for the G3",
            source.display()
        );
        let program = build(&swift9, &source, arguments)?;
        for (index, (scalar, published)) in scalars.iter().zip(published).enumerate() {
            let ours = cycles_per_limb(&swift9, &program, scalar)?;
            let error = ours / published - 1.0;
            let end = if scalars.len() == 1 {
                ""
            } else {
                [", quickest", ", slowest"][index]
            };
            let label = format!("`{name}`{end}");
            if error.abs() > TOLERANCES[scalars.len() - 1] {
                misses.push(label.clone());
            }
            table.row(&[
                label,
                format!("{published:.1}"),
                format!("{ours:.2}"),
                format!("{:+.1}%", 100.0 * error),
            ]);
        }
    }
    output.publish("docs/timing.md", "gmp", &table)?;
    ensure!(misses.is_empty(), "out of tolerance: {}", misses.join("; "));
    Ok(())
}

/// The figure, or the two ends of the range, in a file's header.
fn published(source: &str) -> Vec<f64> {
    let figures = |line: &str| {
        let (processor, rest) = line.strip_prefix("C 75")?.split_once(':')?;
        let text = rest.split([' ', '\t', ',']).find(|word| !word.is_empty())?;
        let numbers = text.split('-').map(|number| number.parse().ok());
        numbers
            .collect::<Option<_>>()
            .filter(|_| matches!(processor, "0" | "x (G3)"))
    };
    source.lines().find_map(figures).unwrap_or_default()
}

fn build(swift9: &Swift9, source: &Path, arguments: &str) -> Result<PathBuf> {
    let expanded =
        measure::run(Command::new("m4").arg("xtask/timing/config.m4").arg(source))?.output;
    // `C` begins a comment.
    let code = |line: &str| {
        let words = line.split_whitespace().take_while(|&word| word != "C");
        format!("\"{}\\n\"", words.collect::<Vec<_>>().join(" "))
    };
    let code: String = expanded.lines().map(code).collect();
    let folder = swift9.scratch.path();
    fs::write(
        folder.join("routine.h"),
        format!("#define CODE {code}\n#define ARGUMENTS {arguments}\n"),
    )?;
    let folder = folder
        .to_str()
        .context("the scratch folder's name is not UTF-8")?;
    swift9.build(
        "gmp",
        &[
            "xtask/timing/driver.c",
            "-Xcc",
            "-Wno-deprecated-non-prototype",
            "-I",
            folder,
        ],
    )
}

fn cycles_per_limb(swift9: &Swift9, program: &Path, scalar: &str) -> Result<f64> {
    let cycles = |limbs: u32| {
        (swift9.report(
            program,
            &["--timing", "exact"],
            &[&limbs.to_string(), scalar],
        )?)
        .number("/cycles")
    };
    let [few, many] = LIMBS;
    Ok((cycles(many)? - cycles(few)?) / f64::from((many - few) * CALLS))
}
