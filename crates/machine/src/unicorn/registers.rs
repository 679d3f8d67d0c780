//! The registers that Unicorn has: the general and floating-point ones, CR, LR, CTR and the carry.
//!
//! The core's state has the program counter, the FPSCR, the reservation and the rest of XER, since
//! Unicorn executes no instruction that changes the last three.

use swift9_isa::RegisterSet;
use unicorn_engine::{RegisterPPC, Unicorn};

use crate::state::State;

#[derive(Clone)]
pub struct Handle(pub Unicorn<'static, ()>);

impl Handle {
    pub fn get(&self, register: impl Into<i32>) -> u64 {
        let value = self.0.reg_read(register);
        value.expect("the 750 has this register")
    }

    pub fn set(&mut self, register: impl Into<i32>, value: impl Into<u64>) {
        let result = self.0.reg_write(register, value.into());
        result.expect("the 750 has this register");
    }

    pub fn gpr(&self, number: usize) -> u32 {
        self.get(numbered(RegisterPPC::R0, number)) as u32
    }

    pub fn set_gpr(&mut self, number: usize, value: u32) {
        self.set(numbered(RegisterPPC::R0, number), value);
    }

    pub fn fpr(&self, number: usize) -> u64 {
        self.get(numbered(RegisterPPC::FPR0, number))
    }

    pub fn set_fpr(&mut self, number: usize, bits: u64) {
        self.set(numbered(RegisterPPC::FPR0, number), bits);
    }

    pub fn lr(&self) -> u32 {
        self.get(RegisterPPC::LR) as u32
    }

    pub fn ctr(&self) -> u32 {
        self.get(RegisterPPC::CTR) as u32
    }

    /// Copies `registers` to `state`, but for the carry, which Unicorn's interface leaves out.
    pub fn pull(&self, registers: RegisterSet, state: &mut State) {
        for place in places(registers) {
            match place {
                Place::Gpr(number) => state.gpr[number] = self.gpr(number),
                Place::Fpr(number) => state.fpr[number] = self.fpr(number),
                Place::Field(field) => {
                    state.set_field(field, self.get(numbered(RegisterPPC::CR0, field)) as u32);
                }
                Place::Lr => state.lr = self.lr(),
                Place::Ctr => state.ctr = self.ctr(),
            }
        }
    }

    /// Copies them back.
    pub fn push(&mut self, registers: RegisterSet, state: &State) {
        for place in places(registers) {
            match place {
                Place::Gpr(number) => self.set_gpr(number, state.gpr[number]),
                Place::Fpr(number) => self.set_fpr(number, state.fpr[number]),
                Place::Field(field) => {
                    self.set(numbered(RegisterPPC::CR0, field), state.field(field))
                }
                Place::Lr => self.set(RegisterPPC::LR, state.lr),
                Place::Ctr => self.set(RegisterPPC::CTR, state.ctr),
            }
        }
    }
}

enum Place {
    Gpr(usize),
    Fpr(usize),
    Field(usize),
    Lr,
    Ctr,
}

fn places(registers: RegisterSet) -> impl Iterator<Item = Place> {
    use RegisterSet as Set;
    let numbered = registers.within(Set::GPRS | Set::FPRS | Set::CR).numbers();
    let numbered = numbered.map(|number| match number {
        ..Set::FIRST_FPR => Place::Gpr(number),
        Set::FIRST_FPR..Set::FIRST_CR_FIELD => Place::Fpr(number - Set::FIRST_FPR),
        _ => Place::Field(number - Set::FIRST_CR_FIELD),
    });
    (numbered.chain(registers.meets(Set::LR).then_some(Place::Lr)))
        .chain(registers.meets(Set::CTR).then_some(Place::Ctr))
}

fn numbered(first: RegisterPPC, number: usize) -> i32 {
    assert!(number < 32);
    first as i32 + number as i32
}
