//! The code that Unicorn sees.
//!
//! It fetches from a copy of each page. There, an instruction that it would get wrong is a
//! placeholder: a branch to the next instruction, after which the interpreter carries out the real
//! one. Every instruction of a writable page is a placeholder, so no translation can go stale.

use rustc_hash::FxHashMap;
use swift9_isa::{Format, Instruction, Opcode, RegisterSet, Special, Unit, asm};

use crate::mapping::Mapping;
use crate::memory::{ADDRESS_SPACE, RESERVED};
use crate::{Access, Address, Memory, PAGE_SIZE, Region, Scalar};

/// Where the copies lie in Unicorn's physical memory, above the guest's.
pub const COPIES: Region = Region {
    start: Address(ADDRESS_SPACE),
    len: 32 << 20,
};

/// The page of the machine's own code, which the guest cannot reach.
pub const OWN_CODE: Address = Address(RESERVED.0 + (512 << 10));
/// Each of these copies XER to or from r3.
pub const READ_XER: Address = OWN_CODE;
pub const WRITE_XER: Address = Address(OWN_CODE.0 + 8);
const ROUTINES: [u32; 4] = [asm::mfxer(3), asm::b(0), asm::mtxer(3), asm::b(0)];

const PLACEHOLDER: u32 = asm::b(1);
const ILLEGAL: u32 = 0;

/// The copies that are always there.
const OF_WRITABLE: u32 = 0;
const OF_OWN_CODE: u32 = 1;

/// Whether Unicorn's result can differ from the 750's, or needs state that Unicorn does not keep.
fn needs_interpreter(instruction: Instruction) -> bool {
    use Opcode::*;
    let format = instruction.transfer().map(|it| it.format);
    instruction.has_reserved_bits()
        || match instruction.opcode {
            Lwarx | Stwcx | Divw | Divwu | Dcbz | Dcbst | Dcbf | Icbi | Mftb | Mcrxr => true,
            Mfspr => !matches!(
                instruction.word.special(),
                Some(Special::Xer | Special::Lr | Special::Ctr)
            ),
            Mtspr => instruction.writes().meets(RegisterSet::XER),
            Fmr | Fneg | Fabs | Fnabs => instruction.records_float(),
            opcode => {
                opcode.cycles().unit == Unit::Float
                    || matches!(format, Some(Format::Many | Format::Single))
                    || instruction.notes_overflow()
            }
        }
}

pub struct View {
    copies: Mapping,
    /// The number of each page's copy.
    pages: FxHashMap<Address, u32>,
}

impl View {
    pub fn new() -> std::io::Result<Self> {
        let mut view = Self {
            copies: Mapping::anonymous(COPIES.len as usize)?,
            pages: FxHashMap::default(),
        };
        view.fill(OF_WRITABLE, std::iter::repeat(PLACEHOLDER));
        view.fill(OF_OWN_CODE, ROUTINES.into_iter());
        Ok(view)
    }

    pub fn host_pointer(&self) -> *mut u8 {
        self.copies.start()
    }

    fn fill(&mut self, copy: u32, words: impl Iterator<Item = u32>) {
        let start = (copy * PAGE_SIZE) as usize;
        let bytes = self.copies.get_mut(start..start + PAGE_SIZE as usize);
        for (slot, word) in bytes.chunks_exact_mut(4).zip(words) {
            word.store(slot);
        }
    }

    /// The physical address of the copy of `page`. None if there is no room for it.
    pub fn of(&mut self, page: Address, memory: &Memory) -> Option<Address> {
        let copy = match self.pages.get(&page) {
            _ if page == OWN_CODE => OF_OWN_CODE,
            _ if memory.allows(page, Access::Write) => OF_WRITABLE,
            Some(&known) => known,
            None => {
                let next = OF_OWN_CODE + 1 + self.pages.len() as u32;
                (next < COPIES.len / PAGE_SIZE).then(|| self.pages.insert(page, next))?;
                self.refresh(page, memory);
                next
            }
        };
        Some(COPIES.start + copy * PAGE_SIZE)
    }

    /// Whether the word at a physical address is a placeholder, or the guest's own `b` like it.
    #[inline]
    pub fn looks_replaced(&self, physical: Address) -> bool {
        let at = (physical - COPIES.start) as usize;
        u32::load(self.copies.get(at..at + 4)) == PLACEHOLDER
    }

    /// Makes the copy of `page` anew, if it has one, and tells whether it has.
    pub fn refresh(&mut self, page: Address, memory: &Memory) -> bool {
        let Some(&copy) = self.pages.get(&page) else {
            return false;
        };
        let words = memory.words(Region {
            start: page,
            len: PAGE_SIZE,
        });
        let seen = |word| match Instruction::decode(word) {
            Some(instruction) if needs_interpreter(instruction) => PLACEHOLDER,
            Some(_) => word,
            None => ILLEGAL,
        };
        self.fill(copy, words.expect("code is readable").map(seen));
        true
    }

    /// Forgets every copy.
    pub fn clear(&mut self) {
        self.pages.clear();
    }
}
