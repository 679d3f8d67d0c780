//! Stops a program that releases an object too often, or uses one that is gone.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use swift9_abi::counts::Life;
use swift9_emulator::{
    ArcEvent, ArcOperation, Backtrace, DataAccess, Diagnosis, Emulator, Ending, Guest, Observer,
    Streams, TaskId,
};
use swift9_formats::text::printable;
use swift9_machine::{Access, Address, Gate, Region};

use super::TypeNames;

/// Freed blocks of this many bytes in all are kept from reuse.
const QUARANTINE: u32 = 16 << 20;

/// Where something was done. Most stacks recur, so they are shared.
#[derive(Clone)]
struct Site {
    task: TaskId,
    stack: Rc<[Address]>,
}

struct Record {
    type_name: Rc<str>,
    size: u32,
    allocated: Site,
    /// The last release; without one, the freeing.
    freed: Option<Site>,
}

/// An observer that ends the run at the first over-release or use after free.
pub struct Checker {
    live: FxHashMap<Address, Record>,
    /// The memory of each is watched.
    freed: BTreeMap<Address, Record>,
    stacks: rustc_hash::FxHashSet<Rc<[Address]>>,
    names: TypeNames,
    /// All but the backtrace of the misuse.
    found: Option<Diagnosis>,
}

impl Checker {
    /// Checks the run of `emulator`, whose freed blocks are from now on reused late.
    pub fn attach(emulator: &mut Emulator) {
        emulator.quarantine_freed_blocks(QUARANTINE);
        emulator.observe(Self {
            live: FxHashMap::default(),
            freed: BTreeMap::new(),
            stacks: Default::default(),
            names: TypeNames::default(),
            found: None,
        });
    }

    fn site(&mut self, event: &ArcEvent) -> Site {
        let stack = self.stacks.get(event.stack).cloned().unwrap_or_else(|| {
            let stack = Rc::from(event.stack);
            self.stacks.insert(Rc::clone(&stack));
            stack
        });
        Site {
            task: event.task,
            stack,
        }
    }

    /// The freed object that `bytes` touch. Forgets those whose memory is in use again.
    fn freed_in(&mut self, bytes: Region, guest: &Guest) -> Option<Address> {
        while guest.is_watched(bytes) {
            let (&start, record) = self.freed.range(..bytes.end()).next_back()?;
            if start + record.size.max(1) <= bytes.start {
                return None;
            }
            if guest.toolbox().heap.is_quarantined(start.max(bytes.start)) {
                return Some(start);
            }
            let len = self.freed.remove(&start)?.size;
            guest.unwatch(Region { start, len });
        }
        None
    }

    fn accuse(&mut self, kind: &str, deed: &str, object: Address, state: &str, guest: &mut Guest) {
        let Some(record) = self.live.get(&object).or(self.freed.get(&object)) else {
            return;
        };
        let sites = [
            ("allocated", Some(&record.allocated)),
            ("freed", record.freed.as_ref()),
        ];
        let backtraces = sites.into_iter().filter_map(|(event, site)| {
            Some(Backtrace {
                event: Some(event),
                task: site?.task,
                waiting_for: None,
                frames: guest.frames(&site?.stack),
            })
        });
        let name = printable(&record.type_name);
        self.found.get_or_insert(Diagnosis {
            cause: format!("{kind}: {deed} {name} {object}, which {state}"),
            backtraces: backtraces.collect(),
        });
        guest.pause();
    }

    fn check_access(&mut self, DataAccess { access, bytes }: DataAccess, guest: &mut Guest) {
        if let Some(object) = self.freed_in(bytes, guest) {
            let offset = (bytes.start - object) as i32;
            let deed = format!("{access} offset {offset} of");
            self.accuse("use after free", &deed, object, "was freed", guest);
        }
    }
}

impl Observer for Checker {
    fn arc_begins(&mut self, event: &ArcEvent, guest: &mut Guest) {
        use ArcOperation::{Release, Retain, UnownedLoad, UnownedRelease, UnownedRetain};
        // A weak reference may outlast its object.
        let (kind, strong) = match event.operation {
            Release => ("over-release", true),
            UnownedRelease => ("over-release", false),
            Retain => ("use after free", true),
            UnownedRetain | UnownedLoad => ("use after free", false),
            _ => return,
        };
        let (start, left) = (event.object, event.before.strong().unwrap_or(u32::MAX));
        let state = match event.before.life() {
            _ if self.freed_in(Region { start, len: 1 }, guest) == Some(start) => "was freed",
            Some(Life::Dead) if strong => "was deinitialized",
            _ if event.operation == Release && event.amount > left => "has too few references",
            _ => return,
        };
        let deed = format!("{} of", event.operation.name());
        self.accuse(kind, &deed, start, state, guest);
    }

    fn arc(&mut self, event: &ArcEvent, guest: &mut Guest) {
        use ArcOperation::{Allocate, AllocateRaw, Deinit, Free, FreeRaw};
        match event.operation {
            Allocate | AllocateRaw => {
                // What lay here before has left the quarantine.
                let (start, len) = (event.object, event.amount.max(1));
                self.freed_in(Region { start, len }, guest);
                let record = Record {
                    type_name: self.names.of(event, guest),
                    size: event.amount,
                    allocated: self.site(event),
                    freed: None,
                };
                self.live.insert(event.object, record);
            }
            Deinit | Free | FreeRaw => {
                let Some(mut record) = self.live.remove(&event.object) else {
                    return;
                };
                record.freed = record.freed.or_else(|| Some(self.site(event)));
                if event.operation == Deinit {
                    self.live.insert(event.object, record);
                } else {
                    let (start, len) = (event.object, record.size);
                    guest.watch(Region { start, len });
                    if let Some(Record { size: len, .. }) = self.freed.insert(start, record) {
                        guest.unwatch(Region { start, len });
                    }
                }
            }
            _ => {}
        }
    }

    fn follows_blocks(&self) -> bool {
        true
    }

    fn is_selective(&self) -> bool {
        true
    }

    fn needs_every_count(&self) -> bool {
        false
    }

    fn block(&mut self, block: Region, guest: &mut Guest) {
        if Gate::at(block.start).is_some() {
            if guest.function_name(block.start) == Some("BlockMoveData") {
                let len = guest.cpu.gpr(5);
                for (access, register) in [(Access::Read, 3), (Access::Write, 4)] {
                    let bytes = Region {
                        start: Address(guest.cpu.gpr(register)),
                        len,
                    };
                    if len as i32 > 0 {
                        self.check_access(DataAccess { access, bytes }, guest);
                    }
                }
            }
            return;
        }
        if let Some(access) = guest.access(block) {
            self.check_access(access, guest);
        }
    }

    fn paused(&mut self, emulator: &mut Emulator, _: &mut dyn Streams) -> Result<(), Ending> {
        let Some(mut diagnosis) = self.found.take() else {
            return Ok(());
        };
        let mut misuse = emulator.backtrace(emulator.current_task());
        misuse.event = Some("misused");
        diagnosis.backtraces.push(misuse);
        Err(Ending::Crashed(diagnosis))
    }
}
