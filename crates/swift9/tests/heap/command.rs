//! `swift9 run --leaks --core` and `swift9 heap`, as a user runs them.

use std::fs;

use serde_json::{Value, json};

use super::snapshots::built;
use crate::support::{Project, checkout, text};

struct Desk(Project);

impl Desk {
    /// A folder that has a fixture as `program`.
    fn with(fixture: &str) -> Self {
        let folder = Project::new();
        fs::copy(built(fixture), folder.path("program")).unwrap();
        Self(folder)
    }

    /// Runs a command that must end with `status`, and gives its output and its errors.
    fn ends(&self, status: i32, command: &str) -> (String, String) {
        let output = self.0.swift9().args(command.split(' ')).output().unwrap();
        let streams = (text(&output.stdout), text(&output.stderr));
        assert_eq!(output.status.code(), Some(status), "{command}: {streams:?}");
        streams
    }

    fn ask(&self, question: &str) -> String {
        let (output, errors) = self.ends(0, format!("heap core {question}").trim_end());
        assert_eq!(errors, "");
        output
    }

    fn first(&self, type_name: &str) -> String {
        self.ask(&format!("--type {type_name}"))
            .lines()
            .next()
            .unwrap()
            .into()
    }

    fn json(&self, name: &str) -> Value {
        self.0.json(name)
    }
}

#[test]
fn leaks_set_the_status_and_go_in_the_report() {
    let desk = Desk::with("family");
    let (output, errors) = desk.ends(23, "run program --leaks --core core --report watched");
    assert_eq!(output, "");
    assert!(
        errors.contains("Parent.children[0] -> Child.owner -> Parent"),
        "{errors}"
    );
    assert_eq!(
        format!("swift9: {}", desk.ends(23, "heap core --leaks").0),
        errors
    );

    let (parent, mut watched) = (desk.first("Parent"), desk.json("watched"));
    let address = u32::from_str_radix(&parent[2..], 16).unwrap();
    let leaks = watched.as_object_mut().unwrap().remove("leaks").unwrap();
    let entry = json!({"type": "Parent", "address": address, "size": 12, "in_cycle": true, "conservative": false});
    assert_eq!((leaks.as_array().unwrap().len(), &leaks[0]), (4, &entry));

    // Watching changes nothing else.
    assert_eq!(desk.ends(0, "run program --report plain").1, "");
    assert_eq!(std::mem::replace(&mut watched["exit"], json!(0)), json!(23));
    assert_eq!(watched, desk.json("plain"));
}

#[test]
fn a_mach_o_program_gets_the_same_check() {
    let desk = Desk::with("family --format macho");
    let (_, errors) = desk.ends(23, "run program --leaks");
    assert!(errors.starts_with("swift9: 4 leaks"), "{errors}");
    assert!(
        errors.contains("Parent.children[0] -> Child.owner -> Parent"),
        "{errors}"
    );
    assert!(errors.contains("allocated in makeFamily()"), "{errors}");

    let desk = Desk::with("reachable --format macho");
    assert_eq!(
        desk.ends(0, "run program --leaks --core core").1,
        "swift9: no leaks\n"
    );
    assert!(
        desk.ask(&format!("--why {}", desk.first("Node")))
            .ends_with("the global root\n")
    );
}

#[test]
fn a_program_that_fails_keeps_its_status_and_leaves_a_core() {
    let desk = Desk::with("shop");
    let (_, errors) = desk.ends(3, "run program --leaks -- 1 leak 3");
    assert!(errors.contains("Order.next -> Order"), "{errors}");
    desk.ends(
        134,
        "run program --leaks --core core --report report -- 1 crash",
    );
    assert_eq!(desk.json("report")["leaks"], json!([]));
    let why = desk.ask(&format!("--why {}", desk.first("Receipt")));
    assert!(
        why.contains("is held by") && why.contains("of the main task"),
        "{why}"
    );
}

#[test]
fn a_core_answers_for_totals_objects_and_owners() {
    let desk = Desk::with("shop");
    desk.ends(0, "run program --core core -- 3");
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    // Each has an 8-byte header, a number, a 12-byte string and a reference.
    assert!(
        desk.ask("")
            .lines()
            .any(|line| words(line) == "3 84 0 Order")
    );

    let order = desk.first("Order");
    let object: Vec<_> = desk
        .ask(&format!("--object {order}"))
        .lines()
        .map(words)
        .collect();
    let heading = format!("Order at {order}: 28 bytes, live");
    let expected = [
        &heading,
        "counts: 1 strong, 0 unowned, 0 weak",
        "side table: none",
        "+8 number: Int = 0",
        r#"+12 item: String = "tea 0""#,
        "+24 next: Optional<Order> = nil",
        "referred to by:",
    ];
    assert_eq!(object[..7], expected);
    assert!(
        object.iter().any(|line| line.contains("Shop.sell(_:)")),
        "{object:?}"
    );

    let why = desk.ask(&format!("--why {order}"));
    assert!(
        why.contains(r#"Shop.orders["<a href=\"x\">&amp;\\"][0] -> Order"#),
        "{why}"
    );
    assert!(
        why.ends_with("which is held by the global static Shop.shared\n"),
        "{why}"
    );
}

#[test]
fn a_leak_is_traced_to_its_root_cycle() {
    let desk = Desk::with("closures");
    desk.ends(0, "run program --core core");
    let why = desk.ask(&format!("--why {}", desk.first("Label")));
    let lines: Vec<_> = why.lines().map(str::trim).collect();
    assert_eq!(
        lines[1],
        "Button.onTap -> closure context.captures[1] -> Label"
    );
    assert_eq!(
        lines[3],
        "Button.onTap -> closure context.captures[0] -> Button"
    );
}

#[test]
fn two_cores_differ_by_what_was_allocated_between_them() {
    let desk = Desk::with("shop");
    desk.ends(0, "run program --core earlier -- 3");
    desk.ends(0, "run program --core core -- 10");
    let difference = desk.ask("--diff earlier");
    let lines: Vec<Vec<_>> = difference
        .lines()
        .map(|it| it.split_whitespace().collect())
        .collect();
    assert_eq!(lines[1], ["+7", "+196", "Order"], "{difference}");
    assert_eq!(lines[2][..3], ["+7", "allocated", "in"], "{difference}");
    assert!(
        desk.ends(0, "heap earlier --diff core")
            .0
            .contains("-7        -196  Order")
    );
    assert_eq!(desk.ask("--diff core"), "no difference\n");
}

#[test]
fn edges_have_their_kind_and_their_field() {
    let desk = Desk::with("probes");
    desk.ends(0, "run program --core core");
    desk.ask(&format!(
        "--graph json --object {} -o graph",
        desk.first("Watcher")
    ));
    let graph = desk.json("graph");
    let column = |list: &str, key: &str| {
        Value::from_iter(
            graph[list]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| it[key].clone()),
        )
    };
    assert_eq!(
        column("objects", "held_by"),
        json!(["the global watcher", null])
    );
    assert_eq!(column("objects", "in_cycle"), json!([false, true]));
    assert_eq!(
        column("edges", "field"),
        json!(["weakly", "unownedly", "next"])
    );
    assert_eq!(
        column("edges", "kind"),
        json!(["weak", "unowned", "strong"])
    );
    assert_eq!(graph["edges"][0]["to"], graph["objects"][1]["address"]);
}

#[test]
fn guest_text_stays_text_in_graphs() {
    let desk = Desk::with("shop");
    desk.ends(0, "run program --core core -- 1");
    let (dot, svg) = (desk.ask("--graph dot"), desk.ask("--graph svg"));
    assert!(
        dot.contains(r#"[label="[\"<a href=\\\"x\\\">&amp;amp;\\\\\"]"]"#),
        "{dot}"
    );
    assert!(
        svg.contains(r#">[&quot;&lt;a href=\&quot;x\&quot;&gt;&amp;amp;\\&quot;]</text>"#),
        "{svg}"
    );
}

#[test]
fn the_manuals_picture_is_what_the_command_draws() {
    let desk = Desk::with("family");
    desk.ends(0, "run program --core core");
    // Addresses move whenever the runtime changes.
    let blanked = |svg: &str| {
        svg.split("0x")
            .map(|part| part[8..].to_owned())
            .collect::<String>()
    };
    let manual = fs::read_to_string(checkout().join("docs/family.svg")).unwrap();
    assert_eq!(blanked(&desk.ask("--leaks --graph svg")), blanked(&manual));
}

#[test]
fn bad_input_is_named() {
    let desk = Desk::with("family");
    desk.ends(0, "run program --core core");
    for (command, message) in [
        ("heap program", "program: is not a core file"),
        ("heap /dev/zero", "/dev/zero: is not a core file"),
        ("heap core --diff missing", "missing: No such file"),
        (
            "heap core --object 0x10 -o out",
            "core: there is no object or live block at 0x00000010",
        ),
        ("heap core --why twelve", "expected a 32-bit address"),
        (
            "heap core --type Uncle",
            "core: there is no object of type Uncle",
        ),
        (
            "heap core --graph svg -o ./core",
            "the output would overwrite an input",
        ),
        (
            "run program --core missing/core",
            "missing/core: its folder does not exist",
        ),
    ] {
        let (_, errors) = desk.ends(125, command);
        assert!(errors.contains(message), "{command}: {errors}");
    }
    assert!(!desk.0.path("out").exists());
}
