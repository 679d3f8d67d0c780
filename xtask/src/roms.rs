//! `cargo xtask roms`: the runtime's images, and the record of what they were built from.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use object::read::archive::ArchiveFile;
use swift9_link::{ImportLibrary, Job, Role};
use swift9_roms::Design;
use swift9_toolchain::{ObjectFile, SystemLibrary, demangle_rust, write_atomically};

use crate::guest_rust::GuestRust;
use crate::shell::{self, workspace};

/// A line for each design: its name, and the fingerprint of its image's sources.
const RECORD: &str = "roms/sources.txt";
/// The helpers from Rust's `compiler_builtins` that the runtime exports.
const BUILTINS: &str = "crates/runtime/builtins.txt";
const SOURCES: [&str; 3] = ["crates/runtime", "crates/abi/Cargo.toml", "crates/abi/src"];

/// Builds the image of `design` at `path`.
pub fn write(design: Design, path: &Path) -> Result<()> {
    shell::run(&mut GuestRust::install()?.cargo("rustc", design))?;
    let image = link(&static_library()?)
        .and_then(|image| crate::rom_dwarf::slim(&image))
        .with_context(|| format!("cannot link the {design} runtime"))?;
    // Rewriting an equal image would only make cargo rebuild all that embeds it.
    if fs::read(path).ok().as_ref() != Some(&image) {
        write_atomically(path, &image)?;
    }
    eprintln!("{}: {} bytes", path.display(), image.len());
    Ok(())
}

/// Rebuilds the images of `designs`.
pub fn build(designs: &[Design]) -> Result<()> {
    for &design in designs {
        write(design, format!("roms/{design}.pef").as_ref())?;
        let mut record = read_record();
        record.insert(design.name().to_owned(), shell::fingerprint(&SOURCES)?);
        let text: String = record
            .iter()
            .map(|(name, hash)| format!("{name} {hash}\n"))
            .collect();
        write_atomically(Path::new(RECORD), text.as_bytes())?;
    }
    Ok(())
}

fn static_library() -> Result<Vec<u8>> {
    let folder = GuestRust::output_folder();
    for entry in fs::read_dir(&folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "a") {
            return Ok(fs::read(path)?);
        }
    }
    bail!(
        "{} has no static library; the runtime's crate type must be staticlib",
        folder.display()
    )
}

fn link(archive: &[u8]) -> Result<Vec<u8>> {
    let listed = fs::read_to_string(BUILTINS).context(BUILTINS)?;
    let uncommented = listed.lines().filter_map(|line| line.split('#').next());
    let mut exports: Vec<String> = uncommented
        .flat_map(str::split_whitespace)
        .map(Into::into)
        .collect();
    let mut objects = Vec::new();
    for member in ArchiveFile::parse(archive)?.members() {
        let member = member?;
        let name = String::from_utf8_lossy(member.name()).into_owned();
        let mut object = ObjectFile {
            name,
            bytes: member.data(archive)?.to_vec(),
        };
        object.drop_traceback_tables()?;
        // Link-time optimisation has merged every other crate into the runtime's object.
        let role = if object.name.starts_with("compiler_builtins") {
            Role::Library
        } else {
            Role::Ordinary
        };
        if role == Role::Ordinary {
            exports.extend(
                object
                    .public_symbols()?
                    .into_iter()
                    .filter(|name| demangle_rust(name) == *name),
            );
        }
        objects.push((object, role));
    }
    exports.sort();
    exports.dedup();
    Ok(swift9_link::link(&Job {
        inputs: objects
            .iter()
            .map(|(object, role)| object.as_input(*role))
            .collect(),
        libraries: SystemLibrary::ALL.map(ImportLibrary::from).into(),
        exports,
        demangler: Some(&|names| Ok(names.iter().map(|name| demangle_rust(name)).collect())),
        ..Job::default()
    })?)
}

/// What is missing or garbled counts as stale.
fn read_record() -> BTreeMap<String, String> {
    let text = fs::read_to_string(workspace().join(RECORD)).unwrap_or_default();
    let pairs = text.lines().filter_map(|line| line.split_once(' '));
    pairs
        .filter(|(name, _)| name.parse::<Design>().is_ok())
        .map(|(name, hash)| (name.into(), hash.into()))
        .collect()
}

#[cfg(test)]
mod tests {
    use swift9_formats::dwarf::Dwarf;
    use swift9_formats::pef::Container;

    use super::*;

    #[test]
    fn the_images_are_not_stale() {
        let (record, sources) = (read_record(), shell::fingerprint(&SOURCES).unwrap());
        for design in Design::ALL {
            let fresh = record.get(design.name()) == Some(&sources);
            assert!(fresh, "roms/{design}.pef is stale; run `cargo xtask roms`");
        }
    }

    #[test]
    fn every_design_has_the_same_exports() {
        let exports = |design: Design| {
            ImportLibrary::from_pef(design.name(), design.image())
                .unwrap()
                .symbols
        };
        assert!(
            exports(Design::default())
                .iter()
                .any(|name| name == "swift_retain")
        );
        for design in Design::ALL {
            assert_eq!(exports(design), exports(Design::default()), "{design}");
        }
    }

    #[test]
    fn the_images_hold_no_path_of_the_machine_that_built_them() {
        for design in Design::ALL {
            let dwarf = Dwarf::of(&Container::read(design.image()).unwrap()).unwrap();
            assert!(!dwarf.is_empty(), "roms/{design}.pef has no line tables");
            let mut bytes = design.image().to_vec();
            bytes.extend(dwarf.parts.into_iter().flat_map(|part| part.bytes));
            let text = String::from_utf8_lossy(&bytes);
            for path in [
                "/home/",
                "/root/",
                "/tmp/",
                "/.cache/",
                &workspace().to_string_lossy(),
            ] {
                assert!(!text.contains(path), "roms/{design}.pef contains {path}");
            }
        }
    }
}
