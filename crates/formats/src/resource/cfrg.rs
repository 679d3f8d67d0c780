//! The `cfrg` resource, which lists the code fragments of a file.

use super::ResourceFork;
use crate::cursor::{Cursor, put_words};
use crate::pef::Versions;
use crate::{OsType, Result, mac_roman};

const VERSION: u16 = 1;
/// The size of a member's fields before its name.
const FIXED_SIZE: u16 = 42;
const IN_DATA_FORK: u8 = 1;
const IN_RESOURCE: u8 = 2;
const MAX_NAME: u8 = 63;

/// One code fragment of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Member {
    /// The name by which it is imported.
    pub name: String,
    /// `pwpc` or `m68k`.
    pub architecture: OsType,
    /// What it is for.
    pub usage: Usage,
    /// Which clients it serves. There is no `old_implementation` here.
    pub versions: Versions,
    /// Where its container is.
    pub place: Place,
}

/// What a fragment is for. Values without a name are kept as read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Usage(pub u8);

impl Usage {
    /// A shared library.
    pub const LIBRARY: Self = Self(0);
    /// An application or tool.
    pub const APPLICATION: Self = Self(1);
}

/// Where a fragment's container is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Part of the data fork.
    DataFork {
        /// Where it starts.
        offset: u32,
        /// How long it is, or 0 for the rest of the fork.
        length: u32,
    },
    /// The resource with this type and number.
    Resource(OsType, i16),
    /// Outside the file, as in ROM.
    Elsewhere,
}

impl Member {
    /// The type of the resource, whose number is 0.
    pub const RESOURCE: OsType = OsType(*b"cfrg");
    /// The architecture that can be run.
    pub const POWERPC: OsType = OsType(*b"pwpc");

    /// Reads the contents of a `cfrg` resource.
    pub fn read_all(bytes: &[u8]) -> Result<Vec<Self>> {
        let members = Self::read_with_stacks(bytes)?;
        Ok(members.into_iter().map(|(member, _)| member).collect())
    }

    /// The same, each with the size of stack that it asks for.
    pub(crate) fn read_with_stacks(bytes: &[u8]) -> Result<Vec<(Self, u32)>> {
        let mut cursor = Cursor::new(bytes, "'cfrg' resource");
        cursor.take(10)?;
        let version = cursor.u16()?;
        if version != VERSION {
            return Err(cursor.error(format!("unknown version {version}")));
        }
        cursor.take(18)?;
        (0..cursor.u16()?)
            .map(|_| Self::read(&mut cursor))
            .collect()
    }

    fn read(cursor: &mut Cursor) -> Result<(Self, u32)> {
        let architecture = OsType(cursor.array()?);
        cursor.u32()?;
        let (current, old_definition) = (cursor.u32()?, cursor.u32()?);
        let stack = cursor.u32()?;
        // The folder of libraries.
        cursor.take(2)?;
        let [usage, place] = cursor.array()?;
        let (offset, length) = (cursor.u32()?, cursor.u32()?);
        cursor.take(8)?;
        let size = cursor.u16()?;
        let name = cursor.pascal_string()?;
        // Extensions and padding follow. The last member may lack its padding.
        let extra = usize::from(size).saturating_sub(usize::from(FIXED_SIZE) + 1 + name.len());
        cursor.take(extra.min(cursor.rest().len()) as u64)?;
        let member = Self {
            name: mac_roman::decode(name),
            architecture,
            usage: Usage(usage),
            versions: Versions {
                old_definition,
                old_implementation: 0,
                current,
            },
            place: match place {
                IN_DATA_FORK => Place::DataFork { offset, length },
                IN_RESOURCE => Place::Resource(OsType(offset.to_be_bytes()), length as i16),
                _ => Place::Elsewhere,
            },
        };
        Ok((member, stack))
    }

    /// The contents of a `cfrg` resource that lists `members`.
    pub fn write_all(members: &[Self]) -> Vec<u8> {
        Self::write_with_stack(members, 0)
    }

    /// The same, where an application asks for a stack of this size.
    pub(crate) fn write_with_stack(members: &[Self], stack: u32) -> Vec<u8> {
        let mut out = Vec::new();
        put_words(
            &mut out,
            &[0, 0, VERSION.into(), 0, 0, 0, 0, members.len() as u32],
        );
        for member in members {
            let (place, offset, length) = match member.place {
                Place::DataFork { offset, length } => (IN_DATA_FORK, offset, length),
                Place::Resource(kind, id) => (IN_RESOURCE, u32::from_be_bytes(kind.0), id as u32),
                Place::Elsewhere => (0, 0, 0),
            };
            let name = mac_roman::pascal_string(&member.name, MAX_NAME);
            let size = (FIXED_SIZE + name.len() as u16).next_multiple_of(4);
            let end = out.len() + usize::from(size);
            out.extend(member.architecture.0);
            put_words(
                &mut out,
                &[
                    0,
                    member.versions.current,
                    member.versions.old_definition,
                    if member.usage == Usage::APPLICATION {
                        stack
                    } else {
                        0
                    },
                ],
            );
            out.extend([0, 0, member.usage.0, place]);
            put_words(&mut out, &[offset, length, 0, 0]);
            out.extend(size.to_be_bytes());
            out.extend(name);
            out.resize(end, 0);
        }
        out
    }
}

impl ResourceFork {
    /// The fragments that the `cfrg` resource lists, if there is one.
    pub fn members(&self) -> Result<Vec<Member>> {
        let resource = self.get(Member::RESOURCE, 0);
        resource.map_or(Ok(Vec::new()), |resource| Member::read_all(resource.data))
    }
}
