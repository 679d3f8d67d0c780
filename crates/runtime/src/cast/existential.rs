//! Casts that put a value into an existential.

use alloc::vec::Vec;

use swift9_abi::layout::VALUE_BUFFER;
use swift9_abi::records::{Container, Existential, Kind, Metadata, Shape};
use swift9_abi::types::{Argument, Bindings, Type};
use swift9_abi::{Addr, Memory, WORD};

use super::Place;
use crate::guest::{Ram, read, write, write_words};
use crate::heap::errors;
use crate::metadata::build::parse;
use crate::metadata::builtin::UNKNOWN_OBJECT;
use crate::metadata::cache::{Cache, Recent};
use crate::metadata::conformance;
use crate::metadata::requirements::{self, inherits};
use crate::values::Value;
use crate::values::existential::{prepare, stored_type};

pub(super) fn cast(to: Place, container: Container, from: Place) -> bool {
    let fits = match container {
        Container::Class => from.ty.is_class(Ram) || from.ty == UNKNOWN_OBJECT.metadata(),
        Container::Metatype => from.ty.kind(Ram) == Kind::METATYPE,
        // `any Error` conforms to `Error`, but it is its contents that get the box.
        Container::Error => from.ty.kind(Ram) != Kind::EXISTENTIAL,
        Container::Opaque => true,
    };
    // The tables go straight into the container, which holds nothing yet. An error's waits in
    // its one word until there is a box.
    let tables = match container {
        Container::Error => to.at,
        _ => to.at.word(container.tables_word()),
    };
    if !fits || find_tables(tables, to.ty, container, from).is_none() {
        return false;
    }
    let value = match container {
        Container::Error => {
            let (error, value) = errors::allocate(from.ty, read(tables));
            write(to.at, error);
            value
        }
        Container::Opaque => prepare(to.at, from.ty),
        Container::Class | Container::Metatype => to.at,
    };
    from.ty.copy(value, from.at);
    true
}

/// The witness table with which a type went into an existential of one protocol, by [`key`].
static CONVERTED: Cache = Cache::new();
static RECENT: Recent = Recent::new();

/// Both types are in the head, so that a loop over values of several types finds each in [`RECENT`].
#[inline(always)]
fn key(target: Metadata, ty: Metadata) -> (u32, u32) {
    (target.0.0 ^ ty.0.0, target.0.0)
}

#[inline(always)]
fn is_opaque(ty: Metadata) -> bool {
    ty.kind(Ram) == Kind::EXISTENTIAL && Existential(ty.0).container(Ram) == Container::Opaque
}

#[inline(always)]
fn move_contents(to: Addr, from: Addr) {
    write(to, read::<[u8; (VALUE_BUFFER + WORD) as usize]>(from));
}

/// The usual cast, from one opaque existential to another whose protocols its value has. It moves
/// the value's bits, or its box, as they are. False if this is no such cast.
pub(super) fn convert(to: Addr, target: Metadata, from: Addr, source: Metadata) -> bool {
    if !is_opaque(target) || !is_opaque(source) {
        return false;
    }
    let (ty, tables) = (stored_type(from), to.word(Container::Opaque.tables_word()));
    let count = Existential(target.0).protocols(Ram).len();
    // With no protocol, the source itself is a value that fits.
    if count == 0 || plain_tables(tables, Existential(target.0), ty).is_none() {
        return false;
    }
    let (head, tail) = key(target, ty);
    if count == 1 && RECENT.find(&CONVERTED, head, &[tail]).is_none() {
        CONVERTED.get_or_make(head, &[tail], || read(tables));
    }
    move_contents(to, from);
    true
}

/// [`convert`] with no call, if it has lately done the same.
#[inline(always)]
pub(super) fn convert_again(to: Addr, target: Metadata, from: Addr, source: Metadata) -> bool {
    if !is_opaque(source) {
        return false;
    }
    let (head, tail) = key(target, stored_type(from));
    let Some(table) = RECENT.get_short(head, tail) else {
        return false;
    };
    write(to.word(Container::Opaque.tables_word()), table);
    move_contents(to, from);
    true
}

/// Writes the tables that a container of type `target` needs for `from`, if it may hold it.
fn find_tables(out: Addr, mut target: Metadata, container: Container, from: Place) -> Option<()> {
    let mut ty = from.ty;
    if container == Container::Metatype {
        // The static type may be a superclass's; the value is the actual one.
        ty = read(from.at);
        if target.kind(Ram) == Kind::EXISTENTIAL_METATYPE {
            target = target.instance_type(Ram);
        }
        while target.kind(Ram) == Kind::EXISTENTIAL_METATYPE {
            (target, ty) = (target.instance_type(Ram), instance_of(ty)?);
        }
    }
    match target.kind(Ram) {
        Kind::EXTENDED_EXISTENTIAL => constrained_tables(out, target, ty),
        _ => plain_tables(out, Existential(target.0), ty),
    }
}

fn instance_of(metatype: Metadata) -> Option<Metadata> {
    (metatype.kind(Ram) == Kind::METATYPE).then(|| metatype.instance_type(Ram))
}

/// Whether the existential type `target` may hold a value of type `ty`.
pub(super) fn admits(target: Metadata, ty: Metadata) -> bool {
    let target = Existential(target.0);
    meets_class_bounds(target, ty)
        && (target.protocols(Ram)).all(|protocol| conformance::find(ty, protocol).is_some())
}

fn meets_class_bounds(target: Existential, ty: Metadata) -> bool {
    let is_object = || requirements::is_single_reference(ty) || ty == UNKNOWN_OBJECT.metadata();
    (target.container(Ram) != Container::Class || is_object())
        && target.superclass(Ram).is_none_or(|base| inherits(ty, base))
}

fn plain_tables(out: Addr, target: Existential, ty: Metadata) -> Option<()> {
    meets_class_bounds(target, ty).then_some(())?;
    for (index, protocol) in (0..).zip(target.protocols(Ram)) {
        write(out.word(index), conformance::find(ty, protocol)?);
    }
    Some(())
}

fn constrained_tables(out: Addr, target: Metadata, mut ty: Metadata) -> Option<()> {
    let shape = Shape::of(Ram, target);
    // `ty` is already the instance type of the outermost metatype.
    if let Some(expression) = shape.type_expression(Ram) {
        let mut expression = parse(expression).ok()?;
        while let Type::Metatype(inner) = &*expression
            && matches!(**inner, Type::Metatype(_))
        {
            (expression, ty) = (inner.clone(), instance_of(ty)?);
        }
    }
    let open = shape.parameter_count(Ram);
    let key_arguments = target.0.word(2);
    let types = (0..open)
        .map(|index| Metadata(Ram.pointer(key_arguments.word(index))))
        .chain([ty]);
    let bindings = Bindings {
        depth_counts: [open, open + 1]
            .into_iter()
            .filter(|&count| count > 0)
            .collect(),
        arguments: types.map(|ty| Some(Argument::Type(ty))).collect(),
        key_arguments,
    };
    let mut tables = Vec::new();
    requirements::check(shape.requirements(Ram), &bindings, &mut tables).ok()?;
    write_words(out, &tables);
    Some(())
}
