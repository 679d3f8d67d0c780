//! Text as people's editors save it, and as it is safe to show.

use std::fmt::Write;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use crate::error::{At, Error, Result};

/// The most that a source or an expectation may hold.
pub const MAX_SIZE: u64 = swift9_toolchain::child::MAX_OUTPUT;

/// Reads a text file, and cleans it.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    // Opening a pipe would wait for a writer.
    if !fs::metadata(path).at(path)?.is_file() {
        return Err(Error::file(path, "not a regular file"));
    }
    let mut bytes = Vec::new();
    let file = File::open(path).at(path)?;
    if file.take(MAX_SIZE + 1).read_to_end(&mut bytes).at(path)? as u64 > MAX_SIZE {
        let cause = format!("larger than the limit of {} MB", MAX_SIZE >> 20);
        return Err(Error::file(path, cause));
    }
    Ok(clean(&bytes))
}

/// Obeys and drops a byte-order mark, and ends every line with LF.
pub fn clean(bytes: &[u8]) -> Vec<u8> {
    let utf16 = match bytes {
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        _ => None,
    };
    let bytes = utf16.as_ref().map_or(bytes, String::as_bytes);
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut cleaned = Vec::with_capacity(bytes.len());
    let mut previous = 0;
    for &byte in bytes {
        match (previous, byte) {
            (b'\r', b'\n') => {}
            (_, b'\r') => cleaned.push(b'\n'),
            _ => cleaned.push(byte),
        }
        previous = byte;
    }
    cleaned
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else {
        return None;
    };
    String::from_utf16(&Vec::from_iter(units.iter().copied().map(unit))).ok()
}

/// Escapes what is not UTF-8, and what a terminal or an XML parser would act on.
pub fn spelled_out(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '\n' | '\t' => text.push(c),
                '\u{feff}' | '\u{fffe}' | '\u{ffff}' => text.extend(c.escape_unicode()),
                _ if c.is_control() => text.extend(c.escape_unicode()),
                _ => text.push(c),
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// The two ends of a long text, made spelled_out, with long lines cut.
pub fn excerpt(bytes: &[u8]) -> String {
    const LINES_AT_EACH_END: usize = 40;
    const LINE_LENGTH: usize = 500;
    let lines = || bytes.trim_ascii_end().split(|&byte| byte == b'\n');
    let count = lines().count();
    let hidden = LINES_AT_EACH_END..count.saturating_sub(LINES_AT_EACH_END);
    let mut text = String::new();
    for (index, line) in lines().enumerate() {
        if !hidden.contains(&index) {
            text += &spelled_out(&line[..line.len().min(LINE_LENGTH)]);
            if line.len() > LINE_LENGTH {
                let _ = write!(text, "... ({} more bytes)", line.len() - LINE_LENGTH);
            }
            text.push('\n');
        } else if index == hidden.start {
            let _ = writeln!(text, "... ({} more lines)", hidden.len());
        }
    }
    text.pop();
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_line_ends_make_no_difference() {
        let utf16 = |unit: fn(u16) -> [u8; 2]| {
            Vec::from_iter("\u{feff}é\r\n\r\nb\r\n".encode_utf16().flat_map(unit))
        };
        for saved in [
            "é\n\nb\n".into(),
            "\u{feff}é\r\n\r\nb\r\n".into(),
            "é\r\rb\r".into(),
            "é\r\n\nb\r".into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ] {
            assert_eq!(clean(&saved), "é\n\nb\n".as_bytes(), "{saved:?}");
        }
    }

    #[test]
    fn control_characters_and_stray_bytes_are_escaped() {
        let shown = spelled_out(b"\x1b[2J\0\x8e\t\xc3\xa9\n");
        assert_eq!(shown, "\\u{1b}[2J\\u{0}\\x8e\té\n");
    }

    #[test]
    fn an_excerpt_keeps_both_ends() {
        let text = String::from_iter((1..=1000).map(|n| format!("{n}\n")));
        let shown = excerpt(text.as_bytes());
        assert!(shown.starts_with("1\n") && shown.ends_with("\n1000"));
        assert!(shown.contains("\n40\n... (920 more lines)\n961\n"));
    }
}
