//! Checked big-endian reads that know what they are reading.

use crate::{Error, Result};

pub struct Cursor<'a> {
    rest: &'a [u8],
    subject: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], subject: &'static str) -> Self {
        Self {
            rest: bytes,
            subject,
        }
    }

    /// Starts `offset` bytes into `bytes`.
    pub fn at(bytes: &'a [u8], offset: u32, subject: &'static str) -> Result<Self> {
        match bytes.get(offset as usize..) {
            Some(rest) => Ok(Self { rest, subject }),
            None => Err(Error::new(
                subject,
                format!(
                    "starts at offset {offset}, but the data ends at {}",
                    bytes.len()
                ),
            )),
        }
    }

    pub fn error(&self, problem: impl Into<String>) -> Error {
        Error::new(self.subject, problem)
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn take(&mut self, length: u64) -> Result<&'a [u8]> {
        if length > self.rest.len() as u64 {
            let left = self.rest.len();
            return Err(self.error(format!("needs {length} bytes, but only {left} are left")));
        }
        let (taken, rest) = self.rest.split_at(length as usize);
        self.rest = rest;
        Ok(taken)
    }

    /// Takes `count` records of `size` bytes. A false count fails here, before
    /// anything is allocated for it.
    pub fn table(
        &mut self,
        count: u32,
        size: usize,
        subject: &'static str,
    ) -> Result<impl Iterator<Item = Cursor<'a>> + use<'a>> {
        self.subject = subject;
        let bytes = self.take(u64::from(count) * size as u64)?;
        Ok(bytes
            .chunks_exact(size)
            .map(move |record| Cursor::new(record, subject)))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N as u64)?);
        Ok(array)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_be_bytes)
    }

    pub fn i16(&mut self) -> Result<i16> {
        self.array().map(i16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_be_bytes)
    }

    /// Takes a length byte and that many more.
    pub fn pascal_string(&mut self) -> Result<&'a [u8]> {
        let length = self.u8()?;
        self.take(length.into())
    }

    /// Takes the bytes before the next NUL.
    pub fn c_string(&mut self) -> Result<&'a [u8]> {
        match self.rest.iter().position(|&byte| byte == 0) {
            Some(length) => self.take(length as u64),
            None => Err(self.error("has no terminating NUL")),
        }
    }
}

/// Appends big-endian words.
pub(crate) fn put_words(out: &mut Vec<u8>, words: &[u32]) {
    out.extend(words.iter().flat_map(|word| word.to_be_bytes()));
}

/// The `length` bytes at `offset`. An empty run may claim to be anywhere.
pub(crate) fn slice<'a>(
    bytes: &'a [u8],
    offset: u32,
    length: u32,
    subject: &'static str,
) -> Result<&'a [u8]> {
    match length {
        0 => Ok(&[]),
        _ => Cursor::at(bytes, offset, subject)?.take(length.into()),
    }
}
