//! Works out types and their layouts from the program's reflection records.

mod enums;
mod index;
mod instance;
mod shape;
mod substitute;
mod tasks;
mod values;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use swift9_abi::records::{Context, Metadata};
use swift9_abi::types::TypeRef;

use crate::Snapshot;
pub use index::TypeIndex;
pub use instance::{Instance, Sort, Tail};
pub use shape::{Form, Link, Member, Shape, Style, number};
pub use substitute::Scope;

/// The deepest nesting of types, or of values, that is followed.
pub const MAX_DEPTH: u32 = 96;

/// Why a layout is not known. The memory that it would describe is scanned instead.
pub type Unknown = Rc<str>;

/// What a layout is remembered by.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Metadata(Metadata),
    /// A type without generic parameters.
    Context(Context),
    /// An argument that is substituted in many places is the same tree in each.
    Tree(*const swift9_abi::types::Type),
}

impl Snapshot {
    /// The qualified name of each class that the program has, without generic arguments.
    pub fn class_names(&self) -> Vec<String> {
        TypeIndex::new(self).class_names()
    }
}

/// The layouts of one program, computed as they are needed.
pub struct Layouts<'a> {
    pub program: Rc<TypeIndex<'a>>,
    /// Each entry keeps its type, so that no other takes its address.
    shapes: FxHashMap<Key, (TypeRef, Result<Rc<Shape>, Unknown>)>,
    /// By metadata, and by those words of the object that the layout depends on.
    instances: FxHashMap<(Metadata, Vec<u32>), Rc<Instance>>,
    depth: u32,
}

impl<'a> Layouts<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Self {
        Self {
            program: Rc::new(TypeIndex::new(snapshot)),
            shapes: FxHashMap::default(),
            instances: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Runs `step` one level deeper, unless a limit has been reached.
    fn nested<T>(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<T, Unknown>,
    ) -> Result<T, Unknown> {
        if self.depth >= MAX_DEPTH {
            return Err(format!("its types nest more than {MAX_DEPTH} deep").into());
        }
        self.program.spend(16)?;
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        // Once the allowance has run out, reads give zero, and so nothing can be trusted.
        self.program.spend(0).and(result)
    }
}
