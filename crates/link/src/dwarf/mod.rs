//! Gathers the objects' DWARF, and points it at where their atoms went.

mod lines;

use object::BigEndian as BE;
use object::xcoff;
use rustc_hash::FxHashMap;
use swift9_formats::dwarf::{Base, Contents, Dwarf, Part};

use crate::atom::{text, word_at};
use crate::graph::Graph;
use crate::layout::Layout;
use crate::xcoff::{Object, Section};
use crate::{Error, Job, Segment};

/// The DWARF of the inputs, with readable names in place of mangled ones.
pub fn link(job: &Job, graph: &Graph, layout: &Layout) -> Result<Dwarf, Error> {
    let mut all = Dwarf::default();
    for object in &graph.objects {
        let mut own = Dwarf::default();
        for section in &object.sections {
            if let Some(part) = section.dwarf {
                own.parts[part as usize] = relocate(graph, object, section, part, layout)
                    .map_err(|problem| Error::input(&object.name, format!("DWARF: {problem}")))?;
            }
        }
        all.append(own, 0, 0);
    }
    if !all.is_empty() {
        demangle(job, &mut all)?;
    }
    Ok(all)
}

fn relocate(
    graph: &Graph,
    object: &Object,
    section: &Section,
    part: Part,
    layout: &Layout,
) -> Result<Contents, &'static str> {
    // What describes stripped code. In a list, zero would be taken for the end.
    let nowhere = u32::from(matches!(part, Part::Ranges | Part::Loc));
    let mut contents = Contents {
        bytes: section.bytes.to_vec(),
        fixups: Vec::new(),
    };
    let mut room = FxHashMap::default();
    for terms in (section.relocations).chunk_by(|a, b| a.r_vaddr.get(BE) == b.r_vaddr.get(BE)) {
        let offset = terms[0].r_vaddr.get(BE).wrapping_sub(section.address);
        let mut word =
            word_at(section.bytes, offset).ok_or("a relocation lies outside its section")?;
        let (mut base, mut stripped) = (None, false);
        for term in terms {
            let symbol = object.symbols.get(term.r_symndx.get(BE) as usize);
            let symbol = symbol.ok_or("a relocation names no symbol")?;
            let place = symbol
                .own
                .and_then(|at| Some((layout.places[at.atom]?, at.offset)));
            let (from, new) = match (symbol.dwarf, place) {
                (Some(part), _) => (Base::Part(part), 0),
                (_, Some((place, offset))) => match place.segment {
                    Segment::Code => (Base::Code, place.offset + offset),
                    Segment::Data => (Base::Data, place.offset + offset),
                },
                _ => {
                    stripped = true;
                    continue;
                }
            };
            if let (Base::Code, Some(at), [_]) = (from, symbol.own, terms) {
                // The end of a function, before its traceback table was cut off.
                let size = graph.atoms[at.atom].size - at.offset;
                let into = word.wrapping_sub(symbol.address).min(size);
                word = symbol.address.wrapping_add(into);
                room.insert(offset, size - into);
            }
            let moved = new.wrapping_sub(symbol.address);
            match term.r_rtype {
                xcoff::R_POS => (word, base) = (word.wrapping_add(moved), Some(from)),
                xcoff::R_NEG => word = word.wrapping_sub(moved),
                _ => return Err("a relocation is of an unknown type"),
            }
        }
        let word = if stripped { nowhere } else { word };
        contents.bytes[offset as usize..][..4].copy_from_slice(&word.to_be_bytes());
        // A distance does not move.
        let base = base.filter(|_| !stripped && terms.len() == 1);
        contents.fixups.extend(base.map(|base| (offset, base)));
    }
    if part == Part::Line {
        lines::shorten(&mut contents.bytes, &room);
    }
    contents.fixups.sort_by_key(|&(offset, _)| offset);
    Ok(contents)
}

/// GDB cannot demangle Swift, and Rust's hashes take room.
fn demangle(job: &Job, dwarf: &mut Dwarf) -> Result<(), Error> {
    let strings = dwarf.parts[Part::Str as usize].bytes.clone();
    let names = strings
        .split(|&byte| byte == 0)
        .filter_map(|name| str::from_utf8(name).ok());
    let names = Vec::from_iter(names);
    let readable: FxHashMap<_, _> = names.iter().copied().zip(job.demangle(&names)?).collect();
    dwarf.rename_strings(|name| {
        readable
            .get(&*text(name))
            .map_or(name, String::as_bytes)
            .to_vec()
    });
    Ok(())
}
