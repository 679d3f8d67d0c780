//! Says why each symbol survived dead stripping.

use crate::atom::{Class, text};
use crate::graph::Graph;
use crate::ids::AtomMap;
use crate::live::Live;
use crate::{Error, Job};

/// A function or datum that a link keeps.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kept {
    /// Its readable name.
    pub name: String,
    /// Its size in bytes, if it is code, without padding.
    pub code: u64,
    /// The size of its data, with the TOC entries and transition vectors that it was first to need.
    pub data: u64,
    /// The index of the earlier entry that first needed it, or none for a root.
    pub by: Option<usize>,
}

pub fn list(job: &Job, graph: &Graph, live: &Live) -> Result<Vec<Kept>, Error> {
    let mut entries = AtomMap::<Option<usize>>::new();
    entries.cover(&graph.atoms);
    let mut list = Vec::<Kept>::new();
    for &(id, keeper) in &live.keepers {
        let (atom, by) = (graph.atoms[id], keeper.and_then(|it| entries[it]));
        // These only stand between a symbol and its user.
        let is_a_step = atom.class.is_toc_entry() || atom.class == Class::TransitionVector;
        let index = by.filter(|_| is_a_step).unwrap_or_else(|| {
            list.push(Kept {
                name: text(atom.name).into(),
                code: 0,
                data: 0,
                by,
            });
            list.len() - 1
        });
        entries[id] = Some(index);
        match atom.class {
            Class::Code | Class::JumpTable => list[index].code += u64::from(atom.size),
            _ => list[index].data += u64::from(atom.size),
        }
    }
    let names = job.demangle(&Vec::from_iter(list.iter().map(|it| it.name.as_str())))?;
    for (kept, name) in list.iter_mut().zip(names) {
        kept.name = name;
    }
    Ok(list)
}
