//! Locks for preemptive tasks.

use alloc::vec::Vec;
use core::cell::UnsafeCell;

use swift9_abi::Addr;

use crate::guest::{Shared, barrier, observe, publish};
use crate::toolbox::{
    FOREVER, MPCreateSemaphore, MPCurrentTaskID, MPDeleteSemaphore, MPSignalSemaphore,
    MPWaitOnSemaphore, MPYield, compare_and_swap,
};

/// Runs `body` while `word` is 1. The body must be short, and call no Swift code.
#[inline]
pub fn spin_locked<R>(word: Addr, body: impl FnOnce() -> R) -> R {
    while !compare_and_swap(word, 0, 1) {
        MPYield();
    }
    let result = body();
    publish(word, 0);
    result
}

/// The same, unless another task holds the lock.
#[cfg(not(any(feature = "classic", feature = "compact")))]
#[inline(always)]
pub fn try_spin_locked<R>(word: Addr, body: impl FnOnce() -> R) -> Option<R> {
    compare_and_swap(word, 0, 1).then(|| {
        let result = body();
        publish(word, 0);
        result
    })
}

/// A value that one task at a time uses, briefly.
pub struct SpinLock<T> {
    held: Shared,
    value: UnsafeCell<T>,
}

// SAFETY: `with` is the only way to the value, and it admits one caller at a time.
unsafe impl<T: Send> Sync for SpinLock<T> {}

impl<T> SpinLock<T> {
    pub const fn new(value: T) -> Self {
        Self {
            held: Shared::new(0),
            value: UnsafeCell::new(value),
        }
    }

    #[inline]
    pub fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
        spin_locked(self.held.address(), || {
            // SAFETY: the lock is held, so this is the only reference.
            body(unsafe { &mut *self.value.get() })
        })
    }
}

/// How often a task yields before it sleeps. Sleeping lets the system see a deadlock.
const YIELDS: u32 = 32;

/// The word that each sleeping task waits on, and its semaphore.
static SLEEPERS: SpinLock<Vec<(Addr, u32)>> = SpinLock::new(Vec::new());
static ANYONE_SLEEPS: Shared = Shared::new(0);

/// Waits until `word` is no longer `busy`. Whoever changes it uses [`publish_and_wake`].
#[cold]
pub fn wait_while(word: Addr, busy: u32) {
    let mut yields = 0;
    while observe(word) == busy {
        let mut semaphore = 0;
        if yields < YIELDS || MPCreateSemaphore(1, 0, &mut semaphore) != 0 {
            yields += 1;
            MPYield();
            continue;
        }
        let asleep = SLEEPERS.with(|sleepers| {
            // The flag goes up before the last look, so a change after it wakes us.
            ANYONE_SLEEPS.set(1);
            let asleep = observe(word) == busy;
            sleepers.extend(asleep.then_some((word, semaphore)));
            asleep
        });
        if asleep {
            MPWaitOnSemaphore(semaphore, FOREVER);
        }
        MPDeleteSemaphore(semaphore);
    }
}

/// Stores `value` at `word`, and wakes the tasks that wait for it to change.
#[inline]
pub fn publish_and_wake(word: Addr, value: u32) {
    publish(word, value);
    barrier();
    if ANYONE_SLEEPS.get() != 0 {
        wake(word);
    }
}

#[cold]
fn wake(word: Addr) {
    SLEEPERS.with(|sleepers| {
        for (_, semaphore) in sleepers.extract_if(.., |(waited, _)| *waited == word) {
            MPSignalSemaphore(semaphore);
        }
        ANYONE_SLEEPS.set(sleepers.len() as u32);
    });
}

/// A lock that its owner may take again, and may hold while Swift code runs.
pub struct RecursiveLock {
    owner: Shared,
    depth: Shared,
}

impl RecursiveLock {
    pub const fn new() -> Self {
        Self {
            owner: Shared::new(0),
            depth: Shared::new(0),
        }
    }

    pub fn lock(&self) {
        let (task, word) = (MPCurrentTaskID(), self.owner.address());
        loop {
            match observe(word) {
                owner if owner == task => break,
                0 if compare_and_swap(word, 0, task) => break,
                0 => {}
                owner => wait_while(word, owner),
            }
        }
        self.depth.set(self.depth.get() + 1);
    }

    pub fn unlock(&self) {
        self.depth.set(self.depth.get() - 1);
        if self.depth.get() == 0 {
            publish_and_wake(self.owner.address(), 0);
        }
    }

    #[inline]
    pub fn with<R>(&self, body: impl FnOnce() -> R) -> R {
        self.lock();
        let result = body();
        self.unlock();
        result
    }
}
