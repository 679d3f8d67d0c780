//! Writes a type's mangling, which [`Types::parse`] reads back.
//!
//! It does not abbreviate repeats, so it can be longer than the compiler's.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::print::MAX_DEPTH;
use super::{Catalog, Scope, Type, TypeRef, Types, punycode};
use crate::records::{
    Context, Protocol, Signature, function_flags as function, parameter_flags as parameter,
};
use crate::{MAX_STRING, Memory};

impl<M: Memory, C: Catalog> Types<M, C> {
    /// The mangling of a concrete type. A private or local type has none.
    pub fn mangle(self, ty: &Type) -> Option<String> {
        let mut mangler = Mangler {
            types: self,
            depth: 0,
            text: String::new(),
        };
        mangler.mangle(ty)?;
        Some(mangler.text)
    }
}

struct Mangler<M, C> {
    types: Types<M, C>,
    depth: u32,
    text: String,
}

impl<M: Memory, C: Catalog> Mangler<M, C> {
    fn put(&mut self, text: &str) -> Option<()> {
        self.text.push_str(text);
        (self.text.len() <= MAX_STRING as usize).then_some(())
    }

    fn put_if(&mut self, condition: bool, text: &str) -> Option<()> {
        self.put(if condition { text } else { "" })
    }

    fn identifier(&mut self, name: &str) -> Option<()> {
        if name.is_ascii() {
            return self.put(&format!("{}{name}", name.len()));
        }
        let coded = punycode::encode(name);
        let gap = if coded.starts_with(|c: char| c == '_' || c.is_ascii_digit()) {
            "_"
        } else {
            ""
        };
        self.put(&format!("00{}{gap}{coded}", coded.len()))
    }

    fn list<T>(&mut self, items: &[T], each: impl Fn(&mut Self, &T) -> Option<()>) -> Option<()> {
        self.put_if(items.is_empty(), "y")?;
        items.iter().enumerate().try_for_each(|(index, item)| {
            each(self, item)?;
            self.put_if(index == 0, "_")
        })
    }

    fn then(&mut self, ty: &Type, operator: &str) -> Option<()> {
        self.mangle(ty)?;
        self.put(operator)
    }

    fn nested(&mut self, write: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= MAX_DEPTH)?;
        write(self)?;
        self.depth -= 1;
        Some(())
    }

    fn mangle(&mut self, ty: &Type) -> Option<()> {
        self.nested(|mangler| match ty {
            Type::Metadata(ty) => mangler.mangle(&mangler.types.describe(*ty)?),
            Type::Nominal(context, arguments) => mangler.nominal(*context, arguments),
            Type::Tuple(elements) => {
                mangler.list(elements, |mangler, element| {
                    mangler.mangle(&element.ty)?;
                    match element.label.as_str() {
                        "" => Some(()),
                        label => mangler.identifier(label),
                    }
                })?;
                mangler.put("t")
            }
            Type::Function(signature) => mangler.function(signature),
            Type::Existential {
                protocols,
                superclass,
                any_object,
            } => {
                mangler.list(protocols, |mangler, each: &Protocol| {
                    mangler.declaration(each.context(), false)
                })?;
                match superclass {
                    Some(superclass) => mangler.then(superclass, "Xc"),
                    None => mangler.put(if *any_object { "Xl" } else { "p" }),
                }
            }
            Type::Metatype(instance) => mangler.then(instance, "m"),
            Type::ExistentialMetatype(instance) => mangler.then(instance, "Xp"),
            Type::Pack(types) => {
                mangler.list(types, |mangler, ty| mangler.mangle(ty))?;
                mangler.put("QP")
            }
            _ => None,
        })
    }

    fn declaration(&mut self, context: Context, with_kind: bool) -> Option<()> {
        let catalog = self.types.catalog;
        if let Some(letter) = (b'A'..=b'z').find(|&c| catalog.standard(c) == Some(context)) {
            return self.put(&format!("S{}", char::from(letter)));
        }
        if let Some(letter) = (b'A'..=b'z').find(|&c| catalog.concurrency(c) == Some(context)) {
            return self.put(&format!("Sc{}", char::from(letter)));
        }
        match self.types.scope(context)? {
            Scope::Module(name) if &*name == "Swift" => self.put("s")?,
            Scope::Module(name) if &*name == "__C" => self.put("So")?,
            Scope::Module(name) => self.identifier(&name)?,
            Scope::Type(parent) => self.nested(|mangler| mangler.declaration(parent, true))?,
        }
        let m = self.types.memory;
        self.identifier(&m.string(context.abi_name(m)))?;
        if with_kind {
            self.text.push(self.types.kind_letter(context).into());
        }
        Some(())
    }

    fn nominal(&mut self, context: Context, arguments: &[TypeRef]) -> Option<()> {
        if let [wrapped] = arguments
            && self.types.catalog.standard(b'q') == Some(context)
        {
            return self.then(wrapped, "Sg");
        }
        self.declaration(context, true)?;
        if arguments.is_empty() {
            return Some(());
        }
        let m = self.types.memory;
        let levels =
            core::iter::successors(Some(context), |&inner| match self.types.scope(inner) {
                Some(Scope::Type(outer)) => Some(outer),
                _ => None,
            });
        let ends: Vec<u32> = levels
            .map(|level| level.generics(m).map_or(0, |own| own.parameter_count(m)))
            .collect();
        let mut start = 0;
        for (level, &end) in ends.iter().rev().enumerate() {
            self.put(if level == 0 { "y" } else { "_" })?;
            for argument in arguments.get(start..end as usize)? {
                self.mangle(argument)?;
            }
            start = end as usize;
        }
        self.put("G")
    }

    fn is_tuple(&self, ty: &Type) -> Option<usize> {
        match ty {
            Type::Tuple(elements) => Some(elements.len()),
            Type::Metadata(ty) => self.is_tuple(&self.types.describe(*ty)?),
            _ => None,
        }
    }

    fn parameter(&mut self, (ty, flags): &(TypeRef, u32)) -> Option<()> {
        self.mangle(ty)?;
        self.put(match flags & parameter::OWNERSHIP {
            parameter::INOUT => "z",
            parameter::SHARED => "h",
            parameter::OWNED => "n",
            _ => "",
        })?;
        self.put_if(flags & parameter::ISOLATED != 0, "Yi")?;
        self.put_if(flags & parameter::SENDING != 0, "Yu")?;
        self.put_if(flags & parameter::VARIADIC != 0, "d")
    }

    fn function(&mut self, signature: &Signature<TypeRef>) -> Option<()> {
        match self.is_tuple(&signature.result) {
            Some(0) => self.put("y")?,
            _ => self.mangle(&signature.result)?,
        }
        match signature.parameters.as_slice() {
            [only] if only.1 & parameter::VARIADIC == 0 && self.is_tuple(&only.0).is_none() => {
                self.parameter(only)?;
            }
            all => {
                self.list(all, Self::parameter)?;
                self.put_if(!all.is_empty(), "t")?;
            }
        }
        let has = |flag| signature.flags & flag != 0;
        let has_extended = |flag| signature.extended_flags & flag != 0;
        self.put_if(has(function::ASYNC), "Ya")?;
        self.put_if(has(function::SENDABLE), "Yb")?;
        match &signature.thrown {
            Some(thrown) => self.then(thrown, "YK")?,
            None => self.put_if(has(function::THROWS), "K")?,
        }
        self.put_if(has_extended(function::SENDING_RESULT), "YT")?;
        self.put_if(has_extended(function::ISOLATED_ANY), "YA")?;
        if let Some(actor) = &signature.global_actor {
            self.then(actor, "Yc")?;
        }
        self.put(match signature.flags & function::CONVENTION {
            function::BLOCK => "XB",
            function::THIN => "Xf",
            function::C => "XC",
            _ if has(function::ESCAPING) => "c",
            _ => "XE",
        })
    }
}
