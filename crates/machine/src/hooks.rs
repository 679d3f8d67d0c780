//! What Unicorn calls while the guest runs. These are bare C functions because
//! the block hook runs every few instructions.

use std::any::Any;
use std::ffi::c_void;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};

use unicorn_engine::{HookType, MemType, Prot, TlbEntry, uc_engine, uc_error, uc_hook_add};

use crate::time_base::TimeBaseRead;
use crate::{Access, Address, BadAccess, Cpu, Gate, Host, Memory, Meter, PAGE_SIZE, Region};

/// Unicorn's TLB grows only when it is flushed, so a flush follows this many
/// fills, and then twice as many each time.
pub(crate) const FIRST_TLB_FLUSH: u64 = 1024;

/// How many blocks a meter may lag by.
pub(crate) const LOG_LEN: usize = 512;

/// How many instructions may pass before an interrupt is noticed.
const CHECKPOINT_DISTANCE: u64 = 1 << 20;

/// The pages in 4 GB.
pub(crate) const PAGES: usize = 1 << 20;

/// What is known of a page's code. A plain number, so that a table of them starts as untouched zeros.
pub(crate) type Page = u8;
pub(crate) const UNSEEN: Page = 0;
const ORDINARY: Page = 1;
/// Its blocks go through `Core::enter_special_block`.
const SPECIAL: Page = 2;
/// Ordinary, except that the host hears of its blocks.
const ANNOUNCED: Page = 3;

/// Why a hook stopped the engine.
pub(crate) enum Event {
    /// The block at this address cannot run whole. So many of its
    /// instructions are to run singly: none, if the limit has been reached.
    Split(Address, u32),
    /// The instruction at this address reads the time base.
    TimeBase(Address, TimeBaseRead),
    /// The host asked to stop.
    Host,
    /// The host panicked, which cannot unwind through Unicorn.
    Panic(Box<dyn Any + Send>),
    /// The processor raised the exception with this number.
    Exception(u32),
    /// An access to the page at this address was refused.
    Refused(BadAccess),
}

/// The state that the machine shares with its hooks.
pub(crate) struct Core {
    /// Instructions so far. A block is counted whole as it begins.
    pub executed: u64,
    /// No block begins that would take `executed` past this.
    pub limit: u64,
    /// The same for an ordinary block. It comes before the limit so that `interrupt` is read.
    pub checkpoint: u64,
    /// Once this is set, the machine stops as at its limit.
    pub interrupt: Option<&'static AtomicBool>,
    /// The end of the last block that was counted.
    pub block_end: Address,
    pub pages: Box<[Page; PAGES]>,
    pub meter: Option<Box<dyn Meter>>,
    /// The first `logged` are blocks that the meter has yet to hear of.
    pub log: [Region; LOG_LEN],
    pub logged: usize,
    /// Whether the host hears of each block.
    pub announcing: bool,
    pub gates: u32,
    /// The pages that code has run from.
    pub fetched: std::collections::HashSet<Address>,
    pub tlb_fills: u64,
    pub next_tlb_flush: u64,
    pub event: Option<Event>,
    /// Set only while `Machine::run` holds the borrow that it came from.
    pub host: Option<NonNull<dyn Host>>,
    // Before `memory`, so that the engine is dropped before the RAM that it maps.
    pub cpu: Cpu,
    pub memory: Memory,
}

impl Core {
    #[cold]
    fn stop(&mut self, event: Event) {
        self.event = Some(event);
        self.cpu.engine.emu_stop().expect("stopping cannot fail");
    }

    #[inline]
    fn is_ordinary(&self, block: Region) -> bool {
        let executed = self.executed.wrapping_add(u64::from(block.len / 4));
        executed <= self.checkpoint && self.pages[(block.start.0 / PAGE_SIZE) as usize] == ORDINARY
    }

    #[inline]
    fn count(&mut self, block: Region) {
        self.executed = self.executed.wrapping_add(u64::from(block.len / 4));
        self.block_end = Address(block.start.0.wrapping_add(block.len));
    }

    #[inline]
    fn empty_log(&mut self) {
        if self.logged > 0
            && let Some(meter) = &mut self.meter
        {
            meter.enter_all(
                &self.log[..std::mem::take(&mut self.logged)],
                &self.cpu,
                &self.memory,
            );
        }
    }

    /// Counts `block` and shows it to the meter, unless that declines it.
    #[inline]
    pub fn begin(&mut self, block: Region) {
        self.empty_log();
        if let Some(meter) = &mut self.meter
            && let Err(steps) = meter.enter(block, &self.cpu, &self.memory)
        {
            return self.stop(Event::Split(block.start, steps.get()));
        }
        self.count(block);
    }

    /// Brings the clock up to the instruction at `next`, and reads it.
    #[inline]
    pub fn pause(&mut self, next: Address, unfinished: u32) -> u64 {
        self.empty_log();
        let Some(meter) = &mut self.meter else {
            return self.executed;
        };
        meter.pause(next, unfinished);
        meter.cycles()
    }

    /// Counts a call that the host has served, and its `blr`.
    #[inline]
    pub fn leave_gate(&mut self, start: Address) {
        if let Some(meter) = &mut self.meter {
            meter.served(start, self.memory.written);
        }
        self.begin(Region { start, len: 4 });
    }

    pub fn set_limit(&mut self, limit: u64) {
        self.limit = limit;
        self.checkpoint = limit.min(self.executed.saturating_add(CHECKPOINT_DISTANCE));
    }

    pub fn is_interrupted(&self) -> bool {
        (self.interrupt).is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    fn enter_special_block(&mut self, block: Region) {
        // The machine's own code, which runs with no host, is never cut short.
        if self.is_interrupted() && self.host.is_some() {
            return self.stop(Event::Split(block.start, 0));
        }
        self.set_limit(self.limit);
        let (pc, mut allowed) = (block.start, self.limit.saturating_sub(self.executed));
        if let Some(mut host) = self.host.filter(|_| self.announcing && allowed > 0) {
            // SAFETY: see `Core::host`; nothing else uses that borrow meanwhile.
            let host = unsafe { host.as_mut() };
            let call = || host.before_block(block, &self.cpu, &self.memory, self.executed);
            match catch_unwind(AssertUnwindSafe(call)) {
                Ok(most) => allowed = most.map_or(allowed, |most| allowed.min(most.into())),
                Err(panic) => return self.stop(Event::Panic(panic)),
            }
        }
        if allowed < u64::from(block.len / 4) {
            return self.stop(Event::Split(pc, allowed as u32));
        }
        if self.pages[(pc.0 / PAGE_SIZE) as usize] == ANNOUNCED {
            return self.begin(block);
        }
        if let Some(gate) = Gate::at(pc).filter(|gate| gate.0 < self.gates) {
            return self.call_host(gate);
        }
        match TimeBaseRead::find(block, &self.memory) {
            Some((0, read)) => self.stop(Event::TimeBase(pc, read)),
            Some((before, _)) => self.stop(Event::Split(pc, before)),
            None => self.begin(block),
        }
    }

    fn call_host(&mut self, gate: Gate) {
        // SAFETY: see `Core::host`; nothing else uses that borrow meanwhile.
        let host = unsafe { self.host.expect("gates run only in `run`").as_mut() };
        self.cpu.pc = gate.address();
        self.cpu.cycles = self.pause(gate.address(), 0);
        self.memory.written = 0;
        let call = || host.call(gate, &mut self.cpu, &mut self.memory, self.executed);
        match catch_unwind(AssertUnwindSafe(call)) {
            // A call that was waiting has failed, and the guest is not to act on that.
            Ok(ControlFlow::Continue(())) if self.is_interrupted() => {
                self.stop(Event::Split(gate.address(), 0));
            }
            Ok(ControlFlow::Continue(())) => self.leave_gate(gate.address()),
            Ok(ControlFlow::Break(())) => self.stop(Event::Host),
            Err(panic) => self.stop(Event::Panic(panic)),
        }
    }
}

/// Adds the hooks to the engine of `core`.
///
/// # Safety
/// `core` must outlive its engine, and must not be borrowed while that runs.
pub(crate) unsafe fn install(core: NonNull<Core>) -> Result<(), uc_error> {
    // SAFETY: the engine is not running.
    let on_block = match unsafe { &core.as_ref().meter } {
        Some(meter) if meter.can_lag() => on_logged_block,
        Some(_) => on_metered_block,
        None => on_block,
    };
    // One hook of each kind: Unicorn calls a lone block hook straight from translated code.
    let hooks = [
        (HookType::BLOCK, on_block as *mut c_void),
        (HookType::INTR, on_exception as *mut c_void),
        (HookType::TLB_FILL, on_tlb_fill as *mut c_void),
    ];
    for (kind, callback) in hooks {
        let mut handle = 0;
        // SAFETY: each callback has the signature of its kind, and the caller
        // vouches for `core`. A range from 1 to 0 means every address.
        let status = unsafe {
            let engine = core.as_ref().cpu.engine.get_handle();
            let data = core.as_ptr().cast();
            uc_hook_add(engine, &mut handle, kind.0 as i32, callback, data, 1, 0)
        };
        Result::from(status)?;
    }
    Ok(())
}

extern "C" fn on_block(_: *mut uc_engine, pc: u64, len: u32, core: &mut Core) {
    let start = Address(pc as u32);
    let block = Region { start, len };
    if !core.is_ordinary(block) {
        return on_special_block(core, start.0, len);
    }
    core.count(block);
}

extern "C" fn on_metered_block(_: *mut uc_engine, pc: u64, len: u32, core: &mut Core) {
    let start = Address(pc as u32);
    let block = Region { start, len };
    if !core.is_ordinary(block) {
        return on_special_block(core, start.0, len);
    }
    core.begin(block);
}

extern "C" fn on_logged_block(_: *mut uc_engine, pc: u64, len: u32, core: &mut Core) {
    let (start, logged) = (Address(pc as u32), core.logged);
    let block = Region { start, len };
    if logged >= LOG_LEN || !core.is_ordinary(block) {
        return on_special_block(core, start.0, len);
    }
    core.count(block);
    (core.log[logged], core.logged) = (block, logged + 1);
}

/// Cannot unwind, which lets `on_block` do without a stack frame.
#[inline(never)]
extern "C" fn on_special_block(core: &mut Core, pc: u32, len: u32) {
    let start = Address(pc);
    core.enter_special_block(Region { start, len });
}

extern "C" fn on_exception(_: *mut uc_engine, number: u32, core: &mut Core) {
    core.stop(Event::Exception(number));
}

/// Maps each page to itself with its own protection. Withholding execution
/// from data is what keeps stores on Unicorn's fast path.
extern "C" fn on_tlb_fill(
    _: *mut uc_engine,
    page: u64,
    kind: MemType,
    entry: *mut TlbEntry,
    core: &mut Core,
) -> bool {
    let address = Address(page as u32);
    let access = match kind {
        MemType::WRITE => Access::Write,
        MemType::FETCH => Access::Execute,
        _ => Access::Read,
    };
    if !core.memory.allows(address, access) {
        core.event = Some(Event::Refused(BadAccess { access, address }));
        return false;
    }
    let known = &mut core.pages[(address.0 / PAGE_SIZE) as usize];
    if *known == UNSEEN && access == Access::Execute {
        let (start, len) = (address, PAGE_SIZE);
        let special = Gate::at(start).is_some()
            || TimeBaseRead::may_be_in(Region { start, len }, &core.memory);
        let plain = if core.announcing { ANNOUNCED } else { ORDINARY };
        *known = if special { SPECIAL } else { plain };
    }
    core.tlb_fills += 1;
    if core.tlb_fills >= core.next_tlb_flush && access != Access::Execute {
        core.next_tlb_flush *= 2;
        let flushed = core.cpu.engine.ctl_flush_tlb();
        flushed.expect("flushing cannot fail");
    }
    let mut perms = Prot(core.memory.permission_bits(address).into());
    if access != Access::Execute && !core.fetched.contains(&address) {
        perms = Prot(perms.0 & !Prot::EXEC.0);
    } else {
        core.fetched.insert(address);
    }
    // SAFETY: Unicorn passes an uninitialised entry for the hook to fill.
    unsafe { entry.write(TlbEntry { paddr: page, perms }) };
    true
}
