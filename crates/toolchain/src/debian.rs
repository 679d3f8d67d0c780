//! Swift's compiler and source, from Debian's packages.

use std::fs::File;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::apt::{self, Apt, Mirrors};
use crate::cache::{Cache, Entry};
use crate::error::{At, Error, Result};
use crate::host::Host;
use crate::progress::Progress;
use crate::{SWIFT_VERSION, process};

const SUITE: &str = "trixie";
const SOURCE_SHA256: &str = "bdbd5826945ffad905cdd6a1b108d03748d165ba75c359671d04ed14bc560736";

/// The compiler, what it needs to run and link on an older Debian, and the
/// tools that unpack and generate the standard library's source.
const PACKAGES: &str = "swiftlang libswiftlang \
    libc6 libc6-dev linux-libc-dev libgcc-s1 libstdc++6 libtinfo6 libuuid1 libxml2 libzstd1 zlib1g \
    xz-utils liblzma5 python3.13-minimal libpython3.13-minimal libpython3.13-stdlib libexpat1";

/// What SwiftPM needs besides. These are fetched with all that they depend on.
const SWIFTPM_PACKAGES: [&str; 3] = ["libcurl4t64", "libncurses6", "libsqlite3-0"];

/// What is kept of the package `swiftlang`, under `usr/libexec/swift`.
const COMPILER_PARTS: &str = "bin/swift-frontend bin/swift-demangle bin/clang bin/clang-17 bin/lld \
    lib/clang/17/include lib/swift/clang lib/swift/shims lib/swift/linux lib/swift/host/plugins \
    bin/swift-package lib/swift/pm/ManifestAPI lib/swift/Block lib/swift/CoreFoundation \
    lib/swift/_FoundationCShims lib/swift/_foundation_unicode lib/swift/dispatch lib/swift/os";

/// What is kept of the source. The tests and the last three packages are for conformance.
const SOURCE_PARTS: &str = "swift/stdlib swift/utils swift/test swift/validation-test swift/docs/ABI \
    swift/include swift-experimental-string-processing swift-collections swift-foundation \
    swift-corelibs-foundation/Sources/Foundation swift-corelibs-xctest swift-testing \
    swift-argument-parser swift-numerics yams";

/// The cache's copies of the packages.
pub(crate) struct Debian {
    compiler: Entry,
    source: Entry,
}

impl Debian {
    pub(crate) fn new(cache: &Cache) -> Self {
        Self {
            compiler: cache.entry(
                "compiler",
                ([SWIFT_VERSION, SUITE, PACKAGES, COMPILER_PARTS].iter()).chain(&SWIFTPM_PACKAGES),
            ),
            source: cache.entry("source", [SOURCE_SHA256, SOURCE_PARTS]),
        }
    }

    pub(crate) fn host(&self) -> Host {
        Host::unpacked(
            self.compiler.path(),
            self.source.path().join(source_root()).join("swift"),
        )
    }

    pub(crate) fn entries(&self) -> [Entry; 2] {
        [self.compiler.clone(), self.source.clone()]
    }

    pub(crate) fn exists(&self) -> bool {
        self.compiler.exists() && self.source.exists()
    }

    pub(crate) fn install(
        &self,
        cache: &Cache,
        mirror: Option<&str>,
        progress: Progress,
    ) -> Result<()> {
        if self.exists() {
            return Ok(());
        }
        if !Apt::is_available() {
            return Err(Error::Setup(format!(
                "this is not an x86-64 machine with Debian's keys; on Ubuntu, install the package \
                 debian-archive-keyring and give a Debian mirror with --mirror URL; or name a \
                 Swift {SWIFT_VERSION} and its source with --swift DIR --source DIR"
            )));
        }
        let apt = progress.step("[1/6] Reading Debian's package lists", || {
            Apt::update(cache, &Mirrors::choose(mirror)?, SUITE)
        })?;
        self.compiler.ensure(|folder| {
            progress.step("[2/6] Fetching the compiler (490 MB)", || {
                fetch_compiler(&apt, folder)
            })
        })?;
        self.source.ensure(|folder| {
            progress.step("[3/6] Fetching Swift's source (220 MB)", || {
                self.fetch_source(&apt, folder)
            })
        })?;
        apt.discard();
        Ok(())
    }

    fn fetch_source(&self, apt: &Apt, folder: &Path) -> Result<()> {
        let archive = apt.download_source(
            "swiftlang",
            &format!("swiftlang_{SWIFT_VERSION}.orig.tar.xz"),
        )?;
        verify(&archive, SOURCE_SHA256)?;
        let mut xz = self.host().system_tool("xz");
        xz.args(["--decompress", "--stdout", "--threads=0"])
            .arg(archive);
        process::untar("xz", &mut xz, folder, &under(&source_root(), SOURCE_PARTS))
    }
}

fn source_root() -> String {
    format!("swiftlang-{SWIFT_VERSION}")
}

fn under(folder: &str, parts: &str) -> Vec<String> {
    parts
        .split_whitespace()
        .map(|part| format!("{folder}/{part}"))
        .collect()
}

fn fetch_compiler(apt: &Apt, folder: &Path) -> Result<()> {
    apt.download(&Vec::from_iter(PACKAGES.split_whitespace()))?;
    for package in apt.download_with_dependencies(&SWIFTPM_PACKAGES, &["libc6", "libgcc-s1"])? {
        let name = package.file_name().unwrap_or_default().to_string_lossy();
        let members = if name.starts_with("swiftlang_") {
            under("./usr/libexec/swift", COMPILER_PARTS)
        } else {
            Vec::new()
        };
        apt::unpack(&package, folder, &members)?;
    }
    Host::unpacked(folder.to_owned(), folder.to_owned()).check_version()
}

/// Checks a download. A bad one is deleted, so that the next run fetches it afresh.
fn verify(path: &Path, expected: &str) -> Result<()> {
    let mut hash = Sha256::new();
    std::io::copy(&mut File::open(path).at(path)?, &mut hash).at(path)?;
    let found = format!("{:x}", hash.finalize());
    if found == expected {
        return Ok(());
    }
    std::fs::remove_file(path).at(path)?;
    Err(Error::file(
        path,
        format!("its SHA-256 is {found}, not {expected}"),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files;

    #[test]
    fn an_altered_download_is_refused_and_deleted() {
        // The first example of FIPS 180.
        let abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
        let folder = files::scratch().unwrap();
        let path = folder.path().join("archive");
        files::write(&path, "abc").unwrap();
        verify(&path, abc).unwrap();
        files::write(&path, "abd").unwrap();
        assert!(
            verify(&path, abc)
                .unwrap_err()
                .to_string()
                .contains("SHA-256")
        );
        assert!(!path.exists());
    }
}
