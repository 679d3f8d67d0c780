//! From names to types, and from types to names.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use swift9_abi::records::{Context, MangledName, Metadata, Pack};
use swift9_abi::types::{Argument, Bindings, Scope, Type};
use swift9_abi::{Addr, Memory};

use super::build::{self, Builder};
use super::cache::Cache;
use super::packs;
use super::state::{Request, require, swift_checkMetadataState};
use crate::guest::{Bool, Pair, Ram, read, slice};
use crate::heap::memory::permanent_copy;
use crate::image::TYPES;

/// The type of a field or case of `owner`, without its `weak` or `unowned`.
pub fn field_type(owner: Metadata, name: MangledName) -> Metadata {
    require(
        Request::COMPLETE,
        Builder::new(&TYPES.bindings_of(owner)).expect(name),
    )
}

/// The arguments are kept even with no generic context, for an accessor in the name to read.
fn bindings_in(context: Context, key_arguments: Addr) -> Bindings {
    let read = |context| TYPES.bindings(context, key_arguments);
    Bindings {
        key_arguments,
        ..context.non_null().map(read).unwrap_or_default()
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTypeByMangledNameInContextInMetadataState2(
    request: Request,
    start: Addr,
    length: u32,
    context: Context,
    arguments: Addr,
) -> Metadata {
    let bindings = bindings_in(context, arguments);
    require(
        request,
        Builder::new(&bindings).expect(MangledName { start, length }),
    )
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTypeByMangledNameInContextInMetadataState(
    request: Request,
    start: Addr,
    length: u32,
    context: Context,
    arguments: Addr,
) -> Metadata {
    swift_getTypeByMangledNameInContextInMetadataState2(request, start, length, context, arguments)
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTypeByMangledNameInContext2(
    start: Addr,
    length: u32,
    context: Context,
    arguments: Addr,
) -> Metadata {
    swift_getTypeByMangledNameInContextInMetadataState2(
        Request::COMPLETE,
        start,
        length,
        context,
        arguments,
    )
}

/// The standard library checks these results for null.
fn complete_or_null(built: build::Result<Metadata>) -> Metadata {
    built.map_or(Metadata::NULL, |ty| require(Request::COMPLETE, ty))
}

fn look_up(name: MangledName, bindings: &Bindings) -> Metadata {
    complete_or_null(Builder::new(bindings).named(name))
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTypeByMangledNameInContext(
    start: Addr,
    length: u32,
    context: Context,
    arguments: Addr,
) -> Metadata {
    look_up(
        MangledName { start, length },
        &bindings_in(context, arguments),
    )
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTypeByMangledNameInEnvironment(
    start: Addr,
    length: u32,
    environment: Addr,
    arguments: Addr,
) -> Metadata {
    look_up(
        MangledName { start, length },
        &Bindings::in_environment(Ram, environment, arguments),
    )
}

/// Takes a mangling without pointers in it, or `Module.Class`.
#[unsafe(no_mangle)]
extern "C" fn swift_stdlib_getTypeByMangledNameUntrusted(start: Addr, length: u32) -> Metadata {
    let text = str::from_utf8(slice(start, length)).ok();
    let Some(text) = text.filter(|text| !text.contains(|c: char| c.is_ascii_control())) else {
        return Metadata::NULL;
    };
    let Some((module, name)) = text.split_once('.') else {
        return look_up(MangledName { start, length }, &Bindings::default());
    };
    let class = TYPES.find(&Scope::Module(module.into()), name, b'C');
    class.map_or(Metadata::NULL, |class| {
        complete_or_null(
            Builder::new(&Bindings::default()).single(&Type::Nominal(class, Vec::new())),
        )
    })
}

/// A generic type for a type or permanent pack per key parameter, or null if they do not suit it.
#[unsafe(no_mangle)]
extern "C" fn _swift_instantiateCheckedGenericMetadata(
    context: Context,
    arguments: Addr,
    count: u32,
) -> Metadata {
    let parameters = || {
        context
            .generics(Ram)
            .into_iter()
            .flat_map(|own| own.parameters(Ram))
    };
    if parameters().filter(|each| each.is_key()).count() != count as usize {
        return Metadata::NULL;
    }
    let mut given = slice::<Pack>(arguments, count)
        .iter()
        .map(|&word| match word.is_permanent() {
            true => Argument::Pack(word.types(Ram, packs::length(word.0.0)).collect()),
            false => Argument::Type(Metadata(word.0)),
        });
    let bindings = Bindings {
        depth_counts: TYPES.depth_counts(context),
        arguments: parameters()
            .map(|each| each.is_key().then(|| given.next())?)
            .collect(),
        key_arguments: Addr::NULL,
    };
    let ty = TYPES.apply(context, &bindings);
    ty.map_or(Metadata::NULL, |ty| {
        complete_or_null(Builder::new(&bindings).single(&ty))
    })
}

fn opaque(arguments: Addr, descriptor: Context, index: u32) -> Metadata {
    build::opaque(descriptor, arguments, index)
        .unwrap_or_else(|error| fatal!("could not find an opaque type: {error}"))
}

macro_rules! opaque_entry_points {
    ($($metadata:ident, $conformance:ident;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $metadata(request: Request, arguments: Addr, descriptor: Context, index: u32) -> Pair {
            swift_checkMetadataState(request, opaque(arguments, descriptor, index))
        }

        #[unsafe(no_mangle)]
        extern "C" fn $conformance(arguments: Addr, descriptor: Context, index: u32) -> Addr {
            opaque(arguments, descriptor, index).0
        }
    )*};
}

opaque_entry_points! {
    swift_getOpaqueTypeMetadata, swift_getOpaqueTypeConformance;
    swift_getOpaqueTypeMetadata2, swift_getOpaqueTypeConformance2;
}

#[derive(Clone, Copy)]
enum Style {
    Plain,
    Qualified,
    Mangled,
}

/// By type and style: the text's address and length.
static NAMES: Cache = Cache::new();

fn permanent_text(text: &str) -> Pair {
    Pair::new(permanent_copy(text.as_bytes()), text.len() as u32)
}

fn name(ty: Metadata, style: Style) -> Pair {
    read(NAMES.get_or_make(ty.0.0, &[style as u32], || {
        let text = match style {
            Style::Plain => TYPES.metadata_name(ty, false),
            Style::Qualified => TYPES.metadata_name(ty, true),
            // The standard library reads a failure as an empty string.
            Style::Mangled => TYPES.mangle(&Type::Metadata(ty)).unwrap_or_default(),
        };
        permanent_copy(&[permanent_text(&text)])
    }))
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTypeName(ty: Metadata, qualified: Bool) -> Pair {
    name(
        ty,
        if qualified.get() {
            Style::Qualified
        } else {
            Style::Plain
        },
    )
}

#[unsafe(no_mangle)]
extern "C" fn swift_getMangledTypeName(ty: Metadata) -> Pair {
    name(ty, Style::Mangled)
}

/// `Module.Type.method(label:)` for a function's symbol, or an empty string.
#[unsafe(no_mangle)]
extern "C" fn swift_getFunctionFullNameFromMangledName(start: Addr, length: u32) -> Pair {
    let Ok(entity) = TYPES.parse_entity(MangledName { start, length }) else {
        return permanent_text("");
    };
    let scope = match entity.scope {
        Scope::Module(ref module) => String::from(&**module),
        Scope::Type(context) => format!(
            "{}.{}",
            context.module_name(Ram),
            Ram.string(context.name(Ram))
        ),
    };
    permanent_text(&format!("{scope}.{}({})", entity.name, entity.label_list()))
}

#[unsafe(no_mangle)]
extern "C" fn swift_getMetadataKind(ty: Metadata) -> u32 {
    ty.kind(Ram).0
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTypeContextDescriptor(ty: Metadata) -> Context {
    ty.descriptor(Ram).unwrap_or(Context::NULL)
}
