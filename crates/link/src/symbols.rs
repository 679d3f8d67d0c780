//! Global names, and which definition each one means.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use crate::ids::{AtomId, Definition, GlobalId};
use crate::record::RecordKind;
use crate::{Job, Role};

/// Subtracting this symbol subtracts the address of the word that does so.
const HERE: &str = "__swift9_here";

/// XCOFF has two symbols for a function. Here they are parts of one global.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// `.foo`: the instructions.
    Code,
    /// `foo`: data, or a function's transition vector.
    Value,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    Weak,
    /// A tentative C definition, of which the largest wins.
    Common {
        size: u32,
        alignment: u8,
    },
    /// An archive's member, which a traditional linker might never have loaded.
    Member,
    Strong,
}

#[derive(Clone, Copy)]
pub struct Candidate {
    pub at: Definition,
    pub role: Role,
    pub strength: Strength,
    pub hidden: bool,
}

/// What a name means if no input defines it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum External {
    #[default]
    Undefined,
    Import {
        library: u32,
    },
    Absolute(u32),
    Here,
    RecordsStart(RecordKind),
    RecordsEnd(RecordKind),
}

#[derive(Default)]
pub struct Global<'a> {
    pub name: &'a [u8],
    pub code: Option<Candidate>,
    pub value: Option<Candidate>,
    pub external: External,
    /// Some object declares it as a function.
    pub function: bool,
    /// Some object declares it without `weak`.
    pub required: bool,
}

#[derive(Default)]
pub struct Globals<'a> {
    ids: FxHashMap<&'a [u8], GlobalId>,
    all: Vec<Global<'a>>,
    /// The first clash between strong definitions.
    pub duplicate: Option<(GlobalId, [AtomId; 2])>,
}

impl<'a> Globals<'a> {
    pub fn reserve(&mut self, additional: usize) {
        self.ids.reserve(additional);
        self.all.reserve(additional);
    }

    pub fn intern(&mut self, name: &'a [u8]) -> GlobalId {
        *self.ids.entry(name).or_insert_with(|| {
            self.all.push(Global {
                name,
                ..Global::default()
            });
            GlobalId(self.all.len() as u32 - 1)
        })
    }

    pub fn find(&self, name: &[u8]) -> Option<GlobalId> {
        self.ids.get(name).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (GlobalId, &Global<'a>)> {
        (0..).map(GlobalId).zip(&self.all)
    }

    /// Offers a definition, which is taken if it outranks the present one.
    pub fn define(&mut self, id: GlobalId, part: Part, new: Candidate) {
        let global = &mut self.all[id.0 as usize];
        let slot = match part {
            Part::Code => &mut global.code,
            Part::Value => &mut global.value,
        };
        let rank = |candidate: Candidate| (candidate.role, candidate.strength);
        match *slot {
            Some(old) if rank(old) >= rank(new) => {
                // A csect may have a label of its own name.
                if rank(new) == (Role::Ordinary, Strength::Strong) && old.at != new.at {
                    self.duplicate
                        .get_or_insert((id, [old.at.atom, new.at.atom]));
                }
            }
            _ => *slot = Some(new),
        }
    }

    /// Adds the symbols of the linker itself, and those of the import libraries.
    pub fn add_externals(&mut self, job: &'a Job) {
        for name in [&job.main, &job.init, &job.term]
            .into_iter()
            .flatten()
            .chain(&job.exports)
        {
            let id = self.intern(name.as_bytes());
            self[id].required = true;
        }
        self.provide(HERE, External::Here);
        for kind in RecordKind::ALL {
            let [start, end] = kind.boundaries();
            self.provide(start, External::RecordsStart(kind));
            self.provide(end, External::RecordsEnd(kind));
        }
        for (library, contents) in (0..).zip(&job.libraries) {
            for symbol in &contents.symbols {
                self.provide(symbol, External::Import { library });
            }
        }
    }

    fn provide(&mut self, name: &str, external: External) {
        if let Some(id) = self.find(name.as_bytes())
            && self[id].external == External::Undefined
        {
            self[id].external = external;
        }
    }
}

impl<'a> Index<GlobalId> for Globals<'a> {
    type Output = Global<'a>;

    fn index(&self, id: GlobalId) -> &Global<'a> {
        &self.all[id.0 as usize]
    }
}

impl IndexMut<GlobalId> for Globals<'_> {
    fn index_mut(&mut self, id: GlobalId) -> &mut Self::Output {
        &mut self.all[id.0 as usize]
    }
}
