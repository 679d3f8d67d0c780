//! Makes the metadata for a [`Type`], given the values of its generic parameters.
//!
//! It asks for abstract metadata throughout, because a completer may be what called it.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use swift9_abi::Addr;
use swift9_abi::records::{Context, ContextKind, MangledName, Metadata, Protocol, Signature};
use swift9_abi::types::{Argument, Bindings, Element, NameError, Type, TypeRef};

use super::state::Request;
use super::{builtin, conformance, packs, requirements, structural, tuple, witness};
use crate::guest::{Pair, Ram, address_of, call, slice};
use crate::image::TYPES;

/// Why a type has no metadata.
pub enum Error {
    Name(NameError),
    Invalid(&'static str),
    Unsatisfied(Metadata, &'static str),
    DoesNotConform(Metadata, Protocol),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = |ty: &Metadata| TYPES.metadata_name(*ty, true);
        match self {
            Self::Name(error) => error.fmt(f),
            Self::Invalid(reason) => f.write_str(reason),
            Self::Unsatisfied(ty, requirement) => write!(f, "{} is not {requirement}", name(ty)),
            Self::DoesNotConform(ty, protocol) => {
                let protocol = TYPES.name(&Type::Nominal(protocol.context(), Vec::new()), true);
                write!(f, "{} does not conform to {protocol}", name(ty))
            }
        }
    }
}

pub type Result<T> = core::result::Result<T, Error>;

pub fn parse(name: MangledName) -> Result<TypeRef> {
    TYPES.parse(name).map_err(Error::Name)
}

/// Ends the program, because a name that the compiler wrote gives no type.
#[cold]
pub fn failed(name: MangledName, error: &Error) -> ! {
    let name = slice::<u8>(name.start, name.length).escape_ascii();
    fatal!("could not find the type '{name}': {error}")
}

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    bindings: &'a Bindings,
    /// Inside `repeat`, which element of each pack is meant.
    element: Option<usize>,
}

impl<'a> Builder<'a> {
    pub fn new(bindings: &'a Bindings) -> Self {
        Self {
            bindings,
            element: None,
        }
    }

    /// The type with a name that the compiler wrote.
    pub fn expect(self, name: MangledName) -> Metadata {
        self.named(name)
            .unwrap_or_else(|error| failed(name, &error))
    }

    pub fn named(self, name: MangledName) -> Result<Metadata> {
        self.single(&*parse(name)?)
    }

    /// A type that is not a pack.
    pub fn single(self, ty: &Type) -> Result<Metadata> {
        Ok(match ty {
            Type::Metadata(ty) => *ty,
            Type::Nominal(context, arguments) => self.nominal(*context, arguments)?,
            Type::Tuple(elements) => self.tuple(elements)?,
            Type::Function(signature) => self.function(signature)?,
            Type::Existential {
                protocols,
                superclass,
                any_object,
            } => {
                let superclass = self.optional(superclass.as_deref())?;
                let class_bound = *any_object
                    || superclass.is_some()
                    || protocols.iter().any(|each| each.is_class_bound(Ram));
                structural::existential(protocols, superclass, class_bound)
            }
            Type::Extended(shape, arguments) => {
                let bindings = self.bind(Vec::from([arguments.len() as u32]), arguments)?;
                let mut words = type_words(&bindings, |_| true);
                requirements::check(shape.argument_requirements(Ram), &bindings, &mut words)?;
                structural::swift_getExtendedExistentialTypeMetadata_unique(
                    *shape,
                    address_of(&*words),
                )
            }
            Type::Metatype(instance) => {
                structural::swift_getMetatypeMetadata(self.single(instance)?)
            }
            Type::ExistentialMetatype(instance) => {
                structural::swift_getExistentialMetatypeMetadata(self.single(instance)?)
            }
            Type::Parameter { .. } | Type::Member(..) | Type::Pack(_) | Type::Expansion { .. } => {
                match self.argument(ty)? {
                    Argument::Type(ty) => ty,
                    Argument::Pack(_) => return Err(Error::Invalid("a pack stands for one type")),
                }
            }
            Type::Opaque(descriptor, arguments, index) => {
                let owner = descriptor.parent(Ram).unwrap_or(*descriptor);
                opaque(
                    *descriptor,
                    address_of(&*self.key_arguments(owner, arguments)?),
                    *index,
                )?
            }
            Type::Builtin(ty) => {
                builtin::metadata(*ty).ok_or(Error::Invalid("no builtin type is that wide"))?
            }
            Type::Reference(_, inner) | Type::Flagged(_, inner) => self.single(inner)?,
            Type::Accessor(function) => call(*function, (self.bindings.key_arguments,)),
        })
    }

    fn optional(self, ty: Option<&Type>) -> Result<Option<Metadata>> {
        ty.map(|ty| self.single(ty)).transpose()
    }

    /// A type or a pack.
    pub fn argument(self, ty: &Type) -> Result<Argument> {
        Ok(match ty {
            &Type::Parameter { depth, index } => {
                match (self.bindings.get(depth, index), self.element) {
                    (None, _) => return Err(Error::Invalid("a generic parameter has no value")),
                    (Some(Argument::Pack(types)), Some(element)) => Argument::Type(
                        *types
                            .get(element)
                            .ok_or(Error::Invalid("two packs differ in length"))?,
                    ),
                    (Some(argument), _) => argument.clone(),
                }
            }
            Type::Member(base, protocol, name) => match self.argument(base)? {
                Argument::Type(base) => Argument::Type(member(base, *protocol, name)?),
                Argument::Pack(bases) => {
                    let members = bases.into_iter().map(|base| member(base, *protocol, name));
                    Argument::Pack(members.collect::<Result<_>>()?)
                }
            },
            Type::Pack(elements) => {
                let mut types = Vec::new();
                for element in elements {
                    types.extend(self.argument(element)?.types());
                }
                Argument::Pack(types)
            }
            Type::Expansion { pattern, count } => {
                let length = Self::new(self.bindings).argument(count)?.types().len();
                let each = |element| {
                    Self {
                        element: Some(element),
                        ..self
                    }
                    .single(pattern)
                };
                Argument::Pack((0..length).map(each).collect::<Result<_>>()?)
            }
            _ => Argument::Type(self.single(ty)?),
        })
    }

    fn tuple(self, elements: &[Element]) -> Result<Metadata> {
        let (mut types, mut labels) = (Vec::new(), String::new());
        for element in elements {
            for &ty in self.argument(&element.ty)?.types() {
                types.push(ty);
                labels.extend([&element.label, " "]);
            }
        }
        Ok(tuple::tuple(&types, labels.as_bytes()))
    }

    fn function(self, signature: &Signature<TypeRef>) -> Result<Metadata> {
        let mut parameters = Vec::new();
        for (ty, flags) in &signature.parameters {
            parameters.extend(self.argument(ty)?.types().iter().map(|&ty| (ty, *flags)));
        }
        Ok(structural::function(Signature {
            flags: signature.flags,
            extended_flags: signature.extended_flags,
            parameters,
            result: self.single(&signature.result)?,
            global_actor: self.optional(signature.global_actor.as_deref())?,
            thrown: self.optional(signature.thrown.as_deref())?,
        }))
    }

    fn nominal(self, context: Context, arguments: &[TypeRef]) -> Result<Metadata> {
        if context.kind(Ram) == ContextKind::Protocol {
            let protocol = Protocol(context.0);
            return Ok(structural::existential(
                &[protocol],
                None,
                protocol.is_class_bound(Ram),
            ));
        }
        let accessor = context
            .is_type(Ram)
            .then(|| context.accessor(Ram))
            .and_then(Addr::non_null);
        let accessor = accessor.ok_or(Error::Invalid("the declaration has no metadata"))?;
        let words = self.key_arguments(context, arguments)?;
        // An accessor takes up to three arguments in registers, and more by address.
        let word = |index| words.get(index).copied().unwrap_or(0);
        let first = if words.len() > 3 {
            address_of(&*words).0
        } else {
            word(0)
        };
        let response: Pair = call(accessor, (Request::ABSTRACT, first, word(1), word(2)));
        Ok(Metadata(response.first()))
    }

    fn bind(self, depth_counts: Vec<u32>, arguments: &[TypeRef]) -> Result<Bindings> {
        let arguments = arguments.iter().map(|ty| self.argument(ty).map(Some));
        Ok(Bindings {
            depth_counts,
            arguments: arguments.collect::<Result<_>>()?,
            key_arguments: Addr::NULL,
        })
    }

    /// The key arguments of `context` for these written ones, which must meet its requirements.
    fn key_arguments(self, context: Context, arguments: &[TypeRef]) -> Result<Vec<u32>> {
        let generics = context.generics(Ram);
        // A type whose parameters are all fixed by `==` is written without them.
        let Some(generics) =
            generics.filter(|own| !arguments.is_empty() || own.argument_count(Ram) > 0)
        else {
            return match arguments {
                [] => Ok(Vec::new()),
                _ => Err(Error::Invalid("a type that is not generic has arguments")),
            };
        };
        let bindings = self.bind(TYPES.depth_counts(context), arguments)?;
        let is_pack = |argument: &Option<Argument>| matches!(argument, Some(Argument::Pack(_)));
        if !(generics.parameters(Ram).map(|each| each.is_pack()))
            .eq(bindings.arguments.iter().map(is_pack))
        {
            return Err(Error::Invalid(
                "its arguments do not match its generic parameters",
            ));
        }
        let mut words = alloc::vec![0; generics.shape_count(Ram) as usize];
        let mut parameters = generics.parameters(Ram);
        words.extend(type_words(&bindings, |_| {
            parameters.next().is_some_and(|each| each.is_key())
        }));
        requirements::check(generics.requirements(Ram), &bindings, &mut words)?;
        for shape in generics.packs(Ram) {
            words[shape.length as usize] = packs::length(words[shape.argument as usize]);
        }
        Ok(words)
    }
}

/// A word for each argument that `wanted` accepts: its metadata, or a permanent pack.
fn type_words(bindings: &Bindings, wanted: impl FnMut(&&Argument) -> bool) -> Vec<u32> {
    let word = |argument: &Argument| match argument {
        Argument::Type(ty) => ty.0.0,
        Argument::Pack(types) => {
            packs::unique(slice(address_of(&**types), types.len() as u32))
                .0
                .0
        }
    };
    bindings
        .arguments
        .iter()
        .flatten()
        .filter(wanted)
        .map(word)
        .collect()
}

fn member(base: Metadata, protocol: Protocol, name: &str) -> Result<Metadata> {
    let table = conformance::find(base, protocol).ok_or(Error::DoesNotConform(base, protocol))?;
    let word = protocol
        .associated_type(Ram, name)
        .ok_or(Error::Invalid("the protocol has no such associated type"))?;
    Ok(witness::associated_type(table, base, word))
}

/// An opaque type's underlying type or, past those, one of its witness tables.
pub fn opaque(descriptor: Context, key_arguments: Addr, index: u32) -> Result<Metadata> {
    let name = descriptor
        .underlying(Ram, index)
        .ok_or(Error::Invalid("the opaque type has no such part"))?;
    let mut bindings = TYPES.bindings(descriptor.parent(Ram).unwrap_or(descriptor), key_arguments);
    bindings.key_arguments = key_arguments;
    Builder::new(&bindings).named(name)
}
