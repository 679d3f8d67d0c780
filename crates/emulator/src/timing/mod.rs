//! Connects the model of the 750 to the machine, and reports what it counted.

#[cfg(test)]
mod lockstep;
#[cfg(test)]
mod tests;

mod async_parts;

use std::cell::LazyCell;
use std::num::NonZeroU32;

pub use async_parts::whole_name;
use serde::ser::{Serialize, SerializeMap, Serializer};
use swift9_formats::text::printable;
use swift9_machine::{Access, Address, Cpu, Leg, Memory, Meter, Region, RouteId, RouteMeter};
use swift9_roms::short_name;
use swift9_timing::{BlockState, Function, Model, Pc, Watch};
pub use swift9_timing::{Count, Detail, FINGERPRINT, Mac, Profile, Row, Stall, Stats};

use crate::Options;
use crate::backtrace::Symbols;

/// How many of the functions that a name could mean are listed.
const CANDIDATES_SHOWN: usize = 12;

/// What to find out about a run's cycles.
#[derive(Clone, Debug)]
pub struct Timing {
    /// How much of the processor to model.
    pub detail: Detail,
    /// Whether to record cycles by function and call stack.
    pub profile: bool,
    /// A call to show cycle by cycle.
    pub pipeline: Option<Call>,
    /// Whether to reuse the timings of blocks. Without it the counts are the same, and much slower to get.
    pub memoise: bool,
}

impl From<Detail> for Timing {
    fn from(detail: Detail) -> Self {
        Self {
            detail,
            profile: false,
            pipeline: None,
            memoise: true,
        }
    }
}

/// One call of a function.
#[derive(Clone, Debug)]
pub struct Call {
    /// Its name, a part that no other name has, or its address as `0x` and hexadecimal digits.
    pub function: String,
    /// Which call, from 1.
    pub number: u64,
    /// The most instructions to show.
    pub instructions: usize,
}

/// What [`Timing`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timed {
    /// The counts of the whole run.
    pub stats: Stats,
    /// The profile, if it was asked for.
    pub profile: Option<Profile>,
    /// The chart of the call that was asked for, or how few calls there were.
    pub pipeline: Option<Result<String, u64>>,
}

pub(crate) struct Processor<'a>(pub &'a Cpu, pub &'a Memory);

impl BlockState for Processor<'_> {
    #[inline]
    fn gpr(&self, number: usize) -> u32 {
        self.0.gpr(number)
    }

    fn lr(&self) -> u32 {
        self.0.lr().0
    }

    fn ctr(&self) -> u32 {
        self.0.ctr()
    }

    #[inline]
    fn load(&self, address: u32, size: u32) -> u32 {
        let address = Address(address);
        let value = match size {
            4 => self.1.read(address.cast()),
            2 => self.1.read::<u16>(address.cast()).map(u32::from),
            _ => self.1.read::<u8>(address.cast()).map(u32::from),
        };
        value.unwrap_or(0)
    }

    fn is_writable(&self, pc: Pc) -> bool {
        self.1.allows(Address(pc.0), Access::Write)
    }
}

/// The model, as a machine's meter.
pub(crate) struct Timer(pub Model);

impl Timer {
    pub fn for_run(options: &Options) -> Option<Box<dyn Meter>> {
        let timing = options.timing.as_ref()?;
        let mut model = Model::new(options.mac, timing.detail);
        if timing.profile {
            model.start_profile();
        }
        if !timing.memoise {
            model.disable_memo();
        }
        Some(Box::new(Self(model)))
    }

    /// Has the model record `call`.
    pub fn watch(&mut self, call: &Call, symbols: Symbols) -> Result<(), String> {
        self.0.watch(Watch {
            entry: Pc(find_function(symbols, &call.function)?.0),
            call: call.number,
            instructions: call.instructions,
        });
        Ok(())
    }

    pub fn timed(&self, symbols: Symbols) -> Timed {
        let model = &self.0;
        let function_at = |pc: Pc| {
            let (code, name) = symbols.function_at(Address(pc.0))?;
            Some(Function {
                start: Pc(code.start.0),
                name: short_name(name),
            })
        };
        let wholes = LazyCell::new(|| async_parts::wholes(symbols.fragments));
        let whole_at = |pc: Pc| {
            let part = function_at(pc)?;
            Some(match wholes.get(&Address(part.start.0)) {
                Some(&(start, name)) => Function {
                    start: Pc(start.0),
                    name: name.into(),
                },
                None => part,
            })
        };
        Timed {
            stats: model.stats(),
            profile: model.profile(whole_at),
            pipeline: model
                .view()
                .map(|view| view.chart(function_at).ok_or(view.calls())),
        }
    }
}

fn find_function(symbols: Symbols, wanted: &str) -> Result<Address, String> {
    if let Some(Ok(address)) = wanted
        .strip_prefix("0x")
        .map(|hex| u32::from_str_radix(hex, 16))
    {
        return Ok(Address(address));
    }
    let in_fragments = symbols
        .fragments
        .all
        .iter()
        .flat_map(|fragment| fragment.functions());
    let all = in_fragments.chain(symbols.calls.guest_routines());
    // A profile shows the short names.
    let is_it = |name: &str| name == wanted || short_name(name) == wanted;
    let mut found: Vec<_> =
        (all.filter(|(_, name)| name.contains(wanted) || is_it(name))).collect();
    if found.iter().any(|(_, name)| is_it(name)) {
        found.retain(|(_, name)| is_it(name));
    }
    match found[..] {
        [] => Err(format!("no function's name has `{wanted}` in it")),
        [(code, _)] => Ok(code.start),
        _ => {
            let shown = found.iter().take(CANDIDATES_SHOWN);
            let list = shown.map(|(code, name)| format!("\n  {} {}", code.start, printable(name)));
            let (count, list) = (found.len(), list.collect::<String>());
            Err(format!(
                "`{wanted}` could be {count} functions; give more of the name, or an address:{list}"
            ))
        }
    }
}

impl Meter for Timer {
    fn enter(&mut self, block: Region, cpu: &Cpu, memory: &Memory) -> Result<(), NonZeroU32> {
        self.0
            .enter(Pc(block.start.0), block.len / 4, &Processor(cpu, memory))
    }

    fn can_lag(&self) -> bool {
        self.0.detail() == Detail::Pipeline
    }

    fn enter_all(&mut self, blocks: &[Region], cpu: &Cpu, memory: &Memory) {
        let blocks = blocks
            .iter()
            .map(|block| (Pc(block.start.0), block.len / 4));
        self.0.enter_all(blocks, &Processor(cpu, memory));
    }

    fn pause(&mut self, next: Address, unfinished: u32) {
        self.0.pause(Pc(next.0), unfinished);
    }

    fn served(&mut self, gate: Address, bytes: u64) {
        self.0.charge_host(Pc(gate.0), bytes);
    }

    fn cycles(&self) -> u64 {
        self.0.clock()
    }

    fn routes(&mut self) -> Option<&mut dyn RouteMeter> {
        Some(self)
    }
}

fn leg(leg: Leg) -> swift9_timing::Leg {
    swift9_timing::Leg::new(Pc(leg.start.0), leg.words, leg.next.map(|it| Pc(it.0)))
}

impl RouteMeter for Timer {
    fn needs_operands(&self) -> bool {
        self.0.detail() == Detail::Exact
    }

    fn define(&mut self, legs: &[Leg]) -> RouteId {
        RouteId(self.0.define_route(legs.iter().copied().map(leg)))
    }

    fn replay(&mut self, log: &[u32], next: Address) {
        self.0.replay(log, Pc(next.0));
    }

    fn ran(&mut self, block: Leg, operands: &[u32]) {
        self.0.observe(leg(block), operands);
    }

    fn is_full(&self) -> bool {
        self.0.is_full()
    }

    fn forget(&mut self) {
        self.0.forget_routes();
    }
}

/// Pairs that serialise as an object.
struct Object<I>(I);

impl<I: Iterator<Item = (&'static str, u64)> + Clone> Serialize for Object<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

impl Serialize for Timed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (stats, mut map) = (&self.stats, serializer.serialize_map(None)?);
        map.serialize_entry("mode", &stats.detail.to_string())?;
        map.serialize_entry("machine", stats.mac.name)?;
        map.serialize_entry("host_calls", &stats.host_calls)?;
        map.serialize_entry("host_cycles", &stats.host_cycles)?;
        let stalls = Stall::ALL
            .iter()
            .map(|&cause| (cause.name(), stats.stalled(cause)));
        map.serialize_entry("stalls", &Object(stalls))?;
        let counts = Count::ALL
            .iter()
            .map(|&what| (what.name(), stats.count(what)));
        map.serialize_entry("counts", &Object(counts))?;
        map.end()
    }
}
