//! Function types, metatypes and existential types. They are complete as soon as they exist.

use alloc::vec::Vec;

use swift9_abi::records::{
    Container, Existential, Kind, Metadata, Protocol, Shape, Signature, function_flags as function,
};
use swift9_abi::{Addr, Memory};

use super::builtin::{ANY, ANY_OBJECT};
use super::cache::Cache;
use crate::guest::{Bool, Ram, address_of, slice};
use crate::heap::memory::permanent_copy;
use crate::image::Library;
use crate::values::existential;
use crate::values::tables::{self, Table};

/// By the words of the record, which start with its kind.
static STRUCTURAL: Cache = Cache::new();

/// The one record whose first `key_words` are those of `words`.
#[inline]
fn unique(words: &[u32], key_words: usize, witnesses: impl Fn() -> Addr) -> Metadata {
    let make = || permanent_copy(&[&[witnesses().0], words].concat()).word(1);
    Metadata(STRUCTURAL.get_or_make(words[0], &words[1..key_words], make))
}

fn container_table(container: Container, tables: u32) -> Addr {
    permanent_copy(&[existential::table(container, tables)])
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_getMetatypeMetadata(instance: Metadata) -> Metadata {
    unique(&[Kind::METATYPE.0, instance.0.0], 2, || {
        address_of(&tables::METATYPE)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_getExistentialMetatypeMetadata(instance: Metadata) -> Metadata {
    let flags = match instance.kind(Ram) {
        Kind::EXISTENTIAL => Existential(instance.0).flags(Ram),
        Kind::EXISTENTIAL_METATYPE => Ram.word(instance.0 + 8),
        Kind::EXTENDED_EXISTENTIAL => Shape::of(Ram, instance).table_count(Ram),
        _ => 0,
    };
    unique(
        &[Kind::EXISTENTIAL_METATYPE.0, instance.0.0, flags],
        2,
        || container_table(Container::Metatype, flags & Existential::TABLES),
    )
}

/// `any P & Q`. Marker protocols are not among `protocols`.
pub fn existential(
    protocols: &[Protocol],
    superclass: Option<Metadata>,
    class_bound: bool,
) -> Metadata {
    if protocols.is_empty() && superclass.is_none() {
        return if class_bound { &ANY_OBJECT } else { &ANY }.metadata();
    }
    let count = protocols.len() as u32;
    let flag = |set: bool, bit: u32| if set { bit } else { 0 };
    let flags = count
        | flag(!class_bound, Existential::NOT_CLASS_BOUND)
        | flag(superclass.is_some(), Existential::HAS_SUPERCLASS)
        | flag(
            !class_bound && count == 1 && protocols[0].is_error(Ram),
            Existential::IS_ERROR,
        );
    let mut words = Vec::from([Kind::EXISTENTIAL.0, flags, count]);
    words.extend(superclass.map(|class| class.0.0));
    words.extend(protocols.iter().map(|protocol| protocol.0.0));
    unique(&words, words.len(), || {
        container_table(Existential::container_for(flags), count)
    })
}

#[unsafe(no_mangle)]
extern "C" fn swift_getExistentialTypeMetadata(
    any_type: Bool,
    superclass: Metadata,
    count: u32,
    protocols: Addr,
) -> Metadata {
    existential(
        slice(protocols, count),
        superclass.non_null(),
        !any_type.get(),
    )
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_getExtendedExistentialTypeMetadata_unique(
    shape: Shape,
    arguments: Addr,
) -> Metadata {
    let head = [Kind::EXTENDED_EXISTENTIAL.0, shape.0.0];
    let words = [&head, slice(arguments, shape.argument_count(Ram))].concat();
    unique(
        &words,
        head.len() + shape.parameter_count(Ram) as usize,
        || container_table(shape.container(Ram), shape.table_count(Ram)),
    )
}

/// The linker merges the copies of a shape, so this only steps over its cache.
#[unsafe(no_mangle)]
extern "C" fn swift_getExtendedExistentialTypeShape(repeatable: Addr) -> Shape {
    Shape(repeatable + 4)
}

#[unsafe(no_mangle)]
extern "C" fn swift_getExtendedExistentialTypeMetadata(
    repeatable: Addr,
    arguments: Addr,
) -> Metadata {
    swift_getExtendedExistentialTypeMetadata_unique(
        swift_getExtendedExistentialTypeShape(repeatable),
        arguments,
    )
}

/// The function type with this signature.
pub fn function(mut signature: Signature<Metadata>) -> Metadata {
    // `throws(any Error)` is `throws`, and `throws(Never)` is neither.
    signature
        .thrown
        .take_if(|ty| Container::of(Ram, *ty) == Some(Container::Error));
    let is_never = |ty: &mut Metadata| {
        ty.descriptor(Ram)
            .is_some_and(|d| d.0 == Library::NeverDescriptor.address())
    };
    if signature.thrown.take_if(is_never).is_some() {
        signature.flags &= !function::THROWS;
    }
    let table: &Table = match signature.flags & function::CONVENTION {
        0 if signature.flags & function::ESCAPING != 0 => &tables::FUNCTION,
        0 => &tables::NONESCAPING_FUNCTION,
        function::BLOCK => &tables::UNKNOWN_OBJECT,
        _ => &tables::THIN_FUNCTION,
    };
    let words = signature.to_words();
    unique(&words, words.len(), || address_of(table))
}

#[unsafe(no_mangle)]
extern "C" fn swift_getExtendedFunctionTypeMetadata(
    flags: u32,
    _differentiability: u32,
    parameters: Addr,
    parameter_flags: Addr,
    result: Metadata,
    global_actor: Metadata,
    extended_flags: u32,
    thrown: Metadata,
) -> Metadata {
    let parameter = |index| {
        let own_flags = match flags & function::HAS_PARAMETER_FLAGS {
            0 => 0,
            _ => Ram.word(parameter_flags.word(index)),
        };
        (Metadata(Ram.pointer(parameters.word(index))), own_flags)
    };
    function(Signature {
        flags: flags & !Signature::<Metadata>::IMPLIED_FLAGS,
        extended_flags: extended_flags & !function::TYPED_THROWS,
        parameters: (0..flags & function::PARAMETER_COUNT)
            .map(parameter)
            .collect(),
        result,
        global_actor: global_actor.non_null(),
        thrown: thrown
            .non_null()
            .filter(|_| extended_flags & function::TYPED_THROWS != 0),
    })
}

#[unsafe(no_mangle)]
extern "C" fn swift_getFunctionTypeMetadataGlobalActor(
    flags: u32,
    differentiability: u32,
    parameters: Addr,
    parameter_flags: Addr,
    result: Metadata,
    global_actor: Metadata,
) -> Metadata {
    swift_getExtendedFunctionTypeMetadata(
        flags,
        differentiability,
        parameters,
        parameter_flags,
        result,
        global_actor,
        0,
        Metadata::NULL,
    )
}

#[unsafe(no_mangle)]
extern "C" fn swift_getFunctionTypeMetadata(
    flags: u32,
    parameters: Addr,
    parameter_flags: Addr,
    result: Metadata,
) -> Metadata {
    swift_getFunctionTypeMetadataGlobalActor(
        flags,
        0,
        parameters,
        parameter_flags,
        result,
        Metadata::NULL,
    )
}

macro_rules! short_function_entry_points {
    ($($name:ident($($parameter:ident),*);)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(flags: u32, $($parameter: Metadata,)* result: Metadata) -> Metadata {
            let parameters: &[Metadata] = &[$($parameter),*];
            swift_getFunctionTypeMetadata(flags, address_of(parameters), Addr::NULL, result)
        }
    )*};
}

short_function_entry_points! {
    swift_getFunctionTypeMetadata0();
    swift_getFunctionTypeMetadata1(a);
    swift_getFunctionTypeMetadata2(a, b);
    swift_getFunctionTypeMetadata3(a, b, c);
}
