//! The file `._NAME`, which holds all of a Mac file but its data fork.

use super::apple_single::{DATES, DOUBLE_MAGIC, FINDER_INFO, Parts, RESOURCE_FORK};
use super::{Wrapper, check_fork_sizes};
use crate::Result;
use crate::cursor::put_words;

const VERSION: u32 = 0x2_0000;
/// What macOS writes where version 1 named the file system.
const FILLER: &[u8; 16] = b"Mac OS X        ";
const HEADER_SIZE: usize = 26;
const ENTRY_SIZE: usize = 12;
const SECONDS_FROM_1904_TO_2000: u32 = 3_029_529_600;
const UNKNOWN_DATE: u32 = 0x8000_0000;

/// The contents of an AppleDouble file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AppleDouble {
    /// The type, creator, flags and the rest that the Finder keeps.
    pub finder_info: [u8; 32],
    /// When the file was made, in seconds since 1904.
    pub created: Option<u32>,
    /// The resource fork.
    pub resources: Vec<u8>,
    /// The extended attributes that macOS puts after the Finder's information.
    attributes: Vec<u8>,
}

impl AppleDouble {
    /// Reads version 1 or 2.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let parts = Parts::read(bytes).map_err(|error| error.within(Wrapper::AppleDouble))?;
        let (info, attributes) = parts.info.split_at(parts.info.len().min(32));
        let mut finder_info = [0; 32];
        finder_info[..info.len()].copy_from_slice(info);
        let created = parts.dates.first_chunk().copied().map(u32::from_be_bytes);
        let created = created.filter(|&date| date != UNKNOWN_DATE);
        Ok(Self {
            finder_info,
            created: created.map(|date| date.wrapping_add(SECONDS_FROM_1904_TO_2000)),
            resources: parts.resources.to_vec(),
            attributes: attributes.to_vec(),
        })
    }

    /// Writes version 2. Without a date it has just the two entries that macOS expects.
    pub fn write(&self) -> Result<Vec<u8>> {
        check_fork_sizes(self.attributes.len() as u64, self.resources.len() as u64)?;
        let mut dates = Vec::new();
        // Extended attributes hold offsets in the file, which a third entry would put out.
        if let Some(created) = self.created.filter(|_| self.attributes.is_empty()) {
            let created = created.wrapping_sub(SECONDS_FROM_1904_TO_2000);
            put_words(
                &mut dates,
                &[created, UNKNOWN_DATE, UNKNOWN_DATE, UNKNOWN_DATE],
            );
        }
        let info = [&self.finder_info[..], &self.attributes].concat();
        let mut entries = vec![
            (FINDER_INFO, &info),
            (DATES, &dates),
            (RESOURCE_FORK, &self.resources),
        ];
        entries.retain(|(id, bytes)| *id != DATES || !bytes.is_empty());
        let mut out = DOUBLE_MAGIC.to_vec();
        put_words(&mut out, &[VERSION]);
        out.extend(FILLER);
        out.extend((entries.len() as u16).to_be_bytes());
        let mut offset = HEADER_SIZE + ENTRY_SIZE * entries.len();
        for (id, bytes) in &entries {
            put_words(&mut out, &[*id, offset as u32, bytes.len() as u32]);
            offset += bytes.len();
        }
        out.extend(entries.into_iter().flat_map(|(_, bytes)| bytes));
        Ok(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layout_is_that_of_macos_and_a_date_survives() {
        let mut file = AppleDouble {
            resources: b"fork".into(),
            ..AppleDouble::default()
        };
        file.finder_info[..8].copy_from_slice(b"TEXTttxt");
        let bytes = file.write().unwrap();
        let entries = [9u32, 50, 32, 2, 82, 4].map(u32::to_be_bytes);
        assert_eq!(bytes[24..50], [&[0, 2], entries.as_flattened()].concat());
        assert_eq!(
            (&bytes[50..58], &bytes[82..]),
            (&b"TEXTttxt"[..], &b"fork"[..])
        );
        file.created = Some(2_500_000_000);
        assert_eq!(AppleDouble::read(&file.write().unwrap()).unwrap(), file);
    }
}
