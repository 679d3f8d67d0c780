//! The layouts of heap objects: class instances, boxes and closure contexts.

use std::ops::Range;
use std::rc::Rc;

use swift9_abi::concurrency::{Binding, Task};
use swift9_abi::layout::{Aggregate, OBJECT_HEADER};
use swift9_abi::records::{Captures, Class, Container, ContextKind, Kind, Metadata};
use swift9_abi::types::{Type, TypeRef};
use swift9_abi::{Addr, LEAST_VALID_POINTER, Memory, WORD};

use super::substitute::Scope;
use super::{Layouts, MAX_DEPTH, Member, Shape, Unknown, tasks};

/// The most words of generic arguments that a closure context may have.
const MAX_BINDINGS: u32 = 256;

/// The layout of an object.
pub struct Instance {
    pub name: Rc<str>,
    pub sort: Sort,
    /// Its fields, inherited ones first, at their offsets from the header.
    pub members: Vec<Member>,
    /// The parts whose layout is not known.
    pub gaps: Vec<(Range<u32>, Unknown)>,
    /// Where the fields end, or the greatest number if a gap runs to the object's end.
    pub size: u32,
    pub tail: Tail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Class,
    /// A closure's context, or a box that the compiler laid out.
    Captures,
    /// A box, or the storage of a collection: a part of the value that refers to it.
    Storage,
}

/// What follows an object's fields.
pub enum Tail {
    /// Nothing, or what only the class's own code knows.
    Unknown,
    Array(Rc<Shape>),
    /// A bitmap of the buckets in use, then the keys, then a dictionary's values.
    Table(Rc<Shape>, Option<Rc<Shape>>),
    /// UTF-8, and perhaps a reference to an index of it.
    Text,
    /// Nothing, but it is a task, which has frames elsewhere.
    Frames,
}

impl Instance {
    pub(super) fn new(name: &str, sort: Sort) -> Self {
        Self {
            name: name.into(),
            sort,
            members: Vec::new(),
            gaps: Vec::new(),
            size: OBJECT_HEADER,
            tail: Tail::Unknown,
        }
    }

    /// Adds fields that start at `offset`, or else gives up on all that follows it.
    pub(super) fn ending_with(
        mut self,
        offset: u32,
        members: Result<Vec<Member>, Unknown>,
    ) -> Self {
        let placed = members.and_then(|mut members| {
            let layout = Shape::place(&mut members, Aggregate::after(offset, 0))?;
            Ok((members, layout.size))
        });
        match placed {
            Ok(placed) => (self.members, self.size) = placed,
            Err(why) => (self.gaps, self.size) = (vec![(offset..u32::MAX, why)], u32::MAX),
        }
        self
    }

    /// Whether an object of `size` bytes can have this layout.
    pub fn fits(&self, size: u32) -> bool {
        match self.sort {
            _ if self.size == u32::MAX => true,
            Sort::Captures => self.size == size,
            Sort::Class | Sort::Storage => self.size <= size,
        }
    }

    /// Where a field of a class of the standard library is.
    pub fn offset_of(&self, name: &str) -> Option<u32> {
        Some(self.members.iter().find(|each| each.name == name)?.offset)
    }
}

impl Layouts<'_> {
    /// The layout of `object`, unless its header is no object's.
    pub fn instance(&mut self, object: Addr) -> Option<Rc<Instance>> {
        let m = self.program.snapshot;
        let metadata = Metadata(m.pointer(object));
        let own_words = match metadata.kind(m) {
            _ if metadata.0.0 < LEAST_VALID_POINTER => return None,
            Kind::CLASS => {
                let descriptor = metadata.descriptor(m)?;
                (descriptor.kind(m) == ContextKind::Class).then_some(0)?
            }
            Kind::BOX | Kind::TASK | Kind::TASK_LOCAL => 0,
            Kind::ERROR_BOX => 1,
            Kind::CAPTURES => Captures::of(m, metadata).map_or(0, |it| it.binding_count(m)),
            _ => return None,
        };
        let words =
            (0..own_words.min(MAX_BINDINGS)).map(|n| m.word((object + OBJECT_HEADER).word(n)));
        let value_type = match metadata.kind(m) {
            Kind::TASK => Some(tasks::value_type(m, Task(object))),
            Kind::TASK_LOCAL => Some(Binding(object).value_type().read(m)),
            _ => None,
        };
        let words = words.chain(value_type.map(|ty| ty.0.0));
        let key = (metadata, words.collect::<Vec<_>>());
        if let Some(known) = self.instances.get(&key) {
            return Some(known.clone());
        }
        self.program.renew();
        let instance = Rc::new(match metadata.kind(m) {
            Kind::CLASS => self.class(Class(metadata.0)),
            Kind::BOX => self.boxed("box", OBJECT_HEADER, metadata.boxed(m).1),
            Kind::ERROR_BOX => {
                let (_, ty) = Container::open_error(m, object);
                self.boxed("error box", Container::ERROR_HEADER, ty)
            }
            Kind::TASK => self.task(value_type?),
            Kind::TASK_LOCAL => self.task_local(value_type?),
            _ => Instance::new("closure context", Sort::Captures).ending_with(
                OBJECT_HEADER + key.1.len() as u32 * WORD,
                self.captures(metadata, &key.1),
            ),
        });
        self.instances.insert(key, instance.clone());
        Some(instance)
    }

    fn boxed(&mut self, name: &str, offset: u32, metadata: Metadata) -> Instance {
        let ty = Rc::new(Type::Metadata(metadata));
        let name = format!("{name} of {}", self.program.name(&ty));
        let value = self.shape(&ty).map(|shape| Member {
            name: "value".into(),
            ty,
            offset,
            shape,
            hidden: true,
        });
        Instance::new(&name, Sort::Storage).ending_with(offset, value.map(|value| vec![value]))
    }

    fn captures(&mut self, metadata: Metadata, bindings: &[u32]) -> Result<Vec<Member>, Unknown> {
        let m = &*self.program.clone();
        let record = Captures::of(m, metadata).ok_or("it has no reflection record")?;
        let mut scope = Scope::default();
        for index in 0..record.source_count(m).min(MAX_BINDINGS) {
            if let Some((name, word)) = record.binding(m, index)
                && let Some(&argument) = bindings.get(word as usize)
            {
                let argument = Type::Metadata(Metadata(Addr(argument)));
                scope.bind(&*self.parse(Some(name))?, argument.into());
            }
        }
        let members = (0..record.count(m)).map(|index| {
            let (ty, shape) = self.lowered(&self.parse(record.type_name(m, index))?, &scope)?;
            let name = format!("captures[{index}]");
            Ok(Member::unplaced(name, ty, shape, false))
        });
        members.collect()
    }

    fn class(&mut self, class: Class) -> Instance {
        let m = &*self.program.clone();
        let ty = self.opened(&Rc::new(Type::Metadata(class.metadata())));
        let mut instance = Instance::new(&m.name(&ty), Sort::Class);
        let lineage: Vec<_> = class.lineage(m).take(MAX_DEPTH as usize).collect();
        for class in lineage.into_iter().rev() {
            // Read without the allowance: even an unreadable class must be scanned to its end.
            let (start, (end, _)) = (instance.size, class.instance_layout(m.snapshot));
            match self.own_members(class, start, end) {
                Ok(members) => instance.members.extend(members),
                Err(why) => instance.gaps.push((start..end, why)),
            }
            instance.size = end.max(start);
        }
        if let Type::Nominal(context, arguments) = &*ty
            && let Some(name) = m.standard_name(*context)
            && let Some(tail) = self.tail(&name, arguments)
        {
            (instance.sort, instance.tail) = (Sort::Storage, tail.unwrap_or(Tail::Unknown));
        }
        instance
    }

    /// The fields that `class` adds to those that end at `start`.
    fn own_members(&mut self, class: Class, start: u32, end: u32) -> Result<Vec<Member>, Unknown> {
        let ty = self.opened(&Rc::new(Type::Metadata(class.metadata())));
        let Type::Nominal(context, arguments) = &*ty else {
            return Err("its metadata is unreadable".into());
        };
        let mut members = self.members(&ty, *context, arguments)?;
        // An object is a step of a path, so its fields are named even if they are private.
        members.iter_mut().for_each(|member| member.hidden = false);
        if Shape::place(&mut members, Aggregate::after(start, 0))?.size != end {
            return Err(format!(
                "the fields of {} do not add up to it",
                self.program.name(&ty)
            )
            .into());
        }
        Ok(members)
    }

    /// What the standard library keeps after the fields of the class `name`, if it is storage.
    fn tail(&mut self, name: &str, arguments: &[TypeRef]) -> Option<Result<Tail, Unknown>> {
        Some(match (name, arguments) {
            ("_ContiguousArrayStorage", [element]) => self.shape(element).map(Tail::Array),
            ("_SetStorage", [element]) => self.shape(element).map(|key| Tail::Table(key, None)),
            ("_DictionaryStorage", [key, value]) => {
                (self.shape(key)).and_then(|key| Ok(Tail::Table(key, Some(self.shape(value)?))))
            }
            ("__StringStorage", []) => Ok(Tail::Text),
            _ => return None,
        })
    }
}
