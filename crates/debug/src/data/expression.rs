//! The part of Swift's grammar for expressions that needs no code to run.

use swift9_heap::values::Number;

use super::Datum;

/// The most bytes of an expression, and the most operators that one operand may be inside.
const MAX_LENGTH: usize = 4096;
pub const MAX_DEPTH: u32 = 64;

/// From those that bind least tightly. Of two that start alike, the longer comes first.
const PRECEDENCE: [&[&str]; 7] = [
    &["||"],
    &["&&"],
    &["==", "!=", "<=", ">=", "<", ">"],
    &["??"],
    &["+", "-", "|", "^"],
    &["*", "/", "%", "&"],
    &["<<", ">>"],
];

#[derive(Clone)]
pub enum Expression {
    Literal(Datum),
    Name(String),
    Member(Box<Self>, String),
    Subscript(Box<Self>, Box<Self>),
    /// `!` after an optional.
    Unwrap(Box<Self>),
    Prefix(char, Box<Self>),
    Infix(&'static str, Box<Self>, Box<Self>),
}

type Parsed<T = Expression> = Result<T, String>;

impl Expression {
    pub fn parse(text: &str) -> Parsed {
        if text.len() > MAX_LENGTH {
            return Err(format!("an expression may have at most {MAX_LENGTH} bytes"));
        }
        let mut parser = Parser { rest: text };
        let expression = parser.infix(0, 0)?;
        match parser.rest.trim() {
            "" => Ok(expression),
            _ => Err(parser.unexpected()),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
}

fn deeper(depth: u32) -> Parsed<u32> {
    match depth < MAX_DEPTH {
        true => Ok(depth + 1),
        false => Err(format!("an expression may nest at most {MAX_DEPTH} deep")),
    }
}

impl<'a> Parser<'a> {
    fn unexpected(&self) -> String {
        match self.rest.trim_start().chars().next() {
            Some('(') => {
                "functions cannot be called, since no code of the program runs here".into()
            }
            Some(next) => format!("the expression cannot go on with {next:?}"),
            None => "the expression ends too soon".into(),
        }
    }

    fn eat(&mut self, text: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(text);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn closed(&mut self, bracket: &str, depth: u32) -> Parsed {
        let inner = self.infix(0, deeper(depth)?)?;
        self.eat(bracket)
            .then_some(inner)
            .ok_or_else(|| self.unexpected())
    }

    fn take(&mut self, is_part: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    fn word(&mut self) -> Parsed<&'a str> {
        self.rest = self.rest.trim_start();
        let word = self.take(|c| c.is_alphanumeric() || "_$".contains(c));
        Some(word)
            .filter(|it| !it.is_empty())
            .ok_or_else(|| self.unexpected())
    }

    /// The longest operator that comes next, if it is of this `level`.
    fn operator(&mut self, level: usize) -> Option<&'static str> {
        let all = PRECEDENCE.into_iter().flatten().copied();
        let next = all
            .filter(|it| self.rest.trim_start().starts_with(it))
            .max_by_key(|it| it.len());
        next.filter(|it| PRECEDENCE[level].contains(it) && self.eat(it))
    }

    fn infix(&mut self, level: usize, mut depth: u32) -> Parsed {
        if level == PRECEDENCE.len() {
            return self.prefix(depth);
        }
        let mut left = self.infix(level + 1, depth)?;
        while let Some(operator) = self.operator(level) {
            depth = deeper(depth)?;
            left = Expression::Infix(operator, left.into(), self.infix(level + 1, depth)?.into());
        }
        Ok(left)
    }

    fn prefix(&mut self, mut depth: u32) -> Parsed {
        if let Some(operator) = ['-', '!', '~', '*']
            .into_iter()
            .find(|it| self.eat(&it.to_string()))
        {
            return Ok(Expression::Prefix(
                operator,
                self.prefix(deeper(depth)?)?.into(),
            ));
        }
        let mut base = self.primary(depth)?;
        loop {
            base = if self.eat(".") || self.eat("?.") || self.eat("->") {
                Expression::Member(base.into(), self.word()?.into())
            } else if self.eat("[") || self.eat("?[") {
                Expression::Subscript(base.into(), self.closed("]", depth)?.into())
            } else if !self.rest.trim_start().starts_with("!=") && self.eat("!") {
                Expression::Unwrap(base.into())
            } else {
                return Ok(base);
            };
            depth = deeper(depth)?;
        }
    }

    fn primary(&mut self, depth: u32) -> Parsed {
        if self.eat("(") {
            return self.closed(")", depth);
        }
        Ok(Expression::Literal(if self.eat("\"") {
            Datum::Text(self.string()?)
        } else if self.eat(".") {
            Datum::Case(self.word()?.into())
        } else {
            match self.word()? {
                "nil" => Datum::Nil,
                word @ ("true" | "false") => Datum::Number(Number::Bool(word == "true")),
                word if word.starts_with(|c: char| c.is_ascii_digit()) => {
                    Datum::Number(self.number(word)?)
                }
                name => return Ok(Expression::Name(name.into())),
            }
        }))
    }

    fn number(&mut self, start: &str) -> Parsed<Number> {
        let mut text = start.replace('_', "");
        let goes_on = |rest: &str, marks: &[char]| {
            (rest.strip_prefix(marks))
                .is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()))
        };
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)]
            .into_iter()
            .find(|it| text.starts_with(it.0));
        while radix.is_none()
            && (goes_on(self.rest, &['.'])
                || text.ends_with(['e', 'E']) && goes_on(self.rest, &['+', '-']))
        {
            text += &self.rest[..1];
            self.rest = &self.rest[1..];
            text += self.word()?;
        }
        let integer = match radix {
            Some((prefix, radix)) => i128::from_str_radix(&text[prefix.len()..], radix),
            None => text.parse(),
        };
        (integer
            .map(Number::Integer)
            .or_else(|_| text.parse().map(Number::Double)))
        .map_err(|_| format!("`{text}` is not a number"))
    }

    fn string(&mut self) -> Parsed<String> {
        let (mut text, mut characters) = (String::new(), self.rest.chars());
        loop {
            text.push(match characters.next().ok_or("a string has no end")? {
                '"' => break,
                '\\' => match characters.next() {
                    Some('n') => '\n',
                    Some('r') => '\r',
                    Some('t') => '\t',
                    Some('0') => '\0',
                    Some(plain @ ('\\' | '"' | '\'')) => plain,
                    _ => return Err("a string has an escape that is not supported".into()),
                },
                other => other,
            });
        }
        self.rest = characters.as_str();
        Ok(text)
    }
}
