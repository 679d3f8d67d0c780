//! The headers and support code that ship inside swift9.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use swift9_link::ImportLibrary;

use crate::cache::Entry;
use crate::cross::{CLANG_FLAGS, Optimization};
use crate::error::Result;
use crate::{Toolchain, files, process};

/// Files of `guest/` or of one of its folders, each as its path there and its contents.
macro_rules! embed {
    ($folder:literal: $($path:literal),* $(,)?) => {
        &[$(($path, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/guest/", $folder, $path)))),*]
    };
}
pub(crate) use embed;

/// Paths under `guest/`, and contents.
const FILES: &[(&str, &str)] = embed!["":
    "include/AppleEvents.h",
    "include/Carbon.h",
    "include/CarbonAccessors.h",
    "include/CarbonEvents.h",
    "include/CarbonLib.h",
    "include/Controls.h",
    "include/Dialogs.h",
    "include/Events.h",
    "include/InterfaceLib.h",
    "include/Lists.h",
    "include/MPLibrary.h",
    "include/MacOS.h",
    "include/MacTypes.h",
    "include/MacWindows.h",
    "include/MathLib.h",
    "include/Menus.h",
    "include/Quickdraw.h",
    "include/StdC.h",
    "include/StdCLib.h",
    "include/TextEdit.h",
    "include/assert.h",
    "include/ctype.h",
    "include/errno.h",
    "include/math.h",
    "include/module.modulemap",
    "include/setjmp.h",
    "include/stdio.h",
    "include/stdlib.h",
    "include/string.h",
    "include/time.h",
    "concurrency.c",
    "darwin.c",
    "locks.c",
    "MathLib.swift",
    "math.c",
    "prelude.h",
    "start.c",
    "swift_image.c",
    "tasks.c",
    "transfers.c",
];

/// The part of StdCLib's header that Glibc shares.
const STD_C: &str = "include/StdC.h";

/// The headers of the calls that both InterfaceLib and CarbonLib have, but for those marked "Classic".
const MANAGERS: &[&str] = &[
    "AppleEvents",
    "Controls",
    "Dialogs",
    "Events",
    "Lists",
    "MacWindows",
    "Menus",
    "Quickdraw",
    "TextEdit",
];

/// `char` and `wchar_t` as Swift has them, no calls invented to what StdCLib lacks,
/// and the pragma that `prelude.h` uses.
const C_FLAGS: &str = "-Dmacintosh=1 -fgnuc-version=4.2.1 -fpascal-strings -fwchar-type=int \
    -fno-builtin-stpcpy -fno-builtin-bcmp -fxl-pragma-pack -Wno-pragma-pack";

/// A shared library of Mac OS.
#[derive(Clone, Copy, Debug)]
pub struct SystemLibrary {
    /// Its name, which is also its header's.
    pub name: &'static str,
    /// Whether a program may load without it.
    pub weak: bool,
}

impl SystemLibrary {
    /// Every library that the `MacOS` and `Carbon` modules cover.
    pub const ALL: [Self; 5] = [
        Self {
            name: "InterfaceLib",
            weak: false,
        },
        Self {
            name: "StdCLib",
            weak: false,
        },
        Self {
            name: "MathLib",
            weak: false,
        },
        Self {
            name: "MPLibrary",
            weak: false,
        },
        Self {
            name: "CarbonLib",
            weak: true,
        },
    ];

    /// The symbols that its headers declare.
    pub fn symbols(self) -> impl Iterator<Item = &'static str> {
        let others = match self.name {
            "InterfaceLib" => MANAGERS,
            "CarbonLib" => &["CarbonAccessors", "CarbonEvents"],
            "StdCLib" => &["StdC"],
            _ => &[],
        };
        let texts = others.iter().copied().chain([self.name]).map(header);
        texts.flat_map(str::lines).filter_map(declared_name)
    }

    /// What a program imports from. One that starts QuickDraw itself is a classic application; any
    /// other has the Managers from CarbonLib, which starts them for it.
    pub(crate) fn imports(calls_init_graf: bool) -> [ImportLibrary; 5] {
        let mut all = Self::ALL.map(ImportLibrary::from);
        let [interface_lib, .., carbon_lib] = &mut all;
        let paragraphs = MANAGERS.iter().flat_map(|name| header(name).split("\n\n"));
        let in_carbon = paragraphs.filter(|it| !calls_init_graf && !it.starts_with("// Classic"));
        let moved =
            HashSet::<_>::from_iter(in_carbon.flat_map(str::lines).filter_map(declared_name));
        (carbon_lib.symbols).extend(
            interface_lib
                .symbols
                .extract_if(.., |it| moved.contains(it.as_str())),
        );
        all
    }
}

fn header(name: &str) -> &'static str {
    let path = format!("include/{name}.h");
    FILES.iter().find(|it| it.0 == path).map_or("", |it| it.1)
}

impl From<SystemLibrary> for ImportLibrary {
    fn from(library: SystemLibrary) -> Self {
        Self {
            name: library.name.into(),
            weak: library.weak,
            symbols: library.symbols().map(Into::into).collect(),
            ..Self::default()
        }
    }
}

fn declared_name(line: &str) -> Option<&str> {
    let head = line
        .strip_prefix("extern ")?
        .split(['(', '[', ';'])
        .next()?;
    head.rsplit([' ', '*']).next()
}

/// The cache's copy of the files, with each C file compiled.
pub(crate) struct GuestFiles {
    folder: PathBuf,
}

impl GuestFiles {
    pub(crate) fn entry(toolchain: &Toolchain) -> Entry {
        let contents = FILES.iter().flat_map(|&(path, text)| [path, text]);
        toolchain.cache.entry(
            "guest",
            contents.chain([CLANG_FLAGS, C_FLAGS, toolchain.stdlib.module_key()]),
        )
    }

    /// What Swift's libraries see of these files.
    pub(crate) fn shared_with_glibc() -> impl Iterator<Item = &'static str> {
        let shared = [STD_C, "include/MathLib.h", "MathLib.swift"];
        (FILES.iter()).filter_map(move |(path, text)| shared.contains(path).then_some(*text))
    }

    pub(crate) fn prepare(toolchain: &Toolchain) -> Result<Self> {
        let folder = Self::entry(toolchain).ensure(|folder| {
            for (path, text) in FILES {
                files::write(&folder.join(path), text)?;
            }
            let guest = Self {
                folder: folder.to_owned(),
            };
            for source in files::with_extension(folder, "c")? {
                let mut clang = guest.clang(toolchain, Optimization::Speed);
                // Or `floorf` would be compiled into a call to itself.
                clang
                    .args(["-fno-builtin", "-emit-obj", "-o"])
                    .arg(source.with_extension("o"));
                process::run("clang", clang.arg(source))?;
            }
            let mut swift = toolchain.swift();
            swift.args(["-O", "-parse-as-library", "-module-name", "_MathLib"]);
            swift
                .args(["-Xcc", "-Dmacintosh=1", "-I"])
                .arg(guest.headers());
            (swift.arg("-emit-module-path")).arg(guest.headers().join("_MathLib.swiftmodule"));
            swift.arg(folder.join("MathLib.swift"));
            // Or it would record the path of this folder, which is about to be renamed.
            swift.args(["-no-serialize-debugging-options", "-o", "-"]);
            process::run("swift-frontend", &mut swift).map(drop)
        })?;
        Ok(Self { folder })
    }

    pub(crate) fn headers(&self) -> PathBuf {
        self.folder.join("include")
    }

    pub(crate) fn object(&self, name: &str) -> PathBuf {
        self.folder.join(Path::new(name).with_extension("o"))
    }

    /// More options for C that expects POSIX, whose headers are in `glibc`.
    pub(crate) fn posix_options(glibc: &Path) -> Vec<OsString> {
        let macros = "-D__SWIFT9_POSIX__ -D__linux__ -D__unix__ -U_AIX".split(' ');
        (macros.chain(["-isystem"]).map(Into::into))
            .chain([glibc.into()])
            .collect()
    }

    /// Clang, set up for C that runs on Mac OS.
    pub(crate) fn clang(&self, toolchain: &Toolchain, optimization: Optimization) -> Command {
        let mut clang = toolchain.cross.clang(optimization);
        clang
            .args(C_FLAGS.split_whitespace())
            .arg("-internal-isystem")
            .arg(self.headers());
        clang.arg("-include").arg(self.folder.join("prelude.h"));
        clang
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn each_symbol_has_one_library() {
        let mut owners = HashMap::new();
        for library in SystemLibrary::ALL {
            for symbol in library.symbols() {
                assert!(
                    symbol.starts_with(|c: char| c == '_' || c.is_ascii_alphabetic()),
                    "`{symbol}`"
                );
                assert_eq!(owners.insert(symbol, library.name), None, "{symbol}");
            }
        }
        for (symbol, library) in [
            ("NewPtr", "InterfaceLib"),
            ("_iob", "StdCLib"),
            ("atexit", "StdCLib"),
            ("pow", "MathLib"),
            ("MPYield", "MPLibrary"),
            ("kCFAllocatorDefault", "CarbonLib"),
        ] {
            assert_eq!(owners.get(symbol), Some(&library), "{symbol}");
        }
    }
}
