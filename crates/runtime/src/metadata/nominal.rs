//! Instantiates the metadata of classes, structs and enums.

use alloc::vec::Vec;

use swift9_abi::layout::{Aggregate, Layout, flags};
use swift9_abi::records::{
    ClassDescriptor, Context, ContextKind, Generics, Initialization, Metadata, Pack,
};
use swift9_abi::{Addr, Memory, WORD};

use super::cache::{Cache, LOCK, Recent};
use super::class;
use super::packs::swift_allocateMetadataPack;
use super::state::{
    Completer, Request, State, all_are_complete, complete, find_or_complete,
    swift_checkMetadataState,
};
use crate::guest::{Pair, Ram, address_of, call, copy, observe, publish, slice, write};
use crate::heap::memory::permanent;
use crate::values::tables::{layouts, writable_table, write_layout};

/// By descriptor, and for a generic type by its types and packs. Witness tables follow from those.
static NOMINAL: Cache = Cache::new();
/// Of those, generic types without packs.
static RECENT: Recent = Recent::new();

fn signature(descriptor: Context) -> Generics {
    descriptor
        .generics(Ram)
        .unwrap_or_else(|| fatal!("{} is not generic", Ram.string(descriptor.name(Ram))))
}

#[unsafe(no_mangle)]
extern "C" fn swift_getGenericMetadata(
    request: Request,
    arguments: Addr,
    descriptor: Context,
) -> Pair {
    match RECENT.get(descriptor.0.0, arguments) {
        Some(ty) if all_are_complete() => Pair::new(ty, State::COMPLETE.0),
        _ => generic_metadata(request, arguments, descriptor),
    }
}

#[inline(never)]
fn generic_metadata(request: Request, arguments: Addr, descriptor: Context) -> Pair {
    let head = descriptor.0.0;
    let length = RECENT.length(head).or_else(|| {
        let generics = signature(descriptor);
        (!generics.has_packs(Ram)).then(|| key_length(generics))
    });
    let found = length.and_then(|length| RECENT.find(&NOMINAL, head, slice(arguments, length)));
    let ty = found.map_or_else(|| instantiate(descriptor, arguments), Metadata);
    swift_checkMetadataState(request, ty)
}

#[inline(never)]
fn instantiate(descriptor: Context, arguments: Addr) -> Metadata {
    let generics = signature(descriptor);
    if generics.has_packs(Ram) {
        let arguments = with_permanent_packs(generics, arguments);
        instance(
            descriptor,
            generics,
            generics.shape_count(Ram),
            address_of(&*arguments),
        )
    } else {
        instance(descriptor, generics, 0, arguments)
    }
}

fn key_length(generics: Generics) -> u32 {
    let parameters = generics.parameters(Ram);
    parameters.filter(|parameter| parameter.is_key()).count() as u32
}

#[cold]
fn with_permanent_packs(generics: Generics, arguments: Addr) -> Vec<u32> {
    let mut words: Vec<u32> = slice(arguments, generics.argument_count(Ram)).into();
    for shape in generics.packs(Ram) {
        let pack = Pack(Addr(words[shape.argument as usize]));
        words[shape.argument as usize] =
            swift_allocateMetadataPack(pack, words[shape.length as usize])
                .0
                .0;
    }
    words
}

fn instance(descriptor: Context, generics: Generics, shapes: u32, arguments: Addr) -> Metadata {
    let key = slice(arguments.word(shapes), key_length(generics));
    find_or_complete(&NOMINAL, descriptor.0.0, key, || {
        let pattern = descriptor.pattern(Ram);
        let ty = call(Ram.relative(pattern), (descriptor, arguments, pattern));
        (ty, Completer::Compiled(Ram.relative(pattern + 4), pattern))
    })
}

/// Offered a record that the compiler specialised, the runtime keeps to its own.
#[unsafe(no_mangle)]
extern "C" fn swift_getCanonicalSpecializedMetadata(
    request: Request,
    candidate: Metadata,
    cache: Addr,
) -> Pair {
    let descriptor = candidate.descriptor(Ram).unwrap_or(Context::NULL);
    let response = swift_getGenericMetadata(request, candidate.generic_arguments(Ram), descriptor);
    if response.second() == 0 {
        publish(cache, response.first().0);
    }
    response
}

#[unsafe(no_mangle)]
extern "C" fn swift_getSingletonMetadata(request: Request, descriptor: Context) -> Pair {
    let Initialization::Singleton {
        cache,
        incomplete,
        complete: completer,
    } = descriptor.initialization(Ram)
    else {
        fatal!(
            "{} needs no initialisation",
            Ram.string(descriptor.name(Ram))
        );
    };
    // The cache's second word is the runtime's, and holds the record from its start.
    let started = cache.word(1);
    LOCK.with(|| {
        if observe(started) == 0 {
            let ty = match descriptor.kind(Ram) {
                ContextKind::Class => class::singleton(ClassDescriptor(descriptor.0), incomplete),
                _ => Metadata(incomplete),
            };
            complete(
                ty,
                Completer::Compiled(completer, Addr::NULL),
                cache,
                || publish(started, ty.0.0),
            );
        }
    });
    swift_checkMetadataState(request, Metadata(Addr(observe(started))))
}

/// Each module that imports a C type emits its metadata; the first to ask is the one.
#[unsafe(no_mangle)]
extern "C" fn swift_getForeignTypeMetadata(request: Request, candidate: Metadata) -> Pair {
    let descriptor = candidate.descriptor(Ram).unwrap_or(Context::NULL);
    let ty = find_or_complete(&NOMINAL, descriptor.0.0, &[], || {
        let completer = match descriptor.initialization(Ram) {
            Initialization::Foreign { complete } => complete,
            _ => Addr::NULL,
        };
        (candidate, Completer::Compiled(completer, Addr::NULL))
    });
    swift_checkMetadataState(request, ty)
}

/// The linker merges the copies of a descriptor, so their addresses tell them apart.
#[unsafe(no_mangle)]
extern "C" fn swift_compareTypeContextDescriptors(a: Context, b: Context) -> bool {
    a == b
}

/// Part of a pattern: words to copy, the word at which they go, and their number.
pub struct PartialPattern(pub Addr);

impl PartialPattern {
    pub const SIZE: u32 = 8;

    /// The word after the last that it fills.
    pub fn end(&self) -> u32 {
        u32::from(Ram.half(self.0 + 4)) + u32::from(Ram.half(self.0 + 6))
    }

    pub fn copy_to(&self, base: Addr) {
        let (offset, words) = (Ram.half(self.0 + 4), Ram.half(self.0 + 6));
        copy(
            base.word(offset.into()),
            Ram.relative(self.0),
            u32::from(words) * WORD,
        );
    }
}

/// Set in a pattern's flags if it has a partial pattern for the words after the usual ones.
pub const HAS_EXTRA_DATA: u32 = 1;

pub fn install_arguments(ty: Metadata, descriptor: Context, arguments: Addr) {
    copy(
        ty.generic_arguments(Ram),
        arguments,
        signature(descriptor).argument_count(Ram) * WORD,
    );
}

#[unsafe(no_mangle)]
extern "C" fn swift_allocateGenericValueMetadata(
    descriptor: Context,
    arguments: Addr,
    pattern: Addr,
    extra_size: u32,
) -> Metadata {
    let flags = Ram.word(pattern + 8);
    // A layout string and the value witnesses come before the kind.
    let ty = Metadata(permanent(4 * WORD + extra_size).word(2));
    write(
        ty.witnesses_slot(),
        [
            Ram.indirectable(pattern + 12).0,
            flags >> 21,
            descriptor.0.0,
        ],
    );
    if flags & HAS_EXTRA_DATA != 0 {
        PartialPattern(pattern + 16).copy_to(ty.0.word(2));
    }
    install_arguments(ty, descriptor, arguments);
    ty
}

#[unsafe(no_mangle)]
extern "C" fn swift_initStructMetadata(
    ty: Metadata,
    options: u32,
    count: u32,
    fields: Addr,
    offsets: Addr,
) {
    let mut aggregate = Aggregate::default();
    for (index, field) in (0..).zip(layouts(fields, count)) {
        write(offsets.word(index), aggregate.push(field));
    }
    write_layout(
        writable_table(ty, options),
        declared(ty, aggregate.layout()),
    );
}

/// A struct declared `~Copyable` is so, and has a `deinit` to run, whatever its fields are.
fn declared(ty: Metadata, layout: Layout) -> Layout {
    let descriptor = ty.descriptor(Ram).unwrap_or(Context::NULL);
    let conditional = descriptor
        .generics(Ram)
        .is_some_and(|own| own.condition_for(Ram, 1).is_some());
    if descriptor.inverted_protocols(Ram) & 1 == 0 || conditional {
        return layout;
    }
    let flags = layout.flags | flags::NON_COPYABLE | flags::NON_TRIVIAL;
    Layout { flags, ..layout }
}

/// Lays out a `@_rawLayout` struct like a type, or like `count` of it if that is not negative.
#[unsafe(no_mangle)]
extern "C" fn swift_initRawStructMetadata(ty: Metadata, options: u32, like: Addr, count: i32) {
    let like = Layout::read(Ram, like);
    let size = u32::try_from(count).map_or(like.size, |count| count * like.stride);
    let flags = like.align_mask() | flags::NON_BITWISE_BORROWABLE;
    write_layout(
        writable_table(ty, options),
        declared(ty, Layout::new(size, flags, 0)),
    );
}
