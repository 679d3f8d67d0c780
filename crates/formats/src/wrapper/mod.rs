//! The forms in which a Mac file's two forks travel as one run of bytes.

mod apple_double;
pub mod apple_single;
pub mod binhex;
pub mod macbinary;

use std::fmt;

pub use apple_double::AppleDouble;

use crate::{Error, OsType, Result};

/// The most that the two forks of a wrapped file may hold together.
pub const MAX_FORKS_SIZE: u32 = 64 << 20;

/// A file as a Mac has it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct MacFile {
    /// Its name, if the wrapper kept it.
    pub name: Option<String>,
    /// What kind of file it is.
    pub file_type: OsType,
    /// The application that it belongs to.
    pub creator: OsType,
    /// The data fork.
    pub data: Vec<u8>,
    /// The resource fork.
    pub resources: Vec<u8>,
}

/// A way to keep a Mac file on another system.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wrapper {
    /// A 128-byte header, then the forks. The number is the version, 1 to 3.
    MacBinary(u8),
    /// Text, for mail.
    BinHex,
    /// A table of parts.
    AppleSingle,
    /// The same without the data fork, which is a file of its own.
    AppleDouble,
}

impl Wrapper {
    /// Takes the file out of `bytes`.
    pub fn read(self, bytes: &[u8]) -> Result<MacFile> {
        let file = match self {
            Self::MacBinary(_) => macbinary::read(bytes),
            Self::BinHex => binhex::read(bytes),
            Self::AppleSingle | Self::AppleDouble => apple_single::read(bytes),
        };
        file.map_err(|error| error.within(self))
    }
}

impl fmt::Display for Wrapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MacBinary(version) => {
                write!(f, "MacBinary {}", "I".repeat(usize::from(*version)))
            }
            Self::BinHex => f.write_str("BinHex"),
            Self::AppleSingle => f.write_str("AppleSingle"),
            Self::AppleDouble => f.write_str("AppleDouble"),
        }
    }
}

fn check_fork_sizes(data: u64, resources: u64) -> Result<()> {
    let size = data + resources;
    if size > MAX_FORKS_SIZE.into() {
        let problem = format!("{size} bytes pass the limit of {MAX_FORKS_SIZE}");
        return Err(Error::new("forks", problem));
    }
    Ok(())
}

/// The checksum of MacBinary and BinHex: CRC-16 with the CCITT polynomial, starting from 0.
pub fn checksum(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |crc, &byte| {
        let top = crc >> 8 ^ u16::from(byte);
        let top = top ^ top >> 4;
        crc << 8 ^ top << 12 ^ top << 5 ^ top
    })
}
