//! What a compiler says of a program's source, as plain data that can be edited and written again.
//!
//! The runtime's images are cut down this way, and Swift is restated for debuggers that do not
//! know it. This crate serves swift9's others, and its types change with their needs.

#![doc(hidden)]

mod read;
mod types;
mod write;

use std::ops::Range;

pub use types::{Encoding, Member, Type, TypeId, Types};

/// Addresses of code.
pub type Span = Range<u32>;

/// Why DWARF cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It breaks the format.
    #[error("its DWARF is damaged: {0}")]
    Damaged(#[from] gimli::Error),
    /// It is past a limit.
    #[error("its DWARF nests more than the limit of {} deep", read::MAX_DEPTH)]
    TooDeep,
    /// It says what the format cannot hold.
    #[error("its DWARF cannot be rewritten: {0}")]
    Unwritable(#[from] gimli::write::Error),
}

/// Some units, and the types that they use.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sources {
    /// One for each run of a compiler.
    pub units: Vec<Unit>,
    /// Their types.
    pub types: Types,
}

/// What one run of a compiler made.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    /// Its main file.
    pub name: String,
    /// Where relative paths start.
    pub folder: String,
    /// Its language, which decides how a debugger parses and prints.
    pub language: Language,
    /// The files that a [`Place`] can name.
    pub files: Vec<String>,
    /// The functions that have code.
    pub functions: Vec<Function>,
    /// The variables outside them.
    pub globals: Vec<Variable>,
    /// Swift's type aliases, each with the name of what it stands for.
    pub aliases: Vec<(String, String)>,
    /// The bytes of `.debug_info` that it was read from.
    pub origin: Range<usize>,
}

/// A source language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Language {
    #[default]
    C,
    Rust,
    Swift,
}

/// A line of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// Its place in [`Unit::files`].
    pub file: usize,
    /// From 1, or 0 for code that has no source.
    pub line: u32,
}

/// Where the code of a line begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// Its first instruction.
    pub address: u32,
    /// The line.
    pub place: Place,
    /// Whether a breakpoint on the line belongs here.
    pub is_statement: bool,
    /// Whether a breakpoint on the function does.
    pub ends_prologue: bool,
}

/// A function that has code of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    /// Its whole name.
    pub name: String,
    /// Its name in the source, if that is shorter.
    pub short_name: Option<String>,
    /// Where it is declared.
    pub declared: Option<Place>,
    /// What it returns.
    pub result: Option<TypeId>,
    /// The expression that `DW_OP_fbreg` starts from.
    pub frame_base: Vec<u8>,
    /// Its code, entry first, and its variables.
    pub body: Scope,
    /// Its lines, in order of address.
    pub rows: Vec<Row>,
}

/// A function's body, a block, or a call that was inlined.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scope {
    /// Its code.
    pub spans: Vec<Span>,
    /// The call, if it is one.
    pub call: Option<Call>,
    /// What it declares.
    pub variables: Vec<Variable>,
    /// The scopes inside it.
    pub children: Vec<Scope>,
}

/// A call that was inlined.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The callee's name in the source.
    pub name: String,
    /// Where the callee is declared.
    pub declared: Option<Place>,
    /// Where it is called.
    pub from: Place,
}

/// A local, a parameter or a global.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variable {
    /// Its name in the source.
    pub name: String,
    /// A global's name with what it is declared in.
    pub whole_name: Option<String>,
    /// Its type, if it has a known one.
    pub ty: Option<TypeId>,
    /// The line of its declaration, or 0.
    pub line: u32,
    /// Whether it is a parameter.
    pub is_parameter: bool,
    /// Where its value is.
    pub location: Location,
}

/// Where a value is. The bytes are DWARF expressions.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Location {
    /// The compiler kept no record.
    #[default]
    Nowhere,
    /// It is these bytes, or as many of the last as its type has.
    Constant(Vec<u8>),
    /// In one place.
    Always(Vec<u8>),
    /// In a place that depends on the instruction.
    Moving(Vec<(Span, Vec<u8>)>),
}

impl Scope {
    /// Whether the instruction at `address` is in it.
    pub fn contains(&self, address: u32) -> bool {
        self.spans.iter().any(|span| span.contains(&address))
    }

    /// It and the scopes inside it that hold `address`, outermost first.
    pub fn around(&self, address: u32) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), move |scope| {
            scope.children.iter().find(|it| it.contains(address))
        })
    }

    /// Shows `visit` this scope and each inside it, outer ones first.
    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        (self.children.iter_mut()).for_each(|child| child.visit(visit));
    }

    /// Cuts it, and all that is in it, down to `bounds`.
    pub fn clip(&mut self, bounds: &[Span]) {
        self.spans = (self.spans.iter().flat_map(|it| overlaps(it, bounds))).collect();
        for variable in &mut self.variables {
            if let Location::Moving(places) = &mut variable.location {
                let parts = places.iter().flat_map(|(span, expression)| {
                    overlaps(span, &self.spans).map(|span| (span, expression.clone()))
                });
                *places = parts.collect();
                if places.is_empty() {
                    variable.location = Location::Nowhere;
                }
            }
        }
        (self.children.iter_mut()).for_each(|child| child.clip(&self.spans));
        self.children.retain(|child| !child.spans.is_empty());
    }
}

/// The parts of `span` that lie in `bounds`.
fn overlaps(span: &Span, bounds: &[Span]) -> impl Iterator<Item = Span> {
    let common = |bound: &Span| span.start.max(bound.start)..span.end.min(bound.end);
    bounds.iter().map(common).filter(|it| !it.is_empty())
}

impl Function {
    /// Its first instruction.
    pub fn entry(&self) -> u32 {
        self.body.spans.first().map_or(0, |span| span.start)
    }

    /// The row that the instruction at `address` belongs to.
    pub fn row_at(&self, address: u32) -> Option<&Row> {
        self.rows[..self.rows.partition_point(|row| row.address <= address)].last()
    }
}

impl Location {
    /// The expression that holds at the instruction at `address`.
    pub fn at(&self, address: u32) -> Option<&[u8]> {
        match self {
            Self::Always(expression) => Some(expression),
            Self::Moving(places) => Some(&places.iter().find(|it| it.0.contains(&address))?.1),
            Self::Nowhere | Self::Constant(_) => None,
        }
    }
}

/// How all of our expressions are encoded.
pub const ENCODING: gimli::Encoding = gimli::Encoding {
    format: gimli::Format::Dwarf32,
    version: 4,
    address_size: 4,
};

/// The steps of `expression`, unless it is damaged.
pub fn operations(
    expression: &[u8],
) -> Option<Vec<gimli::Operation<gimli::EndianSlice<'_, gimli::BigEndian>>>> {
    let expression = gimli::Expression(gimli::EndianSlice::new(expression, gimli::BigEndian));
    let mut steps = expression.operations(ENCODING);
    let all = std::iter::from_fn(|| steps.next().transpose());
    all.collect::<Result<_, _>>().ok()
}
