//! The table of instructions. `docs/timing.md` gives the sources of its cycles.

use self::Format::*;
use crate::Word;
use crate::operands::{self, *};

/// Where an instruction executes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Either integer unit.
    Integer,
    /// The integer unit that multiplies and divides.
    FirstInteger,
    /// The load-store unit.
    LoadStore,
    /// The floating-point unit.
    Float,
    /// The system register unit.
    System,
    /// The branch unit.
    Branch,
}

/// How an instruction is kept apart from others. Each kind includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Serial {
    /// It is not.
    No,
    /// It executes once all before it have completed.
    Execution,
    /// Nothing after it is dispatched until it completes.
    Completion,
    /// What follows it is fetched again.
    Refetch,
}

/// What an instruction takes of the pipeline. A multiply, and a transfer of many registers, take
/// longer by their operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycles {
    /// Where it executes.
    pub unit: Unit,
    /// Cycles from the start of execution to the result.
    pub latency: u8,
    /// Cycles until the unit can start another.
    pub interval: u8,
    /// What it waits for, and holds up.
    pub serial: Serial,
}

/// What an instruction does with a data address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Reads from it.
    Load,
    /// Writes to it.
    Store,
    /// Asks for its line, and does not wait for it.
    Touch,
    /// Clears its line without reading it.
    Zero,
}

/// How bytes in memory stand for a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The low bytes of a general register.
    Unsigned,
    /// The same, with the sign extended.
    Signed,
    /// The same, little-endian.
    Reversed,
    /// A floating-point register in single precision.
    Single,
    /// All of a floating-point register.
    Double,
    /// Its low word.
    LowWord,
    /// General registers from rD on.
    Many,
    /// No register.
    Line,
}

/// An instruction's use of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// What it does.
    pub direction: Direction,
    /// The number of bytes. It is 1 for a line, and 0 where XER has the count.
    pub size: u8,
    /// What they are.
    pub format: Format,
}

pub(crate) struct Row {
    mnemonic: &'static str,
    primary: u32,
    extended: u32,
    pub operands: Operands,
    cycles: Cycles,
    pub transfer: Option<Transfer>,
    pub reserved: u32,
}

const UNARY: Operands = SETS_D | A | OE | RC;
const BINARY: Operands = UNARY | B;
const CARRIES: Operands = READS_CA | SETS_CA;
const LOGIC: Operands = SETS_A | S | RC;
const THREE_FIELDS: Operands = D_FIELD | A_FIELD | B_FIELD;
const DISPLACED: Operands = D_FIELD | A0 | IMM;
const INDEXED: Operands = D_FIELD | A0 | B;
const FLOAT: Operands = SETS_FD | FRC;

const fn on(unit: Unit, latency: u8, interval: u8, serial: Serial) -> Cycles {
    Cycles {
        unit,
        latency,
        interval,
        serial,
    }
}

const INTEGER: Cycles = on(Unit::Integer, 1, 1, Serial::No);
/// The carry is not renamed, so what reads it is serialised.
const WITH_CARRY: Cycles = on(Unit::Integer, 1, 1, Serial::Execution);
const TRAP: Cycles = on(Unit::Integer, 2, 2, Serial::No);
const MULTIPLY: Cycles = on(Unit::FirstInteger, 1, 1, Serial::No);
const DIVIDE: Cycles = on(Unit::FirstInteger, 19, 19, Serial::No);
const BRANCH: Cycles = on(Unit::Branch, 1, 1, Serial::No);
const TRANSFER: Cycles = on(Unit::LoadStore, 2, 1, Serial::No);
const LOAD_MANY: Cycles = on(Unit::LoadStore, 2, 2, Serial::Completion);
const STORE_MANY: Cycles = ordered(2, 2);
const REFETCH: Cycles = on(Unit::System, 2, 2, Serial::Refetch);
const READ_FPSCR: Cycles = on(Unit::Float, 3, 1, Serial::Execution);

const fn system(latency: u8) -> Cycles {
    on(Unit::System, latency, latency, Serial::Execution)
}

const fn ordered(latency: u8, interval: u8) -> Cycles {
    on(Unit::LoadStore, latency, interval, Serial::Execution)
}

const fn float(latency: u8, interval: u8) -> Cycles {
    on(Unit::Float, latency, interval, Serial::No)
}

const fn transfer(direction: Direction, size: u8, format: Format) -> Option<Transfer> {
    Some(Transfer {
        direction,
        size,
        format,
    })
}

const fn load(size: u8, format: Format) -> Option<Transfer> {
    transfer(Direction::Load, size, format)
}

const fn store(size: u8, format: Format) -> Option<Transfer> {
    transfer(Direction::Store, size, format)
}

const fn line(direction: Direction) -> Option<Transfer> {
    transfer(direction, 1, Line)
}

macro_rules! table {
    (@transfer) => { None };
    (@transfer $transfer:expr) => { $transfer };
    ($($name:ident $mnemonic:literal $primary:literal $extended:literal, $operands:expr, $cycles:expr $(, $transfer:expr)?;)*) => {
        /// An operation that a program on a 750 may use. Each includes its forms that record,
        /// note overflow or link.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Opcode {
            $(#[doc = concat!("`", $mnemonic, "`")] $name,)*
        }

        impl Opcode {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }

        static ROWS: [Row; Opcode::ALL.len()] = [$(Row {
            mnemonic: $mnemonic,
            primary: $primary,
            extended: $extended,
            operands: $operands,
            cycles: $cycles,
            transfer: table!(@transfer $($transfer)?),
            reserved: !(operands::bits($operands) | opcode_bits($primary, $operands)),
        }),*];
    };
}

// The name, the primary and extended opcodes, the operands, the cycles and any use of memory.
table! {
    // Integer arithmetic
    Addi "addi" 14 0, SETS_D | A0 | IMM, INTEGER;
    Addis "addis" 15 0, SETS_D | A0 | IMM, INTEGER;
    Addic "addic" 12 0, SETS_D | A | IMM | SETS_CA, INTEGER;
    AddicRc "addic." 13 0, SETS_D | A | IMM | SETS_CA | SETS_CR0, INTEGER;
    Subfic "subfic" 8 0, SETS_D | A | IMM | SETS_CA, INTEGER;
    Add "add" 31 266, BINARY, INTEGER;
    Subf "subf" 31 40, BINARY, INTEGER;
    Neg "neg" 31 104, UNARY, INTEGER;
    Addc "addc" 31 10, BINARY | SETS_CA, INTEGER;
    Subfc "subfc" 31 8, BINARY | SETS_CA, INTEGER;
    Adde "adde" 31 138, BINARY | CARRIES, WITH_CARRY;
    Subfe "subfe" 31 136, BINARY | CARRIES, WITH_CARRY;
    Addze "addze" 31 202, UNARY | CARRIES, WITH_CARRY;
    Addme "addme" 31 234, UNARY | CARRIES, WITH_CARRY;
    Subfze "subfze" 31 200, UNARY | CARRIES, WITH_CARRY;
    Subfme "subfme" 31 232, UNARY | CARRIES, WITH_CARRY;
    Mulli "mulli" 7 0, SETS_D | A | IMM, MULTIPLY;
    Mullw "mullw" 31 235, BINARY, MULTIPLY;
    Mulhw "mulhw" 31 75, SETS_D | A | B | RC, MULTIPLY;
    Mulhwu "mulhwu" 31 11, SETS_D | A | B | RC, MULTIPLY;
    Divw "divw" 31 491, BINARY, DIVIDE;
    Divwu "divwu" 31 459, BINARY, DIVIDE;

    // Comparisons and traps
    Cmpi "cmpi" 11 0, SETS_CRF | A | IMM, INTEGER;
    Cmpli "cmpli" 10 0, SETS_CRF | A | IMM, INTEGER;
    Cmp "cmp" 31 0, SETS_CRF | A | B, INTEGER;
    Cmpl "cmpl" 31 32, SETS_CRF | A | B, INTEGER;
    Twi "twi" 3 0, D_FIELD | A | IMM, TRAP;
    Tw "tw" 31 4, D_FIELD | A | B, TRAP;

    // Logic, shifts and rotations
    Ori "ori" 24 0, SETS_A | S | IMM, INTEGER;
    Oris "oris" 25 0, SETS_A | S | IMM, INTEGER;
    Xori "xori" 26 0, SETS_A | S | IMM, INTEGER;
    Xoris "xoris" 27 0, SETS_A | S | IMM, INTEGER;
    AndiRc "andi." 28 0, SETS_A | S | IMM | SETS_CR0, INTEGER;
    AndisRc "andis." 29 0, SETS_A | S | IMM | SETS_CR0, INTEGER;
    And "and" 31 28, LOGIC | B, INTEGER;
    Andc "andc" 31 60, LOGIC | B, INTEGER;
    Or "or" 31 444, LOGIC | B, INTEGER;
    Orc "orc" 31 412, LOGIC | B, INTEGER;
    Xor "xor" 31 316, LOGIC | B, INTEGER;
    Nand "nand" 31 476, LOGIC | B, INTEGER;
    Nor "nor" 31 124, LOGIC | B, INTEGER;
    Eqv "eqv" 31 284, LOGIC | B, INTEGER;
    Slw "slw" 31 24, LOGIC | B, INTEGER;
    Srw "srw" 31 536, LOGIC | B, INTEGER;
    Sraw "sraw" 31 792, LOGIC | B | SETS_CA, INTEGER;
    Srawi "srawi" 31 824, LOGIC | B_FIELD | SETS_CA, INTEGER;
    Cntlzw "cntlzw" 31 26, LOGIC, INTEGER;
    Extsb "extsb" 31 954, LOGIC, INTEGER;
    Extsh "extsh" 31 922, LOGIC, INTEGER;
    Rlwinm "rlwinm" 21 0, LOGIC | IMM, INTEGER;
    Rlwimi "rlwimi" 20 0, LOGIC | A | IMM, INTEGER;
    Rlwnm "rlwnm" 23 0, LOGIC | B | IMM, INTEGER;

    // Branches
    B "b" 18 0, D_FIELD | A_FIELD | IMM, BRANCH;
    Bc "bc" 16 0, D_FIELD | A_FIELD | IMM, BRANCH;
    Bclr "bclr" 19 16, D_FIELD | A_FIELD | LAST_BIT, BRANCH;
    Bcctr "bcctr" 19 528, D_FIELD | A_FIELD | LAST_BIT, BRANCH;

    // The condition register and the special registers
    Crand "crand" 19 257, THREE_FIELDS, system(1);
    Crandc "crandc" 19 129, THREE_FIELDS, system(1);
    Cror "cror" 19 449, THREE_FIELDS, system(1);
    Crorc "crorc" 19 417, THREE_FIELDS, system(1);
    Crxor "crxor" 19 193, THREE_FIELDS, system(1);
    Crnand "crnand" 19 225, THREE_FIELDS, system(1);
    Crnor "crnor" 19 33, THREE_FIELDS, system(1);
    Creqv "creqv" 19 289, THREE_FIELDS, system(1);
    Mcrf "mcrf" 19 0, SETS_CRF | A_FIELD, system(1);
    Mcrxr "mcrxr" 31 512, SETS_CRF, system(1);
    Mfcr "mfcr" 31 19, SETS_D, system(1);
    Mtcrf "mtcrf" 31 144, S | CR_MASK, system(1);
    Mfspr "mfspr" 31 339, SETS_D | A_FIELD | B_FIELD, system(1);
    Mtspr "mtspr" 31 467, S | A_FIELD | B_FIELD, system(1);
    Mftb "mftb" 31 371, SETS_D | A_FIELD | B_FIELD, system(1);

    // Loads and stores
    Lwz "lwz" 32 0, DISPLACED, TRANSFER, load(4, Unsigned);
    Lwzu "lwzu" 33 0, DISPLACED | UPDATES, TRANSFER, load(4, Unsigned);
    Lwzx "lwzx" 31 23, INDEXED, TRANSFER, load(4, Unsigned);
    Lwzux "lwzux" 31 55, INDEXED | UPDATES, TRANSFER, load(4, Unsigned);
    Lbz "lbz" 34 0, DISPLACED, TRANSFER, load(1, Unsigned);
    Lbzu "lbzu" 35 0, DISPLACED | UPDATES, TRANSFER, load(1, Unsigned);
    Lbzx "lbzx" 31 87, INDEXED, TRANSFER, load(1, Unsigned);
    Lbzux "lbzux" 31 119, INDEXED | UPDATES, TRANSFER, load(1, Unsigned);
    Stw "stw" 36 0, DISPLACED, TRANSFER, store(4, Unsigned);
    Stwu "stwu" 37 0, DISPLACED | UPDATES, TRANSFER, store(4, Unsigned);
    Stwx "stwx" 31 151, INDEXED, TRANSFER, store(4, Unsigned);
    Stwux "stwux" 31 183, INDEXED | UPDATES, TRANSFER, store(4, Unsigned);
    Stb "stb" 38 0, DISPLACED, TRANSFER, store(1, Unsigned);
    Stbu "stbu" 39 0, DISPLACED | UPDATES, TRANSFER, store(1, Unsigned);
    Stbx "stbx" 31 215, INDEXED, TRANSFER, store(1, Unsigned);
    Stbux "stbux" 31 247, INDEXED | UPDATES, TRANSFER, store(1, Unsigned);
    Lhz "lhz" 40 0, DISPLACED, TRANSFER, load(2, Unsigned);
    Lhzu "lhzu" 41 0, DISPLACED | UPDATES, TRANSFER, load(2, Unsigned);
    Lhzx "lhzx" 31 279, INDEXED, TRANSFER, load(2, Unsigned);
    Lhzux "lhzux" 31 311, INDEXED | UPDATES, TRANSFER, load(2, Unsigned);
    Lha "lha" 42 0, DISPLACED, TRANSFER, load(2, Signed);
    Lhau "lhau" 43 0, DISPLACED | UPDATES, TRANSFER, load(2, Signed);
    Lhax "lhax" 31 343, INDEXED, TRANSFER, load(2, Signed);
    Lhaux "lhaux" 31 375, INDEXED | UPDATES, TRANSFER, load(2, Signed);
    Sth "sth" 44 0, DISPLACED, TRANSFER, store(2, Unsigned);
    Sthu "sthu" 45 0, DISPLACED | UPDATES, TRANSFER, store(2, Unsigned);
    Sthx "sthx" 31 407, INDEXED, TRANSFER, store(2, Unsigned);
    Sthux "sthux" 31 439, INDEXED | UPDATES, TRANSFER, store(2, Unsigned);
    Lfs "lfs" 48 0, DISPLACED, TRANSFER, load(4, Single);
    Lfsu "lfsu" 49 0, DISPLACED | UPDATES, TRANSFER, load(4, Single);
    Lfsx "lfsx" 31 535, INDEXED, TRANSFER, load(4, Single);
    Lfsux "lfsux" 31 567, INDEXED | UPDATES, TRANSFER, load(4, Single);
    Lfd "lfd" 50 0, DISPLACED, TRANSFER, load(8, Double);
    Lfdu "lfdu" 51 0, DISPLACED | UPDATES, TRANSFER, load(8, Double);
    Lfdx "lfdx" 31 599, INDEXED, TRANSFER, load(8, Double);
    Lfdux "lfdux" 31 631, INDEXED | UPDATES, TRANSFER, load(8, Double);
    Stfs "stfs" 52 0, DISPLACED, TRANSFER, store(4, Single);
    Stfsu "stfsu" 53 0, DISPLACED | UPDATES, TRANSFER, store(4, Single);
    Stfsx "stfsx" 31 663, INDEXED, TRANSFER, store(4, Single);
    Stfsux "stfsux" 31 695, INDEXED | UPDATES, TRANSFER, store(4, Single);
    Stfd "stfd" 54 0, DISPLACED, TRANSFER, store(8, Double);
    Stfdu "stfdu" 55 0, DISPLACED | UPDATES, TRANSFER, store(8, Double);
    Stfdx "stfdx" 31 727, INDEXED, TRANSFER, store(8, Double);
    Stfdux "stfdux" 31 759, INDEXED | UPDATES, TRANSFER, store(8, Double);
    Lwbrx "lwbrx" 31 534, INDEXED, TRANSFER, load(4, Reversed);
    Lhbrx "lhbrx" 31 790, INDEXED, TRANSFER, load(2, Reversed);
    Stwbrx "stwbrx" 31 662, INDEXED, TRANSFER, store(4, Reversed);
    Sthbrx "sthbrx" 31 918, INDEXED, TRANSFER, store(2, Reversed);
    Stfiwx "stfiwx" 31 983, INDEXED, TRANSFER, store(4, LowWord);
    Lwarx "lwarx" 31 20, INDEXED, ordered(3, 1), load(4, Unsigned);
    Stwcx "stwcx." 31 150, INDEXED | SETS_CR0 | LAST_BIT, ordered(8, 8), store(4, Unsigned);
    Lmw "lmw" 46 0, DISPLACED, LOAD_MANY, load(0, Many);
    Stmw "stmw" 47 0, DISPLACED, STORE_MANY, store(0, Many);
    Lswi "lswi" 31 597, D_FIELD | A0 | B_FIELD, LOAD_MANY, load(0, Many);
    Stswi "stswi" 31 725, D_FIELD | A0 | B_FIELD, STORE_MANY, store(0, Many);
    Lswx "lswx" 31 533, INDEXED, LOAD_MANY, load(0, Many);
    Stswx "stswx" 31 661, INDEXED, STORE_MANY, store(0, Many);

    // Caches and ordering
    Dcbt "dcbt" 31 278, A0 | B, TRANSFER, line(Direction::Touch);
    Dcbtst "dcbtst" 31 246, A0 | B, TRANSFER, line(Direction::Touch);
    Dcbz "dcbz" 31 1014, A0 | B, ordered(3, 6), line(Direction::Zero);
    Dcbst "dcbst" 31 54, A0 | B, ordered(3, 5);
    Dcbf "dcbf" 31 86, A0 | B, ordered(3, 5);
    Icbi "icbi" 31 982, A0 | B, ordered(3, 4);
    Sync "sync" 31 598, NONE, system(3);
    Eieio "eieio" 31 854, NONE, TRANSFER;
    Isync "isync" 19 150, NONE, REFETCH;

    // Floating point
    Fadd "fadd" 63 21, FLOAT | SHORT | FA | FB, float(3, 1);
    Fadds "fadds" 59 21, FLOAT | SHORT | FA | FB, float(3, 1);
    Fsub "fsub" 63 20, FLOAT | SHORT | FA | FB, float(3, 1);
    Fsubs "fsubs" 59 20, FLOAT | SHORT | FA | FB, float(3, 1);
    Fmul "fmul" 63 25, FLOAT | SHORT | FA | FC, float(4, 2);
    Fmuls "fmuls" 59 25, FLOAT | SHORT | FA | FC, float(3, 1);
    Fdiv "fdiv" 63 18, FLOAT | SHORT | FA | FB, float(31, 31);
    Fdivs "fdivs" 59 18, FLOAT | SHORT | FA | FB, float(17, 17);
    Fmadd "fmadd" 63 29, FLOAT | SHORT | FA | FB | FC, float(4, 2);
    Fmadds "fmadds" 59 29, FLOAT | SHORT | FA | FB | FC, float(3, 1);
    Fmsub "fmsub" 63 28, FLOAT | SHORT | FA | FB | FC, float(4, 2);
    Fmsubs "fmsubs" 59 28, FLOAT | SHORT | FA | FB | FC, float(3, 1);
    Fnmadd "fnmadd" 63 31, FLOAT | SHORT | FA | FB | FC, float(4, 2);
    Fnmadds "fnmadds" 59 31, FLOAT | SHORT | FA | FB | FC, float(3, 1);
    Fnmsub "fnmsub" 63 30, FLOAT | SHORT | FA | FB | FC, float(4, 2);
    Fnmsubs "fnmsubs" 59 30, FLOAT | SHORT | FA | FB | FC, float(3, 1);
    Fsel "fsel" 63 23, FLOAT | SHORT | FA | FB | FC, float(3, 1);
    Fres "fres" 59 24, FLOAT | SHORT | FB, float(10, 10);
    Frsqrte "frsqrte" 63 26, FLOAT | SHORT | FB, float(3, 1);
    Frsp "frsp" 63 12, FLOAT | FB, float(3, 1);
    Fctiw "fctiw" 63 14, FLOAT | FB, float(3, 1);
    Fctiwz "fctiwz" 63 15, FLOAT | FB, float(3, 1);
    Fmr "fmr" 63 72, FLOAT | FB, float(3, 1);
    Fneg "fneg" 63 40, FLOAT | FB, float(3, 1);
    Fabs "fabs" 63 264, FLOAT | FB, float(3, 1);
    Fnabs "fnabs" 63 136, FLOAT | FB, float(3, 1);
    Fcmpu "fcmpu" 63 0, SETS_CRF | FA | FB, float(3, 1);
    Fcmpo "fcmpo" 63 32, SETS_CRF | FA | FB, float(3, 1);
    Mffs "mffs" 63 583, FLOAT, READ_FPSCR;
    Mcrfs "mcrfs" 63 64, SETS_CRF | A_FIELD, READ_FPSCR;
    Mtfsb0 "mtfsb0" 63 70, D_FIELD | FRC, float(3, 3);
    Mtfsb1 "mtfsb1" 63 38, D_FIELD | FRC, float(3, 3);
    Mtfsfi "mtfsfi" 63 134, D_FIELD | B_FIELD | FRC, float(3, 3);
    Mtfsf "mtfsf" 63 711, D_FIELD | A_FIELD | FB | FRC, float(3, 3);
}

/// Which table of [`DECODED`] has the extended opcodes of `primary`; 0 if it has none.
const fn page(primary: usize) -> usize {
    match primary {
        19 => 1,
        31 => 2,
        59 => 3,
        63 => 4,
        _ => 0,
    }
}

/// The bits that name an operation.
const fn opcode_bits(primary: u32, operands: Operands) -> u32 {
    let extended = match (page(primary as usize), operands & SHORT, operands & OE) {
        (0, ..) => 0,
        (_, 0, 0) => 0x3ff,
        (_, 0, _) => 0x1ff,
        _ => 0x1f,
    };
    63 << 26 | extended << 1
}

/// The opcodes by their primary number, and then by their extended one for each [`page`].
static DECODED: [[Option<Opcode>; 1024]; 5] = {
    let (mut pages, mut index) = ([[None; 1024]; 5], 0);
    while index < ROWS.len() {
        let (row, opcode) = (&ROWS[index], Opcode::ALL[index]);
        let (page, named) = (
            page(row.primary as usize),
            opcode_bits(row.primary, row.operands),
        );
        let (mut at, step) = match page {
            0 => (row.primary, 1024),
            _ => (row.extended, (named >> 1 & 0x3ff) + 1),
        };
        while at < 1024 {
            assert!(
                pages[page][at as usize].is_none(),
                "two rows have one encoding"
            );
            pages[page][at as usize] = Some(opcode);
            at += step;
        }
        index += 1;
    }
    pages
};

impl Opcode {
    #[inline]
    pub(crate) fn of(word: Word) -> Option<Self> {
        match page(word.primary()) {
            0 => DECODED[0][word.primary()],
            page => DECODED[page][word.extended()],
        }
    }

    #[inline]
    pub(crate) const fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    /// Its name in assembly.
    pub const fn mnemonic(self) -> &'static str {
        self.row().mnemonic
    }

    /// Its word, with every operand 0.
    pub const fn word(self) -> u32 {
        let row = self.row();
        row.primary << 26 | row.extended << 1 | matches!(self, Self::Stwcx) as u32
    }

    /// The bits of its word that hold operands.
    pub const fn operand_bits(self) -> u32 {
        operands::bits(self.row().operands)
    }

    /// What it takes of the pipeline.
    #[inline]
    pub const fn cycles(self) -> Cycles {
        self.row().cycles
    }

    /// Whether it is floating-point arithmetic whose result has single precision.
    #[inline]
    pub const fn is_single(self) -> bool {
        self.row().primary == Self::Fadds.row().primary || matches!(self, Self::Frsp)
    }
}
