//! The C library. [`COMMON`] is behind both StdCLib's and libSystem's names, and
//! [`MPW`] is StdCLib's alone.

pub mod calendar;
pub mod ctype;
pub mod descriptors;
pub mod environment;
pub mod errno;
pub mod flavor;
pub mod format;
mod format_float;
pub mod malloc;
mod mpw;
mod mpw_files;
mod number;
pub mod parse;
mod pascal_strings;
pub mod printf;
pub mod process;
pub mod scanf;
pub mod setjmp;
mod sort;
pub mod stdio;
pub mod stream;
pub mod string;
mod template;
pub mod time;

use std::collections::BTreeMap;

use swift9_machine::{Address, BadAccess, Memory};

pub use flavor::Flavor;
pub use process::set_arguments;

use crate::State;
use crate::files::Descriptor;
use crate::globals::Global;
use crate::library::{Export, Module};
use crate::rules::Rule::{Anywhere, Cooperative, MovesMemory};

// StdCLib has no locks and takes its memory from `NewPtr`, so a task may use only what keeps no state.
pub const COMMON: &[Module] = &[
    (
        Anywhere,
        &[
            Export::data("errno", Global::Errno),
            Export::guest("longjmp", &setjmp::LONGJMP),
        ],
    ),
    (Anywhere, ctype::EXPORTS),
    (Anywhere, errno::MESSAGES),
    (Anywhere, number::EXPORTS),
    (Anywhere, printf::TO_MEMORY),
    (Anywhere, process::SETTINGS),
    (Anywhere, scanf::FROM_MEMORY),
    (Anywhere, sort::EXPORTS),
    (Anywhere, string::EXPORTS),
    (Anywhere, time::EXPORTS),
    (MovesMemory, descriptors::EXPORTS),
    (MovesMemory, errno::EXPORTS),
    (MovesMemory, malloc::EXPORTS),
    (MovesMemory, printf::EXPORTS),
    (MovesMemory, process::EXPORTS),
    (MovesMemory, scanf::EXPORTS),
    (MovesMemory, stdio::EXPORTS),
];

pub const MPW: &[Module] = &[
    (Anywhere, mpw::VARIABLES),
    (Anywhere, mpw::HARMLESS),
    (Anywhere, by_flavor!(dates: Flavor::Mpw)),
    (Anywhere, pascal_strings::EXPORTS),
    (Cooperative, mpw::CLOCKS),
    (MovesMemory, mpw::FUNCTIONS),
    (MovesMemory, mpw_files::EXPORTS),
    (MovesMemory, by_flavor!(Flavor::Mpw)),
];

/// The exports that both libraries have, with a difference.
macro_rules! by_flavor {
    (dates: $flavor:expr) => {{
        use swift9_machine::Ptr;
        use $crate::std_c_lib::time;
        $crate::std_c_lib::flavor::flavored![$flavor;
            difftime(later: u32, earlier: u32) = time::difftime,
            gmtime(time: Ptr<u32>) = time::gmtime,
            localtime(time: Ptr<u32>) = time::gmtime,
            ctime(time: Ptr<u32>) = time::ctime,
            mktime(date: Ptr<i32>) = time::mktime,
        ]
    }};
    ($flavor:expr) => {{
        use swift9_machine::{Address, Ptr};
        use $crate::std_c_lib::{descriptors, stdio, time};
        $crate::std_c_lib::flavor::flavored![$flavor;
            fopen(path: Address, mode: Address) = stdio::fopen,
            fdopen(descriptor: u32) = stdio::fdopen,
            open(path: Address, flags: u32) = descriptors::open,
            creat(path: Address) = descriptors::creat,
            access(path: Address, wanted: u32) = descriptors::access,
            tmpfile() = stdio::tmpfile,
            remove(path: Address) = descriptors::remove,
            unlink(path: Address) = descriptors::remove,
            rename(from: Address, to: Address) = descriptors::rename,
            time(result: Ptr<u32>) = time::time,
        ]
    }};
}
pub(crate) use by_flavor;

/// What the C library remembers, apart from its files.
pub struct CState {
    /// The library that the application itself uses.
    pub flavor: Flavor,
    /// Whether a `long double` is a pair of doubles.
    pub long_double_is_pair: bool,
    /// What `signal` was last given for each signal. None is ever sent.
    pub handlers: [Address; 33],
    /// What ends a line: LF, or for Apple's compilers CR.
    pub newline: u8,
    pub rand_seed: u32,
    /// Where `strtok` goes on from.
    pub next_token: Address,
    /// How many names have been made up for temporary files.
    pub temporary_names: u32,
    /// The environment: each name, and where its value is.
    pub variables: BTreeMap<Vec<u8>, Address>,
    pub unix: crate::lib_system::Unix,
}

impl CState {
    pub fn new(flavor: Flavor) -> Self {
        Self {
            flavor,
            long_double_is_pair: false,
            handlers: [Address::NULL; 33],
            newline: b'\n',
            rand_seed: 1,
            next_token: Address::NULL,
            temporary_names: 0,
            variables: BTreeMap::new(),
            unix: Default::default(),
        }
    }
}

/// Fills in the variables that do not start as zeros.
pub fn initialize(state: &State, memory: &mut Memory) -> Result<(), BadAccess> {
    for flavor in Flavor::ALL {
        for descriptor in (0..3).map(Descriptor) {
            stream::File { descriptor, flavor }.reset(state, memory)?;
        }
    }
    mpw::initialize(state, memory)
}
