//! Looks into, and trims, XCOFF objects.

use std::path::Path;

use object::read::xcoff::{FileHeader, Symbol};
use object::xcoff::{self, FileHeader32};
use swift9_link::{Input, Role};

use crate::error::{Error, Result};
use crate::files;
use crate::slack::{trimmed_lengths, word_alignments};

/// An object file in memory.
#[derive(Clone, Debug)]
pub struct ObjectFile {
    /// What errors call it.
    pub name: String,
    /// Its contents.
    pub bytes: Vec<u8>,
}

impl ObjectFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Ok(Self {
            name: path.display().to_string(),
            bytes: files::read(path)?,
        })
    }

    /// An object of the toolchain's, which errors call by its file name alone.
    pub(crate) fn from_cache(path: &Path) -> Result<Self> {
        Ok(Self {
            name: (path.file_name().unwrap_or_default().to_string_lossy()).into_owned(),
            bytes: files::read(path)?,
        })
    }

    /// The object as the linker takes it.
    pub fn as_input(&self, role: Role) -> Input<'_> {
        Input {
            name: self.name.clone(),
            bytes: &self.bytes,
            role,
        }
    }

    fn malformed(&self, cause: object::Error) -> Error {
        Error::file(Path::new(&self.name), cause)
    }

    /// The global symbols that it defines and does not hide, without code labels such as `.main`.
    pub fn public_symbols(&self) -> Result<Vec<String>> {
        self.global_symbols(|symbol| {
            let visibility = symbol.n_type().visibility();
            symbol.n_scnum().0 > 0
                && !matches!(visibility, xcoff::SYM_V_HIDDEN | xcoff::SYM_V_INTERNAL)
        })
    }

    /// Whether it has Swift's code, or refers to some.
    pub(crate) fn uses_swift(&self) -> Result<bool> {
        Ok(self
            .global_symbols(|_| true)?
            .iter()
            .any(|name| name.starts_with("$s")))
    }

    /// The global symbols that it defines, hidden or not.
    pub(crate) fn defined_symbols(&self) -> Result<Vec<String>> {
        self.global_symbols(|symbol| symbol.n_scnum().0 > 0)
    }

    /// What it wants from elsewhere, with functions by their plain names.
    pub(crate) fn undefined_symbols(&self) -> Result<Vec<String>> {
        let names = self.symbols_and_labels(|symbol| symbol.n_scnum().0 == 0)?;
        let plain = names.iter().map(|name| name.trim_start_matches('.'));
        Ok(plain.map(Into::into).collect())
    }

    fn global_symbols(&self, wanted: impl Fn(&xcoff::Symbol32) -> bool) -> Result<Vec<String>> {
        let mut names = self.symbols_and_labels(wanted)?;
        names.retain(|name| !name.starts_with('.'));
        Ok(names)
    }

    fn symbols_and_labels(&self, wanted: impl Fn(&xcoff::Symbol32) -> bool) -> Result<Vec<String>> {
        let collect = || {
            let table = FileHeader32::parse(&*self.bytes, &mut 0)?.symbols(&*self.bytes)?;
            let mut names = Vec::new();
            for (_, symbol) in table.iter() {
                if matches!(symbol.n_sclass(), xcoff::C_EXT | xcoff::C_WEAKEXT) && wanted(symbol) {
                    let name = symbol.name(table.strings())?;
                    names.push(String::from_utf8_lossy(name).into_owned());
                }
            }
            Ok(names)
        };
        collect().map_err(|cause| self.malformed(cause))
    }

    /// Shortens each function's csect to leave out the traceback table that LLVM
    /// always appends. The linker's name table does its job in far less room.
    pub fn drop_traceback_tables(&mut self) -> Result<()> {
        for (at, length) in trimmed_lengths(&self.bytes).map_err(|cause| self.malformed(cause))? {
            self.bytes[at..at + 4].copy_from_slice(&length.to_be_bytes());
        }
        Ok(())
    }

    /// Aligns each function to a word, where LLVM asks for 32 bytes.
    pub(crate) fn pack_functions(&mut self) -> Result<()> {
        for (at, byte) in word_alignments(&self.bytes).map_err(|cause| self.malformed(cause))? {
            self.bytes[at] = byte;
        }
        Ok(())
    }
}

/// Drops the traceback tables of the object at `path`.
pub(crate) fn trim(path: &Path) -> Result<()> {
    let mut object = ObjectFile::read(path)?;
    object.drop_traceback_tables()?;
    files::write(path, object.bytes)
}
