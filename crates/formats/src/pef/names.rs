//! The table of function names that our linker leaves in a debug section.
//! `docs/linker.md` gives its layout.

use super::{Section, SectionIndex, SectionKind};
use crate::Result;
use crate::cursor::{Cursor, put_words};

const VERSION: u32 = 1;
pub(super) const SECTION_NAME: &str = "swift9.names";

/// Code offset, code size, name offset and name length.
type Entry = [u8; 16];

/// A named run of code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Function<'a> {
    /// Where it starts in the code section.
    pub offset: u32,
    /// Its length in bytes.
    pub size: u32,
    /// Its demangled name.
    pub name: &'a str,
}

/// A view of the table. Entries are decoded only when they are asked for.
#[derive(Debug, Clone, Copy)]
pub struct FunctionNames<'a> {
    section: SectionIndex,
    entries: &'a [Entry],
    text: &'a [u8],
}

impl<'a> FunctionNames<'a> {
    pub(super) const MAGIC: &'static [u8; 4] = b"s9fn";

    /// A debug section that names `functions`, which lie in the section `code`.
    pub fn build(code: SectionIndex, functions: &[Function]) -> Section {
        let mut functions = functions.to_vec();
        functions.sort_by_key(|function| function.offset);
        let mut data = Self::MAGIC.to_vec();
        put_words(&mut data, &[VERSION, code.0.into(), functions.len() as u32]);
        let mut text = Vec::new();
        for Function { offset, size, name } in functions {
            put_words(
                &mut data,
                &[offset, size, text.len() as u32, name.len() as u32],
            );
            text.extend_from_slice(name.as_bytes());
        }
        data.extend(text);
        Section {
            name: Some(SECTION_NAME.into()),
            ..Section::new(SectionKind::Debug, data)
        }
    }

    /// Views the contents of a section that [`Self::build`] made.
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor::new(bytes, "function-name table");
        if cursor.array()? != *Self::MAGIC {
            return Err(cursor.error("does not start with \"s9fn\""));
        }
        let version = cursor.u32()?;
        if version != VERSION {
            return Err(cursor.error(format!(
                "has version {version}, and only {VERSION} is known"
            )));
        }
        let section = cursor.u32()?;
        let section = u16::try_from(section)
            .map_err(|_| cursor.error(format!("there is no section {section}")))?;
        let size = u64::from(cursor.u32()?) * size_of::<Entry>() as u64;
        let (entries, _) = cursor.take(size)?.as_chunks();
        Ok(Self {
            section: SectionIndex(section),
            entries,
            text: cursor.rest(),
        })
    }

    /// The section that the offsets refer to. The file may name one that it lacks.
    pub fn section(&self) -> SectionIndex {
        self.section
    }

    /// The function that contains the code at `offset`.
    pub fn lookup(&self, offset: u32) -> Option<Function<'a>> {
        let after = self
            .entries
            .partition_point(|entry| field(entry, 0) <= offset);
        let function = self.decode(self.entries[..after].last()?)?;
        (offset.checked_sub(function.offset)? < function.size).then_some(function)
    }

    /// Every function in order of offset, less any whose name is damaged.
    pub fn iter(&self) -> impl Iterator<Item = Function<'a>> + use<'a> {
        let table = *self;
        self.entries
            .iter()
            .filter_map(move |entry| table.decode(entry))
    }

    fn decode(&self, entry: &Entry) -> Option<Function<'a>> {
        let name = self
            .text
            .get(field(entry, 2) as usize..)?
            .get(..field(entry, 3) as usize)?;
        Some(Function {
            offset: field(entry, 0),
            size: field(entry, 1),
            name: str::from_utf8(name).ok()?,
        })
    }
}

fn field(entry: &Entry, index: usize) -> u32 {
    u32::from_be_bytes(entry.as_chunks().0[index])
}
