//! The standard streams and the command line.

use alloc::vec::Vec;

use swift9_abi::{Addr, Memory};

use super::malloc_string;
use crate::guest::{Ram, address_of, write};
use crate::sync::RecursiveLock;
use crate::toolbox::{Stream, environment, fwrite, getc};

/// Keeps the pieces of one `print` together.
static STDOUT: RecursiveLock = RecursiveLock::new();

#[unsafe(no_mangle)]
extern "C" fn _swift_stdlib_flockfile_stdout() {
    STDOUT.lock();
}

#[unsafe(no_mangle)]
extern "C" fn _swift_stdlib_funlockfile_stdout() {
    STDOUT.unlock();
}

#[unsafe(no_mangle)]
extern "C" fn _swift_stdlib_fwrite_stdout(bytes: Addr, size: u32, count: u32) -> u32 {
    fwrite(bytes, size, count, Stream::Output.file())
}

#[unsafe(no_mangle)]
extern "C" fn _swift_stdlib_putc_stderr(character: i32) -> i32 {
    let written = fwrite(address_of(&(character as u8)), 1, 1, Stream::Error.file());
    if written == 1 { character } else { -1 }
}

/// Reads a line with its newline into a block from `malloc`. Returns its length, or -1 at the end.
#[unsafe(no_mangle)]
extern "C" fn swift_stdlib_readLine_stdin(out: Addr) -> i32 {
    let mut line = Vec::new();
    while line.last() != Some(&b'\n')
        && let Ok(byte) = u8::try_from(getc(Stream::Input.file()))
    {
        line.push(byte);
    }
    if line.is_empty() {
        return -1;
    }
    write(out, malloc_string(&line));
    line.len() as i32
}

#[unsafe(no_mangle)]
extern "C" fn _swift_stdlib_getUnsafeArgvArgc(out_count: Addr) -> Addr {
    write(out_count, Ram.word(environment() + 2));
    Ram.pointer(environment() + 6)
}
