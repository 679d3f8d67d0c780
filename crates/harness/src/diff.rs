//! Shows how output differs from what was expected.

use std::fmt::Write;

use diffy::Line;

use crate::text;

const CONTEXT: usize = 3;
/// Comparing takes time quadratic in the lines, so it covers this many from the first change.
const WINDOW: usize = 2000;

/// A unified diff of two cleaned texts, and its likely cause where that is hard to see.
pub fn describe(expected: &[u8], actual: &[u8]) -> String {
    let same = lines(expected)
        .zip(lines(actual))
        .take_while(|(a, b)| a == b);
    let skipped = same.count().saturating_sub(CONTEXT);
    let window = |bytes| Vec::from_iter(lines(bytes).skip(skipped).take(WINDOW)).concat();
    let (old, new) = (window(expected), window(actual));
    let mut diff = b"--- expected\n+++ actual\n".to_vec();
    for hunk in diffy::create_patch_bytes(&old, &new).hunks() {
        let [old, new] = [hunk.old_range(), hunk.new_range()]
            .map(|range| format!("{},{}", range.start() + skipped, range.len()));
        diff.extend(format!("@@ -{old} +{new} @@\n").bytes());
        for line in hunk.lines() {
            let (sign, line) = match *line {
                Line::Context(line) => (b' ', line),
                Line::Delete(line) => (b'-', line),
                Line::Insert(line) => (b'+', line),
            };
            diff.push(sign);
            diff.extend(line);
            if !line.ends_with(b"\n") {
                diff.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    let mut shown = text::spelled_out(diff.strip_suffix(b"\n").unwrap_or(&diff));
    if let Some(cause) = hidden_cause(expected, actual) {
        let _ = write!(shown, "\nnote: {cause}");
    }
    shown
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

fn hidden_cause(expected: &[u8], actual: &[u8]) -> Option<&'static str> {
    let is_text = |bytes: &[u8]| str::from_utf8(bytes).is_ok() && !bytes.contains(&0);
    let agree_on =
        |keep: fn(&&u8) -> bool| expected.iter().filter(keep).eq(actual.iter().filter(keep));
    if is_text(actual) && !is_text(expected) {
        Some("the output is UTF-8 and the file is not; save it as UTF-8")
    } else if expected.trim_ascii_end() == actual.trim_ascii_end() {
        Some("they differ only in white space at the very end")
    } else if agree_on(|byte| !byte.is_ascii_whitespace()) {
        Some("they differ only in white space")
    } else if agree_on(|byte| byte.is_ascii()) {
        Some("they differ only in characters outside ASCII")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_change_has_its_own_line_number() {
        let expected = String::from_iter((1..=9000).map(|n| format!("{n}\n")));
        let actual = expected.replace("\n5000\n", "\nfive\n");
        let shown = describe(expected.as_bytes(), actual.as_bytes());
        assert!(shown.contains("@@ -4997,7 +4997,7 @@\n"), "{shown}");
        assert!(shown.contains(" 4999\n-5000\n+five\n 5001\n"), "{shown}");
    }

    #[test]
    fn invisible_differences_are_named() {
        for (expected, cause) in [
            (&b"caf\xc3\xa9\nb"[..], "at the very end"),
            (b"caf\xc3\xa9 \n \nb\n", "only in white space"),
            (b"caf\x8e\nb\n", "save it as UTF-8"),
        ] {
            assert!(describe(expected, "café\nb\n".as_bytes()).contains(cause));
        }
    }
}
