//! A Rust compiler for the guest. The target has no prebuilt `core`, so this
//! takes a compiler that comes with its library's source: Debian's `rustc-web`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use swift9_roms::Design;

use crate::{packages, shell};

/// The guest crate's manifest.
pub const RUNTIME_MANIFEST: &str = "crates/runtime/Cargo.toml";

const TARGET: &str = "powerpc-cfm";
const PACKAGES: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];

/// The minor version of Rust that the runtime is written for. Debian's mirrors drop a version
/// when they add the next, so later ones have to be accepted.
const OLDEST: u32 = 96;

/// What `rom_dwarf` makes the images' DWARF from. Version 3 cannot describe a computed value.
const DEBUG_FLAGS: [&str; 2] = ["-Cdebuginfo=2", "-Cdwarf-version=4"];

/// The unpacked packages.
pub struct GuestRust {
    root: PathBuf,
}

impl GuestRust {
    /// Finds the compiler in the cache, fetching it the first time.
    pub fn install() -> Result<Self> {
        let (name, what) = (format!("rust-1.{OLDEST}"), "a Rust compiler for the guest");
        let root = packages::unpacked_if(&name, what, &PACKAGES, &[], |root| {
            let mut rustc = Command::new(root.join("usr/bin/rustc"));
            rustc.env("LD_LIBRARY_PATH", packages::library_path(root));
            check_version(&String::from_utf8_lossy(&rustc.arg("-V").output()?.stdout))
        })?;
        Ok(Self { root })
    }

    fn target_folder() -> PathBuf {
        shell::workspace().join("target/guest")
    }

    /// Where `cargo rustc` leaves the static library.
    pub fn output_folder() -> PathBuf {
        Self::target_folder().join(TARGET).join("release")
    }

    /// A cargo subcommand on the runtime, for one design.
    pub fn cargo(&self, subcommand: &str, design: Design) -> Command {
        let bin = self.root.join("usr/bin");
        // Not `cargo clippy`, which would prefer rustup's plug-in.
        let program = if subcommand == "clippy" {
            "cargo-clippy"
        } else {
            "cargo"
        };
        let mut command = Command::new(bin.join(program));
        shell::forget_package(&mut command);
        command
            .env("LD_LIBRARY_PATH", packages::library_path(&self.root))
            .env("CARGO", bin.join("cargo"))
            .env("RUSTC", bin.join("rustc"))
            .env("SYSROOT", self.root.join("usr"))
            .env("RUSTC_BOOTSTRAP", "1")
            .env("CARGO_TARGET_DIR", Self::target_folder())
            .env("CARGO_ENCODED_RUSTFLAGS", self.flags().join("\x1f"))
            .args([subcommand, "--release", "--manifest-path", RUNTIME_MANIFEST])
            .args([
                "-Zjson-target-spec",
                "-Zbuild-std=core,alloc",
                "-Zbuild-std-features=compiler-builtins-mem",
            ])
            .args(["--target", &format!("crates/runtime/{TARGET}.json")])
            .args(["--no-default-features", "--features", design.name()]);
        command
    }

    /// Keeps this machine's paths out of the images.
    fn flags(&self) -> Vec<String> {
        let cargo_home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
        let cargo_home = cargo_home.or_else(|| Some(std::env::home_dir()?.join(".cargo")));
        let registries = cargo_home.and_then(|home| home.join("registry/src").read_dir().ok());
        let registries = registries.into_iter().flatten().flatten();
        let mut renamed = vec![
            (shell::workspace().to_owned(), swift9_roms::SOURCE_FOLDER),
            (self.root.clone(), "rust"),
        ];
        renamed.extend(registries.map(|registry| (registry.path(), "crates")));
        // A folder sorts before those inside it, and the last match wins.
        renamed.sort();
        let flag =
            |(path, name): (PathBuf, _)| format!("--remap-path-prefix={}={name}", path.display());
        let flags = renamed.into_iter().map(flag);
        flags.chain(DEBUG_FLAGS.map(Into::into)).collect()
    }
}

/// Checks what `rustc -V` says.
fn check_version(said: &str) -> Result<()> {
    let minor = said.split('.').nth(1).and_then(|it| it.parse::<u32>().ok());
    let minor = minor.context("Debian's rustc-web does not run here")?;
    ensure!(
        minor >= OLDEST,
        "Debian's rustc-web is Rust 1.{minor}, and the runtime needs 1.{OLDEST}; that is in \
         bookworm-security, so add a security suite to apt's sources and run this again"
    );
    if minor > OLDEST {
        eprintln!("warning: the runtime is known to build with Rust 1.{OLDEST}, not 1.{minor}");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_compiler_of_the_main_suite_is_too_old() {
        let error = check_version("rustc 1.85.0 (4d91de4e4 2025-02-17)").unwrap_err();
        assert!(error.to_string().contains("bookworm-security"));
        assert!(check_version("rustc 1.96.0").is_ok() && check_version("").is_err());
    }
}
