//! Gathers a library's sources and headers.

use std::path::{Path, PathBuf};

use super::{GLIBC, Library};
use crate::error::{Error, Result};
use crate::guest::GuestFiles;
use crate::stdlib::expand_gyb;
use crate::{Toolchain, files};

const HEADERS: &str = "include/";

fn is_c(name: &str) -> bool {
    !name.ends_with(".swift") && !name.starts_with(HEADERS)
}

impl Library {
    /// Its C of ours, with the headers that only that needs.
    pub(super) fn own_c(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.own.iter().copied().filter(|(name, _)| is_c(name))
    }

    pub(super) fn has_headers(&self) -> bool {
        self.c_module.is_some() || self.own.iter().any(|(name, _)| name.starts_with(HEADERS))
    }

    /// What its interface depends on if it is more than a folder of upstream's, unchanged.
    pub(super) fn interface_recipe(&self) -> Vec<String> {
        let Self {
            only,
            aliases,
            c_module,
            availability,
            patches,
            ..
        } = self;
        let own = self.own.iter().filter(|(name, _)| !is_c(name));
        let mut recipe =
            Vec::from_iter(own.flat_map(|&(name, text)| [name, text].map(str::to_owned)));
        if only.is_some() || !self.own.is_empty() {
            recipe.push(format!(
                "{only:?} {aliases:?} {c_module:?} {availability:?} {patches:?}"
            ));
        }
        recipe.extend(self.without_flags.iter().map(|&it| it.to_owned()));
        recipe.extend(
            (GuestFiles::shared_with_glibc().filter(|_| *self == GLIBC)).map(str::to_owned),
        );
        recipe
    }
}

impl Toolchain {
    /// Its Swift files. Those that are not upstream's as they stand are written in `generated`.
    pub(super) fn library_sources(
        &self,
        library: &Library,
        generated: &Path,
    ) -> Result<Vec<PathBuf>> {
        let root = self.source().join(library.folder);
        let mut sources = Vec::new();
        let write = |name: &str, text: &[u8]| {
            files::write(&generated.join(name), text).map(|()| generated.join(name))
        };
        for part in library.only.unwrap_or(&[""]) {
            for path in files::under(root.join(part).components().as_path(), |_| true)? {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                let mut patches = library
                    .patches
                    .iter()
                    .filter(|it| it.applies_to(&path))
                    .peekable();
                if let Some(stem) = name.strip_suffix(".gyb").filter(|_| library.only.is_none()) {
                    sources.push(write(stem, &expand_gyb(&self.cross, &path, &[])?)?);
                } else if patches.peek().is_some() {
                    let text = files::read_text(&path)?;
                    let text = patches.try_fold(text, |text, patch| patch.apply(&path, &text))?;
                    sources.push(write(&name, text.as_bytes())?);
                } else if name.ends_with(".swift")
                    && !library.left_out.iter().any(|end| name.ends_with(end))
                {
                    sources.push(path);
                }
            }
        }
        if sources.is_empty() && library.only != Some(&[]) {
            return Err(Error::file(&root, "there are no Swift files here"));
        }
        let own = library.own_source.map(|text| ("MacOS9.swift", text));
        for (name, text) in own.iter().chain(library.own) {
            if name.ends_with(".swift") {
                sources.push(write(name, text.as_bytes())?);
            }
        }
        Ok(sources)
    }

    /// Puts its headers where importers will look for them.
    pub(super) fn write_headers(&self, library: &Library, folder: &Path) -> Result<()> {
        for (name, text) in library.own {
            (name.strip_prefix(HEADERS).iter())
                .try_for_each(|name| files::write(&folder.join(name), text))?;
        }
        for (alias, header) in library.aliases {
            files::write(&folder.join(alias), format!("#include <{header}>\n"))?;
        }
        if let Some((headers, name)) = library.c_module {
            for path in files::under(&self.source().join(headers), |_| true)? {
                let copy = folder.join(name).join(path.file_name().unwrap_or_default());
                files::write(&copy, files::read(&path)?)?;
            }
        }
        Ok(())
    }
}
