//! Gives async functions their tail calls, which LLVM cannot make on this target.
//!
//! Each piece of an async function ends by *transferring* to another, and a stack that grew
//! with each would overflow in a loop of awaits. So the pieces are called from a loop, which
//! is the runtime's or the one in `guest/transfers.c`. A piece leaves its successor in the
//! loop's frame, leaves the arguments where the successor expects them, and returns.

use std::collections::HashMap;
use std::fmt::Write;

use super::text::{find, list, unquoted, words};
use crate::error::{Error, Result};

const CONVENTION: &str = "swifttailcc";
const CALL: &str = "call swifttailcc void ";

/// The words of arguments that r3 to r10 hold.
const REGISTER_WORDS: u32 = 8;
/// Those that the loop's frame of 512 bytes has room for.
const MAX_WORDS: u32 = 120;

/// The functions of `guest/transfers.c`.
const IN_REGISTERS: &str = "@__swift9_transfer";
const ON_STACK: &str = "@__swift9_transfer_wide";
const LOOP: &str = "@__swift9_run_transfers";

/// Removes the async calling convention from IR whose coroutines have been split.
pub(crate) fn lower(ir: String) -> Result<String> {
    if !ir.contains(CONVENTION) {
        return Ok(ir);
    }
    let mut out = String::with_capacity(ir.len() + ir.len() / 8);
    let mut lines = ir.lines();
    while let Some(line) = lines.next() {
        out += &without_convention(line);
        out.push('\n');
        if line.starts_with("define ") {
            let body: Vec<_> = lines.by_ref().take_while(|line| *line != "}").collect();
            lower_body(line, &body, &mut out)?;
            out += "}\n";
        }
    }
    for stub in [IN_REGISTERS, ON_STACK, LOOP] {
        out += &format!("declare void {stub}()\n");
    }
    Ok(out)
}

fn without_convention(line: &str) -> String {
    let mut words = words(line);
    words.retain(|word| *word != CONVENTION);
    words.join(" ")
}

fn lower_body(header: &str, body: &[&str], out: &mut String) -> Result<()> {
    let is_async = words(header).contains(&CONVENTION);
    let blocks: HashMap<&str, usize> = (body.iter().zip(1..))
        .filter(|(line, _)| !line.starts_with(' '))
        .filter_map(|(line, next)| Some((&line[..find(line, ":")?], next)))
        .collect();
    let mut next = 0;
    while let Some(line) = body.get(next) {
        next += 1;
        let Some(call) = Call::parse(line) else {
            *out += line;
            out.push('\n');
            continue;
        };
        if call.words > MAX_WORDS {
            return Err(too_many_arguments(header));
        }
        // Splitting leaves most transfers without `musttail`, so their place must tell.
        if is_async && only_returns(body, &blocks, next) {
            call.write_transfer(out);
            next += 1 + body[next..].iter().take_while(|line| is_note(line)).count();
        } else {
            call.write_loop(out);
        }
    }
    Ok(())
}

fn too_many_arguments(header: &str) -> Error {
    let name = find(header, "@").map_or("", |at| &header[at + 1..]);
    let name = name[..find(name, "(").unwrap_or(0)].trim_matches('"');
    Error::Setup(format!(
        "{name} passes more than the limit of {MAX_WORDS} words to or from an async function"
    ))
}

/// Whether an instruction makes no code.
fn is_note(line: &str) -> bool {
    let calls = |name| line.contains(name) && find(line, name).is_some();
    calls("call void @llvm.lifetime.") || calls("call void @llvm.dbg.")
}

/// Whether nothing happens between `body[at]` and the function's return.
fn only_returns(body: &[&str], blocks: &HashMap<&str, usize>, mut at: usize) -> bool {
    // A path with more steps than there are lines goes round in a circle.
    for _ in body {
        let Some(line) = body.get(at) else { break };
        if let Some(label) = line.strip_prefix("  br label %") {
            let label = &label[..find(label, ",").unwrap_or(label.len())];
            at = blocks.get(label).copied().unwrap_or(body.len());
        } else if is_note(line) {
            at += 1;
        } else {
            return line.starts_with("  ret void");
        }
    }
    false
}

/// A call with the async convention.
struct Call<'a> {
    target: &'a str,
    /// With their brackets.
    arguments: &'a str,
    /// At least as many as the arguments take.
    words: u32,
    /// Its place in the source, ready to follow an instruction.
    location: String,
}

impl<'a> Call<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let rest = &line[line.contains(CALL).then(|| find(line, CALL))?? + CALL.len()..];
        // The target may be an expression, so the arguments are the last bracket's.
        let (mut depth, mut open) = (0, None);
        for (at, byte) in unquoted(rest) {
            match byte {
                b'(' if depth == 0 => (depth, open) = (1, Some(at)),
                b'(' => depth += 1,
                b')' => depth -= 1,
                _ => {}
            }
        }
        let (target, rest) = rest.split_at(open?);
        let (arguments, after) = list(&rest[1..])?;
        let location = after.split(", ").find(|item| item.starts_with("!dbg "));
        Some(Self {
            target,
            arguments: &rest[..rest.len() - after.len()],
            words: (arguments.iter().copied().map(words_of)).fold(0, u32::saturating_add),
            location: location.map_or(String::new(), |location| format!(", {location}")),
        })
    }

    fn stack_words(&self) -> u32 {
        self.words.saturating_sub(REGISTER_WORDS)
    }

    /// The epilogue leaves alone the registers that the stub was called with.
    fn write_transfer(&self, out: &mut String) {
        let mut code = "lwz 11,0(1)\\0Astw $0,12(11)".to_owned();
        let stub = match self.stack_words() {
            0 => IN_REGISTERS,
            count => {
                code += &format!("\\0Ali 0,{count}\\0Astw 0,16(11)");
                ON_STACK
            }
        };
        self.write(&code, stub, out);
        let _ = writeln!(out, "  ret void{}", self.location);
    }

    fn write_loop(&self, out: &mut String) {
        let count = self.stack_words().max(1);
        let code = format!("stw $0,12(1)\\0Ali 0,{count}\\0Astw 0,16(1)");
        self.write(&code, LOOP, out);
    }

    fn write(&self, code: &str, stub: &str, out: &mut String) {
        let Self {
            target,
            arguments,
            location,
            ..
        } = self;
        let _ = writeln!(
            out,
            "  call void asm sideeffect \"{code}\", \"r,~{{r0}},~{{r11}},~{{memory}}\"\
             (ptr {target}){location}\n  notail call void {stub}{arguments}{location}"
        );
    }
}

/// The words that an argument takes, from the type that it starts with.
fn words_of(argument: &str) -> u32 {
    let sum = |fields: &str| {
        let fields = list(fields).map_or(Vec::new(), |(fields, _)| fields);
        (fields.into_iter().map(words_of)).fold(0, u32::saturating_add)
    };
    if let Some(fields) = argument.trim_start_matches('<').strip_prefix('{') {
        return sum(fields);
    }
    // The 750 has no vectors, so each element is passed alone.
    if let Some((count, element)) =
        (argument.strip_prefix(['<', '['])).and_then(|rest| rest.split_once(" x "))
    {
        return words_of(element).saturating_mul(count.parse().unwrap_or(u32::MAX));
    }
    let name = argument.split([' ', '>', ']']).next().unwrap_or_default();
    match (name, name.strip_prefix('i').map(str::parse::<u32>)) {
        (_, Some(Ok(bits))) => bits.next_power_of_two().div_ceil(32),
        ("double", _) => 2,
        _ => 1,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The stubs that a function with this body calls.
    fn stubs(convention: &str, body: &str) -> Vec<String> {
        let ir = lower(format!("define {convention} void @f() {{\n{body}\n}}\n")).unwrap();
        assert!(!ir.contains(CONVENTION), "{ir}");
        let calls = ir
            .lines()
            .filter_map(|line| line.strip_prefix("  notail call void "));
        (calls.map(|call| call.split('(').next().unwrap().into())).collect()
    }

    #[test]
    fn a_call_that_only_a_return_follows_is_a_transfer() {
        let call = "  tail call swifttailcc void %0(ptr swiftasync %1) #2, !dbg !7";
        let note = "  call void @llvm.lifetime.end.p0(i64 4, ptr %2)";
        for (after, stub) in [
            ("  ret void".to_owned(), IN_REGISTERS),
            (
                format!(
                    "{note}\n  br label %\"a b\", !dbg !8\n\n\"a b\": ; preds = %0\n{note}\n  ret void"
                ),
                IN_REGISTERS,
            ),
            ("  unreachable".into(), LOOP),
            ("  call void @g()\n  ret void".into(), LOOP),
            ("  br label %3\n\n3:\n  br label %3".into(), LOOP),
        ] {
            assert_eq!(
                stubs(CONVENTION, &format!("{call}\n{after}")),
                [stub],
                "{after}"
            );
        }
        assert_eq!(stubs("", &format!("{call}\n  ret void")), [LOOP]);
    }

    #[test]
    fn a_target_may_be_an_expression() {
        let target = "inttoptr (i32 add (i32 ptrtoint (ptr @\"a(\" to i32), i32 4) to ptr)";
        let line = format!("  musttail {CALL}{target}(ptr dereferenceable(8) %0), !dbg !1");
        let call = Call::parse(&line).unwrap();
        assert_eq!(
            (call.target, call.arguments, call.location.as_str()),
            (target, "(ptr dereferenceable(8) %0)", ", !dbg !1")
        );
    }

    #[test]
    fn arguments_past_the_registers_are_copied_up_to_a_limit() {
        let body = |arguments: &str| format!("  {CALL}@g({arguments})\n  ret void");
        let eight = "i64 1, double 0.0, <2 x float> %0, { i8, ptr } %1";
        assert_eq!(stubs(CONVENTION, &body(eight)), [IN_REGISTERS]);
        assert_eq!(
            stubs(CONVENTION, &body(&format!("{eight}, i1 true"))),
            [ON_STACK]
        );
        let ir = format!(
            "define swifttailcc void @f() {{\n{}\n}}",
            body("<61 x double> %0")
        );
        assert!(
            lower(ir)
                .unwrap_err()
                .to_string()
                .starts_with("f passes more than")
        );
    }

    #[test]
    fn a_programs_strings_are_left_alone() {
        let line = "@s = constant [30 x i8] c\" call swifttailcc void @g() \"\n";
        assert!(lower(line.into()).unwrap().starts_with(line));
    }
}
