//! The values whose types DWARF describes.

use swift9_abi::LEAST_VALID_POINTER;
use swift9_dwarf::{Encoding, Member, Type, TypeId, Types};
use swift9_heap::Addr;
use swift9_heap::values::{Content, Number, NumberKind, quoted};
use swift9_machine::Address;
use swift9_roms::meaning;

use super::{Datum, Parts};
use crate::debuggee::Debuggee;

/// The most parts of one value, and characters of one C string, that are shown on its line.
const MAX_PARTS: u32 = 200;
const MAX_DEPTH: u32 = 16;

#[derive(Clone)]
pub struct Native {
    pub ty: TypeId,
    /// Of a large array, the first.
    pub bytes: Vec<u8>,
    pub address: Option<Address>,
}

impl Native {
    fn unsigned(&self) -> u64 {
        super::unsigned(&self.bytes)
    }

    fn member(&self, member: &Member, types: &Types) -> Self {
        let (size, start) = (types.size(member.ty) as usize, member.offset as usize);
        let rest = self.bytes.get(start..).unwrap_or_default();
        let mut own = Self {
            ty: member.ty,
            bytes: rest[..size.min(rest.len())].into(),
            address: self.address.map(|at| at + member.offset),
        };
        if let Some((before, count @ 1..=64)) = member.bits {
            let padded = rest.iter().copied().chain(std::iter::repeat(0)).take(16);
            let bits = padded.fold(0, |sum, byte| sum << 8 | u128::from(byte)) << before;
            let number = match types.resolved(member.ty) {
                Type::Number {
                    encoding: Encoding::Signed,
                    ..
                } => bits as i128 >> (128 - count),
                _ => (bits >> (128 - count)) as i128,
            };
            (own.bytes, own.address) = (number.to_be_bytes()[16 - size.min(16)..].into(), None);
        }
        own
    }

    /// What its bytes mean, if it is a number, an enumeration or a pointer.
    pub fn kind(&self, types: &Types) -> Option<NumberKind> {
        Some(match types.resolved(self.ty) {
            Type::Number { encoding, .. } => match encoding {
                Encoding::Signed | Encoding::Character => NumberKind::Signed,
                Encoding::Unsigned => NumberKind::Unsigned,
                Encoding::Float => NumberKind::Float,
                Encoding::Bool => NumberKind::Bool,
            },
            Type::Pointer(_) | Type::Enumeration { .. } => NumberKind::Unsigned,
            _ => return None,
        })
    }

    pub fn number(&self, types: &Types) -> Option<Number> {
        self.kind(types)?.read(&self.bytes)
    }
}

fn is_character(types: &Types, ty: TypeId) -> bool {
    matches!(
        types.resolved(ty),
        Type::Number {
            encoding: Encoding::Character,
            ..
        }
    )
}

fn c_string(bytes: &[u8]) -> String {
    let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    quoted(&String::from_utf8_lossy(text))
}

impl Debuggee {
    fn types(&self) -> &Types {
        &self.index.sources.types
    }

    /// The address that one of the runtime's variables holds, if it is meant for an object's.
    pub(super) fn native_object(&self, native: &Native) -> Option<Addr> {
        let object = Addr(native.unsigned() as u32);
        let is_meant =
            matches!(&self.types()[native.ty], Type::Alias(name, _) if name == meaning::OBJECT);
        (is_meant && object.0 >= LEAST_VALID_POINTER).then_some(object)
    }

    /// What a word of the runtime's stands for, if its type says.
    pub fn meaning(&self, native: &Native) -> Option<String> {
        let (word, Type::Alias(name, _)) = (native.unsigned() as u32, &self.types()[native.ty])
        else {
            return None;
        };
        let text = match name.as_str() {
            meaning::COUNT_WORD => self.values(|values| {
                let counts = values.counts(word);
                let table = counts
                    .side_table
                    .map(|it| format!(", in the side table at {it:?}"));
                format!("{word:#010x} ({counts}{})", table.unwrap_or_default())
            }),
            meaning::OBJECT | meaning::METADATA if word == 0 => Ok("nil".into()),
            meaning::OBJECT => Ok(match self.content(&Datum::Native(native.clone())) {
                Some(Content::Object(object)) => object.to_string(),
                Some(Content::Invalid(why)) => format!("<{why}>"),
                _ => format!("{word:#x}, a case of an enum"),
            }),
            meaning::METADATA => {
                self.values(|values| format!("{word:#010x} ({})", values.metadata_name(Addr(word))))
            }
            _ => return None,
        };
        Some(text.unwrap_or_else(|_| format!("{word:#010x}")))
    }

    pub(super) fn native_text(&self, native: &Native) -> String {
        self.nested_text(native, 0, &mut { MAX_PARTS })
    }

    fn nested_text(&self, native: &Native, depth: u32, left: &mut u32) -> String {
        let (types, word) = (self.types(), native.unsigned());
        if let Some(meaning) = self.meaning(native) {
            return meaning;
        }
        let [open, close] = match types.resolved(native.ty) {
            &Type::Pointer(target) => {
                let is_text = target.is_some_and(|it| is_character(types, it)) && word != 0;
                let text = is_text.then(|| {
                    self.read(Address(word as u32), MAX_PARTS)
                        .unwrap_or_default()
                });
                let text = text
                    .filter(|it| !it.is_empty())
                    .map(|it| format!(" {}", c_string(&it)));
                return format!("{word:#010x}{}", text.unwrap_or_default());
            }
            Type::Enumeration { cases, .. } => {
                let case = cases.iter().find(|it| it.1 as u32 == word as u32);
                return case.map_or(word.to_string(), |(name, _)| name.clone());
            }
            Type::Number { .. } => {
                return (native.number(types)).map_or(format!("{word:#x}"), |it| it.to_string());
            }
            &Type::Array(element, _) if is_character(types, element) => {
                return c_string(&native.bytes);
            }
            Type::Array(..) => ["[", "]"],
            Type::Record { .. } | Type::Choice { .. } => ["{", "}"],
            _ => return "<its type is not recorded>".into(),
        };
        let (parts, mut texts) = (self.native_parts(native), Vec::new());
        for (name, part) in (0..).map_while(|index| self.part(&parts, index)) {
            if *left == 0 || depth >= MAX_DEPTH {
                texts.push("...".into());
                break;
            }
            *left -= 1;
            let text = match &part {
                Datum::Native(part) => self.nested_text(part, depth + 1, left),
                other => self.text(other),
            };
            let is_numbered = name.starts_with('[') || name.starts_with("__");
            texts.push(if is_numbered {
                text
            } else {
                format!("{name}: {text}")
            });
        }
        format!("{open}{}{close}", texts.join(", "))
    }

    pub(super) fn native_parts(&self, native: &Native) -> Parts {
        let types = self.types();
        let part = |it: &Member| (it.name.clone(), Datum::Native(native.member(it, types)));
        Parts::Named(match types.resolved(native.ty) {
            Type::Record { members, .. } => members.iter().map(part).collect(),
            Type::Choice { tag, cases, .. } => {
                let tag = tag.as_ref().map(|tag| native.member(tag, types).unsigned());
                let case = |wanted| cases.iter().find(|it| it.0 == wanted);
                Vec::from_iter(case(tag).or(case(None)).map(|it| part(&it.1)))
            }
            &Type::Array(_, count) => return Parts::Array(native.clone(), count),
            Type::Pointer(_) if native.unsigned() != 0 => Vec::from_iter(
                self.native_element(native, 0)
                    .map(|it| ("pointee".into(), it)),
            ),
            _ => Vec::new(),
        })
    }

    /// The element of an array, or the one that is so many on from a pointer's.
    pub(super) fn native_element(&self, native: &Native, index: i128) -> Option<Datum> {
        let types = self.types();
        let (ty, start) = match *types.resolved(native.ty) {
            Type::Array(ty, _) => (ty, native.address),
            Type::Pointer(ty) => (ty?, Some(Address(native.unsigned() as u32))),
            _ => return None,
        };
        let size = Some(types.size(ty)).filter(|size| (1..=1 << 20).contains(size))?;
        let offset = (index as u32).wrapping_mul(size);
        let Some(address) = start.map(|start| start + offset) else {
            return Some(Datum::Native(
                native.member(&Member::new("", ty, offset), types),
            ));
        };
        let read = self.read_all(address, size).map(|bytes| Native {
            ty,
            bytes,
            address: Some(address),
        });
        Some(read.map_or_else(Datum::Missing, Datum::Native))
    }
}
