//! The values of variables and of expressions, in any of the program's languages.

mod evaluate;
mod expression;
mod locate;
mod native;

use swift9_heap::values::{Content, Elements, Number, Object, Value, quoted};
use swift9_machine::{Address, Region};

use crate::debuggee::Debuggee;
pub use expression::Expression;
pub use native::Native;

#[derive(Clone)]
pub enum Datum {
    Swift(Value),
    /// One that DWARF describes: C's, the runtime's, or a number of Swift's.
    Native(Native),
    Number(Number),
    Text(String),
    Nil,
    /// The name of a case, as in `.none`.
    Case(String),
    /// Why there is no value.
    Missing(String),
}

/// What a value is made of.
pub enum Parts {
    Named(Vec<(String, Datum)>),
    Elements(Elements),
    Array(Native, u32),
}

impl Datum {
    /// Its own bytes, if they are in memory.
    pub fn region(&self) -> Option<Region> {
        let (start, bytes) = match self {
            Self::Swift(value) => (Address(value.address()?.0), value.bytes()),
            Self::Native(native) => (native.address?, &native.bytes[..]),
            _ => return None,
        };
        let len = bytes.len() as u32;
        (len > 0).then_some(Region { start, len })
    }
}

/// The big-endian number in the last eight of `bytes`.
fn unsigned(bytes: &[u8]) -> u64 {
    (bytes.iter()).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

fn named(parts: Vec<(String, Value)>) -> Parts {
    Parts::Named((parts.into_iter().map(|(name, it)| (name, Datum::Swift(it)))).collect())
}

impl Debuggee {
    /// `datum` on one line.
    pub fn text(&self, datum: &Datum) -> String {
        let text = match datum {
            Datum::Swift(value) => self.values(|values| values.text(value)),
            Datum::Native(native) => Ok(self.native_text(native)),
            Datum::Number(number) => Ok(number.to_string()),
            Datum::Text(text) => Ok(quoted(text)),
            Datum::Nil => Ok("nil".into()),
            Datum::Case(name) => Ok(name.clone()),
            Datum::Missing(why) => Err(why.clone()),
        };
        text.unwrap_or_else(|why| format!("<{why}>"))
    }

    pub fn type_name(&self, datum: &Datum) -> Option<String> {
        match datum {
            Datum::Swift(value) => self.values(|values| values.name(value.ty())).ok(),
            Datum::Native(native) => Some(self.index.sources.types.name(native.ty)),
            _ => None,
        }
    }

    /// The outermost part of `datum`, if it is one of Swift's or stands for an object.
    pub fn content(&self, datum: &Datum) -> Option<Content> {
        let content = self.values_of(datum, |values, value| values.content(value))?;
        Some(content.unwrap_or_else(Content::Invalid))
    }

    fn values_of<T>(
        &self,
        datum: &Datum,
        read: impl FnOnce(&swift9_heap::values::Values, &Value) -> T,
    ) -> Option<Result<T, String>> {
        Some(match datum {
            Datum::Swift(value) => self.values(|values| read(values, value)),
            Datum::Native(native) => {
                let object = self.native_object(native)?;
                self.values(|values| read(values, &values.reference(object)))
            }
            _ => return None,
        })
    }

    /// `datum` without the optionals and existentials around it.
    pub fn unwrapped(&self, mut datum: Datum) -> Datum {
        // Damaged memory can make an existential hold itself.
        for _ in 0..expression::MAX_DEPTH {
            datum = match self.content(&datum) {
                Some(Content::Optional(Some(inner)) | Content::Any(inner)) => Datum::Swift(inner),
                Some(Content::Optional(None)) => Datum::Nil,
                _ => break,
            };
        }
        datum
    }

    /// The object that `datum` refers to.
    pub fn object(&self, datum: &Datum) -> Option<Object> {
        match self.content(&self.unwrapped(datum.clone()))? {
            Content::Object(object) => Some(object),
            _ => None,
        }
    }

    /// The address that `datum` is, or that of the object or the storage that it refers to.
    pub fn target(&self, datum: &Datum) -> Option<Address> {
        let datum = self.unwrapped(datum.clone());
        match (self.content(&datum), self.simplified(datum.clone()), &datum) {
            (Some(Content::Object(object)), ..) => Some(Address(object.address.0)),
            (_, Datum::Number(Number::Integer(number)), _) => number.try_into().ok().map(Address),
            (Some(Content::Elements(_) | Content::Invalid(_)), _, Datum::Swift(value)) => {
                Some(Address(u32::from_be_bytes(*value.bytes().first_chunk()?)))
            }
            _ => None,
        }
    }

    pub fn parts(&self, datum: &Datum) -> Parts {
        let datum = self.unwrapped(datum.clone());
        match (self.content(&datum), datum) {
            (Some(Content::Struct(parts) | Content::Tuple(parts)), _) => named(parts),
            (Some(Content::Object(object)), _) => named(object.fields),
            (Some(Content::Case(name, Some(payload))), _) => named(vec![(name, payload)]),
            (Some(Content::Elements(elements)), _) => Parts::Elements(elements),
            (None, Datum::Native(native)) => self.native_parts(&native),
            _ => Parts::Named(Vec::new()),
        }
    }

    /// The part at `index`, with its name, or its key or number in brackets.
    pub fn part(&self, parts: &Parts, index: u32) -> Option<(String, Datum)> {
        match parts {
            Parts::Named(all) => all.get(index as usize).cloned(),
            Parts::Elements(all) => {
                let (key, element) = self.values(|values| values.element(all, index)).ok()??;
                let key = key.map_or(index.wrapping_add(all.first_index()).to_string(), |key| {
                    self.text(&Datum::Swift(key))
                });
                Some((format!("[{key}]"), Datum::Swift(element)))
            }
            Parts::Array(array, count) => {
                let element = (index < *count).then(|| self.native_element(array, index.into()))?;
                Some((format!("[{index}]"), element?))
            }
        }
    }
}

impl Parts {
    pub fn count(&self) -> u32 {
        match self {
            Self::Named(all) => all.len() as u32,
            Self::Elements(all) => all.count(),
            Self::Array(_, count) => *count,
        }
    }
}
