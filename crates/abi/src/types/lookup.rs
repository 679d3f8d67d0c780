//! Finds declarations by name.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::Type;
use crate::Memory;
use crate::records::{Context, ContextKind, MAX_CONTEXT_DEPTH};

/// The declarations of a running program.
pub trait Catalog: Copy {
    /// The declaration that the mangling `S` and `letter` stands for.
    fn standard(self, letter: u8) -> Option<Context>;

    /// The same for `Sc` and `letter`, which name those of the concurrency library.
    fn concurrency(self, _letter: u8) -> Option<Context> {
        None
    }

    /// The first of all types, or of all protocols, that `wanted` accepts.
    fn find(self, protocols: bool, wanted: &dyn Fn(Context) -> bool) -> Option<Context>;
}

/// What a declaration is nested in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scope {
    /// A module.
    Module(Rc<str>),
    /// A type, or an extension of it.
    Type(Context),
}

/// Reads the types of one program.
#[derive(Clone, Copy, Debug)]
pub struct Types<M, C> {
    /// The program's memory.
    pub memory: M,
    /// Its declarations.
    pub catalog: C,
}

impl<M: Memory, C: Catalog> Types<M, C> {
    /// The declaration called `name` in `scope`. `kind` is the letter that ends its mangling.
    pub fn find(self, scope: &Scope, name: &str, kind: u8) -> Option<Context> {
        let m = self.memory;
        self.catalog.find(kind == b'P', &|context| {
            m.string_is(context.abi_name(m), name)
                && self.kind_letter(context) == kind
                && self.scope(context).as_ref() == Some(scope)
        })
    }

    /// The letter that ends the mangling of a type or protocol.
    pub(super) fn kind_letter(self, context: Context) -> u8 {
        let m = self.memory;
        match context.kind(m) {
            ContextKind::Protocol => b'P',
            _ if context.is_c_typedef(m) => b'a',
            ContextKind::Class => b'C',
            // C has no enums in Swift's sense, and their manglings say so.
            ContextKind::Enum if context.module_name(m) != "__C" => b'O',
            _ => b'V',
        }
    }

    /// What `context` is declared in. Private and local declarations have no such name.
    pub(super) fn scope(self, context: Context) -> Option<Scope> {
        let m = self.memory;
        let parent = context.parent(m)?;
        match parent.kind(m) {
            ContextKind::Module => Some(Scope::Module(m.string(parent.name(m)).into())),
            ContextKind::Extension => self.extended(parent).map(Scope::Type),
            ContextKind::Anonymous => None,
            _ => Some(Scope::Type(parent)),
        }
    }

    /// The class, struct or enum that an extension extends.
    pub(super) fn extended(self, extension: Context) -> Option<Context> {
        let name = extension.extended_type(self.memory)?;
        match *self.parse(name).ok()? {
            Type::Nominal(context, _) if context.is_type(self.memory) => Some(context),
            _ => None,
        }
    }

    /// For each depth of generic context, how many parameters it and those outside it have.
    pub fn depth_counts(self, context: Context) -> Vec<u32> {
        let m = self.memory;
        let mut counts = Vec::new();
        let outward = core::iter::successors(Some(context), |&inner| match inner.kind(m) {
            // An extension of a nested type spans several depths.
            ContextKind::Extension => self.extended(inner).or_else(|| inner.parent(m)),
            _ => inner.parent(m),
        });
        for each in outward.take(MAX_CONTEXT_DEPTH) {
            let count = each.generics(m).map_or(0, |own| own.parameter_count(m));
            if count > 0 && counts.last().is_none_or(|&inner| count < inner) {
                counts.push(count);
            }
        }
        counts.reverse();
        counts
    }
}
