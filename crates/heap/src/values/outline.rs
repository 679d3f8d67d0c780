//! What all the values of a type have in common.

use swift9_abi::records::ContextKind;
use swift9_abi::types::{Builtin, Type, TypeRef};

use super::{NumberKind, ValueType, Values};
use crate::types::{Form, Member, Style};

/// The sort of a type, with the types of its parts.
#[derive(Clone)]
#[non_exhaustive]
pub enum Outline {
    /// A number or a Boolean.
    Number(NumberKind),
    /// A string, a substring or a character.
    Text,
    /// An optional or a weak reference, with what it wraps.
    Optional(ValueType),
    /// An enum, with each case and any payload.
    Enum(Vec<(String, Option<ValueType>)>),
    /// A struct, with its fields.
    Struct(Vec<(String, ValueType)>),
    /// A tuple. An element with no label has its number for one.
    Tuple(Vec<(String, ValueType)>),
    /// An array, a slice of one or a set, with its element.
    List(ValueType),
    /// A dictionary, with its key and its value.
    Dictionary(ValueType, ValueType),
    /// A reference to an object, with the fields that its static type has.
    Class(Vec<(String, ValueType)>),
    /// An existential: each value has a type of its own.
    Any,
    /// What has no parts to show, such as a function, a metatype or a pointer.
    Other,
}

/// An actor's first field is the runtime's.
pub fn is_shown(member: &Member) -> bool {
    member.name != "$defaultActor"
}

fn parts(members: &[Member]) -> Vec<(String, ValueType)> {
    let part = |member: &Member| (member.name.clone(), ValueType::of_member(member));
    members.iter().filter(|it| is_shown(it)).map(part).collect()
}

impl Values<'_> {
    /// The name and the arguments of `ty`, if the standard library declares it.
    pub(super) fn standard(&self, ty: &ValueType) -> Option<(String, Vec<TypeRef>)> {
        let Type::Nominal(context, arguments) = &*self.opened(&ty.tree) else {
            return None;
        };
        Some((self.program().standard_name(*context)?, arguments.clone()))
    }

    pub(super) fn opened(&self, tree: &TypeRef) -> TypeRef {
        self.program().refill();
        self.heap.layouts.borrow().opened(tree)
    }

    /// What the values of `ty` are like.
    pub fn outline(&self, ty: &ValueType) -> Outline {
        let known = self
            .standard(ty)
            .and_then(|it| self.standard_outline(ty, it));
        (known.or_else(|| self.usual_outline(ty))).unwrap_or(Outline::Other)
    }

    fn standard_outline(
        &self,
        ty: &ValueType,
        (name, arguments): (String, Vec<TypeRef>),
    ) -> Option<Outline> {
        let argument = |index: usize| self.laid_out(arguments.get(index)?.clone()).ok();
        if let Some((kind, _)) = NumberKind::of(&name) {
            return Some(Outline::Number(kind));
        }
        Some(match &*name {
            "String" if ty.shape.style == Style::String => Outline::Text,
            "Substring" | "Character" | "Scalar" => Outline::Text,
            "Array" | "ContiguousArray" | "ArraySlice" | "Set" => Outline::List(argument(0)?),
            "Dictionary" => Outline::Dictionary(argument(0)?, argument(1)?),
            "Optional" => Outline::Optional(argument(0)?),
            _ if is_pointer(&name) => Outline::Other,
            _ => return None,
        })
    }

    fn usual_outline(&self, ty: &ValueType) -> Option<Outline> {
        let tree = self.opened(&ty.tree);
        let is_existential = self.heap.layouts.borrow().container(&tree).is_some();
        Some(match (&*tree, &ty.shape.form) {
            (Type::Reference(_, strong), _) => self.outline(&self.laid_out(strong.clone()).ok()?),
            (Type::Metatype(_) | Type::ExistentialMetatype(_), _) => Outline::Other,
            _ if is_existential => Outline::Any,
            (Type::Builtin(Builtin::NativeObject), _) => Outline::Class(Vec::new()),
            (Type::Tuple(_), Form::Record(members)) => Outline::Tuple(parts(members)),
            (Type::Nominal(..), Form::Record(members)) => Outline::Struct(parts(members)),
            (Type::Nominal(..), Form::Enum(cases, _)) => Outline::Enum(
                (cases.iter())
                    .map(|case| {
                        let payload = case.carries.clone();
                        let payload = payload.and_then(|(ty, _)| self.laid_out(ty).ok());
                        (case.name.clone(), payload)
                    })
                    .collect(),
            ),
            (Type::Nominal(context, _), _)
                if context.kind(&*self.program()) == ContextKind::Class =>
            {
                Outline::Class(parts(&self.heap.layouts.borrow_mut().class_members(&tree)))
            }
            _ => return None,
        })
    }
}

/// Whether the standard library's type of this name is just an address.
pub fn is_pointer(name: &str) -> bool {
    name.ends_with("Pointer") && !name.ends_with("BufferPointer")
}
