//! The route from source to XCOFF, with stock compilers.
//!
//! Clang has no description of Swift's ABI for 32-bit PowerPC, so Swift's front end
//! borrows big-endian ARM's. Its IR is then retargeted to AIX, whose calling
//! convention is the Code Fragment Manager's.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::cache::Entry;
use crate::error::{At, Result};
use crate::host::Host;
use crate::ir::{retarget, transfers, witnesses};
use crate::{async_variables, files, process, xcoff};

/// ARM's soft-float convention passes a struct of floats in words, as AIX does. The value
/// witnesses that `-O` makes from type layouts number an enum's cases little-endian.
pub(crate) const SWIFT_FLAGS: &str = "-emit-irgen -disable-type-layout -target powerpc-unknown-linux-gnu \
    -Xcc --target=armebv7-unknown-linux-gnueabi -Xcc -mfloat-abi=softfp -Xcc -fsigned-char \
    -Xcc -ffreestanding -Xcc -nostdlibinc -nostdimport -disable-objc-interop -disable-stack-protector \
    -disable-implicit-concurrency-module-import -disable-implicit-string-processing-module-import";

/// The large code model, because the standard library's TOC is over 64 KB. The pass that prepares
/// loops for `lbzu` and its kin points before an array and calls that in bounds, after which a
/// store to the first element looks dead.
pub(crate) const CLANG_FLAGS: &str = "-cc1 -triple powerpc-ibm-aix7.2 -target-cpu 750 \
    -mrelocation-model pic -pic-level 2 -mcmodel=large -ffunction-sections -fdata-sections \
    -mllvm -disable-ppc-instr-form-prep";

/// How hard the compilers try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Optimization {
    /// `-O`.
    #[default]
    Speed,
    /// `-Onone`.
    None,
}

impl Optimization {
    /// Swift's spelling.
    pub const fn flag(self) -> &'static str {
        match self {
            Self::Speed => "-O",
            Self::None => "-Onone",
        }
    }

    pub(crate) const fn clang_flag(self) -> &'static str {
        match self {
            Self::Speed => "-O2",
            Self::None => "-O0",
        }
    }
}

/// The host's compilers, aimed at the guest.
#[derive(Clone, Debug)]
pub(crate) struct Cross {
    pub host: Host,
    /// Where the front end keeps compiled Clang modules.
    pub module_cache: PathBuf,
    /// The part of the host's resources that guests may see. With the rest, they could import
    /// Linux's `Dispatch` and `CoreFoundation`.
    pub guest_resources: Entry,
}

impl Cross {
    /// Makes what every run of the front end needs.
    pub(crate) fn prepare(&self) -> Result<()> {
        let link = |folder: &Path| {
            ["clang", "shims"].into_iter().try_for_each(|name| {
                let target = self.host.resources().join(name);
                std::os::unix::fs::symlink(target, folder.join(name)).at(folder)
            })
        };
        self.guest_resources.ensure(link).map(drop)
    }

    /// Swift's front end, with no target yet.
    pub(crate) fn frontend(&self, resources: &Path) -> Command {
        let mut command = self.host.tool("swift-frontend");
        command.arg("-frontend").arg("-resource-dir").arg(resources);
        command.arg("-module-cache-path").arg(&self.module_cache);
        // The macros that come with the compiler, which it loads only when one is used.
        (command.arg("-plugin-path")).arg(self.host.resources().join("host/plugins"));
        command
    }

    /// Swift's front end, writing IR for the guest.
    pub(crate) fn swift(&self) -> Command {
        self.swift_without(&[])
    }

    /// The same, less some of its flags.
    pub(crate) fn swift_without(&self, flags: &[&str]) -> Command {
        let resources = self.guest_resources.path();
        let mut command = self.frontend(&resources);
        command.args((SWIFT_FLAGS.split_whitespace()).filter(|flag| !flags.contains(flag)));
        command.arg("-I").arg(resources.join("shims"));
        command
    }

    /// Clang for the guest, with only its own headers.
    pub(crate) fn clang(&self, optimization: Optimization) -> Command {
        let mut command = self.host.tool("clang");
        command
            .args(CLANG_FLAGS.split_whitespace())
            // For AIX's own debugger LLVM leaves out linkage names, and shares no strings.
            .args([optimization.clang_flag(), "-debugger-tuning=gdb"]);
        command
            .arg("-internal-isystem")
            .arg(self.host.resources().join("clang/include"));
        command
    }

    /// Turns the front end's IR into an object, leaving intermediate files beside it.
    pub(crate) fn assemble_swift(
        &self,
        ir: &str,
        optimization: Optimization,
        object: &Path,
    ) -> Result<()> {
        let (before, after) = (
            object.with_extension("in.ll"),
            object.with_extension("out.ll"),
        );
        let mut ir = retarget::to_aix(ir);
        let notes = witnesses::Notes::begin(&mut ir);
        files::write(&before, ir)?;
        // This also lowers coroutines, so -Onone needs it too.
        let mut optimize = self.clang(optimization);
        process::run(
            "LLVM",
            optimize
                .arg("-emit-llvm")
                .arg(&before)
                .arg("-o")
                .arg(&after),
        )?;
        let mut lowered = transfers::lower(files::read_text(&after)?)?;
        if optimization == Optimization::None {
            lowered = async_variables::pin(lowered);
        }
        files::write(
            &after,
            retarget::mark_relative_pointers(&notes.finish(&lowered)),
        )?;
        let mut generate = self.clang(optimization);
        generate.args(["-disable-llvm-passes", "-emit-obj"]);
        process::run("LLVM", generate.arg(&after).arg("-o").arg(object))?;
        xcoff::trim(object)
    }
}
