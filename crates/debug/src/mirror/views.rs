//! The layouts in which the mirror shows values.

use std::ops::Index;
use std::rc::Rc;

use swift9_dwarf::TypeId;

/// What a debugger can be told.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    /// For GDB, which knows Rust's strings, slices and enums. Its expressions are close to Swift's.
    #[default]
    Rust,
    /// For LLDB. What is no number, struct or object is its text.
    C,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ViewId(pub(super) usize);

pub struct View {
    /// As the debugger has it.
    pub name: Rc<str>,
    pub ty: TypeId,
    pub size: u32,
    pub layout: Layout,
}

pub enum Layout {
    /// It is being worked out, so only a pointer to it can be had.
    Unfinished,
    Number,
    /// A pointer to the value's text, and in Rust its length.
    Text,
    /// A pointer to the elements in this view, and their number.
    List(ViewId),
    /// A pointer to the value in this view, or null for nil.
    Pointer(ViewId),
    /// Parts by their names, end to end.
    Fields(Vec<(String, ViewId)>),
    /// An object's fields, then its address, its three counts, and its type's name as `Text`.
    Object(Vec<(String, ViewId)>),
    /// The value itself, in this view.
    Wrapper(ViewId),
    /// The number of a case, then its payload. Each case has the name of an enum's, or that of a
    /// type. The last, which has none, is for all else, as text.
    Choice(Choice, Vec<(String, ViewId)>),
    /// A word of the runtime's, then a pointer to its meaning.
    Meaning,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Enum,
    Optional,
    Any,
}

impl View {
    /// Whether it has room to say why there is no value.
    pub fn can_complain(&self) -> bool {
        !matches!(self.layout, Layout::Number | Layout::Fields(_))
    }
}

#[derive(Default)]
pub struct Views {
    pub dialect: Dialect,
    pub(super) all: Vec<View>,
}

impl Index<ViewId> for Views {
    type Output = View;

    fn index(&self, id: ViewId) -> &View {
        &self.all[id.0]
    }
}
