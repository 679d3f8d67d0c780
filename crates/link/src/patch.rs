//! Copies the live atoms into an [`Image`] and fills in their addresses.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::atom::{Class, Source, Synthetic, text, word_at};
use crate::fixup::{BRANCH_MASK, Fixup, Kind, Reference, Target};
use crate::graph::Graph;
use crate::ids::{AtomId, GlobalId};
use crate::layout::Layout;
use crate::live::{Live, Root, Roots};
use crate::symbols::External;
use crate::synthetic::{NO_OPS, RESTORE_TOC};
use crate::{Error, Export, Image, Import, Place, Pointer, Segment, Symbol, SymbolKind, Value};

const BRANCH_ABSOLUTE: u32 = 2;
const BRANCH_LINK: u32 = 1;
/// How far a branch reaches each way.
const BRANCH_REACH: i32 = 1 << 25;

pub fn build_image<'a>(
    graph: &Graph<'a>,
    roots: &Roots,
    live: &Live,
    layout: &Layout,
) -> Result<Image<'a>, Error> {
    let imports = used_imports(graph, roots, live);
    let mut patcher = Patcher {
        graph,
        layout,
        import_indices: imports.iter().map(|&(id, _)| id).zip(0..).collect(),
        pointers: Vec::new(),
    };
    let mut code = vec![0; layout.code_size as usize];
    let mut data = vec![0; layout.initialized_size as usize];
    let mut symbols = Vec::new();
    for &atom in &layout.order {
        let (contents, Some(place)) = (graph.atoms[atom].bytes, layout.places[atom]) else {
            continue;
        };
        add_symbols(graph, atom, place, &mut symbols);
        if contents.is_empty() {
            continue;
        }
        let segment = if place.segment == Segment::Code {
            &mut code
        } else {
            &mut data
        };
        let bytes = &mut segment[place.offset as usize..][..contents.len()];
        bytes.copy_from_slice(contents);
        for fixup in live.fixups(atom) {
            patcher
                .apply(fixup, bytes, place)
                .map_err(|problem| graph.error_at(atom, fixup.offset, problem))?;
        }
    }
    let [main, init, term] = roots
        .entry_points
        .map(|root| root.map(|root| patcher.entry_point(root)).transpose());
    Ok(Image {
        code,
        data,
        data_size: layout.data_size,
        alignment: layout.alignment,
        imports: imports.into_iter().map(|(_, import)| import).collect(),
        exports: roots
            .exports
            .iter()
            .map(|&root| patcher.export(root))
            .collect::<Result<_, _>>()?,
        main: main?,
        init: init?,
        term: term?,
        pointers: patcher.pointers,
        symbols,
        dwarf: Default::default(),
    })
}

fn used_imports<'a>(graph: &Graph<'a>, roots: &Roots, live: &Live) -> Vec<(GlobalId, Import<'a>)> {
    let references = live
        .all_fixups()
        .iter()
        .map(|fixup| fixup.to)
        .chain(roots.iter().map(|root| root.to));
    let mut seen = FxHashSet::default();
    let mut imports = Vec::new();
    for reference in references {
        if let Target::Import(id) = reference.target
            && let global = &graph.globals[id]
            && let External::Import { library } = global.external
            && seen.insert(id)
        {
            let import = Import {
                library: library as usize,
                name: text(global.name),
                function: global.function,
                weak: !global.required,
            };
            imports.push((id, import));
        }
    }
    imports.sort_by(|(_, a), (_, b)| (a.library, &a.name).cmp(&(b.library, &b.name)));
    imports
}

/// Lists `atom`, cut up at its labels.
fn add_symbols<'a>(graph: &Graph<'a>, atom: AtomId, place: Place, symbols: &mut Vec<Symbol<'a>>) {
    let contents = &graph.atoms[atom];
    let kind = match (contents.class, contents.source) {
        (Class::NearToc | Class::FarToc, _) => return,
        (Class::Code, Source::Synthetic(_)) => SymbolKind::Glue,
        (Class::Code, _) => SymbolKind::Function,
        (Class::TransitionVector, _) => SymbolKind::TransitionVector,
        _ => SymbolKind::Data,
    };
    let (mut start, mut name) = (0, contents.name);
    let labels = graph
        .labels_in(atom)
        .iter()
        .map(|label| (label.at.offset, label.name));
    for (end, next) in labels.chain([(contents.size, &[][..])]) {
        if end > start && !name.is_empty() {
            let place = Place {
                offset: place.offset + start,
                ..place
            };
            symbols.push(Symbol {
                name: text(name),
                kind,
                place,
                size: end - start,
            });
        }
        (start, name) = (end, next);
    }
}

struct Patcher<'p, 'a> {
    graph: &'p Graph<'a>,
    layout: &'p Layout,
    import_indices: FxHashMap<GlobalId, usize>,
    pointers: Vec<Pointer>,
}

impl<'a> Patcher<'_, 'a> {
    /// What `to` comes to, or `None` if it is absent. An import's addend is left out.
    fn value(&self, to: Reference) -> Result<Option<Value>, &'static str> {
        let in_data = |offset| {
            Some(Place {
                segment: Segment::Data,
                offset,
            })
        };
        let place = match to.target {
            Target::Atom(atom) => self.layout.places[atom],
            Target::TocAnchor => in_data(self.layout.toc),
            Target::RecordsStart(kind) => in_data(self.layout.records[kind as usize].start),
            Target::RecordsEnd(kind) => in_data(self.layout.records[kind as usize].end),
            Target::Import(id) => return Ok(Some(Value::Import(self.import_indices[&id]))),
            Target::Absolute => return Ok(Some(Value::Absolute(to.addend))),
            Target::Null | Target::Undefined(_) => None,
            Target::Here => return Err("the relative-pointer marker can only be subtracted"),
        };
        Ok(place.map(|place| {
            Value::Place(Place {
                offset: place.offset.wrapping_add(to.addend),
                ..place
            })
        }))
    }

    /// Fills in one field of the atom whose copy is `bytes`, at `atom`.
    fn apply(&mut self, fixup: &Fixup, bytes: &mut [u8], atom: Place) -> Result<(), &'static str> {
        let here = Place {
            offset: atom.offset + fixup.offset,
            ..atom
        };
        let field = &mut bytes[fixup.offset as usize..];
        let value = self.value(fixup.to)?;
        match fixup.kind {
            Kind::Pointer => put(
                field,
                self.pointer(here, value, fixup.to.addend)?.to_be_bytes(),
            ),
            Kind::Relative { base } => {
                let distance =
                    value.map_or(Some(0), |value| distance(self.layout.places[base]?, value));
                let distance =
                    distance.ok_or("a relative pointer crosses between code and data")?;
                put(field, distance.to_be_bytes());
            }
            Kind::Branch => self.branch(fixup, field, here, value)?,
            Kind::Toc | Kind::TocHigh | Kind::TocLow => {
                let toc = Place {
                    segment: Segment::Data,
                    offset: self.layout.toc,
                };
                let distance = value
                    .and_then(|value| distance(toc, value))
                    .ok_or("it looks in the TOC for something that is not there")?;
                let half = match fixup.kind {
                    // The lower half is signed, so the upper one is rounded.
                    Kind::TocHigh => (distance.wrapping_add(0x8000) >> 16) as i16,
                    Kind::TocLow => distance as i16,
                    _ => i16::try_from(distance).map_err(
                        |_| "the TOC is larger than 64 KB; compile with the large code model",
                    )?,
                };
                put(field, half.to_be_bytes());
            }
            Kind::Keep => {}
        }
        Ok(())
    }

    /// Notes the pointer at `here` for the loader, and returns what it holds until then.
    fn pointer(
        &mut self,
        here: Place,
        value: Option<Value>,
        addend: u32,
    ) -> Result<u32, &'static str> {
        let (base, word) = match value {
            None => return Ok(0),
            Some(Value::Absolute(address)) => return Ok(address),
            Some(Value::Place(place)) => (Value::Place(Place { offset: 0, ..place }), place.offset),
            Some(import) => (import, addend),
        };
        if here.segment == Segment::Code {
            return Err("code holds an absolute address; compile it as position-independent");
        }
        self.pointers.push(Pointer {
            offset: here.offset,
            base,
        });
        Ok(word)
    }

    fn branch(
        &self,
        fixup: &Fixup,
        field: &mut [u8],
        here: Place,
        value: Option<Value>,
    ) -> Result<(), &'static str> {
        let (displacement, absolute) = match value {
            // Calling an absent function faults at address 0, as calling it by pointer would.
            None => (0, BRANCH_ABSOLUTE),
            Some(Value::Absolute(address)) => (address as i32, BRANCH_ABSOLUTE),
            Some(value) => (distance(here, value).ok_or("it branches to data")?, 0),
        };
        if !(-BRANCH_REACH..BRANCH_REACH).contains(&displacement) || displacement % 4 != 0 {
            return Err("a branch's target is misaligned or more than 32 MB away");
        }
        let instruction = word_at(field, 0).unwrap_or_default() & !(BRANCH_MASK | BRANCH_ABSOLUTE);
        put(
            field,
            (instruction | displacement as u32 & BRANCH_MASK | absolute).to_be_bytes(),
        );

        if let Target::Atom(callee) = fixup.to.target
            && let Source::Synthetic(Synthetic::Glue(_)) = self.graph.atoms[callee].source
        {
            let has_room =
                word_at(field, 4).is_some_and(|next| next == RESTORE_TOC || NO_OPS.contains(&next));
            if instruction & BRANCH_LINK == 0 || !has_room {
                return Err(
                    "a call to a shared library must be a `bl` followed by a `nop`, where r2 is restored",
                );
            }
            put(&mut field[4..], RESTORE_TOC.to_be_bytes());
        }
        Ok(())
    }

    fn entry_point(&self, root: Root) -> Result<Place, Error> {
        if let Some(at) = root.to.definition()
            && at.offset >= self.graph.atoms[at.atom].size
        {
            let name = text(self.graph.globals[root.global].name);
            return Err(Error::Output(format!("the entry point {name} is empty")));
        }
        match self.export(root)? {
            Export {
                value: Value::Place(place),
                ..
            } => Ok(place),
            Export { name, .. } => Err(Error::Output(format!(
                "the entry point {name} must be defined by an input"
            ))),
        }
    }

    fn export(&self, root: Root) -> Result<Export<'a>, Error> {
        let global = &self.graph.globals[root.global];
        let name = text(global.name);
        let Ok(Some(value)) = self.value(root.to) else {
            return Err(Error::Output(format!("{name} has no address")));
        };
        let function = match root.to.target {
            Target::Atom(atom) => self.graph.atoms[atom].class == Class::TransitionVector,
            _ => global.function,
        };
        Ok(Export {
            name,
            function,
            value,
        })
    }
}

/// How far `to` is past `from`, if they are in the same segment.
fn distance(from: Place, to: Value) -> Option<i32> {
    match to {
        Value::Place(to) if to.segment == from.segment => {
            Some(to.offset.wrapping_sub(from.offset) as i32)
        }
        _ => None,
    }
}

fn put<const N: usize>(field: &mut [u8], bytes: [u8; N]) {
    field[..N].copy_from_slice(&bytes);
}
