//! The buffering between the guest's three standard streams and the host's.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, ErrorKind};

use swift9_formats::mac_roman;

use crate::Halt;

const BUFFER_SIZE: usize = 32 << 10;
const ERROR_TAIL: usize = 4 << 10;

/// One of the standard streams, in the order of `_iob`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Standard input.
    Input,
    /// Standard output.
    Output,
    /// Standard error.
    Error,
}

/// The host's end of the standard streams.
pub trait Streams {
    /// Reads standard input as [`io::Read::read`] does.
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize>;
    /// Delivers all of `bytes` to standard output.
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// Delivers all of `bytes` to standard error.
    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()>;
}

/// Holds output back until it is asked for, or its order against the other
/// streams could be seen.
#[derive(Default)]
pub struct Console {
    line_buffered: bool,
    output: Vec<u8>,
    pub(crate) input: VecDeque<u8>,
    /// If output is converted from Mac text, whether each output stream last had a CR.
    after_return: Option<[bool; 2]>,
    /// If input is converted to Mac text, the part of a character or CR LF that has been read.
    partial_input: Option<Vec<u8>>,
    error_tail: Vec<u8>,
    error_written_at: u64,
}

impl Console {
    pub(crate) fn new(line_buffered: bool, mac_text: bool) -> Self {
        Self {
            line_buffered,
            after_return: mac_text.then_some([false; 2]),
            ..Self::default()
        }
    }

    /// Has input turned into Mac text, if output is turned from it.
    pub(crate) fn convert_input(&mut self) {
        self.partial_input = self.after_return.map(|_| Vec::new());
    }

    /// Delivers the output that is held back.
    pub fn flush(&mut self, streams: &mut dyn Streams) -> Result<(), Halt> {
        if self.output.is_empty() {
            return Ok(());
        }
        let result = streams.write_output(&self.output);
        self.output.clear();
        result.map_err(Halt::Output)
    }

    /// The last few kilobytes that the guest wrote to standard error, and the
    /// instruction count at the last of them.
    pub fn last_error_text(&self) -> (&[u8], u64) {
        (&self.error_tail, self.error_written_at)
    }

    pub(crate) fn write_output(
        &mut self,
        streams: &mut dyn Streams,
        bytes: &[u8],
    ) -> Result<(), Halt> {
        let bytes = &*self.convert(Stream::Output, bytes);
        if bytes.len() >= BUFFER_SIZE {
            self.flush(streams)?;
            return streams.write_output(bytes).map_err(Halt::Output);
        }
        self.output.extend_from_slice(bytes);
        if self.output.len() >= BUFFER_SIZE || (self.line_buffered && bytes.contains(&b'\n')) {
            self.flush(streams)?;
        }
        Ok(())
    }

    /// Tells whether the bytes were delivered.
    pub(crate) fn write_error(
        &mut self,
        streams: &mut dyn Streams,
        bytes: &[u8],
        instructions: u64,
    ) -> Result<bool, Halt> {
        self.flush(streams)?;
        let bytes = &*self.convert(Stream::Error, bytes);
        self.error_written_at = instructions;
        let tail = &mut self.error_tail;
        tail.extend_from_slice(&bytes[bytes.len().saturating_sub(ERROR_TAIL)..]);
        tail.drain(..tail.len().saturating_sub(ERROR_TAIL));
        Ok(streams.write_error(bytes).is_ok())
    }

    /// The next byte of input, unless it has ended.
    pub(crate) fn read(
        &mut self,
        streams: &mut dyn Streams,
    ) -> Result<io::Result<Option<u8>>, Halt> {
        while self.input.is_empty() {
            // A prompt must be out before the program waits for its answer.
            self.flush(streams)?;
            let mut buffer = vec![0; BUFFER_SIZE];
            let len = loop {
                match streams.read_input(&mut buffer) {
                    Ok(len) => break len,
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    Err(error) => return Ok(Err(error)),
                }
            };
            match &mut self.partial_input {
                Some(partial) => self.input.extend(to_mac_text(partial, &buffer[..len])),
                None => self.input.extend(&buffer[..len]),
            }
            if len == 0 {
                break;
            }
        }
        Ok(Ok(self.input.pop_front()))
    }

    /// Turns Mac Roman into UTF-8, and CR or CR LF into LF, if that was asked for.
    fn convert<'a>(&mut self, stream: Stream, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        let Some(after_return) = &mut self.after_return else {
            return bytes.into();
        };
        let after_return = &mut after_return[usize::from(stream == Stream::Error)];
        let lines = bytes.iter().filter_map(|&byte| {
            match (std::mem::replace(after_return, byte == b'\r'), byte) {
                (true, b'\n') => None,
                (_, b'\r') => Some(b'\n'),
                _ => Some(byte),
            }
        });
        mac_roman::decode(&lines.collect::<Vec<_>>())
            .into_bytes()
            .into()
    }
}

/// Turns UTF-8 into Mac Roman, and LF or CR LF into CR. Bytes that are not UTF-8 stay as they are.
/// `partial` keeps the end of `bytes` that the next ones may complete; none come when input has ended.
fn to_mac_text(partial: &mut Vec<u8>, bytes: &[u8]) -> Vec<u8> {
    let text = [&std::mem::take(partial), bytes].concat();
    let mut converted = Vec::new();
    let mut chunks = text.utf8_chunks().peekable();
    while let Some(chunk) = chunks.next() {
        let (mut valid, mut rest) = (chunk.valid(), chunk.invalid());
        if chunks.peek().is_none() && !bytes.is_empty() {
            if rest.is_empty()
                && let Some(before) = valid.strip_suffix('\r')
            {
                (valid, rest) = (before, b"\r");
            }
            *partial = std::mem::take(&mut rest).into();
        }
        for character in valid.replace("\r\n", "\r").replace('\n', "\r").chars() {
            converted.push(
                mac_roman::encode(character.encode_utf8(&mut [0; 4])).map_or(b'?', |it| it[0]),
            );
        }
        converted.extend(rest);
    }
    converted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn input_is_converted_wherever_it_is_cut() {
        let text = ["é\r\n字\n".as_bytes(), b"\x8e\r"].concat();
        for cut in 1..text.len() {
            let mut partial = Vec::new();
            let parts = [&text[..cut], &text[cut..], &[]].map(|it| to_mac_text(&mut partial, it));
            assert_eq!(parts.concat(), b"\x8e\r?\r\x8e\r", "{cut}");
        }
    }
}
