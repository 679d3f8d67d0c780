//! The memory that translated code lies in, and the table by which it finds a trace.
//!
//! A page is writable only while it is being written, and is not executable then.

use std::io;
use std::ops::Range;

use libc::{PROT_EXEC, PROT_READ, PROT_WRITE};

use super::emit::{self, Mode, Routines};
use super::signal::Catching;
use crate::Address;
use crate::core::Core;
use crate::mapping::Mapping;
use crate::state::State;

const SIZE: usize = 24 << 20;
/// More than the longest trace takes.
const RESERVE: usize = 256 << 10;
const HOST_PAGE: usize = 4096;
const TRACE_ALIGNMENT: usize = 16;
pub const TABLE_LEN: usize = 1 << 15;

/// A place in the code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offset(pub u32);

/// Names a translated instruction.
#[derive(Clone, Copy, Debug)]
pub struct SiteId(pub u32);

/// Why translated code returned.
pub enum Exit {
    /// It does not know the trace at this address, or may not run it.
    Jump(Address),
    /// The interpreter is to do this instruction.
    Bail(SiteId),
}

/// The trace that was last wanted among those whose addresses have the same low bits.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Slot {
    pc: Address,
    pub code: usize,
}

/// What translated code is given, and gives back.
#[repr(C)]
pub struct Frame {
    pub budget: u64,
    pub log: *mut u32,
    /// One of the three constants, and what goes with it.
    pub reason: u64,
    pub value: usize,
}

impl Frame {
    pub const JUMP: u64 = 0;
    pub const BAIL: u64 = 1;
    /// With the host's address of the access that faulted.
    pub const FAULT: u64 = 2;
}

pub struct Ran {
    /// What is left of it.
    pub budget: u64,
    pub log: *mut u32,
    /// An error is the place of an access that the host refused.
    pub exit: Result<Exit, Offset>,
}

pub struct Code {
    memory: Mapping,
    used: usize,
    table: Mapping,
    pub routines: Routines,
}

impl Code {
    pub fn new(mode: Mode) -> io::Result<Self> {
        let mut code = Self {
            memory: Mapping::anonymous(SIZE)?,
            used: 0,
            table: Mapping::anonymous(TABLE_LEN * size_of::<Slot>())?,
            routines: Routines::default(),
        };
        code.memory.protect_all(PROT_READ | PROT_EXEC)?;
        code.begin(mode)?;
        Ok(code)
    }

    /// Forgets every trace.
    pub fn reset(&mut self, mode: Mode) -> io::Result<()> {
        self.table = Mapping::anonymous(TABLE_LEN * size_of::<Slot>())?;
        self.used = 0;
        self.begin(mode)
    }

    fn begin(&mut self, mode: Mode) -> io::Result<()> {
        // A slot of zeros would pass for a trace at address 0. No branch leads to an odd one.
        self.publish(Address(1), Offset(0));
        let (bytes, routines) = emit::routines(mode, self);
        self.routines = routines;
        self.append(&bytes)
    }

    pub fn is_full(&self) -> bool {
        self.used + RESERVE > SIZE
    }

    /// Where the next trace will lie.
    pub fn next(&self) -> Offset {
        Offset(self.used as u32)
    }

    pub fn table(&self) -> *mut Slot {
        self.table.start().cast()
    }

    fn address(&self, offset: Offset) -> usize {
        self.memory.start().addr() + offset.0 as usize
    }

    pub fn catch_faults(&self) -> Catching {
        // The routine for faults comes first, and so stays where it is.
        let start = self.address(Offset(0));
        Catching::new(start..start + SIZE)
    }

    fn write(&mut self, range: Range<usize>, change: impl FnOnce(&mut Mapping)) -> io::Result<()> {
        let pages = range.start / HOST_PAGE * HOST_PAGE..range.end.next_multiple_of(HOST_PAGE);
        self.memory.protect(pages.clone(), PROT_READ | PROT_WRITE)?;
        change(&mut self.memory);
        self.memory.protect(pages, PROT_READ | PROT_EXEC)
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let range = self.used..self.used + bytes.len();
        self.used = range.end.next_multiple_of(TRACE_ALIGNMENT);
        self.write(range.clone(), |memory| {
            memory.get_mut(range).copy_from_slice(bytes)
        })
    }

    /// Has each jump, given by its end, lead to its trace.
    pub fn link(&mut self, jumps: &[(Offset, Offset)]) -> io::Result<()> {
        let ends = jumps.iter().map(|&(end, _)| end.0 as usize);
        let Some((first, last)) = ends.clone().min().zip(ends.max()) else {
            return Ok(());
        };
        self.write(first - 4..last, |memory| {
            for &(Offset(end), Offset(trace)) in jumps {
                let distance = trace.wrapping_sub(end).to_le_bytes();
                memory
                    .get_mut(end as usize - 4..end as usize)
                    .copy_from_slice(&distance);
            }
        })
    }

    /// Lets translated code find the trace for `pc`.
    #[inline]
    pub fn publish(&mut self, pc: Address, trace: Offset) {
        let slot = Slot {
            pc,
            code: self.address(trace),
        };
        // SAFETY: the table has so many slots, and translated code is not running.
        unsafe { self.table().add(pc.0 as usize / 4 % TABLE_LEN).write(slot) };
    }

    /// Runs the trace at `trace`.
    ///
    /// # Safety
    /// The core's memory must be guarded, faults must be [caught](Self::catch_faults), and the
    /// code must have been made for this core. If that has a meter, `log` must have room for two
    /// entries for each instruction of `budget`.
    #[inline]
    pub unsafe fn enter(&self, trace: Offset, core: &mut Core, budget: u64, log: *mut u32) -> Ran {
        type Enter = unsafe extern "sysv64" fn(*mut State, *mut u8, usize, *mut Frame);
        let mut frame = Frame {
            budget,
            log,
            reason: 0,
            value: 0,
        };
        // SAFETY: that routine has this signature, and the caller vouches for the rest.
        unsafe {
            let enter: Enter =
                std::mem::transmute(self.memory.start().add(self.routines.enter.0 as usize));
            enter(
                &mut core.cpu.state,
                core.memory.host_pointer(),
                self.address(trace),
                &mut frame,
            );
        }
        let exit = match frame.reason {
            Frame::JUMP => Ok(Exit::Jump(Address(frame.value as u32))),
            Frame::BAIL => Ok(Exit::Bail(SiteId(frame.value as u32))),
            _ => Err(Offset((frame.value - self.address(Offset(0))) as u32)),
        };
        Ran {
            budget: frame.budget,
            log: frame.log,
            exit,
        }
    }
}
