//! Builds with the installed toolchain, and looks at the result without running it.

use std::fs;
use std::path::PathBuf;

use swift9_formats::pef::Container;
use swift9_toolchain::{Build, Cache, Error, Origin, Product, Progress, SystemLibrary, Toolchain};
use tempfile::TempDir;

fn toolchain() -> Toolchain {
    Toolchain::find().unwrap_or_else(|error| panic!("{error}"))
}

struct Project(TempDir);

impl Project {
    fn new() -> Self {
        Self(
            tempfile::Builder::new()
                .prefix("a café ")
                .tempdir()
                .unwrap(),
        )
    }

    fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::write(&path, contents).unwrap();
        path
    }
}

fn container(build: &Build) -> Container {
    let built = toolchain()
        .build(build)
        .unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(built.diagnostics, "");
    Container::read(&built.image).unwrap()
}

fn failure(name: &str, contents: impl AsRef<[u8]>) -> Error {
    let project = Project::new();
    toolchain()
        .build(&Build::new([project.file(name, contents)]))
        .map(drop)
        .unwrap_err()
}

/// The library that a symbol is imported from, and whether it may be absent.
fn origin<'a>(container: &'a Container, name: &str) -> Option<(&'a str, bool)> {
    let found = container.imports().find(|(_, symbol)| symbol.name == name);
    found.map(|(library, _)| (library.name.as_str(), library.weak))
}

#[test]
fn the_header_that_declares_a_symbol_decides_its_library() {
    let project = Project::new();
    let source = project.file(
        "calls.swift",
        r#"import MacOS
           DisposePtr(NewPtr(Int(tan(Double(TickCount())))))
           MPYield()
           fputs("text", stderr)
           let string: CFString = CFStringCreateWithCString(nil, "text", kCFStringEncodingUTF8)"#,
    );
    let program = container(&Build::new([source]));
    assert_eq!(origin(&program, "NewPtr"), Some(("InterfaceLib", false)));
    assert_eq!(origin(&program, "tan"), Some(("MathLib", false)));
    assert_eq!(origin(&program, "MPYield"), Some(("MPLibrary", false)));
    assert_eq!(origin(&program, "_iob"), Some(("StdCLib", false)));
    assert_eq!(
        origin(&program, "CFStringCreateWithCString"),
        Some(("CarbonLib", true))
    );
    assert_eq!(
        origin(&program, "swift_release"),
        Some(("SwiftRuntime", false))
    );
}

#[test]
fn every_declared_symbol_links_from_c() {
    let symbols = || {
        SystemLibrary::ALL
            .into_iter()
            .flat_map(SystemLibrary::symbols)
    };
    let table: String = symbols().map(|name| format!("&{name},")).collect();
    let project = Project::new();
    let source = format!(
        "#include <Carbon.h>\nconst void *table[] = {{{table}}};\n\
         int main(int argc, char **argv) {{ return (int)table[argc]; }}"
    );
    let program = container(&Build::new([project.file("all.c", source)]));
    for name in symbols() {
        assert!(origin(&program, name).is_some(), "{name}");
    }
    assert_eq!(program.init, None, "a C program has no Swift in it");
}

#[test]
fn a_build_does_not_depend_on_where_it_runs() {
    let image = || {
        let project = Project::new();
        let source = project.file("same.swift", "final class A {}\nprint(A(), [1: 2.5])");
        toolchain().build(&Build::new([source])).unwrap().image
    };
    assert!(image() == image());
}

#[test]
fn functions_are_named_as_in_the_source() {
    let names = [
        "$s4main5greetyyF",
        "_ZN4core3fmt5write17h0123456789abcdefE",
        "main",
        "$s a\nb",
    ];
    let readable = toolchain().demangle(&names).unwrap();
    assert_eq!(readable, ["greet()", "core::fmt::write", "main", "$s a\nb"]);
}

#[test]
fn a_module_can_be_imported() {
    let project = Project::new();
    let library = Build {
        module_name: Some("Shapes".into()),
        ..Build::new([project.file("shapes.swift", "open class Shape { public init() {} }")])
    };
    let module = toolchain()
        .build_module(&library, &project.0.path().join("modules"))
        .unwrap();
    let main = project.file(
        "main.swift",
        "import Shapes\nclass Square: Shape {}\nprint(Square())",
    );
    let mut build = Build::new([main]);
    assert!(matches!(
        toolchain().build(&build),
        Err(Error::Compile { .. })
    ));
    build.import(&module);
    assert!(container(&build).main.is_some());
}

#[test]
fn a_shared_library_exports_only_what_is_public() {
    let project = Project::new();
    let source = "@_cdecl(\"shown\") public func shown() {}\n@_cdecl(\"kept\") func kept() {}";
    let library = container(&Build {
        product: Product::SharedLibrary,
        ..Build::new([project.file("library.swift", source)])
    });
    assert!(library.main.is_none() && library.init.is_some());
    assert!(library.exports.find("shown").is_some() && library.exports.find("kept").is_none());
}

#[test]
fn missing_features_are_named() {
    for (source, expected) in [
        ("import FoundationNetworking", "Foundation"),
        ("import Darwin", "C library"),
        (
            "dynamic func f() {}\n@_dynamicReplacement(for: f()) func g() {}",
            "@_dynamicReplacement",
        ),
    ] {
        let error = failure("program.swift", source);
        let named =
            matches!(error, Error::Unsupported { feature, .. } if feature.contains(expected));
        assert!(named, "{source}: {error}");
    }
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let undefined = "@_silgen_name(\"$s5Other6absentyyF\") func f()\nf()";
    for (name, contents, cause) in [
        (
            "wrong.swift",
            &b"let x: Int = \"a\""[..],
            ":1:14: error: cannot convert",
        ),
        (
            "wrong.c",
            b"int main(void) { return y; }",
            "undeclared identifier 'y'",
        ),
        (
            "undefined.swift",
            undefined.as_bytes(),
            "undefined symbol absent()",
        ),
        ("notes.txt", b"", "not a .swift file"),
        ("cut.o", b"\x01\xDF\x00", "XCOFF"),
        ("cut.pef", b"Joy!peff", "cut"),
    ] {
        let message = failure(name, contents).to_string();
        assert!(
            message.contains(name) && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn an_empty_cache_says_how_to_install() {
    let project = Project::new();
    let cache = Cache::new(project.0.path()).unwrap();
    assert!(
        Toolchain::open(&cache)
            .unwrap_err()
            .to_string()
            .contains("swift9 toolchain install")
    );
    let folder = || project.0.path().to_owned();
    let origin = Origin::External {
        swift: folder(),
        source: folder(),
    };
    let error = Toolchain::install(&cache, &origin, Progress::Silent).unwrap_err();
    assert!(
        error.to_string().contains("no bin/swift-frontend"),
        "{error}"
    );
}

#[test]
fn the_reference_runs_on_the_host() {
    let project = Project::new();
    let source = project.file(
        "width.swift",
        "import Glibc\nprint(Int.bitWidth, strlen(\"abc\"))",
    );
    let executable = project.0.path().join("width");
    let mut command = toolchain()
        .build_reference(&Build::new([source]), &executable)
        .unwrap();
    assert_eq!(command.output().unwrap().stdout, b"64 3\n");
}
