//! Which of the ready jobs runs next.
//!
//! While QuickDraw's seed is as the system leaves it, the order is by priority and then by age.
//! Any other seed shuffles the jobs, within what Swift promises: the main actor's run in order.

use alloc::collections::VecDeque;

use swift9_abi::concurrency::Task;

use super::Field;
use super::scheduler::Job;
use crate::guest::Shared;
use crate::toolbox::MPTaskIsPreemptive;

/// How many hops a job makes before others get a turn, so that polling an actor ends.
const PATIENCE: u32 = 1024;
/// How often in a row the oldest job may be passed over for its priority.
const MAX_PASSES: u32 = 64;

/// The state of an xorshift generator, or 0 if jobs run in order.
static SHUFFLE: Shared = Shared::new(0);

/// Takes the first four results of `Random`, the first in the highest bits.
pub fn seed(first_results: u64) {
    /// What they are when the seed is 1.
    const UNSEEDED: u64 = 0x41A7_3AF1_ACD9_0C2A;
    if first_results != UNSEEDED {
        SHUFFLE.set((first_results.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32 | 1);
    }
}

/// A number below `bound`, if jobs are shuffled. Two MP tasks may draw the same one.
#[inline]
fn draw(bound: u32) -> Option<u32> {
    let mut bits = Some(SHUFFLE.get()).filter(|&bits| bits != 0)?;
    bits ^= bits << 13;
    bits ^= bits >> 17;
    bits ^= bits << 5;
    SHUFFLE.set(bits);
    Some(((u64::from(bits) * u64::from(bound)) >> 32) as u32)
}

/// How many hops a new job makes before it pauses. Most shuffled jobs pause at each hop with
/// even odds, and one in eight goes on for long, to get far ahead of the rest.
#[inline]
pub fn patience() -> u32 {
    match draw(8 * 64).map(|bits| (bits / 64, bits % 64)) {
        None => PATIENCE,
        Some((0, hops)) => hops,
        Some((_, tosses)) => tosses.trailing_ones(),
    }
}

/// The raw value of a `TaskPriority`, or 0 for none.
#[derive(Clone, Copy)]
pub struct Priority(pub u32);

impl Priority {
    const HIGH: Self = Self(0x19);
    pub const DEFAULT: Self = Self(0x15);
    const LOW: Self = Self(0x11);
    const BACKGROUND: Self = Self(0x09);
    pub const CLASSES: usize = 5;

    /// That of an MP task which runs no job.
    pub fn outside_tasks() -> Self {
        match MPTaskIsPreemptive(0) {
            0 => Self::HIGH,
            _ => Self(0),
        }
    }

    pub fn or_default(self) -> Self {
        if self.0 == 0 { Self::DEFAULT } else { self }
    }

    /// Which queue it belongs in, from 0 for the most urgent.
    #[inline]
    pub fn class(self) -> usize {
        let named = [Self::HIGH, Self::DEFAULT, Self::LOW, Self::BACKGROUND];
        named.iter().take_while(|each| self.0 <= each.0).count()
    }
}

/// Says which of two jobs was queued first.
#[derive(Clone, Copy)]
struct Ticket(u32);

impl Ticket {
    fn precedes(self, other: Self) -> bool {
        (self.0.wrapping_sub(other.0) as i32) < 0
    }
}

pub enum Choice {
    Main(Task),
    Pool(Job),
}

/// The jobs that can run now.
pub struct Ready {
    main: VecDeque<(Ticket, Task)>,
    /// A queue for each class of priority.
    pool: [VecDeque<(Ticket, Job)>; Priority::CLASSES],
    in_pool: u32,
    last_ticket: u32,
    passes: u32,
}

impl Ready {
    pub const fn new() -> Self {
        Self {
            main: VecDeque::new(),
            pool: [const { VecDeque::new() }; Priority::CLASSES],
            in_pool: 0,
            last_ticket: 0,
            passes: 0,
        }
    }

    pub fn has_pool_jobs(&self) -> bool {
        self.in_pool != 0
    }

    pub fn is_empty(&self) -> bool {
        self.in_pool == 0 && self.main.is_empty()
    }

    fn ticket(&mut self) -> Ticket {
        self.last_ticket = self.last_ticket.wrapping_add(1);
        Ticket(self.last_ticket)
    }

    pub fn add_to_main(&mut self, task: Task, first: bool) {
        let entry = (self.ticket(), task);
        match first {
            true => self.main.push_front(entry),
            false => self.main.push_back(entry),
        }
    }

    pub fn add_to_pool(&mut self, job: Job) {
        let (ticket, class) = (self.ticket(), Priority(job.task().priority().get()).class());
        self.pool[class].push_back((ticket, job));
        self.in_pool += 1;
    }

    /// Takes a job of the main actor, of the pool, or of either.
    pub fn take(&mut self, of_main: bool, of_pool: bool) -> Option<Choice> {
        let main = self.main.front().filter(|_| of_main).map(|entry| entry.0);
        if !of_pool || self.in_pool == 0 {
            return main.and_then(|_| self.take_from_main());
        }
        let job = match draw(self.in_pool + u32::from(main.is_some())) {
            Some(index) if index == self.in_pool => return self.take_from_main(),
            Some(index) => self.take_from_pool(index as usize),
            None => {
                let (class, ticket) = self.next_in_order()?;
                if main.is_some_and(|main| main.precedes(ticket)) {
                    return self.take_from_main();
                }
                self.pool[class].pop_front()
            }
        };
        self.in_pool -= 1;
        job.map(|(_, job)| Choice::Pool(job))
    }

    fn take_from_main(&mut self) -> Option<Choice> {
        self.main.pop_front().map(|(_, task)| Choice::Main(task))
    }

    fn take_from_pool(&mut self, mut index: usize) -> Option<(Ticket, Job)> {
        for queue in &mut self.pool {
            match index.checked_sub(queue.len()) {
                Some(rest) => index = rest,
                None => return queue.swap_remove_back(index),
            }
        }
        None
    }

    /// The queue whose turn it is, and the ticket of its first job.
    fn next_in_order(&mut self) -> Option<(usize, Ticket)> {
        let queues = self.pool.iter().enumerate();
        let mut firsts = queues.filter_map(|(class, queue)| Some((class, queue.front()?.0)));
        let urgent = firsts.next()?;
        if self.pool[urgent.0].len() as u32 == self.in_pool {
            return Some(urgent);
        }
        let oldest = firsts.fold(urgent, |a, b| if b.1.precedes(a.1) { b } else { a });
        self.passes += 1;
        if oldest.0 != urgent.0 && self.passes <= MAX_PASSES {
            return Some(urgent);
        }
        self.passes = 0;
        Some(oldest)
    }
}
