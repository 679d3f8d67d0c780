//! `swift9 test` in a package.

use std::collections::BTreeMap;

use super::shapes_in;
use crate::support::Said;

/// Each case's result, or if it failed its first problem, by its name less the module and variant.
fn results(said: &Said) -> BTreeMap<String, String> {
    let json: serde_json::Value = serde_json::from_str(&said.stdout).unwrap();
    let case = |case: &serde_json::Value| {
        let name = case["name"].as_str().unwrap().split(" (").next().unwrap();
        let result = case["failure"]["problems"][0]
            .as_str()
            .or(case["result"].as_str());
        (name.replace("ShapesTests.", ""), result.unwrap().to_owned())
    };
    json["tests"].as_array().unwrap().iter().map(case).collect()
}

// One test, since each would have to build the package again.
#[test]
fn each_test_is_a_case_of_its_own() {
    let project = shapes_in(".");
    let test = |options: &str| project.sh(&format!("cd shapes && swift9 test {options}"));
    let said = test("--json --junit ../results.xml").expect(1, &["ignored, not today", "cycles"]);
    let guest = results(&said);
    let faulty = |line, text| format!("Tests/ShapesTests/Faulty.swift:{line}: {text}");
    for (name, start) in [
        (
            "Faulty/testAssertion",
            faulty(8, r#"XCTAssertEqual failed: ("<a>")"#),
        ),
        ("Faulty/testThrows", faulty(9, "threw error")),
        ("Faulty/testCrash", faulty(10, "the test crashed")),
        ("Faulty/testExit", faulty(11, "the test did not finish")),
        ("Faulty/testHang", faulty(12, "the test hung")),
        ("Faulty/testTimeout", faulty(13, "Asynchronous wait failed")),
        ("Faulty/testByteOrder", faulty(14, "XCTAssertEqual failed")),
        (
            "faultyArgument(number:)",
            faulty(22, "Expectation failed: (number → 2) == 1"),
        ),
        ("Passing/testInherited", "passed".into()),
        ("Passing/testSkip", "ignored".into()),
        ("Modern/disabled()", "ignored".into()),
    ] {
        assert!(guest[name].starts_with(&start), "{name}: {}", guest[name]);
    }
    assert!(
        project
            .read("results.xml")
            .contains("Faulty.swift:8: XCTAssertEqual failed: (&quot;&lt;a&gt;")
    );

    // The host has the same tests, and tells the one that is not portable.
    let mut host = results(&test(
        "--json --reference --filter Passing --filter Modern --filter Base --filter ByteOrder --filter Leak",
    ));
    assert_eq!(host.remove("Faulty/testByteOrder").unwrap(), "passed");
    assert_eq!(host.len() + 8, guest.len());
    assert!(
        host.iter()
            .all(|(name, result)| guest[name] == *result && !result.contains(':')),
        "{host:?}"
    );

    let sound = "--filter Passing --filter Modern";
    let again = test(&format!(
        "{sound} --runtime all --seeds 2 --leaks --check-arc"
    ))
    .expect(0, &["40 passed"]);
    assert_eq!(again.stderr, "");
    test("--filter testLeak --leaks").expect(1, &["1 of Node leaked"]);
    let shard = |part| {
        test(&format!("--list --shard {part}/2"))
            .stdout
            .lines()
            .count()
    };
    assert_eq!((shard(1), shard(2)), (11, 11));

    test("--test-target Shapes").expect(125, &["no test target Shapes; it has ShapesTests"]);
    let failed = test("--filter testAssertion");
    project
        .sh(&format!("cd shapes && {}", failed.replay()))
        .expect(1, &["Faulty.swift:8: error"]);

    let costs = "--filter Inherited --baseline ../costs.json";
    test(&format!("{costs} --bless")).expect(0, &[]);
    test(costs).expect(0, &["2 passed"]);
    project.write(
        "units/Sources/Units/Units.swift",
        r#"public func inches(_ n: Int) -> String { ["\(n)", "in"].joined(separator: " ") }"#,
    );
    test(costs).expect(1, &["cycles grew", "2 failed"]);
}
