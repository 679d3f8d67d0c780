//! The sizes and latencies of the caches.

use swift9_timing::{Count, Detail, Mac, Stall};

use crate::rig::{Rig, START, code};

/// Runs `text` with `address` in r4, and gives its cycles.
fn at(rig: &mut Rig, text: &str, address: u32) -> u64 {
    rig.guest.gpr[4] = address;
    rig.guest.writable = true;
    rig.run(START, &code(text), START)
}

/// The misses of each level in a second walk over `count` lines, `stride` bytes apart.
fn misses(count: u32, stride: u32) -> [u64; 2] {
    let mut rig = Rig::new();
    let [first, second] = [(); 2].map(|()| {
        for index in 0..count {
            at(&mut rig, "lwz r3, 0(r4); blr", 0x100_0020 + index * stride);
        }
        [Count::DataMisses, Count::L2Misses].map(|what| rig.count(what))
    });
    [0, 1].map(|level| second[level] - first[level])
}

#[test]
fn the_data_cache_has_32_kb_in_eight_ways() {
    assert_eq!(misses(1024, 32), [0, 0]);
    assert_eq!(misses(2048, 32), [2048, 0]);
    assert_eq!(misses(8, 4096), [0, 0]);
    assert_eq!(misses(9, 4096), [9, 0]);
}

#[test]
fn the_second_level_has_512_kb_in_two_ways() {
    assert_eq!(misses(16, 32 << 10), [16, 0]);
    assert_eq!(misses(24, 32 << 10), [24, 24]);
}

#[test]
fn the_instruction_cache_has_32_kb() {
    let misses = |lines: u32| {
        let mut rig = Rig::of(Mac::default(), Detail::Pipeline);
        for line in (0..lines).chain(0..lines) {
            rig.run(
                START.after(8 * line),
                &code("blr"),
                START.after(8 * ((line + 1) % lines)),
            );
        }
        rig.count(Count::InstructionMisses) - u64::from(lines)
    };
    assert_eq!([1024, 2048].map(misses), [0, 2048]);
}

#[test]
fn a_miss_costs_what_the_machine_says() {
    for (name, second, memory) in [
        ("blue-300", 8, 36),
        ("blue-450", 8, 54),
        ("beige-233", 8, 32),
    ] {
        let mut rig = Rig::of(name.parse().unwrap(), Detail::Exact);
        // The divide lets each line arrive before the next load.
        let mut load = |address| at(&mut rig, "lwz r3, 0(r4); divw r3, r3, r3; isync", address);
        load(0x200_0040);
        let from_memory = load(0x100_0020);
        let hit = load(0x100_0020);
        (1..=8).for_each(|way| _ = load(0x100_0020 + way * 4096));
        assert_eq!(
            [load(0x100_0020) - hit, from_memory - hit],
            [second, memory],
            "{name}"
        );
    }
}

#[test]
fn a_store_a_touch_and_a_cleared_line_do_not_wait_for_memory() {
    for (text, stalls) in [
        ("lwz r3, 0(r4)", true),
        ("stw r3, 0(r4)", false),
        ("dcbt r0, r4", false),
        ("dcbz r0, r4", false),
    ] {
        let mut rig = Rig::new();
        at(
            &mut rig,
            &format!("{text}; divw r5, r6, r7; divw r5, r6, r7; divw r5, r6, r7; isync"),
            0x100_0020,
        );
        at(&mut rig, "lwz r3, 8(r4); isync", 0x100_0020);
        assert_eq!(
            rig.model.stats().stalled(Stall::DataMiss) > 0,
            stalls,
            "{text}"
        );
    }
}

#[test]
fn an_address_is_followed_through_the_stack() {
    let mut rig = Rig::new();
    at(
        &mut rig,
        "stw r4, 0(r1); lwz r5, 0(r1); lwz r3, 64(r5); blr",
        0x100_0000,
    );
    at(&mut rig, "lwz r3, 64(r4); blr", 0x100_0000);
    assert_eq!(rig.count(Count::DataMisses), 2);
}

#[test]
fn a_dirty_line_is_written_back_before_the_next_miss() {
    let each_line = |text: &str, lines: u32| {
        let mut rig = Rig::new();
        let mut walk = || {
            (0..lines)
                .map(|line| at(&mut rig, text, 0x100_0000 + 32 * line))
                .sum::<u64>()
        };
        [walk(), walk(), walk()][2] / u64::from(lines)
    };
    let (clean, dirty) = ("lwz r3, 0(r4); blr", "lwz r3, 0(r4); stw r3, 0(r4); blr");
    // Four beats of L2 at half speed, and then four of a bus at a third.
    assert_eq!(
        [clean, dirty].map(|text| each_line(text, 4096)),
        [14, 14 + 8]
    );
    assert_eq!(
        [clean, dirty].map(|text| each_line(text, 32768)),
        [45, 45 + 8 + 12]
    );
}

#[test]
fn touches_and_cleared_lines_cannot_run_ahead_of_the_bus() {
    for (text, cycles) in [("dcbt r0, r4; blr", 45), ("dcbz r0, r4; blr", 8 + 12)] {
        let mut rig = Rig::new();
        let each = (0..40_000).map(|line| at(&mut rig, text, 0x100_0000 + 32 * line));
        assert_eq!(each.last(), Some(cycles), "{text}");
    }
}

#[test]
fn eieio_takes_one_cycle_between_stores() {
    // As Paul Mackerras measured them on a G3.
    let eight = "stw r3, 0(r4); ".repeat(8) + "eieio";
    crate::rig::check(&[("stw r3, 0(r4); eieio", 2.0), (&eight, 9.0)]);
}
