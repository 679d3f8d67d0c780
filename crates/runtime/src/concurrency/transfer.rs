//! Tail calls between async functions, which this calling convention lacks.
//!
//! A loop calls each function. To go on in another, a function leaves the arguments in their
//! registers and the transition vector at 12(r1) of the loop's frame, and returns. If it leaves
//! no vector, the loop ends. The compiler's half is `crates/toolchain/src/ir`.

use core::arch::asm;
use core::mem::MaybeUninit;

use swift9_abi::Addr;

use crate::guest::Pair;

/// Arguments that do not fit in registers are copied to the loop's frame, up to this offset.
const LOOP_FRAME: usize = 512;

/// What an async entry point returns: the first two arguments of the function that follows.
#[repr(transparent)]
pub struct Transfer(Pair);

impl Transfer {
    /// Ends the job.
    pub const STOP: Self = Self(Pair::NULL);

    /// Goes on in `function`. Only the function that the loop called may use this.
    #[inline(always)]
    pub fn to(function: Addr, context: Addr, error: Addr) -> Self {
        // SAFETY: clobbering the link register gives this function a frame, so the back chain
        // leads to the loop's, in which the word is reserved for this.
        unsafe {
            asm!(
                "lwz 11, 0(1)",
                "stw {}, 12(11)",
                in(reg) function.0,
                out("r11") _,
                out("lr") _,
            );
        }
        Self(Pair::new(context, error.0))
    }
}

/// Calls the async `function`, and each that it leads to.
#[inline(never)]
pub extern "C" fn run_async(first: Addr, second: Addr, third: Addr, fourth: Addr, function: Addr) {
    let mut room = MaybeUninit::<[u8; LOOP_FRAME]>::uninit();
    // SAFETY: the contract of the `guest` module. `room` is all that the frame holds above
    // the linkage area, so callees may write up to `LOOP_FRAME`. The other volatile registers
    // hold nothing, as the function does nothing else; `clobber_abi` would save f14 to f31.
    unsafe {
        asm!(
            "stw 2, 20(1)",
            "2:",
            "lwz 0, 0(12)",
            "mtctr 0",
            "li 0, 0",
            "stw 0, 12(1)",
            "lwz 2, 4(12)",
            "bctrl",
            "lwz 12, 12(1)",
            "cmpwi 12, 0",
            "bne 2b",
            "lwz 2, 20(1)",
            inout("r3") first.0 => _,
            inout("r4") second.0 => _,
            inout("r5") third.0 => _,
            inout("r6") fourth.0 => _,
            inout("r11") room.as_mut_ptr() => _,
            inout("r12") function.0 => _,
            out("lr") _,
        );
    }
}
