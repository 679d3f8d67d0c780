//! Copies a machine into a [`Snapshot`].

use rustc_hash::FxHashMap;
use swift9_abi::Addr;
use swift9_emulator::{Emulator, Ending, Survey, TaskId};
use swift9_formats::text::printable;
use swift9_machine::stack::RED_ZONE;
use swift9_machine::{Address, Region};
use swift9_toolbox::Owner;

use super::{
    Block, Call, Foreign, Held, Origin, Recorder, Role, Segment, Snapshot, Variable, scheduler,
};

/// The first of the registers that a call leaves as they were.
const FIRST_PRESERVED: usize = 13;

impl Snapshot {
    /// Copies a machine that stands still. Without a `recorder` that has seen the whole run,
    /// nothing says where blocks were allocated, and untyped memory is never called a leak.
    pub fn of(emulator: &mut Emulator, recorder: Option<&Recorder>) -> Self {
        take(&emulator.survey(), recorder, None)
    }
}

pub(super) fn take(
    survey: &Survey,
    recorder: Option<&Recorder>,
    ending: Option<&Ending>,
) -> Snapshot {
    let mut snapshot = Snapshot {
        program: survey.program.into(),
        design: survey.design,
        moment: match (ending, ending.and_then(Ending::diagnosis)) {
            (_, Some(diagnosis)) => diagnosis.cause.clone(),
            (Some(ending), None) => format!("exited with status {}", ending.exit_status()),
            (None, None) => "paused".into(),
        },
        exited: matches!(ending, Some(Ending::Exited(_))),
        instructions: survey.instructions,
        foreign: foreign_objects(survey),
        variables: variables(survey),
        ..Snapshot::default()
    };
    snapshot.add_blocks(survey, recorder);
    for &(fragment, region) in &survey.data {
        let role = match fragment {
            swift9_roms::LIBRARY_NAME => Role::Runtime,
            _ => Role::Globals,
        };
        snapshot
            .segments
            .extend(segment(survey, role, fragment, region));
    }
    let at_exit = recorder.and_then(|recorder| recorder.at_exit.clone());
    let tasks = at_exit.filter(|_| snapshot.exited);
    let tasks = tasks.unwrap_or_else(|| Tasks::of(survey, false));
    snapshot.held = tasks.held;
    snapshot.segments.extend(tasks.stacks);
    snapshot.segments.sort_by_key(|segment| segment.start);
    snapshot
}

fn foreign_objects(survey: &Survey) -> Vec<Foreign> {
    let objects = survey.toolbox.core_foundation_objects().map(|object| {
        let values = survey.memory.bytes(object.values.start, object.values.len);
        let words = values.unwrap_or_default().as_chunks().0.iter();
        Foreign {
            address: Addr(object.address.0),
            name: object.type_name,
            retain_count: object.retain_count.try_into().unwrap_or(u32::MAX),
            values: words.map(|&word| Addr(u32::from_be_bytes(word))).collect(),
            owns_values: object.owns_values,
        }
    });
    let mut objects: Vec<_> = objects.collect();
    objects.sort_by_key(|object| object.address);
    objects
}

fn variables(survey: &Survey) -> Vec<Variable> {
    let variable = |(region, name): (Region, &str)| Variable {
        start: Addr(region.start.0),
        size: region.len,
        name: printable(name),
    };
    let mut variables: Vec<_> = survey.variables().map(variable).collect();
    variables.sort_by_key(|variable| variable.start);
    variables
}

fn segment(survey: &Survey, role: Role, owner: &str, region: Region) -> Option<Segment> {
    let bytes = survey.memory.bytes(region.start, region.len).ok()?;
    (!bytes.is_empty()).then(|| Segment {
        start: Addr(region.start.0),
        role,
        owner: printable(owner),
        bytes: bytes.into(),
    })
}

/// What the tasks hold.
#[derive(Clone, Default)]
pub(super) struct Tasks {
    stacks: Vec<Segment>,
    held: Vec<Held>,
}

impl Tasks {
    /// If the current task is `in_call`, what a callee may overwrite is only left over.
    pub fn of(survey: &Survey, in_call: bool) -> Self {
        let (kernel, mut tasks) = (&survey.toolbox.kernel, Self::default());
        for &(task, ref registers) in &survey.tasks {
            let name = match task {
                TaskId::MAIN => "the main task".into(),
                _ => format!("task {task}"),
            };
            let (first, below) = match in_call && task == kernel.current() {
                true => (FIRST_PRESERVED, 0),
                false => (0, RED_ZONE),
            };
            let words = registers.gpr[first..].iter().copied();
            tasks.hold(&format!("a register of {name}"), words);
            let stack = kernel.tasks()[&task].stack;
            let lowest = Some(Address(registers.gpr[1] & !3) - below);
            let start = lowest
                .filter(|&at| stack.contains(at))
                .unwrap_or(stack.start);
            let len = stack.end() - start;
            let mut copy = segment(survey, Role::Stack, &name, Region { start, len });
            if let Some(copy) = copy.as_mut().filter(|_| in_call) {
                scheduler::blank_frames(survey, Address(registers.gpr[1]), copy);
            }
            tasks.stacks.extend(copy);
        }
        tasks.hold("Multiprocessing Services", kernel.held_words());
        tasks
    }

    fn hold(&mut self, holder: &str, words: impl Iterator<Item = u32>) {
        let held = |word| Held {
            holder: holder.into(),
            value: Addr(word),
        };
        self.held.extend(words.filter(|&word| word != 0).map(held));
    }
}

impl Snapshot {
    fn add_blocks(&mut self, survey: &Survey, recorder: Option<&Recorder>) {
        let live = recorder.iter().flat_map(|recorder| &recorder.live);
        let mut recorded: Vec<_> = live.collect();
        recorded.sort_unstable_by_key(|&(&address, _)| address);
        let mut recorded = recorded.into_iter().peekable();
        // Only the sites of live blocks are kept, so they get new numbers.
        let mut sites = FxHashMap::default();
        let heap = &survey.toolbox.heap;
        let mut end = heap.region().start;
        for (region, owner) in heap.blocks() {
            end = region.start + region.len.max(1);
            let start = Addr(region.start.0);
            let is_foreign = self.foreign_at(start).is_some();
            // Nothing tells when Core Foundation frees an object, so its record may be stale.
            let allocation = std::iter::from_fn(|| recorded.next_if(|&(&at, _)| at < end))
                .filter(|(at, _)| **at >= region.start)
                .map(|(_, allocation)| allocation)
                .find(|allocation| (allocation.origin == Origin::Foreign) == is_foreign);
            let origin = match (allocation, owner) {
                _ if is_foreign => Origin::Foreign,
                (Some(allocation), _) => allocation.origin,
                (None, Owner::MemoryManager | Owner::Malloc) if recorder.is_none() => {
                    Origin::Unseen
                }
                (None, Owner::MemoryManager | Owner::CoreFoundation) => Origin::Internal,
                (None, _) => Origin::System,
            };
            let next_site = sites.len() as u32;
            self.blocks.push(Block {
                start,
                size: region.len,
                origin,
                site: allocation.map(|made| *sites.entry(made.site).or_insert(next_site)),
                born: allocation.map_or(0, |allocation| allocation.born),
            });
        }
        let start = heap.region().start;
        let len = end - start;
        self.segments
            .extend(segment(survey, Role::Heap, "", Region { start, len }));

        self.sites.resize(sites.len(), Vec::new());
        for (stack, old) in recorder.iter().flat_map(|recorder| &recorder.sites) {
            if let Some(&new) = sites.get(old) {
                self.sites[new as usize] = calls(survey, stack);
            }
        }
    }
}

/// The calls of `stack` that the program made. The first of all is the allocator itself.
fn calls(survey: &Survey, stack: &[Address]) -> Vec<Call> {
    let frames = survey.frames(stack).into_iter().skip(1);
    frames
        .filter(|frame| !matches!(&frame.function, Some((name, _)) if name == "__start"))
        .filter(|frame| frame.fragment.as_deref() != Some(swift9_roms::LIBRARY_NAME))
        .flat_map(|frame| {
            let source = survey.sources().source(frame.address);
            let inlined = source.inlined.iter();
            let mut places =
                Vec::from_iter(inlined.map(|(name, line)| format!("{name} at {line}")));
            let line = source.line.map(|line| format!(" at {line}"));
            places.push(match frame.function {
                Some((name, offset)) => {
                    format!(
                        "{} + {offset}{}",
                        printable(&name),
                        line.unwrap_or_default()
                    )
                }
                None => String::new(),
            });
            let address = Addr(frame.address.0);
            places.into_iter().map(move |place| Call { address, place })
        })
        .collect()
}
