//! Finishes metadata whose parts depend on each other, perhaps in a cycle.
//!
//! A record exists before it is complete, so that others can point to it. Its completer runs
//! until it needs more of another record than that one has, and runs again once it has.

use alloc::boxed::Box;
use alloc::vec::Vec;

use swift9_abi::Addr;
use swift9_abi::layout::flags::INCOMPLETE;
use swift9_abi::records::{Kind, Metadata, Tuple};

use super::cache::{Cache, LOCK};
use super::tuple;
use crate::guest::{Pair, Ram, Shared, address_of_mut, call, publish};
use crate::image::TYPES;
use crate::sync::SpinLock;

/// How complete a record is; less is more so.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct State(pub u32);

impl State {
    /// It, and all that it refers to, can be used.
    pub const COMPLETE: Self = Self(0);
    /// Its own completer has finished.
    pub const SELF_COMPLETE: Self = Self(1);
    /// Its size and alignment are known.
    pub const LAID_OUT: Self = Self(0x3F);
    /// It has an address.
    pub const ABSTRACT: Self = Self(0xFF);
}

/// The state that a caller wants, and whether it would take less.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Request(u32);

impl Request {
    pub const COMPLETE: Self = Self(State::COMPLETE.0);
    pub const ABSTRACT: Self = Self(State::ABSTRACT.0);

    fn accepts(self, state: State) -> bool {
        const NON_BLOCKING: u32 = 0x100;
        self.0 & NON_BLOCKING != 0 || state.0 <= self.0 & 0xFF
    }
}

/// What a completer waits for.
pub type Dependency = Option<(Metadata, State)>;

/// What finishes a record.
#[derive(Clone, Copy)]
pub enum Completer {
    /// A compiled function, or null if there is nothing to do; and the pattern to give it.
    Compiled(Addr, Addr),
    Tuple,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting(Dependency),
    Running,
    Finished,
}

struct Pending {
    ty: Metadata,
    completer: Completer,
    progress: Progress,
    /// Words that a compiled completer may keep between its runs.
    scratch: Box<[u32; 4]>,
    /// Where compiled code looks for the record once it is complete, or null.
    announce_at: Addr,
}

/// Every record that is not complete. It changes only under [`LOCK`].
static PENDING: SpinLock<Vec<Pending>> = SpinLock::new(Vec::new());
static PENDING_COUNT: Shared = Shared::new(0);

fn state_among(pending: &[Pending], ty: Metadata) -> State {
    match pending.iter().rfind(|each| each.ty == ty) {
        None => State::COMPLETE,
        Some(entry) if entry.progress == Progress::Finished => State::SELF_COMPLETE,
        Some(_) if ty.layout(Ram).has(INCOMPLETE) => State::ABSTRACT,
        Some(_) => State::LAID_OUT,
    }
}

/// Whether every record that has been found so far is complete.
#[inline(always)]
pub fn all_are_complete() -> bool {
    PENDING_COUNT.get() == 0
}

/// How complete `ty` is. If another task is making metadata, this waits for it.
#[inline]
pub fn state_of(ty: Metadata) -> State {
    if all_are_complete() {
        State::COMPLETE
    } else {
        pending_state_of(ty)
    }
}

#[cold]
fn pending_state_of(ty: Metadata) -> State {
    LOCK.with(|| PENDING.with(|pending| state_among(pending, ty)))
}

/// Finishes a new record as far as can be, under [`LOCK`]. `register` makes it findable,
/// which must not happen before it counts as pending.
pub fn complete(ty: Metadata, completer: Completer, announce_at: Addr, register: impl FnOnce()) {
    PENDING.with(|pending| {
        pending.push(Pending {
            ty,
            completer,
            progress: Progress::Waiting(None),
            scratch: Box::default(),
            announce_at,
        });
        PENDING_COUNT.set(pending.len() as u32);
    });
    register();
    while run_a_completer() || retire_complete() {}
}

/// The record for a key. If `cache` has none, one task makes it and starts to finish it.
#[inline]
pub fn find_or_complete(
    cache: &Cache,
    head: u32,
    tail: &[u32],
    make: impl FnOnce() -> (Metadata, Completer),
) -> Metadata {
    let found = || cache.get(head, tail).map(Metadata);
    found().unwrap_or_else(|| {
        core::hint::cold_path();
        LOCK.with(|| {
            found().unwrap_or_else(|| {
                let (ty, completer) = make();
                complete(ty, completer, Addr::NULL, || cache.insert(head, tail, ty.0));
                ty
            })
        })
    })
}

fn run_a_completer() -> bool {
    let ready = PENDING.with(|pending| {
        let index = pending.iter().rposition(|entry| match entry.progress {
            Progress::Waiting(needs) => {
                needs.is_none_or(|(ty, state)| state_among(pending, ty) <= state)
            }
            _ => false,
        })?;
        let entry = &mut pending[index];
        entry.progress = Progress::Running;
        Some((
            entry.ty,
            entry.completer,
            address_of_mut(&mut *entry.scratch),
        ))
    });
    let Some((ty, completer, scratch)) = ready else {
        return false;
    };
    let needs = match completer {
        Completer::Tuple => tuple::lay_out(Tuple(ty.0)),
        Completer::Compiled(function, pattern) => function.non_null().and_then(|function| {
            let result: Pair = call(function, (ty, scratch, pattern));
            Some((Metadata(result.first()).non_null()?, State(result.second())))
        }),
    };
    PENDING.with(|pending| {
        for entry in pending.iter_mut().filter(|entry| entry.ty == ty) {
            entry.progress = needs.map_or(Progress::Finished, |_| Progress::Waiting(needs));
        }
    });
    true
}

/// Whether any of the records that must be complete for `ty` to be is `wanted`.
fn any_part(ty: Metadata, wanted: impl Fn(Metadata) -> bool) -> bool {
    if ty.kind(Ram) == Kind::TUPLE {
        return Tuple(ty.0)
            .elements(Ram)
            .any(|(element, _)| wanted(element));
    }
    let superclass = ty.class(Ram).and_then(|class| class.superclass(Ram));
    superclass.is_some_and(|class| wanted(class.metadata()))
        || (TYPES.bindings_of(ty).arguments.iter().flatten())
            .any(|argument| argument.types().iter().any(|&each| wanted(each)))
}

/// Drops each record from which no unfinished one can be reached. False if there is none.
fn retire_complete() -> bool {
    PENDING.with(|pending| {
        let before = pending.len();
        let unfinished = pending
            .iter()
            .filter(|entry| entry.progress != Progress::Finished);
        let mut held: Vec<Metadata> = unfinished.map(|entry| entry.ty).collect();
        while !held.is_empty()
            && let Some(entry) = pending.iter().find(|entry| {
                !held.contains(&entry.ty) && any_part(entry.ty, |part| held.contains(&part))
            })
        {
            held.push(entry.ty);
        }
        for entry in pending.extract_if(.., |entry| !held.contains(&entry.ty)) {
            if let Some(cache) = entry.announce_at.non_null() {
                publish(cache, entry.ty.0.0);
            }
        }
        PENDING_COUNT.set(pending.len() as u32);
        pending.len() < before
    })
}

#[cold]
fn unresolvable(ty: Metadata) -> ! {
    fatal!(
        "the layout of {} depends on itself",
        TYPES.metadata_name(ty, true)
    )
}

/// Answers a request for `ty` with the record and its state.
#[unsafe(no_mangle)]
pub extern "C" fn swift_checkMetadataState(request: Request, ty: Metadata) -> Pair {
    let state = state_of(ty);
    // Everything that could run has run, so waiting would not help.
    if !request.accepts(state) {
        unresolvable(ty);
    }
    Pair::new(ty.0, state.0)
}

/// `ty`, which must be as complete as `request` says.
pub fn require(request: Request, ty: Metadata) -> Metadata {
    Metadata(swift_checkMetadataState(request, ty).first())
}
