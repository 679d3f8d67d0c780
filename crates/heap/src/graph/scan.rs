//! Finds the references in one block.

use std::fmt::{Display, Write};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use swift9_abi::concurrency::Task;
use swift9_abi::{Addr, LEAST_VALID_POINTER, Memory, WORD};

use super::{Heap, Strength, elements};
use crate::types::{Form, Instance, Layouts, Link, MAX_DEPTH, Member, Shape, Sort, Tail, Unknown};

/// The flag of a string's storage that says a reference follows its text.
const HAS_BREADCRUMBS: u16 = 0x8000;

/// A word that is, or may be, a pointer.
pub struct Reference {
    pub value: Addr,
    pub link: Link,
    pub path: Rc<str>,
}

/// What one block holds.
#[derive(Default)]
pub struct Findings {
    pub references: Vec<Reference>,
    /// Why some of it was scanned without knowing its layout.
    pub guessed: Option<Unknown>,
    pub problem: Option<String>,
    /// How many words of tasks' frames and lists have been read, in all blocks.
    pub task_words: u64,
    /// The way to the value that is being read.
    path: String,
    /// Every path so far, so that a million nodes share one.
    paths: FxHashSet<Rc<str>>,
}

pub struct Scanner<'s, 'a> {
    pub(super) heap: &'s Heap<'a>,
    layouts: &'s mut Layouts<'a>,
    pub(super) found: &'s mut Findings,
    depth: u32,
}

impl<'s, 'a> Scanner<'s, 'a> {
    pub fn new(heap: &'s Heap<'a>, layouts: &'s mut Layouts<'a>, found: &'s mut Findings) -> Self {
        Self {
            heap,
            layouts,
            found,
            depth: 0,
        }
    }

    /// Runs `scan` with `step` added to the path.
    pub fn within(&mut self, step: impl Display, scan: impl FnOnce(&mut Self)) {
        let length = self.found.path.len();
        // Writing to a string cannot fail.
        let _ = write!(self.found.path, "{step}");
        scan(self);
        self.found.path.truncate(length);
    }

    pub fn note(&mut self, value: Addr, link: Link) {
        let Findings {
            references,
            path,
            paths,
            ..
        } = self.found;
        if value.0 < LEAST_VALID_POINTER {
            return;
        }
        let path = paths.get(path.as_str()).cloned().unwrap_or_else(|| {
            let path = Rc::<str>::from(path.as_str());
            paths.insert(path.clone());
            path
        });
        references.push(Reference { value, link, path });
    }

    /// Notes each aligned word in `range` of `bytes` that points into a block.
    fn words(&mut self, bytes: &[u8], range: Range<u32>, strength: Strength) {
        let end = range.end.min(bytes.len() as u32).saturating_sub(WORD - 1);
        for offset in (range.start.min(end).next_multiple_of(WORD)..end).step_by(WORD as usize) {
            let value = bytes.pointer(Addr(offset));
            if self.heap.containing(value).is_some() {
                self.within(format_args!("+{offset}"), |this| {
                    this.note(value, Link::of(strength))
                });
            }
        }
    }

    pub fn guess(&mut self, bytes: &[u8], range: Range<u32>, why: &str) {
        if range.start.saturating_add(WORD) <= range.end.min(bytes.len() as u32) {
            self.found.guessed.get_or_insert_with(|| why.into());
            self.words(bytes, range, Strength::Conservative);
        }
    }

    fn corrupt(&mut self, bytes: &[u8], problem: &str) {
        let place = match self.found.path.as_str() {
            "" => String::new(),
            path => format!(" in {}", path.trim_start_matches('.')),
        };
        self.found
            .problem
            .get_or_insert(format!("{problem}{place}"));
        self.guess(bytes, 0..u32::MAX, "it is corrupt");
    }

    pub fn object(&mut self, object: Addr, bytes: &[u8], instance: &Instance) {
        let size = bytes.len() as u32;
        if !instance.fits(size) {
            return match instance.sort {
                Sort::Captures => self.guess(bytes, 0..size, "its captures do not add up to it"),
                _ => self.corrupt(bytes, "is too small for its type"),
            };
        }
        for (gap, why) in &instance.gaps {
            self.guess(bytes, gap.clone(), why);
        }
        match &instance.tail {
            Tail::Unknown => {
                self.members(&instance.members, bytes);
                self.guess(
                    bytes,
                    instance.size..size,
                    "no record says what follows its fields",
                );
            }
            Tail::Frames => {
                self.members(&instance.members, bytes);
                self.task(Task(object));
            }
            Tail::Text => self.breadcrumbs(bytes, instance).unwrap_or_default(),
            Tail::Array(_) | Tail::Table(..) => {
                let whole = elements(self.heap.snapshot, instance, (object, bytes), |element| {
                    if element.shape.refers {
                        self.within(&element, |this| this.value(element.shape, element.value));
                    }
                });
                if whole.is_none() {
                    self.corrupt(bytes, "has more elements than fit in it");
                }
            }
        }
    }

    fn breadcrumbs(&mut self, bytes: &[u8], instance: &Instance) -> Option<()> {
        let field = |name| instance.offset_of(name).map(Addr);
        if bytes.half(field("_capacityFlags")?) & HAS_BREADCRUMBS != 0 {
            let end = Addr(instance.size) + bytes.word(field("_realCapacity")?);
            let value = bytes.pointer(end.aligned(WORD - 1));
            self.within(".breadcrumbs", |this| {
                this.note(value, Link::of(Strength::Strong))
            });
        }
        Some(())
    }

    fn part(&mut self, name: &str, hidden: bool, shape: &Shape, value: &[u8]) {
        match hidden {
            true => self.value(shape, value),
            false => self.within(format_args!(".{name}"), |this| this.value(shape, value)),
        }
    }

    fn members(&mut self, members: &[Member], bytes: &[u8]) {
        for member in members.iter().filter(|member| member.shape.refers) {
            self.part(
                &member.name,
                member.hidden,
                &member.shape,
                member.bytes(bytes),
            );
        }
    }

    fn value(&mut self, shape: &Shape, value: &[u8]) {
        if self.depth >= MAX_DEPTH {
            return self.corrupt(value, "has values that nest without end");
        }
        self.depth += 1;
        match &shape.form {
            Form::Plain => {}
            &Form::Link(offset, link) => self.note(value.pointer(Addr(offset)), link),
            Form::Record(members) => self.members(members, value),
            Form::Enum(cases, tags) => match tags.project(cases, value) {
                Some((case, bytes)) => {
                    if let Some(payload) = case.payload.as_ref().filter(|shape| shape.refers) {
                        self.part(&case.name, case.hidden, payload, &bytes);
                    }
                }
                None => self.corrupt(value, "has an enum that is none of its cases"),
            },
            Form::Buffer => match self.layouts.open(value) {
                Ok((_, shape, bytes)) => self.value(&shape, bytes),
                Err(_) => self.corrupt(value, "has an existential of no known type"),
            },
            Form::Opaque(_) if shape.is_trivial() => {
                self.words(value, 0..u32::MAX, Strength::Unsafe)
            }
            Form::Opaque(why) => self.guess(value, 0..u32::MAX, why),
        }
        self.depth -= 1;
    }
}
