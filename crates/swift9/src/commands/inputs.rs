//! Reads the small files that options name.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

/// A file of at most `limit` bytes. It may be a pipe.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
    let (number, unit) = if limit >> 20 > 0 {
        (limit >> 20, "MB")
    } else {
        (limit >> 10, "KB")
    };
    ensure!(
        bytes.len() as u64 <= limit,
        "it is larger than the limit of {number} {unit}"
    );
    Ok(bytes)
}

/// The same for text.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    let bytes = read(path, limit)?;
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] = bytes[..] {
        bail!("it is UTF-16; save it as UTF-8");
    }
    String::from_utf8(bytes)
        .ok()
        .context("it is not UTF-8 text")
}
