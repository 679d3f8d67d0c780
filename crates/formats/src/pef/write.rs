//! A [`Container`] to bytes: the header and the sections.

use std::borrow::Cow;

use super::*;
use crate::cursor::put_words;
use crate::mac_roman;

/// Sections that are used in place need this alignment in the file.
const CONTENTS_ALIGNMENT: usize = 16;

/// Encodes a name, checking that PEF can hold it.
pub(super) fn encode_name(name: &str) -> Result<Vec<u8>> {
    let problem = match mac_roman::encode(name) {
        None => "has a character that Mac Roman lacks",
        Some(bytes) if bytes.contains(&0) => "contains a NUL",
        Some(bytes) if bytes.len() > u16::MAX.into() => "is longer than 65535 bytes",
        Some(bytes) => return Ok(bytes),
    };
    let start: String = name.chars().take(80).collect();
    Err(Error::new(format!("name {start:?}"), problem))
}

/// Appends a NUL-terminated name to a string table, and returns its offset.
pub(super) fn add_name(table: &mut Vec<u8>, name: &str) -> Result<u32> {
    let offset = table.len() as u32;
    table.extend(encode_name(name)?);
    table.push(0);
    if table.len() > MAX_NAME_BYTES as usize {
        return Err(Error::new(
            "names",
            format!("pass the limit of {MAX_NAME_BYTES} bytes"),
        ));
    }
    Ok(offset)
}

/// A section as the file holds it.
struct Stored<'a> {
    /// Name, default address, total size and unpacked size.
    words: [u32; 4],
    /// Kind, sharing, alignment and a reserved byte.
    bytes: [u8; 4],
    contents: Cow<'a, [u8]>,
}

impl Container {
    /// Writes the container, packing its pattern data and hashing its exports.
    pub fn write(&self) -> Result<Vec<u8>> {
        self.check_sections()?;
        let instantiated = self.instantiated_sections().len();
        let mut names = Vec::new();
        let mut sections = (self.sections.iter())
            .map(|section| section.store(&mut names))
            .collect::<Result<Vec<_>>>()?;
        let loader = Stored {
            words: [ABSENT, 0, 0, 0],
            bytes: [LOADER_SECTION_KIND, ShareKind::GLOBAL.0, 4, 0],
            contents: loader::write(self)?.into(),
        };
        sections.insert(instantiated, loader);

        let mut out = [&MAGIC[..], self.architecture.tag()].concat();
        let Versions {
            old_definition,
            old_implementation,
            current,
        } = self.versions;
        let counts = (sections.len() << 16 | instantiated) as u32;
        put_words(&mut out, &[FORMAT_VERSION, self.timestamp]);
        put_words(
            &mut out,
            &[old_definition, old_implementation, current, counts, 0],
        );
        let mut end = HEADER_SIZE + sections.len() * SECTION_HEADER_SIZE + names.len();
        for section in &sections {
            let start = end.next_multiple_of(section.alignment());
            end = start + section.contents.len();
            put_words(&mut out, &section.words);
            put_words(&mut out, &[section.contents.len() as u32, start as u32]);
            out.extend(section.bytes);
        }
        out.reserve(end - out.len());
        out.extend(names);
        for section in &sections {
            out.resize(out.len().next_multiple_of(section.alignment()), 0);
            out.extend_from_slice(&section.contents);
        }
        Ok(out)
    }

    fn check_sections(&self) -> Result<()> {
        let sections = &self.sections;
        let contents: u64 = sections.iter().map(|s| s.data.len() as u64).sum();
        let memory: u64 = self
            .instantiated_sections()
            .iter()
            .map(|s| u64::from(s.total_size))
            .sum();
        let problem = if sections.len() >= i16::MAX as usize {
            format!("there are {}, which is too many to number", sections.len())
        } else if !sections.is_sorted_by_key(|section| !section.kind.is_instantiated()) {
            "the instantiated ones must come first".into()
        } else if contents > MAX_INITIALIZED_SIZE.into() {
            format!("hold {contents} bytes, and the limit is {MAX_INITIALIZED_SIZE}")
        } else if memory > MAX_TOTAL_SIZE.into() {
            format!("need {memory} bytes of memory, and the limit is {MAX_TOTAL_SIZE}")
        } else if sections
            .iter()
            .any(|s| s.data.len() > s.total_size as usize)
        {
            "one holds more than its total size".into()
        } else {
            return Ok(());
        };
        Err(Error::new("sections", problem))
    }
}

impl Stored<'_> {
    /// Mac OS may use a section where it lies in the file, so that is as aligned as it needs, up to a page.
    fn alignment(&self) -> usize {
        const PAGE_SHIFT: u8 = 12;
        let [_, _, shift, _] = self.bytes;
        CONTENTS_ALIGNMENT.max(1 << shift.min(PAGE_SHIFT))
    }
}

impl Section {
    fn store(&self, names: &mut Vec<u8>) -> Result<Stored<'_>> {
        let name = self
            .name
            .as_ref()
            .map_or(Ok(ABSENT), |name| add_name(names, name))?;
        let [total, unpacked] = match self.kind.is_instantiated() {
            true => [self.total_size, self.data.len() as u32],
            false => [0, 0],
        };
        Ok(Stored {
            words: [name, self.default_address, total, unpacked],
            bytes: [self.kind as u8, self.share.0, self.alignment, 0],
            contents: match self.kind {
                SectionKind::PatternData => pattern::pack(&self.data).into(),
                _ => self.data.as_slice().into(),
            },
        })
    }
}
