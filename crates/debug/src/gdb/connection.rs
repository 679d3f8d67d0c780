//! The socket to the debugger.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Shutdown, TcpStream};
use std::os::fd::{AsFd, BorrowedFd};

use nix::poll::PollTimeout;

use crate::replay::{Interrupter, first_readable};

const INTERRUPT: u8 = 3;
/// No packet that chooses a thread is longer.
const LONGEST_CHOICE: usize = 32;

pub struct Connection {
    input: BufReader<TcpStream>,
    output: Vec<u8>,
    /// The start of the packet that is coming in.
    packet: Vec<u8>,
    /// Whether GDB last chose "any thread" to resume. For a step back it then means its
    /// current one, but gdbstub passes on a guess of its own.
    pub resumes_any_thread: bool,
}

impl Connection {
    pub fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        Ok(Self {
            input: BufReader::new(stream),
            output: Vec::new(),
            packet: Vec::new(),
            resumes_any_thread: true,
        })
    }

    pub fn read(&mut self) -> io::Result<u8> {
        if self.input.buffer().is_empty() {
            self.deliver()?;
        }
        let mut byte = [0];
        io::Read::read_exact(&mut self.input, &mut byte)?;
        match (byte[0], self.packet.strip_prefix(b"Hc")) {
            (b'$', _) => self.packet.clear(),
            (b'#', Some(thread)) => {
                let thread = thread.rsplit(|&byte| byte == b'.').next();
                self.resumes_any_thread = matches!(thread, Some(b"0" | b"-1"));
            }
            _ if self.packet.len() < LONGEST_CHOICE => self.packet.push(byte[0]),
            _ => {}
        }
        Ok(byte[0])
    }

    /// Shows `text` in the debugger while the program runs, which gdbstub has no call for.
    pub fn say(&mut self, text: &str) {
        let hex = text.bytes().map(|byte| format!("{byte:02x}"));
        self.send(&format!("O{}", hex.collect::<String>()));
    }

    pub fn send(&mut self, packet: &str) {
        let sum = packet.bytes().fold(0, u8::wrapping_add);
        self.output.extend(format!("${packet}#{sum:02x}").bytes());
    }

    /// The session is over, whether or not the debugger hears the last of it.
    pub fn close(&mut self) {
        let _ = self.deliver();
        let _ = self.input.get_ref().shutdown(Shutdown::Write);
    }

    pub fn deliver(&mut self) -> io::Result<()> {
        self.input
            .get_mut()
            .write_all(&std::mem::take(&mut self.output))
    }
}

impl gdbstub::conn::Connection for Connection {
    type Error = io::Error;

    fn write(&mut self, byte: u8) -> io::Result<()> {
        self.output.push(byte);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.deliver()
    }
}

impl Interrupter for Connection {
    /// A debugger that has gone interrupts too.
    fn interrupts(&mut self) -> bool {
        while !self.input.buffer().is_empty()
            || first_readable(&[self.input.get_ref().as_fd()], PollTimeout::ZERO).is_some()
        {
            match self.input.fill_buf() {
                Ok([b'+' | b'-', ..]) => self.input.consume(1),
                Ok([INTERRUPT, ..]) => {
                    self.input.consume(1);
                    return true;
                }
                _ => return true,
            }
        }
        false
    }

    fn interrupts_wait_for(&mut self, input: BorrowedFd) -> bool {
        while !self.interrupts() {
            if first_readable(&[input, self.input.get_ref().as_fd()], PollTimeout::NONE) == Some(0)
            {
                return false;
            }
        }
        true
    }
}
