//! Builds the program that runs a package's tests, one at a time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::build::{Builder, Record};
use super::discovery::tests_in;
use super::resources::swift_string;
use super::{Package, Platform, TestMethod};
use crate::compile::Role;
use crate::error::Result;
use crate::host::Host;
use crate::libraries::{TESTING, XCTEST};
use crate::{Build, Optimization, Toolchain, files};

const MAIN: &str = include_str!("../../guest/package/main.swift");
const RUNNER: &str = "Swift9TestRunner";

/// A package's tests, linked as one program. `guest/package/main.swift` has its arguments.
#[derive(Debug)]
#[non_exhaustive]
pub struct TestProgram {
    /// It is alone in a folder that lasts until the program changes.
    pub path: PathBuf,
    /// Set if it is for the host.
    host: Option<Host>,
    /// Its tests of XCTest's.
    pub methods: Vec<TestMethod>,
    /// Whether it may have tests of Swift Testing's, which only it can list.
    pub uses_testing: bool,
}

impl TestProgram {
    /// What starts it, if it is for the host.
    pub fn command(&self) -> Option<Command> {
        Some(self.host.as_ref()?.command(&self.path))
    }
}

/// A function that looks up a module's tests, with the switch's case for each of its classes.
fn lookup(module: &str, tests: &[TestMethod]) -> (String, String) {
    let mut classes = BTreeMap::<_, String>::new();
    for TestMethod {
        class,
        name,
        is_async,
        ..
    } in tests
    {
        let path = Vec::from_iter(class.split('.').map(|part| format!("`{part}`"))).join(".");
        let effects = if *is_async { "async throws" } else { "throws" };
        let body = format!("{path}.`{name}` as ({path}) -> () {effects} -> Void");
        let body = if *is_async {
            format!("asyncTest({body})")
        } else {
            body
        };
        *classes.entry(class).or_default() += &format!(
            "    case {}: return entry(name, {body})\n",
            swift_string(name)
        );
    }
    let (mut source, mut cases) = (
        format!("import XCTest\n@testable import {module}\n"),
        String::new(),
    );
    for (index, (class, methods)) in classes.into_iter().enumerate() {
        let function = format!("find_{module}_{index}");
        source += &switch(&format!("{function}(_ name: String)"), "name", &methods);
        cases += &format!(
            "    case {}: return {function}(name)\n",
            swift_string(&format!("{module}.{class}"))
        );
    }
    (source, cases)
}

fn switch(signature: &str, subject: &str, cases: &str) -> String {
    format!(
        "\nfunc {signature} -> XCTestCaseEntry? {{\n    switch {subject} {{\n{cases}    default: return nil\n    }}\n}}\n"
    )
}

impl Toolchain {
    /// Builds a package's test targets, or `only` those of some names, with `options` as for
    /// [`Self::build_package`].
    pub fn build_tests(
        &self,
        package: &Package,
        only: &[String],
        options: &Build,
        platform: Platform,
    ) -> Result<TestProgram> {
        let builder = Builder::new(self, package, options, platform, true)?;
        let is_test =
            |&id: &usize| builder.target(id).package.is_root && builder.target(id).is_test();
        let mut wanted = Vec::from_iter((0..package.graph.targets.len()).filter(is_test));
        if wanted.is_empty() {
            return Err(package.error("the package has no test targets"));
        }
        let name = |id: &usize| &builder.target(*id).layout.name;
        let names = Vec::from_iter(wanted.iter().map(|id| name(id).as_str()));
        if let Some(unknown) = only.iter().find(|it| !names.contains(&it.as_str())) {
            let names = names.join(", ");
            return Err(package.error(format!("there is no test target {unknown}; it has {names}")));
        }
        wanted.retain(|id| only.is_empty() || only.contains(name(id)));
        let mut all = builder.compile(&wanted)?;
        // Its `main` would be a second.
        all.retain(|&id| !(builder.target(id).is_c() && builder.target(id).is_executable()));
        let (mut imported, mut declarations) = (Vec::new(), Vec::new());
        for &id in &all {
            let record = Record::read(builder.folder(id))?;
            imported.extend(record.imported);
            declarations.push(record.declarations);
        }
        // On the host a module is a folder, with a file for each architecture.
        let uses = |name: &str| {
            imported
                .iter()
                .any(|path| path.iter().any(|it| it == &*format!("{name}.swiftmodule")))
        };

        let mut sources = vec![("main.swift".to_owned(), MAIN.to_owned())];
        let (mut methods, mut cases) = (Vec::new(), String::new());
        for (&id, own) in all.iter().zip(&declarations).filter(|(id, _)| is_test(id)) {
            let module = builder.target(id).module();
            let tests = tests_in(module, own, &declarations);
            if !tests.is_empty() {
                let (source, more) = lookup(module, &tests);
                sources.push((format!("{module}.tests.swift"), source));
                cases += &more;
                methods.extend(tests);
            }
        }
        let mut request = Build {
            module_name: Some(RUNNER.into()),
            optimization: Optimization::None,
            ..builder.options.clone()
        };
        request.swift_arguments = ["-swift-version", "5", "-suppress-warnings"]
            .map(Into::into)
            .into();
        if uses(XCTEST.name) {
            let find = switch("findTest(_ suite: String, _ name: String)", "suite", &cases);
            sources.push(("find.swift".into(), format!("import XCTest\n{find}")));
            request.defines.push("HAS_XCTEST".into());
        }
        request
            .defines
            .extend(uses(TESTING.name).then(|| "HAS_TESTING".into()));
        let request = builder.seeing(&request, &all);
        let entry = builder.entry(
            RUNNER,
            &request,
            sources.iter().map(|(_, text)| text.as_bytes()),
        );
        let runner = builder.ensure(&entry, "Compiling the list of tests", |folder| {
            let mut request = request.clone();
            for (name, text) in &sources {
                files::write(&folder.join(name), text)?;
                request.inputs.push(folder.join(name));
            }
            let imported = builder.run_compilers(&request, Role::Main, folder, folder)?;
            Builder::record(
                folder,
                &Record {
                    imported,
                    ..Record::default()
                },
            )
        })?;

        let mut folders: Vec<(&Path, _)> = all
            .iter()
            .map(|id| (builder.folder(*id), is_test(id)))
            .collect();
        folders.push((&runner, true));
        let path = builder.link("PackageTests", &folders)?;
        Ok(TestProgram {
            host: (platform == Platform::Host).then(|| self.cross.host.clone()),
            uses_testing: uses(TESTING.name),
            path,
            methods,
        })
    }
}
