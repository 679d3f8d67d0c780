//! The `scanf` family.

use std::collections::VecDeque;

use swift9_machine::Address;

use super::ctype::is_space;
use super::parse;
use super::stdio::EOF;
use super::stream::File;
use super::template::{Length, Template};
use crate::abi::VarArgs;
use crate::library::{Export, functions};
use crate::{Env, Halt, Stream};

pub const EXPORTS: &[Export] = functions![scanf, fscanf];
pub const FROM_MEMORY: &[Export] = functions![sscanf];

/// The most bytes that are looked at for one number.
const MAX_NUMBER: u32 = 4096;

pub fn scanf(env: &mut Env, template: Address, arguments: VarArgs) -> Result<i32, Halt> {
    scan(
        env,
        Input::Stream(File::standard(env, Stream::Input)),
        template,
        arguments,
    )
}

pub fn fscanf(
    env: &mut Env,
    file: Address,
    template: Address,
    arguments: VarArgs,
) -> Result<i32, Halt> {
    let input = Input::Stream(File::at(env, file)?);
    scan(env, input, template, arguments)
}

pub fn sscanf(
    env: &mut Env,
    text: Address,
    template: Address,
    arguments: VarArgs,
) -> Result<i32, Halt> {
    let input = Input::Text(env.memory.c_string(text)?.to_vec().into());
    scan(env, input, template, arguments)
}

enum Input {
    Stream(File),
    Text(VecDeque<u8>),
}

/// Why scanning stopped early.
enum Failure {
    EndOfInput,
    Mismatch,
    Halt(Halt),
}

impl<T: Into<Halt>> From<T> for Failure {
    fn from(halt: T) -> Self {
        Self::Halt(halt.into())
    }
}

struct Scanner<'a, 'b> {
    env: &'a mut Env<'b>,
    input: Input,
    arguments: VarArgs,
    consumed: u32,
    assigned: i32,
}

fn scan(env: &mut Env, input: Input, template: Address, arguments: VarArgs) -> Result<i32, Halt> {
    let template = env.memory.c_string(template)?.to_vec();
    let mut scanner = Scanner {
        env,
        input,
        arguments,
        consumed: 0,
        assigned: 0,
    };
    match scanner.follow(Template(&template)) {
        Err(Failure::Halt(halt)) => Err(halt),
        Err(Failure::EndOfInput) if scanner.assigned == 0 => Ok(EOF),
        _ => Ok(scanner.assigned),
    }
}

impl Scanner<'_, '_> {
    fn next(&mut self) -> Result<Option<u8>, Halt> {
        let byte = match &mut self.input {
            Input::Stream(file) => file.read(self.env)?,
            Input::Text(text) => text.pop_front(),
        };
        self.consumed = self.consumed.wrapping_add(byte.is_some().into());
        Ok(byte)
    }

    fn put_back(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        for &byte in bytes.iter().rev() {
            match &mut self.input {
                Input::Stream(file) => _ = file.put_back(self.env, byte)?,
                Input::Text(text) => text.push_front(byte),
            }
            self.consumed = self.consumed.wrapping_sub(1);
        }
        Ok(())
    }

    fn skip_space(&mut self) -> Result<(), Halt> {
        while let Some(byte) = self.next()? {
            if !is_space(&byte) {
                self.put_back(&[byte])?;
                break;
            }
        }
        Ok(())
    }

    /// From one to `limit` bytes that are all wanted.
    fn take(&mut self, limit: u32, wanted: impl Fn(&u8) -> bool) -> Result<Vec<u8>, Failure> {
        // No more than this could be stored in any case.
        let limit = limit.min(self.env.state.heap.region().len.max(1 << 20));
        let mut bytes = Vec::new();
        while bytes.len() < limit as usize {
            match self.next()? {
                Some(byte) if wanted(&byte) => bytes.push(byte),
                Some(byte) => {
                    self.put_back(&[byte])?;
                    break;
                }
                None if bytes.is_empty() => return Err(Failure::EndOfInput),
                None => break,
            }
        }
        if bytes.is_empty() {
            return Err(Failure::Mismatch);
        }
        Ok(bytes)
    }

    /// Reads a word, and puts back what `parse` does not use of it.
    fn number<T>(
        &mut self,
        width: u32,
        parse: impl Fn(&[u8]) -> Option<(T, usize)>,
    ) -> Result<T, Failure> {
        let in_number = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.()_".contains(byte);
        let word = self.take(width.min(MAX_NUMBER), in_number)?;
        let parsed = parse(&word);
        self.put_back(&word[parsed.as_ref().map_or(0, |(_, len)| *len)..])?;
        parsed.map(|(value, _)| value).ok_or(Failure::Mismatch)
    }

    fn follow(&mut self, mut template: Template) -> Result<(), Failure> {
        while let Some(byte) = template.next() {
            match byte {
                b'%' => self.convert(&mut template)?,
                _ if is_space(&byte) => self.skip_space()?,
                _ => drop(self.take(1, |&other| other == byte)?),
            }
        }
        Ok(())
    }

    fn convert(&mut self, template: &mut Template) -> Result<(), Failure> {
        let suppressed = template.eat("*");
        let given_width = Some(template.number() as u32).filter(|&width| width > 0);
        let (width, length) = (given_width.unwrap_or(u32::MAX), template.length());
        let kind = template.next().unwrap_or(0);
        if !b"c[n".contains(&kind) {
            self.skip_space()?;
        }
        let terminated = |bytes: Vec<u8>| [bytes, vec![0]].concat();
        let value = match kind {
            b'%' => return self.take(1, |&byte| byte == b'%').map(drop),
            b'c' | b's' | b'[' if length == Length::Long => {
                return Err(Halt::Unimplemented("scanning wide characters".into()).into());
            }
            b'n' => length.encode(self.consumed.into()),
            b'c' => self.take(given_width.unwrap_or(1), |_| true)?,
            b's' => terminated(self.take(width, |byte| !is_space(byte))?),
            b'[' => {
                let set = scan_set(template);
                terminated(self.take(width, |&byte| set[usize::from(byte)])?)
            }
            b'd' | b'u' | b'i' | b'o' | b'x' | b'X' | b'p' => {
                let base = match kind {
                    b'd' | b'u' => 10,
                    b'i' => 0,
                    b'o' => 8,
                    _ => 16,
                };
                length.encode(self.number(width, |word| parse::integer(word, base))? as u64)
            }
            b'a' | b'e' | b'f' | b'g' | b'A' | b'E' | b'F' | b'G' => {
                let parse::Float { value, single, .. } =
                    self.number(width, |word| parse::float(word).map(|it| (it, it.len)))?;
                match length {
                    Length::Plain => single.to_be_bytes().into(),
                    Length::LongDouble if self.env.state.c.long_double_is_pair => {
                        [value, 0.0].map(f64::to_be_bytes).concat()
                    }
                    _ => value.to_be_bytes().into(),
                }
            }
            _ => {
                let what = format!("the scanf conversion '%{}'", kind.escape_ascii());
                return Err(Halt::Unimplemented(what).into());
            }
        };
        if !suppressed {
            let to = self.arguments.next(self.env)?;
            self.env.memory.write_bytes(to, &value)?;
            self.assigned += i32::from(kind != b'n');
        }
        Ok(())
    }
}

/// Which bytes the set that follows a `%[` accepts.
fn scan_set(template: &mut Template) -> [bool; 256] {
    let inverted = template.eat("^");
    let mut set = [inverted; 256];
    // A `]` that comes first is a member.
    let mut first = true;
    while let Some(low) = template.next().filter(|&byte| first || byte != b']') {
        let mut high = low;
        if let [b'-', end, rest @ ..] = template.0
            && *end != b']'
        {
            (high, template.0) = (*end, rest);
        }
        (low..=high).for_each(|byte| set[usize::from(byte)] = !inverted);
        first = false;
    }
    set
}
