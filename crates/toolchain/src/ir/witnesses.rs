//! Writes a module's [notes on witnesses](swift9_formats::witness_notes).
//!
//! The standard library is compiled with `-enable-llvm-wme`, so its IR names the requirement of each
//! witness and of each call. In other modules that flag would send calls through thunks. Of them
//! only the offsets that they load from are known.

use std::collections::{BTreeSet, HashMap};

use swift9_formats::witness_notes::{Note, Requirement, SYMBOL, VERSION};

use super::text::{find, list};

/// Loads a witness whose requirement is named.
const CHECKED_LOAD: &str = " @llvm.type.checked.load(";
/// With this on, LLVM itself would strip the witnesses that one module does not call.
const ELIMINATION: [&str; 2] = [
    "!\"Virtual Function Elim\", i32 1}\n",
    "!\"Virtual Function Elim\", i32 0}\n",
];
/// `Hashable`, `Equatable`, `Error` and bridging, whose witnesses a runtime may call.
const ALWAYS_CALLED: [&str; 4] = ["$sSH", "$sSQ", "$ss5ErrorP", "$ss21_ObjectiveCBridgeableP"];

/// The notes so far, each with its subject.
pub(crate) struct Notes(Vec<(Note, String)>);

impl Notes {
    /// Begins with the front end's IR, in which a load from a table still has one form.
    pub(crate) fn begin(ir: &mut String) -> Self {
        let mut offsets = BTreeSet::new();
        match ir.rfind(ELIMINATION[0]) {
            Some(at) => ir.replace_range(at..at + ELIMINATION[0].len(), ELIMINATION[1]),
            None => (ir.lines().filter(|line| line.starts_with("  ")))
                .for_each(|line| add_offsets(line, &mut offsets)),
        }
        let note = |offset| (Note::CallsAt(offset), "null".to_owned());
        Self(offsets.into_iter().map(note).collect())
    }

    /// Ends with the optimised IR, where inlining has settled which function makes which call.
    /// Gives that with ordinary loads, and with the notes.
    pub(crate) fn finish(mut self, ir: &str) -> String {
        let slots: HashMap<_, _> = ir.lines().filter_map(slot).collect();
        let mut out = String::with_capacity(ir.len());
        let (mut function, mut called) = ("", BTreeSet::new());
        for (serial, line) in ir.lines().enumerate() {
            if line.starts_with("define ") {
                function = name(line, "(");
                called.clear();
            } else if line.starts_with('@') {
                let types = line.split(", !type ").skip(1);
                let held = types.filter_map(|it| slots.get(it.split(',').next()?));
                (self.0).extend(held.map(|&note| (note, name(line, " = ").to_owned())));
            } else if let Some((load, requirement)) = plain_load(line, serial) {
                if called.insert(requirement) {
                    let note = Note::Calls(Requirement::named(requirement));
                    self.0.push((note, function.to_owned()));
                }
                out += &load;
                continue;
            }
            out += line;
            out.push('\n');
        }
        out + &self.constant()
    }

    fn constant(self) -> String {
        let (mut types, mut values) = ("i32".to_owned(), format!("i32 {VERSION}"));
        for (note, subject) in self.0 {
            if let Some([first, second]) = note.encode() {
                types += ", i32, i32, ptr";
                values += &format!(", i32 {first}, i32 {second}, ptr {subject}");
            }
        }
        format!("@{SYMBOL} = internal constant {{ {types} }} {{ {values} }}, align 4\n")
    }
}

/// The first global on the line, which `end` follows.
fn name<'a>(line: &'a str, end: &str) -> &'a str {
    let name = &line[find(line, "@").unwrap_or(0)..];
    &name[..find(name, end).unwrap_or(0)]
}

/// Reads `!7 = !{i64 8, !"requirement"}`, which a table refers to as `!type !7`.
fn slot(line: &str) -> Option<(&str, Note)> {
    let (number, rest) = line
        .starts_with('!')
        .then(|| line.split_once(" = !{i64 "))??;
    let (offset, requirement) = rest.strip_suffix("Tq\"}").and(rest.split_once(", !\""))?;
    let requirement = requirement.trim_end_matches("\"}");
    let note = Note::Holds(Requirement::named(requirement), offset.parse().ok()?);
    (!ALWAYS_CALLED.iter().any(|it| requirement.starts_with(it))).then_some((number, note))
}

/// The lines to put for a checked load, and the requirement that it names.
fn plain_load(line: &str, serial: usize) -> Option<(String, &str)> {
    let is_call = line.starts_with("  ") && line.contains(CHECKED_LOAD);
    let at = is_call.then(|| find(line, CHECKED_LOAD))??;
    let (arguments, _) = list(&line[at + CHECKED_LOAD.len()..])?;
    let [slot, "i32 0", requirement] = arguments[..] else {
        return None;
    };
    let slot = slot
        .replacen(" nonnull ", " ", 1)
        .replacen(" noundef ", " ", 1);
    let (result, witness) = (
        &line[..find(line, " = ")?],
        format!("%swift9.witness.{serial}"),
    );
    let lines = format!(
        "  {witness} = load ptr, {slot}, align 4\n\
         {result} = insertvalue {{ ptr, i1 }} {{ ptr undef, i1 true }}, ptr {witness}, 0\n"
    );
    Some((lines, requirement.split('"').nth(1)?))
}

/// Adds each offset at which `line` indexes what may be a witness table. Metadata and a class's
/// methods look the same, so this finds too many.
fn add_offsets(mut line: &str, offsets: &mut BTreeSet<u32>) {
    const INDEXING: &str = "getelementptr inbounds ";
    while line.contains(INDEXING)
        && let Some(at) = find(line, INDEXING)
    {
        line = &line[at..];
        let operands = format!("{})", line[INDEXING.len()..].trim_start_matches('('));
        offsets.extend(list(&operands).and_then(|(operands, _)| offset(&operands)));
        line = &line[1..];
    }
}

fn offset(operands: &[&str]) -> Option<u32> {
    let index = match *operands {
        ["ptr", table, index, ..] if !is_value_witnesses(table) => index,
        [_, table, "i32 0", index] if table.ends_with("WP\"") => index,
        _ => return None,
    };
    index
        .strip_prefix("i32 ")?
        .parse::<u32>()
        .ok()?
        .checked_mul(4)
}

fn is_value_witnesses(operand: &str) -> bool {
    (operand.trim_end_matches(|c: char| c == '"' || c.is_ascii_digit()))
        .ends_with(".valueWitnesses")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offsets(ir: &str) -> Vec<Note> {
        let notes = Notes::begin(&mut ir.to_owned()).0;
        notes.into_iter().map(|(note, _)| note).collect()
    }

    #[test]
    fn a_plain_module_may_call_at_each_offset_that_it_indexes() {
        let ir = r#"@s = constant [9 x i8] c"getelementptr inbounds ptr, ptr %a, i32 9"
  %1 = getelementptr inbounds ptr, ptr %"τ_0_0.Collection", i32 14, !dbg !3
  %2 = getelementptr inbounds ptr, ptr %T.valueWitnesses2, i32 2
  %3 = getelementptr inbounds ptr, ptr %T, i32 -1
  %4 = load ptr, ptr getelementptr inbounds (ptr, ptr @"$sSiSzsWP", i32 16), align 4
  call void @f(ptr getelementptr inbounds (ptr, ptr @a, i32 1), ptr getelementptr inbounds ([9 x ptr], ptr @"$sSiSQsWP", i32 0, i32 3))"#;
        assert_eq!(offsets(ir), [4, 12, 56, 64].map(Note::CallsAt));
        assert_eq!(
            offsets(&format!("{ir}\n!1 = !{{i32 1, {}", ELIMINATION[0])),
            []
        );
    }

    #[test]
    fn named_calls_and_witnesses_become_notes() {
        let ir = r#"@"a WP" = constant [3 x ptr] [], align 4, !type !0, !type !1, !vcall_visibility !2
define void @"f(x)"(ptr %0) {
  %1 = tail call { ptr, i1 } @llvm.type.checked.load(ptr nonnull %0, i32 0, metadata !"$sSTaTq")
}
!0 = !{i64 8, !"$sSTaTq"}
!1 = !{i64 4, !"$sSHhashTq"}
"#;
        let out = Notes(Vec::new()).finish(ir);
        assert!(
            out.contains("  %swift9.witness.2 = load ptr, ptr %0, align 4\n  %1 = insertvalue")
        );
        let [_, id] = Note::Calls(Requirement::named("$sSTaTq")).encode().unwrap();
        let notes = format!(
            r#"{{ i32 1, i32 8, i32 {id}, ptr @"a WP", i32 16777216, i32 {id}, ptr @"f(x)" }}"#
        );
        assert!(out.contains(&notes), "{out}");
    }
}
