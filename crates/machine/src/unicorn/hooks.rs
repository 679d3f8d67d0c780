//! What Unicorn calls while the guest runs. These are bare C functions because
//! the block hook runs every few instructions.

use std::any::Any;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use swift9_isa::Instruction;
use unicorn_engine::{HookType, MemType, Prot, TlbEntry, uc_engine, uc_error, uc_hook_add};

use super::registers::Handle;
use super::uses_xer;
use super::view::{OWN_CODE, View};
use crate::core::{Core, Served};
use crate::memory::RESERVED;
use crate::{Access, Address, Fault, Gate, Host, PAGE_SIZE, Region, interpret};

/// Unicorn's TLB grows only when it is flushed, so a flush follows this many
/// fills, and then twice as many each time.
const FIRST_TLB_FLUSH: u64 = 1024;

/// How many blocks a meter may lag by.
const LOG_LEN: usize = 512;

/// How many instructions may pass before an interrupt is noticed.
const CHECKPOINT_DISTANCE: u64 = 1 << 20;

/// The pages in 4 GB.
const PAGES: usize = 1 << 20;

/// Why a hook stopped Unicorn.
pub enum Event {
    /// The block at this address cannot run whole. So many of its
    /// instructions are to run singly: none, if the limit has been reached.
    Split(Address, u32),
    /// It has passed a placeholder whose instruction cannot be carried out while it runs.
    Passed,
    /// A gate has been left for it, so that it can be told of new code.
    Left,
    /// The host asked to stop.
    Host,
    /// The host panicked, which cannot unwind through Unicorn.
    Panic(Box<dyn Any + Send>),
    /// It raised the exception with this number.
    Exception(u32),
    /// An access was refused.
    Refused(Access),
    /// The instruction at the program counter has failed.
    Fault(Fault),
    /// There is no room for the copy of another page.
    ViewFull,
}

/// What the hooks have been lent.
#[derive(Clone, Copy)]
pub struct Loan {
    core: NonNull<Core>,
    /// None while no guest code runs.
    host: Option<NonNull<dyn Host>>,
}

impl Loan {
    /// It must be dropped before either borrow ends.
    pub fn new(core: &mut Core, host: Option<&mut dyn Host>) -> Self {
        // SAFETY: only the lifetime changes.
        let erase = |host| unsafe { std::mem::transmute::<&mut dyn Host, NonNull<dyn Host>>(host) };
        Self {
            core: core.into(),
            host: host.map(erase),
        }
    }
}

/// The state that the engine shares with its hooks.
pub struct Hooks {
    pub loan: Option<Loan>,
    /// No block begins that would take the count past this. A block is counted whole as it begins.
    pub limit: u64,
    /// The same for a plain block. It comes before the limit so that an interrupt is noticed.
    checkpoint: u64,
    /// The end of the last block that was counted.
    block_end: Address,
    /// For each page that has been fetched from, the physical address of its copy. Plain numbers,
    /// so that they start as untouched zeros.
    copies: Box<[u32; PAGES]>,
    /// The last instruction of that block, if Unicorn has a placeholder for it.
    pub placeholder: Option<Address>,
    /// A block of the machine's own that is to run once.
    pub own_block: Option<Address>,
    /// Whether the meter can hear of plain blocks late.
    lagging: bool,
    /// The blocks that it has yet to hear of.
    log: Vec<Region>,
    tlb_fills: u64,
    next_tlb_flush: u64,
    pub event: Option<Event>,
    unicorn: Handle,
    pub view: View,
}

impl Hooks {
    pub fn new(unicorn: Handle, view: View, core: &Core) -> Self {
        Self {
            loan: None,
            limit: 0,
            checkpoint: 0,
            block_end: Address::NULL,
            copies: vec![0; PAGES].try_into().expect("the lengths agree"),
            placeholder: None,
            own_block: None,
            lagging: core.meter.as_ref().is_some_and(|meter| meter.can_lag()),
            log: Vec::new(),
            tlb_fills: 0,
            next_tlb_flush: FIRST_TLB_FLUSH,
            event: None,
            unicorn,
            view,
        }
    }

    /// What was lent, for the length of one hook.
    #[inline]
    fn lent<'a>(&self) -> (&'a mut Core, Option<&'a mut dyn Host>) {
        let mut loan = self.loan.expect("Unicorn runs only with a loan");
        // SAFETY: the lender waits for Unicorn, and hooks do not nest.
        unsafe {
            (
                loan.core.as_mut(),
                loan.host.map(|mut it| it.as_mut() as &mut dyn Host),
            )
        }
    }

    #[cold]
    fn stop(&mut self, event: Event) {
        self.event = Some(event);
        self.unicorn.0.emu_stop().expect("stopping cannot fail");
    }

    pub fn set_limit(&mut self, limit: u64, core: &Core) {
        self.limit = limit;
        self.checkpoint = limit.min(core.executed.saturating_add(CHECKPOINT_DISTANCE));
    }

    /// Whether the last instruction of `block` is for the interpreter.
    #[inline]
    fn ends_in_placeholder(&self, block: Region) -> bool {
        let last = (block.end() - 4).0;
        let copy = Address(self.copies[(last / PAGE_SIZE) as usize]);
        self.view.looks_replaced(copy + last % PAGE_SIZE)
    }

    /// Whether `block` needs only to be counted and metered.
    #[inline]
    fn is_plain(&self, block: Region, core: &Core) -> bool {
        core.executed + u64::from(block.len / 4) <= self.checkpoint
            && block.start < RESERVED
            && core.attention.is_none()
            && !self.ends_in_placeholder(block)
    }

    fn empty_log(&mut self, core: &mut Core) {
        if let Some(meter) = core.meter.as_mut().filter(|_| !self.log.is_empty()) {
            meter.enter_all(&self.log, &core.cpu, &core.memory);
            self.log.clear();
        }
    }

    #[inline]
    fn count(&mut self, core: &mut Core, block: Region) {
        core.executed += u64::from(block.len / 4);
        self.block_end = block.end();
    }

    /// Counts `block` and shows it to the meter, and tells whether that took it.
    fn begin(&mut self, core: &mut Core, block: Region) -> bool {
        self.empty_log(core);
        if let Some(meter) = &mut core.meter
            && let Err(steps) = meter.enter(block, &core.cpu, &core.memory)
        {
            self.stop(Event::Split(block.start, steps.get()));
            return false;
        }
        self.count(core, block);
        true
    }

    /// Brings the meter up to the instruction at `next`.
    pub fn pause(&mut self, core: &mut Core, next: Address, unfinished: u32) {
        self.empty_log(core);
        if let Some(meter) = &mut core.meter {
            meter.pause(next, unfinished);
        }
    }

    /// Carries out the instruction at `pc`, in the last block that was counted, but for its use of
    /// the carry. If it fails, the count is taken back from there.
    pub fn interpret(
        &mut self,
        core: &mut Core,
        host: &mut dyn Host,
        pc: Address,
    ) -> Result<(), Fault> {
        let state = &mut core.cpu.state;
        state.pc = pc;
        let executed = interpret::fetch(pc, &core.memory).and_then(|instruction| {
            let written = instruction.writes() | instruction.updates();
            self.unicorn
                .pull(instruction.reads() | instruction.stores() | written, state);
            interpret::execute(instruction, state, &mut core.memory)
                .map(|()| (instruction, written))
        });
        let (instruction, written) = executed.inspect_err(|_| {
            let unfinished = (self.block_end - pc) / 4;
            core.executed -= u64::from(unfinished);
            self.pause(core, pc, unfinished);
        })?;
        assert_eq!(
            pc + 4,
            self.block_end,
            "Unicorn refused what the 750 does not"
        );
        if instruction.reads_time_base() {
            self.pause(core, pc + 4, 0);
            let time = host.time_base(core.cycles());
            interpret::finish_time_base(instruction, &mut core.cpu.state, time);
        }
        self.unicorn.push(written, &core.cpu.state);
        Ok(())
    }

    fn enter_special_block(&mut self, block: Region) {
        let (pc, (core, host)) = (block.start, self.lent());
        let Some(host) = host else {
            if self.own_block.take() != Some(pc) {
                self.stop(Event::Left);
            }
            return;
        };
        if let Some(passed) = self.placeholder {
            let can_go_on = |it: Instruction| it.branch().is_none() && !uses_xer(it);
            if !interpret::fetch(passed, &core.memory).is_ok_and(can_go_on) {
                return self.stop(Event::Passed);
            }
            self.placeholder = None;
            if let Err(fault) = self.interpret(core, host, passed) {
                return self.stop(Event::Fault(fault));
            }
        }
        self.set_limit(self.limit, core);
        let mut allowed = self.limit.saturating_sub(core.executed);
        if allowed == 0 || core.is_interrupted() {
            return self.stop(Event::Split(pc, 0));
        }
        if !core.memory.allows(pc, Access::Execute) {
            core.cpu.state.pc = pc;
            return self.stop(Event::Fault(interpret::no_code(pc)));
        }
        if core.attention.is_some()
            && let Some(most) = host.before_block(block, &core.cpu, &core.memory, core.executed)
        {
            allowed = allowed.min(most.into());
        }
        if allowed < u64::from(block.len / 4) {
            return self.stop(Event::Split(pc, allowed as u32));
        }
        if let Some(gate) = core.gate_at(pc) {
            return self.call_host(core, host, gate);
        }
        if self.begin(core, block) && self.ends_in_placeholder(block) {
            // The next block comes here too.
            (self.placeholder, self.checkpoint) = (Some(block.end() - 4), 0);
        }
    }

    fn call_host(&mut self, core: &mut Core, host: &mut dyn Host, gate: Gate) {
        self.pause(core, gate.address(), 0);
        match core.serve(gate, host) {
            Served::Done => {
                core.leave_gate();
                if core.memory.has_changes() {
                    self.stop(Event::Left);
                }
            }
            Served::Stopped => self.stop(Event::Host),
            Served::Interrupted => self.stop(Event::Split(gate.address(), 0)),
        }
    }

    /// The physical page and the permissions that `page` has for `access`.
    fn translate(&mut self, page: Address, access: Access) -> Result<(Address, Prot), Event> {
        let core = self.lent().0;
        let is_own_code = page == OWN_CODE && access == Access::Execute;
        if !core.memory.allows(page, access) && !is_own_code {
            return Err(Event::Refused(access));
        }
        if access == Access::Execute {
            let copy = self.view.of(page, &core.memory).ok_or(Event::ViewFull)?;
            self.copies[(page.0 / PAGE_SIZE) as usize] = copy.0;
            return Ok((copy, Prot::EXEC));
        }
        self.tlb_fills += 1;
        if self.tlb_fills >= self.next_tlb_flush {
            self.next_tlb_flush *= 2;
            self.unicorn
                .0
                .ctl_flush_tlb()
                .expect("flushing cannot fail");
        }
        Ok((
            page,
            Prot(u32::from(core.memory.permission_bits(page)) & !Prot::EXEC.0),
        ))
    }
}

/// Gives Unicorn the hooks.
///
/// # Safety
/// `hooks` must be alive whenever Unicorn runs, and must not be borrowed then.
pub unsafe fn install(hooks: NonNull<Hooks>) -> Result<(), uc_error> {
    // One hook of each kind: Unicorn calls a lone block hook straight from translated code.
    let callbacks = [
        (HookType::BLOCK, on_block as *mut c_void),
        (HookType::INTR, on_exception as *mut c_void),
        (HookType::TLB_FILL, on_tlb_fill as *mut c_void),
    ];
    for (kind, callback) in callbacks {
        let mut handle = 0;
        // SAFETY: each callback has the signature of its kind, and the caller
        // vouches for `hooks`. A range from 1 to 0 means every address.
        let status = unsafe {
            let engine = hooks.as_ref().unicorn.0.get_handle();
            let data = hooks.as_ptr().cast();
            uc_hook_add(engine, &mut handle, kind.0 as i32, callback, data, 1, 0)
        };
        Result::from(status)?;
    }
    Ok(())
}

extern "C" fn on_block(_: *mut uc_engine, pc: u64, len: u32, hooks: &mut Hooks) {
    let (core, start) = (hooks.lent().0, Address(pc as u32));
    let block = Region { start, len };
    if !hooks.is_plain(block, core) {
        on_special_block(hooks, start.0, len);
    } else if core.meter.is_none() {
        hooks.count(core, block);
    } else {
        on_metered_block(hooks, start.0, len);
    }
}

/// Like the next, this cannot unwind, which lets `on_block` do without a stack frame.
#[inline(never)]
extern "C" fn on_metered_block(hooks: &mut Hooks, pc: u32, len: u32) {
    let (core, start) = (hooks.lent().0, Address(pc));
    let block = Region { start, len };
    if hooks.lagging && hooks.log.len() < LOG_LEN {
        hooks.count(core, block);
        hooks.log.push(block);
    } else {
        hooks.begin(core, block);
    }
}

#[inline(never)]
extern "C" fn on_special_block(hooks: &mut Hooks, pc: u32, len: u32) {
    let start = Address(pc);
    let enter = || hooks.enter_special_block(Region { start, len });
    if let Err(panic) = catch_unwind(AssertUnwindSafe(enter)) {
        hooks.stop(Event::Panic(panic));
    }
}

extern "C" fn on_exception(_: *mut uc_engine, number: u32, hooks: &mut Hooks) {
    hooks.stop(Event::Exception(number));
}

/// Maps each page to itself for data, and to its copy for fetches.
extern "C" fn on_tlb_fill(
    _: *mut uc_engine,
    page: u64,
    kind: MemType,
    entry: *mut TlbEntry,
    hooks: &mut Hooks,
) -> bool {
    let access = match kind {
        MemType::WRITE => Access::Write,
        MemType::FETCH => Access::Execute,
        _ => Access::Read,
    };
    match hooks.translate(Address(page as u32), access) {
        Ok((physical, perms)) => {
            let paddr = physical.0.into();
            // SAFETY: Unicorn passes an uninitialised entry for the hook to fill.
            unsafe { entry.write(TlbEntry { paddr, perms }) };
            true
        }
        Err(event) => {
            hooks.event = Some(event);
            false
        }
    }
}
