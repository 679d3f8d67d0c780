//! The reference-counting designs. An image has one; `docs/runtime.md` compares them.

#[cfg(not(feature = "classic"))]
mod packed;
#[cfg(not(any(feature = "classic", feature = "compact")))]
mod tabled;

core::cfg_select! {
    feature = "compact" => {
        mod compact;
        pub use compact::Compact as Current;
        const COUNT_WORD_NAME: &[u8] = b"compact";
    }
    feature = "zombie" => {
        mod zombie;
        pub use zombie::Zombie as Current;
        const COUNT_WORD_NAME: &[u8] = b"zombie";
    }
    feature = "classic" => {
        mod classic;
        pub use classic::Classic as Current;
        const COUNT_WORD_NAME: &[u8] = b"classic";
    }
    _ => {
        mod side_table;
        pub use side_table::SideTables as Current;
        const COUNT_WORD_NAME: &[u8] = b"side-table";
    }
}

use swift9_abi::Addr;
use swift9_abi::counts::{COUNT_WORD, Counts};

use crate::guest::observe;

/// Tells swift9's tools which design's count word this image has. An image with a word of its
/// own must say something else here, or they would misread it.
#[unsafe(no_mangle)]
static swift9_count_word: [u8; 16] = {
    let mut text = [0; 16];
    let (name, _) = text.split_at_mut(COUNT_WORD_NAME.len());
    name.copy_from_slice(COUNT_WORD_NAME);
    text
};

/// A way to count references. Each `object` is Swift's, and may be immortal.
pub trait Design {
    /// The count word of a new object on the stack.
    const ON_STACK: u32;

    /// Whether reading a weak reference to a dead object sets it to nil, and so releases it.
    const READ_CLEARS_WEAK: bool = false;

    /// All of the counts, or none for an immortal object.
    fn counts(object: Addr) -> Option<Counts>;

    /// The strong references beyond the first, or none for an immortal object.
    #[inline]
    fn extra_strong(object: Addr) -> Option<u32> {
        Self::counts(object).map(|counts| counts.extra_strong)
    }

    /// Whether the caller's is the only strong reference.
    #[inline]
    fn is_unique(object: Addr) -> bool {
        observe(object + COUNT_WORD) == 0 || Self::extra_strong(object) == Some(0)
    }

    /// The word after `count` more strong references, if nothing but the word changes.
    fn retained(word: u32, count: u32) -> Option<u32>;

    /// The word after `count` fewer, if nothing but the word changes.
    fn released(word: u32, count: u32) -> Option<u32>;

    fn retain(object: Addr, count: u32);

    /// Returns true if the caller must now run the destroyer.
    fn release(object: Addr, count: u32) -> bool;

    /// The usual retain, which should call nothing, so that it needs no frame. False if not done.
    #[inline(always)]
    fn quick_retain(object: Addr, count: u32) -> bool {
        Self::retain(object, count);
        true
    }

    /// The usual release, likewise: whether it was the last, or none if not done.
    #[inline(always)]
    fn quick_release(object: Addr, count: u32) -> Option<bool> {
        Some(Self::release(object, count))
    }

    /// Retains the object unless its `deinit` has begun.
    fn try_retain(object: Addr) -> bool;

    /// Notes that `deinit` begins without a last release.
    fn begin_deinit(object: Addr);

    /// The object's fields are gone: frees its memory as soon as the design allows.
    fn dispose(object: Addr);

    /// The same for an object that nothing refers to, if that is quick to see. False if not done.
    #[inline(always)]
    fn quick_dispose(_object: Addr) -> bool {
        false
    }

    /// Stops the program if the design has no weak or unowned references.
    fn permit_weak() {}

    fn retain_unowned(object: Addr, count: u32);

    fn release_unowned(object: Addr, count: u32);

    /// A handle, aligned to a word, for a new weak reference; null once `deinit` has begun.
    fn new_weak(object: Addr) -> Addr;

    fn retain_weak(handle: Addr);

    fn release_weak(handle: Addr);

    /// The object, retained, or null once its `deinit` has begun.
    fn load_weak(handle: Addr) -> Addr;
}

#[cold]
fn too_many(kind: &str) -> ! {
    fatal!("Object has too many {kind} references")
}

#[cold]
fn over_released(kind: &str) -> ! {
    fatal!("Object lost more {kind} references than it had")
}
