//! The elements in the storage of an array, a set or a dictionary.

use std::fmt;

use swift9_abi::layout::OBJECT_HEADER;
use swift9_abi::{Addr, Memory, WORD};

use super::scalar_text;
use crate::Snapshot;
use crate::types::{Instance, Shape, Tail};

/// One element, key or value.
pub struct Element<'a> {
    pub shape: &'a Shape,
    /// From the start of the storage.
    pub offset: u32,
    pub value: &'a [u8],
    /// Its place in the order of iteration.
    index: u32,
    part: Part<'a>,
}

enum Part<'a> {
    Element,
    Key,
    Value(&'a Snapshot, &'a Shape, &'a [u8]),
}

/// Its path from the collection. A value goes by its key, if that can be written as a literal.
impl fmt::Display for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.part {
            Part::Element => write!(f, "[{}]", self.index),
            Part::Key => write!(f, ".keys[{}]", self.index),
            Part::Value(snapshot, shape, key) => match scalar_text(snapshot, shape, key) {
                Some(key) => write!(f, "[{key}]"),
                None => write!(f, ".values[{}]", self.index),
            },
        }
    }
}

/// The values of one type in a row.
struct Column<'a> {
    shape: &'a Shape,
    start: u32,
    storage: &'a [u8],
}

impl<'a> Column<'a> {
    fn new(shape: &'a Shape, start: u32, count: u32, storage: &'a [u8]) -> Option<Self> {
        let end = u64::from(start) + u64::from(count) * u64::from(shape.layout.stride);
        (count == 0 || end <= storage.len() as u64).then_some(Self {
            shape,
            start,
            storage,
        })
    }

    fn element(&self, slot: u32, index: u32, part: Part<'a>) -> Element<'a> {
        let (shape, offset) = (self.shape, self.start + slot * self.shape.layout.stride);
        let value = &self.storage[offset as usize..][..shape.layout.size as usize];
        Element {
            shape,
            offset,
            value,
            index,
            part,
        }
    }
}

/// Shows `visit` each element of the storage at `object`, whose bytes are `storage`.
/// Gives none if its counts do not fit in it.
pub fn elements<'a>(
    snapshot: &'a Snapshot,
    instance: &'a Instance,
    (object, storage): (Addr, &'a [u8]),
    mut visit: impl FnMut(Element<'a>),
) -> Option<()> {
    match &instance.tail {
        Tail::Array(shape) => {
            let count = storage.word(Addr(OBJECT_HEADER));
            let column = Column::new(
                shape,
                shape.layout.offset_after(instance.size),
                count,
                storage,
            )?;
            (0..count).for_each(|index| visit(column.element(index, index, Part::Element)));
        }
        Tail::Table(key, value) => {
            let field = |name| instance.offset_of(name).map(Addr);
            let buckets = 1u32.checked_shl(storage.byte(field("_scale")?).into())?;
            let column = |shape, name| {
                let start = storage.word(field(name)?).checked_sub(object.0)?;
                Column::new(shape, start, buckets, storage)
            };
            let (keys, values) = match value {
                Some(value) => (column(key, "_rawKeys")?, Some(column(value, "_rawValues")?)),
                None => (column(key, "_rawElements")?, None),
            };
            let bitmap = Addr(instance.size).aligned(WORD - 1);
            let is_used =
                |bucket: &u32| storage.word(bitmap.word(bucket / 32)) >> (bucket % 32) & 1 != 0;
            for (index, bucket) in (0..).zip((0..buckets).filter(is_used)) {
                let Some(values) = &values else {
                    visit(keys.element(bucket, index, Part::Element));
                    continue;
                };
                let key = keys.element(bucket, index, Part::Key);
                let part = Part::Value(snapshot, key.shape, key.value);
                visit(key);
                visit(values.element(bucket, index, part));
            }
        }
        Tail::Unknown | Tail::Text | Tail::Frames => {}
    }
    Some(())
}
