//! The stack machine that reads a mangled name. Operands come before their operator.

use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{Catalog, Scope, Type, TypeRef, Types};
use crate::Memory;
use crate::records::{Context, ContextKind, MangledName, Protocol, Shape};

/// The longest mangled name that is parsed, in bytes. It also bounds a type's depth.
pub const MAX_NAME: u32 = 8192;

/// The most operands that may wait for an operator.
const MAX_STACK: usize = 8192;

/// Why a mangled name gives no type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NameError {
    /// It breaks the grammar, or uses a part that types do not, near this byte.
    Malformed(u32),
    /// It names a declaration that the program does not have.
    NotFound(String),
    /// It is longer than [`MAX_NAME`].
    TooLong,
}

impl fmt::Display for NameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(at) => write!(f, "its mangling is not understood at byte {at}"),
            Self::NotFound(name) => write!(f, "the program has no type called {name}"),
            Self::TooLong => write!(f, "its mangling is longer than {MAX_NAME} bytes"),
        }
    }
}

/// A function, property or subscript, as its symbol names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entity {
    /// What it is declared in.
    pub scope: Scope,
    /// Its name.
    pub name: Rc<str>,
    /// A function's argument labels, with `_` for none.
    pub labels: Vec<Rc<str>>,
}

impl Entity {
    /// The labels as they stand between a name's parentheses, such as `_:to:`.
    pub fn label_list(&self) -> String {
        self.labels.iter().flat_map(|label| [label, ":"]).collect()
    }
}

/// An operand.
#[derive(Clone, Debug)]
pub(super) enum Item {
    Type(TypeRef),
    Identifier(Rc<str>),
    Scope(Scope),
    OpaqueDescriptor(Context),
    Shape(Shape),
    Entity(Entity),
    Text(Rc<super::demangle::Text>),
    EmptyList,
    /// Follows the first element of a list, and parts lists of generic arguments.
    Separator,
    Variadic,
    /// Bits of a function's flags, and of its extended flags.
    FunctionFlags(u32, u32),
    Thrown(TypeRef),
    GlobalActor(TypeRef),
    // The rest tell declarations apart, which descriptors already do.
    Requirement,
    Signature,
    ConformanceRef,
    Conformance,
    Retroactive,
}

/// Pops the top operand if it matches the pattern.
macro_rules! pop {
    ($parser:expr, $pattern:pat) => {
        $parser
            .stack
            .pop_if(|item| matches!(item, $pattern))
            .is_some()
    };
    ($parser:expr, $pattern:pat => $value:expr) => {
        match $parser.stack.pop() {
            Some($pattern) => Some($value),
            other => {
                $parser.stack.extend(other);
                None
            }
        }
    };
}
pub(super) use pop;

pub(super) struct Parser<M, C> {
    pub types: Types<M, C>,
    pub name: MangledName,
    pub position: u32,
    pub stack: Vec<Item>,
    pub substitutions: Vec<Item>,
    /// The start and length of each word that a later identifier may reuse.
    pub words: Vec<(u32, u32)>,
    pub missing: Option<String>,
}

impl<M: Memory, C: Catalog> Types<M, C> {
    /// Parses the mangling of a type.
    pub fn parse(self, name: MangledName) -> Result<TypeRef, NameError> {
        match self.parse_item(name)? {
            Item::Type(ty) => Ok(ty),
            _ => Err(NameError::Malformed(name.length)),
        }
    }

    /// Parses the symbol of a function, or of an accessor of a property or subscript.
    pub fn parse_entity(self, symbol: MangledName) -> Result<Entity, NameError> {
        let prefix = self.memory.half(symbol.start).to_be_bytes();
        let length = symbol.length.checked_sub(2).filter(|_| &prefix == b"$s");
        let name = MangledName {
            start: symbol.start + 2,
            length: length.ok_or(NameError::Malformed(0))?,
        };
        match self.parse_item(name)? {
            Item::Entity(entity) => Ok(entity),
            _ => Err(NameError::Malformed(symbol.length)),
        }
    }

    fn parse_item(self, name: MangledName) -> Result<Item, NameError> {
        if name.length > MAX_NAME {
            return Err(NameError::TooLong);
        }
        let mut parser = Parser::new(self, name);
        match (parser.run(), parser.missing) {
            (Some(item), _) => Ok(item),
            (None, Some(name)) => Err(NameError::NotFound(name)),
            (None, None) => Err(NameError::Malformed(parser.position)),
        }
    }
}

impl<M: Memory, C: Catalog> Parser<M, C> {
    pub fn new(types: Types<M, C>, name: MangledName) -> Self {
        Self {
            types,
            name,
            position: 0,
            stack: Vec::with_capacity(8),
            substitutions: Vec::new(),
            words: Vec::new(),
            missing: None,
        }
    }

    fn run(&mut self) -> Option<Item> {
        while self.position < self.name.length {
            // Padding, which keeps a name's address even or marks its context.
            if !self.eat(0xFF) {
                let item = self.operator()?;
                self.push(item, 1)?;
            }
        }
        let item = self.stack.pop()?;
        // A function's type may follow an empty list of labels, as it does in a symbol.
        let is_function = matches!(&item, Item::Type(ty) if matches!(**ty, Type::Function(_)));
        match self.stack[..] {
            [] => Some(item),
            [Item::EmptyList] if is_function => Some(item),
            _ => None,
        }
    }

    pub fn byte_at(&self, position: u32) -> u8 {
        if position < self.name.length {
            self.types.memory.byte(self.name.start + position)
        } else {
            0
        }
    }

    pub fn peek(&self) -> u8 {
        self.byte_at(self.position)
    }

    pub fn next(&mut self) -> u8 {
        self.position += 1;
        self.byte_at(self.position - 1)
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.position += u32::from(found);
        found
    }

    pub fn natural(&mut self) -> Option<u32> {
        let mut value = None;
        while self.peek().is_ascii_digit() {
            let digit = u32::from(self.next() - b'0');
            value = Some(value.unwrap_or(0u32).checked_mul(10)?.checked_add(digit)?);
        }
        value
    }

    /// `_` is 0, and `N_` is N + 1.
    pub fn index(&mut self) -> Option<u32> {
        let value = self.natural().map_or(Some(0), |n| n.checked_add(1))?;
        self.eat(b'_').then_some(value)
    }

    pub fn push(&mut self, item: Item, times: u32) -> Option<()> {
        (times as usize <= MAX_STACK - self.stack.len()).then(|| {
            self.stack
                .extend(core::iter::repeat_n(item, times as usize))
        })
    }

    /// Notes an item that the rest of the name may refer back to.
    pub fn remember(&mut self, item: Item) -> Option<Item> {
        self.substitutions.push(item.clone());
        Some(item)
    }

    /// Reads what follows `A`: one or more references to remembered items.
    pub fn substitution(&mut self) -> Option<Item> {
        loop {
            let count = self.natural();
            let letter = self.next();
            let index = match letter {
                b'_' => count.map_or(Some(26), |n| n.checked_add(27))? as usize,
                b'a'..=b'z' | b'A'..=b'Z' => usize::from(letter.to_ascii_lowercase() - b'a'),
                _ => return None,
            };
            let item = self.substitutions.get(index)?.clone();
            let times = count.filter(|_| letter != b'_').unwrap_or(1);
            if !letter.is_ascii_lowercase() {
                self.push(item.clone(), times.checked_sub(1)?)?;
                return Some(item);
            }
            self.push(item, times)?;
        }
    }

    pub fn pop_type(&mut self) -> Option<TypeRef> {
        pop!(self, Item::Type(ty) => ty)
    }

    /// Pops the types on top of the stack, and returns them in written order.
    pub fn pop_types(&mut self) -> Vec<TypeRef> {
        let mut types: Vec<_> = core::iter::from_fn(|| self.pop_type()).collect();
        types.reverse();
        types
    }

    pub fn pop_identifier(&mut self) -> Option<Rc<str>> {
        pop!(self, Item::Identifier(name) => name)
    }

    pub fn pop_scope(&mut self) -> Option<Scope> {
        match self.stack.pop()? {
            Item::Scope(scope) => Some(scope),
            Item::Identifier(name) => Some(Scope::Module(name)),
            Item::Type(ty) => match *ty {
                Type::Nominal(context, _) => Some(Scope::Type(context)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Pops a scope and a name, and finds the declaration.
    pub fn pop_declaration(&mut self, kind: u8) -> Option<Context> {
        let name = self.pop_identifier()?;
        let scope = self.pop_scope()?;
        let found = self.types.find(&scope, &name, kind);
        if found.is_none() {
            self.missing = Some(String::from(&*name));
        }
        found
    }

    pub fn pop_protocol(&mut self) -> Option<Protocol> {
        let context = match self.pop_type().as_deref() {
            Some(&Type::Nominal(context, _)) => context,
            Some(_) => return None,
            None => self.pop_declaration(b'P')?,
        };
        (context.kind(self.types.memory) == ContextKind::Protocol).then_some(Protocol(context.0))
    }

    /// Pops a list that is either `y`, or its elements with `_` after the first.
    pub fn pop_list<T>(
        &mut self,
        mut element: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut list = Vec::new();
        let mut done = pop!(self, Item::EmptyList);
        while !done {
            done = pop!(self, Item::Separator);
            list.push(element(self)?);
        }
        list.reverse();
        Some(list)
    }
}
