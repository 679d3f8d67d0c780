//! The text utilities, for the Roman script.

use std::cmp::Ordering;

use swift9_formats::{OsType, mac_roman};
use swift9_machine::{Address, BadAccess, Ptr};

use super::handles::{self, Handle};
use super::resources::GetResource;
use crate::errors::noErr;
use crate::library::{Export, functions};
use crate::pascal::{CStr255, Str255, StringPtr, with_length};
use crate::{Env, Halt};

pub const IN_PLACE: &[Export] = functions![
    EqualString,
    RelString =
        |_: &mut Env, a: Str255, b: Str255, case: bool, marks: bool| compare(&a, &b, case, marks)
            as i16,
    UpperString = |env: &mut Env, text: StringPtr, marks: bool| {
        let len = text.read(env)?.len();
        change(env, text.0 + 1, len as i16, |it| fold(it, false, marks))
    },
    UppercaseText = UpperText,
    LowercaseText = LowerText,
    StripDiacritics =
        |env: &mut Env, text: Address, len: i16| change(env, text, len, |it| fold(it, true, false)),
    NumToString = |env: &mut Env, number: i32, result: StringPtr| result
        .write(env, number.to_string().as_bytes()),
    StringToNum,
    UnpackBits,
    GetScriptVariable,
    GetScriptManagerVariable,
    // There is no other keyboard to change to.
    KeyScript = |_: &mut Env, _script: i16| (),
];

pub const EXPORTS: &[Export] = functions![
    NewString = |env: &mut Env, text: Str255| handles::with_contents(env, &with_length(&text)),
    SetString = |env: &mut Env, handle: Handle, text: Str255| handles::fill(
        env,
        handle,
        &with_length(&text)
    )
    .map(drop),
    GetString = |env: &mut Env, id: i16| GetResource::<false>(env, OsType(*b"STR "), id),
    GetIndString = |env: &mut Env, result: StringPtr, id: i16, index: i16| -> Result<(), Halt> {
        let text = listed_string(env, id, index)?;
        Ok(result.write(env, &text)?)
    },
    Munger,
];

pub const OLD: &[Export] = functions![
    GetScript = GetScriptVariable,
    GetEnvirons = GetScriptManagerVariable,
    c2pstr,
    C2PStr = c2pstr,
    p2cstr,
    P2CStr = p2cstr,
    UpperText,
    LowerText,
    // No character of this script has two bytes.
    CharByte = |_: &mut Env| 0i16,
    equalstring = |env: &mut Env, a: CStr255, b: CStr255, case: bool, marks: bool| EqualString(
        env, a.0, b.0, case, marks
    ),
    numtostring = |env: &mut Env, number: i32, result: Address| env
        .write_c_string(result, number.to_string().as_bytes()),
    stringtonum = |env: &mut Env, text: CStr255, result: Ptr<i32>| StringToNum(env, text.0, result),
    getindstring = |env: &mut Env, result: Address, id: i16, index: i16| -> Result<(), Halt> {
        let text = listed_string(env, id, index)?;
        Ok(env.write_c_string(result, &text)?)
    },
];

/// The letters with marks, and the same without.
const MARKED: &str = "ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûüØøÀÃÕÿŸÂÊÁËÈÍÎÏÌÓÔÒÚÛÙ";
const UNMARKED: &[u8] = b"AACENOUaaaaaaceeeeiiiinooooouuuuOoAAOyYAEAEEIIIIOOOUUU";

/// Changes a byte's case, if Mac Roman has the other.
fn recase(byte: u8, to: fn(&str) -> String) -> u8 {
    match mac_roman::encode(&to(&mac_roman::decode(&[byte]))).as_deref() {
        Some(&[other]) if (other < 0x80) == (byte < 0x80) => other,
        _ => byte,
    }
}

/// A byte as it counts in a comparison that heeds `case` and `marks`, or not.
fn fold(byte: u8, case: bool, marks: bool) -> u8 {
    let letter = mac_roman::decode(&[byte]);
    let index = MARKED
        .chars()
        .position(|it| !marks && letter.starts_with(it));
    let byte = index.map_or(byte, |index| UNMARKED[index]);
    if case {
        byte
    } else {
        recase(byte, str::to_uppercase)
    }
}

/// A letter with a mark sorts just after the one without.
fn compare(a: &[u8], b: &[u8], case: bool, marks: bool) -> Ordering {
    let key = |&byte: &u8| (fold(byte, case, false), fold(byte, case, marks));
    a.iter().map(key).cmp(b.iter().map(key))
}

fn EqualString(_: &mut Env, a: Str255, b: Str255, case: bool, marks: bool) -> bool {
    compare(&a, &b, case, marks).is_eq()
}

fn change(
    env: &mut Env,
    text: Address,
    len: i16,
    each: impl Fn(u8) -> u8,
) -> Result<(), BadAccess> {
    let bytes = env.memory.bytes_mut(text, len.max(0) as u32)?;
    bytes.iter_mut().for_each(|byte| *byte = each(*byte));
    Ok(())
}

fn UpperText(env: &mut Env, text: Address, len: i16) -> Result<(), BadAccess> {
    change(env, text, len, |it| recase(it, str::to_uppercase))
}

fn LowerText(env: &mut Env, text: Address, len: i16) -> Result<(), BadAccess> {
    change(env, text, len, |it| recase(it, str::to_lowercase))
}

fn c2pstr(env: &mut Env, text: Address) -> Result<Address, BadAccess> {
    if !text.is_null() {
        let bytes = with_length(env.memory.c_string(text)?);
        env.memory.write_bytes(text, &bytes)?;
    }
    Ok(text)
}

fn p2cstr(env: &mut Env, text: StringPtr) -> Result<StringPtr, BadAccess> {
    if !text.0.is_null() {
        let bytes = text.read(env)?;
        env.write_c_string(text.0, &bytes)?;
    }
    Ok(text)
}

/// It checks nothing: the low four bits of any character are a digit.
fn StringToNum(env: &mut Env, text: Str255, result: Ptr<i32>) -> Result<(), BadAccess> {
    let (sign, digits) = match &text[..] {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    let value = (digits.iter()).fold(0i32, |sum, digit| {
        sum.wrapping_mul(10).wrapping_add((digit & 15).into())
    });
    env.set(result, value.wrapping_mul(sign))
}

/// String `index`, counted from 1, of a `STR#` list. It is empty if there is no such one.
fn listed_string(env: &mut Env, id: i16, index: i16) -> Result<Vec<u8>, Halt> {
    let list = GetResource::<false>(env, OsType(*b"STR#"), id)?;
    let find = || {
        let (count, mut rest) =
            handles::contents(env.state, env.memory, list)?.split_first_chunk()?;
        let mut strings = std::iter::from_fn(|| {
            let length = usize::from(*rest.split_off_first()?);
            rest.split_off(..length)
        });
        (1..=i16::from_be_bytes(*count))
            .contains(&index)
            .then(|| strings.nth(index as usize - 1))?
    };
    Ok(find().unwrap_or_default().into())
}

/// Finds a `target` in a handle's bytes, or takes the next `target_len` of them, and puts `new` there if it is given.
fn Munger(
    env: &mut Env,
    handle: Handle,
    offset: u32,
    target: Address,
    target_len: i32,
    new: Address,
    new_len: u32,
) -> Result<i32, BadAccess> {
    let text = handles::contents(env.state, env.memory, handle).unwrap_or_default();
    let Some(rest) = text.get(offset as usize..) else {
        return Ok(-1);
    };
    let (skipped, len) = match usize::try_from(target_len) {
        Ok(len @ 1..) if !target.is_null() => {
            let wanted = env.memory.bytes(target, len as u32)?;
            match rest.windows(len).position(|it| it == wanted) {
                Some(at) => (at, len),
                None => return Ok(-1),
            }
        }
        len => (0, len.unwrap_or(usize::MAX).min(rest.len())),
    };
    let start = offset as usize + skipped;
    if new.is_null() {
        return Ok(start as i32);
    }
    let new = if new_len == 0 {
        &[]
    } else {
        env.memory.bytes(new, new_len)?
    };
    let changed = [&text[..start], new, &text[start + len..]].concat();
    let error = handles::fill(env, handle, &changed)?;
    Ok(if error == noErr {
        start as i32 + new_len as i32
    } else {
        error.into()
    })
}

/// Expands runs of elements that are `size` bytes long, until at least `len` bytes have been made.
/// `take` gives so many more of the packed bytes.
pub fn unpack_bits<'a, E>(
    len: usize,
    size: u32,
    mut take: impl FnMut(u32) -> Result<&'a [u8], E>,
) -> Result<Vec<u8>, E> {
    let mut made = Vec::new();
    while made.len() < len {
        let count = take(1)?[0] as i8;
        let (taken, times) = match count {
            i8::MIN => (0, 0),
            -127..0 => (1, 1 + usize::from(count.unsigned_abs())),
            _ => (1 + count as u32, 1),
        };
        made.extend(take(taken * size)?.repeat(times));
    }
    Ok(made)
}

/// Moves both pointers on.
fn UnpackBits(
    env: &mut Env,
    source: Ptr<Address>,
    target: Ptr<Address>,
    len: i16,
) -> Result<(), BadAccess> {
    let (mut from, to) = (env.get(source)?, env.get(target)?);
    let made = unpack_bits(len.max(0) as usize, 1, |count| {
        from = from + count;
        env.memory.bytes(from - count, count)
    })?;
    env.memory.write_bytes(to, &made)?;
    env.set(source, from)?;
    env.set(target, to + made.len() as u32)
}

/// Those of a US system with one script.
fn GetScriptManagerVariable(_: &mut Env, selector: i16) -> Result<i32, Halt> {
    const smVersion: i16 = 0;
    const smEnabled: i16 = 4;
    const smRegionCode: i16 = 40;
    match selector {
        smVersion => Ok(0x0710),
        smEnabled => Ok(1),
        // Each of the rest is the Roman script, a flag that is off, or the US.
        2..=smRegionCode if selector % 2 == 0 => Ok(0),
        _ => Err(Halt::Unimplemented(format!(
            "the Script Manager's variable {selector}"
        ))),
    }
}

/// Only the Roman script is installed, and one that is not has 0 for every variable.
fn GetScriptVariable(_: &mut Env, script: i16, selector: i16) -> Result<i32, Halt> {
    const smScriptEnabled: i16 = 4;
    const smScriptSysFond: i16 = 12;
    const smScriptAppFond: i16 = 14;
    const smScriptLang: i16 = 28;
    const GENEVA: i32 = 3;
    match selector {
        _ if script > 0 => Ok(0),
        smScriptEnabled => Ok(0xff),
        smScriptSysFond | smScriptLang => Ok(0),
        smScriptAppFond => Ok(GENEVA),
        _ => Err(Halt::Unimplemented(format!(
            "the script variable {selector}"
        ))),
    }
}
