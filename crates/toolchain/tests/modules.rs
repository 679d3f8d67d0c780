//! Modules that a user builds, and Swift's own libraries, as far as the linked file shows them.

use std::fs;
use std::path::PathBuf;

use swift9_toolchain::{Build, Error, Toolchain};
use tempfile::TempDir;

struct Project {
    folder: TempDir,
    toolchain: Toolchain,
}

impl Project {
    fn new() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
            toolchain: Toolchain::find().unwrap_or_else(|error| panic!("{error}")),
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A build of `source` that searches the project's folder of modules.
    fn request(&self, source: &str) -> Build {
        fs::write(self.path("source.swift"), source).unwrap();
        Build {
            search_paths: vec![self.path("modules")],
            ..Build::new([self.path("source.swift")])
        }
    }

    fn module(&self, name: &str, source: &str) {
        let build = Build {
            module_name: Some(name.into()),
            ..self.request(source)
        };
        self.toolchain
            .build_module(&build, &self.path("modules"))
            .unwrap();
    }

    fn image(&self, source: &str) -> Result<Vec<u8>, Error> {
        Ok(self.toolchain.build(&self.request(source))?.image)
    }
}

/// Names of functions and types are in the file as text.
fn mentions(image: &[u8], text: &str) -> bool {
    image
        .windows(text.len())
        .any(|bytes| bytes == text.as_bytes())
}

#[test]
fn only_what_is_reached_of_an_imported_module_is_linked() {
    let project = Project::new();
    let class = |name: &str| format!("public class {name} {{ public init() {{}} }}\n");
    project.module("Shapes", &(class("Wanted") + &class("Unwanted")));
    project.module(
        "Bystander",
        "extension Int: Error { public var _code: Int { 7 } }",
    );
    let source = "import Shapes\nprint(Wanted(), (5 as Any) is Error)";
    let image = project.image(source).unwrap();
    assert!(mentions(&image, "Wanted.") && !mentions(&image, "Unwanted"));
    assert!(!mentions(&image, "_code.getter in conformance Int"));
    let image = project
        .image(&format!("import Bystander\n{source}"))
        .unwrap();
    assert!(mentions(&image, "_code.getter in conformance Int"));
}

#[test]
fn a_cached_build_sees_that_a_module_has_changed() {
    let project = Project::new();
    for word in ["a first long greeting", "a second long greeting"] {
        project.module(
            "Words",
            &format!("@inlinable public var word: String {{ \"{word}\" }}"),
        );
        let built = project
            .toolchain
            .build_cached(&project.request("import Words\nprint(word)"));
        assert!(mentions(&built.unwrap().image, word));
    }
}

#[test]
fn a_damaged_module_is_named() {
    let project = Project::new();
    project.module("Lib", "public func f() {}");
    for (contents, cause) in [
        ("", "Lib.swift9: EOF"),
        (r#"{"version": 2}"#, "Lib.swift9: its version is 2"),
        (r#"{"version": 1}"#, "Lib.swift9: missing field"),
        (
            r#"{"version": 1, "link": ["Gone.o"], "imports": ["Lib"]}"#,
            "Gone.o: No such file",
        ),
    ] {
        fs::write(project.path("modules/Lib.swift9"), contents).unwrap();
        let error = project.image("import Lib\nf()").unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_program_that_uses_no_library_is_as_it_would_be_without_them() {
    let project = Project::new();
    let source =
        "struct Scanner { var task = 0 }\nprint(Scanner(), \"a b\".split(separator: \" \"))";
    let mut without = project.request(source);
    without.swift_arguments = ["concurrency", "string-processing"]
        .map(|name| format!("-disable-implicit-{name}-module-import").into())
        .into();
    assert!(project.image(source).unwrap() == project.toolchain.build(&without).unwrap().image);
}

#[test]
fn a_type_that_is_only_named_brings_its_library() {
    let image = Project::new().image("print([TaskPriority]?.self)").unwrap();
    assert!(mentions(&image, "TaskPriority"));
}
