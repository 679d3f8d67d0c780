//! `swift_demangle`.

use swift9_abi::Addr;
use swift9_abi::records::MangledName;

use super::malloc_string;
use crate::guest::address_of;
use crate::guest::{copy, read, slice, write};
use crate::image::TYPES;

const PREFIXES: [&[u8]; 4] = [b"$s", b"$S", b"_$s", b"_$S"];

/// Gives null for a name that is not Swift's. One that cannot be read comes back as it is.
#[unsafe(no_mangle)]
extern "C" fn swift_demangle(
    name: Addr,
    length: u32,
    buffer: Addr,
    size: Addr,
    flags: u32,
) -> Addr {
    if flags != 0 || !buffer.is_null() && size.is_null() {
        fatal!("swift_demangle takes no flags, and a buffer only with its size");
    }
    let mangled = slice::<u8>(name, length);
    let Some(rest) = PREFIXES.iter().find_map(|it| mangled.strip_prefix(*it)) else {
        return Addr::NULL;
    };
    let readable = TYPES.demangle(MangledName {
        start: address_of(rest),
        length: rest.len() as u32,
    });
    let text = readable.as_ref().map_or(mangled, |text| text.as_bytes());
    let room = buffer.non_null().map_or(0, |_| read::<u32>(size));
    if room == 0 {
        return malloc_string(text);
    }
    let kept = (text.len() as u32).min(room - 1);
    copy(buffer, address_of(text), kept);
    write(buffer + kept, 0u8);
    write(size, room.max(text.len() as u32 + 1));
    buffer
}
