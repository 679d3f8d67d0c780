//! `getopt` and `getopt_long`.

use swift9_machine::{Address, BadAccess, Ptr};

use super::messages::complain;
use crate::globals::Global;
use crate::library::{Export, functions};
use crate::record::records;
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    getopt = |env: &mut Env, count: u32, arguments: Ptr<Address>, letters: Address| {
        Parser::new(env, count, arguments, letters)?.next(None)
    },
    getopt_long,
];

records! {
    LongOption { name: Address = 0, has_arg: i32 = 4, flag: Address = 8, val: i32 = 12 }
}

const OPTION_SIZE: u32 = 16;
const no_argument: i32 = 0;
const required_argument: i32 = 1;
const END: i32 = -1;

/// The table of long options, and where the caller wants the position in it.
type Table = (LongOption, Ptr<u32>);

struct Parser<'a, 'b> {
    env: &'a mut Env<'b>,
    count: u32,
    arguments: Ptr<Address>,
    letters: Vec<u8>,
    /// `optind`, until it is stored again.
    index: u32,
}

impl<'a, 'b> Parser<'a, 'b> {
    fn new(
        env: &'a mut Env<'b>,
        count: u32,
        arguments: Ptr<Address>,
        letters: Address,
    ) -> Result<Self, BadAccess> {
        let reset = env.state.global(Global::OptionReset).cast::<u32>();
        let index: u32 = env.get(env.state.global(Global::OptionIndex).cast())?;
        if env.get(reset)? != 0 || index == 0 {
            env.state.c.unix.option_offset = 0;
            env.set(reset, 0)?;
        }
        let letters = env.memory.c_string(letters)?.to_vec();
        Ok(Self {
            env,
            count,
            arguments,
            letters,
            index: index.max(1),
        })
    }

    fn set(&mut self, variable: Global, value: u32) -> Result<(), BadAccess> {
        self.env.set(self.env.state.global(variable).cast(), value)
    }

    /// Where an argument is and what it says, if there is one.
    fn argument(&self, index: u32) -> Result<Option<(Address, Vec<u8>)>, BadAccess> {
        let start = (index < self.count)
            .then(|| self.env.get(self.arguments.element(index)))
            .transpose()?;
        (start.map(|start| Ok((start, self.env.memory.c_string(start)?.to_vec())))).transpose()
    }

    fn refuse(&mut self, what: &str, option: &[u8], result: u8) -> Result<i32, Halt> {
        if self.letters.first() == Some(&b':') {
            return Ok(result.into());
        }
        if self
            .env
            .get(self.env.state.global(Global::OptionErrors).cast::<u32>())?
            != 0
        {
            complain(self.env, &[[what.as_bytes(), b" -- ", option].concat()])?;
        }
        Ok(b'?'.into())
    }

    /// Takes the next argument as the value of an option, whose result is `found`.
    fn value_of(&mut self, option: &[u8], found: i32) -> Result<i32, Halt> {
        let Some((value, _)) = self.argument(self.index)? else {
            return self.refuse("option requires an argument", option, b':');
        };
        self.index += 1;
        Ok(self.set(Global::OptionArgument, value.0).map(|()| found)?)
    }

    fn next(&mut self, table: Option<Table>) -> Result<i32, Halt> {
        self.set(Global::OptionArgument, 0)?;
        let offset = std::mem::take(&mut self.env.state.c.unix.option_offset).max(1);
        let result = match (self.argument(self.index)?, table) {
            (Some((_, text)), _) if text == b"--" => {
                self.index += 1;
                END
            }
            (Some((start, text)), Some(table)) if text.starts_with(b"--") => {
                self.long(start + 2, &text[2..], table)?
            }
            (Some((start, text)), _) if text.starts_with(b"-") && text.len() > offset as usize => {
                self.short(start, &text, offset)?
            }
            _ => END,
        };
        self.set(Global::OptionIndex, self.index)?;
        Ok(result)
    }

    fn short(&mut self, start: Address, text: &[u8], offset: u32) -> Result<i32, Halt> {
        let (letter, is_last) = (text[offset as usize], offset as usize + 1 == text.len());
        self.set(Global::OptionLetter, letter.into())?;
        let known = self
            .letters
            .iter()
            .position(|&it| it == letter && it != b':');
        let colons = known.map_or(0, |at| {
            self.letters[at + 1..]
                .iter()
                .take_while(|&&it| it == b':')
                .count()
        });
        match is_last || colons > 0 {
            true => self.index += 1,
            false => self.env.state.c.unix.option_offset = offset + 1,
        }
        match colons {
            _ if known.is_none() => return self.refuse("illegal option", &[letter], b'?'),
            1 if is_last => return self.value_of(&[letter], letter.into()),
            1.. if !is_last => self.set(Global::OptionArgument, (start + offset + 1).0)?,
            _ => {}
        }
        Ok(letter.into())
    }

    fn long(&mut self, start: Address, text: &[u8], (table, position): Table) -> Result<i32, Halt> {
        self.index += 1;
        let equals = text.iter().position(|&it| it == b'=');
        let name = &text[..equals.unwrap_or(text.len())];
        let mut matches = Vec::new();
        for (index, option) in (0..).map(|index| (index, LongOption(table.0 + index * OPTION_SIZE)))
        {
            match self.env.get(option.name())? {
                Address::NULL => break,
                full if self.env.memory.c_string(full)? == name => {
                    matches = vec![(index, option)];
                    break;
                }
                full => matches.extend(
                    self.env
                        .memory
                        .c_string(full)?
                        .starts_with(name)
                        .then_some((index, option)),
                ),
            }
        }
        self.set(Global::OptionLetter, 0)?;
        let [(index, option)] = matches[..] else {
            return self.refuse(
                if matches.is_empty() {
                    "unknown option"
                } else {
                    "ambiguous option"
                },
                name,
                b'?',
            );
        };
        let (value, flag) = (self.env.get(option.val())?, self.env.get(option.flag())?);
        let found = if flag.is_null() { value } else { 0 };
        let result = match (self.env.get(option.has_arg())?, equals) {
            (no_argument, Some(_)) => self.refuse("option doesn't take an argument", name, b'?')?,
            (required_argument, None) => self.value_of(name, found)?,
            (_, Some(at)) => self
                .set(Global::OptionArgument, (start + at as u32 + 1).0)
                .map(|()| found)?,
            _ => found,
        };
        if result == found {
            self.env.write_optional(flag.cast(), value)?;
            self.env.write_optional(position, index)?;
        }
        Ok(result)
    }
}

/// It finds options among the operands too, and moves each in front of those that it has passed.
fn getopt_long(
    env: &mut Env,
    count: u32,
    arguments: Ptr<Address>,
    letters: Address,
    table: LongOption,
    position: Ptr<u32>,
) -> Result<i32, Halt> {
    let mut parser = Parser::new(env, count, arguments, letters)?;
    let (first, in_order) = (parser.index, parser.letters.starts_with(b"+"));
    parser.letters.drain(..usize::from(in_order));
    while !in_order
        && let Some((_, text)) = parser.argument(parser.index)?
        && !matches!(text[..], [b'-', _, ..])
    {
        parser.index += 1;
    }
    let passed = parser.index - first;
    let result = parser.next(Some((table, position)))?;
    if passed > 0 {
        let words = parser.env.memory.bytes_mut(
            arguments.element(first).address(),
            4 * (parser.index - first),
        )?;
        words.rotate_left(4 * passed as usize);
        parser.set(Global::OptionIndex, parser.index - passed)?;
    }
    Ok(result)
}
