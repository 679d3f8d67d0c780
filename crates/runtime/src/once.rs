//! One-time initialisation, for lazy globals and static objects.

use swift9_abi::Addr;

use crate::guest::{call, observe};
use crate::sync::{publish_and_wake, wait_while};
use crate::toolbox::CompareAndSwap;

const NOT_STARTED: u32 = 0;
const RUNNING: u32 = 1;
const DONE: u32 = 2;

/// Runs `body` unless it has run for this token; returns once it has finished, in any task.
#[inline]
pub fn once(token: Addr, body: impl FnOnce()) {
    if observe(token) == DONE {
        return;
    }
    if CompareAndSwap(NOT_STARTED, RUNNING, token) != 0 {
        body();
        publish_and_wake(token, DONE);
    } else {
        wait_while(token, RUNNING);
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_once(token: Addr, body: Addr, context: Addr) {
    #[inline(never)]
    fn not_done(token: Addr, body: Addr, context: Addr) {
        once(token, || call(body, (context,)));
    }
    // Apart, so that the usual path has no frame.
    if observe(token) != DONE {
        not_done(token, body, context);
    }
}
