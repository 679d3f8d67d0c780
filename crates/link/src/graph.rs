//! Every input, cut into atoms, and the names by which they refer to each other.

use object::read::archive::ArchiveFile;
use rustc_hash::FxHashMap;

use crate::atom::{Atom, Label, Source, Synthetic, text};
use crate::ids::{AtomId, AtomMap, Definition};
use crate::symbols::Globals;
use crate::xcoff::{Object, Reader};
use crate::{Error, Job};

pub struct Graph<'a> {
    pub objects: Vec<Object<'a>>,
    pub atoms: AtomMap<Atom<'a>>,
    /// Sorted by place, with one for each place.
    pub labels: Vec<Label<'a>>,
    pub globals: Globals<'a>,
    pub synthetics: FxHashMap<Synthetic, AtomId>,
}

impl<'a> Graph<'a> {
    /// Reads every input and decides which definition each global name means.
    pub fn load(job: &'a Job) -> Result<Self, Error> {
        let mut graph = Self {
            objects: Vec::new(),
            atoms: AtomMap::new(),
            labels: Vec::new(),
            globals: Globals::default(),
            synthetics: FxHashMap::default(),
        };
        for input in &job.inputs {
            if !input.bytes.starts_with(b"<bigaf>\n") && !input.bytes.starts_with(b"!<arch>\n") {
                graph.add(
                    Object::new(input.name.clone(), input.role, false),
                    input.bytes,
                )?;
                continue;
            }
            let damaged =
                |error| Error::input(&input.name, format_args!("damaged archive: {error}"));
            let mut unclaimed = input.bytes.len();
            for member in ArchiveFile::parse(input.bytes).map_err(damaged)?.members() {
                let member = member.map_err(damaged)?;
                let bytes = member.data(input.bytes).map_err(damaged)?;
                unclaimed = (unclaimed.checked_sub(bytes.len())).ok_or_else(|| {
                    Error::input(&input.name, "damaged archive: its members overlap")
                })?;
                let name = format!("{}({})", input.name, text(member.name()));
                graph.add(Object::new(name, input.role, true), bytes)?;
            }
        }
        if let Some((global, atoms)) = graph.globals.duplicate {
            let name = job
                .demangle(&[&text(graph.globals[global].name)])?
                .remove(0);
            let [first, second] = atoms.map(|atom| graph.file_of(atom).to_owned());
            return Err(Error::Duplicate {
                name,
                first,
                second,
            });
        }
        graph.globals.add_externals(job);
        graph.labels.sort_by_key(|label| label.at);
        graph.labels.dedup_by_key(|label| label.at);
        Ok(graph)
    }

    fn add(&mut self, mut object: Object<'a>, bytes: &'a [u8]) -> Result<(), Error> {
        let mut reader = Reader {
            object: &mut object,
            index: self.objects.len() as u32,
            atoms: &mut self.atoms,
            labels: &mut self.labels,
            globals: &mut self.globals,
        };
        (reader.read(bytes)).map_err(|problem| Error::input(&object.name, problem))?;
        self.objects.push(object);
        Ok(())
    }

    pub fn file_of(&self, atom: AtomId) -> &str {
        match self.atoms[atom].source {
            Source::Csect { object, .. } => &self.objects[object as usize].name,
            Source::Synthetic(_) => "the linker's glue",
        }
    }

    pub fn labels_in(&self, atom: AtomId) -> &[Label<'a>] {
        let rest = &self.labels[self.labels.partition_point(|label| label.at.atom < atom)..];
        &rest[..rest.partition_point(|label| label.at.atom == atom)]
    }

    /// The name of the function or datum that contains `at`.
    pub fn name_at(&self, at: Definition) -> &'a [u8] {
        let labels = self.labels_in(at.atom);
        let before = &labels[..labels.partition_point(|label| label.at <= at)];
        before
            .last()
            .map_or(self.atoms[at.atom].name, |label| label.name)
    }

    /// An error in the contents of an atom.
    #[cold]
    pub fn error_at(&self, atom: AtomId, offset: u32, problem: impl std::fmt::Display) -> Error {
        let name = text(self.name_at(Definition { atom, offset }));
        Error::input(self.file_of(atom), format_args!("in {name}: {problem}"))
    }
}
