//! No damage makes a parser panic, or take much memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use swift9_formats::pef::Architecture;

use crate::exercise;
use crate::samples::*;
use crate::wrappers::refusal;

const MEMORY_LIMIT: usize = 256 << 20;

thread_local! {
    /// The bytes that this thread has asked for, whether or not it has freed them.
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn within_the_limit(work: impl FnOnce()) {
    ALLOCATED.set(0);
    work();
    assert!(ALLOCATED.get() < MEMORY_LIMIT, "{} bytes", ALLOCATED.get());
}

const REZ: &str = r#"#define Base 128
resource 'STR#' (Base, "Names", purgeable) { { "One", "Two\n" } };
data 'BYTE' (1) { $"00 FF" "text" };
read 'TEXT' (2) "file";"#;

type Parser = fn(&[u8]);

fn parsers() -> [(Parser, Vec<u8>); 8] {
    let (data, resources) = application();
    [
        (exercise::pef, pef(Architecture::PowerPc)),
        (exercise::macho, macho()),
        (exercise::macho, fat(&[([18, 0], &macho())])),
        (exercise::macbinary, macbinary(1, &data, &resources)),
        (exercise::binhex, binhex(&data, &resources).into()),
        (
            exercise::apple_single,
            apple_single(Some(&data), &resources),
        ),
        (exercise::resource_fork, resources),
        (exercise::rez, REZ.into()),
    ]
}

#[test]
fn a_file_may_be_cut_anywhere() {
    for (parser, file) in parsers() {
        (0..file.len()).for_each(|length| parser(&file[..length]));
    }
}

#[test]
fn any_field_may_claim_to_be_huge() {
    for (parser, file) in parsers() {
        // The rest of a Mach-O file is mostly padding.
        for offset in 0..file.len().min(1500) - 3 {
            for claim in [u32::MAX, 0x7FFF_FFF0, 0x03FF_0000] {
                let mut damaged = file.clone();
                damaged[offset..offset + 4].copy_from_slice(&claim.to_be_bytes());
                within_the_limit(|| parser(&damaged));
            }
        }
    }
}

#[test]
fn claims_that_multiply_are_refused() {
    // Each of 1,000 types has the same 1,000 references.
    let types = [&b"many\x03\xE7"[..], &8002u16.to_be_bytes()]
        .concat()
        .repeat(1000);
    let references = b"\0\0\xFF\xFF\0\0\0\0\0\0\0\0".repeat(1000);
    let map = [&[0; 24][..], b"\0\x1C\0\0\x03\xE7", &types, &references].concat();
    let resources = [words(&[16, 20, 4, map.len() as u32, 0]), map].concat();
    for (file, expected) in [
        (
            macbinary(2, &[], &resources),
            "passes the limit of 65536 resources",
        ),
        (
            binhex_claiming([1 << 31, 1 << 31], &[], &[]).into(),
            "4294967296 bytes pass the limit",
        ),
        (
            binhex_claiming([60 << 20, 0], &[0; 9000], &[]).into(),
            "the text ends before the file does",
        ),
    ] {
        within_the_limit(|| assert!(refusal(&file).contains(expected), "{}", refusal(&file)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(9),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_may_change((parser, mut file) in select(parsers().to_vec()), edits in vec(any::<(Index, u8)>(), 1..6)) {
        let busy = file.len().min(1500);
        for (index, byte) in edits {
            *index.get_mut(&mut file[..busy]) = byte;
        }
        within_the_limit(|| parser(&file));
    }
}
