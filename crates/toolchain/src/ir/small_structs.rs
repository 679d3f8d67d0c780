//! Makes C return a struct of up to four bytes in r3, where Swift expects it.
//!
//! Swift lowers C calls by ARM's rules, and its IR no longer tells such a result
//! from an integer. C's IR still does, so C is the side that changes.

use std::collections::HashMap;

use super::text::{find, list};

const RESULT_ATTRIBUTE: &str = " sret(";

/// Rewrites unoptimised IR from Clang, whose values still have their names.
pub(crate) fn return_in_register(ir: &str) -> String {
    let types = Types(
        ir.lines()
            .filter_map(|line| line.split_once(" = type "))
            .collect(),
    );
    let mut out = String::with_capacity(ir.len());
    // The result's address in the function being copied, if it is one that changes.
    let mut result = None;
    for (number, line) in ir.lines().enumerate() {
        let value = format!("%swift9.{number}");
        out += &match (Signature::parse(line, &types), result) {
            (Some(call), _) if line.starts_with(' ') => call.storing_result(&value),
            (Some(function), _) => {
                result = line.starts_with("define").then_some(function.address);
                function.text
            }
            (None, Some(address)) if line == "entry:" => {
                format!("{line}\n  {address} = alloca i32")
            }
            (None, Some(address)) if line.starts_with("  ret void") => {
                let ret = line.replacen("void", &format!("i32 {value}"), 1);
                format!("  {value} = load i32, ptr {address}\n{ret}")
            }
            (None, _) => line.to_owned(),
        };
        out.push('\n');
        if line == "}" {
            result = None;
        }
    }
    out
}

/// A definition, declaration or call that returns a small struct.
struct Signature<'a> {
    /// The line, returning a word instead.
    text: String,
    address: &'a str,
    size: u64,
}

impl<'a> Signature<'a> {
    fn parse(line: &'a str, types: &Types) -> Option<Self> {
        let attribute = line
            .contains(RESULT_ATTRIBUTE)
            .then(|| find(line, RESULT_ATTRIBUTE))??;
        let (result_type, _) = list(&line[attribute + RESULT_ATTRIBUTE.len()..])?;
        let (size, _) = types
            .layout(result_type.first()?)
            .filter(|&(size, _)| size <= 4)?;
        let (head, tail) = line.split_at(line[..attribute].rfind("(ptr")? + 1);
        let (arguments, tail) = list(tail)?;
        let (result, arguments) = arguments.split_first()?;
        let aligned = result.split_once(" align ")?.1;
        // A variadic call spells out its type, where the result is a parameter too.
        let head = head
            .replacen(" void (ptr, ", " void (", 1)
            .replacen(" void ", " i32 ", 1);
        Some(Self {
            text: format!("{head}{}){tail}", arguments.join(", ")),
            address: aligned.split_once(' ').map_or("", |(_, address)| address),
            size,
        })
    }

    /// The call, and a store of the word's leading bytes.
    fn storing_result(&self, value: &str) -> String {
        let Self {
            text,
            address,
            size,
        } = self;
        let bytes = format!("<{size} x i8>");
        let call = format!("  {value} = {}", text.trim_start());
        if *size == 0 {
            return call;
        }
        let indices: Vec<_> = (0..*size).map(|index| format!("i32 {index}")).collect();
        format!(
            "{call}\n  {value}.all = bitcast i32 {value} to <4 x i8>\n  \
             {value}.some = shufflevector <4 x i8> {value}.all, <4 x i8> poison, <{size} x i32> <{}>\n  \
             store {bytes} {value}.some, ptr {address}, align 1",
            indices.join(", ")
        )
    }
}

/// The bodies of the named types.
struct Types<'a>(HashMap<&'a str, &'a str>);

impl Types<'_> {
    /// A type's size and alignment, or nothing if it is known to be over a word.
    fn layout(&self, name: &str) -> Option<(u64, u64)> {
        if let Some(array) = name.strip_prefix('[') {
            let (count, element) = array.strip_suffix(']')?.split_once(" x ")?;
            let (size, alignment) = self.layout(element)?;
            return Some((size.checked_mul(count.parse().ok()?)?, alignment));
        }
        if let Some(fields) = name.trim_start_matches('<').strip_prefix('{') {
            let (mut size, mut alignment) = (0u64, 1);
            for field in list(fields)?.0 {
                let (field_size, natural) = self.layout(field).filter(|&(size, _)| size <= 4)?;
                let field_alignment = if name.starts_with('<') { 1 } else { natural };
                size = size.next_multiple_of(field_alignment) + field_size;
                alignment = alignment.max(field_alignment);
            }
            return Some((size.next_multiple_of(alignment), alignment));
        }
        match name {
            "i8" => Some((1, 1)),
            "i16" => Some((2, 2)),
            "i24" | "i32" | "float" | "ptr" => Some((4, 4)),
            _ => self.layout(self.0.get(name)?),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_follow_alignment_and_packing() {
        let types = Types(HashMap::from([
            ("%struct.A", "{ i8, i16 }"),
            ("%struct.B", "<{ i8, i16 }>"),
        ]));
        assert_eq!(types.layout("%struct.A"), Some((4, 2)));
        assert_eq!(types.layout("{ [1 x %struct.B] }"), Some((3, 1)));
        assert_eq!(types.layout("{ double }"), None);
    }

    #[test]
    fn only_small_results_move() {
        let ir = "%struct.S = type { i16 }\n%struct.L = type { i32, i8 }\n\
                  declare void @small(ptr sret(%struct.S) align 2, i32 noundef) #1\n\
                  declare void @large(ptr sret(%struct.L) align 4, i32 noundef) #1\n";
        let expected = ir.replace("void @small(ptr sret(%struct.S) align 2, ", "i32 @small(");
        assert_eq!(return_in_register(ir), expected);
    }
}
