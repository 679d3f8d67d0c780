//! Writes types.

use gimli::write::{AttributeValue as Value, UnitEntryId};

use super::Writer;
use crate::{Encoding, Member, Type, TypeId};

impl Writer<'_> {
    /// Gives `entry` a type, which is written later, since types refer to one another.
    pub(super) fn typed(&mut self, entry: UnitEntryId, ty: Option<TypeId>) {
        let Some(ty) = ty else { return };
        let tag = match self.types[ty] {
            Type::Unknown => return,
            Type::Number { .. } => gimli::DW_TAG_base_type,
            Type::Function => gimli::DW_TAG_subroutine_type,
            Type::Pointer(_) => gimli::DW_TAG_pointer_type,
            Type::Alias(..) => gimli::DW_TAG_typedef,
            Type::Array(..) => gimli::DW_TAG_array_type,
            Type::Enumeration { .. } => gimli::DW_TAG_enumeration_type,
            Type::Swift(_) | Type::Record { .. } | Type::Choice { .. } => {
                gimli::DW_TAG_structure_type
            }
        };
        let target = *self.known.entry(ty).or_insert_with(|| {
            let target = self.out.add(self.out.root(), tag);
            self.pending.push((ty, target));
            target
        });
        self.set(entry, gimli::DW_AT_type, Value::UnitRef(target));
    }

    pub(super) fn finish_types(&mut self) {
        while let Some((ty, entry)) = self.pending.pop() {
            if !matches!(
                self.types[ty],
                Type::Function | Type::Pointer(_) | Type::Array(..)
            ) {
                self.text(entry, gimli::DW_AT_name, &self.types.name(ty));
            }
            if !matches!(
                self.types[ty],
                Type::Function | Type::Alias(..) | Type::Array(..)
            ) {
                self.number(entry, gimli::DW_AT_byte_size, self.types.size(ty));
            }
            self.parts(entry, &self.types[ty]);
        }
    }

    fn parts(&mut self, entry: UnitEntryId, ty: &Type) {
        match ty {
            Type::Unknown | Type::Swift(_) => {}
            Type::Function => {
                // Debuggers do not know the Code Fragment Manager's convention.
                let no_call = Value::CallingConvention(gimli::DW_CC_nocall);
                self.set(entry, gimli::DW_AT_calling_convention, no_call);
            }
            Type::Number { encoding, .. } => {
                let encoding = match encoding {
                    Encoding::Signed => gimli::DW_ATE_signed,
                    Encoding::Unsigned => gimli::DW_ATE_unsigned,
                    Encoding::Float => gimli::DW_ATE_float,
                    Encoding::Bool => gimli::DW_ATE_boolean,
                    // Only that is plain `char` to LLDB on this processor.
                    Encoding::Character => gimli::DW_ATE_unsigned_char,
                };
                self.set(entry, gimli::DW_AT_encoding, Value::Encoding(encoding));
            }
            Type::Pointer(target) | Type::Alias(_, target) => self.typed(entry, *target),
            Type::Array(element, length) => {
                self.typed(entry, Some(*element));
                let range = self.out.add(entry, gimli::DW_TAG_subrange_type);
                self.number(range, gimli::DW_AT_count, *length);
            }
            Type::Record { members, .. } => {
                members.iter().for_each(|it| _ = self.member(entry, it));
            }
            Type::Enumeration { cases, .. } => {
                for (name, number) in cases {
                    let case = self.named(entry, gimli::DW_TAG_enumerator, name);
                    self.number(case, gimli::DW_AT_const_value, *number);
                }
            }
            Type::Choice { tag, cases, .. } => {
                let part = self.out.add(entry, gimli::DW_TAG_variant_part);
                if let Some(tag) = tag {
                    let tag = self.member(part, tag);
                    self.set(tag, gimli::DW_AT_artificial, Value::FlagPresent);
                    self.set(part, gimli::DW_AT_discr, Value::UnitRef(tag));
                }
                for (number, member) in cases {
                    let case = self.out.add(part, gimli::DW_TAG_variant);
                    if let Some(number) = *number {
                        self.number(case, gimli::DW_AT_discr_value, number);
                    }
                    self.member(case, member);
                }
            }
        }
    }

    fn member(&mut self, parent: UnitEntryId, member: &Member) -> UnitEntryId {
        let entry = self.named(parent, gimli::DW_TAG_member, &member.name);
        self.typed(entry, Some(member.ty));
        match member.bits {
            Some((before, count)) => {
                let first = 8 * u64::from(member.offset) + u64::from(before);
                self.number(entry, gimli::DW_AT_data_bit_offset, first);
                self.number(entry, gimli::DW_AT_bit_size, count);
            }
            None => self.number(entry, gimli::DW_AT_data_member_location, member.offset),
        }
        entry
    }
}
