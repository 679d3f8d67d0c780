//! Dead stripping: finds the atoms that the entry points and exports reach.

use std::collections::VecDeque;
use std::ops::Range;

use crate::fixup::{Fixup, Kind, Reference, Target};
use crate::program::{Atom, AtomId, AtomMap, Class, Program};
use crate::swift::{self, RecordKind};
use crate::symbols::{GlobalId, Part};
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
    pub fn of<'a>(job: &'a Job, program: &mut Program<'a>) -> Self {
        let globals = &mut program.globals;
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
            to: program.resolve(global, Part::Value, false),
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

pub fn mark(program: &mut Program, roots: &Roots) -> Result<Live, Error> {
    let mut waiting = swift::records(program)?;
    let live = Live {
        kept: AtomMap::new(),
        fixups: Vec::new(),
        records: Vec::new(),
        keepers: Vec::new(),
    };
    let debugged = swift::debugged_descriptors(program);
    let mut marker = Marker {
        queue: debugged.into_iter().map(|atom| (atom, None)).collect(),
        program,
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
    program: &'p mut Program<'a>,
    live: Live,
    /// Atoms and what needs them. The oldest goes first, so that chains of keepers are short.
    queue: VecDeque<(AtomId, Option<AtomId>)>,
}

impl Marker<'_, '_> {
    fn drain(&mut self) -> Result<(), Error> {
        loop {
            self.live.kept.cover(&self.program.atoms);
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
            program,
            live,
            queue,
        } = self;
        let Atom {
            name,
            bytes,
            class,
            size,
            ..
        } = program.atoms[atom];
        if class == Class::ThreadLocal {
            return Err(program.error_at(atom, 0, "thread-local variables are not supported"));
        }
        let first = live.fixups.len();
        program.fixups(atom, 0..size, &mut live.fixups)?;
        live.kept[atom] = Some(first as u32..live.fixups.len() as u32);
        let mut need = |needed| queue.push_back((needed, Some(atom)));
        for fixup in &live.fixups[first..] {
            if let Kind::Relative { base } = fixup.kind
                && base != atom
            {
                need(base);
            }
            let Target::Atom(target) = fixup.to.target else {
                continue;
            };
            if !fixup.to.optional {
                need(target);
            }
            if class == Class::Constant
                && matches!(fixup.kind, Kind::Relative { .. })
                && program.atoms[target].class == Class::Code
            {
                program.atoms[atom].class = Class::JumpTable;
            }
        }
        if swift::is_mangled_name(name) {
            swift::standard_descriptors(&program.globals, bytes).for_each(need);
        }
        Ok(())
    }
}
