//! AppleSingle and AppleDouble, which differ in their magic number.

use super::{MacFile, check_fork_sizes};
use crate::cursor::{Cursor, slice};
use crate::{OsType, Result, mac_roman};

/// How an AppleSingle file starts.
pub const SINGLE_MAGIC: [u8; 4] = [0, 5, 0x16, 0];
/// How an AppleDouble file starts.
pub const DOUBLE_MAGIC: [u8; 4] = [0, 5, 0x16, 7];

const VERSIONS: [u32; 2] = [0x1_0000, 0x2_0000];
const ENTRY_SIZE: usize = 12;
const DATA_FORK: u32 = 1;
pub(super) const RESOURCE_FORK: u32 = 2;
const REAL_NAME: u32 = 3;
pub(super) const DATES: u32 = 8;
pub(super) const FINDER_INFO: u32 = 9;
const MAX_NAME: usize = 255;

/// The entries that are understood. One that is absent is empty.
#[derive(Default)]
pub(super) struct Parts<'a> {
    pub data: &'a [u8],
    pub resources: &'a [u8],
    pub name: &'a [u8],
    pub dates: &'a [u8],
    pub info: &'a [u8],
}

impl<'a> Parts<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        let mut header = Cursor::new(bytes, "header");
        if ![SINGLE_MAGIC, DOUBLE_MAGIC].contains(&header.array()?) {
            return Err(header.error("has the wrong magic number"));
        }
        let version = header.u32()?;
        if !VERSIONS.contains(&version) {
            return Err(header.error(format!("unknown version {version:#x}")));
        }
        header.take(16)?;
        let count = header.u16()?;
        let mut parts = Self::default();
        for mut entry in header.table(count.into(), ENTRY_SIZE, "entries")? {
            let (part, subject) = match entry.u32()? {
                DATA_FORK => (&mut parts.data, "data fork"),
                RESOURCE_FORK => (&mut parts.resources, "resource fork"),
                REAL_NAME => (&mut parts.name, "name"),
                FINDER_INFO => (&mut parts.info, "Finder information"),
                DATES => (&mut parts.dates, "dates"),
                _ => continue,
            };
            *part = slice(bytes, entry.u32()?, entry.u32()?, subject)?;
        }
        check_fork_sizes(parts.data.len() as u64, parts.resources.len() as u64)?;
        Ok(parts)
    }
}

/// Reads either form, of version 1 or 2.
pub fn read(bytes: &[u8]) -> Result<MacFile> {
    let Parts {
        data,
        resources,
        name,
        info,
        ..
    } = Parts::read(bytes)?;
    let code = |index: usize| OsType(info.as_chunks().0.get(index).copied().unwrap_or_default());
    Ok(MacFile {
        name: (!name.is_empty()).then(|| mac_roman::decode(&name[..name.len().min(MAX_NAME)])),
        file_type: code(0),
        creator: code(1),
        data: data.to_vec(),
        resources: resources.to_vec(),
    })
}
