//! Turns the Swift front end's IR into IR that LLVM can write as XCOFF.

use super::symbols::SafeNames;
use super::text::{find, list, words};

/// The linker reads a subtraction of this symbol as "the address of this field".
const HERE: &str = "@__swift9_here";

/// Not `swifttailcc`: splitting an async function needs it, and [`super::transfers`] reads it.
const DROPPED: [&str; 6] = [
    "swiftcc",
    "arm_aapcscc",
    "arm_aapcs_vfpcc",
    "ssp",
    "sspstrong",
    "sspreq",
];
const DROPPED_ATTRIBUTES: [&str; 4] = [
    "\"target-cpu\"=",
    "\"target-features\"=",
    "\"use-soft-float\"=",
    "\"frame-pointer\"=",
];

/// Removes what belongs to ARM or to ELF.
pub(crate) fn to_aix(ir: &str) -> String {
    let mut out = String::with_capacity(ir.len());
    let mut names = SafeNames::default();
    for line in ir.lines() {
        let line = &*names.apply(line);
        if line.starts_with("target triple") {
            out += "target triple = \"powerpc-ibm-aix7.2\"";
        } else if line.starts_with("target datalayout") || line.starts_with('$') {
            continue;
        } else if line.starts_with("attributes") {
            // LLVM rejects an empty group.
            out += &retarget_line(line).replace("{ }", "{ \"swift9\" }");
        } else if let Some(flat) = flatten_requirements_base(line) {
            out += &flat;
        } else {
            out += &retarget_line(line);
        }
        out.push('\n');
    }
    out
}

/// A protocol's `TL` symbol is an alias for "the requirement before the first". The XCOFF
/// writer sees only the outer of those two offsets and silently misplaces the label, so they
/// are added up here.
fn flatten_requirements_base(line: &str) -> Option<String> {
    const OUTER: &str = "getelementptr (%swift.protocol_requirement, ";
    const REQUIREMENT_SIZE: u32 = 8;
    let at = line.starts_with('@').then(|| find(line, OUTER))??;
    let (outer, rest) = list(&line[at + OUTER.len()..])?;
    let [inner, "i32 -1"] = outer[..] else {
        return None;
    };
    let (inner, _) = list(inner.split_once('(')?.1)?;
    let [fields, descriptor, "i32 0", index] = inner[..] else {
        return None;
    };
    let (fields, _) = list(fields.strip_prefix("<{")?)?;
    let before = fields.get(..index.strip_prefix("i32 ")?.parse().ok()?)?;
    let bits = |field: &&str| field.strip_prefix('i')?.parse::<u32>().ok();
    let offset = before.iter().map(bits).sum::<Option<u32>>()? / 8 - REQUIREMENT_SIZE;
    let head = &line[..at];
    Some(format!(
        "{head}getelementptr (i8, {descriptor}, i32 {offset}){rest}"
    ))
}

/// A relaxed 64-bit load guards every look-up of a type by name. One `lfd` does it without
/// tearing, where LLVM would call a library.
fn inline_atomic_load(line: &str, serial: usize) -> Option<String> {
    let (result, operands) = line.split_once(" = load atomic i64, ")?;
    // What follows is its line, with debugging information.
    let (address, notes) = operands.split_once(" monotonic, align 8")?;
    let bits = format!("%swift9.bits.{serial}");
    Some(format!(
        "  {bits} = load volatile double, {address}, align 8{notes}\n{result} = bitcast double {bits} to i64"
    ))
}

fn retarget_line(line: &str) -> String {
    let mut kept: Vec<&str> = Vec::new();
    let mut in_byval = false;
    let mut words = words(line).into_iter();
    while let Some(word) = words.next() {
        if DROPPED.contains(&word) || DROPPED_ATTRIBUTES.iter().any(|name| word.starts_with(name)) {
            continue;
        }
        if word == "section" || word == "comdat" || word == "comdat," || word.starts_with("comdat(")
        {
            let last = if word == "section" {
                words.next()
            } else {
                Some(word)
            };
            if let (Some(last), Some(previous)) = (last, kept.last_mut())
                && !last.ends_with(',')
            {
                *previous = previous.trim_end_matches(',');
            }
            continue;
        }
        kept.push(word);
        in_byval |= word.starts_with("byval(");
        // AIX aligns no argument to more than a word.
        if in_byval && word == "align" {
            in_byval = false;
            let alignment = words.next().unwrap_or_default();
            kept.push(match alignment {
                "8" | "16" => "4",
                "8," | "16," => "4,",
                "8)" | "16)" => "4)",
                _ => alignment,
            });
        }
    }
    kept.join(" ")
}

/// Rewrites each `target - field` constant, which the XCOFF writer refuses, as
/// `target - HERE`. This must follow optimisation, which would fold the marker
/// into code, and which needs the `llvm.used` lists that are dropped here.
pub(crate) fn mark_relative_pointers(ir: &str) -> String {
    let mut out = String::with_capacity(ir.len());
    for (serial, line) in ir.lines().enumerate() {
        match find(line, " = ")
            .filter(|_| line.starts_with('@'))
            .map(|end| &line[..end])
        {
            Some("@llvm.used" | "@llvm.compiler.used") => continue,
            Some(name) => mark_global(name, line, &mut out),
            None => out += inline_atomic_load(line, serial).as_deref().unwrap_or(line),
        }
        out.push('\n');
    }
    out + HERE + " = external global i8\n"
}

fn mark_global(name: &str, mut rest: &str, out: &mut String) {
    const SUBTRACT: &str = " sub (";
    while let Some(at) = find(rest, SUBTRACT) {
        let (before, operands) = rest.split_at(at + SUBTRACT.len());
        *out += before;
        rest = operands;
        if let Some((items, after)) = list(operands)
            && let [target, base] = items[..]
            && words(base)
                .iter()
                .any(|word| word.trim_end_matches(',') == name)
        {
            *out += &format!("{target}, i32 ptrtoint (ptr {HERE} to i32))");
            rest = after;
        }
    }
    *out += rest;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arm_and_elf_are_removed() {
        for (before, after) in [
            (
                "define swiftcc void @f() #0 section \"a b\" comdat {",
                "define void @f() #0 {",
            ),
            ("  %1 = call arm_aapcscc i32 @g()", "  %1 = call i32 @g()"),
            (
                "@a = global i8 0, section \"s\", comdat, align 4",
                "@a = global i8 0, align 4",
            ),
            ("@a = global i8 0, comdat($\"x y\")", "@a = global i8 0"),
            (
                "attributes #0 = { sspreq \"target-cpu\"=\"generic\" }",
                "attributes #0 = { \"swift9\" }",
            ),
            (
                "declare void @f(ptr byval({ i64, i8 }) align 8, ptr align 8)",
                "declare void @f(ptr byval({ i64, i8 }) align 4, ptr align 8)",
            ),
        ] {
            assert_eq!(to_aix(before).trim_end(), after);
        }
    }

    #[test]
    fn a_protocols_requirements_base_gets_one_offset() {
        let alias = "@aTL = alias %r, getelementptr (%swift.protocol_requirement, ptr getelementptr \
            inbounds (<{ i32, i32, i16, i16, %r }>, ptr @aMp, i32 0, i32 4), i32 -1)";
        assert_eq!(
            to_aix(alias),
            "@aTL = alias %r, getelementptr (i8, ptr @aMp, i32 4)\n"
        );
    }

    #[test]
    fn a_relaxed_wide_load_needs_no_call() {
        let marked = mark_relative_pointers("  %1 = load atomic i64, ptr %0 monotonic, align 8");
        assert!(marked.contains("load volatile double, ptr %0, align 8\n  %1 = bitcast double"));
        let line = "  %1 = load atomic i64, ptr %0 monotonic, align 8, !dbg !7";
        assert!(mark_relative_pointers(line).contains("double, ptr %0, align 8, !dbg !7\n"));
    }

    #[test]
    fn a_programs_strings_are_left_alone() {
        let line = "@s = constant [9 x i8] c\"é = swiftcc comdat, section x sub (i32 1, @s )\"\n";
        assert_eq!(to_aix(line), line);
        assert!(mark_relative_pointers(line).starts_with(line));
    }

    #[test]
    fn only_distances_from_the_global_itself_are_marked() {
        let distance = |base: &str| {
            format!(
                "@\"a b\" = constant i32 add (i32 sub (i32 ptrtoint (ptr @t to i32), \
                     i32 ptrtoint (ptr {base} to i32)), i32 1)\n"
            )
        };
        let field = "getelementptr inbounds (<{ i32, i32 }>, ptr @\"a b\", i32 0, i32 1)";
        for (base, marked) in [("@\"a b\"", HERE), (field, HERE), ("@other", "@other")] {
            assert!(
                mark_relative_pointers(&distance(base)).starts_with(&distance(marked)),
                "{base}"
            );
        }
    }
}
