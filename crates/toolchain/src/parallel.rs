//! Does jobs on every processor.

use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::error::{Error, Result};

pub(crate) fn processors() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

struct State {
    waiting: Vec<(usize, Vec<usize>)>,
    failure: Option<Error>,
}

/// Marks a job as over, even in a panic, so that no thread waits for it.
struct Running<'a> {
    job: usize,
    shared: &'a (Mutex<State>, Condvar),
    result: Result<()>,
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let mut state = self.shared.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Err(error) = std::mem::replace(&mut self.result, Ok(())) {
            state.failure.get_or_insert(error);
            state.waiting.clear();
        }
        (state.waiting.iter_mut()).for_each(|(_, needs)| needs.retain(|&it| it != self.job));
        self.shared.1.notify_all();
    }
}

/// Does jobs numbered from 0, each after those that it `needs`, and begins no more once one has
/// failed. They must not need one another in a circle.
pub(crate) fn in_order(
    count: usize,
    threads: NonZeroUsize,
    needs: impl Fn(usize) -> Vec<usize>,
    work: impl Fn(usize) -> Result<()> + Sync,
) -> Result<()> {
    let waiting = (0..count).map(|job| (job, needs(job))).collect();
    let shared = (
        Mutex::new(State {
            waiting,
            failure: None,
        }),
        Condvar::new(),
    );
    let take = || {
        let ready = |state: &State| state.waiting.iter().position(|(_, it)| it.is_empty());
        let is_blocked = |state: &mut State| !state.waiting.is_empty() && ready(state).is_none();
        let mut state = shared
            .1
            .wait_while(shared.0.lock().ok()?, is_blocked)
            .ok()?;
        ready(&state).map(|index| state.waiting.remove(index).0)
    };
    std::thread::scope(|scope| {
        for _ in 0..threads.get().min(count) {
            scope.spawn(|| {
                while let Some(job) = take() {
                    let result = Err(Error::Setup("swift9 itself failed".into()));
                    let mut running = Running {
                        job,
                        shared: &shared,
                        result,
                    };
                    running.result = work(job);
                }
            });
        }
    });
    let state = shared
        .0
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    state.failure.map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn jobs_run_side_by_side_and_after_what_they_need() {
        let (both, done) = (Barrier::new(2), Mutex::new(Vec::new()));
        let needs = |job| {
            if job == 0 {
                vec![1, 2]
            } else if job == 3 {
                vec![0]
            } else {
                vec![]
            }
        };
        let result = in_order(4, 2.try_into().unwrap(), needs, |job| {
            if job == 0 {
                return Err(Error::Setup(format!(
                    "after {}",
                    done.lock().unwrap().len()
                )));
            }
            both.wait();
            done.lock().unwrap().push(job);
            Ok(())
        });
        assert_eq!(result.unwrap_err().to_string(), "after 2");
        assert_eq!(done.into_inner().unwrap().len(), 2);
    }
}
