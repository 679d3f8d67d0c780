//! Turns off the check for a stop request that Unicorn makes after each load and store.
//!
//! The check is a call that spills every register. It serves memory and code
//! hooks that stop the engine within a block. Ours stop it only as a block
//! begins, where another check remains, or from the TLB hook, which needs none.
//!
//! The switch, `no_exit_request`, is private to `struct uc_struct`. It is found
//! from a nearby field that the public interface can set, so this depends on the
//! order of eight fields in the one version of Unicorn that Cargo.toml allows.

use std::mem::offset_of;

use unicorn_engine::{ContextMode, Unicorn, uc_error};

/// A run of the fields of `struct uc_struct`, which follows a 64-bit one.
#[repr(C)]
struct Fields {
    qemu_icache_linesize: i32,
    context_content: u32,
    cpu_context_size: i32,
    next_pc: u64,
    hook_insert: u8,
    first_tb: u8,
    no_exit_request: u8,
    init_done: u8,
}

/// A value that no other field has.
const MARK: u32 = 0x5377_3921;

/// Call this before `engine` translates anything.
pub(crate) fn disable(engine: &mut Unicorn<'static, ()>) -> Result<(), uc_error> {
    engine.ctl_set_context_mode(ContextMode(MARK))?;
    // SAFETY: Unicorn allocates the structure zeroed and has just stored the
    // mark in it, so the search stays inside, as do the fields around it.
    unsafe {
        let mut at = engine.get_handle().cast::<u32>();
        while at.read() != MARK {
            at = at.add(1);
        }
        let fields = at
            .byte_sub(offset_of!(Fields, context_content))
            .cast::<Fields>();
        let flags = (&raw const (*fields).hook_insert).cast::<[u8; 4]>();
        assert_eq!(flags.read(), [0, 0, 0, 1], "this is not Unicorn 2.1.5");
        (&raw mut (*fields).no_exit_request).write(1);
    }
    engine.ctl_set_context_mode(ContextMode::CPU)
}
