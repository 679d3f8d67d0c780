//! `<string.h>`.

use swift9_machine::{Address, BadAccess};

use crate::Env;
use crate::library::{Export, functions};

pub const EXPORTS: &[Export] = functions![
    memcpy = memmove,
    memmove,
    memset,
    memcmp,
    memchr,
    strlen,
    strcpy,
    strncpy,
    strcat,
    strncat,
    strcmp,
    strncmp,
    strcoll = strcmp,
    strxfrm,
    strchr,
    strrchr,
    strstr,
    strspn,
    strcspn,
    strpbrk,
    strtok,
    memccpy,
];

type Result<T> = std::result::Result<T, BadAccess>;

fn found(start: Address, index: Option<usize>) -> Address {
    index.map_or(Address::NULL, |index| start + index as u32)
}

fn memccpy(env: &mut Env, to: Address, from: Address, last: u8, limit: u32) -> Result<Address> {
    let before = env.memory.bytes_until(from, last, limit)?.len() as u32;
    env.memory.copy(from, to, limit.min(before + 1))?;
    Ok(found(to + 1, (before < limit).then_some(before as usize)))
}

fn memmove(env: &mut Env, to: Address, from: Address, len: u32) -> Result<Address> {
    env.memory.copy(from, to, len).map(|()| to)
}

pub fn memset(env: &mut Env, start: Address, value: u8, len: u32) -> Result<Address> {
    env.memory.bytes_mut(start, len)?.fill(value);
    Ok(start)
}

pub fn memcmp(env: &mut Env, a: Address, b: Address, len: u32) -> Result<i32> {
    Ok(env.memory.bytes(a, len)?.cmp(env.memory.bytes(b, len)?) as i32)
}

fn memchr(env: &mut Env, start: Address, value: u8, len: u32) -> Result<Address> {
    let index = env.memory.bytes_until(start, value, len)?.len();
    Ok(found(start, (index < len as usize).then_some(index)))
}

fn strlen(env: &mut Env, text: Address) -> Result<u32> {
    Ok(env.memory.c_string(text)?.len() as u32)
}

fn strcpy(env: &mut Env, to: Address, from: Address) -> Result<Address> {
    let len = strlen(env, from)?;
    memmove(env, to, from, len + 1)
}

fn strncpy(env: &mut Env, to: Address, from: Address, size: u32) -> Result<Address> {
    let len = env.memory.bytes_until(from, 0, size)?.len() as u32;
    memmove(env, to, from, len)?;
    memset(env, to + len, 0, size - len).map(|_| to)
}

fn strcat(env: &mut Env, to: Address, from: Address) -> Result<Address> {
    strncat(env, to, from, u32::MAX)
}

fn strncat(env: &mut Env, to: Address, from: Address, limit: u32) -> Result<Address> {
    let end = to + strlen(env, to)?;
    let text = env.memory.bytes_until(from, 0, limit)?.to_vec();
    env.write_c_string(end, &text).map(|()| to)
}

fn strcmp(env: &mut Env, a: Address, b: Address) -> Result<i32> {
    strncmp(env, a, b, u32::MAX)
}

fn strncmp(env: &mut Env, a: Address, b: Address, limit: u32) -> Result<i32> {
    let text = |start| env.memory.bytes_until(start, 0, limit);
    Ok(text(a)?.cmp(text(b)?) as i32)
}

/// In the C locale, text sorts as it is.
fn strxfrm(env: &mut Env, to: Address, from: Address, size: u32) -> Result<u32> {
    let len = strlen(env, from)?;
    if len < size {
        strcpy(env, to, from)?;
    }
    Ok(len)
}

/// The terminator can be searched for too.
fn with_terminator<'a>(env: &'a mut Env, text: Address) -> Result<&'a [u8]> {
    let len = strlen(env, text)?;
    env.memory.bytes(text, len + 1)
}

pub fn strchr(env: &mut Env, text: Address, value: u8) -> Result<Address> {
    let mut bytes = with_terminator(env, text)?.iter();
    Ok(found(text, bytes.position(|&byte| byte == value)))
}

pub fn strrchr(env: &mut Env, text: Address, value: u8) -> Result<Address> {
    let mut bytes = with_terminator(env, text)?.iter();
    Ok(found(text, bytes.rposition(|&byte| byte == value)))
}

fn strstr(env: &mut Env, text: Address, part: Address) -> Result<Address> {
    let (bytes, part) = (env.memory.c_string(text)?, env.memory.c_string(part)?);
    let index = (0..=bytes.len()).find(|&index| bytes[index..].starts_with(part));
    Ok(found(text, index))
}

/// How many bytes at the front of `text` are all in `set`, or all outside it.
fn span(env: &Env, text: Address, set: Address, inside: bool) -> Result<u32> {
    let (text, set) = (env.memory.c_string(text)?, env.memory.c_string(set)?);
    Ok(text
        .iter()
        .take_while(|c| set.contains(c) == inside)
        .count() as u32)
}

fn strspn(env: &mut Env, text: Address, set: Address) -> Result<u32> {
    span(env, text, set, true)
}

fn strcspn(env: &mut Env, text: Address, set: Address) -> Result<u32> {
    span(env, text, set, false)
}

fn strpbrk(env: &mut Env, text: Address, set: Address) -> Result<Address> {
    let stop = text + strcspn(env, text, set)?;
    let byte: u8 = env.memory.read(stop.cast())?;
    Ok(if byte == 0 { Address::NULL } else { stop })
}

fn strtok(env: &mut Env, text: Address, separators: Address) -> Result<Address> {
    let text = if text.is_null() {
        env.state.c.next_token
    } else {
        text
    };
    if text.is_null() {
        return Ok(text);
    }
    let token = text + strspn(env, text, separators)?;
    let end = strpbrk(env, token, separators)?;
    env.write_optional(end.cast(), 0u8)?;
    env.state.c.next_token = if end.is_null() { end } else { end + 1 };
    let first: u8 = env.memory.read(token.cast())?;
    Ok(if first == 0 { Address::NULL } else { token })
}
