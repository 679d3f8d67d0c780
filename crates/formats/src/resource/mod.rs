//! Resource forks, and the resources that describe an application.

mod cfrg;
pub mod rez;
mod size;

use std::collections::HashSet;
use std::ops::Range;

pub use cfrg::{Member, Place, Usage};
pub use size::Partition;

use crate::budget::Budget;
use crate::cursor::{Cursor, put_words, slice};
use crate::{Error, OsType, Result, mac_roman};

/// The most resources in one fork.
pub const MAX_RESOURCES: u32 = 1 << 16;

/// Where the data starts in a fork that is written here, after the room that the system keeps.
const DATA_START: u32 = 256;
/// Where the map gives the offsets of its two lists.
const MAP_LISTS: u32 = 24;
/// Where the map has its own flags.
const MAP_ATTRIBUTES: usize = 22;
const TYPE_SIZE: usize = 8;
const REFERENCE_SIZE: usize = 12;
const NO_NAME: u16 = u16::MAX;

/// A numbered run of bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Resource<'a> {
    /// Its type.
    pub kind: OsType,
    /// Its number among those of its type.
    pub id: i16,
    /// Its name, in Mac Roman. Most have an empty one.
    pub name: &'a [u8],
    /// Its flags.
    pub attributes: u8,
    /// Its contents.
    pub data: &'a [u8],
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Entry {
    kind: OsType,
    id: i16,
    attributes: u8,
    name: Range<usize>,
    data: Range<usize>,
}

/// A file's resources.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ResourceFork {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
}

impl ResourceFork {
    /// Reads a fork, and checks that each resource lies in it. An empty fork has none.
    pub fn read(bytes: Vec<u8>) -> Result<Self> {
        let entries = match bytes.is_empty() {
            true => Vec::new(),
            false => entries(&bytes).map_err(|error| error.within("resource fork"))?,
        };
        Ok(Self { bytes, entries })
    }

    /// Every resource, in the order of the map.
    pub fn iter(&self) -> impl Iterator<Item = Resource<'_>> {
        self.entries.iter().map(|entry| Resource {
            kind: entry.kind,
            id: entry.id,
            name: &self.bytes[entry.name.clone()],
            attributes: entry.attributes,
            data: &self.bytes[entry.data.clone()],
        })
    }

    /// These resources and `more`, each of which replaces any that has its type and number.
    pub fn merged(&self, more: &Self) -> Result<Self> {
        let replaced = HashSet::<_>::from_iter(more.iter().map(|it| (it.kind, it.id)));
        let kept = self
            .iter()
            .filter(|it| !replaced.contains(&(it.kind, it.id)));
        Self::read(Self::write(&Vec::from_iter(kept.chain(more.iter())))?)
    }

    /// The resource with this type and number.
    pub fn get(&self, kind: OsType, id: i16) -> Option<Resource<'_>> {
        self.iter()
            .find(|resource| (resource.kind, resource.id) == (kind, id))
    }

    /// The bytes of a fork that holds `resources`.
    pub fn write(resources: &[Resource]) -> Result<Vec<u8>> {
        let mut sorted = resources.to_vec();
        sorted.sort_by_key(|resource| resource.kind);
        Self::write_in_order(&sorted, 0)
    }

    /// The flags of the map, such as that it is read-only.
    pub fn attributes(&self) -> u16 {
        let map = Cursor::at(&self.bytes, 4, "header").and_then(|mut header| header.u32());
        let flags = |map: u32| Cursor::at(&self.bytes, map + MAP_ATTRIBUTES as u32, "map")?.u16();
        map.and_then(flags).unwrap_or(0)
    }

    /// The bytes of a fork whose map has `attributes`, and lists the types in the order in which
    /// they first appear.
    pub fn write_in_order(resources: &[Resource], attributes: u16) -> Result<Vec<u8>> {
        let mut ranks = std::collections::HashMap::new();
        for (rank, resource) in resources.iter().enumerate() {
            ranks.entry(resource.kind).or_insert(rank);
        }
        let mut sorted = resources.to_vec();
        sorted.sort_by_key(|resource| ranks[&resource.kind]);
        let groups: Vec<_> = sorted.chunk_by(|a, b| a.kind == b.kind).collect();
        let too_large = || Error::new("resource fork", "is too large for its map");
        let short = |value: usize| {
            i16::try_from(value)
                .map(i16::to_be_bytes)
                .map_err(|_| too_large())
        };
        let (mut data, mut references, mut names) = (Vec::new(), Vec::new(), Vec::new());
        let mut types = (groups.len() as u16).wrapping_sub(1).to_be_bytes().to_vec();
        for group in &groups {
            types.extend(group[0].kind.0);
            types.extend(short(group.len() - 1)?);
            types.extend(short(2 + groups.len() * TYPE_SIZE + references.len())?);
            for resource in *group {
                references.extend(resource.id.to_be_bytes());
                if resource.name.is_empty() {
                    references.extend(NO_NAME.to_be_bytes());
                } else {
                    references.extend(short(names.len())?);
                    names.extend(mac_roman::pascal_string(
                        &mac_roman::decode(resource.name),
                        u8::MAX,
                    ));
                }
                let offset = u32::try_from(data.len())
                    .ok()
                    .filter(|offset| offset >> 24 == 0);
                let offset = offset.ok_or_else(too_large)?;
                put_words(
                    &mut references,
                    &[u32::from(resource.attributes) << 24 | offset, 0],
                );
                put_words(&mut data, &[resource.data.len() as u32]);
                data.extend(resource.data);
            }
        }
        let lists = MAP_LISTS as usize + 4;
        let name_list = lists + types.len() + references.len();
        let (data_size, map_size) = (data.len() as u32, (name_list + names.len()) as u32);
        let mut header = Vec::new();
        put_words(
            &mut header,
            &[DATA_START, DATA_START + data_size, data_size, map_size],
        );
        let mut map = header.clone();
        map.resize(MAP_ATTRIBUTES, 0);
        map.extend(attributes.to_be_bytes());
        map.extend([short(lists)?, short(name_list)?].as_flattened());
        header.resize(DATA_START as usize, 0);
        Ok([header, data, map, types, references, names].concat())
    }
}

fn entries(fork: &[u8]) -> Result<Vec<Entry>> {
    let mut header = Cursor::new(fork, "header");
    let (data_start, map_start) = (header.u32()?, header.u32()?);
    let data = slice(fork, data_start, header.u32()?, "data")?;
    let map = slice(fork, map_start, header.u32()?, "map")?;
    let mut lists = Cursor::at(map, MAP_LISTS, "map")?;
    let (type_list, name_list) = (u32::from(lists.u16()?), u32::from(lists.u16()?));
    // Each count is stored less one.
    let mut types = Cursor::at(map, type_list, "type list")?;
    let type_count = types.u16()?.wrapping_add(1);
    let mut budget = Budget::new(MAX_RESOURCES, "resources");
    let mut entries = Vec::new();
    let range = |start: u32, part: &[u8]| start as usize..start as usize + part.len();
    for mut record in types.table(type_count.into(), TYPE_SIZE, "type list")? {
        let kind = OsType(record.array()?);
        let count = u32::from(record.u16()?.wrapping_add(1));
        budget.spend(count, "map")?;
        let mut references = Cursor::at(map, type_list + u32::from(record.u16()?), "references")?;
        for mut reference in references.table(count, REFERENCE_SIZE, "references")? {
            let (id, name, word) = (reference.u16()? as i16, reference.u16()?, reference.u32()?);
            let (attributes, offset) = ((word >> 24) as u8, word & 0xFF_FFFF);
            let entry = || {
                let mut contents = Cursor::at(data, offset, "contents")?;
                let length = contents.u32()?;
                let contents = contents.take(length.into())?;
                let name = match (name, name_list + u32::from(name)) {
                    (NO_NAME, _) => 0..0,
                    (_, at) => {
                        let name = Cursor::at(map, at, "name")?.pascal_string()?;
                        range(map_start + at + 1, name)
                    }
                };
                let data = range(data_start + offset + 4, contents);
                Ok(Entry {
                    kind,
                    id,
                    attributes,
                    name,
                    data,
                })
            };
            entries.push(entry().map_err(|error: Error| error.within(format!("{kind:?} {id}")))?);
        }
    }
    Ok(entries)
}
