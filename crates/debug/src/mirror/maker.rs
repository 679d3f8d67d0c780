//! Makes the view of each type, and the DWARF type that describes it.

use rustc_hash::FxHashMap;
use swift9_dwarf::{Encoding, Member, Type, TypeId, Types};
use swift9_heap::values::{Outline, ValueType, Values};

use super::views::{Choice, Dialect, Layout, View, ViewId, Views};
use crate::source::number_type;

/// Types that nest deeper, or come after so many, are shown as text.
const MAX_DEPTH: u32 = 24;
const MAX_VIEWS: usize = 1 << 16;
/// So is a value whose view would be larger.
const MAX_SIZE: u32 = 64 << 10;
/// How many types, and how large, a value of unknown type is shown as.
const MAX_CANDIDATES: usize = 128;
const MAX_CANDIDATE_SIZE: u32 = 256;

/// What a value is inside.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Inside {
    /// There a reference is only a pointer, or a debugger would print cycles without end.
    object: bool,
    /// There an existential is only text, or its view would hold itself.
    existential: bool,
}

/// Makes views, and adds their types to `types`.
pub struct Maker<'a> {
    pub views: Views,
    pub types: &'a mut Types,
    /// The types that a value of unknown type may turn out to have.
    candidates: Vec<ValueType>,
    known: FxHashMap<(String, u32, Inside), ViewId>,
    any: FxHashMap<Inside, ViewId>,
    text: ViewId,
    word: TypeId,
    address: TypeId,
    c_string: TypeId,
    depth: u32,
}

impl<'a> Maker<'a> {
    pub fn new(dialect: Dialect, types: &'a mut Types, candidates: Vec<ValueType>) -> Self {
        let mut number = |name: &str, encoding, size| {
            types.add(Type::Number {
                name: name.into(),
                encoding,
                size,
            })
        };
        let (word, character) = (
            number("UInt", Encoding::Unsigned, 4),
            number("char", Encoding::Character, 1),
        );
        let byte = number("u8", Encoding::Unsigned, 1);
        let [address, c_string, bytes] =
            [None, Some(character), Some(byte)].map(|it| types.add(Type::Pointer(it)));
        let mut maker = Self {
            views: Views {
                dialect,
                all: Vec::new(),
            },
            types,
            candidates,
            known: FxHashMap::default(),
            any: FxHashMap::default(),
            text: ViewId(0),
            word,
            address,
            c_string,
            depth: 0,
        };
        let text = match dialect {
            Dialect::Rust => maker.slice("&str", bytes),
            Dialect::C => Type::Pointer(Some(character)),
        };
        maker.add(text, Layout::Text);
        maker
    }

    fn add(&mut self, ty: Type, layout: Layout) -> ViewId {
        let id = self.reserve();
        self.finish(id, ty, layout)
    }

    fn reserve(&mut self) -> ViewId {
        self.views.all.push(View {
            name: "".into(),
            ty: self.types.add(Type::Unknown),
            size: 0,
            layout: Layout::Unfinished,
        });
        ViewId(self.views.all.len() - 1)
    }

    fn finish(&mut self, id: ViewId, ty: Type, layout: Layout) -> ViewId {
        let view = &mut self.views.all[id.0];
        self.types[view.ty] = ty;
        (view.name, view.size) = (self.types.name(view.ty).into(), self.types.size(view.ty));
        view.layout = layout;
        id
    }

    /// Its members lie end to end.
    fn record(&self, name: &str, parts: impl IntoIterator<Item = (String, TypeId)>) -> Type {
        let mut size = 0u32;
        let members = Vec::from_iter(parts.into_iter().map(|(name, ty)| {
            let member = Member::new(name, ty, size);
            size = size.saturating_add(self.types.size(ty));
            member
        }));
        Type::Record {
            name: name.into(),
            size,
            members,
        }
    }

    fn slice(&self, name: &str, pointer: TypeId) -> Type {
        self.record(
            name,
            [("data_ptr".into(), pointer), ("length".into(), self.word)],
        )
    }

    /// Rust numbers the elements of a tuple so.
    fn members(&self, parts: &[(String, ViewId)]) -> Vec<(String, TypeId)> {
        let member = |(name, view): &(String, ViewId)| match name.parse::<u32>() {
            Ok(number) => (format!("__{number}"), self.views[*view].ty),
            Err(_) => (name.clone(), self.views[*view].ty),
        };
        parts.iter().map(member).collect()
    }

    fn as_text(&self, name: &str) -> (Type, Layout) {
        let text = self.views[self.text].ty;
        match self.views.dialect {
            Dialect::Rust => (Type::Alias(name.into(), Some(text)), Layout::Text),
            // LLDB would show only the address of what has another name.
            Dialect::C => (self.types[text].clone(), Layout::Text),
        }
    }

    fn pointer(&mut self, target: ViewId) -> ViewId {
        self.add(
            Type::Pointer(Some(self.views[target].ty)),
            Layout::Pointer(target),
        )
    }

    /// The view of a number of the type `ty`.
    pub fn number(&mut self, ty: TypeId) -> ViewId {
        self.add(self.types[ty].clone(), Layout::Number)
    }

    /// The view of one of the runtime's words, of the type `ty`.
    pub fn meaning(&mut self, ty: TypeId) -> ViewId {
        let (name, is_address) = (
            self.types.name(ty),
            matches!(self.types.resolved(ty), Type::Pointer(_)),
        );
        let key = (format!("the runtime's {name}"), 0, Inside::default());
        self.known.get(&key).copied().unwrap_or_else(|| {
            let own = if is_address {
                ("address", self.address)
            } else {
                ("word", self.word)
            };
            let parts = [own, ("is", self.c_string)].map(|(name, ty)| (name.into(), ty));
            let view = self.add(self.record(&name, parts), Layout::Meaning);
            *self.known.entry(key).or_insert(view)
        })
    }

    /// The view of a variable called `name`, whose type is `ty` if that is known before it runs.
    pub fn variable(&mut self, values: &Values, name: &str, ty: Option<&ValueType>) -> ViewId {
        match ty {
            Some(ty) => self.view(values, ty, Inside::default()),
            None => self.any(values, name, Inside::default()),
        }
    }

    /// The view of a variable of which nothing is known but its type's `name`.
    pub fn text(&mut self, name: &str) -> ViewId {
        let (ty, layout) = self.as_text(name);
        self.add(ty, layout)
    }

    /// A view that can be a part of another.
    fn view(&mut self, values: &Values, ty: &ValueType, inside: Inside) -> ViewId {
        let id = self.whole(values, ty, inside);
        match self.views[id].layout {
            Layout::Unfinished => self.pointer(id),
            _ => id,
        }
    }

    fn whole(&mut self, values: &Values, ty: &ValueType, inside: Inside) -> ViewId {
        let name = values.name(ty);
        let key = (name.clone(), ty.size(), inside);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if self.depth >= MAX_DEPTH || self.views.all.len() >= MAX_VIEWS {
            return self.text(&name);
        }
        let outline = values.outline(ty);
        if let Outline::Any = outline {
            return self.any(values, &name, inside);
        }
        let id = self.reserve();
        self.known.insert(key, id);
        self.depth += 1;
        let (made, layout) = self.lay_out(values, ty, (&name, outline), inside);
        self.depth -= 1;
        self.finish(id, made, layout);
        if self.views[id].size > MAX_SIZE {
            let (made, layout) = self.as_text(&name);
            self.finish(id, made, layout);
        }
        id
    }

    fn parts(
        &mut self,
        values: &Values,
        parts: Vec<(String, ValueType)>,
        inside: Inside,
    ) -> Vec<(String, ViewId)> {
        (parts
            .into_iter()
            .map(|(name, ty)| (name, self.view(values, &ty, inside))))
        .collect()
    }

    fn lay_out(
        &mut self,
        values: &Values,
        ty: &ValueType,
        (name, outline): (&str, Outline),
        inside: Inside,
    ) -> (Type, Layout) {
        let is_rust = self.views.dialect == Dialect::Rust;
        match outline {
            Outline::Number(kind) => (number_type(name, kind, ty.size()), Layout::Number),
            Outline::Struct(parts) | Outline::Tuple(parts) => {
                let parts = self.parts(values, parts, inside);
                (
                    self.record(name, self.members(&parts)),
                    Layout::Fields(parts),
                )
            }
            Outline::Class(_) if inside.object => {
                let object = self.whole(
                    values,
                    ty,
                    Inside {
                        object: false,
                        ..inside
                    },
                );
                (
                    Type::Pointer(Some(self.views[object].ty)),
                    Layout::Pointer(object),
                )
            }
            Outline::Class(fields) => {
                let fields = self.parts(
                    values,
                    fields,
                    Inside {
                        object: true,
                        ..inside
                    },
                );
                let counts = ["strong", "unowned", "weak"].map(|name| (name.into(), self.word));
                let header = [("address".into(), self.address)].into_iter().chain(counts);
                let header = self.record(
                    "Object",
                    header.chain([("class".into(), self.views[self.text].ty)]),
                );
                let mut members = self.members(&fields);
                members.push(("_object".into(), self.types.add(header)));
                (self.record(name, members), Layout::Object(fields))
            }
            Outline::Optional(wrapped) if is_rust => {
                let wrapped = self.view(values, &wrapped, inside);
                if let Layout::Pointer(target) = self.views[wrapped].layout {
                    return (
                        Type::Pointer(Some(self.views[target].ty)),
                        Layout::Pointer(target),
                    );
                }
                let cases = vec![
                    ("some".into(), self.payload("Optional", wrapped)),
                    ("nil".into(), self.case("nil", Vec::new())),
                ];
                self.choice("Optional", Choice::Optional, cases)
            }
            Outline::Enum(cases) if is_rust => {
                let cases = cases.into_iter().map(|(name, payload)| {
                    let view = match payload.map(|ty| (values.outline(&ty), ty)) {
                        Some((Outline::Tuple(parts), _)) => {
                            let parts = self.parts(values, parts, inside);
                            self.case(&name, parts)
                        }
                        Some((_, ty)) => {
                            let only = self.view(values, &ty, inside);
                            self.wrapper(&name, only)
                        }
                        None => self.case(&name, Vec::new()),
                    };
                    (name, view)
                });
                let cases = cases.collect();
                self.choice(name, Choice::Enum, cases)
            }
            Outline::List(element) if is_rust => {
                let element = self.whole(values, &element, inside);
                self.list(name, element)
            }
            Outline::Dictionary(key, value) if is_rust => {
                let pair = self.parts(values, vec![("0".into(), key), ("1".into(), value)], inside);
                let pair = self.case("(key, value)", pair);
                self.list(name, pair)
            }
            _ => self.as_text(name),
        }
    }

    fn list(&mut self, name: &str, element: ViewId) -> (Type, Layout) {
        let pointer = self.types.add(Type::Pointer(Some(self.views[element].ty)));
        (self.slice(name, pointer), Layout::List(element))
    }

    fn case(&mut self, name: &str, parts: Vec<(String, ViewId)>) -> ViewId {
        self.add(
            self.record(name, self.members(&parts)),
            Layout::Fields(parts),
        )
    }

    fn wrapper(&mut self, name: &str, only: ViewId) -> ViewId {
        self.add(
            self.record(name, self.members(&[("0".into(), only)])),
            Layout::Wrapper(only),
        )
    }

    /// A struct or an object is its own case, so that its fields can be named through the choice.
    fn payload(&mut self, name: &str, view: ViewId) -> ViewId {
        match &self.views[view].layout {
            Layout::Fields(_) | Layout::Object(_) if !self.views[view].name.starts_with('(') => {
                view
            }
            _ => self.wrapper(name, view),
        }
    }

    fn choice(
        &mut self,
        name: &str,
        choice: Choice,
        mut cases: Vec<(String, ViewId)>,
    ) -> (Type, Layout) {
        let last = if choice == Choice::Any {
            "value"
        } else {
            "invalid"
        };
        cases.push((String::new(), self.wrapper(last, self.text)));
        let views = || cases.iter().map(|(_, view)| &self.views[*view]);
        let member = |view: &View| Member::new(&*view.name, view.ty, 4);
        let ty = Type::Choice {
            name: name.into(),
            size: 4 + views().map(|view| view.size).max().unwrap_or(0),
            tag: Some(Member::new("", self.word, 0)),
            cases: (0..).map(Some).zip(views().map(member)).collect(),
        };
        (ty, Layout::Choice(choice, cases))
    }

    /// The view of an existential or of a generic value, of the type `name`.
    fn any(&mut self, values: &Values, name: &str, inside: Inside) -> ViewId {
        if self.views.dialect == Dialect::C || inside.existential {
            return self.text(name);
        }
        if let Some(&known) = self.any.get(&inside) {
            return known;
        }
        let mut cases = Vec::new();
        for ty in self.candidates.clone() {
            let (name, view) = (
                values.name(&ty),
                self.view(
                    values,
                    &ty,
                    Inside {
                        existential: true,
                        ..inside
                    },
                ),
            );
            if self.views[view].size <= MAX_CANDIDATE_SIZE && cases.len() < MAX_CANDIDATES {
                cases.push((name.clone(), self.payload(&name, view)));
            }
        }
        let (ty, layout) = self.choice("any", Choice::Any, cases);
        let view = self.add(ty, layout);
        *self.any.entry(inside).or_insert(view)
    }
}
