//! Reads types.

use gimli::AttributeValue;

use super::Reader;
use super::entries::Entry;
use crate::{Encoding, Language, Member, Type, TypeId};

/// How many wrappers and generic arguments are followed to name one of Swift's types.
const MAX_STEPS: u32 = 24;

impl Reader<'_, '_> {
    /// The type that `entry` has. It is read later, since types refer to one another.
    pub(super) fn type_of(&mut self, entry: Entry) -> Option<TypeId> {
        let qualifiers = [
            gimli::DW_TAG_const_type,
            gimli::DW_TAG_volatile_type,
            gimli::DW_TAG_restrict_type,
            gimli::DW_TAG_atomic_type,
        ];
        let mut chain = std::iter::successors(Some(entry), |it| it.target(gimli::DW_AT_type))
            .skip(1)
            .take(qualifiers.len() + 1);
        let id = chain.find(|it| !qualifiers.contains(&it.tag()))?.id;
        Some(*self.known.entry(id).or_insert_with(|| {
            let ty = self.types.add(Type::Unknown);
            self.pending.push((id, ty));
            ty
        }))
    }

    pub(super) fn finish_types(&mut self) {
        while let Some((id, ty)) = self.pending.pop() {
            let entry = self.entries.get(id);
            let read = match self.unit.language {
                Language::Swift => swift_type(entry),
                Language::C | Language::Rust => self.native_type(entry),
            };
            self.types[ty] = read.unwrap_or(Type::Unknown);
        }
    }

    fn native_type(&mut self, entry: Entry) -> Option<Type> {
        let name = entry.text(gimli::DW_AT_name).unwrap_or_default();
        let size = entry.number(gimli::DW_AT_byte_size).unwrap_or(0) as u32;
        Some(match entry.tag() {
            gimli::DW_TAG_base_type => Type::Number {
                name,
                encoding: encoding(entry)?,
                size,
            },
            gimli::DW_TAG_pointer_type | gimli::DW_TAG_reference_type => {
                Type::Pointer(self.type_of(entry))
            }
            gimli::DW_TAG_typedef => Type::Alias(name, self.type_of(entry)),
            gimli::DW_TAG_array_type => self.array(entry)?,
            gimli::DW_TAG_enumeration_type => {
                let case = |it: Entry| {
                    Some((
                        it.text(gimli::DW_AT_name)?,
                        it.number(gimli::DW_AT_const_value)?,
                    ))
                };
                let cases = entry.children().filter_map(case).collect();
                Type::Enumeration { name, size, cases }
            }
            gimli::DW_TAG_structure_type | gimli::DW_TAG_union_type => {
                match entry.children_tagged(gimli::DW_TAG_variant_part).next() {
                    Some(part) => Type::Choice {
                        name,
                        size,
                        tag: (part.target(gimli::DW_AT_discr)).and_then(|it| self.member(it)),
                        cases: (part.children_tagged(gimli::DW_TAG_variant))
                            .filter_map(|case| {
                                let member = self.member(case.children().next()?)?;
                                Some((case.number(gimli::DW_AT_discr_value), member))
                            })
                            .collect(),
                    },
                    None => Type::Record {
                        name,
                        size,
                        members: (entry.children_tagged(gimli::DW_TAG_member))
                            .filter_map(|it| self.member(it))
                            .collect(),
                    },
                }
            }
            _ => return None,
        })
    }

    fn array(&mut self, entry: Entry) -> Option<Type> {
        let length = |range: Entry| {
            let past_last = || range.number(gimli::DW_AT_upper_bound)?.checked_add(1);
            (range.number(gimli::DW_AT_count).or_else(past_last)).unwrap_or(0) as u32
        };
        let lengths = Vec::from_iter(entry.children().map(length));
        let (&outermost, inner) = lengths.split_first()?;
        let element = self.type_of(entry)?;
        let row = (inner.iter()).rfold(element, |row, &n| self.types.add(Type::Array(row, n)));
        Some(Type::Array(row, outermost))
    }

    fn member(&mut self, entry: Entry) -> Option<Member> {
        let number = |name| entry.number(name).map(|number| number as u32);
        let in_expression = || {
            let expression = entry.own(gimli::DW_AT_data_member_location)?;
            match crate::operations(expression.exprloc_value()?.0.slice())?[..] {
                [gimli::Operation::PlusConstant { value }] => Some(value as u32),
                _ => None,
            }
        };
        let offset = number(gimli::DW_AT_data_member_location).or_else(in_expression);
        let before =
            (number(gimli::DW_AT_bit_offset).or(number(gimli::DW_AT_data_bit_offset))).unwrap_or(0);
        Some(Member {
            name: entry.text(gimli::DW_AT_name).unwrap_or_default(),
            ty: self.type_of(entry)?,
            offset: offset.unwrap_or(0).wrapping_add(before / 8),
            bits: number(gimli::DW_AT_bit_size).map(|count| (before % 8, count)),
        })
    }
}

fn encoding(entry: Entry) -> Option<Encoding> {
    let AttributeValue::Encoding(encoding) = entry.own(gimli::DW_AT_encoding)? else {
        return None;
    };
    Some(match encoding {
        gimli::DW_ATE_signed => Encoding::Signed,
        gimli::DW_ATE_float => Encoding::Float,
        gimli::DW_ATE_boolean => Encoding::Bool,
        gimli::DW_ATE_signed_char => Encoding::Character,
        _ => Encoding::Unsigned,
    })
}

/// A generic parameter's variable holds its metadata, and has an alias with its name for a type.
fn swift_type(entry: Entry) -> Option<Type> {
    let points = |it: Entry| it.tag() == gimli::DW_TAG_pointer_type;
    match entry.target(gimli::DW_AT_type).is_some_and(points) {
        true => Some(Type::Alias(entry.text(gimli::DW_AT_name)?, None)),
        false => swift_name(entry, MAX_STEPS).map(Type::Swift),
    }
}

pub fn swift_alias(entry: Entry) -> Option<(String, String)> {
    let name = entry.text(gimli::DW_AT_name)?;
    let target = swift_name(entry, MAX_STEPS).filter(|target| *target != name)?;
    Some((name, target))
}

fn swift_name(entry: Entry, steps: u32) -> Option<String> {
    let inner = |it: Entry| swift_name(it.target(gimli::DW_AT_type)?, steps.checked_sub(1)?);
    let name = entry.whole_name().or_else(|| entry.text(gimli::DW_AT_name));
    let is_optional = name.as_ref().is_some_and(|name| name.ends_with('?'));
    let ownership = ["weak ", "unowned ", "unowned(unsafe) "]
        .into_iter()
        .find(|word| name.as_ref().is_some_and(|name| name.starts_with(word)));
    let argument = (entry.children_tagged(gimli::DW_TAG_template_type_parameter)).next();
    match (entry.tag(), argument) {
        (gimli::DW_TAG_typedef | gimli::DW_TAG_const_type, _) => Some(format!(
            "{}{}",
            ownership.unwrap_or_default(),
            inner(entry)?
        )),
        // After the name of a type that a function declares, `?` could be the function's.
        (_, Some(wrapped)) if is_optional => Some(format!("Swift.Optional<{}>", inner(wrapped)?)),
        // A generic type is the only member of one that has a size and no name.
        _ => name.or_else(|| inner(entry.children().next()?)),
    }
}
