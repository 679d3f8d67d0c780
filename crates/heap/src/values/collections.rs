//! The elements of arrays, sets and dictionaries.

use std::rc::Rc;

use swift9_abi::layout::OBJECT_HEADER;
use swift9_abi::{Addr, Memory, WORD};

use super::{Value, ValueType, Values};
use crate::graph::{TAG_BITS, elements};
use crate::types::Unknown;

/// An array's storage has a count and a capacity after its header.
const ARRAY_HEADER: u32 = OBJECT_HEADER + 2 * WORD;
const OVERRUN: &str = "more elements than fit in its storage";

/// A collection's elements in the order of iteration, each read when it is asked for.
#[derive(Clone)]
pub struct Elements {
    key: Option<ValueType>,
    element: ValueType,
    first_index: u32,
    count: u32,
    places: Places,
}

#[derive(Clone)]
enum Places {
    /// One after another, from here.
    Row(Addr),
    /// Each key, and then its value if it has one.
    Listed(Rc<[Addr]>),
}

impl Elements {
    /// How many there are.
    pub fn count(&self) -> u32 {
        self.count
    }

    /// The index of the first, which is 0 unless they are a slice's.
    pub fn first_index(&self) -> u32 {
        self.first_index
    }

    /// Whether each has a key.
    pub fn is_dictionary(&self) -> bool {
        self.key.is_some()
    }
}

impl Values<'_> {
    /// The element at `index`, after its key if it is a dictionary's.
    pub fn element(&self, all: &Elements, index: u32) -> Option<(Option<Value>, Value)> {
        (index < all.count).then_some(())?;
        let (element, at) = (&all.element, index as usize);
        Some(match (&all.places, &all.key) {
            (Places::Row(start), _) => {
                let offset = index.wrapping_mul(element.shape.layout.stride);
                (None, self.read(element, *start + offset))
            }
            (Places::Listed(places), None) => (None, self.read(element, *places.get(at)?)),
            (Places::Listed(places), Some(key)) => (
                Some(self.read(key, *places.get(2 * at)?)),
                self.read(element, *places.get(2 * at + 1)?),
            ),
        })
    }

    pub(super) fn elements(
        &self,
        value: &Value,
        key: Option<ValueType>,
        element: ValueType,
    ) -> Result<Elements, Unknown> {
        let word = |index| value.bytes.word(Addr::NULL.word(index));
        let object = Addr(word(0)).untagged(TAG_BITS);
        let (storage, layout) = (self.extent(object)?, element.shape.layout);
        let instance = self.heap.layouts.borrow_mut().instance(object);
        let instance =
            instance.ok_or_else(|| format!("{object:?} is not a collection's storage"))?;
        let (mut first_index, mut count) = (0, storage.word(Addr(OBJECT_HEADER)));
        let places = match self.standard(&value.ty).unwrap_or_default().0.as_str() {
            "Set" | "Dictionary" => {
                let mut places = Vec::new();
                let note = |it: crate::graph::Element| places.push(object + it.offset);
                elements(self.heap.snapshot, &instance, (object, storage), note).ok_or(OVERRUN)?;
                count = places.len() as u32 / if key.is_some() { 2 } else { 1 };
                Places::Listed(places.into())
            }
            // A slice has its owner, the address of index 0, its start, and its end above a flag.
            "ArraySlice" => {
                (first_index, count) = (word(2), (word(3) >> 1).wrapping_sub(word(2)));
                Places::Row(Addr(word(1)) + word(2).wrapping_mul(layout.stride))
            }
            _ => Places::Row(object + layout.offset_after(ARRAY_HEADER)),
        };
        if let Places::Row(start) = places {
            let size = u64::from(count) * u64::from(layout.stride);
            if count > 0 && u64::from(start.0.wrapping_sub(object.0)) + size > storage.len() as u64
            {
                return Err(OVERRUN.into());
            }
        }
        Ok(Elements {
            key,
            element,
            first_index,
            count,
            places,
        })
    }
}
