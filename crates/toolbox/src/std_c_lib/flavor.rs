//! What differs between MPW's C library and Darwin's.

use swift9_formats::mac_roman;
use swift9_machine::{Address, BadAccess};

use crate::Env;
use crate::globals::Global;

/// Which library's conventions a call follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Mpw,
    Darwin,
}

/// The parts of a `FILE` that the macros of `<stdio.h>` use.
pub struct FileLayout {
    pub table: Global,
    pub size: u32,
    /// The offsets of the counts of bytes left to read and to write in place. Both stay 0.
    pub counts: [u32; 2],
    /// The offset of the 16-bit flags, which the descriptor's number follows.
    pub flags: u32,
    pub end_flag: u16,
    pub error_flag: u16,
}

impl Flavor {
    pub const ALL: [Self; 2] = [Self::Mpw, Self::Darwin];

    pub const fn file(self) -> FileLayout {
        match self {
            Self::Mpw => FileLayout {
                table: Global::Iob,
                size: 24,
                counts: [0, 0],
                flags: 18,
                end_flag: 0x10,
                error_flag: 0x20,
            },
            Self::Darwin => FileLayout {
                table: Global::DarwinFiles,
                size: 88,
                counts: [4, 8],
                flags: 12,
                end_flag: 0x20,
                error_flag: 0x40,
            },
        }
    }

    /// The path at `text`, in the host's spelling. To StdCLib, one with a colon is a Mac path.
    pub fn path(self, env: &Env, text: Address) -> Result<String, BadAccess> {
        let path = decode_name(env.memory.c_string(text)?);
        let is_mac = self == Self::Mpw && path.contains(':');
        Ok(if is_mac { from_mac_path(&path) } else { path })
    }
}

/// A name or a path is UTF-8 if it can be, and otherwise Mac Roman.
pub fn decode_name(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| mac_roman::decode(bytes), Into::into)
}

/// The host's spelling of a path with colons.
pub fn from_mac_path(path: &str) -> String {
    let mut parts = path.strip_suffix(':').unwrap_or(path).split(':');
    // A path that does not start with a colon starts with a volume.
    let root = match parts.next().unwrap_or_default() {
        "" => ".".into(),
        volume => format!("/{volume}"),
    };
    parts.fold(root, |path, part| match part {
        "" => path + "/..",
        name => path + "/" + &name.replace('/', ":"),
    })
}

/// The exports of functions whose second parameter is the flavor, given a list of parameter types.
macro_rules! flavored {
    ($flavor:expr; $($name:ident($($parameter:ident: $type:ty),*) = $function:path),* $(,)?) => {
        $crate::library::functions![$(
            $name = |env: &mut $crate::Env, $($parameter: $type),*| $function(env, $flavor, $($parameter),*)
        ),*]
    };
}
pub(crate) use flavored;
