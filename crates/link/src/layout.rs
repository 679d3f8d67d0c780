//! Gives each live atom its place.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;
use swift9_formats::pef::{MAX_INITIALIZED_SIZE, MAX_TOTAL_SIZE};

use crate::atom::Class;
use crate::fixup::{Fixup, Kind};
use crate::graph::Graph;
use crate::ids::{AtomId, AtomMap};
use crate::live::Live;
use crate::record::RecordKind;
use crate::{Error, Place, Segment};

/// How far one instruction reaches on each side of r2.
const TOC_REACH: u32 = 0x8000;
/// The Code Fragment Manager aligns sections to 16 bytes in any case.
const MIN_ALIGNMENT: u8 = 4;

pub struct Layout {
    /// `None` for an atom that is stripped.
    pub places: AtomMap<Option<Place>>,
    /// The atoms in order of place. Of TOC entries that were merged, only one is here.
    pub order: Vec<AtomId>,
    pub code_size: u32,
    /// Where the data's zero-filled tail starts.
    pub initialized_size: u32,
    pub data_size: u32,
    pub alignment: u8,
    /// Where r2 points in the data.
    pub toc: u32,
    /// Where each [`RecordKind`]'s table is in the data.
    pub records: [Range<u32>; 3],
}

impl Layout {
    pub fn new(graph: &Graph, live: &Live) -> Result<Self, Error> {
        let mut layout = Self {
            places: AtomMap::new(),
            order: Vec::new(),
            code_size: 0,
            initialized_size: 0,
            data_size: 0,
            alignment: MIN_ALIGNMENT,
            toc: 0,
            records: Default::default(),
        };
        layout.places.cover(&graph.atoms);
        let atoms: Vec<_> = live
            .atoms()
            .map(|atom| (atom, graph.atoms[atom].class))
            .collect();
        let of = |classes: &'static [Class]| {
            atoms
                .iter()
                .filter(|(_, class)| classes.contains(class))
                .map(|&(atom, _)| atom)
        };

        layout.append(graph, Segment::Code, of(&[Class::Code, Class::JumpTable]))?;

        // Near entries come first, so that far ones can share them.
        let mut entries = FxHashMap::default();
        for atom in of(&[Class::NearToc, Class::TocData]).chain(of(&[Class::FarToc])) {
            let contents = &graph.atoms[atom];
            if let (
                true,
                4,
                [
                    Fixup {
                        kind: Kind::Pointer,
                        to,
                        ..
                    },
                ],
            ) = (
                contents.class.is_toc_entry(),
                contents.size,
                live.fixups(atom),
            ) {
                match entries.entry((to.target, to.addend)) {
                    Entry::Occupied(first) => layout.places[atom] = layout.places[*first.get()],
                    Entry::Vacant(slot) => drop(slot.insert(atom)),
                }
            }
            layout.append(graph, Segment::Data, [atom])?;
        }
        layout.toc = if layout.data_size > TOC_REACH {
            TOC_REACH
        } else {
            0
        };

        // Adjacent vectors share one relocation instruction.
        layout.append(graph, Segment::Data, of(&[Class::TransitionVector]))?;
        layout.data_size = layout.data_size.next_multiple_of(4);
        for kind in RecordKind::ALL {
            let start = layout.data_size;
            for &(atom, _) in live.records.iter().filter(|record| record.1 == kind) {
                // The runtime steps through the table, so it must have no padding.
                layout.place(atom, Segment::Data, graph.atoms[atom].size, 2)?;
            }
            layout.records[kind as usize] = start..layout.data_size;
        }
        // Variables stay apart from constants, so that fewer cache lines are dirtied.
        layout.append(
            graph,
            Segment::Data,
            of(&[Class::Constant]).chain(of(&[Class::Data])),
        )?;
        layout.initialized_size = layout.data_size;
        layout.append(graph, Segment::Data, of(&[Class::Zero]))?;

        let size = layout.code_size + layout.initialized_size;
        if size > MAX_INITIALIZED_SIZE {
            let problem = format!(
                "its code and data take {size} bytes, and the limit is {MAX_INITIALIZED_SIZE}"
            );
            return Err(Error::Output(problem));
        }
        Ok(layout)
    }

    fn append(
        &mut self,
        graph: &Graph,
        segment: Segment,
        atoms: impl IntoIterator<Item = AtomId>,
    ) -> Result<(), Error> {
        atoms.into_iter().try_for_each(|atom| {
            self.place(
                atom,
                segment,
                graph.atoms[atom].size,
                graph.atoms[atom].alignment,
            )
        })
    }

    /// Puts `atom` at the end of `segment`, unless it has a place already.
    fn place(
        &mut self,
        atom: AtomId,
        segment: Segment,
        size: u32,
        alignment: u8,
    ) -> Result<(), Error> {
        if self.places[atom].is_some() {
            return Ok(());
        }
        let end = match segment {
            Segment::Code => &mut self.code_size,
            Segment::Data => &mut self.data_size,
        };
        let offset = end.next_multiple_of(1 << alignment);
        *end = offset.saturating_add(size);
        if *end > MAX_TOTAL_SIZE {
            return Err(Error::Output(format!(
                "it needs more than the limit of {MAX_TOTAL_SIZE} bytes of memory"
            )));
        }
        self.alignment = self.alignment.max(alignment);
        self.places[atom] = Some(Place { segment, offset });
        self.order.push(atom);
        Ok(())
    }
}
