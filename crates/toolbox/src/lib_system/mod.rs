//! What libSystem has beyond the C library that it shares with StdCLib.

mod dyld;
mod extensions;
mod folders;
mod helpers;
mod math;
mod messages;
mod options;
mod runes;
mod unix;

use std::collections::BTreeMap;

use swift9_machine::{Address, BadAccess, Memory};

use crate::State;
use crate::files::Descriptor;
use crate::globals::Global;
use crate::library::{Export, Module};
use crate::rules::Rule::Anywhere;
use crate::std_c_lib::setjmp::{LONGJMP, SETJMP};
use crate::std_c_lib::stream::File;
use crate::std_c_lib::{Flavor, by_flavor};

pub const MODULES: &[Module] = &[
    (Anywhere, VARIABLES),
    (Anywhere, JUMPS),
    (Anywhere, by_flavor!(Flavor::Darwin)),
    (Anywhere, by_flavor!(dates: Flavor::Darwin)),
    (Anywhere, dyld::EXPORTS),
    (Anywhere, dyld::CALLING_BACK),
    (Anywhere, extensions::EXPORTS),
    (Anywhere, folders::EXPORTS),
    (Anywhere, helpers::EXPORTS),
    (Anywhere, math::DOUBLE),
    (Anywhere, math::SINGLE),
    (Anywhere, messages::EXPORTS),
    (Anywhere, options::EXPORTS),
    (Anywhere, runes::EXPORTS),
    (Anywhere, unix::EXPORTS),
];

/// What the Unix calls remember.
#[derive(Default)]
pub struct Unix {
    /// How far `getopt` has got into a group of letters.
    option_offset: u32,
    /// For each open `DIR`, the names that it has yet to give.
    listings: BTreeMap<Address, folders::Listing>,
}

const VARIABLES: &[Export] = &[
    Export::data("__sF", Global::DarwinFiles),
    Export::data("__stdinp", Global::StdinPointer),
    Export::data("__stdoutp", Global::StdoutPointer),
    Export::data("__stderrp", Global::StderrPointer),
    Export::data("_DefaultRuneLocale", Global::RuneLocale),
    Export::data("_CurrentRuneLocale", Global::RuneLocalePointer),
    Export::data("__stack_chk_guard", Global::StackGuard),
    Export::data("optarg", Global::OptionArgument),
    Export::data("optind", Global::OptionIndex),
    Export::data("opterr", Global::OptionErrors),
    Export::data("optopt", Global::OptionLetter),
    Export::data("optreset", Global::OptionReset),
    // `crt1` calls the routines in the first two if they are set. Nothing here needs starting.
    Export::data("mach_init_routine", Global::NoRoutine),
    Export::data("_cthread_init_routine", Global::NoRoutine),
    Export::data("__keymgr_global", Global::KeyManager),
];

/// There is no signal mask to save.
const JUMPS: &[Export] = &[
    Export::guest("setjmp", &SETJMP),
    Export::guest("_setjmp", &SETJMP),
    Export::guest("sigsetjmp", &SETJMP),
    Export::guest("_longjmp", &LONGJMP),
    Export::guest("siglongjmp", &LONGJMP),
];

/// The suffix of the functions for which a `long double` is a pair of doubles.
pub const PAIRED_LONG_DOUBLE: &str = "$LDBL128";

/// `name` without the suffixes that choose among variants which are the same here.
pub fn base_name(name: &str) -> &str {
    let suffixes = [
        "$UNIX2003",
        "$NOCANCEL",
        "$DARWIN_EXTSN",
        PAIRED_LONG_DOUBLE,
    ];
    suffixes.iter().fold(name, |name, suffix| {
        name.strip_suffix(suffix).unwrap_or(name)
    })
}

/// Fills in the variables that do not start as zeros.
pub fn initialize(state: &State, memory: &mut Memory) -> Result<(), BadAccess> {
    let pointers = [
        Global::StdinPointer,
        Global::StdoutPointer,
        Global::StderrPointer,
    ];
    for (descriptor, pointer) in (0..).map(Descriptor).zip(pointers) {
        let file = File {
            descriptor,
            flavor: Flavor::Darwin,
        };
        memory.write(state.global(pointer).cast(), file.address(state))?;
    }
    for variable in [Global::OptionIndex, Global::OptionErrors] {
        memory.write(state.global(variable).cast(), 1u32)?;
    }
    // The bytes at which string functions stop.
    memory.write_bytes(state.global(Global::StackGuard), b"\0\r\n\xff")?;
    runes::initialize(state, memory)
}
