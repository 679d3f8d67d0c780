//! The three levels of reflection metadata, and long chains.

use swift9_emulator::Design;
use swift9_heap::{Heap, Selection};

use super::snapshots::{objects, run};

/// The type of each leak and whether it is in a cycle, and the cycles' paths.
fn leaks(fixture: &str) -> (Vec<(String, bool)>, Vec<String>) {
    let (snapshot, _) = run(fixture, Design::default(), &[]);
    let heap = Heap::new(&snapshot);
    assert_eq!(heap.problems().0, [], "{fixture}");
    let leaks = heap.leaks();
    // Only a record of the field that holds it tells a box from a closure's context.
    let name = |name: &str| name.replace("closure context", "box");
    let all = leaks
        .all
        .iter()
        .map(|leak| (name(leak.type_name), leak.in_cycle));
    (
        all.collect(),
        leaks.cycles.into_iter().map(|cycle| cycle.path).collect(),
    )
}

#[test]
fn without_names_fields_go_by_number() {
    let (all, paths) = leaks("containers --reflection no-names");
    assert_eq!(all, leaks("containers").0);
    assert_eq!(paths[0], "InStruct.#0.#1.#1 -> InStruct");
    assert!(
        paths.contains(&r#"InValue.#0["me"] -> InValue"#.into()),
        "{paths:?}"
    );
}

#[test]
fn without_records_the_scan_is_conservative_and_says_so() {
    let (all, paths) = leaks("containers --reflection none");
    assert_eq!(all, leaks("containers").0);
    // An 8-byte `Double` at 8, and then a `Bool`.
    assert_eq!(paths[0], "InStruct+20 ~> InStruct");

    let (snapshot, _) = run("containers --reflection none", Design::default(), &[]);
    let heap = Heap::new(&snapshot);
    assert!(
        heap.leaks()
            .to_string()
            .contains("InStruct (24 bytes, scanned conservatively)")
    );
    let object = heap.describe(objects(&heap, "InStruct")[0]).unwrap();
    assert_eq!(
        object.conservative.unwrap(),
        "InStruct has no reflection record"
    );
}

#[test]
fn without_records_nothing_reachable_is_called_a_leak() {
    assert_eq!(leaks("reachable --reflection none").0, []);
}

#[test]
fn a_million_nodes_need_no_deep_stack() {
    let (snapshot, _) = run("ring", Design::default(), &["1000000"]);
    let inspect = move || {
        let heap = Heap::new(&snapshot);
        let (leaks, nodes) = (heap.leaks(), objects(&heap, "Node"));
        assert_eq!(
            leaks.all.iter().filter(|leak| leak.in_cycle).count(),
            1_000_000
        );
        assert_eq!(leaks.cycles[0].path, "Node.next (1000000 times) -> Node");
        assert!(
            heap.why_alive(nodes[999_999])
                .unwrap()
                .contains("Node.next (999999 times)")
        );
        let mut picture = Vec::new();
        heap.graph(Selection::Leaks)
            .unwrap()
            .write_svg(&mut picture)
            .unwrap();
        assert!(
            String::from_utf8(picture)
                .unwrap()
                .contains("100 blocks of 1000000")
        );
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    thread.spawn(inspect).unwrap().join().unwrap();
}
