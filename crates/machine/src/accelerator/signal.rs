//! Catches the accesses of translated code that the guest may not make.
//!
//! Translated code checks no address. All that it can address is one mapping, whose pages have the
//! guest's protection, so the host's processor does the checking.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::OnceLock;

use libc::{
    REG_RDX, REG_RIP, SA_ONSTACK, SA_SIGINFO, SIG_DFL, SIG_IGN, SIGSEGV, sigaction, siginfo_t,
};

type Handler = unsafe extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

thread_local! {
    /// The start and end of the translated code that this thread may be running.
    static CODE: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

/// What handled the signal before. It still gets every other fault.
static PREVIOUS: OnceLock<sigaction> = OnceLock::new();

/// While it lasts, a fault in some code resumes at the start of that, with its address in rdx.
pub struct Catching((usize, usize));

impl Catching {
    pub fn new(code: Range<usize>) -> Self {
        Self(CODE.replace((code.start, code.end)))
    }
}

impl Drop for Catching {
    fn drop(&mut self) {
        CODE.set(self.0);
    }
}

/// Installs the handler once, and tells whether it is there.
pub fn install() -> bool {
    static INSTALLED: OnceLock<bool> = OnceLock::new();
    // SAFETY: all zeros is a valid `sigaction`, and the handler has the signature that its flags say.
    *INSTALLED.get_or_init(|| unsafe {
        let mut action: sigaction = std::mem::zeroed();
        if sigaction(SIGSEGV, std::ptr::null(), &mut action) != 0 {
            return false;
        }
        PREVIOUS.get_or_init(|| action);
        action.sa_sigaction = on_fault as Handler as usize;
        action.sa_flags = SA_SIGINFO | SA_ONSTACK;
        sigaction(SIGSEGV, &action, std::ptr::null_mut()) == 0
    })
}

unsafe extern "C" fn on_fault(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes both, and nothing else refers to them.
    let (registers, is_fault) = unsafe {
        (
            &mut (*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs,
            (*info).si_code > 0,
        )
    };
    let (at, (start, end)) = (registers[REG_RIP as usize], CODE.get());
    if is_fault && (start..end).contains(&(at as usize)) {
        (registers[REG_RDX as usize], registers[REG_RIP as usize]) = (at, start as i64);
        return;
    }
    let Some(previous) = PREVIOUS.get() else {
        return;
    };
    // SAFETY: a handler has the signature that its flags say, and these calls are safe in one.
    unsafe {
        match previous.sa_sigaction {
            SIG_DFL | SIG_IGN => {
                sigaction(signal, previous, std::ptr::null_mut());
                libc::raise(signal);
            }
            handler if previous.sa_flags & SA_SIGINFO != 0 => {
                std::mem::transmute::<usize, Handler>(handler)(signal, info, context);
            }
            handler => std::mem::transmute::<usize, unsafe extern "C" fn(c_int)>(handler)(signal),
        }
    }
}
