//! The stack of a task: the frames of its async functions, in slabs on the heap.

use swift9_abi::concurrency::{AsyncContext, Slab, Task};
use swift9_abi::{Addr, WORD};

use super::Field;
use super::task::Private;
use super::thread::Thread;
use crate::guest::write;
use crate::heap::memory;

const ALIGN_MASK: u32 = 15;
/// Each slab is twice the size of the one before, within these bounds.
const FIRST_SLAB: u32 = 512;
const LARGEST_SLAB: u32 = 16 << 10;

/// Allocates a frame, which is to be freed before any older one.
#[inline(always)]
pub fn allocate(task: Task, size: u32) -> Addr {
    let (start, slab) = (task.top().get(), task.slab().get());
    // The room is a multiple of the alignment, so rounding up cannot pass it.
    if size.saturating_add(WORD) > slab.limit().get().0 - start.0 {
        return allocate_in_new_slab(task, size);
    }
    place(task, start, size)
}

#[inline(always)]
fn place(task: Task, start: Addr, size: u32) -> Addr {
    let end = (start + size + WORD).aligned(ALIGN_MASK);
    // So that a backtrace does not take what an earlier frame left for a context.
    AsyncContext(start).resume_caller().set(Addr::NULL);
    Slab::frame_ending_at(end).set(start);
    task.top().set(end);
    start
}

/// The same, for a task's first frame or one that does not fit.
#[inline(never)]
pub fn allocate_in_new_slab(task: Task, size: u32) -> Addr {
    let capacity = |slab: Slab| slab.limit().get().0 - slab.0.0;
    let needed = size.saturating_add(Slab::HEADER + WORD + ALIGN_MASK) & !ALIGN_MASK;
    let previous = task.slab().get();
    let (start, size_of_slab) = match task.spare_slab().take().non_null() {
        Some(spare) if capacity(spare) >= needed => (spare.0, capacity(spare)),
        spare => {
            spare.inspect(|spare| memory::free(spare.0));
            let usual = previous
                .non_null()
                .map_or(FIRST_SLAB, |full| 2 * capacity(full).min(LARGEST_SLAB / 2));
            let size = usual.max(needed);
            (memory::allocate(size, ALIGN_MASK), size)
        }
    };
    let header = [
        previous.0,
        task.top().get(),
        start + size_of_slab,
        Addr::NULL,
    ];
    write(start, header);
    task.slab().set(Slab(start));
    place(task, Slab(start).start(), size)
}

#[inline(always)]
pub fn free(task: Task, frame: Addr) {
    if Slab::frame_ending_at(task.top().get()).get() == frame {
        task.top().set(frame);
    } else {
        free_in_previous_slab(task, frame);
    }
}

/// One empty slab is kept, so that a loop at a slab's end does not allocate each time round.
#[inline(never)]
fn free_in_previous_slab(task: Task, frame: Addr) {
    while Slab::frame_ending_at(task.top().get()).get() != frame {
        let slab = task.slab().get();
        if task.top().get() != slab.start() || slab.previous().get().0.is_null() {
            fatal!(
                "a task freed the frame at {:#x}, which is not its newest",
                frame.0
            );
        }
        free_spare(task);
        task.spare_slab().set(slab);
        task.top().set(slab.previous_top().get());
        task.slab().set(slab.previous().get());
    }
    task.top().set(frame);
}

fn free_spare(task: Task) {
    if let Some(spare) = task.spare_slab().take().non_null() {
        memory::free(spare.0);
    }
}

/// Frees all of a task's frames.
pub fn free_all(task: Task) {
    free_spare(task);
    let mut next = task.slab().take();
    while let Some(slab) = next.non_null() {
        next = slab.previous().get();
        memory::free(slab.0);
    }
    task.top().set(Addr::NULL);
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_alloc(size: u32) -> Addr {
    allocate(Thread::of_job().task(), size)
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_dealloc(frame: Addr) {
    free(Thread::of_job().task(), frame);
}
