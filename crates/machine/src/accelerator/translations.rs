//! The traces that have been translated, and how often other blocks have run.

use rustc_hash::{FxHashMap, FxHashSet};
use swift9_isa::RegisterSet;

use super::code::{Code, Exit, Offset, SiteId};
use super::emit::{self, Mode};
use super::pinning::Pinning;
use super::signal::Catching;
use super::trace::{self, Step};
use crate::core::Core;
use crate::{Address, PAGE_SIZE, RouteId};

/// A block begins a trace when it has been interpreted this often, which costs what translating does.
const HOT: u32 = 32;
/// Everything is forgotten at so many blocks or instructions, or when the code's memory is full.
const MOST_HEADS: usize = 1 << 18;
const MOST_SITES: usize = 1 << 19;
/// The same happens when code that has been overwritten has been met this often.
const MOST_STALE: u32 = 1000;
/// Jumps are linked in batches, so many instructions apart, since each needs two system calls.
/// That is also how often the running trace is sampled.
const LINK_INTERVAL: u64 = 1 << 17;

/// Where a trace begins.
#[derive(Clone, Copy)]
pub struct Entry {
    code: Offset,
    first_site: SiteId,
    /// Its instructions.
    pub len: u32,
    /// Those of them up to its first branch.
    pub first_block: u32,
}

pub enum Head {
    Cold,
    /// It is time to record it.
    Hot,
    Translated(Entry),
}

enum Known {
    Visits(u32),
    Trace(Entry),
}

/// A translated instruction.
struct Site {
    code: Offset,
    /// How many of its trace come before it, and how many do not.
    before: u16,
    left: u16,
    /// The route through those before it, once translated code has bailed here.
    route: Option<RouteId>,
}

pub struct Translations {
    code: Code,
    mode: Mode,
    pinning: Pinning,
    /// False once the host has refused what translated code needs.
    usable: bool,
    heads: FxHashMap<Address, Known>,
    /// Each of these two is in the order of the code.
    sites: Vec<Site>,
    steps: Vec<Step>,
    /// The pages that have been translated from.
    pages: FxHashSet<u32>,
    /// The jumps that wait for a trace at each address, and those whose trace has come.
    unlinked: FxHashMap<Address, Vec<Offset>>,
    linkable: Vec<(Offset, Offset)>,
    /// The instruction count at which [`Self::take_care`] is due.
    due: u64,
    attention_version: u64,
    stale: u32,
}

impl Translations {
    pub fn new(core: &mut Core) -> Option<Self> {
        let pinning = Pinning::new();
        let mode = Mode::of(core, pinning.chosen, false);
        Some(Self {
            code: Code::new(mode).ok()?,
            mode,
            pinning,
            usable: mode.can_watch(core),
            heads: FxHashMap::default(),
            sites: Vec::new(),
            steps: Vec::new(),
            pages: FxHashSet::default(),
            unlinked: FxHashMap::default(),
            linkable: Vec::new(),
            due: 0,
            attention_version: attention_version(core),
            stale: 0,
        })
    }

    pub fn catch_faults(&self) -> Catching {
        self.code.catch_faults()
    }

    pub fn has(&self, pc: Address) -> bool {
        matches!(self.heads.get(&pc), Some(Known::Trace(_)))
    }

    /// Notes that a block is about to begin at `pc`.
    #[inline]
    pub fn visit(&mut self, pc: Address) -> Head {
        match self.heads.entry(pc).or_insert(Known::Visits(0)) {
            &mut Known::Trace(entry) => {
                self.code.publish(pc, entry.code);
                Head::Translated(entry)
            }
            Known::Visits(visits) => {
                *visits += 1;
                if *visits < HOT {
                    return Head::Cold;
                }
                // A recording can be cut short.
                *visits -= HOT / 4;
                if self.usable { Head::Hot } else { Head::Cold }
            }
        }
    }

    /// Whether [`Self::take_care`] must come before any more guest code.
    #[inline]
    pub fn need_care(&self, core: &Core) -> bool {
        core.executed >= self.due || core.memory.has_changes() || self.mode_is_outdated(core)
    }

    /// Links jumps, and forgets everything if any of it is out of date or there is too much. The
    /// meter must be up to date.
    #[cold]
    pub fn take_care(&mut self, core: &mut Core) {
        let changed = core.memory.take_changes();
        let is_translated = |page: &u32| {
            changed
                .iter()
                .any(|it| it.contains(Address(page * PAGE_SIZE)))
        };
        let mut outdated = !changed.is_empty() && self.pages.iter().any(is_translated);
        if core.executed >= self.due
            && let Some(Known::Trace(entry)) = self.heads.get(&core.cpu.pc())
        {
            let steps = &self.steps[entry.first_site.0 as usize..][..entry.len as usize];
            outdated |= self.pinning.sample(steps);
        }
        if self.usable {
            let linked = self.code.link(&std::mem::take(&mut self.linkable));
            self.usable = linked.is_ok() && core.memory.is_guarded();
            outdated |= !self.usable;
        }
        if outdated
            || self.mode_is_outdated(core)
            || self.stale >= MOST_STALE
            || self.is_full()
            || core.route_meter().is_some_and(|meter| meter.is_full())
        {
            self.clear(core);
        }
        self.due = core.executed + LINK_INTERVAL;
    }

    #[inline]
    fn mode_is_outdated(&self, core: &Core) -> bool {
        attention_version(core) != self.attention_version
            || core.cpu.state.summary_overflow && !self.mode.may_overflow
    }

    fn is_full(&self) -> bool {
        self.heads.len() >= MOST_HEADS || self.sites.len() >= MOST_SITES || self.code.is_full()
    }

    fn clear(&mut self, core: &mut Core) {
        let was_full = self.is_full();
        if let Some(meter) = core.route_meter() {
            meter.forget();
        }
        let may_overflow = self.mode.may_overflow || core.cpu.state.summary_overflow;
        self.mode = Mode::of(core, self.pinning.chosen, may_overflow);
        self.attention_version = attention_version(core);
        self.usable = self.code.reset(self.mode).is_ok()
            && core.memory.is_guarded()
            && self.mode.can_watch(core);
        // What was hot still is, and need not be interpreted again to show that.
        self.heads.retain(|_, known| {
            matches!(
                std::mem::replace(known, Known::Visits(HOT)),
                Known::Trace(_)
            ) && !was_full
        });
        self.sites.clear();
        self.steps.clear();
        self.pages.clear();
        self.unlinked.clear();
        self.linkable.clear();
        self.stale = 0;
    }

    /// Translates `steps`, if there are any.
    pub fn add(&mut self, steps: &[Step], core: &mut Core) {
        let Some(head) = steps.first().map(|it| it.pc).filter(|_| !self.is_full()) else {
            return;
        };
        let may_set_so = |it: &Step| it.instruction.writes().meets(RegisterSet::OVERFLOW);
        if !self.mode.may_overflow && steps.iter().any(may_set_so) {
            self.mode.may_overflow = true;
            return self.clear(core);
        }
        let (first_site, start) = (SiteId(self.sites.len() as u32), self.code.next());
        let entry_of = |pc| match self.heads.get(&pc) {
            Some(Known::Trace(entry)) => Some(entry.code),
            _ => (pc == head).then_some(start),
        };
        let translated = emit::trace(steps, first_site, self.mode, &self.code, &entry_of, core);
        if self.code.append(&translated.bytes).is_err() {
            return self.clear(core);
        }
        let len = steps.len() as u16;
        for (before, &code) in (0..).zip(&translated.sites) {
            self.sites.push(Site {
                code,
                before,
                left: len - before,
                route: None,
            });
        }
        self.steps.extend(steps);
        self.pages
            .extend(steps.iter().map(|it| it.pc.0 / PAGE_SIZE));
        for (jump, target) in translated.unlinked {
            self.unlinked.entry(target).or_default().push(jump);
        }
        let waiting = self.unlinked.remove(&head).unwrap_or_default();
        self.linkable
            .extend(waiting.into_iter().map(|jump| (jump, start)));
        let first_block = steps
            .iter()
            .position(Step::is_branch)
            .map_or(steps.len(), |last| last + 1);
        let entry = Entry {
            code: start,
            first_site,
            len: len.into(),
            first_block: first_block as u32,
        };
        self.heads.insert(head, Known::Trace(entry));
        self.code.publish(head, start);
    }

    /// Runs translated code from `entry` on, for at most `budget` instructions. It counts the whole
    /// of a trace in which it bails. `log` must have room for them, and its new end is given.
    #[inline]
    pub fn enter(
        &mut self,
        core: &mut Core,
        entry: Entry,
        budget: u64,
        log: *mut u32,
    ) -> (Exit, *mut u32) {
        let budget = budget.min(self.due - core.executed + trace::LONGEST as u64);
        // SAFETY: there is an entry only while the memory is guarded and the mode is the core's.
        let ran = unsafe { self.code.enter(entry.code, core, budget, log) };
        core.executed += budget - ran.budget;
        let exit = ran.exit.unwrap_or_else(|faulted| {
            Exit::Bail(SiteId(
                self.sites.partition_point(|it| it.code <= faulted) as u32 - 1,
            ))
        });
        (exit, ran.log)
    }

    /// Puts the count and the program counter before `site`. If there is a meter, gives the route
    /// that had been taken up to there, and the number of its operands.
    pub fn take_back(&mut self, site: SiteId, core: &mut Core) -> Option<(RouteId, usize)> {
        let index = site.0 as usize;
        let (site, step) = (&mut self.sites[index], self.steps[index]);
        core.executed -= u64::from(site.left);
        core.cpu.state.pc = step.pc;
        self.stale += u32::from(core.memory.fetch(step.pc) != Ok(step.instruction.word.0));
        let done = &self.steps[index - usize::from(site.before)..index];
        let meter = core.route_meter().filter(|_| !done.is_empty())?;
        let route = site
            .route
            .get_or_insert_with(|| trace::name_route(done, Some(step.pc), meter));
        Some((*route, trace::operands(done)))
    }
}

#[inline]
fn attention_version(core: &Core) -> u64 {
    core.attention.as_ref().map_or(0, |it| it.version.get() + 1)
}
