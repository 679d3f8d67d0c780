//! Takes a fingerprint of the model's source.

use std::io;
use std::path::PathBuf;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    let (mut pending, mut hash) = (vec![PathBuf::from("src")], crc32fast::Hasher::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            for entry in path.read_dir()? {
                pending.push(entry?.path());
            }
            pending.sort();
        } else if !RESULTS_ONLY.iter().any(|name| path.ends_with(name)) {
            hash.update(&std::fs::read(path)?);
        }
    }
    for opcode in swift9_isa::Opcode::ALL {
        hash.update(format!("{:?}", opcode.cycles()).as_bytes());
    }
    println!("cargo::rustc-env=MODEL_FINGERPRINT={:08x}", hash.finalize());
    Ok(())
}

/// The files that decide no cycle.
const RESULTS_ONLY: [&str; 6] = [
    "src/lib.rs",
    "view.rs",
    "stats.rs",
    "flame.rs",
    "speedscope.rs",
    "profile/mod.rs",
];
