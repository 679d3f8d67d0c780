//! The 750's registers, as a debugger sees them.

use std::fmt::Write;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::LazyLock;

use swift9_machine::{Address, Registers};

/// User mode, with floating point. The guest cannot change it.
const MSR: u32 = 0x6000;
/// r0 to r31, then PC, MSR, CR, LR, CTR and XER.
const WORDS: usize = 38;
const SIZE: usize = WORDS * 4 + 32 * 8 + 4;

pub enum PowerPc {}

impl gdbstub::arch::Arch for PowerPc {
    type Usize = u32;
    type Registers = Packet;
    type BreakpointKind = usize;
    type RegId = Register;

    fn target_description_xml() -> Option<&'static str> {
        static XML: LazyLock<String> = LazyLock::new(description);
        Some(&XML)
    }
}

/// In the order of [`Packet`]. All but names, sizes, types and groups is for LLDB.
fn description() -> String {
    let register = |name: &str, bits: u32, kind: &str, more: &str| {
        format!("<reg name=\"{name}\" bitsize=\"{bits}\" type=\"{kind}\" {more}/>")
    };
    let mut core = String::new();
    for number in 0..32 {
        let mut more = format!("group=\"general\" dwarf_regnum=\"{number}\"");
        match number {
            1 => more += " generic=\"sp\"",
            3..=10 => _ = write!(more, " generic=\"arg{}\"", number - 2),
            _ => {}
        }
        core += &register(&format!("r{number}"), 32, "uint32", &more);
    }
    for (name, kind, more) in [
        ("pc", "code_ptr", "generic=\"pc\""),
        ("msr", "uint32", ""),
        ("cr", "uint32", "generic=\"flags\""),
        ("lr", "code_ptr", "generic=\"ra\" dwarf_regnum=\"108\""),
        ("ctr", "uint32", ""),
        ("xer", "uint32", ""),
    ] {
        core += &register(name, 32, kind, &format!("group=\"general\" {more}"));
    }
    let float = |number| {
        register(
            &format!("f{number}"),
            64,
            "ieee_double",
            "group=\"float\" encoding=\"ieee754\" format=\"float\"",
        )
    };
    let fpu = (0..32).map(float).collect::<String>()
        + &register("fpscr", 32, "uint32", "group=\"float\"");
    format!(
        "<?xml version=\"1.0\"?><target version=\"1.0\">\
         <architecture>powerpc:common</architecture><osabi>none</osabi>\
         <feature name=\"org.gnu.gdb.power.core\">{core}</feature>\
         <feature name=\"org.gnu.gdb.power.fpu\">{fpu}</feature></target>"
    )
}

/// One register, as its bytes in a [`Packet`].
#[derive(Debug)]
pub struct Register(pub Range<usize>);

impl gdbstub::arch::RegId for Register {
    fn from_raw_id(number: usize) -> Option<(Self, Option<NonZeroUsize>)> {
        let (start, size) = match number.checked_sub(WORDS) {
            None => (number * 4, 4),
            Some(float @ 0..32) => (WORDS * 4 + float * 8, 8),
            Some(32) => (SIZE - 4, 4),
            Some(_) => return None,
        };
        Some((Self(start..start + size), NonZeroUsize::new(size)))
    }
}

/// All of the registers, in one packet.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Packet(pub Registers);

impl Packet {
    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        gdbstub::arch::Registers::gdb_serialize(self, |byte| bytes.extend(byte));
        bytes
    }
}

impl gdbstub::arch::Registers for Packet {
    type ProgramCounter = u32;

    fn pc(&self) -> u32 {
        self.0.pc.0
    }

    fn gdb_serialize(&self, write: impl FnMut(Option<u8>)) {
        let all = &self.0;
        let special = [all.pc.0, MSR, all.cr, all.lr.0, all.ctr, all.xer];
        let words = all
            .gpr
            .into_iter()
            .chain(special)
            .flat_map(u32::to_be_bytes);
        let floats = all.fpr.into_iter().flat_map(u64::to_be_bytes);
        words
            .chain(floats)
            .chain(all.fpscr.to_be_bytes())
            .map(Some)
            .for_each(write);
    }

    fn gdb_deserialize(&mut self, bytes: &[u8]) -> Result<(), ()> {
        let bytes: &[u8; SIZE] = bytes.try_into().map_err(drop)?;
        let word = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        let floats = bytes[WORDS * 4..].as_chunks().0;
        self.0 = Registers {
            gpr: std::array::from_fn(word),
            fpr: std::array::from_fn(|index| u64::from_be_bytes(floats[index])),
            pc: Address(word(32)),
            cr: word(34),
            lr: Address(word(35)),
            ctr: word(36),
            xer: word(37),
            fpscr: word(SIZE / 4 - 1),
        };
        Ok(())
    }
}
