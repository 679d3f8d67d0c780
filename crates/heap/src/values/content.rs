//! What one value holds.

use std::rc::Rc;

use swift9_abi::layout::{OBJECT_HEADER, VALUE_BUFFER, flags};
use swift9_abi::records::{Container, Metadata};
use swift9_abi::types::{Ownership, Type, TypeRef};
use swift9_abi::{Addr, LEAST_VALID_POINTER, Memory};

use super::{Elements, Number, Outline, Value, ValueType, Values, outline};
use crate::graph::{TAG_BITS, string_bytes};
use crate::snapshot::Role;
use crate::types::{Form, Sort, Style, Unknown, number};
use crate::{Header, State};

/// A string's index keeps its offset in the text above this many bits.
const INDEX_FLAG_BITS: u32 = 16;
pub const UNINITIALISED: &str = "not initialised";

/// The outermost part of a value.
#[derive(Clone)]
#[non_exhaustive]
pub enum Content {
    /// A number or a Boolean.
    Number(Number),
    /// The text of a string, a substring or a character.
    Text(String),
    /// What an optional or a weak reference holds.
    Optional(Option<Value>),
    /// The case of an enum, and any payload.
    Case(String, Option<Value>),
    /// The fields of a struct.
    Struct(Vec<(String, Value)>),
    /// The elements of a tuple.
    Tuple(Vec<(String, Value)>),
    /// The elements of a collection.
    Elements(Elements),
    /// The object that a reference leads to.
    Object(Object),
    /// What an existential holds.
    Any(Value),
    /// The text of what has no parts to show.
    Other(String),
    /// Why the bytes are no value of their type.
    Invalid(String),
}

/// An object, with the fields of its dynamic type.
#[derive(Clone)]
#[non_exhaustive]
pub struct Object {
    /// Where it is.
    pub address: Addr,
    /// The name of its type, as Swift prints it.
    pub type_name: String,
    /// Its state and counts.
    pub header: Header,
    /// Its stored properties, inherited ones first. A dead object has none.
    pub fields: Vec<(String, Value)>,
}

impl Values<'_> {
    /// Opens `value` by one level. Any bytes at all give an answer.
    pub fn content(&self, value: &Value) -> Content {
        (self.try_content(value)).unwrap_or_else(|why| Content::Invalid(why.to_string()))
    }

    fn try_content(&self, value: &Value) -> Result<Content, Unknown> {
        if value.bytes.len() < value.ty.size() as usize {
            return Err("its memory cannot be read".into());
        }
        let tree = self.opened(&value.ty.tree);
        if let Type::Reference(ownership, strong) = &*tree {
            return self.try_content(&self.strengthened(value, *ownership, strong)?);
        }
        let word = value.bytes.pointer(Addr::NULL);
        Ok(match self.outline(&value.ty) {
            Outline::Number(kind) => Content::Number(kind.read(&value.bytes).ok_or("no number")?),
            Outline::Text => Content::Text(self.string(value)?),
            Outline::Optional(_) => Content::Optional(self.case(value)?.1),
            Outline::Enum(_) => self.case(value).map(|(name, it)| Content::Case(name, it))?,
            Outline::Struct(_) => Content::Struct(fields(value)),
            Outline::Tuple(_) => Content::Tuple(fields(value)),
            Outline::List(element) => Content::Elements(self.elements(value, None, element)?),
            Outline::Dictionary(key, it) => {
                Content::Elements(self.elements(value, Some(key), it)?)
            }
            Outline::Class(_) => Content::Object(self.object(word)?),
            Outline::Any => Content::Any(self.held(value, &tree)?),
            Outline::Other => Content::Other(self.other(value, &tree)?),
        })
    }

    /// The strong reference that reading a weak or an unowned one would give.
    fn strengthened(
        &self,
        value: &Value,
        ownership: Ownership,
        strong: &TypeRef,
    ) -> Result<Value, Unknown> {
        let mut bytes = value.bytes.to_vec();
        if let (Ownership::Weak, Some(word)) = (ownership, bytes.first_chunk_mut()) {
            let object = self.heap.behind_weak(Addr(u32::from_be_bytes(*word)));
            let live = object
                .filter(|&it| matches!(self.heap.header(it).state, State::Live | State::Immortal));
            *word = live.unwrap_or_default().0.to_be_bytes();
        }
        Ok(self.laid_out(strong.clone())?.value(&bytes, value.address))
    }

    fn string(&self, value: &Value) -> Result<String, Unknown> {
        let invalid = || Unknown::from("not a valid string");
        if value.ty.shape.style == Style::String {
            let (bytes, count) = string_bytes(self.heap.snapshot, &value.bytes);
            let text = str::from_utf8(&bytes).ok();
            return (text.filter(|it| it.len() == count as usize).map(Into::into))
                .ok_or_else(invalid);
        }
        match &fields(value)[..] {
            [(_, code)] if code.ty.shape.style == Style::Unsigned => {
                (char::from_u32(number(&code.bytes) as u32).map(Into::into)).ok_or_else(invalid)
            }
            [(_, wrapped)] => self.string(wrapped),
            [(_, start), (_, end), (_, base)] => {
                let [start, end] =
                    [start, end].map(|it| (number(&it.bytes) >> INDEX_FLAG_BITS) as usize);
                (self.string(base)?.get(start..end).map(Into::into)).ok_or_else(invalid)
            }
            _ => Err(invalid()),
        }
    }

    fn case(&self, value: &Value) -> Result<(String, Option<Value>), Unknown> {
        let Form::Enum(cases, tags) = &value.ty.shape.form else {
            return Err("its layout is not known".into());
        };
        let (case, bytes) =
            (tags.project(cases, &value.bytes)).ok_or("none of its enum's cases")?;
        let payload = match (case.carries.clone(), case.payload.clone()) {
            (Some((tree, true)), _) => {
                let ty = self.laid_out(tree)?;
                Some(self.boxed(&ty, bytes.pointer(Addr::NULL), OBJECT_HEADER)?)
            }
            (Some((tree, false)), Some(shape)) => {
                // A tag in its spare bits would spoil what is read there.
                let address = value.address.filter(|_| value.bytes.starts_with(&bytes));
                Some(ValueType { tree, shape }.value(&bytes, address))
            }
            _ => None,
        };
        Ok((case.name.clone(), payload))
    }

    fn boxed(&self, ty: &ValueType, object: Addr, header: u32) -> Result<Value, Unknown> {
        self.extent(object)?;
        Ok(self.read(ty, object + ty.shape.layout.offset_after(header)))
    }

    /// The bytes from `object` to the end of the memory that it is in.
    pub(super) fn extent(&self, object: Addr) -> Result<&[u8], Unknown> {
        let snapshot = self.heap.snapshot;
        let block = self.heap.containing(object).map(|id| self.heap.block(id));
        match (block, snapshot.segment(object).map(|it| it.role)) {
            _ if object.0 < LEAST_VALID_POINTER => Err(UNINITIALISED.into()),
            (Some(block), _) => Ok(snapshot.bytes(object, block.size - (object.0 - block.start.0))),
            (None, Some(Role::Heap)) => Err(format!("{object:?} has been freed").into()),
            (None, Some(_)) => Ok(snapshot.bytes(object, u32::MAX)),
            (None, None) => Err(format!("{object:?} is not an object").into()),
        }
    }

    fn object(&self, reference: Addr) -> Result<Object, Unknown> {
        let address = reference.untagged(TAG_BITS);
        let bytes = self.extent(address)?;
        if let Some(foreign) = self.heap.snapshot.foreign_at(address) {
            return Ok(Object {
                address,
                type_name: foreign.name.clone(),
                header: Header::only(State::Live, foreign.retain_count),
                fields: Vec::new(),
            });
        }
        let instance = self.heap.layouts.borrow_mut().instance(address);
        let instance = instance.ok_or_else(|| format!("{address:?} is not an object"))?;
        let (header, metadata) = (self.heap.header(address), bytes.pointer(Addr::NULL));
        let members = instance
            .members
            .iter()
            .filter(|it| header.state != State::Dead && outline::is_shown(it));
        let fields = members.map(|member| {
            let ty = ValueType::of_member(member);
            (member.name.clone(), self.read(&ty, address + member.offset))
        });
        let is_class = Metadata(metadata).is_class(self.heap.snapshot);
        Ok(Object {
            address,
            type_name: match instance.sort {
                Sort::Class | Sort::Storage if is_class => self.metadata_name(metadata),
                _ => instance.name.to_string(),
            },
            header,
            fields: fields.collect(),
        })
    }

    fn dynamic(&self, metadata: Addr) -> Result<ValueType, Unknown> {
        if metadata.0 < LEAST_VALID_POINTER {
            return Err(UNINITIALISED.into());
        }
        let ty = self.laid_out(Rc::new(Type::Metadata(Metadata(metadata))));
        ty.map_err(|_| format!("{metadata:?} is not a type").into())
    }

    fn held(&self, value: &Value, tree: &TypeRef) -> Result<Value, Unknown> {
        let (m, word) = (self.heap.snapshot, value.bytes.pointer(Addr::NULL));
        let container = self.heap.layouts.borrow().container(tree);
        match container.map(|(container, _)| container) {
            Some(Container::Opaque) => {
                let metadata = value.bytes.pointer(Addr(VALUE_BUFFER));
                let ty = self.dynamic(metadata)?;
                match Metadata(metadata).layout(m).has(flags::NON_INLINE) {
                    true => self.boxed(&ty, word, OBJECT_HEADER),
                    false => Ok(ty.value(&value.bytes, value.address)),
                }
            }
            Some(Container::Error) => {
                self.extent(word)?;
                let (address, metadata) = Container::open_error(m, word);
                Ok(self.read(&self.dynamic(metadata.0)?, address))
            }
            _ => {
                let class = self.dynamic(m.pointer(word));
                Ok(class.map_or_else(
                    |_| self.reference(word),
                    |it| it.value(&value.bytes, value.address),
                ))
            }
        }
    }

    fn other(&self, value: &Value, tree: &TypeRef) -> Result<String, Unknown> {
        let word = value.bytes.pointer(Addr::NULL);
        let is_pointer = self
            .standard(&value.ty)
            .is_some_and(|it| outline::is_pointer(&it.0));
        Ok(match (&**tree, &value.ty.shape.form) {
            (Type::Function(_), _) => "(Function)".into(),
            _ if is_pointer => format!("{word:?}"),
            (_, Form::Opaque(why)) => return Err(why.clone()),
            _ => {
                let digits = value
                    .bytes
                    .iter()
                    .take(32)
                    .map(|byte| format!("{byte:02x}"));
                match self.instance_type(value) {
                    Some(ty) => self.printed_name(&*ty?, true),
                    None => format!("0x{}", digits.collect::<String>()),
                }
            }
        })
    }

    /// The type that `value` is, if it is a metatype.
    pub(super) fn instance_type(&self, value: &Value) -> Option<Result<TypeRef, Unknown>> {
        match &*self.opened(&value.ty.tree) {
            Type::Metatype(only) if value.bytes.is_empty() => Some(Ok(only.clone())),
            Type::Metatype(_) | Type::ExistentialMetatype(_) => Some(
                self.dynamic(value.bytes.pointer(Addr::NULL))
                    .map(|ty| ty.tree),
            ),
            _ => None,
        }
    }
}

/// The stored parts of a struct or a tuple.
pub fn fields(value: &Value) -> Vec<(String, Value)> {
    let Form::Record(members) = &value.ty.shape.form else {
        return Vec::new();
    };
    (members.iter().map(|it| (it.name.clone(), value.member(it)))).collect()
}
