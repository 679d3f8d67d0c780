//! A value as Swift's `print` writes it.

use std::fmt::{self, Write};

use swift9_formats::text::printable;

use super::{Content, Elements, Object, Value, Values};
use crate::{Header, State};

/// The most elements of one collection, and about the most characters in all, that are shown.
const MAX_ELEMENTS: u32 = 200;
const MAX_TEXT: usize = 4096;
const MAX_DEPTH: u32 = 32;

/// `text` as Swift writes it in quotation marks.
pub fn quoted(text: &str) -> String {
    let (mut out, mut characters) = (String::from('"'), text.chars());
    for character in characters.by_ref().take(MAX_TEXT) {
        match character {
            '\0' => out += "\\0",
            '\\' | '"' | '\'' | '\n' | '\r' | '\t' => out.extend(character.escape_default()),
            _ if character.is_control() => _ = write!(out, "\\u{{{:02X}}}", u32::from(character)),
            _ => out.push(character),
        }
    }
    out + characters.next().map_or("\"", |_| "\"...")
}

/// Its counts, and its stage of life unless it is simply alive.
impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.state == State::Immortal {
            return self.state.fmt(f);
        }
        write!(
            f,
            "{} strong, {} unowned, {} weak",
            self.strong, self.unowned, self.weak
        )?;
        match self.state {
            State::Live => Ok(()),
            state => write!(f, ", {state}"),
        }
    }
}

/// Its type, address and counts.
impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?} ({})", self.type_name, self.address, self.header)
    }
}

impl Values<'_> {
    /// `value` as `print` would write it if no type described itself, but for a string's
    /// quotation marks, and an object's address, counts and fields.
    pub fn text(&self, value: &Value) -> String {
        let mut printer = Printer {
            values: self,
            out: String::new(),
            depth: 0,
        };
        printer.value(value, Position::Alone);
        printer.out
    }
}

/// Swift writes a part of a value as `debugPrint` would.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Alone,
    /// In an optional that stands alone, where an object still shows its fields.
    Wrapped,
    Inside,
}

struct Printer<'p, 'a> {
    values: &'p Values<'a>,
    out: String,
    depth: u32,
}

impl Printer<'_, '_> {
    fn value(&mut self, value: &Value, position: Position) {
        if self.depth >= MAX_DEPTH || self.out.len() > MAX_TEXT {
            return self.out += "...";
        }
        self.depth += 1;
        self.content(value, position);
        self.depth -= 1;
    }

    fn content(&mut self, value: &Value, position: Position) {
        let (values, is_part) = (self.values, position != Position::Alone);
        let name = || values.printed_name(&value.ty.tree, is_part);
        let standard = || values.standard(&value.ty).unwrap_or_default().0;
        match values.content(value) {
            Content::Number(number) => self.out += &number.to_string(),
            Content::Text(text) => self.out += &quoted(&text),
            Content::Optional(None) => self.out += "nil",
            Content::Optional(Some(wrapped)) => self.around("Optional", |this| {
                let is_inside = position == Position::Inside;
                this.value(
                    &wrapped,
                    if is_inside {
                        position
                    } else {
                        Position::Wrapped
                    },
                );
            }),
            Content::Case(case, payload) => {
                self.out += &if is_part {
                    format!("{}.{case}", name())
                } else {
                    case
                };
                match payload.map(|it| (values.content(&it), it)) {
                    Some((Content::Tuple(_), tuple)) => self.value(&tuple, Position::Inside),
                    Some((_, only)) => self.around("", |this| this.value(&only, Position::Inside)),
                    None => {}
                }
            }
            Content::Struct(fields) => match (&*standard(), &fields[..]) {
                (range @ ("Range" | "ClosedRange"), [(_, lower), (_, upper)]) => {
                    self.named_if(is_part, range, |this| {
                        this.value(lower, Position::Inside);
                        this.out += if range == "Range" { "..<" } else { "..." };
                        this.value(upper, Position::Inside);
                    });
                }
                _ => self.around(&name(), |this| this.fields(&fields)),
            },
            Content::Tuple(elements) => self.around("", |this| this.fields(&elements)),
            Content::Elements(elements) => {
                let name = standard();
                let is_named = is_part && name != "Array" && name != "Dictionary";
                self.named_if(is_named, &name, |this| this.elements(&elements));
            }
            Content::Object(object) => {
                self.out += &object.to_string();
                if position != Position::Inside && !object.fields.is_empty() {
                    self.out += " {";
                    self.fields(&object.fields);
                    self.out += "}";
                }
            }
            Content::Any(held) => self.value(&held, position),
            Content::Other(text) => match values.instance_type(value) {
                Some(Ok(ty)) => self.out += &values.printed_name(&ty, is_part),
                _ => self.out += &text,
            },
            Content::Invalid(why) => _ = write!(self.out, "<{}>", printable(&why)),
        }
    }

    fn around(&mut self, name: &str, inside: impl FnOnce(&mut Self)) {
        _ = write!(self.out, "{name}(");
        inside(self);
        self.out += ")";
    }

    fn named_if(&mut self, is_named: bool, name: &str, inside: impl FnOnce(&mut Self)) {
        match is_named {
            true => self.around(name, inside),
            false => inside(self),
        }
    }

    /// Writes a comma if one is due, and tells whether there is room for more.
    fn goes_on(&mut self, index: usize) -> bool {
        self.out += if index > 0 { ", " } else { "" };
        let has_room = index < MAX_ELEMENTS as usize && self.out.len() <= MAX_TEXT;
        self.out += if has_room { "" } else { "..." };
        has_room
    }

    fn fields(&mut self, fields: &[(String, Value)]) {
        for (index, (name, value)) in fields.iter().enumerate() {
            if !self.goes_on(index) {
                break;
            }
            if name.parse::<u32>().is_err() {
                _ = write!(self.out, "{name}: ");
            }
            self.value(value, Position::Inside);
        }
    }

    fn elements(&mut self, all: &Elements) {
        self.out += if all.is_dictionary() && all.count() == 0 {
            "[:"
        } else {
            "["
        };
        let values = self.values;
        for (index, (key, element)) in (0..).map_while(|at| values.element(all, at)).enumerate() {
            if !self.goes_on(index) {
                _ = write!(self.out, " {} in all", all.count());
                break;
            }
            if let Some(key) = key {
                self.value(&key, Position::Inside);
                self.out += ": ";
            }
            self.value(&element, Position::Inside);
        }
        self.out += "]";
    }
}
