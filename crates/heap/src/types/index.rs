//! The program's records, read with an allowance so that corrupt ones cannot cause a hang.

use std::cell::Cell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use swift9_abi::concurrency::LIBRARY_MAGIC;
use swift9_abi::records::{Conformance, Context, ContextKind, Kind, Metadata};
use swift9_abi::types::{Builtin, Catalog, Type, Types};
use swift9_abi::{Addr, LEAST_VALID_POINTER, Memory};
use swift9_formats::text::printable;

use super::Unknown;
use crate::Snapshot;
use crate::snapshot::{Role, Segment};

/// The reads that one object's layout may take, and that all of them may.
const ALLOWANCE: u32 = 1 << 21;
const TOTAL_ALLOWANCE: u32 = 1 << 27;
/// How deep look-ups by name may nest, as they do for the types in an extension.
const MAX_LOOKUPS: u32 = 8;
/// The most characters of a name that are kept.
const MAX_NAME: usize = 512;

/// The record that `swift_image.c` gives the runtime.
#[derive(Default)]
struct Image {
    conformances: Range<u32>,
    types: Range<u32>,
    protocols: Range<u32>,
    standard: Addr,
}

impl Image {
    /// Only the runtime is told where it is, but the linker puts its lists end to end,
    /// and that makes a pattern that no other data has.
    fn find(segment: &Segment) -> Option<Self> {
        let inside = |at: u32| (at.wrapping_sub(segment.start.0) as usize) < segment.bytes.len();
        segment.bytes.as_chunks().0.windows(9).find_map(|words| {
            let [1, a, b, c, d, e, f, standard, library] =
                std::array::from_fn(|index| u32::from_be_bytes(words[index]))
            else {
                return None;
            };
            let is_image = [a, f, standard, library].into_iter().all(inside)
                && (b, d) == (c, e)
                && [a, c, e, f].is_sorted()
                && c < d;
            is_image.then_some(Self {
                conformances: a..b,
                types: c..d,
                protocols: e..f,
                standard: Addr(standard),
            })
        })
    }
}

/// The table of `Sc` manglings, from the record that `concurrency.c` gives the runtime.
fn find_concurrency_table(segment: &Segment) -> Option<Addr> {
    let mut records = (0..).zip(segment.bytes.as_chunks().0.windows(3));
    records.find_map(|(index, words)| {
        let [magic, own, table] = std::array::from_fn(|index| u32::from_be_bytes(words[index]));
        (magic == LIBRARY_MAGIC && Addr(own) == segment.start.word(index)).then_some(Addr(table))
    })
}

pub struct TypeIndex<'a> {
    pub snapshot: &'a Snapshot,
    image: Image,
    concurrency_table: Option<Addr>,
    /// The metadata that the compiler emitted for each struct and enum.
    constant: FxHashMap<Context, Metadata>,
    modules: FxHashSet<String>,
    allowance: Cell<u32>,
    reserve: Cell<u32>,
    lookups: Cell<u32>,
}

impl<'a> TypeIndex<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Self {
        let globals = || (snapshot.segments.iter()).filter(|each| each.role == Role::Globals);
        let mut program = Self {
            snapshot,
            image: globals().find_map(Image::find).unwrap_or_default(),
            concurrency_table: globals().find_map(find_concurrency_table),
            constant: FxHashMap::default(),
            modules: ["Swift", "__C"].map(String::from).into_iter().collect(),
            allowance: Cell::new(ALLOWANCE),
            reserve: Cell::new(TOTAL_ALLOWANCE),
            lookups: Cell::new(0),
        };
        for segment in globals() {
            let words = (0..).zip(segment.bytes.as_chunks().0);
            for (index, &kind) in words {
                if matches!(Kind(u32::from_be_bytes(kind)), Kind::STRUCT | Kind::ENUM) {
                    program.note_constant(Metadata(segment.start.word(index)));
                }
            }
        }
        let modules: FxHashSet<Context> = (program.records(&program.image.types))
            .filter_map(|record| {
                Context::from_record(&program, record)?
                    .ancestors(&program)
                    .last()
            })
            .collect();
        let names: Vec<_> = modules
            .iter()
            .map(|each| each.module_name(&program))
            .collect();
        program.modules.extend(names);
        program
    }

    /// A generic type's pattern or a table can start in the same way, but has no witnesses.
    fn note_constant(&mut self, metadata: Metadata) {
        let m = self.snapshot;
        let is_whole = |context: &Context| {
            let layout = metadata.layout(m);
            matches!(context.kind(m), ContextKind::Struct | ContextKind::Enum)
                && context.generics(m).is_none()
                && layout.stride >= layout.size.max(1)
                && m.word(metadata.witnesses_slot()) >= LEAST_VALID_POINTER
                && !layout.has(swift9_abi::layout::flags::INCOMPLETE)
        };
        if let Some(context) = metadata.descriptor(m).filter(is_whole) {
            self.constant.entry(context).or_insert(metadata);
        }
    }

    pub fn types(&self) -> Types<&Self, &Self> {
        Types {
            memory: self,
            catalog: self,
        }
    }

    pub fn constant_metadata(&self, context: Context) -> Option<Metadata> {
        self.constant.get(&context).copied()
    }

    /// The qualified name of each class, without generic arguments.
    pub fn class_names(&self) -> Vec<String> {
        let names = self.records(&self.image.types).filter_map(|record| {
            self.renew();
            let context = Context::from_record(self, record)?;
            (context.kind(self) == ContextKind::Class)
                .then(|| self.types().name(&Type::Nominal(context, Vec::new()), true))
        });
        names.collect()
    }

    /// Each class, struct, enum and protocol.
    pub fn declarations(&self) -> impl Iterator<Item = Context> {
        let records = (self.records(&self.image.types)).chain(self.records(&self.image.protocols));
        records.filter_map(move |record| Context::from_record(self, record))
    }

    pub fn is_module(&self, name: &str) -> bool {
        self.modules.contains(name)
    }

    /// Has the whole allowance be there again, for a reader that lives long.
    pub fn refill(&self) {
        self.reserve.set(TOTAL_ALLOWANCE);
        self.renew();
    }

    pub fn conformances(&self) -> impl Iterator<Item = Conformance> {
        (self.records(&self.image.conformances)).map(|record| Conformance(self.relative(record)))
    }

    fn records(&self, list: &Range<u32>) -> impl Iterator<Item = Addr> {
        (list.clone().step_by(4).map(Addr)).take_while(|_| self.allowance.get() > 0)
    }

    /// Tops up the allowance, for a new piece of work.
    pub fn renew(&self) {
        let grant = (ALLOWANCE - self.allowance.get()).min(self.reserve.get());
        self.reserve.set(self.reserve.get() - grant);
        self.allowance.set(self.allowance.get() + grant);
    }

    /// Counts `work` as so many reads.
    pub fn spend(&self, work: u32) -> Result<(), Unknown> {
        (self.take(work).then_some(())).ok_or_else(|| "its type records are too long".into())
    }

    fn take(&self, work: u32) -> bool {
        self.allowance
            .set(self.allowance.get().saturating_sub(work));
        self.allowance.get() > 0
    }

    /// The C string at `at`, made fit to show.
    pub fn text(&self, at: Addr) -> String {
        shortened(&self.string(at))
    }

    /// The name of a type that the standard library declares, or none for another.
    pub fn standard_name(&self, context: Context) -> Option<String> {
        (context.module_name(self) == "Swift").then(|| self.text(context.name(self)))
    }

    /// `ty` as source code would write it: with the types around it, but without modules.
    pub fn name(&self, ty: &Type) -> String {
        let opened = match *ty {
            Type::Metadata(metadata) => self.types().describe(metadata),
            _ => None,
        };
        let full = match (self.types().name(ty, true), opened.as_ref().unwrap_or(ty)) {
            (name, _) if !name.starts_with("<<<") => name,
            // Swift itself has no name for these, or for a type that mentions one.
            (_, Type::Builtin(Builtin::EXECUTOR)) => "Builtin.Executor".into(),
            (_, Type::Builtin(Builtin::ACTOR_STORAGE)) => "Builtin.DefaultActorStorage".into(),
            (_, Type::Builtin(Builtin::CONTINUATION)) => "Builtin.RawUnsafeContinuation".into(),
            (_, Type::Builtin(Builtin::JOB)) => "Builtin.Job".into(),
            (_, Type::Builtin(builtin)) => format!("Builtin.{builtin:?}"),
            (_, Type::Nominal(context, _)) => format!("{}<...>", self.text(context.name(self))),
            (_, Type::Extended(..)) => "any ...".into(),
            _ => "?".into(),
        };
        let is_part = |c: char| c.is_alphanumeric() || c == '_';
        let (mut name, mut rest) = (String::new(), full.as_str());
        while let Some(first) = rest.chars().next() {
            let scope = [("(unknown context at ", ")."), ("(extension in ", "):")];
            let skipped = scope
                .into_iter()
                .find_map(|(open, close)| Some(rest.strip_prefix(open)?.split_once(close)?.1));
            let end = rest.find(|c| !is_part(c)).unwrap_or(rest.len());
            let (word, after) = rest.split_at(end.max(first.len_utf8()));
            let is_module = self.modules.contains(word) && !name.ends_with('.');
            match skipped.or_else(|| after.strip_prefix('.').filter(|_| is_module)) {
                Some(after) => rest = after,
                None => (name, rest) = (name + word, after),
            }
        }
        shortened(&name)
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_NAME) {
        Some((end, _)) => printable(&text[..end]) + "...",
        None => printable(text),
    }
}

impl Memory for &TypeIndex<'_> {
    fn byte(self, at: Addr) -> u8 {
        if self.take(1) {
            self.snapshot.byte(at)
        } else {
            0
        }
    }

    fn word(self, at: Addr) -> u32 {
        if self.take(1) {
            self.snapshot.word(at)
        } else {
            0
        }
    }
}

impl Catalog for &TypeIndex<'_> {
    fn standard(self, letter: u8) -> Option<Context> {
        let index = letter.is_ascii_alphabetic().then(|| letter - b'A')?;
        Context(self.pointer(self.image.standard.word(index.into()))).non_null()
    }

    fn concurrency(self, letter: u8) -> Option<Context> {
        let index = letter.is_ascii_alphabetic().then(|| letter - b'A')?;
        Context(self.pointer(self.concurrency_table?.word(index.into()))).non_null()
    }

    fn find(self, protocols: bool, wanted: &dyn Fn(Context) -> bool) -> Option<Context> {
        let outer = Some(self.lookups.get()).filter(|&depth| depth < MAX_LOOKUPS)?;
        let Image { types, .. } = &self.image;
        self.lookups.set(outer + 1);
        let found = (self.records(if protocols {
            &self.image.protocols
        } else {
            types
        }))
        .filter_map(|record| Context::from_record(self, record))
        .find(|&context| wanted(context));
        self.lookups.set(outer);
        found
    }
}
