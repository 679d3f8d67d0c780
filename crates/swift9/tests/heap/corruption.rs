//! Corrupt heaps and damaged cores get a diagnosis, and never a panic or a hang.

use std::io::sink;

use fastrand::Rng;
use swift9_abi::Memory;
use swift9_abi::concurrency::Task;
use swift9_emulator::Design;
use swift9_heap::snapshot::{Origin, Role};
use swift9_heap::{Addr, Heap, Selection, Snapshot};

use super::snapshots::{objects, run};

fn poke(snapshot: &mut Snapshot, at: Addr, word: u32) {
    let mut segments = snapshot.segments.iter_mut().rev();
    let segment = segments.find(|segment| segment.start <= at);
    let place = segment.and_then(|it| {
        it.bytes
            .get_mut((at.0 - it.start.0) as usize..)?
            .get_mut(..4)
    });
    place
        .into_iter()
        .for_each(|place| place.copy_from_slice(&word.to_be_bytes()));
}

/// Asks every question, and tells whether the heap was found corrupt.
fn interrogate(snapshot: &Snapshot, rng: &mut Rng) -> bool {
    let heap = Heap::new(snapshot);
    let _ = (
        heap.leaks().to_string(),
        heap.totals().to_string(),
        heap.since(&heap).to_string(),
    );
    for block in rng.choose_multiple(&snapshot.blocks, 12) {
        heap.describe(block.start).unwrap().to_string();
        heap.why_alive(block.start).unwrap();
    }
    let graph = heap.graph(Selection::All).unwrap();
    (graph
        .write_json(sink())
        .and(graph.write_dot(sink()))
        .and(graph.write_svg(sink())))
    .unwrap();
    heap.problems().1 > 0
}

#[test]
fn each_kind_of_corruption_is_named() {
    let (sound, _) = run("containers", Design::default(), &[]);
    let heap = Heap::new(&sound);
    let object = |name| objects(&heap, name)[0];
    let (array, tuple) = (
        object("_ContiguousArrayStorage<Optional<InSlice>>"),
        object("InTuple"),
    );
    let cases = [
        (
            tuple,
            0xDEAD_BEEF,
            "corrupt object has a header that names no type",
        ),
        (
            tuple,
            sound.word(object("InBoxed")),
            "InBoxed is too small for its type",
        ),
        (
            tuple + 4,
            0x8000_1234,
            "InTuple has its counts at 0x000048d0, which is no side table",
        ),
        (
            tuple + 12,
            0x7000_0000,
            "InTuple refers by tuple.me to 0x70000000, which is no object",
        ),
        (
            tuple + 12,
            object("InAny").0,
            "InAny has a strong count of 1, but fields hold 2",
        ),
        (array + 8, 1000, "has more elements than fit in it"),
        (
            object("InSet") + 8,
            array.0 + 8,
            "InSet refers by members to",
        ),
        (
            object("_SetStorage<InSet>") + 16,
            u32::MAX,
            "has more elements than fit in it",
        ),
        (
            object("InAny") + 20,
            0x2000,
            "InAny has an existential of no known type in any",
        ),
        (
            object("InIndirect") + 8,
            0x0000_0F03,
            "InIndirect has an enum that is none of its cases",
        ),
    ];
    for (at, word, diagnosis) in cases {
        let mut corrupt = sound.clone();
        poke(&mut corrupt, at, word);
        let problems: Vec<_> = Heap::new(&corrupt).problems().0.to_vec();
        assert!(
            problems.iter().any(|it| it.text.contains(diagnosis)),
            "{diagnosis}: {problems:?}"
        );
    }
}

#[test]
fn a_task_whose_lists_go_round_is_named() {
    let (sound, _) = run("cycles", Design::default(), &[]);
    let heap = Heap::new(&sound);
    assert_eq!(heap.problems().1, 0);
    let mut tasks = objects(&heap, "Task").into_iter().map(Task);
    let task = tasks.find(|it| it.slabs(&sound).count() > 0).unwrap();
    let slab = task.slab().read(&sound);
    let loops = [
        [
            (task.newest_child().address(), task.0),
            (task.older_sibling().address(), task.0),
        ],
        [
            (slab.previous().address(), slab.0),
            (slab.previous_top().address(), task.top().read(&sound)),
        ],
    ];
    for pokes in loops {
        let mut corrupt = sound.clone();
        for (at, word) in pokes {
            poke(&mut corrupt, at, word.0);
        }
        let heap = Heap::new(&corrupt);
        let mut problems = heap.problems().0.iter();
        assert!(problems.any(|it| it.text == "Task has a list with no end"));
    }
}

/// A word of an object, or of the records that it leads to by absolute and relative pointers.
fn word_that_matters(snapshot: &Snapshot, rng: &mut Rng) -> Addr {
    let objects = snapshot
        .blocks
        .iter()
        .filter(|block| block.origin == Origin::Object);
    let block = rng.choice(objects.collect::<Vec<_>>()).unwrap();
    let mut at = block.start.word(rng.u32(0..block.size / 4));
    let mut next = snapshot.pointer(block.start);
    for _ in 0..rng.u32(0..6) {
        at = (next - 8).word(rng.u32(0..14));
        let targets = [snapshot.pointer(at), snapshot.relative(at)];
        next = (targets
            .into_iter()
            .find(|&to| snapshot.segment(to).is_some()))
        .unwrap_or(next);
    }
    at
}

#[test]
fn a_corrupt_heap_or_corrupt_records_never_panic() {
    let rounds = std::env::var("SWIFT9_ROUNDS").map_or(150, |text| text.parse().unwrap());
    let mut diagnosed = 0;
    for (fixture, design) in ["containers", "closures", "reachable", "probes", "cycles"]
        .into_iter()
        .zip(Design::ALL.into_iter().cycle())
    {
        let (sound, _) = run(fixture, design, &[]);
        for seed in 0..rounds {
            let (mut rng, mut corrupt) = (Rng::with_seed(seed), sound.clone());
            for _ in 0..rng.u32(1..40) {
                let (at, other) = (
                    word_that_matters(&sound, &mut rng),
                    word_that_matters(&sound, &mut rng),
                );
                // Pointers to the same record or a like one make loops, which random words do not.
                let near = (at - 4 * rng.u32(0..12)).0;
                let words = [
                    0,
                    u32::MAX,
                    rng.u32(..),
                    rng.u32(0..64),
                    sound.word(at) ^ 1 << rng.u32(0..32),
                    sound.word(other),
                    sound.relative(other).0.wrapping_sub(at.0),
                    near,
                    near.wrapping_sub(at.0),
                ];
                poke(&mut corrupt, at, rng.choice(words).unwrap());
            }
            println!("{fixture}, seed {seed}");
            diagnosed += u64::from(interrogate(&corrupt, &mut rng));
        }
    }
    assert!(diagnosed > rounds, "only {diagnosed} were diagnosed");
}

#[test]
fn a_cut_or_altered_core_is_refused() {
    let (sound, _) = run("unbalanced", Design::default(), &[]);
    let (core, mut rng) = (sound.to_core(), Rng::with_seed(6));
    assert_eq!(Snapshot::from_core(&core[..]).unwrap(), sound);
    let refusal = |core: &[u8]| Snapshot::from_core(core).unwrap_err().to_string();
    for length in (0..40).chain((0..200).map(|_| rng.usize(40..core.len()))) {
        let expected = match length {
            0..8 => "is not a core file",
            8..24 => "is damaged: it ends inside its header",
            _ => "is cut short",
        };
        assert!(refusal(&core[..length]).starts_with(expected), "{length}");
    }
    for at in (0..40).chain((0..200).map(|_| rng.usize(40..core.len()))) {
        let mut altered = core.clone();
        altered[at] ^= 0x10;
        let expected = match at {
            0..8 => "is not a core file",
            8..12 => "is a core of version",
            16..24 => "is ",
            _ => "is damaged: its checksum is wrong",
        };
        assert!(refusal(&altered).starts_with(expected), "{at}");
    }
}

#[test]
fn a_core_whose_checksum_hides_the_damage_never_panics() {
    let (mut sound, _) = run("unbalanced", Design::default(), &[]);
    // Without these, most of the file is structure.
    sound.segments.retain(|segment| segment.role == Role::Heap);
    sound.variables.truncate(2);
    let (core, mut refused) = (sound.to_core(), 0);
    let memory = sound.segments[0].bytes.len();
    for seed in 0..3000 {
        let (mut rng, mut altered) = (Rng::with_seed(seed), core.clone());
        for _ in 0..rng.u32(1..4) {
            let at = rng.usize(24..core.len() - memory);
            let byte = [0, 1, 0x7F, 0xFF, rng.u8(..)][rng.usize(..5)];
            altered[if at < 100 { at } else { at + memory }] = byte;
        }
        let checksum = crc32fast::hash(&altered[24..]);
        altered[12..16].copy_from_slice(&checksum.to_be_bytes());
        println!("seed {seed}");
        match Snapshot::from_core(&altered[..]) {
            Ok(snapshot) => _ = interrogate(&snapshot, &mut rng),
            Err(error) => refused += u32::from(error.to_string().starts_with("is damaged: ")),
        }
    }
    assert!((300..2700).contains(&refused), "{refused} were refused");
}
