//! A unit's entries as a tree, in which each has the attributes of those that it completes.

use gimli::{AttributeValue, DwAt, DwTag, UnitRef};

use super::{Bytes, LOWEST_ADDRESS, MAX_DEPTH};
use crate::{Error, Place, Span};

/// An inlined call completes a function, which completes a declaration.
const MAX_ORIGINS: usize = 4;

/// An entry's place in its unit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id(usize);

pub struct Entries<'u, 'a> {
    pub unit: UnitRef<'u, Bytes<'a>>,
    /// In order of offset, each with its children.
    all: Vec<(gimli::DebuggingInformationEntry<Bytes<'a>>, Vec<Id>)>,
}

#[derive(Clone, Copy)]
pub struct Entry<'e, 'a> {
    entries: &'e Entries<'e, 'a>,
    pub id: Id,
}

impl<'u, 'a> Entries<'u, 'a> {
    pub fn read(unit: UnitRef<'u, Bytes<'a>>) -> Result<Self, Error> {
        let (mut all, mut parents) = (Vec::<(_, Vec<Id>)>::new(), Vec::<usize>::new());
        let mut cursor = unit.entries();
        while let Some(entry) = cursor.next_dfs()? {
            parents.truncate(entry.depth().max(0) as usize);
            if parents.len() > MAX_DEPTH {
                return Err(Error::TooDeep);
            }
            let index = all.len();
            if let Some(&parent) = parents.last() {
                all[parent].1.push(Id(index));
            }
            parents.push(index);
            all.push((entry.clone(), Vec::new()));
        }
        Ok(Self { unit, all })
    }

    pub fn root(&self) -> Option<Entry<'_, 'a>> {
        (!self.all.is_empty()).then(|| self.get(Id(0)))
    }

    pub fn get(&self, id: Id) -> Entry<'_, 'a> {
        Entry { entries: self, id }
    }
}

impl<'e, 'a> Entry<'e, 'a> {
    fn raw(self) -> &'e gimli::DebuggingInformationEntry<Bytes<'a>> {
        &self.entries.all[self.id.0].0
    }

    pub fn unit(self) -> UnitRef<'e, Bytes<'a>> {
        self.entries.unit
    }

    pub fn tag(self) -> DwTag {
        self.raw().tag()
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let children = self.entries.all[self.id.0].1.iter();
        children.map(|&id| self.entries.get(id))
    }

    pub fn children_tagged(self, tag: DwTag) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag)
    }

    /// An attribute that is not inherited.
    pub fn own(self, name: DwAt) -> Option<AttributeValue<Bytes<'a>>> {
        self.raw().attr_value(name)
    }

    fn attribute(self, name: DwAt) -> Option<AttributeValue<Bytes<'a>>> {
        let origin = |entry: &Self| {
            let reference = (entry.own(gimli::DW_AT_abstract_origin))
                .or_else(|| entry.own(gimli::DW_AT_specification));
            self.follow(reference?)
        };
        (std::iter::successors(Some(self), origin).take(MAX_ORIGINS)).find_map(|it| it.own(name))
    }

    fn follow(self, reference: AttributeValue<Bytes<'a>>) -> Option<Self> {
        let offset = match reference {
            AttributeValue::UnitRef(offset) => offset,
            AttributeValue::DebugInfoRef(offset) => offset.to_unit_offset(&self.unit().header)?,
            _ => return None,
        };
        let found = (self.entries.all).binary_search_by_key(&offset, |(entry, _)| entry.offset());
        Some(self.entries.get(Id(found.ok()?)))
    }

    /// The entry that an attribute refers to.
    pub fn target(self, name: DwAt) -> Option<Self> {
        self.follow(self.attribute(name)?)
    }

    pub fn text(self, name: DwAt) -> Option<String> {
        let text = self.unit().attr_string(self.attribute(name)?).ok()?;
        Some(text.to_string_lossy().into())
    }

    /// The name of its symbol, which our linker has made readable.
    pub fn whole_name(self) -> Option<String> {
        (self.text(gimli::DW_AT_linkage_name)).or_else(|| self.text(gimli::DW_AT_MIPS_linkage_name))
    }

    pub fn number(self, name: DwAt) -> Option<u64> {
        match self.attribute(name)? {
            AttributeValue::FileIndex(index) => Some(index),
            AttributeValue::Sdata(number) => Some(number.cast_unsigned()),
            other => other.udata_value(),
        }
    }

    pub fn place(self, file: DwAt, line: DwAt) -> Option<Place> {
        Some(super::place(self.number(file)?, self.number(line)?))
    }

    /// Its code, unless that was stripped.
    pub fn spans(self) -> Result<Vec<Span>, Error> {
        let (mut spans, mut ranges) = (Vec::new(), self.unit().die_ranges(self.raw())?);
        while let Some(range) = ranges.next()? {
            spans.push(range.begin as u32..range.end as u32);
        }
        spans.retain(|span| span.start >= LOWEST_ADDRESS && !span.is_empty());
        Ok(spans)
    }
}
