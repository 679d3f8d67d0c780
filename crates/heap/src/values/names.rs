//! From the name of a type, as Swift's demangler writes it, to the type.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use swift9_abi::Memory;
use swift9_abi::records::{Context, ContextKind, Protocol, Signature, function_flags};
use swift9_abi::types::{Element, Ownership, Type, TypeRef};
use swift9_formats::text::printable;

use super::{Surroundings, Values};
use crate::types::MAX_DEPTH;

/// The most types that one name may be made of, with its aliases spelled out.
const MAX_PARTS: u32 = 4096;
/// Protocols that leave no trace in a program.
const MARKERS: [&str; 4] = ["Sendable", "Copyable", "Escapable", "BitwiseCopyable"];

type Parsed<T = TypeRef> = Result<T, String>;

pub fn parse(values: &Values, name: &str, around: Surroundings) -> Parsed {
    let mut parser = Parser {
        values,
        around,
        rest: name,
        depth: 0,
        parts: 0,
    };
    let ty = parser.ty();
    let whole = ty.and_then(|ty| parser.rest.is_empty().then_some(ty).ok_or_else(unreadable));
    whole.map_err(|why| printable(&why))
}

fn unreadable() -> String {
    "its type is of a kind that cannot be read".into()
}

fn existential(protocols: Vec<Protocol>, superclass: Option<TypeRef>, any_object: bool) -> TypeRef {
    Rc::new(Type::Existential {
        protocols,
        superclass,
        any_object,
    })
}

struct Parser<'p, 'a> {
    values: &'p Values<'a>,
    around: Surroundings<'p>,
    rest: &'p str,
    depth: u32,
    parts: u32,
}

impl<'p> Parser<'p, '_> {
    fn eat(&mut self, text: &str) -> bool {
        (self.rest.strip_prefix(text)).is_some_and(|rest| {
            self.rest = rest;
            true
        })
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        self.eat(text).then_some(()).ok_or_else(unreadable)
    }

    fn word(&mut self) -> &'p str {
        let is_part = |c: char| c.is_alphanumeric() || c == '_' || !c.is_ascii();
        let end = self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest;
        word
    }

    /// Passes over all up to the end of the element or the brackets that the cursor is in.
    fn skip_element(&mut self) -> &'p str {
        let (all, mut depth) = (self.rest, 0u32);
        while let Some(next) = self.rest.chars().next() {
            match next {
                '-' if self.eat("->") => continue,
                '(' | '[' | '<' => depth += 1,
                ')' | ']' | '>' | ',' if depth == 0 => break,
                ' ' if depth == 0 && self.rest.starts_with(" : ") => break,
                ')' | ']' | '>' => depth -= 1,
                _ => {}
            }
            self.rest = &self.rest[next.len_utf8()..];
        }
        &all[..all.len() - self.rest.len()]
    }

    fn ty(&mut self) -> Parsed {
        self.parts += 1;
        if self.depth >= MAX_DEPTH || self.parts > MAX_PARTS {
            return Err("its type's name is too long".into());
        }
        self.depth += 1;
        let ty = self.prefixed();
        self.depth -= 1;
        ty
    }

    fn prefixed(&mut self) -> Parsed {
        for (word, ownership) in [
            ("weak ", Ownership::Weak),
            ("unowned ", Ownership::Unowned),
            ("unowned(unsafe) ", Ownership::Unmanaged),
        ] {
            if self.eat(word) {
                return Ok(Rc::new(Type::Reference(ownership, self.ty()?)));
            }
        }
        let mut flags = 0;
        while self.eat("@") {
            if self.word() == "convention" {
                flags = function_flags::C;
            }
            self.rest = self.rest.split_once(' ').map_or("", |(_, rest)| rest);
        }
        while [
            "any ",
            "inout ",
            "__owned ",
            "__shared ",
            "isolated ",
            "sending ",
        ]
        .iter()
        .any(|word| self.eat(word))
        {}
        let mut ty = self.primary(flags)?;
        for _ in 0..MAX_DEPTH {
            let is_existential =
                matches!(*ty, Type::Existential { .. } | Type::ExistentialMetatype(_));
            ty = if self.eat("?") || self.eat("!") {
                self.standard("Optional", vec![ty])?
            } else if is_existential && self.eat(".Type") {
                Rc::new(Type::ExistentialMetatype(ty))
            } else if self.eat(".Type") || self.eat(".Protocol") {
                Rc::new(Type::Metatype(ty))
            } else if self.eat(" & ") {
                composition([ty, self.ty()?])
            } else {
                break;
            };
        }
        Ok(ty)
    }

    fn primary(&mut self, flags: u32) -> Parsed {
        if self.eat("[") {
            let mut arguments = vec![self.ty()?];
            if self.eat(" : ") {
                arguments.push(self.ty()?);
            }
            self.expect("]")?;
            return self.standard(["Array", "Dictionary"][arguments.len() - 1], arguments);
        }
        if self.eat("(extension in ") {
            self.rest = self.rest.split_once("):").ok_or_else(unreadable)?.1;
        }
        match self.rest.starts_with('(') {
            true => self.tuple_or_function(flags),
            false => self.path(),
        }
    }

    fn tuple_or_function(&mut self, flags: u32) -> Parsed {
        let start = self.rest;
        self.expect("(")?;
        while !self.skip_element().is_empty() && self.eat(", ") {}
        self.expect(")")?;
        if [" ->", " async", " throws"]
            .iter()
            .any(|it| self.rest.starts_with(it))
        {
            // No layout depends on a function's parameters or result.
            self.skip_element();
            return Ok(Rc::new(Type::Function(Signature {
                flags,
                extended_flags: 0,
                parameters: Vec::new(),
                result: Rc::new(Type::Tuple(Vec::new())),
                global_actor: None,
                thrown: None,
            })));
        }
        self.rest = &start[1..];
        let mut elements = Vec::new();
        while !self.eat(")") {
            let (before, mut label) = (self.rest, self.word());
            if !self.eat(": ") {
                (self.rest, label) = (before, "");
            }
            let (label, ty) = (label.into(), self.ty()?);
            elements.push(Element { label, ty });
            self.eat(", ");
        }
        Ok(Rc::new(Type::Tuple(elements)))
    }

    fn standard(&self, name: &str, arguments: Vec<TypeRef>) -> Parsed {
        Ok(Rc::new(Type::Nominal(
            self.find(&["Swift", name], None)?,
            arguments,
        )))
    }

    fn path(&mut self) -> Parsed {
        let (start, mut names, mut arguments) = (self.rest, Vec::new(), Vec::new());
        let mut inside = None;
        loop {
            // A private type is `(Name in _HASH)`.
            let is_private = self.eat("(");
            names.push(
                Some(self.word())
                    .filter(|it| !it.is_empty())
                    .ok_or_else(unreadable)?,
            );
            if is_private {
                self.skip_element();
                self.expect(")")?;
            } else if self.rest.starts_with(" #") || self.rest.starts_with(" in ") {
                inside = Some(self.skip_element());
            }
            if self.eat("<") {
                self.arguments(&mut arguments)?;
            }
            let is_suffix = |suffix| {
                let rest = self.rest.strip_prefix(suffix);
                rest.is_some_and(|rest: &str| !rest.starts_with(char::is_alphanumeric))
            };
            if is_suffix(".Type") || is_suffix(".Protocol") || !self.eat(".") {
                break;
            }
        }
        let written = &start[..start.len() - self.rest.len()];
        if let Some((_, target)) = self.around.aliases.iter().find(|it| it.0 == written) {
            let rest = std::mem::replace(&mut self.rest, target);
            let ty = self.ty();
            self.rest = rest;
            return ty;
        }
        self.resolve(&names, inside, arguments)
    }

    fn arguments(&mut self, arguments: &mut Vec<TypeRef>) -> Parsed<()> {
        loop {
            // What an existential requires of its associated types does not change its layout.
            match self.rest.starts_with("Self.") {
                true => _ = self.skip_element(),
                false => arguments.push(self.ty()?),
            }
            if !self.eat(", ") {
                return self.expect(">");
            }
        }
    }

    fn resolve(&self, names: &[&str], inside: Option<&str>, arguments: Vec<TypeRef>) -> Parsed {
        if let Some(parameter) = self.parameter(names[0]) {
            return self.members(parameter, &names[1..]);
        }
        match names.strip_prefix(&["Swift"]).unwrap_or(names) {
            ["Any"] => return Ok(existential(Vec::new(), None, false)),
            ["AnyObject"] => return Ok(existential(Vec::new(), None, true)),
            ["Void"] => return Ok(Rc::new(Type::Tuple(Vec::new()))),
            [name] if MARKERS.contains(name) => return Ok(existential(Vec::new(), None, false)),
            _ => {}
        }
        let context = self.find(names, inside)?;
        Ok(match context.kind(&*self.values.program()) {
            ContextKind::Protocol => existential(vec![Protocol(context.0)], None, false),
            _ => Rc::new(Type::Nominal(context, arguments)),
        })
    }

    /// The demangler calls them `A`, `B` and so on, with their depth after that unless it is 0.
    fn parameter(&self, name: &str) -> Option<TypeRef> {
        let (letter, digits) = name.split_at_checked(1)?;
        let index = u32::from(
            letter.as_bytes()[0]
                .checked_sub(b'A')
                .filter(|&it| it < 26)?,
        );
        let depth = if digits.is_empty() {
            0
        } else {
            digits.parse().ok()?
        };
        (self.around.generics.iter().any(|it| it.0 == (depth, index)))
            .then(|| Rc::new(Type::Parameter { depth, index }))
    }

    /// Each associated type follows the path of its protocol.
    fn members(&self, mut base: TypeRef, mut names: &[&str]) -> Parsed {
        while !names.is_empty() {
            let protocol_of = |end: usize| Some((self.find(&names[..end], None).ok()?, end));
            let (protocol, end) = (1..names.len())
                .find_map(protocol_of)
                .ok_or_else(unreadable)?;
            base = Rc::new(Type::Member(base, Protocol(protocol.0), names[end].into()));
            names = &names[end + 1..];
        }
        Ok(base)
    }

    /// The declaration that has this path, or that is `inside` the function so described.
    fn find(&self, path: &[&str], inside: Option<&str>) -> Parsed<Context> {
        let program = self.values.program();
        let m = &*program;
        let by_name = self.values.declarations.get_or_init(|| {
            let mut all = FxHashMap::<_, Vec<_>>::default();
            for context in m.declarations() {
                (all.entry(m.text(context.name(m))).or_default()).push(context);
                m.renew();
            }
            all
        });
        let (module, names) = match path {
            [module, names @ ..] if !names.is_empty() && m.is_module(module) => {
                (Some(*module), names)
            }
            _ => (None, path),
        };
        let wanted = names.join(".");
        let has_path = |context: &Context| {
            let name = m.name(&Type::Nominal(*context, Vec::new()));
            // An extension may be in another module than the type that it extends.
            let is_in = |module| names.len() > 1 || context.module_name(m) == module;
            inside.is_some() || name == wanted && module.is_none_or(is_in)
        };
        let candidates = by_name
            .get(*names.last().unwrap_or(&""))
            .into_iter()
            .flatten();
        let score = |context: &Context| {
            let accessor = (self.around.function_name)(m.pointer(context.accessor(m)));
            let own = accessor.as_deref().and_then(local_place);
            (
                own == inside.and_then(local_place),
                context.module_name(m) != "Swift",
            )
        };
        (candidates.copied().filter(has_path).max_by_key(score))
            .ok_or_else(|| format!("the program has no record of the type {wanted}"))
    }
}

/// Of `Name #2 in main.f(x: Int)`, the number and the function's own name.
fn local_place(text: &str) -> Option<(&str, &str)> {
    let (number, function) = text.split_once(" #")?.1.split_once(" in ")?;
    let path = function.split(['(', '<', ' ']).next()?;
    Some((number, path.rsplit('.').next()?))
}

fn composition(parts: [TypeRef; 2]) -> TypeRef {
    let (mut all, mut class, mut is_object) = (Vec::new(), None, false);
    for part in parts {
        match &*part {
            Type::Existential {
                protocols,
                superclass,
                any_object,
            } => {
                all.extend(protocols);
                (class, is_object) = (class.or(superclass.clone()), is_object || *any_object);
            }
            _ => class = Some(part),
        }
    }
    existential(all, class, is_object)
}
