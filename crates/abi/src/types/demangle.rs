//! Turns a symbol into text by its grammar alone, so its declarations need not exist.

use alloc::format;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;

use super::parse::{Item, Parser, pop};
use super::{Catalog, MAX_NAME, Types};
use crate::records::MangledName;
use crate::{MAX_STRING, Memory};

/// What `S` and each letter stand for.
const STANDARD: &str = "aArray BBinaryFloatingPoint bBool DDictionary dDouble EEncodable \
    eDecodable FFloatingPoint fFloat GRandomNumberGenerator HHashable hSet IDefaultIndices iInt \
    JCharacter jNumeric KBidirectionalCollection kRandomAccessCollection LComparable lCollection \
    MMutableCollection mRangeReplaceableCollection NClosedRange nRange OObjectIdentifier \
    PUnsafePointer pUnsafeMutablePointer QEquatable qOptional RUnsafeBufferPointer \
    rUnsafeMutableBufferPointer SString sSubstring TSequence tIteratorProtocol UUnsignedInteger \
    uUInt VUnsafeRawPointer vUnsafeMutableRawPointer WUnsafeRawBufferPointer \
    wUnsafeMutableRawBufferPointer XRangeExpression xStrideable YRawRepresentable \
    yStringProtocol ZSignedInteger zBinaryInteger";

/// The debugger's modules, which are left out.
const DEBUGGER_MODULE: &str = "__lldb_expr_";

/// An operand that has been put into words.
#[derive(Debug)]
pub(super) enum Text {
    /// A type that is named, by the parts between its dots.
    Nominal(Vec<String>),
    Tuple(Vec<String>),
    /// Any other type.
    Type(String),
    /// `async` or `throws`.
    Effect(&'static str),
    /// A function, a variable, or a record that describes a type.
    Declaration(String),
}

impl Text {
    fn spelled(&self) -> String {
        match self {
            Self::Nominal(parts) => parts.join("."),
            Self::Tuple(elements) => format!("({})", elements.join(", ")),
            Self::Type(text) | Self::Declaration(text) => text.clone(),
            Self::Effect(word) => (*word).into(),
        }
    }
}

impl<M: Memory, C: Catalog> Types<M, C> {
    /// The text of a mangling that has lost its `$s`: a type, its metadata, or a function or
    /// variable that is not generic. Other symbols give nothing.
    pub fn demangle(self, name: MangledName) -> Option<String> {
        let mut parser = Parser::new(self, name);
        while parser.position < name.length && name.length <= MAX_NAME {
            let item = parser.text_operator()?;
            if matches!(&item, Item::Text(text) if text.spelled().len() > MAX_STRING as usize) {
                return None;
            }
            parser.push(item, 1)?;
        }
        match &parser.stack[..] {
            [Item::Text(text)] => Some(text.spelled()),
            _ => None,
        }
    }
}

fn item(text: Text) -> Item {
    Item::Text(text.into())
}

fn standard(letter: u8) -> Option<Vec<String>> {
    let name = (STANDARD.split(' ')).find_map(|it| it.strip_prefix(char::from(letter)))?;
    Some(["Swift".into(), name.into()].into())
}

impl<M: Memory, C: Catalog> Parser<M, C> {
    fn text_operator(&mut self) -> Option<Item> {
        if self.peek().is_ascii_digit() {
            return self.identifier();
        }
        Some(item(match self.next() {
            b'A' => return self.substitution(),
            b'_' => return Some(Item::Separator),
            b'y' => return Some(Item::EmptyList),
            b's' => return Some(Item::Identifier("Swift".into())),
            b'S' => return self.standard_text(),
            b'C' | b'O' | b'P' | b'V' => {
                let parts = self.pop_path()?;
                return self.remember(item(Text::Nominal(parts)));
            }
            b'G' => {
                let parts = self.bound_text()?;
                return self.remember(item(Text::Nominal(parts)));
            }
            b'D' => return self.pop_text().map(Item::Text),
            b'K' => Text::Effect(" throws"),
            b'Y' if self.eat(b'a') => Text::Effect(" async"),
            b't' => Text::Tuple(self.pop_list(|parser| {
                let label = parser.pop_identifier().map(|label| format!("{label}: "));
                Some(label.unwrap_or_default() + &parser.pop_text()?.spelled())
            })?),
            b'c' => {
                let (parameters, rest) = self.signature_text()?;
                Text::Type(format!("({}){rest}", parameters.join(", ")))
            }
            b'p' => match &self.pop_list(Self::protocol_text)?[..] {
                [] => Text::Type("Any".into()),
                all => Text::Type(all.join(" & ")),
            },
            b'z' => Text::Type(format!("inout {}", self.pop_text()?.spelled())),
            b'm' => match &*self.pop_text()? {
                Text::Nominal(parts) => Text::Type(parts.join(".") + ".Type"),
                _ => return None,
            },
            _ => Text::Declaration(self.declaration_text()?),
        }))
    }

    /// Reads the rest of an operator whose first letter is behind the cursor.
    fn declaration_text(&mut self) -> Option<String> {
        let first = self.byte_at(self.position - 1);
        let second = (b"Mfv".contains(&first)).then(|| self.next());
        let prefix = match (first, second) {
            (b'N', _) => "type metadata for",
            (b'M', Some(b'a')) => "type metadata accessor for",
            (b'M', Some(b'n')) => "nominal type descriptor for",
            (b'Z', _) => "static",
            (b'F', _) => return self.function_text(),
            (b'f', Some(b'd')) => return Some(self.pop_context()?.join(".") + ".deinit"),
            (b'v', Some(accessor)) => {
                let accessor = match accessor {
                    b'p' => "",
                    b'g' => ".getter",
                    b's' => ".setter",
                    b'M' => ".modify",
                    _ => return None,
                };
                let ty = self.pop_text()?.spelled();
                return Some(format!("{}{accessor} : {ty}", self.pop_path()?.join(".")));
            }
            _ => return None,
        };
        Some(format!("{prefix} {}", self.pop_text()?.spelled()))
    }

    fn pop_text(&mut self) -> Option<Rc<Text>> {
        pop!(self, Item::Text(text) => text)
    }

    fn pop_context(&mut self) -> Option<Vec<String>> {
        match self.stack.pop()? {
            Item::Identifier(module) if module.starts_with(DEBUGGER_MODULE) => Some(Vec::new()),
            Item::Identifier(module) => Some([(*module).into()].into()),
            Item::Text(text) => match &*text {
                Text::Nominal(parts) => Some(parts.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    /// Pops a context and a name in it.
    fn pop_path(&mut self) -> Option<Vec<String>> {
        let name = self.pop_identifier()?;
        let mut parts = self.pop_context()?;
        parts.push((*name).into());
        Some(parts)
    }

    fn protocol_text(&mut self) -> Option<String> {
        match self.pop_text() {
            Some(protocol) => Some(protocol.spelled()),
            None => Some(self.pop_path()?.join(".")),
        }
    }

    fn standard_text(&mut self) -> Option<Item> {
        if self.eat(b'g') {
            let optional = format!("Optional<{}>", self.pop_text()?.spelled());
            return self.remember(item(Text::Nominal(["Swift".into(), optional].into())));
        }
        let times = self.natural().unwrap_or(1);
        let ty = item(Text::Nominal(standard(self.next())?));
        self.push(ty.clone(), times.checked_sub(1)?)?;
        Some(ty)
    }

    /// Each level of nesting has a list of arguments, and the innermost is on top.
    fn bound_text(&mut self) -> Option<Vec<String>> {
        let mut lists = Vec::new();
        loop {
            let mut list = Vec::from_iter(core::iter::from_fn(|| Some(self.pop_text()?.spelled())));
            list.reverse();
            lists.push(list);
            if pop!(self, Item::EmptyList) {
                break;
            }
            pop!(self, Item::Separator).then_some(())?;
        }
        let mut parts = self.pop_context()?;
        for (part, list) in parts.iter_mut().rev().zip(lists) {
            if !list.is_empty() {
                *part += &format!("<{}>", list.join(", "));
            }
        }
        Some(parts)
    }

    /// A function's parameters, and all that follows them.
    fn signature_text(&mut self) -> Option<(Vec<String>, String)> {
        let mut effects = String::new();
        while let Some(Item::Text(text)) = self.stack.last()
            && let Text::Effect(word) = **text
        {
            effects.insert_str(0, word);
            self.stack.pop();
        }
        let mut operand = || match pop!(self, Item::EmptyList) {
            true => Some(Text::Tuple(Vec::new()).into()),
            false => self.pop_text(),
        };
        let (parameters, result) = (operand()?, operand()?.spelled());
        let parameters = match &*parameters {
            Text::Tuple(elements) => elements.clone(),
            one => [one.spelled()].into(),
        };
        Some((parameters, format!("{effects} -> {result}")))
    }

    fn function_text(&mut self) -> Option<String> {
        let (mut parameters, rest) = self.signature_text()?;
        if !parameters.is_empty() && !pop!(self, Item::EmptyList) {
            for parameter in parameters.iter_mut().rev() {
                let label = match pop!(self, Item::Separator) {
                    true => "_".into(),
                    false => self.pop_identifier()?,
                };
                parameter.insert_str(0, &format!("{label}: "));
            }
        }
        let path = self.pop_path()?.join(".");
        Some(format!("{path}({}){rest}", parameters.join(", ")))
    }
}
