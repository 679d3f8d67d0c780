//! A target's resources. On the guest they are part of the program, which then needs no `--dir`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::Platform;
use super::description::Rule;
use super::graph::Target;
use crate::error::{At, Error, Result};
use crate::files;

const MAX_SIZE: u64 = 64 << 20;

#[derive(Default)]
pub(super) struct Resources {
    /// By path in the bundle.
    bundled: BTreeMap<PathBuf, Vec<u8>>,
    /// By the name of a property.
    in_code: BTreeMap<String, Vec<u8>>,
}

fn c_string(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        let _ = match byte {
            b'"' | b'\\' | b'?' | ..b' ' | 0x7f.. => write!(text, "\\{byte:03o}"),
            _ => text.write_char(byte.into()),
        };
    }
    text + "\""
}

pub(super) fn swift_string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' | ..' ' => c.escape_unicode().to_string(),
        _ => c.into(),
    });
    format!("\"{}\"", String::from_iter(escaped))
}

impl Resources {
    pub fn read(target: &Target) -> Result<Self> {
        let (mut all, mut size) = (Self::default(), 0);
        for resource in &target.layout.resources {
            for path in files::under(&resource.path, |_| true)? {
                size += path.metadata().at(&path)?.len();
                if size > MAX_SIZE {
                    let cause =
                        format!("a target's resources are limited to {} MB", MAX_SIZE >> 20);
                    return Err(Error::file(&path, cause));
                }
                let name = path
                    .strip_prefix(files::folder_of(&resource.path))
                    .unwrap_or(&path);
                let bytes = files::read(&path)?;
                match &resource.rule {
                    Rule::EmbedInCode {} => {
                        let name = name
                            .to_string_lossy()
                            .replace(|c: char| !c.is_alphanumeric(), "_");
                        let start = if name.starts_with(char::is_numeric) {
                            "_"
                        } else {
                            ""
                        };
                        all.in_code.insert(format!("{start}{name}"), bytes)
                    }
                    Rule::Process {
                        localization: Some(language),
                    } => (all.bundled)
                        .insert(Path::new(&format!("{language}.lproj")).join(name), bytes),
                    _ => all.bundled.insert(name.to_owned(), bytes),
                };
            }
        }
        Ok(all)
    }

    /// Stands for them in a key.
    pub fn recipe(&self) -> Vec<&[u8]> {
        let bundled =
            (self.bundled.iter()).map(|(path, bytes)| [path.as_os_str().as_encoded_bytes(), bytes]);
        let in_code = self
            .in_code
            .iter()
            .map(|(name, bytes)| [name.as_bytes(), bytes]);
        bundled.chain(in_code).flatten().collect()
    }

    /// Writes in `folder`, which will be renamed `home`, the sources that give access to them.
    pub fn write(
        &self,
        target: &Target,
        platform: Platform,
        folder: &Path,
        home: &Path,
    ) -> Result<Vec<PathBuf>> {
        if target.layout.resources.is_empty() {
            return Ok(Vec::new());
        }
        if target.is_c() {
            return Err(Error::file(
                &target.folder(),
                "only a Swift target can have resources",
            ));
        }
        let mut sources = vec![folder.join("resource_bundle_accessor.swift")];
        let (module, mut swift) = (target.module(), String::from("import Foundation\n\n"));
        let name = format!(
            "{}_{module}.resources",
            target.package.name.replace('/', "_")
        );
        let path = match platform {
            Platform::Host => {
                files::create_dir(&folder.join(&name))?;
                for (path, bytes) in &self.bundled {
                    files::write(&folder.join(&name).join(path), bytes)?;
                }
                swift_string(&home.join(&name).to_string_lossy())
            }
            Platform::Guest => {
                let (root, mount) = (
                    Path::new("/.resources").join(name),
                    format!("__mount_{module}"),
                );
                sources.push(folder.join("resources.c"));
                files::write(&sources[1], self.table(&root, &mount))?;
                swift += &format!("@_silgen_name(\"{mount}\") private func mount()\n\n");
                format!(
                    "{{ mount(); return {} }}()",
                    swift_string(&root.to_string_lossy())
                )
            }
        };
        swift += &format!(
            "extension Foundation.Bundle {{\n    static let module = Bundle(path: {path})!\n}}\n"
        );
        if !self.in_code.is_empty() {
            swift += "\nstruct PackageResources {\n";
            for (name, bytes) in &self.in_code {
                swift += &format!("    static let `{name}`: [UInt8] = {bytes:?}\n");
            }
            swift += "}\n";
        }
        files::write(&sources[0], swift)?;
        Ok(sources)
    }

    /// C for the table that `guest/glibc/resources.c` reads, and a function that gives it to that.
    fn table(&self, root: &Path, mount: &str) -> String {
        let mut entries = BTreeMap::from([(root.to_owned(), None)]);
        for (path, bytes) in &self.bundled {
            let folders = path.ancestors().skip(1).filter(|it| *it != Path::new(""));
            entries.extend(folders.map(|folder| (root.join(folder), None)));
            entries.insert(root.join(path), Some(bytes));
        }
        let mut c = String::from(
            "static const struct { const char *path, *bytes; long size; } table[] = {\n",
        );
        for (path, bytes) in entries {
            let path = c_string(path.as_os_str().as_encoded_bytes());
            let (text, size) = bytes.map_or(("0".into(), 0), |it| (c_string(it), it.len()));
            c += &format!("    {{{path}, {text}, {size}}},\n");
        }
        c + &format!(
            "    {{0}},\n}};\nstatic const void *link[] = {{0, table}};\nvoid __swift9_mount(void *);\n\
             void {mount}(void) {{ __swift9_mount(link); }}\n"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_generated_sources() {
        assert_eq!(
            c_string(b"a\"\\\n??/\xff1"),
            r#""a\042\134\012\077\077/\3771""#
        );
        assert_eq!(swift_string("é\"\\(x)\n"), r#""é\u{22}\u{5c}(x)\u{a}""#);
    }
}
