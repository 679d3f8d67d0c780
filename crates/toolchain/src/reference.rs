//! Builds the same sources for the host, whose Swift says what a program should print.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::compile::{Role, c_options, swift_options};
use crate::error::{Error, Result};
use crate::request::{Build, Inputs};
use crate::{Toolchain, files, line_ends, process};

const TARGET: &str = "x86_64-pc-linux-gnu";

/// Swift's libraries that a program may use, as in `libswiftCore.so`.
const LIBRARIES: &str = "swiftCore swiftSwiftOnoneSupport swift_Concurrency swift_StringProcessing \
    swiftRegexBuilder swiftSynchronization swiftObservation swiftGlibc swiftDispatch dispatch \
    BlocksRuntime Foundation FoundationEssentials FoundationInternationalization \
    FoundationNetworking FoundationXML XCTest Testing";

impl Toolchain {
    /// Compiles a build's Swift and C files with the host's Swift, to the
    /// executable `output`, and returns a command that runs it.
    pub fn build_reference(&self, build: &Build, output: &Path) -> Result<Command> {
        let inputs = Inputs::sort(&build.inputs)?;
        if let Some(binary) = inputs.objects.iter().chain(&inputs.libraries).next() {
            return Err(Error::file(
                binary,
                "PowerPC code cannot be part of a program for the host",
            ));
        }
        let scratch = files::scratch()?;
        let mut objects = Vec::new();
        for (index, source) in inputs.c.iter().enumerate() {
            let object = scratch.path().join(format!("{index}.o"));
            process::run("clang", &mut self.host_c(build, source, &object))?;
            objects.push(object);
        }
        let object = scratch.path().join("swift.o");
        let mut swift = self.host_swift();
        swift.args(swift_options(build, &inputs.swift, Role::Main)?);
        swift.args(line_ends::overlay(&inputs.swift, scratch.path())?);
        swift.args(["-c", "-o"]).arg(&object);
        let said = process::capture_within("swift-frontend", &mut swift, build.time_limit)?;
        process::check("swift-frontend", &said)?;
        objects.push(object);
        self.link_for_host(&objects, output)?;
        Ok((self.cross.host)
            .command(&std::path::absolute(output).map_err(|cause| Error::file(output, cause))?))
    }

    /// The command that compiles a C file for the host.
    pub(crate) fn host_c(&self, build: &Build, source: &Path, object: &Path) -> Command {
        let host = &self.cross.host;
        let mut clang = host.tool("clang");
        clang.args([
            "-c",
            "-fPIC",
            "-fintegrated-cc1",
            build.optimization.clang_flag(),
        ]);
        clang
            .arg("-resource-dir")
            .arg(host.resources().join("clang"));
        if let Some(system) = &host.system {
            clang.arg("--sysroot").arg(system);
        }
        clang
            .args(c_options(build))
            .arg(source)
            .arg("-o")
            .arg(object);
        clang
    }

    /// Swift's front end for the host, with no action yet.
    pub(crate) fn host_swift(&self) -> Command {
        let host = &self.cross.host;
        let mut swift = self.cross.frontend(&host.resources());
        if let Some(system) = &host.system {
            swift.args(["-target", TARGET, "-sdk"]).arg(system);
        }
        swift
    }

    pub(crate) fn link_for_host(&self, objects: &[PathBuf], output: &Path) -> Result<()> {
        process::run(
            "the host's linker",
            self.host_linker(objects).arg("-o").arg(output),
        )
        .map(drop)
    }

    pub(crate) fn host_linker(&self, objects: &[PathBuf]) -> Command {
        let host = &self.cross.host;
        let Some(system) = host.system_libraries() else {
            let mut driver = host.tool("swiftc");
            driver.args(objects);
            (driver.args(LIBRARIES.split_whitespace().map(|name| format!("-l{name}")))).arg("-lm");
            return driver;
        };
        let swift = host.resources().join("linux");
        let mut lld = host.tool("lld");
        lld.args([
            "-flavor",
            "gnu",
            "-pie",
            "--eh-frame-hdr",
            "--as-needed",
            "--allow-shlib-undefined",
        ]);
        lld.arg("--dynamic-linker")
            .arg(system.join("ld-linux-x86-64.so.2"));
        lld.arg(system.join("Scrt1.o"))
            .arg(swift.join("x86_64/swiftrt.o"))
            .args(objects);
        for name in LIBRARIES.split_whitespace() {
            lld.arg(swift.join(format!("lib{name}.so")));
        }
        lld.args(
            [
                "libm.so.6",
                "libgcc_s.so.1",
                "libc.so.6",
                "libc_nonshared.a",
            ]
            .map(|name| system.join(name)),
        );
        lld
    }
}
