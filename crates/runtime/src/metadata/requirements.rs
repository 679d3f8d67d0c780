//! Checks `where` clauses against actual types.

use alloc::vec::Vec;

use swift9_abi::records::{
    Constraint, Container, Existential, FunctionMetadata, Kind, Metadata, Requirement, Tuple,
};
use swift9_abi::types::{Argument, Bindings};

use super::build::{Builder, Error, Result, parse};
use super::{class, conformance, packs};
use crate::guest::Ram;
use crate::image::TYPES;

/// Checks every requirement, and appends the witness table of each one that has one.
pub fn check(
    requirements: impl Iterator<Item = Requirement> + Clone,
    bindings: &Bindings,
    tables: &mut Vec<u32>,
) -> Result<()> {
    for requirement in requirements.clone() {
        check_one(requirement, Builder::new(bindings), tables)?;
    }
    // Each parameter must also be Copyable and Escapable, unless a requirement lifts that.
    for (position, argument) in (0..).zip(&bindings.arguments) {
        let lifted = || {
            requirements
                .clone()
                .fold(0, |lifted, each| match each.constraint(Ram) {
                    Constraint::Inverted {
                        parameter,
                        protocols,
                    } if parameter == Some(position) => lifted | protocols,
                    _ => lifted,
                })
        };
        for &ty in argument.iter().flat_map(Argument::types) {
            let lacking = inverted_protocols(ty);
            require(
                lacking == 0 || lacking & !lifted() == 0,
                ty,
                "Copyable and Escapable",
            )?;
        }
    }
    Ok(())
}

fn require(holds: bool, ty: Metadata, requirement: &'static str) -> Result<()> {
    holds
        .then_some(())
        .ok_or(Error::Unsatisfied(ty, requirement))
}

fn check_one(requirement: Requirement, builder: Builder, tables: &mut Vec<u32>) -> Result<()> {
    let constraint = requirement.constraint(Ram);
    if matches!(
        constraint,
        Constraint::Implied
            | Constraint::Inverted {
                parameter: Some(_),
                ..
            }
    ) {
        return Ok(());
    }
    let build = |name| builder.argument(&*parse(name)?);
    let subject = build(requirement.subject(Ram))?;
    let all = |holds: &dyn Fn(Metadata) -> bool, requirement| {
        subject
            .types()
            .iter()
            .try_for_each(|&ty| require(holds(ty), ty, requirement))
    };
    match constraint {
        Constraint::Conforms(protocol) => {
            let start = tables.len();
            for &ty in subject.types() {
                tables.push(
                    conformance::find(ty, protocol)
                        .ok_or(Error::DoesNotConform(ty, protocol))?
                        .0
                        .0,
                );
            }
            if requirement.is_pack(Ram) {
                let pack = packs::unique(&tables.split_off(start));
                tables.push(pack.0.0);
            }
            tables.truncate(start + usize::from(requirement.is_key(Ram)));
            Ok(())
        }
        Constraint::SameType(other) => match build(other)? {
            // `repeat each T == U` holds each element to the one type.
            Argument::Type(other) => all(&|ty| ty == other, "the required type"),
            other if other == subject => Ok(()),
            _ => Err(Error::Invalid("two packs that must be the same differ")),
        },
        Constraint::SameShape(other) if build(other)?.types().len() != subject.types().len() => {
            Err(Error::Invalid("two packs differ in length"))
        }
        Constraint::Inherits(base) => {
            let base = builder.named(base)?;
            all(&|ty| inherits(ty, base), "a subclass of the required class")
        }
        Constraint::AnyObject => all(&is_single_reference, "a class"),
        Constraint::Inverted { protocols, .. } => all(
            &|ty| inverted_protocols(ty) & !protocols == 0,
            "Copyable and Escapable",
        ),
        Constraint::SameShape(_) | Constraint::Implied => Ok(()),
    }
}

/// Whether `ty` is `base` or a subclass of it.
pub fn inherits(ty: Metadata, base: Metadata) -> bool {
    class::lineage(ty).any(|each| each == base)
}

/// Whether `ty` is a class, or an existential that is nothing but a reference.
pub fn is_single_reference(ty: Metadata) -> bool {
    ty.is_class(Ram)
        || ty.kind(Ram) == Kind::EXISTENTIAL
            && Container::of(Ram, ty) == Some(Container::Class)
            && Existential(ty.0).protocols(Ram).len() == 0
}

/// The protocols that `ty` lacks, of those that types have unless they opt out.
fn inverted_protocols(ty: Metadata) -> u16 {
    if ty.kind(Ram) == Kind::TUPLE {
        return Tuple(ty.0)
            .elements(Ram)
            .fold(0, |all, (element, _)| all | inverted_protocols(element));
    }
    if ty.kind(Ram) == Kind::FUNCTION {
        return (FunctionMetadata(ty.0).signature(Ram).extended_flags >> 16) as u16;
    }
    let Some(descriptor) = ty.descriptor(Ram) else {
        return 0;
    };
    let declared = descriptor.inverted_protocols(Ram);
    let regains = |protocol| {
        let condition = descriptor
            .generics(Ram)
            .and_then(|own| own.condition_for(Ram, protocol));
        condition.is_some_and(|condition| {
            check(condition, &TYPES.bindings_of(ty), &mut Vec::new()).is_ok()
        })
    };
    [1, 2]
        .into_iter()
        .filter(|&protocol| declared & protocol != 0 && !regains(protocol))
        .sum()
}
