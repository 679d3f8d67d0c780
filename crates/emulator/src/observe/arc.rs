//! Turns calls of the runtime's entry points and of the Memory Manager into events.
//!
//! Counts are read as a call begins and as it ends, so they show what the runtime did.

use rustc_hash::FxHashMap;
use swift9_abi::counts::{Life, SideTable};
use swift9_abi::records::Metadata;
use swift9_abi::{Addr, Memory as _};
use swift9_machine::{Address, Attention, Exemption, Gate, Memory, Region};
use swift9_roms::Design;
use swift9_toolbox::TaskId;

use super::entry_points::{self, Effects, Operand};
use super::objects::{Allocation, Objects, Subject};
use super::{ArcEvent, ArcOperation, Guest, GuestMemory, RefCounts};
use crate::cfm::Fragments;

/// When an event is told.
#[derive(Clone, Copy)]
pub enum Stage {
    Begins,
    Complete,
}

type Sink<'a> = dyn FnMut(Stage, &ArcEvent, &mut Guest) + 'a;

#[derive(Clone, Copy)]
struct Effect {
    operation: ArcOperation,
    subject: Subject,
    amount: u32,
    before: RefCounts,
}

/// A task's call of an entry point. What that calls in turn is part of it.
#[derive(Default)]
struct Call {
    task: Option<TaskId>,
    /// Null if there is no call.
    returns_to: Address,
    /// A release is over once it has called this.
    destroyer: Address,
    /// What has not been reported yet.
    effects: Vec<Effect>,
    /// What it allocates, and the size.
    allocation: Option<(ArcOperation, u32)>,
    stack: Vec<Address>,
    /// Where a `NewPtr` that matters will return.
    new_ptr_returns_to: Address,
    /// The results of those: first any allocation's block, then what may be side tables.
    new_blocks: Vec<Address>,
}

impl Call {
    fn event(&self, effect: Effect, after: RefCounts) -> ArcEvent<'_> {
        ArcEvent {
            operation: effect.operation,
            object: effect.subject.object,
            metadata: effect.subject.metadata,
            amount: effect.amount,
            before: effect.before,
            after,
            task: self.task.unwrap_or(TaskId::MAIN),
            stack: &self.stack,
        }
    }
}

pub struct ArcWatcher {
    /// Each with the calls of it that are not reported.
    entry_points: FxHashMap<Address, (Effects, Option<Exemption>)>,
    /// Holds all of them.
    span: Region,
    objects: Objects,
    call: Call,
    /// The calls in which other tasks were preempted.
    parked: Vec<Call>,
}

impl ArcWatcher {
    /// None if the program does not use the runtime.
    pub fn new(
        design: Design,
        fragments: &Fragments,
        memory: &Memory,
        attention: &Attention,
    ) -> Option<Self> {
        let mut all = fragments.all.iter();
        let runtime = all.find(|each| each.program.name == swift9_roms::LIBRARY_NAME)?;
        let entries = entry_points::find(runtime, memory)
            .into_iter()
            .map(|(pc, effects)| {
                let exemption = entry_points::exemption(effects, design);
                attention.mark(pc, exemption);
                (pc, (effects, exemption))
            });
        let entry_points = FxHashMap::from_iter(entries);
        let start = *entry_points.keys().min()?;
        let len = *entry_points.keys().max()? - start + 4;
        Some(Self {
            entry_points,
            span: Region { start, len },
            objects: Objects::new(design),
            call: Call::default(),
            parked: Vec::new(),
        })
    }

    /// From now on, reports the retains and releases that leave a live object alive too.
    pub fn exempt_nothing(&mut self, attention: &Attention) {
        for (&pc, (_, exemption)) in &mut self.entry_points {
            *exemption = None;
            attention.mark(pc, None);
        }
    }

    /// A block begins at `pc`.
    #[inline]
    pub fn block(&mut self, pc: Address, guest: &mut Guest, sink: &mut Sink) {
        if self.call.task != Some(guest.task()) {
            self.switch(guest, sink);
        }
        let call = &mut self.call;
        if !call.returns_to.is_null() {
            if pc == call.new_ptr_returns_to {
                call.new_ptr_returns_to = Address::NULL;
                call.new_blocks.push(Address(guest.cpu.gpr(3)));
            }
            if pc == call.returns_to || pc == call.destroyer {
                self.finish(guest, sink);
            }
        }
        if let Some(gate) = Gate::at(pc) {
            match guest.symbols.calls.name(gate) {
                Some("NewPtr" | "MPAllocateAligned") => self.new_ptr(guest),
                Some("DisposePtr" | "MPFree") => self.dispose_ptr(pc, guest, sink),
                _ => {}
            }
        } else if self.span.contains(pc)
            && self.call.returns_to.is_null()
            && let Some((effects, exemption)) = self.entry_points.get(&pc)
            && !exemption.is_some_and(|it| guest.attention.exempts(&it, guest.cpu, guest.memory))
        {
            self.begin(pc, effects, guest, sink);
        }
        guest.attention.await_branches(match self.call.returns_to {
            Address::NULL => [Address::NULL; 2],
            returns_to => [returns_to, self.call.destroyer],
        });
    }

    /// Keeps each task's changes to a count out of the other's event.
    #[cold]
    fn switch(&mut self, guest: &mut Guest, sink: &mut Sink) {
        let (m, task) = (GuestMemory(guest.memory), Some(guest.task()));
        self.adopt_tables(m);
        let changed = |effect: &Effect| self.objects.counts(m, effect.subject) != effect.before;
        let done = self.call.effects.iter().rposition(changed);
        self.report(done.map_or(0, |last| last + 1), guest, sink);

        let resumed = self.parked.iter().position(|call| call.task == task);
        let mut call = resumed.map_or_else(Call::default, |at| self.parked.swap_remove(at));
        call.task = task;
        for effect in &mut call.effects {
            effect.before = self.objects.counts(m, effect.subject);
        }
        let old = std::mem::replace(&mut self.call, call);
        if !old.returns_to.is_null() {
            self.parked.push(old);
        }
    }

    fn begin(&mut self, pc: Address, effects: Effects, guest: &mut Guest, sink: &mut Sink) {
        let (m, cpu, call) = (GuestMemory(guest.memory), guest.cpu, &mut self.call);
        let object = |register, flags: u32| Objects::at(m, Address(cpu.gpr(register) & !flags));
        call.returns_to = cpu.lr();
        call.destroyer = Address::NULL;
        for &(operation, operand) in effects {
            let (subject, amount) = match operand {
                Operand::Object(register, flags) => (object(register, flags), 1),
                Operand::Many(flags) => (object(3, flags), cpu.gpr(4)),
                Operand::Weak(register) => (self.objects.behind(m, Address(cpu.gpr(register))), 1),
                Operand::Result(size) => {
                    call.allocation = Some((operation, size.map_or(0, |size| cpu.gpr(size))));
                    continue;
                }
            };
            let Some(subject) = subject else { continue };
            if operation == ArcOperation::Release && !subject.metadata.is_null() {
                let vector = m.pointer(Metadata(Addr(subject.metadata.0)).destroyer_slot());
                call.destroyer = Address(m.word(vector));
            }
            call.effects.push(Effect {
                operation,
                subject,
                amount,
                before: self.objects.counts(m, subject),
            });
        }
        call.stack.clear();
        if !call.effects.is_empty() || call.allocation.is_some() {
            call.stack.push(pc);
            guest.callers(&mut call.stack);
        }
        for &effect in &call.effects {
            sink(Stage::Begins, &call.event(effect, effect.before), guest);
        }
    }

    fn finish(&mut self, guest: &mut Guest, sink: &mut Sink) {
        let m = GuestMemory(guest.memory);
        if let Some((operation, size)) = self.call.allocation.take() {
            let object = Address(guest.cpu.gpr(3));
            let mut subject = Objects::at(m, object).unwrap_or_default();
            if operation == ArcOperation::AllocateRaw {
                subject.metadata = Address::NULL;
            }
            self.objects.renew(object);
            if let Some(block) = self.call.new_blocks.pop() {
                (self.objects.blocks).insert(block, Allocation { subject, size });
            }
            self.call.effects.push(Effect {
                operation,
                subject,
                amount: size,
                before: RefCounts::None,
            });
        }
        self.adopt_tables(m);
        self.report(self.call.effects.len(), guest, sink);
        self.call.returns_to = Address::NULL;
        self.call.new_blocks.clear();
    }

    fn adopt_tables(&mut self, m: GuestMemory) {
        for &block in &self.call.new_blocks {
            for effect in &self.call.effects {
                self.objects.adopt_table(m, block, effect.subject);
            }
        }
    }

    /// Reports the first `count` effects of the current call.
    fn report(&mut self, count: usize, guest: &mut Guest, sink: &mut Sink) {
        for &effect in &self.call.effects[..count] {
            let after = self
                .objects
                .counts(GuestMemory(guest.memory), effect.subject);
            let mut event = self.call.event(effect, after);
            sink(Stage::Complete, &event, guest);
            if effect.operation == ArcOperation::Release
                && effect.before.life() == Some(Life::Live)
                && after.life() == Some(Life::Deinitializing)
            {
                (event.operation, event.before, event.amount) = (ArcOperation::Deinit, after, 1);
                sink(Stage::Begins, &event, guest);
                sink(Stage::Complete, &event, guest);
            }
        }
        self.call.effects.drain(..count);
    }

    fn new_ptr(&mut self, guest: &Guest) {
        let call = &mut self.call;
        let matters = match call.allocation {
            Some(_) => call.new_blocks.is_empty(),
            None => !call.effects.is_empty() && guest.cpu.gpr(3) == SideTable::SIZE,
        };
        if matters {
            call.new_ptr_returns_to = guest.cpu.lr();
        }
    }

    fn dispose_ptr(&mut self, pc: Address, guest: &mut Guest, sink: &mut Sink) {
        let block = Address(guest.cpu.gpr(3));
        let freed = self.objects.blocks.remove(&block);
        // The operation that frees something is reported first, while its counts can be read.
        let object = freed.map(|freed| freed.subject.object);
        let is_cause = |effect: &Effect| {
            Some(effect.subject.object) == object || effect.subject.table == Some(block)
        };
        if self.call.effects.iter().any(is_cause) {
            self.report(self.call.effects.len(), guest, sink);
        }
        self.call.new_blocks.retain(|&new| new != block);
        self.objects.forget_table(block);
        let Some(Allocation { subject, size }) = freed else {
            return;
        };
        let mut stack = vec![pc];
        guest.callers(&mut stack);
        let effect = Effect {
            operation: match subject.metadata.is_null() {
                true => ArcOperation::FreeRaw,
                false => ArcOperation::Free,
            },
            subject,
            amount: size,
            before: self.objects.counts(GuestMemory(guest.memory), subject),
        };
        let mut event = self.call.event(effect, effect.before);
        event.stack = &stack;
        sink(Stage::Begins, &event, guest);
        event.after = RefCounts::None;
        sink(Stage::Complete, &event, guest);
    }
}
