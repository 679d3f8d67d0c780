//! How the values of a type are laid out, and where their references are.

use std::rc::Rc;

use swift9_abi::layout::{Aggregate, Layout, VALUE_BUFFER, flags};
use swift9_abi::records::Container;
use swift9_abi::types::{Builtin, Ownership, TypeRef};
use swift9_abi::{Addr, Memory, WORD};

use super::Unknown;
use super::enums::{Case, SpareTags, Tags};
use crate::Strength;

/// The largest value that is laid out.
const MAX_SIZE: u32 = 1 << 20;
/// The bits of its last byte that a pointer to an object, a type or a table does not use.
const POINTER_SPARE_BITS: u8 = 3;

/// The layout of a type.
#[derive(Clone)]
pub struct Shape {
    pub layout: Layout,
    pub form: Form,
    pub style: Style,
    /// For each byte, the bits that no value uses. An enum may keep its tag in them.
    pub(super) spare: Vec<u8>,
    pub(super) inhabitants: Inhabitants,
    /// Whether the compiler handles it only in memory, and so leaves its spare bits alone.
    pub(super) address_only: bool,
    /// Whether a value can hold a pointer.
    pub refers: bool,
}

#[derive(Clone)]
pub enum Form {
    /// Bytes that point nowhere.
    Plain,
    /// A pointer at this offset, among words that point to no object.
    Link(u32, Link),
    /// An existential's buffer and the type of what it holds.
    Buffer,
    /// A struct or a tuple.
    Record(Vec<Member>),
    Enum(Vec<Case>, Tags),
    /// Only the size is known.
    Opaque(Unknown),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Link {
    pub strength: Strength,
    /// Whether the target is a box. Its own metadata does not tell it from a closure's context.
    pub to_box: bool,
}

impl Link {
    pub fn of(strength: Strength) -> Self {
        let to_box = false;
        Self { strength, to_box }
    }
}

/// How the standard library's simplest types are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Structure,
    Signed,
    Unsigned,
    Float,
    Bool,
    String,
}

/// A stored property or an element of a tuple.
#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub ty: TypeRef,
    pub offset: u32,
    pub shape: Rc<Shape>,
    /// Whether it is the standard library's own affair, and so is left out of paths.
    pub hidden: bool,
}

impl Member {
    /// A member whose offset is not known yet.
    pub fn unplaced(name: String, ty: TypeRef, shape: Rc<Shape>, hidden: bool) -> Self {
        Self {
            name,
            ty,
            offset: 0,
            shape,
            hidden,
        }
    }

    /// Its part of `whole`, or nothing if that is too short.
    pub fn bytes<'v>(&self, whole: &'v [u8]) -> &'v [u8] {
        let start = self.offset as usize;
        (whole.get(start..start + self.shape.layout.size as usize)).unwrap_or_default()
    }
}

/// Where a type has the bit patterns that are no value.
#[derive(Clone)]
pub(super) struct Inhabitants {
    offset: u32,
    /// How many of them the enums inside the type have used.
    pub used: u32,
    encoding: Encoding,
}

#[derive(Clone)]
pub(super) enum Encoding {
    /// Numbers of this size, from `first` up.
    Numbers {
        size: u32,
        first: u32,
    },
    Tag(swift9_abi::enum_tags::MultiPayload),
    SpareBits(Rc<SpareTags>),
    Unknown,
}

impl Inhabitants {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            offset: 0,
            used: 0,
            encoding,
        }
    }

    fn low_pointers(offset: u32) -> Self {
        Self {
            offset,
            ..Self::new(Encoding::Numbers {
                size: WORD,
                first: 0,
            })
        }
    }

    pub fn are_unknown(&self) -> bool {
        matches!(self.encoding, Encoding::Unknown)
    }
}

/// The big-endian number in the last eight of `bytes`.
pub fn number(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

impl Shape {
    pub(super) fn new(layout: Layout, form: Form) -> Result<Self, Unknown> {
        if layout.size > MAX_SIZE {
            return Err("a value in it is larger than the limit of 1 MB".into());
        }
        Ok(Self {
            // The stride is derived afresh, because a corrupt one could be 0.
            layout: Layout::new(layout.size, layout.flags, layout.extra_inhabitants),
            style: Style::Structure,
            spare: vec![0; layout.size as usize],
            inhabitants: Inhabitants::low_pointers(0),
            address_only: false,
            refers: layout.size >= WORD
                && match &form {
                    Form::Plain => false,
                    Form::Record(members) => members.iter().any(|each| each.shape.refers),
                    Form::Enum(cases, _) => (cases.iter())
                        .any(|case| case.payload.as_ref().is_some_and(|shape| shape.refers)),
                    _ => true,
                },
            form,
        })
    }

    pub(super) fn opaque(layout: Layout, why: Unknown) -> Result<Self, Unknown> {
        Ok(Self {
            inhabitants: Inhabitants::new(Encoding::Unknown),
            ..Self::new(layout, Form::Opaque(why))?
        })
    }

    /// Whether its values hold no counted reference.
    pub fn is_trivial(&self) -> bool {
        !self.layout.has(flags::NON_TRIVIAL)
    }

    /// Words that are all aligned pointers.
    fn pointers(layout: Layout, form: Form) -> Result<Self, Unknown> {
        let mut shape = Self::new(layout, form)?;
        for word in shape.spare.as_chunks_mut::<4>().0 {
            word[3] = POINTER_SPARE_BITS;
        }
        Ok(shape)
    }

    /// A strong reference, and so many witness tables.
    pub(super) fn reference(tables: u32, to_box: bool) -> Result<Self, Unknown> {
        let strength = Strength::Strong;
        let form = Form::Link(0, Link { strength, to_box });
        Self::pointers(Container::Class.layout(tables), form)
    }

    pub(super) fn existential(container: Container, tables: u32) -> Result<Self, Unknown> {
        match container {
            Container::Class => Self::reference(tables, false),
            Container::Error => Self::reference(0, false),
            Container::Metatype => Self::pointers(container.layout(tables), Form::Plain),
            Container::Opaque => Ok(Self {
                inhabitants: Inhabitants::low_pointers(VALUE_BUFFER),
                address_only: true,
                ..Self::new(container.layout(tables), Form::Buffer)?
            }),
        }
    }

    /// A pointer to code, and unless it is `thin`, a reference to its context.
    pub(super) fn function(thin: bool) -> Result<Self, Unknown> {
        match thin {
            true => Self::new(Layout::pointers(1), Form::Plain),
            false => Self::new(
                Layout::references(2),
                Form::Link(WORD, Link::of(Strength::Strong)),
            ),
        }
    }

    /// A property of the same size as `strong` that does not keep its object alive.
    pub(super) fn not_owning(strong: &Self, ownership: Ownership) -> Result<Self, Unknown> {
        let Layout {
            size,
            extra_inhabitants,
            ..
        } = strong.layout;
        let (strength, flags, inhabitants) = match ownership {
            Ownership::Weak => (
                Strength::Weak,
                flags::NON_TRIVIAL | flags::NON_BITWISE_TAKABLE,
                0,
            ),
            Ownership::Unowned => (Strength::Unowned, flags::NON_TRIVIAL, extra_inhabitants),
            Ownership::Unmanaged => (Strength::Unsafe, 0, extra_inhabitants),
        };
        let form = Form::Link(0, Link::of(strength));
        let mut shape = Self::pointers(Layout::new(size, flags | (WORD - 1), inhabitants), form)?;
        shape.inhabitants.used = strong.inhabitants.used;
        shape.address_only = ownership == Ownership::Weak;
        Ok(shape)
    }

    /// An integer of `size` bytes whose values are those below `values`.
    pub(super) fn counter(size: u32, values: u32) -> Result<Self, Unknown> {
        let unused = (1u64 << (8 * size)) - u64::from(values);
        let inhabitants = unused.min(swift9_abi::layout::MAX_EXTRA_INHABITANTS.into()) as u32;
        let mut shape = Self::new(Layout::new(size, size - 1, inhabitants), Form::Plain)?;
        shape.inhabitants = Inhabitants::new(Encoding::Numbers {
            size,
            first: values,
        });
        shape.spare_above(size, values);
        Ok(shape)
    }

    /// Marks as spare what a tag with this many values leaves of the last `size` bytes.
    pub(super) fn spare_above(&mut self, size: u32, values: u32) {
        let unused = !(u64::from(values).next_power_of_two() - 1);
        let last = self.spare.iter_mut().rev().take(size as usize);
        last.zip(unused.to_le_bytes())
            .for_each(|(byte, bits)| *byte = bits);
    }

    pub(super) fn builtin(builtin: Builtin) -> Result<Self, Unknown> {
        match builtin {
            Builtin::EXECUTOR => Self::new(Layout::pointers(2), Form::Plain),
            Builtin::ACTOR_STORAGE => Self::new(Layout::ACTOR_STORAGE, Form::Plain),
            Builtin::RawPointer | Builtin::CONTINUATION | Builtin::JOB => {
                let form = Form::Link(0, Link::of(Strength::Unsafe));
                Self::new(Layout::new(WORD, WORD - 1, 1), form)
            }
            Builtin::Integer(1) => Self::counter(1, 2),
            Builtin::Integer(bits) | Builtin::Float(bits) | Builtin::Vector(bits) => {
                let size = bits.div_ceil(8).max(1).next_power_of_two();
                Self::new(Layout::scalar(size), Form::Plain)
            }
            Builtin::NativeObject => Self::reference(0, true),
            Builtin::BridgeObject => Ok(Self {
                spare: vec![0; WORD as usize],
                ..Self::reference(0, false)?
            }),
            Builtin::ValueBuffer => Self::opaque(
                Layout::new(VALUE_BUFFER, WORD - 1, 0),
                "it is a buffer".into(),
            ),
        }
    }

    /// Gives `members` their offsets, after what `before` holds.
    pub(super) fn place(members: &mut [Member], mut before: Aggregate) -> Result<Layout, Unknown> {
        for member in members {
            member.offset = before.push(member.shape.layout);
            if member.offset > MAX_SIZE {
                return Err("its fields take more than the limit of 1 MB".into());
            }
        }
        Ok(before.layout())
    }

    pub(super) fn record(mut members: Vec<Member>) -> Result<Self, Unknown> {
        let layout = Self::place(&mut members, Aggregate::default())?;
        // Padding is spare too.
        let mut spare = vec![0xFF; layout.size as usize];
        for Member { offset, shape, .. } in &members {
            spare[*offset as usize..][..shape.spare.len()].copy_from_slice(&shape.spare);
        }
        let has_most =
            |each: &&Member| each.shape.layout.extra_inhabitants == layout.extra_inhabitants;
        let inhabitants = members.iter().find(has_most).map(|member| Inhabitants {
            offset: member.offset + member.shape.inhabitants.offset,
            ..member.shape.inhabitants.clone()
        });
        Ok(Self {
            spare,
            inhabitants: inhabitants.unwrap_or_else(|| Inhabitants::low_pointers(0)),
            address_only: members.iter().any(|each| each.shape.address_only),
            ..Self::new(layout, Form::Record(members))?
        })
    }

    /// Which extra inhabitant `value` is, from 1, or 0 if it is a value.
    pub(super) fn inhabitant(&self, value: &[u8]) -> u32 {
        let Inhabitants {
            offset,
            used,
            ref encoding,
        } = self.inhabitants;
        let value = value.get(offset as usize..).unwrap_or_default();
        let found = match *encoding {
            Encoding::Numbers { size, first } => {
                let number = value.word(Addr::NULL).unbounded_shr(32 - 8 * size);
                number
                    .checked_sub(first)
                    .map_or(0, |index| index.wrapping_add(1))
            }
            Encoding::Tag(tags) => tags.inhabitant(value, Addr::NULL),
            Encoding::SpareBits(ref tags) => tags.inhabitant(value),
            Encoding::Unknown => 0,
        };
        Some(found.saturating_sub(used))
            .filter(|&index| index <= self.layout.extra_inhabitants)
            .unwrap_or(0)
    }
}
