//! Lays out enums as the compiler does, and reads their cases.

use std::borrow::Cow;
use std::rc::Rc;

use swift9_abi::Addr;
use swift9_abi::enum_tags::{MultiPayload, SinglePayload};
use swift9_abi::layout::{Layout, MAX_EXTRA_INHABITANTS};
use swift9_abi::types::TypeRef;

use super::Unknown;
use super::shape::{Encoding, Form, Inhabitants, Shape, number};

/// A case. Those with a payload come first.
#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub payload: Option<Rc<Shape>>,
    /// The type of its payload, if that is known, and whether the payload is a box that holds one.
    pub carries: Option<(TypeRef, bool)>,
    /// See [`Member::hidden`](super::Member::hidden).
    pub hidden: bool,
}

/// How an enum records its case.
#[derive(Clone)]
pub enum Tags {
    /// It is the case's number, in as many bytes as there are.
    Number,
    Single(SinglePayload),
    Multi(MultiPayload),
    Spare(Rc<SpareTags>),
}

/// A tag whose low bits are in bits that no payload uses, and the rest after the payloads.
pub struct SpareTags {
    /// For each byte of the payloads, the bits that none of them uses.
    common: Vec<u8>,
    common_bits: u32,
    /// The highest of those, which the tag takes.
    taken: Vec<u8>,
    taken_bits: u32,
    /// The bytes after the payloads.
    extra_size: u32,
    payload_cases: u32,
    tags: u32,
}

/// The bits of `value` under `mask`, packed together; of more than 32, the lowest.
fn gather(value: &[u8], mask: impl IntoIterator<Item = u8>) -> u32 {
    let bytes = value.iter().zip(mask).filter(|&(_, mask)| mask != 0);
    bytes.fold(0, |sum, (byte, mask)| {
        let bits = (0..8).rev().filter(|bit| mask >> bit & 1 != 0);
        bits.fold(sum, |sum, bit| sum << 1 | u32::from(byte >> bit & 1))
    })
}

fn bits_for(values: u32) -> u32 {
    u64::from(values).next_power_of_two().ilog2()
}

impl SpareTags {
    fn new(common: Vec<u8>, payload_cases: u32, empty_cases: u32) -> Self {
        let common_bits = common.iter().map(|byte| byte.count_ones()).sum::<u32>();
        let value_bits = 8 * common.len() as u32 - common_bits;
        let tags = payload_cases + empty_cases.div_ceil(1 << value_bits.min(31));
        let taken_bits = bits_for(tags).min(common_bits);
        let mut left = taken_bits;
        let take = |&byte: &u8| {
            let bits = (0..8)
                .rev()
                .map(|bit| byte & 1 << bit)
                .filter(|&bit| bit != 0);
            let taken: u8 = bits.take(left as usize).sum();
            left -= taken.count_ones();
            taken
        };
        Self {
            taken: common.iter().map(take).collect(),
            extra_size: (bits_for(tags) - taken_bits).div_ceil(8),
            common,
            common_bits,
            taken_bits,
            payload_cases,
            tags,
        }
    }

    fn extra(&self, value: &[u8]) -> u32 {
        let range = self.common.len()..self.common.len() + self.extra_size as usize;
        number(value.get(range).unwrap_or_default()) as u32
    }

    fn case(&self, value: &[u8]) -> u32 {
        let low = gather(value, self.taken.iter().copied());
        let tag = low | self.extra(value).unbounded_shl(self.taken_bits);
        let Some(page) = tag.checked_sub(self.payload_cases) else {
            return tag;
        };
        let value_bits = 8 * self.common.len() as u32 - self.common_bits;
        let index = gather(value, self.common.iter().map(|byte| !byte));
        (page.unbounded_shl(value_bits) | index).wrapping_add(self.payload_cases)
    }

    /// All the bits that may be a tag's, or the lowest 32 of them.
    fn all_bits(&self) -> u32 {
        u32::MAX.unbounded_shr(32u32.saturating_sub(self.common_bits + 8 * self.extra_size))
    }

    fn extra_inhabitants(&self) -> u32 {
        (self.all_bits().saturating_sub(self.tags - 1)).min(MAX_EXTRA_INHABITANTS)
    }

    /// They count down from all ones, in a number whose low bits are the tag's own.
    pub(super) fn inhabitant(&self, value: &[u8]) -> u32 {
        let mut bits = gather(value, self.common.iter().copied())
            | self.extra(value).unbounded_shl(self.common_bits);
        let unused = self.common_bits - self.taken_bits;
        if (1..32).contains(&unused) {
            bits = bits >> unused | bits << (self.common_bits.min(32) - unused);
        }
        let index = !bits & self.all_bits();
        if index < self.extra_inhabitants() {
            index + 1
        } else {
            0
        }
    }
}

impl Shape {
    /// `spare_from` has the payloads whose spare bits the compiler may have used, if any.
    pub(super) fn enumeration(cases: Vec<Case>, spare_from: &[Rc<Shape>]) -> Result<Self, Unknown> {
        let payloads: Vec<_> = cases
            .iter()
            .filter_map(|case| case.payload.clone())
            .collect();
        let empty_cases = (cases.len() - payloads.len()) as u32;
        let (mut shape, tags) = match (&payloads[..], empty_cases) {
            ([], 0 | 1) => (Self::new(Layout::EMPTY, Form::Plain)?, Tags::Number),
            ([], _) => {
                let size = bits_for(empty_cases).div_ceil(8).next_power_of_two();
                (Self::counter(size, empty_cases)?, Tags::Number)
            }
            ([payload], _) => Self::single_payload(payload, empty_cases)?,
            _ => Self::multi_payload(&payloads, empty_cases, spare_from)?,
        };
        if !matches!(shape.form, Form::Opaque(_)) {
            shape.form = Form::Enum(cases, tags);
            shape.refers = payloads.iter().any(|payload| payload.refers);
        }
        shape.address_only = payloads.iter().any(|payload| payload.address_only);
        Ok(shape)
    }

    fn single_payload(payload: &Self, empty_cases: u32) -> Result<(Self, Tags), Unknown> {
        let tags = SinglePayload::new(payload.layout, empty_cases);
        let layout = payload.layout.single_payload(empty_cases);
        let used = empty_cases.min(payload.layout.extra_inhabitants);
        let mut shape = match used > 0 && payload.inhabitants.are_unknown() {
            true => Self::opaque(layout, "an enum's payload has no reflection record".into())?,
            false => Self::new(layout, Form::Plain)?,
        };
        shape.inhabitants = payload.inhabitants.clone();
        shape.inhabitants.used = shape.inhabitants.used.saturating_add(used);
        if empty_cases == 0 {
            shape.spare.clone_from(&payload.spare);
        }
        let per_tag = 1 << (8 * payload.layout.size).min(31);
        shape.spare_above(tags.tag_bytes(), 1 + (empty_cases - used).div_ceil(per_tag));
        Ok((shape, Tags::Single(tags)))
    }

    fn multi_payload(
        payloads: &[Rc<Self>],
        empty_cases: u32,
        spare_from: &[Rc<Self>],
    ) -> Result<(Self, Tags), Unknown> {
        let (layout, after) = Layout::multi_payload(payloads.iter().map(|p| p.layout), empty_cases);
        let usable = !spare_from.is_empty() && !spare_from.iter().any(|each| each.address_only);
        let mut common = vec![if usable { 0xFF } else { 0 }; after.payload_size() as usize];
        for payload in spare_from {
            (common.iter_mut().zip(&payload.spare)).for_each(|(all, own)| *all &= own);
        }
        let tags = Rc::new(SpareTags::new(common, payloads.len() as u32, empty_cases));
        if tags.common_bits == 0 {
            let mut shape = Self::new(layout, Form::Plain)?;
            shape.inhabitants = Inhabitants::new(Encoding::Tag(after));
            shape.spare_above(after.tag_bytes(), tags.tags);
            return Ok((shape, Tags::Multi(after)));
        }
        let size = after.payload_size() + tags.extra_size;
        let layout = Layout::new(size, layout.flags, tags.extra_inhabitants());
        let mut shape = Self::new(layout, Form::Plain)?;
        shape.inhabitants = Inhabitants::new(Encoding::SpareBits(tags.clone()));
        for (spare, (common, taken)) in shape
            .spare
            .iter_mut()
            .zip(tags.common.iter().zip(&tags.taken))
        {
            *spare = common & !taken;
        }
        shape.spare_above(
            tags.extra_size,
            1 << (bits_for(tags.tags) - tags.taken_bits),
        );
        Ok((shape, Tags::Spare(tags)))
    }
}

impl Tags {
    /// The case of `value` and the bytes of its payload, or none if it is no case.
    pub fn project<'c, 'v>(
        &self,
        cases: &'c [Case],
        value: &'v [u8],
    ) -> Option<(&'c Case, Cow<'v, [u8]>)> {
        let index = match self {
            Self::Number => number(value) as u32,
            Self::Single(tags) => {
                let payload = cases.first()?.payload.as_ref()?;
                tags.case(value, Addr::NULL, || payload.inhabitant(value))
            }
            Self::Multi(tags) => tags.case(value, Addr::NULL),
            Self::Spare(tags) => tags.case(value),
        };
        let case = cases.get(index as usize)?;
        let size = case
            .payload
            .as_ref()
            .map_or(0, |payload| payload.layout.size);
        let payload = value.get(..size as usize)?;
        Some(match self {
            Self::Spare(tags) => {
                let untagged = payload
                    .iter()
                    .zip(&tags.taken)
                    .map(|(byte, tag)| byte & !tag);
                (case, untagged.collect())
            }
            _ => (case, payload.into()),
        })
    }
}
