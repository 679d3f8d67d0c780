//! Swift packages. `shapes` has a test of each kind, and depends on `units`.

mod refusals;
mod testing;

use crate::support::{Project, beside};

/// A project with both packages in `folder`.
fn shapes_in(folder: &str) -> Project {
    let project = Project::new();
    let from = beside("packages");
    let copy = format!(
        "mkdir -p '{folder}' && cp -r '{0}/shapes' '{0}/units' '{folder}'",
        from.display()
    );
    project.sh(&copy).expect(0, &[]);
    project
}

/// A manifest with these arguments after its name.
fn manifest(arguments: &str) -> String {
    format!(
        "// swift-tools-version:5.9\nimport CompilerPluginSupport\nimport PackageDescription\n\
         let package = Package(name: \"p\", {arguments})\n"
    )
}

#[test]
fn a_product_is_built_once_and_carries_its_resources() {
    let project = shapes_in("a b/é");
    let run = "swift9 run --package-path 'a b/é/shapes' area -- 3";
    (project.sh(run)).expect(0, &["Compiling CHash", "Compiling Units", "héllo 9 in\n"]);
    assert_eq!(project.sh(run).expect(0, &["héllo 9 in\n"]).stderr, "");

    project.write("a b/é/shapes/Sources/Shapes/Texts/greeting.txt", "hi");
    let again = project
        .sh(run)
        .expect(0, &["Compiling Shapes", "hi 9 in\n"]);
    assert!(!again.stderr.contains("CHash") && !again.stderr.contains("Units"));

    // With no files, it is the current folder's package.
    let build = "cd 'a b/é/shapes' && swift9 build --format macho -o ../../../area";
    project
        .sh(&format!("({build}) && rm -r 'a b' && swift9 run area -- 2"))
        .expect(0, &["hi 4 in\n"]);
}

#[test]
fn a_git_dependency_stays_at_its_resolved_version() {
    let project = shapes_in(".");
    let release = |tag| {
        format!(
            "(cd units && git add . && git -c user.name=test -c user.email= commit -qm {tag} && git tag {tag})"
        )
    };
    project
        .sh(&format!("git init -q units && {}", release("1.0.0")))
        .expect(0, &[]);
    let url = format!("file://{}", project.path("units").display());
    project.write("p/Sources/p/main.swift", "import Units\nprint(inches(1))");
    project.write("p/Package.swift", manifest(&format!(
        r#"dependencies: [.package(url: "{url}", from: "1.0.0")],
           targets: [.executableTarget(name: "p", dependencies: [.product(name: "Units", package: "units")])]"#
    )));
    // SwiftPM keeps its clones in the home folder.
    let cache = swift9_toolchain::Cache::from_environment().unwrap();
    let run = format!(
        "cd p && SWIFT9_CACHE='{}' HOME=$PWD/.. XDG_CACHE_HOME=$PWD/.. swift9 run",
        cache.root().display()
    );
    project.sh(&run).expect(0, &["1 in\n"]);
    assert!(project.read("p/Package.resolved").contains("1.0.0"));

    project.write(
        "units/Sources/Units/Units.swift",
        r#"public func inches(_: Int) -> String { "new" }"#,
    );
    project
        .sh(&format!("{} && rm -rf p/.build", release("1.1.0")))
        .expect(0, &[]);
    project.sh(&run).expect(0, &["1 in\n"]);
    project
        .sh(&format!("rm -rf p/.build p/Package.resolved && {run}"))
        .expect(0, &["new\n"]);
}

#[test]
fn foundation_has_the_files_of_the_shared_folder() {
    let project = Project::new();
    project.copy("crates/swift9/tests/packages/files.swift", "files.swift");
    project
        .sh("mkdir host && cd host && swift9 test --reference --bless ../files.swift")
        .expect(0, &[]);
    for format in ["pef", "macho"] {
        let run =
            format!("mkdir {format} && swift9 run files.swift --format {format} --dir {format}");
        assert_eq!(
            project.sh(&run).expect(0, &[]).stdout,
            project.read("files.out")
        );
        project.sh(&format!("diff -r host {format}")).expect(0, &[]);
    }
    project
        .sh("swift9 run files.swift")
        .expect(134, &["Code(rawValue: 513)"]);
}
