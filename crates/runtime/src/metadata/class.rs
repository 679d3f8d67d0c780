//! Class metadata: its allocation, and what a class takes over from its superclass.

use swift9_abi::layout::{Aggregate, OBJECT_HEADER};
use swift9_abi::records::{Bounds, Class, ClassDescriptor, Metadata};
use swift9_abi::{Addr, Memory, WORD};

use super::build::Builder;
use super::nominal::{HAS_EXTRA_DATA, PartialPattern, install_arguments};
use super::state::{Request, State, require, state_of};
use crate::guest::{Pair, Ram, address_of, call, copy, publish, write};
use crate::heap::memory::permanent;
use crate::image::TYPES;
use crate::values::tables::{NATIVE_OBJECT, layouts};

/// The extent of `descriptor`'s metadata, stored for compiled code if it is not constant.
fn bounds(descriptor: ClassDescriptor) -> Bounds {
    if let Some((superclass, stored)) = descriptor.resilient_superclass(Ram) {
        let own = descriptor.bounds_below(Ram, bounds(superclass));
        write(stored + 4, [own.negative_words, own.positive_words]);
        publish(stored, own.members_offset);
    }
    descriptor.bounds(Ram)
}

/// `pattern` has relative pointers to the two destroyers, then the class's flags.
fn allocate(descriptor: ClassDescriptor, pattern: Addr, extra_words: u32) -> Class {
    let bounds = bounds(descriptor);
    let words = bounds.negative_words + bounds.positive_words;
    let class = Class(permanent((words + extra_words) * WORD).word(bounds.negative_words));
    write(class.metadata().destroyer_slot(), Ram.relative(pattern));
    write(
        class.metadata().witnesses_slot(),
        address_of(&NATIVE_OBJECT),
    );
    write(class.0 + Class::FIELD_DESTROYER, Ram.relative(pattern + 4));
    write(class.0 + Class::FLAGS, Ram.word(pattern + 8));
    write(class.0 + Class::CLASS_SIZE, words * WORD);
    write(class.0 + Class::ADDRESS_POINT, bounds.negative_words * WORD);
    write(class.0 + Class::DESCRIPTOR, descriptor);
    class
}

#[unsafe(no_mangle)]
extern "C" fn swift_allocateGenericClassMetadata(
    descriptor: ClassDescriptor,
    arguments: Addr,
    pattern: Addr,
) -> Class {
    const HAS_MEMBERS: u32 = 1 << 31;
    let (flags, partials) = (Ram.word(pattern + 8), pattern + 32);
    let extra = (flags & HAS_EXTRA_DATA != 0).then_some(PartialPattern(partials));
    let class = allocate(
        descriptor,
        pattern + 12,
        extra.as_ref().map_or(0, PartialPattern::end),
    );
    let bounds = descriptor.bounds(Ram);
    if flags & HAS_MEMBERS != 0 {
        let skipped = extra.as_ref().map_or(0, |_| PartialPattern::SIZE);
        PartialPattern(partials + skipped).copy_to(class.0 + bounds.members_offset);
    }
    if let Some(extra) = extra {
        extra.copy_to(class.0.word(bounds.positive_words));
    }
    install_arguments(class.metadata(), descriptor.context(), arguments);
    class
}

#[unsafe(no_mangle)]
extern "C" fn swift_relocateClassMetadata(descriptor: ClassDescriptor, pattern: Addr) -> Metadata {
    allocate(descriptor, pattern + 4, 0).metadata()
}

/// The unfinished metadata of a non-generic class. Unless its superclass is resilient,
/// `pattern` is the record itself, which the compiler leaves without value witnesses.
pub fn singleton(descriptor: ClassDescriptor, pattern: Addr) -> Metadata {
    if !descriptor.is_resilient(Ram) {
        write(
            Metadata(pattern).witnesses_slot(),
            address_of(&NATIVE_OBJECT),
        );
        return Metadata(pattern);
    }
    match Ram.relative(pattern).non_null() {
        Some(function) => call(function, (descriptor, pattern)),
        None => swift_relocateClassMetadata(descriptor, pattern),
    }
}

fn named_superclass(class: Class) -> Option<Class> {
    let name = class.descriptor(Ram).superclass_name(Ram)?;
    Some(Class(
        Builder::new(&TYPES.bindings_of(class.metadata()))
            .expect(name)
            .0,
    ))
}

/// `ty` and the classes that it inherits from, even while they are being made.
pub fn lineage(ty: Metadata) -> impl Iterator<Item = Metadata> {
    core::iter::successors(Some(ty), |ty| {
        let class = ty.class(Ram)?;
        let superclass = match class.superclass(Ram) {
            None if state_of(*ty) > State::SELF_COMPLETE => named_superclass(class),
            known => known,
        };
        superclass.map(Class::metadata)
    })
}

fn inherit(class: Class, superclass: Class, with_methods: bool) {
    let copy_words =
        |first: u32, count: u32| copy(class.0.word(first), superclass.0.word(first), count * WORD);
    for descriptor in superclass
        .lineage(Ram)
        .map(|ancestor| ancestor.descriptor(Ram))
    {
        if let Some(generics) = descriptor.context().generics(Ram) {
            copy_words(
                (descriptor.bounds(Ram).members_offset as i32 >> 2) as u32,
                generics.argument_count(Ram),
            );
        }
        if with_methods {
            let (first, count) = descriptor.vtable(Ram);
            copy_words(first, count);
        }
        copy_words(
            descriptor.field_offsets_word(Ram),
            descriptor.field_count(Ram),
        );
    }
}

fn install_methods(class: Class) {
    let descriptor = class.descriptor(Ram);
    let (first, count) = descriptor.vtable(Ram);
    for index in 0..count {
        write(class.0.word(first + index), descriptor.method(Ram, index));
    }
    for each in descriptor.overrides(Ram) {
        write(class.0.word(each.word), each.function);
    }
}

/// Returns what it needs before it can finish: a type and a state, or null.
#[unsafe(no_mangle)]
extern "C" fn swift_initClassMetadata2(
    class: Class,
    options: u32,
    count: u32,
    fields: Addr,
    offsets: Addr,
) -> Pair {
    const METHODS_ARE_CONSTANT: u32 = 0x100;
    let with_methods = options & METHODS_ARE_CONSTANT == 0;
    let (mut size, mut align_mask) = (OBJECT_HEADER, WORD - 1);
    if let Some(superclass) = named_superclass(class) {
        if state_of(superclass.metadata()) > State::SELF_COMPLETE {
            return Pair::new(superclass.0, State::SELF_COMPLETE.0);
        }
        write(class.0 + Class::SUPERCLASS, superclass);
        inherit(class, superclass, with_methods);
        (size, align_mask) = superclass.instance_layout(Ram);
    }
    if with_methods {
        install_methods(class);
    }
    let mut instance = Aggregate::after(size, align_mask);
    for (index, field) in (0..).zip(layouts(fields, count)) {
        // The compiler gives offset 0 to a field that it knows to be empty.
        if field.size != 0 || Ram.word(offsets.word(index)) != 0 {
            write(offsets.word(index), instance.push(field));
        }
    }
    write(class.0 + Class::INSTANCE_SIZE, instance.layout().size);
    write(
        class.0 + Class::INSTANCE_ALIGN_MASK,
        instance.layout().align_mask() as u16,
    );
    Pair::NULL
}

#[unsafe(no_mangle)]
extern "C" fn swift_initClassMetadata(
    class: Class,
    options: u32,
    count: u32,
    fields: Addr,
    offsets: Addr,
) {
    let needs = swift_initClassMetadata2(class, options, count, fields, offsets);
    if let Some(superclass) = Metadata(needs.first()).non_null() {
        require(Request::COMPLETE, superclass);
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_lookUpClassMethod(class: Class, method: Addr, owner: ClassDescriptor) -> Addr {
    Ram.pointer(class.0.word(owner.method_word(Ram, method)))
}

#[unsafe(no_mangle)]
extern "C" fn _swift_class_getSuperclass(ty: Metadata) -> Metadata {
    lineage(ty).nth(1).unwrap_or(Metadata::NULL)
}

/// The bytes of an instance before and after its address.
#[unsafe(no_mangle)]
extern "C" fn _swift_getSwiftClassInstanceExtents(class: Class) -> Pair {
    Pair::new(Addr::NULL, class.instance_layout(Ram).0)
}
