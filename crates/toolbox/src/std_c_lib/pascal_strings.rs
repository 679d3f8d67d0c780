//! MPW's functions for Pascal strings, which follow those of `<string.h>`.

use swift9_machine::{Address, BadAccess};

use crate::Env;
use crate::library::{Export, functions};
use crate::pascal::{Str255, StringPtr};

pub const EXPORTS: &[Export] = functions![
    PLstrlen = |_: &mut Env, text: Str255| text.len() as i16,
    PLstrcmp = |_: &mut Env, a: Str255, b: Str255| a.0.cmp(&b.0) as i16,
    PLstrncmp = |_: &mut Env, a: Str255, b: Str255, limit: i16| first(&a, limit)
        .cmp(first(&b, limit))
        as i16,
    PLstrcpy = |env: &mut Env, to: StringPtr, from: Str255| to.write(env, &from).map(|()| to),
    PLstrncpy = |env: &mut Env, to: StringPtr, from: Str255, limit: i16| to
        .write(env, first(&from, limit))
        .map(|()| to),
    PLstrcat = |env: &mut Env, to: StringPtr, from: Str255| PLstrncat(env, to, from, i16::MAX),
    PLstrncat,
    PLstrchr = |env: &mut Env, text: StringPtr, byte: u8| find(env, text, |all| all
        .iter()
        .position(|&it| it == byte)),
    PLstrrchr = |env: &mut Env, text: StringPtr, byte: u8| find(env, text, |all| all
        .iter()
        .rposition(|&it| it == byte)),
    PLstrpbrk = |env: &mut Env, text: StringPtr, set: Str255| find(env, text, |all| all
        .iter()
        .position(|it| set.contains(it))),
    PLstrstr =
        |env: &mut Env, text: StringPtr, part: Str255| find(env, text, |all| position(all, &part)),
    PLstrspn = |_: &mut Env, text: Str255, set: Str255| text
        .iter()
        .take_while(|it| set.contains(it))
        .count() as i16,
    PLpos = |_: &mut Env, text: Str255, part: Str255| position(&text, &part)
        .map_or(0, |at| at as i16 + 1),
];

fn first(text: &[u8], limit: i16) -> &[u8] {
    &text[..text.len().min(limit.max(0) as usize)]
}

fn position(text: &[u8], part: &[u8]) -> Option<usize> {
    (0..=text.len()).find(|&at| text[at..].starts_with(part))
}

/// The address of the character that `search` picks, or null.
fn find(
    env: &Env,
    text: StringPtr,
    search: impl FnOnce(&[u8]) -> Option<usize>,
) -> Result<Address, BadAccess> {
    Ok(search(&text.read(env)?).map_or(Address::NULL, |at| text.0 + 1 + at as u32))
}

fn PLstrncat(
    env: &mut Env,
    to: StringPtr,
    from: Str255,
    limit: i16,
) -> Result<StringPtr, BadAccess> {
    let joined = [&to.read(env)?, first(&from, limit)].concat();
    to.write(env, &joined).map(|()| to)
}
