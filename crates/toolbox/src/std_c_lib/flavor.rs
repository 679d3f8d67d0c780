//! What differs between MPW's C library and Darwin's.

use swift9_machine::{Address, BadAccess};

use crate::Env;
use crate::files::{FileResult, NodeId, Place, decode_name};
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

    /// Where the path at `text` leads. To StdCLib, one with a colon is a Mac path.
    pub fn locate(self, env: &mut Env, text: Address) -> Result<FileResult<Place>, BadAccess> {
        let (path, volume) = (env.memory.c_string(text)?, &mut env.state.files.volume);
        Ok(match self {
            Self::Mpw if path.contains(&b':') => volume.locate(0, NodeId::DEFAULT, path),
            _ => volume.locate_unix(&decode_name(path), self == Self::Mpw),
        })
    }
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
