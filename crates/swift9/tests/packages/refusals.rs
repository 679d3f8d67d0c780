//! What cannot be built says why.

use super::manifest;
use crate::support::Project;

#[test]
fn a_package_that_cannot_be_built_names_the_cause() {
    let project = Project::with(&[
        ("Sources/A/a.swift", ""),
        ("Sources/B/b.swift", ""),
        ("Sources/C/c.cpp", ""),
        ("Sources/C/include/c.h", ""),
        ("Plugins/P/p.swift", ""),
    ]);
    project
        .sh("swift9 build")
        .expect(125, &["no Package.swift"]);
    for (arguments, cause) in [
        ("targets: [.target(nam: 1)]", "Package.swift:4:"),
        (
            r#"targets: [.target(name: "A", dependencies: ["B"]), .target(name: "B", dependencies: ["A"])]"#,
            "A -> B -> A",
        ),
        (
            r#"dependencies: [.package(url: "file:///no/such.git", from: "1.0.0")]"#,
            "/no/such.git",
        ),
        (r#"targets: [.target(name: "A", dependencies: ["Z"])]"#, "Z"),
        (
            r#"targets: [.target(name: "A", dependencies: ["B"]), .macro(name: "B")]"#,
            "the target B is a macro",
        ),
        (
            r#"targets: [.target(name: "A", plugins: ["P"]), .plugin(name: "P", capability: .buildTool())]"#,
            "uses the plugin P",
        ),
        (r#"targets: [.target(name: "C")]"#, "the target C has c.cpp"),
        (
            r#"targets: [.target(name: "A", linkerSettings: [.linkedLibrary("z")])]"#,
            r#"linkedLibrary("z")"#,
        ),
    ] {
        project.write("Package.swift", manifest(arguments));
        project.sh("swift9 build").expect(125, &[cause]);
    }
    project.write(
        "Package.swift",
        manifest(r#"targets: [.target(name: "A")]"#),
    );
    project
        .sh("swift9 run")
        .expect(125, &["no executable product"]);
    project.sh("swift9 test").expect(125, &["no test targets"]);
}

#[test]
fn what_foundation_lacks_is_told_from_a_slip() {
    let source = "import Foundation\n_ = UserDefaults.standard\n_ = DispatchSource.self\n\
                  _ = FileManager.default.enumerator\n_ = Usr.standard\n";
    let said = Project::with(&[("a.swift", source)]).sh("swift9 build a.swift");
    let said = said.expect(
        125,
        &[
            "lacks UserDefaults",
            "lacks DispatchSource",
            "lacks FileManager.enumerator",
        ],
    );
    assert!(!said.stderr.contains("lacks Usr"));
}
