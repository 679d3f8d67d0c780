//! JSON and JUnit XML, with output that tries to be markup.

use serde_json::Value;

use crate::support::Project;

#[test]
fn both_reports_keep_guest_text_as_text() {
    let project = Project::new();
    project.c(
        "<a&\"b>.c",
        r#"fputs("]]></failure>\x1b[2J\xff\"\n", stdout); putchar(0);"#,
    );
    project
        .write("<a&\"b>.out", "")
        .c("good.c", "// swift9: exit 0");
    project.c("other.c", "// swift9: only -Onone");
    let said = project
        .sh("swift9 test . -O --json --junit out/r.xml")
        .expect(1, &["test result: FAILED"]);
    let shown = r#"+]]></failure>\u{1b}[2J\xff""#;

    let json: Value = serde_json::from_str(&said.stdout).unwrap();
    assert_eq!(
        ["passed", "failed", "ignored"].map(|key| json[key].as_u64()),
        [Some(1); 3]
    );
    let [bad, good] = [&json["tests"][0], &json["tests"][1]];
    assert!(
        bad["failure"]["problems"][0]
            .as_str()
            .unwrap()
            .contains(shown)
    );
    assert!(good["result"] == "passed" && good["counts"]["instructions"].as_u64() > Some(0));

    let xml = project.read("out/r.xml");
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let all = |tag| Vec::from_iter(xml.descendants().filter(move |node| node.has_tag_name(tag)));
    assert_eq!(
        ["testcase", "failure", "skipped"].map(|tag| all(tag).len()),
        [3, 1, 1]
    );
    assert_eq!(all("testcase")[0].attribute("file"), Some("<a&\"b>.c"));
    assert!(all("failure")[0].text().unwrap().contains(shown));
}

#[test]
fn a_report_does_not_overwrite_a_source() {
    let project = Project::new();
    project.write("a.swift", "a").write("b.swift", "b");
    project
        .sh("swift9 test --junit *.swift")
        .expect(125, &["a.swift: --junit needs"]);
    assert_eq!(project.read("a.swift"), "a");
}
