//! The operators of the mangling grammar that types use (`docs/ABI/Mangling.rst` in Swift).

use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;

use super::parse::{Entity, Item, Parser, pop};
use super::{Builtin, Catalog, Element, Ownership, Scope, Type, TypeRef};
use crate::Memory;
use crate::records::{
    Context, ContextKind, Protocol, Shape, Signature, function_flags as function,
    parameter_flags as parameter,
};

fn typed(ty: Type) -> Item {
    Item::Type(Rc::new(ty))
}

fn first_parameter() -> TypeRef {
    Rc::new(Type::Parameter { depth: 0, index: 0 })
}

fn flagged(flags: u32, ty: TypeRef) -> Type {
    match &*ty {
        Type::Flagged(more, inner) => Type::Flagged(flags | more, inner.clone()),
        _ => Type::Flagged(flags, ty),
    }
}

impl<M: Memory, C: Catalog> Parser<M, C> {
    pub(super) fn operator(&mut self) -> Option<Item> {
        if self.peek().is_ascii_digit() {
            return self.identifier();
        }
        Some(match self.next() {
            tag @ 1..=0x1F => self.symbolic_reference(tag)?,
            b'A' => self.substitution()?,
            b'B' => typed(Type::Builtin(self.builtin()?)),
            kind @ (b'C' | b'O' | b'P' | b'V' | b'a') => {
                let context = self.pop_declaration(kind)?;
                self.remember(typed(Type::Nominal(context, Vec::new())))?
            }
            b'D' => Item::Type(self.pop_type()?),
            b'E' => {
                let _ = pop!(self, Item::Signature);
                self.pop_scope()?;
                Item::Scope(self.pop_scope()?)
            }
            b'F' => self.function_entity()?,
            b'G' => {
                let arguments = self.generic_arguments()?;
                let Type::Nominal(context, _) = *self.pop_type()? else {
                    return None;
                };
                self.remember(typed(Type::Nominal(context, arguments)))?
            }
            b'H' => self.conformance()?,
            b'I' => typed(self.lowered_function()?),
            b'K' => Item::FunctionFlags(function::THROWS, 0),
            b'Q' => self.dependent()?,
            b'R' => self.requirement()?,
            b'S' => self.standard()?,
            b'X' => typed(self.special()?),
            b'Y' => self.annotation()?,
            b'Z' => Item::Entity(pop!(self, Item::Entity(entity) => entity)?),
            b'_' => Item::Separator,
            b'c' => typed(self.function(function::ESCAPING)?),
            b'd' => Item::Variadic,
            b'g' => {
                self.index()?;
                pop!(self, Item::Conformance).then_some(Item::Retroactive)?
            }
            b'h' => self.flag(parameter::SHARED)?,
            kind @ (b'i' | b'v') => self.storage_entity(kind == b'i')?,
            b'l' => self.signature(),
            b'm' => typed(Type::Metatype(self.pop_type()?)),
            b'n' => self.flag(parameter::OWNED)?,
            b'p' => typed(self.existential(None, false)?),
            b'q' => Item::Type(self.parameter()?),
            b'r' => {
                while !self.eat(b'l') {
                    if !self.eat(b'z') {
                        self.index()?;
                    }
                }
                self.signature()
            }
            b's' => Item::Scope(Scope::Module("Swift".into())),
            b't' => typed(Type::Tuple(self.pop_list(Self::tuple_element)?)),
            b'x' => Item::Type(first_parameter()),
            b'y' => Item::EmptyList,
            b'z' => self.flag(parameter::INOUT)?,
            _ => return None,
        })
    }

    fn symbolic_reference(&mut self, tag: u8) -> Option<Item> {
        let m = self.types.memory;
        let field = self.name.start + self.position;
        self.position += 4;
        let target = (self.position <= self.name.length).then(|| m.relative(field))?;
        let context = match tag {
            1 => Context(target),
            2 => Context(m.pointer(target)),
            9 => return Some(typed(Type::Accessor(target))),
            0xA => return Some(Item::Shape(Shape(target))),
            // A shape that other fragments may repeat starts with a cache.
            0xB => return Some(Item::Shape(Shape(target + 4))),
            _ => return None,
        };
        match context.non_null()?.kind(m) {
            ContextKind::OpaqueType => Some(Item::OpaqueDescriptor(context)),
            _ => self.remember(typed(Type::Nominal(context, Vec::new()))),
        }
    }

    fn standard_context(&mut self, letter: u8) -> Option<Context> {
        let found = self.types.catalog.standard(letter);
        if found.is_none() {
            self.missing = Some(String::from_iter(['S', letter.into()]));
        }
        found
    }

    fn concurrency_context(&mut self) -> Option<Context> {
        let letter = self.next();
        let found = self.types.catalog.concurrency(letter);
        if found.is_none() {
            self.missing = Some(String::from_iter(['S', 'c', letter.into()]));
        }
        found
    }

    fn standard(&mut self) -> Option<Item> {
        let times = self.natural().unwrap_or(1);
        match self.next() {
            b'o' => Some(Item::Scope(Scope::Module("__C".into()))),
            b'C' => Some(Item::Scope(Scope::Module("__C_Synthesized".into()))),
            b'g' => {
                let (optional, wrapped) = (self.standard_context(b'q')?, self.pop_type()?);
                self.remember(typed(Type::Nominal(optional, [wrapped].into())))
            }
            letter => {
                let context = match letter {
                    b'c' => self.concurrency_context()?,
                    _ => self.standard_context(letter)?,
                };
                let item = typed(Type::Nominal(context, Vec::new()));
                self.push(item.clone(), times.checked_sub(1)?)?;
                Some(item)
            }
        }
    }

    fn builtin(&mut self) -> Option<Builtin> {
        Some(match self.next() {
            b'i' => Builtin::Integer(self.index()?.checked_sub(1)?),
            b'f' => Builtin::Float(self.index()?.checked_sub(1)?),
            b'v' => match *self.pop_type()? {
                Type::Builtin(Builtin::Integer(bits) | Builtin::Float(bits)) => {
                    Builtin::Vector(self.index()?.checked_sub(1)?.checked_mul(bits)?)
                }
                _ => return None,
            },
            b'w' => Builtin::Integer(32),
            b'p' => Builtin::RawPointer,
            b'c' => Builtin::CONTINUATION,
            b'j' => Builtin::JOB,
            b'e' => Builtin::EXECUTOR,
            b'D' | b'd' => Builtin::ACTOR_STORAGE,
            b'o' | b'O' => Builtin::NativeObject,
            b'b' => Builtin::BridgeObject,
            b'B' => Builtin::ValueBuffer,
            _ => return None,
        })
    }

    /// Pops one list for each level of nesting, and joins them.
    fn generic_arguments(&mut self) -> Option<Vec<TypeRef>> {
        while pop!(self, Item::Retroactive) {}
        let mut arguments = self.pop_types();
        while pop!(self, Item::Separator) {
            let mut outer = self.pop_types();
            outer.append(&mut arguments);
            arguments = outer;
        }
        pop!(self, Item::EmptyList).then_some(arguments)
    }

    fn flag(&mut self, flags: u32) -> Option<Item> {
        Some(typed(flagged(flags, self.pop_type()?)))
    }

    fn tuple_element(&mut self) -> Option<Element> {
        let variadic = pop!(self, Item::Variadic);
        let label = self.pop_identifier().as_deref().unwrap_or("").into();
        let mut ty = self.pop_type()?;
        if variadic {
            ty = flagged(parameter::VARIADIC, ty).into();
        }
        Some(Element { label, ty })
    }

    fn existential(&mut self, superclass: Option<TypeRef>, any_object: bool) -> Option<Type> {
        Some(Type::Existential {
            protocols: self.pop_list(Self::pop_protocol)?,
            superclass,
            any_object,
        })
    }

    fn annotation(&mut self) -> Option<Item> {
        Some(match self.next() {
            b'a' => Item::FunctionFlags(function::ASYNC, 0),
            b'b' => Item::FunctionFlags(function::SENDABLE, 0),
            b'A' => Item::FunctionFlags(0, function::ISOLATED_ANY),
            b'T' => Item::FunctionFlags(0, function::SENDING_RESULT),
            b'c' => Item::GlobalActor(self.pop_type()?),
            b'K' => Item::Thrown(self.pop_type()?),
            b'i' => self.flag(parameter::ISOLATED)?,
            b'u' => self.flag(parameter::SENDING)?,
            b't' => Item::Type(self.pop_type()?),
            _ => return None,
        })
    }

    /// Pops a function's parameters or its result, where `y` is the empty tuple.
    fn pop_type_or_empty(&mut self) -> Option<TypeRef> {
        self.pop_type()
            .or_else(|| pop!(self, Item::EmptyList).then(|| Type::Tuple(Vec::new()).into()))
    }

    fn function(&mut self, flags: u32) -> Option<Type> {
        self.function_signature(flags).map(Type::Function)
    }

    fn function_signature(&mut self, mut flags: u32) -> Option<Signature<TypeRef>> {
        let (mut extended_flags, mut global_actor, mut thrown) = (0, None, None);
        loop {
            if let Some(more) = pop!(self, Item::FunctionFlags(own, extended) => (own, extended)) {
                flags |= more.0;
                extended_flags |= more.1;
            } else if let Some(actor) = pop!(self, Item::GlobalActor(actor) => actor) {
                global_actor = Some(actor);
            } else if let Some(error) = pop!(self, Item::Thrown(error) => error) {
                flags |= function::THROWS;
                thrown = Some(error);
            } else {
                break;
            }
        }
        let split = |ty: &TypeRef| match &**ty {
            Type::Flagged(flags, inner) => (inner.clone(), *flags),
            _ => (ty.clone(), 0),
        };
        let list = self.pop_type_or_empty()?;
        let parameters = match &*list {
            Type::Tuple(elements) => elements.iter().map(|each| split(&each.ty)).collect(),
            _ => [split(&list)].into(),
        };
        Some(Signature {
            flags,
            extended_flags,
            parameters,
            result: self.pop_type_or_empty()?,
            global_actor,
            thrown,
        })
    }

    fn special(&mut self) -> Option<Type> {
        Some(match self.next() {
            b'E' => self.function(0)?,
            b'B' => self.function(function::BLOCK)?,
            b'C' => self.function(function::C)?,
            b'f' => self.function(function::THIN)?,
            kind @ (b'A' | b'K') => {
                let escaping = if kind == b'A' { function::ESCAPING } else { 0 };
                Type::Flagged(parameter::AUTOCLOSURE, self.function(escaping)?.into())
            }
            b'D' => Rc::unwrap_or_clone(self.pop_type()?),
            b'w' => Type::Reference(Ownership::Weak, self.pop_type()?),
            b'o' => Type::Reference(Ownership::Unowned, self.pop_type()?),
            b'u' => Type::Reference(Ownership::Unmanaged, self.pop_type()?),
            b'p' => Type::ExistentialMetatype(self.pop_type()?),
            // The next letter is a representation, which metadata does not record.
            kind @ (b'M' | b'm') => {
                self.next();
                match kind {
                    b'M' => Type::Metatype(self.pop_type()?),
                    _ => Type::ExistentialMetatype(self.pop_type()?),
                }
            }
            kind @ (b'x' | b'X') => self.lowered_box(kind == b'X')?,
            b'l' => self.existential(None, true)?,
            b'c' => {
                let superclass = self.pop_type()?;
                self.existential(Some(superclass), false)?
            }
            b'j' => {
                while pop!(self, Item::Retroactive) {}
                let arguments = self.pop_types();
                Type::Extended(pop!(self, Item::Shape(shape) => shape)?, arguments)
            }
            _ => return None,
        })
    }

    fn parameter(&mut self) -> Option<TypeRef> {
        let (depth, index) = if self.eat(b'z') {
            (0, 0)
        } else if self.eat(b'd') {
            (self.index()?.checked_add(1)?, self.index()?)
        } else {
            (0, self.index()?.checked_add(1)?)
        };
        Some(Rc::new(Type::Parameter { depth, index }))
    }

    fn pop_member_name(&mut self) -> Option<(Protocol, Rc<str>)> {
        Some((self.pop_protocol()?, self.pop_identifier()?))
    }

    /// An associated type of `base`, or of the type beneath its name on the stack.
    fn member(&mut self, base: Option<TypeRef>, nested: bool) -> Option<Item> {
        let names = if nested {
            self.pop_list(Self::pop_member_name)?
        } else {
            [self.pop_member_name()?].into()
        };
        let base = base.or_else(|| self.pop_type())?;
        let member = |base, (protocol, name)| Rc::new(Type::Member(base, protocol, name));
        self.remember(Item::Type(names.into_iter().fold(base, member)))
    }

    fn dependent(&mut self) -> Option<Item> {
        let letter = self.next();
        let nested = letter.is_ascii_uppercase();
        match letter {
            b'x' | b'X' => self.member(None, nested),
            b'z' | b'Z' => self.member(Some(first_parameter()), nested),
            b'y' | b'Y' => {
                let base = self.parameter()?;
                self.member(Some(base), nested)
            }
            b'o' => {
                let (ordinal, arguments) = (self.index()?, self.generic_arguments()?);
                let descriptor = pop!(self, Item::OpaqueDescriptor(context) => context)?;
                self.remember(typed(Type::Opaque(descriptor, arguments, ordinal)))
            }
            b'p' => {
                let (count, pattern) = (self.pop_type()?, self.pop_type()?);
                Some(typed(Type::Expansion { pattern, count }))
            }
            b'P' => Some(typed(Type::Pack(self.pop_list(Self::pop_type)?))),
            _ => None,
        }
    }

    fn signature(&mut self) -> Item {
        while pop!(self, Item::Requirement) {}
        Item::Signature
    }

    /// Skips a requirement on a generic parameter or on one of its associated types.
    fn requirement(&mut self) -> Option<Item> {
        let letter = self.peek();
        let explicit = b"vhiIbBcCsStTlLmMpPQ".contains(&letter);
        self.position += u32::from(explicit);
        if explicit && matches!(letter, b'i' | b'I') {
            self.index()?;
        }
        match letter {
            b'I' | b'B' | b'S' | b'L' | b'Q' => drop(self.pop_type()?),
            b'c' | b'C' | b't' | b'T' | b'm' | b'M' | b'p' | b'P' => {
                let base = self.parameter()?;
                self.member(Some(base), letter.is_ascii_uppercase())?;
            }
            _ => drop(self.parameter()?),
        }
        match letter.to_ascii_lowercase() {
            b'v' | b'i' => {}
            b'h' | b'b' | b'c' | b's' | b't' => drop(self.pop_type()?),
            b'l' | b'm' => drop(self.next()),
            _ => drop(self.pop_protocol()?),
        }
        Some(Item::Requirement)
    }

    /// Skips a step of a retroactive conformance's path.
    fn conformance(&mut self) -> Option<Item> {
        let nested = |parser: &mut Self| pop!(parser, Item::Conformance).then_some(());
        let letter = self.next();
        if matches!(letter, b'D' | b'I' | b'A') {
            self.index()?;
            self.pop_protocol()?;
        }
        match letter {
            b'P' | b'p' => return self.pop_protocol().map(|_| Item::ConformanceRef),
            b'C' => {
                self.pop_list(nested)?;
                if !pop!(self, Item::ConformanceRef) {
                    self.pop_scope()?;
                    self.pop_protocol()?;
                }
                self.pop_type()?;
            }
            b'D' => drop(self.pop_type()?),
            b'I' => nested(self)?,
            b'A' | b'O' => {
                self.pop_type()?;
                nested(self)?;
            }
            b'X' => drop(self.pop_list(nested)?),
            _ => return None,
        }
        Some(Item::Conformance)
    }

    fn pop_labels(&mut self, count: usize) -> Option<Vec<Rc<str>>> {
        let unlabelled = count == 0 || pop!(self, Item::EmptyList);
        let mut labels = (0..count)
            .map(|_| match unlabelled || pop!(self, Item::Separator) {
                true => Some("_".into()),
                false => self.pop_identifier(),
            })
            .collect::<Option<Vec<_>>>()?;
        labels.reverse();
        Some(labels)
    }

    fn function_entity(&mut self) -> Option<Item> {
        let _ = pop!(self, Item::Signature);
        let count = self.function_signature(0)?.parameters.len();
        let (labels, name) = (self.pop_labels(count)?, self.pop_identifier()?);
        let scope = self.pop_scope()?;
        Some(Item::Entity(Entity {
            scope,
            name,
            labels,
        }))
    }

    fn storage_entity(&mut self, subscript: bool) -> Option<Item> {
        // The next letter says which accessor this is.
        self.next();
        let labels = match &*self.pop_type()? {
            Type::Function(signature) => self.pop_labels(signature.parameters.len())?,
            _ => Vec::new(),
        };
        let (name, labels) = match subscript {
            true => ("subscript".into(), labels),
            false => (self.pop_identifier()?, Vec::new()),
        };
        let scope = self.pop_scope()?;
        Some(Item::Entity(Entity {
            scope,
            name,
            labels,
        }))
    }
}
