//! CFString, whose contents are UTF-16.

use swift9_formats::mac_roman;
use swift9_machine::{Address, Scalar};

use super::CFIndex;
use super::object::{self, Type, length};
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    CFStringGetTypeID = |_: &mut Env| Type::String as u32,
    CFStringCreateWithCString,
    CFStringCreateCopy,
    CFStringCreateMutable,
    CFStringGetLength,
    CFStringGetCharacterAtIndex,
    CFStringGetCString,
    CFStringAppend,
    CFStringAppendCString,
];

type CFStringEncoding = u32;

const kCFStringEncodingMacRoman: CFStringEncoding = 0;
const kCFStringEncodingASCII: CFStringEncoding = 0x0600;
const kCFStringEncodingUTF8: CFStringEncoding = 0x0800_0100;

fn unknown(encoding: CFStringEncoding) -> Halt {
    Halt::Unimplemented(format!("the string encoding {encoding:#x}"))
}

/// The C string at `text` as a CFString's contents, if it is valid in `encoding`.
fn decode(env: &Env, text: Address, encoding: CFStringEncoding) -> Result<Option<Vec<u8>>, Halt> {
    let bytes = env.memory.c_string(text)?;
    let text = match encoding {
        kCFStringEncodingMacRoman => Some(mac_roman::decode(bytes)),
        // Core Foundation reads the upper half as Latin 1, and drops a byte-order mark.
        kCFStringEncodingASCII => Some(bytes.iter().copied().map(char::from).collect()),
        kCFStringEncodingUTF8 => (str::from_utf8(bytes).ok())
            .map(|text| text.strip_prefix('\u{feff}').unwrap_or(text).into()),
        _ => return Err(unknown(encoding)),
    };
    Ok(text.map(|text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()))
}

/// A CFString's contents in `encoding`, if that has all of its characters.
fn encode(contents: &[u8], encoding: CFStringEncoding) -> Result<Option<Vec<u8>>, Halt> {
    let units: Vec<_> = contents.chunks_exact(2).map(u16::load).collect();
    let text = String::from_utf16(&units).ok();
    Ok(match encoding {
        kCFStringEncodingMacRoman => text.and_then(|text| mac_roman::encode(&text)),
        kCFStringEncodingASCII => text.filter(|text| text.is_ascii()).map(String::into_bytes),
        kCFStringEncodingUTF8 => text.map(String::into_bytes),
        _ => return Err(unknown(encoding)),
    })
}

fn CFStringCreateWithCString(
    env: &mut Env,
    allocator: Address,
    text: Address,
    encoding: CFStringEncoding,
) -> Result<Address, Halt> {
    match decode(env, text, encoding)? {
        Some(contents) => object::create(env, allocator, Type::String, None, &contents),
        None => Ok(Address::NULL),
    }
}

fn CFStringCreateCopy(env: &mut Env, allocator: Address, string: Address) -> Result<Address, Halt> {
    if object::get(env, string, Type::String)?.mutable.is_none() && allocator.is_null() {
        return super::base::CFRetain(env, string);
    }
    let contents = object::contents(env, string, Type::String)?.to_vec();
    object::create(env, allocator, Type::String, None, &contents)
}

fn CFStringCreateMutable(
    env: &mut Env,
    allocator: Address,
    limit: CFIndex,
) -> Result<Address, Halt> {
    object::create(env, allocator, Type::String, Some(length(limit)?), &[])
}

fn CFStringGetLength(env: &mut Env, string: Address) -> Result<u32, Halt> {
    Ok(object::get(env, string, Type::String)?.count())
}

fn CFStringGetCharacterAtIndex(
    env: &mut Env,
    string: Address,
    index: CFIndex,
) -> Result<u16, Halt> {
    let unit = object::get(env, string, Type::String)?.range(index, 1)?;
    Ok(env.memory.read(unit.start.cast())?)
}

fn CFStringGetCString(
    env: &mut Env,
    string: Address,
    buffer: Address,
    size: CFIndex,
    encoding: CFStringEncoding,
) -> Result<bool, Halt> {
    match encode(object::contents(env, string, Type::String)?, encoding)? {
        Some(text) if text.len() < length(size)? as usize => env.write_c_string(buffer, &text)?,
        _ => return Ok(false),
    }
    Ok(true)
}

fn CFStringAppend(env: &mut Env, string: Address, suffix: Address) -> Result<(), Halt> {
    let contents = object::contents(env, suffix, Type::String)?.to_vec();
    object::append(env, string, Type::String, &contents)
}

fn CFStringAppendCString(
    env: &mut Env,
    string: Address,
    suffix: Address,
    encoding: CFStringEncoding,
) -> Result<(), Halt> {
    let invalid = || Halt::Misuse(format!("the text at {suffix} is not valid in its encoding"));
    let contents = decode(env, suffix, encoding)?.ok_or_else(invalid)?;
    object::append(env, string, Type::String, &contents)
}

/// A CFString in Mac Roman, with `?` for what that lacks.
pub fn mac_text_of(env: &mut Env, string: Address) -> Result<Vec<u8>, Halt> {
    let units = object::contents(env, string, Type::String)?.chunks_exact(2);
    let text = String::from_utf16_lossy(&Vec::from_iter(units.map(u16::load)));
    Ok(mac_roman::pascal_string(&text, u8::MAX).split_off(1))
}
