//! Which protocol witnesses of the libraries a program may call, by the inputs'
//! [notes](swift9_formats::witness_notes).

use rustc_hash::{FxHashMap, FxHashSet};
use swift9_formats::witness_notes::{NOTE_SIZE, Note, Requirement, SYMBOL, VERSION};

use crate::atom::{Atom, Class, Source, word_at};
use crate::graph::Graph;
use crate::ids::{AtomId, Definition};
use crate::{Error, Role};

/// What the front end puts in an object, however little else it has of Swift's.
const SIGN_OF_SWIFT: &[u8] = b"__swift_reflection_version";

/// The place of one witness in a table.
#[derive(Clone, Copy)]
pub struct Slot {
    requirement: Requirement,
    offset: u32,
}

#[derive(Default)]
pub struct Witnesses {
    /// Those that need not be kept with their table.
    slots: FxHashMap<Definition, Slot>,
    /// What each function that is not kept yet would call.
    calls: FxHashMap<AtomId, Vec<Requirement>>,
    /// The offsets that each object would call at, until any of it is kept.
    offsets: Vec<Vec<u32>>,
    called: FxHashSet<Requirement>,
    called_at: FxHashSet<u32>,
}

impl Witnesses {
    /// Reads the notes. If any Swift lacks them it may call anything, so there are no slots.
    pub fn read(graph: &mut Graph) -> Result<Self, Error> {
        let mut has_swift = vec![false; graph.objects.len()];
        let mut notes = vec![None; graph.objects.len()];
        for (id, atom) in graph.atoms.iter() {
            let Source::Csect { object, .. } = atom.source else {
                continue;
            };
            let is_swift = atom.class == Class::Code && atom.name.starts_with(b"$s");
            has_swift[object as usize] |= is_swift || atom.name == SIGN_OF_SWIFT;
            if atom.name == SYMBOL.as_bytes() && word_at(atom.bytes, 0) == Some(VERSION) {
                notes[object as usize] = Some(id);
            }
        }
        let mut witnesses = Self {
            offsets: vec![Vec::new(); notes.len()],
            ..Self::default()
        };
        if (has_swift.iter().zip(&notes)).all(|(&swift, notes)| !swift || notes.is_some()) {
            for (object, notes) in notes.into_iter().enumerate() {
                if let Some(notes) = notes {
                    witnesses.add(graph, object, notes)?;
                }
            }
        }
        Ok(witnesses)
    }

    fn add(&mut self, graph: &mut Graph, object: usize, notes: AtomId) -> Result<(), Error> {
        let Atom { bytes, size, .. } = graph.atoms[notes];
        for at in (4..size).step_by(NOTE_SIZE as usize) {
            let words = word_at(bytes, at).zip(word_at(bytes, at + 4));
            let subject = graph.follow(Definition {
                atom: notes,
                offset: at + 8,
            })?;
            match (words.and_then(|it| Note::decode(it.into())), subject) {
                (Some(Note::CallsAt(offset)), _) => self.offsets[object].push(offset),
                (Some(Note::Calls(requirement)), Some(vector)) => {
                    let function = graph.follow(vector)?.unwrap_or(vector).atom;
                    self.calls.entry(function).or_default().push(requirement);
                }
                (Some(Note::Holds(requirement, offset)), Some(table)) => {
                    if graph.atoms[table.atom].role == Role::Library {
                        let place = Definition {
                            offset: table.offset.saturating_add(offset),
                            ..table
                        };
                        let slot = Slot {
                            requirement,
                            offset,
                        };
                        self.slots.insert(place, slot);
                    }
                }
                _ => return Err(graph.error_at(notes, at, "a note is damaged")),
            }
        }
        Ok(())
    }

    /// Takes account of the calls of an atom that is kept.
    pub fn keep(&mut self, atom: AtomId, source: Source) {
        self.called
            .extend(self.calls.remove(&atom).into_iter().flatten());
        if let Source::Csect { object, .. } = source {
            self.called_at
                .extend(self.offsets[object as usize].drain(..));
        }
    }

    /// The slot at `field`, if its witness is to be kept only when it is called.
    pub fn slot(&self, field: Definition) -> Option<Slot> {
        self.slots.get(&field).copied()
    }

    /// Whether what is kept so far may call the witness in `slot`.
    pub fn is_called(&self, slot: Slot) -> bool {
        self.called.contains(&slot.requirement) || self.called_at.contains(&slot.offset)
    }
}
