//! Keeps a program's text out of its symbols' names.
//!
//! Swift names each string constant after its contents, and LLVM's XCOFF writer reads a name
//! that ends in `]` as having a storage class.

use std::borrow::Cow;
use std::collections::HashMap;

use super::text::find;

const STRING_CONSTANT: &str = ".str.";

/// Gives the symbols of one module names that are safe to write.
#[derive(Default)]
pub(super) struct SafeNames<'a> {
    /// The number of each string constant, by its old name.
    strings: HashMap<&'a str, usize>,
}

impl<'a> SafeNames<'a> {
    /// `line` with the new name of each symbol in it.
    pub(super) fn apply(&mut self, line: &'a str) -> Cow<'a, str> {
        if !line.contains("@\"") {
            return line.into();
        }
        let (mut out, mut rest) = (String::new(), line);
        while let Some(at) = find(rest, "@\"")
            && let Some((name, after)) = rest[at + 2..].split_once('"')
        {
            out += &format!("{}@\"{}\"", &rest[..at], self.rename(name));
            rest = after;
        }
        (out + rest).into()
    }

    fn rename(&mut self, name: &'a str) -> String {
        if name.starts_with(STRING_CONSTANT) {
            let next = self.strings.len();
            let number = self.strings.entry(name).or_insert(next);
            return format!("{STRING_CONSTANT}swift9.{number}");
        }
        // Such as `@_silgen_name` gives. Other modules must arrive at the same name.
        name.replace('[', "$5B").replace(']', "$5D")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_keeps_its_text_and_loses_it_from_its_name() {
        let mut names = SafeNames::default();
        assert_eq!(
            names.apply(r#"@".str.3.a@]" = private constant [3 x i8] c"]@", align 1"#),
            r#"@".str.swift9.0" = private constant [3 x i8] c"]@", align 1"#
        );
        assert_eq!(
            names.apply(r#"call @"f[x]"(ptr @".str.1.b", ptr @".str.3.a@]", ptr @"$sSiN")"#),
            r#"call @"f$5Bx$5D"(ptr @".str.swift9.1", ptr @".str.swift9.0", ptr @"$sSiN")"#
        );
    }
}
