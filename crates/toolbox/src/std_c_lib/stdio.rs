//! Unformatted input and output.

use swift9_machine::{Address, Ptr};

use super::Flavor;
use super::descriptors::{self, Source};
use super::errno::{or_minus_one, report};
use super::stream::File;
use crate::errors::Errno;
use crate::files::{Descriptor, FileResult, Fork, Mode, Open};
use crate::library::{Export, functions};
use crate::{Env, Halt, Stream};

pub const EXPORTS: &[Export] = functions![
    fwrite,
    fputc,
    putc = fputc,
    putchar,
    fputs,
    puts,
    fflush,
    fread,
    fgetc,
    getc = fgetc,
    getchar,
    ungetc,
    fgets,
    gets,
    feof,
    ferror,
    clearerr,
    freopen,
    fclose,
    fseek,
    ftell,
    fgetpos,
    fsetpos,
    rewind,
    setbuf = |env: &mut Env, file: Address| setvbuf(env, file).map(drop),
    setvbuf,
    getw,
    putw = |env: &mut Env, word: u32, file: Address| -> Result<i32, Halt> {
        let written = File::at(env, file)?.write(env, Source::Host(&word.to_be_bytes()))?;
        Ok(if written { 0 } else { EOF })
    },
];

pub const EOF: i32 = -1;

/// Reads at most `limit` bytes to `to`, or only a line of them, and counts them.
fn read_into(
    env: &mut Env,
    file: File,
    to: Address,
    limit: u32,
    is_line: bool,
) -> Result<u32, Halt> {
    let (mut len, newline) = (0, env.state.c.newline);
    while len < limit
        && let Some(byte) = file.read(env)?
    {
        // Apple's library ends a line at CR, LF or both, and stores CR.
        let ends = is_line && (byte == newline || byte == b'\n');
        env.memory
            .write((to + len).cast(), if ends { newline } else { byte })?;
        len += 1;
        if ends {
            return (if byte == b'\r' {
                skip_line_feed(env, file)
            } else {
                Ok(())
            })
            .map(|()| len);
        }
    }
    Ok(len)
}

/// It does not wait for standard input to say what comes next.
fn skip_line_feed(env: &mut Env, file: File) -> Result<(), Halt> {
    let would_wait =
        env.state.files.disk(file.descriptor).is_err() && env.state.console.input.is_empty();
    if !would_wait
        && let Ok(Some(byte)) = descriptors::read_byte(env, file.descriptor)?
        && byte != b'\n'
    {
        file.put_back(env, byte)?;
    }
    Ok(())
}

fn getw(env: &mut Env, file: Address) -> Result<i32, Halt> {
    let (file, mut word) = (File::at(env, file)?, 0);
    for _ in 0..4 {
        let Some(byte) = file.read(env)? else {
            return Ok(EOF);
        };
        word = word << 8 | i32::from(byte);
    }
    Ok(word)
}

fn put_byte(env: &mut Env, file: File, byte: u8) -> Result<i32, Halt> {
    let written = file.write(env, Source::Host(&[byte]))?;
    Ok(if written { byte.into() } else { EOF })
}

fn put_string(env: &mut Env, file: File, text: Address) -> Result<i32, Halt> {
    let len = env.memory.c_string(text)?.len() as u32;
    let written = file.write(env, Source::Reentry(text, len))?;
    Ok(if written { 0 } else { EOF })
}

fn fwrite(env: &mut Env, from: Address, size: u32, count: u32, file: Address) -> Result<u32, Halt> {
    let len = size.saturating_mul(count);
    let written = File::at(env, file)?.write(env, Source::Reentry(from, len))?;
    Ok(if written && len > 0 { count } else { 0 })
}

fn fputc(env: &mut Env, byte: u8, file: Address) -> Result<i32, Halt> {
    let file = File::at(env, file)?;
    put_byte(env, file, byte)
}

/// What the `putc` macro calls when it finds no room in the buffer, which is always.
pub fn putc_slowly(env: &mut Env, byte: u8, file: Address) -> Result<i32, Halt> {
    File::at(env, file)?.reset_counts(env)?;
    fputc(env, byte, file)
}

fn putchar(env: &mut Env, byte: u8) -> Result<i32, Halt> {
    put_byte(env, File::standard(env, Stream::Output), byte)
}

fn fputs(env: &mut Env, text: Address, file: Address) -> Result<i32, Halt> {
    let file = File::at(env, file)?;
    put_string(env, file, text)
}

fn puts(env: &mut Env, text: Address) -> Result<i32, Halt> {
    put_string(env, File::standard(env, Stream::Output), text)?;
    putchar(env, env.state.c.newline)
}

/// Only standard output is held back.
fn fflush(env: &mut Env, file: Address) -> Result<i32, Halt> {
    if file.is_null() || File::slot(env, file)?.descriptor == Descriptor(Stream::Output as u32) {
        env.state.console.flush(env.streams)?;
    }
    Ok(0)
}

/// The order of output does not depend on buffering here, so any request is met.
fn setvbuf(env: &mut Env, file: Address) -> Result<i32, Halt> {
    File::at(env, file).map(|_| 0)
}

fn fread(env: &mut Env, to: Address, size: u32, count: u32, file: Address) -> Result<u32, Halt> {
    let file = File::at(env, file)?;
    let len = read_into(env, file, to, size.saturating_mul(count), false)?;
    Ok(len.checked_div(size).unwrap_or(0))
}

fn fgetc(env: &mut Env, file: Address) -> Result<i32, Halt> {
    Ok(File::at(env, file)?.read(env)?.map_or(EOF, i32::from))
}

/// What the `getc` macro calls when it finds the buffer empty, which is always.
pub fn getc_slowly(env: &mut Env, file: Address) -> Result<i32, Halt> {
    File::at(env, file)?.reset_counts(env)?;
    fgetc(env, file)
}

fn getchar(env: &mut Env) -> Result<i32, Halt> {
    Ok(File::standard(env, Stream::Input)
        .read(env)?
        .map_or(EOF, i32::from))
}

fn ungetc(env: &mut Env, byte: i32, file: Address) -> Result<i32, Halt> {
    let file = File::at(env, file)?;
    let taken = byte != EOF && file.put_back(env, byte as u8)?;
    Ok(if taken { byte & 0xff } else { EOF })
}

fn fgets(env: &mut Env, to: Address, size: i32, file: Address) -> Result<Address, Halt> {
    if size < 1 {
        return Ok(Address::NULL);
    }
    let file = File::at(env, file)?;
    let len = read_into(env, file, to, size as u32 - 1, true)?;
    if len == 0 && size > 1 {
        return Ok(Address::NULL);
    }
    env.write_c_string(to + len, b"")?;
    Ok(to)
}

fn gets(env: &mut Env, to: Address) -> Result<Address, Halt> {
    let len = read_into(env, File::standard(env, Stream::Input), to, u32::MAX, true)?;
    let Some(&last) = env.memory.bytes(to, len)?.last() else {
        return Ok(Address::NULL);
    };
    env.write_c_string(to + len - u32::from(last == env.state.c.newline), b"")?;
    Ok(to)
}

fn feof(env: &mut Env, file: Address) -> Result<bool, Halt> {
    Ok(File::at(env, file)?.is_at_end(env)?)
}

fn ferror(env: &mut Env, file: Address) -> Result<bool, Halt> {
    Ok(File::at(env, file)?.has_failed(env)?)
}

fn clearerr(env: &mut Env, file: Address) -> Result<(), Halt> {
    Ok(File::at(env, file)?.clear_end_and_error(env)?)
}

fn parse_mode(text: &[u8]) -> Result<Mode, Errno> {
    let (&kind, rest) = text
        .split_first()
        .filter(|(kind, _)| b"rwa".contains(kind))
        .ok_or(Errno::EINVAL)?;
    let both = rest.contains(&b'+');
    Ok(Mode {
        read: kind == b'r' || both,
        write: kind != b'r' || both,
        append: kind == b'a',
        create: kind != b'r',
        truncate: kind == b'w',
        exclusive: rest.contains(&b'x'),
        held: false,
    })
}

/// The `FILE *` for a descriptor that has just been opened, or null.
fn opened(env: &mut Env, flavor: Flavor, result: FileResult<Descriptor>) -> Result<Address, Halt> {
    match result {
        Ok(descriptor) => Ok(File { descriptor, flavor }.reset(env.state, env.memory)?),
        Err(error) => {
            report(env, error);
            Ok(Address::NULL)
        }
    }
}

fn open_as(
    env: &mut Env,
    flavor: Flavor,
    path: Address,
    mode: Address,
    descriptor: Option<Descriptor>,
) -> Result<Address, Halt> {
    let result = match parse_mode(env.memory.c_string(mode)?) {
        Ok(mode) => descriptors::open_path(env, flavor, path, (Fork::Data, mode), descriptor)?,
        Err(error) => Err(error.into()),
    };
    opened(env, flavor, result)
}

pub fn fopen(env: &mut Env, flavor: Flavor, path: Address, mode: Address) -> Result<Address, Halt> {
    open_as(env, flavor, path, mode, None)
}

/// A name that nothing in the default folder has.
pub fn temporary_name(env: &mut Env) -> String {
    loop {
        env.state.c.temporary_names += 1;
        let (name, volume) = (
            format!("tmp.{}", env.state.c.temporary_names),
            &mut env.state.files.volume,
        );
        if volume
            .locate_unix(&name, true)
            .and_then(|it| volume.is_folder(&it))
            .is_err()
        {
            return name;
        }
    }
}

/// The file loses its name at once, so that nothing is left however the run ends.
pub fn tmpfile(env: &mut Env, flavor: Flavor) -> Result<Address, Halt> {
    let name = temporary_name(env);
    let files = &mut env.state.files;
    let mut open = || {
        let (descriptor, place) = (
            files.free_descriptor(0)?,
            files.volume.locate_unix(&name, false)?,
        );
        let mode = Mode {
            read: true,
            write: true,
            create: true,
            exclusive: true,
            ..Mode::default()
        };
        let number = files.open_fork(&place, Fork::Data, mode, 0)?;
        files.assign(descriptor, Some(Open::Disk(number)))?;
        files.volume.delete(&place).map(|()| descriptor)
    };
    let result = open();
    opened(env, flavor, result)
}

pub fn fdopen(env: &mut Env, flavor: Flavor, descriptor: u32) -> Result<Address, Halt> {
    let descriptor = Descriptor(descriptor);
    let result = env.state.files.get(descriptor).map(|_| descriptor);
    opened(env, flavor, result)
}

/// With no path it asks only for a change between text and binary, which are the same.
fn freopen(env: &mut Env, path: Address, mode: Address, address: Address) -> Result<Address, Halt> {
    let file = File::slot(env, address)?;
    if path.is_null() {
        return Ok(address);
    }
    fclose(env, address)?;
    open_as(env, file.flavor, path, mode, Some(file.descriptor))
}

/// Closing one that is closed is an error, and no more.
fn fclose(env: &mut Env, address: Address) -> Result<i32, Halt> {
    let file = File::slot(env, address)?;
    fflush(env, address)?;
    Ok(descriptors::close(env, file.descriptor.0))
}

pub fn fseek(env: &mut Env, file: Address, offset: i32, origin: i32) -> Result<i32, Halt> {
    let file = File::at(env, file)?;
    if descriptors::lseek(env, file.descriptor.0, offset.into(), origin) < 0 {
        return Ok(-1);
    }
    file.clear_end(env)?;
    Ok(0)
}

pub fn ftell(env: &mut Env, file: Address) -> Result<i32, Halt> {
    let file = File::at(env, file)?;
    let files = &mut env.state.files;
    let position = files
        .disk(file.descriptor)
        .and_then(|it| Ok(files.path(it)?.position() as i32));
    Ok(or_minus_one(env, position))
}

fn rewind(env: &mut Env, file: Address) -> Result<(), Halt> {
    fseek(env, file, 0, 0)?;
    clearerr(env, file)
}

/// The last word of an `fpos_t`, which has two on Darwin.
fn position_word(env: &mut Env, file: Address, position: Ptr<i32>) -> Result<Ptr<i32>, Halt> {
    Ok(position.element((File::at(env, file)?.flavor == Flavor::Darwin).into()))
}

fn fgetpos(env: &mut Env, file: Address, position: Ptr<i32>) -> Result<i32, Halt> {
    let (word, offset) = (position_word(env, file, position)?, ftell(env, file)?);
    env.memory.write(position, 0)?;
    env.memory.write(word, offset)?;
    Ok(offset.min(0))
}

fn fsetpos(env: &mut Env, file: Address, position: Ptr<i32>) -> Result<i32, Halt> {
    let word = position_word(env, file, position)?;
    fseek(env, file, env.memory.read(word)?, 0)
}
