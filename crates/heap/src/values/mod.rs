//! Reads the value of a variable, given the name of its type. This is what debuggers show.

mod collections;
mod content;
mod names;
mod numbers;
mod outline;
mod text;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use swift9_abi::Addr;
use swift9_abi::records::{Context, Metadata};
use swift9_abi::types::{self, TypeRef};
use swift9_emulator::decode_count_word;
use swift9_formats::text::printable;

use crate::types::{Member, Scope, Shape, Unknown};
use crate::{Header, Heap, Snapshot};
pub use collections::Elements;
pub use content::{Content, Object};
pub use numbers::{Number, NumberKind};
pub use outline::Outline;
pub use text::quoted;

/// A type whose layout is known.
#[derive(Clone)]
pub struct ValueType {
    tree: TypeRef,
    shape: Rc<Shape>,
}

/// A copy of a value's own bytes. What they refer to is read when it is asked for.
#[derive(Clone)]
pub struct Value {
    ty: ValueType,
    bytes: Rc<[u8]>,
    address: Option<Addr>,
}

/// What it takes to tell which type a name means.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Surroundings<'a> {
    /// The metadata of each generic parameter in scope, by its depth and index.
    pub generics: &'a [((u32, u32), Addr)],
    /// Each type alias, with the name of what it stands for.
    pub aliases: &'a [(String, String)],
    /// The name of the function at an address. It tells apart the types that functions declare.
    pub function_name: &'a dyn Fn(Addr) -> Option<String>,
}

impl Default for Surroundings<'_> {
    fn default() -> Self {
        Self {
            generics: &[],
            aliases: &[],
            function_name: &|_| None,
        }
    }
}

/// The values in a [`Snapshot`]. Making one reads no object.
pub struct Values<'a> {
    heap: Heap<'a>,
    /// By their own names.
    declarations: OnceCell<FxHashMap<String, Vec<Context>>>,
}

impl ValueType {
    /// The bytes that a value takes.
    pub fn size(&self) -> u32 {
        self.shape.layout.size
    }

    /// The value that `bytes` hold, which are at `address` if they are in memory.
    pub fn value(&self, bytes: &[u8], address: Option<Addr>) -> Value {
        Value {
            ty: self.clone(),
            bytes: bytes[..bytes.len().min(self.size() as usize)].into(),
            address,
        }
    }

    fn of_member(member: &Member) -> Self {
        Self {
            tree: member.ty.clone(),
            shape: member.shape.clone(),
        }
    }
}

impl Value {
    /// Its type.
    pub fn ty(&self) -> &ValueType {
        &self.ty
    }

    /// Its own bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Where they are, if they are in memory as they stand.
    pub fn address(&self) -> Option<Addr> {
        self.address
    }

    fn member(&self, member: &Member) -> Self {
        let address = self.address.map(|start| start + member.offset);
        ValueType::of_member(member).value(member.bytes(&self.bytes), address)
    }
}

impl<'a> Values<'a> {
    /// Finds the program's records.
    pub fn new(snapshot: &'a Snapshot) -> Self {
        Self {
            heap: Heap::unread(snapshot),
            declarations: OnceCell::new(),
        }
    }

    /// The type that `name` means, as Swift's demangler writes it, with or without modules.
    pub fn type_named(&self, name: &str, around: Surroundings) -> Result<ValueType, String> {
        let mut scope = Scope::default();
        for &((depth, index), metadata) in around.generics {
            let argument = types::Type::Metadata(Metadata(metadata));
            scope.bind(&types::Type::Parameter { depth, index }, argument.into());
        }
        self.program().refill();
        let tree = names::parse(self, name, around)?;
        let lowered = self.heap.layouts.borrow_mut().lowered(&tree, &scope);
        let (tree, shape) = lowered.map_err(|why| why.to_string())?;
        Ok(ValueType { tree, shape })
    }

    /// The name of `ty`, without modules.
    pub fn name(&self, ty: &ValueType) -> String {
        self.program().refill();
        self.program().name(&ty.tree)
    }

    /// The whole name of the type that has `metadata`.
    pub fn metadata_name(&self, metadata: Addr) -> String {
        self.printed_name(&types::Type::Metadata(Metadata(metadata)), true)
    }

    /// The counts that a count word stands for.
    pub fn counts(&self, word: u32) -> Header {
        let word = decode_count_word(self.heap.snapshot.design, word);
        self.heap.header_with(word, None)
    }

    /// A strong reference to whatever is at `object`.
    pub fn reference(&self, object: Addr) -> Value {
        let tree = Rc::new(types::Type::Builtin(types::Builtin::NativeObject));
        let ty = self.laid_out(tree).expect("a reference has a layout");
        ty.value(&object.0.to_be_bytes(), None)
    }

    fn program(&self) -> Rc<crate::types::TypeIndex<'a>> {
        self.heap.layouts.borrow().program.clone()
    }

    fn printed_name(&self, ty: &types::Type, qualified: bool) -> String {
        let program = self.program();
        program.refill();
        printable(&program.types().name(ty, qualified))
    }

    fn laid_out(&self, tree: TypeRef) -> Result<ValueType, Unknown> {
        self.program().refill();
        let shape = self.heap.layouts.borrow_mut().shape(&tree)?;
        Ok(ValueType { tree, shape })
    }

    fn read(&self, ty: &ValueType, address: Addr) -> Value {
        ty.value(self.heap.snapshot.bytes(address, ty.size()), Some(address))
    }
}
