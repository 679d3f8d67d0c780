//! SIGINT and SIGTERM as requests to stop, so that a process can finish what it writes.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicI64, Ordering};

/// A second signal ends the process at once, unless it comes this soon: `timeout` and a terminal
/// signal both a process and its group.
const ECHO_MILLISECONDS: i64 = 1000;

static RAISED: AtomicBool = AtomicBool::new(false);
static FIRST: AtomicI32 = AtomicI32::new(0);
static FIRST_TIME: AtomicI64 = AtomicI64::new(0);

/// A signal that asked the process to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal(libc::c_int);

impl Signal {
    /// What a shell shows for a process that it ended.
    pub fn exit_status(self) -> u8 {
        128 + self.0 as u8
    }

    /// Ends the process by this signal, which is how a shell knows to stop its loop too.
    pub fn resend(self) {
        // SAFETY: neither call touches memory, and a handler may make both.
        unsafe {
            libc::signal(self.0, libc::SIG_DFL);
            libc::raise(self.0);
        }
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            libc::SIGINT => "SIGINT",
            _ => "SIGTERM",
        })
    }
}

/// From now on the signals set [`flag`], and make a blocked system call fail. One that is being
/// ignored, as in a shell's background job, stays so.
pub fn catch() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        // SAFETY: zeros are an empty mask and no flags, and `note` uses only atomics and calls
        // that a handler may make.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            if action.sa_sigaction != libc::SIG_IGN {
                action = std::mem::zeroed();
                action.sa_sigaction = note as *const () as libc::sighandler_t;
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
    }
}

/// Set once a signal has come.
pub fn flag() -> &'static AtomicBool {
    &RAISED
}

/// The first signal that came.
pub fn received() -> Option<Signal> {
    (RAISED.load(Ordering::Acquire)).then(|| Signal(FIRST.load(Ordering::Relaxed)))
}

extern "C" fn note(signal: libc::c_int) {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: it writes only to `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    let now = time.tv_sec * 1000 + time.tv_nsec / 1_000_000;
    if received().is_none() {
        FIRST.store(signal, Ordering::Relaxed);
        FIRST_TIME.store(now, Ordering::Relaxed);
        RAISED.store(true, Ordering::Release);
    } else if now - FIRST_TIME.load(Ordering::Relaxed) > ECHO_MILLISECONDS {
        Signal(signal).resend();
    }
}
