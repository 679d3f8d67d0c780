//! Writes a value in the layout of a view.

use std::rc::Rc;

use swift9_heap::values::{Content, Object};
use swift9_machine::{Address, Region};

use super::blocks::{Blocks, MAX_SIZE, Source};
use super::views::{Choice, Layout};
use super::{Dialect, ViewId, Views};
use crate::data::Datum;
use crate::debuggee::Debuggee;

/// The copy of a value.
pub struct Filled {
    pub start: Address,
    pub bytes: Vec<u8>,
    /// Outer ones first.
    pub parts: Vec<Part>,
}

/// A value, and where its copy is.
#[derive(Clone)]
pub struct Part {
    pub region: Region,
    pub view: Rc<str>,
    pub datum: Datum,
    /// That of a whole variable is kept, since a watchpoint shows it after it has changed.
    pub text: Option<String>,
    /// Whether a change to its own bytes is not seen in those of its parts.
    pub is_leaf: bool,
    pub is_number: bool,
}

/// The copy, which is to be at `start`, of the value at `index` of `source`.
pub fn fill(
    debuggee: &Debuggee,
    views: &Views,
    blocks: &mut Blocks,
    view: ViewId,
    source: &Source,
    (index, start): (u32, Address),
) -> Option<Filled> {
    let out = Filled {
        start,
        bytes: Vec::new(),
        parts: Vec::new(),
    };
    let mut filler = Filler {
        debuggee,
        views,
        blocks,
        out,
    };
    match source {
        Source::One(datum) => {
            filler.value(view, datum);
            filler.out.parts[0].text = Some(debuggee.text(datum));
        }
        Source::Many(all, _) => match (
            debuggee.values(|it| it.element(all, index)).ok()??,
            &views[view].layout,
        ) {
            ((Some(key), value), Layout::Fields(pair)) => {
                filler.fields(pair, &[("0".into(), key), ("1".into(), value)]);
            }
            ((_, element), _) => filler.value(view, &Datum::Swift(element)),
        },
    }
    Some(filler.out)
}

struct Filler<'a> {
    debuggee: &'a Debuggee,
    views: &'a Views,
    blocks: &'a mut Blocks,
    out: Filled,
}

impl Filler<'_> {
    fn word(&mut self, word: u32) {
        self.out.bytes.extend(word.to_be_bytes());
    }

    fn text(&mut self, text: &str) {
        let address = self.blocks.add_text(text);
        self.word(address.0);
        if self.views.dialect == Dialect::Rust {
            self.word((text.len() as u32).min(MAX_SIZE));
        }
    }

    fn value(&mut self, id: ViewId, datum: &Datum) {
        let (view, offset) = (&self.views[id], self.out.bytes.len());
        self.out.parts.push(Part {
            region: Region {
                start: self.out.start + offset as u32,
                len: view.size,
            },
            view: view.name.clone(),
            datum: datum.clone(),
            text: None,
            is_leaf: !matches!(view.layout, Layout::Fields(_) | Layout::Wrapper(_)),
            is_number: matches!(view.layout, Layout::Number),
        });
        self.contents(&view.layout, datum);
        self.out.bytes.resize(offset + view.size as usize, 0);
    }

    fn contents(&mut self, layout: &Layout, datum: &Datum) {
        let debuggee = self.debuggee;
        match (layout, datum, debuggee.content(datum)) {
            (Layout::Number, Datum::Native(number), _) => self.out.bytes.extend(&number.bytes),
            (Layout::Number, Datum::Swift(number), _) => self.out.bytes.extend(number.bytes()),
            (Layout::Text, _, Some(Content::Text(text))) => self.text(&text),
            (Layout::Text, ..) => self.text(&debuggee.text(datum)),
            (&Layout::List(view), _, Some(Content::Elements(all))) => {
                let count = all.count().min(MAX_SIZE / self.views[view].size.max(1));
                let address = self
                    .blocks
                    .add_copies(self.views, view, Source::Many(all, count));
                self.word(address.0);
                self.word(count);
            }
            // A debugger says that it cannot read this one element.
            (Layout::List(_), ..) => self.out.bytes.extend(1u64.to_be_bytes()),
            (Layout::Pointer(_), _, Some(Content::Optional(None))) => {}
            (&Layout::Pointer(view), _, content) => {
                let is_optional =
                    matches!(self.views[view].layout, Layout::Choice(Choice::Optional, _));
                let target = match content {
                    Some(Content::Optional(Some(wrapped))) if !is_optional => Datum::Swift(wrapped),
                    _ => datum.clone(),
                };
                let address = self
                    .blocks
                    .add_copies(self.views, view, Source::One(target));
                self.word(address.0);
            }
            (Layout::Fields(views), _, Some(Content::Struct(parts) | Content::Tuple(parts))) => {
                self.fields(views, &parts);
            }
            (Layout::Object(views), _, Some(Content::Object(object))) => {
                self.object(views, &object)
            }
            (Layout::Object(views), ..) => {
                self.fields(views, &[]);
                self.out.bytes.extend([0; 16]);
                self.text(&debuggee.text(datum));
            }
            (&Layout::Wrapper(view), ..) => self.value(view, datum),
            (Layout::Choice(choice, cases), _, content) => {
                self.choice(*choice, cases, datum, content)
            }
            (Layout::Meaning, ..) => {
                let word = debuggee.target(datum).unwrap_or_default();
                let meaning = self.blocks.add_text(&debuggee.text(datum));
                self.word(word.0);
                self.word(meaning.0);
            }
            _ => {}
        }
    }

    fn fields(
        &mut self,
        views: &[(String, ViewId)],
        parts: &[(String, swift9_heap::values::Value)],
    ) {
        for (name, view) in views {
            let part = parts
                .iter()
                .find(|it| it.0 == *name)
                .map(|it| Datum::Swift(it.1.clone()));
            self.value(
                *view,
                &part.unwrap_or_else(|| Datum::Missing("no value".into())),
            );
        }
    }

    fn object(&mut self, views: &[(String, ViewId)], object: &Object) {
        self.fields(views, &object.fields);
        let header = object.header;
        for word in [object.address.0, header.strong, header.unowned, header.weak] {
            self.word(word);
        }
        self.text(&object.type_name);
    }

    fn choice(
        &mut self,
        choice: Choice,
        cases: &[(String, ViewId)],
        datum: &Datum,
        content: Option<Content>,
    ) {
        let typed = |datum: Datum| {
            (
                self.debuggee.type_name(&datum).unwrap_or_default(),
                Some(datum),
            )
        };
        let (name, payload) = match (choice, content) {
            (Choice::Any, Some(Content::Any(held))) => typed(Datum::Swift(held)),
            (Choice::Any, _) => typed(datum.clone()),
            (Choice::Enum, Some(Content::Case(name, payload))) => (name, payload.map(Datum::Swift)),
            (Choice::Optional, Some(Content::Optional(None))) => ("nil".into(), None),
            (Choice::Optional, Some(Content::Optional(some))) => {
                ("some".into(), some.map(Datum::Swift))
            }
            _ => (String::new(), Some(datum.clone())),
        };
        let number = cases
            .iter()
            .position(|it| it.0 == name)
            .unwrap_or(cases.len() - 1);
        self.word(number as u32);
        if let Some(payload) = payload {
            self.value(cases[number].1, &payload);
        }
    }
}
