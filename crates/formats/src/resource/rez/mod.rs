//! Resources from text, in a part of the language of MPW's Rez.
//!
//! It has `resource` for the [built-in types](TYPES), `data` and `read` for any type, and `#define`
//! for a constant.

mod templates;
mod tokens;

use std::collections::{HashMap, HashSet};

use tokens::Token;

use super::{MAX_RESOURCES, Resource, ResourceFork};
use crate::{Error, OsType, Result, mac_roman};

/// The types that a `resource` statement can have.
pub const TYPES: &str =
    "ALRT, CNTL, CURS, DITL, DLOG, ICN#, ICON, MBAR, MENU, PAT, SIZE, STR, STR#, TEXT and WIND";
const MAX_NESTING: usize = 32;
/// The most that a resource fork can hold.
const MAX_BYTES: usize = 16 << 20;

/// What is between two commas.
#[derive(Clone, Debug)]
enum Value {
    Number(i64),
    Text(Vec<u8>),
    /// One that only a template knows.
    Name(String),
    Group(Vec<Value>),
}

type Problem<T> = std::result::Result<T, String>;

struct Parser {
    /// Each with its line. The next is last.
    tokens: Vec<(usize, Token)>,
    line: usize,
    defined: HashMap<String, Value>,
    /// The bytes of text so far, which a constant adds to each time that it is used.
    size: usize,
}

/// Compiles `source`. `read` gives the contents of a file that it names. An error's subject is the
/// number of its line.
pub fn compile(
    source: &str,
    mut read: impl FnMut(&str) -> Problem<Vec<u8>>,
) -> Result<ResourceFork> {
    let mut tokens = tokens::split(source)?;
    tokens.reverse();
    let mut parser = Parser {
        tokens,
        line: 1,
        defined: HashMap::new(),
        size: 0,
    };
    let (mut all, mut taken) = (Vec::new(), HashSet::new());
    while !parser.tokens.is_empty() {
        let statement = parser.statement(&mut read).and_then(|made| match &made {
            Some((head, _)) if !taken.insert((head.kind, head.id)) => {
                Err(format!("there is already a {:?} {}", head.kind, head.id))
            }
            _ if taken.len() > MAX_RESOURCES as usize => {
                Err(format!("there are over {MAX_RESOURCES} resources"))
            }
            _ => Ok(made),
        });
        all.extend(statement.map_err(|problem| Error::new(parser.line.to_string(), problem))?);
    }
    let all = all.iter().map(
        |(
            Head {
                kind,
                id,
                name,
                attributes,
            },
            data,
        )| Resource {
            kind: *kind,
            id: *id,
            name,
            attributes: *attributes,
            data,
        },
    );
    ResourceFork::read(ResourceFork::write(&Vec::from_iter(all))?)
}

struct Head {
    kind: OsType,
    id: i16,
    name: Vec<u8>,
    attributes: u8,
}

impl Parser {
    fn next(&mut self) -> Problem<Token> {
        let (line, token) = self
            .tokens
            .pop()
            .ok_or("the file ends in the middle of a statement")?;
        self.line = line;
        Ok(token)
    }

    fn accept(&mut self, sign: char) -> bool {
        matches!(self.tokens.last(), Some((_, Token::Sign(it))) if *it == sign)
            && self.next().is_ok()
    }

    fn expect(&mut self, sign: char) -> Problem<()> {
        if self.accept(sign) {
            Ok(())
        } else {
            Err(format!("expected `{sign}`"))
        }
    }

    fn count(&mut self, bytes: usize) -> Problem<()> {
        self.size += bytes;
        if self.size > MAX_BYTES {
            Err("the resources are larger than the limit of 16 MB".into())
        } else {
            Ok(())
        }
    }

    fn statement(
        &mut self,
        read: &mut impl FnMut(&str) -> Problem<Vec<u8>>,
    ) -> Problem<Option<(Head, Vec<u8>)>> {
        let verb = match self.next()? {
            Token::Sign(';') => return Ok(None),
            Token::Define(name) => {
                let value = self.value(0)?;
                if let Value::Group(_) = value {
                    return Err("`#define` takes a number or a string".into());
                }
                self.defined.insert(name, value);
                return Ok(None);
            }
            Token::Name(verb) if ["resource", "data", "read"].contains(&&*verb.to_lowercase()) => {
                verb.to_lowercase()
            }
            _ => return Err("expected `resource`, `data`, `read` or `#define`".into()),
        };
        let (head, start) = (self.head()?, self.line);
        let data = match (&verb[..], self.value(0)?) {
            ("read", Value::Text(path)) => {
                read(&mac_roman::decode(&path)).and_then(|it| self.count(it.len()).map(|()| it))
            }
            ("data", Value::Group(values)) => templates::raw(&values),
            ("resource", Value::Group(values)) => templates::encode(head.kind, &values),
            ("read", _) => Err("expected the name of a file".into()),
            _ => Err("expected `{`".into()),
        };
        self.line = start;
        let data = data.map_err(|problem| format!("{:?} {}: {problem}", head.kind, head.id))?;
        Ok(Some((head, data)))
    }

    fn head(&mut self) -> Problem<Head> {
        let Token::Number(kind) = self.next()? else {
            return Err("expected a type, such as 'MENU'".into());
        };
        self.expect('(')?;
        let Value::Number(id @ -32768..=32767) = self.value(0)? else {
            return Err("expected a resource's number, from -32768 to 32767".into());
        };
        let mut head = Head {
            kind: OsType((kind as u32).to_be_bytes()),
            id: id as i16,
            name: Vec::new(),
            attributes: 0,
        };
        while self.accept(',') {
            match self.value(0)? {
                Value::Text(name) if name.len() < 256 => head.name = name,
                Value::Number(bits @ 0..=255) => head.attributes |= bits as u8,
                _ => return Err("expected a name, or an attribute such as `purgeable`".into()),
            }
        }
        self.expect(')').map(|()| head)
    }

    /// The operators bind as in C.
    fn value(&mut self, depth: usize) -> Problem<Value> {
        self.operation(depth, 0)
    }

    fn operation(&mut self, depth: usize, level: usize) -> Problem<Value> {
        const LEVELS: [&str; 5] = ["|", "&", "<", "+-", "*"];
        let Some(signs) = LEVELS.get(level) else {
            return self.operand(depth);
        };
        let mut left = self.operation(depth, level + 1)?;
        while let Some(sign) = signs.chars().find(|&it| self.accept(it)) {
            let (a, b) = (left.number()?, self.operation(depth, level + 1)?.number()?);
            left = Value::Number(match sign {
                '|' => a | b,
                '&' => a & b,
                '<' => a.wrapping_shl(b as u32),
                '+' => a.wrapping_add(b),
                '-' => a.wrapping_sub(b),
                _ => a.wrapping_mul(b),
            });
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Problem<Value> {
        if depth > MAX_NESTING {
            return Err(format!("this is nested over {MAX_NESTING} deep"));
        }
        let value = match self.next()? {
            Token::Number(number) => Value::Number(number),
            Token::Text(mut text) => {
                while let Some((_, Token::Text(more))) =
                    self.tokens.pop_if(|it| matches!(it.1, Token::Text(_)))
                {
                    text.extend(more);
                }
                Value::Text(text)
            }
            Token::Name(name) => {
                let constant = || templates::constant(&name.to_lowercase()).map(Value::Number);
                self.defined
                    .get(&name)
                    .cloned()
                    .or_else(constant)
                    .unwrap_or(Value::Name(name))
            }
            Token::Sign('-') => Value::Number(self.operand(depth + 1)?.number()?.wrapping_neg()),
            Token::Sign('~') => Value::Number(!self.operand(depth + 1)?.number()?),
            Token::Sign('(') => self
                .value(depth + 1)
                .and_then(|it| self.expect(')').map(|()| it))?,
            Token::Sign('{') => {
                let mut values = Vec::new();
                while !self.accept('}') {
                    values.push(self.value(depth + 1)?);
                    _ = self.accept(',') || self.accept(';');
                }
                Value::Group(values)
            }
            _ => return Err("expected a value".into()),
        };
        if let Value::Text(text) = &value {
            self.count(text.len())?;
        }
        Ok(value)
    }
}

impl Value {
    fn number(&self) -> Problem<i64> {
        match self {
            Self::Number(number) => Ok(*number),
            other => Err(other.is_not("a number")),
        }
    }

    fn is_not(&self, wanted: &str) -> String {
        match self {
            Self::Name(name) => format!("`{name}` is not defined; expected {wanted}"),
            Self::Number(_) => format!("expected {wanted}, not a number"),
            Self::Text(_) => format!("expected {wanted}, not a string"),
            Self::Group(_) => format!("expected {wanted}, not `{{`"),
        }
    }
}
