//! Installs the system packages that a task needs.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell;

/// A Debian package, and a shell command that succeeds if it or an equal is present.
pub struct Package {
    name: &'static str,
    probe: &'static str,
}

/// What compiling Unicorn and its bindings takes.
pub const TO_BUILD: &[Package] = &[
    Package {
        name: "gcc",
        probe: "command -v cc",
    },
    Package {
        name: "make",
        probe: "command -v make",
    },
    Package {
        name: "cmake",
        probe: "command -v cmake",
    },
    Package {
        name: "pkg-config",
        probe: "command -v pkg-config",
    },
    Package {
        name: "libclang-dev",
        probe: "[ -n \"$LIBCLANG_PATH\" ] || \
                ls /usr/lib/llvm-*/lib/libclang.so /usr/lib*/libclang.so | grep .",
    },
];

/// What unpacking a source package takes.
pub const TO_UNPACK: &[Package] = &[Package {
    name: "xz-utils",
    probe: "command -v xz",
}];

/// What expanding GMP's assembly takes.
pub const FOR_GMP: &[Package] = &[Package {
    name: "m4",
    probe: "command -v m4",
}];

/// What the benchmarks compare with.
pub const FOR_BENCHMARKS: &[Package] = &[Package {
    name: "qemu-user",
    probe: "command -v qemu-ppc",
}];

/// The debuggers that the tests drive.
pub const DEBUGGERS: &[Package] = &[
    Package {
        name: "gdb-multiarch",
        probe: "command -v gdb-multiarch",
    },
    Package {
        name: "lldb",
        probe: "command -v lldb",
    },
    // For the client of the Debug Adapter Protocol.
    Package {
        name: "npm",
        probe: "command -v npm",
    },
];

/// An X server with no monitor, and a hand for its mouse and keyboard.
pub const DISPLAY: &[Package] = &[
    Package {
        name: "xvfb",
        probe: "command -v Xvfb",
    },
    Package {
        name: "xdotool",
        probe: "command -v xdotool",
    },
];

/// Installs whichever of `packages` are missing, through sudo unless we are root.
pub fn install(packages: &[Package]) -> Result<()> {
    let holds = |test: &str| shell::succeeds(Command::new("sh").args(["-c", test]));
    let missing: Vec<_> = packages
        .iter()
        .filter(|p| !holds(p.probe))
        .map(|p| p.name)
        .collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(", ");
    let root = holds("[ \"$(id -u)\" = 0 ]");
    ensure!(
        holds("command -v apt-get") && (root || holds("command -v sudo")),
        "install {names}, then run this again (doing it for you takes apt-get, and root or sudo)"
    );
    eprintln!("Installing {names}");
    let apt = || {
        let mut command = Command::new(if root { "env" } else { "sudo" });
        command.args([
            "DEBIAN_FRONTEND=noninteractive",
            "apt-get",
            "--quiet",
            "--yes",
        ]);
        command
    };
    // An unrelated repository may fail while Debian's own lists arrive.
    if let Err(error) = shell::run(apt().arg("update")) {
        eprintln!("warning: {error}");
    }
    shell::run(
        apt()
            .args(["install", "--no-install-recommends"])
            .args(missing),
    )
}

/// Adds rustfmt and clippy to the Rust toolchain if it lacks them.
pub fn install_rust_components() -> Result<()> {
    for (subcommand, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if !shell::succeeds(shell::cargo().args([subcommand, "--version"])) {
            shell::run(Command::new("rustup").args(["component", "add", component]))?;
        }
    }
    Ok(())
}
