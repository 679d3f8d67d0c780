//! The types of variables.

use std::ops::{Index, IndexMut};

/// How many aliases and arrays are followed, since damaged ones may go round in a circle.
const MAX_STEPS: usize = 32;

/// A type's place in its [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(usize);

/// Types that may refer to one another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Types(Vec<Type>);

/// What the bytes of a number mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Encoding {
    Signed,
    Unsigned,
    Float,
    Bool,
    Character,
}

/// A type. Where one has an optional part, none means `void`.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Type {
    /// One that is not described.
    Unknown,
    /// Swift's DWARF gives only a name. The program's own records have the layout.
    Swift(String),
    Number {
        name: String,
        encoding: Encoding,
        size: u32,
    },
    /// Code.
    Function,
    Pointer(Option<TypeId>),
    Alias(String, Option<TypeId>),
    Array(TypeId, u32),
    /// A struct or a union.
    Record {
        name: String,
        size: u32,
        members: Vec<Member>,
    },
    /// Numbers that have names.
    Enumeration {
        name: String,
        size: u32,
        cases: Vec<(String, u64)>,
    },
    /// One of several members, as the tag says. A case with no number takes all other tags.
    Choice {
        name: String,
        size: u32,
        tag: Option<Member>,
        cases: Vec<(Option<u64>, Member)>,
    },
}

/// A part of a value.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: TypeId,
    /// Its first byte.
    pub offset: u32,
    /// For a bit field, how many bits of that byte come before it, and how many it has.
    pub bits: Option<(u32, u32)>,
}

impl Member {
    /// One that is made of whole bytes.
    pub fn new(name: impl Into<String>, ty: TypeId, offset: u32) -> Self {
        Self {
            name: name.into(),
            ty,
            offset,
            bits: None,
        }
    }
}

impl Types {
    /// Adds `ty`.
    pub fn add(&mut self, ty: Type) -> TypeId {
        self.0.push(ty);
        TypeId(self.0.len() - 1)
    }

    /// Each of them.
    pub fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.0.len()).map(TypeId)
    }

    /// What `id` stands for, behind any aliases.
    pub fn resolved(&self, mut id: TypeId) -> &Type {
        for _ in 0..MAX_STEPS {
            match &self[id] {
                Type::Alias(_, Some(target)) => id = *target,
                Type::Alias(_, None) => break,
                other => return other,
            }
        }
        &Type::Unknown
    }

    /// The bytes that a value takes, or 0 if that is not known.
    pub fn size(&self, mut id: TypeId) -> u32 {
        let mut count = 1u32;
        for _ in 0..MAX_STEPS {
            return count.saturating_mul(match *self.resolved(id) {
                Type::Array(element, length) => {
                    (id, count) = (element, count.saturating_mul(length));
                    continue;
                }
                Type::Pointer(_) => 4,
                Type::Number { size, .. }
                | Type::Record { size, .. }
                | Type::Enumeration { size, .. }
                | Type::Choice { size, .. } => size,
                Type::Unknown | Type::Function | Type::Swift(_) | Type::Alias(..) => 0,
            });
        }
        0
    }

    /// Its name, with pointers and arrays as C writes them.
    pub fn name(&self, id: TypeId) -> String {
        let (mut next, mut suffix) = (Some(id), String::new());
        for _ in 0..MAX_STEPS {
            match next.map_or(&Type::Unknown, |id| &self[id]) {
                Type::Unknown | Type::Function => break,
                Type::Pointer(target) => (next, suffix) = (*target, format!(" *{suffix}")),
                Type::Array(element, length) => {
                    (next, suffix) = (Some(*element), format!("{suffix}[{length}]"));
                }
                Type::Swift(name)
                | Type::Alias(name, _)
                | Type::Number { name, .. }
                | Type::Record { name, .. }
                | Type::Enumeration { name, .. }
                | Type::Choice { name, .. } => return format!("{name}{suffix}"),
            }
        }
        format!("void{suffix}")
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.0[id.0]
    }
}

impl IndexMut<TypeId> for Types {
    fn index_mut(&mut self, id: TypeId) -> &mut Type {
        &mut self.0[id.0]
    }
}
