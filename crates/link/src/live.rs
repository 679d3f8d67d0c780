//! Dead stripping: finds the atoms that the entry points and exports reach.

use std::collections::VecDeque;
use std::ops::Range;

use crate::atom::{Atom, Class};
use crate::fixup::{Fixup, Kind, Reference, Target};
use crate::graph::Graph;
use crate::ids::{AtomId, AtomMap, Definition, GlobalId};
use crate::record::RecordKind;
use crate::swift;
use crate::symbols::Part;
use crate::witness::{Slot, Witnesses};
use crate::{Error, Job, Role};

/// A symbol that the job asks for.
#[derive(Clone, Copy)]
pub struct Root {
    pub global: GlobalId,
    pub to: Reference,
}

pub struct Roots {
    /// Main, init and term.
    pub entry_points: [Option<Root>; 3],
    /// In order of name.
    pub exports: Vec<Root>,
}

impl Roots {
    pub fn of<'a>(job: &'a Job, graph: &mut Graph<'a>) -> Self {
        let globals = &mut graph.globals;
        let mut intern = |name: &'a String| globals.intern(name.as_bytes());
        let entry_points =
            [&job.main, &job.init, &job.term].map(|name| name.as_ref().map(&mut intern));
        let mut exports: Vec<_> = job.exports.iter().map(intern).collect();
        if job.export_all {
            exports.extend(globals.iter().filter_map(|(id, global)| {
                let winner = global.value.or(global.code)?;
                (winner.role == Role::Ordinary && !winner.hidden).then_some(id)
            }));
        }
        exports.sort_by_key(|&id| globals[id].name);
        exports.dedup();
        let mut root = |global| Root {
            global,
            to: graph.resolve(global, Part::Value, false),
        };
        Self {
            entry_points: entry_points.map(|id| id.map(&mut root)),
            exports: exports.into_iter().map(root).collect(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Root> {
        self.entry_points.iter().flatten().chain(&self.exports)
    }
}

/// The atoms that are kept.
pub struct Live {
    /// For each that is kept, its part of `fixups`.
    kept: AtomMap<Option<Range<u32>>>,
    fixups: Vec<Fixup>,
    /// The Swift records among them, in the order of the inputs.
    pub records: Vec<(AtomId, RecordKind)>,
    /// Each atom in the order of its finding, and the one that first needed it.
    pub keepers: Vec<(AtomId, Option<AtomId>)>,
}

impl Live {
    /// Every atom that is kept, in the order of the inputs.
    pub fn atoms(&self) -> impl Iterator<Item = AtomId> {
        self.kept
            .iter()
            .filter(|(_, range)| range.is_some())
            .map(|(atom, _)| atom)
    }

    pub fn fixups(&self, atom: AtomId) -> &[Fixup] {
        let range = self.kept[atom].clone().unwrap_or_default();
        &self.fixups[range.start as usize..range.end as usize]
    }

    pub fn all_fixups(&self) -> &[Fixup] {
        &self.fixups
    }
}

pub fn mark(graph: &mut Graph, roots: &Roots) -> Result<Live, Error> {
    let mut waiting = swift::records(graph)?;
    let live = Live {
        kept: AtomMap::new(),
        fixups: Vec::new(),
        records: Vec::new(),
        keepers: Vec::new(),
    };
    let debugged = swift::debugged_descriptors(graph);
    let mut marker = Marker {
        queue: debugged.into_iter().map(|atom| (atom, None)).collect(),
        witnesses: Witnesses::read(graph)?,
        uncalled: Vec::new(),
        graph,
        live,
    };
    marker.queue.extend(
        roots
            .iter()
            .filter_map(|root| Some((root.to.definition()?.atom, None))),
    );
    // A record that is kept can reach the descriptors that others wait for.
    loop {
        marker.drain()?;
        marker.queue_called_witnesses();
        let Live { kept, records, .. } = &mut marker.live;
        let ready = waiting.extract_if(.., |record| {
            record
                .needs
                .iter()
                .flatten()
                .all(|&atom| kept[atom].is_some())
        });
        for record in ready {
            records.push((record.atom, record.kind));
            // Of a conformance's two parties, the type says more.
            let keeper = record.needs.into_iter().flatten().last();
            marker.queue.push_back((record.atom, keeper));
        }
        if marker.queue.is_empty() {
            records.sort_by_key(|&(atom, _)| atom);
            return Ok(marker.live);
        }
    }
}

struct Marker<'p, 'a> {
    graph: &'p mut Graph<'a>,
    live: Live,
    /// Atoms and what needs them. The oldest goes first, so that chains of keepers are short.
    queue: VecDeque<(AtomId, Option<AtomId>)>,
    witnesses: Witnesses,
    uncalled: Vec<Uncalled>,
}

/// A witness in a table that is kept. Its pointer is null unless something else keeps it.
struct Uncalled {
    slot: Slot,
    witness: AtomId,
    table: AtomId,
}

impl Marker<'_, '_> {
    fn queue_called_witnesses(&mut self) {
        let called = (self.uncalled).extract_if(.., |it| self.witnesses.is_called(it.slot));
        (self.queue).extend(called.map(|it| (it.witness, Some(it.table))));
    }

    fn drain(&mut self) -> Result<(), Error> {
        loop {
            self.live.kept.cover(&self.graph.atoms);
            match self.queue.pop_front() {
                Some((atom, keeper)) if self.live.kept[atom].is_none() => {
                    self.live.keepers.push((atom, keeper));
                    self.keep(atom)?;
                }
                Some(_) => {}
                None => return Ok(()),
            }
        }
    }

    fn keep(&mut self, atom: AtomId) -> Result<(), Error> {
        let Self {
            graph,
            live,
            queue,
            witnesses,
            uncalled,
        } = self;
        let Atom {
            name,
            bytes,
            class,
            size,
            source,
            ..
        } = graph.atoms[atom];
        if class == Class::ThreadLocal {
            return Err(graph.error_at(atom, 0, "thread-local variables are not supported"));
        }
        witnesses.keep(atom, source);
        let first = live.fixups.len();
        graph.fixups(atom, 0..size, &mut live.fixups)?;
        live.kept[atom] = Some(first as u32..live.fixups.len() as u32);
        let mut need = |needed| queue.push_back((needed, Some(atom)));
        for fixup in &mut live.fixups[first..] {
            if let Kind::Relative { base } = fixup.kind
                && base != atom
            {
                need(base);
            }
            if let Target::Import(import) = fixup.to.target
                && let Some(function) = swift::called_back(&graph.globals, import)
            {
                need(function);
            }
            let Target::Atom(target) = fixup.to.target else {
                continue;
            };
            let offset = fixup.offset;
            if let Some(slot) = witnesses.slot(Definition { atom, offset }) {
                fixup.to.optional = true;
                uncalled.push(Uncalled {
                    slot,
                    witness: target,
                    table: atom,
                });
            } else if !fixup.to.optional {
                need(target);
            }
            if class == Class::Constant
                && matches!(fixup.kind, Kind::Relative { .. })
                && graph.atoms[target].class == Class::Code
            {
                graph.atoms[atom].class = Class::JumpTable;
            }
        }
        if swift::is_mangled_name(name) {
            swift::standard_descriptors(&graph.globals, bytes).for_each(need);
        }
        Ok(())
    }
}
