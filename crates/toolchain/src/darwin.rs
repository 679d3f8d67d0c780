//! Where a Mach-O program finds what the `MacOS` headers declare.

use swift9_formats::pef::Versions;
use swift9_link::{DARWIN_PREFIX, ImportLibrary};

/// The main symbol, in `guest/darwin.c`.
pub(crate) const MAIN: &str = "__darwin_start";

const LIB_SYSTEM: &str = "/usr/lib/libSystem.B.dylib";
const CARBON: &str = "/System/Library/Frameworks/Carbon.framework/Versions/A/Carbon";
const CORE_FOUNDATION: &str =
    "/System/Library/Frameworks/CoreFoundation.framework/Versions/A/CoreFoundation";
/// 1.0.0, which every release of them serves.
const VERSION: u32 = 1 << 16;
/// What `guest/darwin.c` uses and no header declares.
const UNDECLARED: [&str; 2] = ["__sF", "vfscanf"];

/// The dynamic libraries that stand for the `system` libraries of Mac OS 9.
pub(crate) fn libraries(system: impl IntoIterator<Item = ImportLibrary>) -> [ImportLibrary; 3] {
    let mut dylibs = [CORE_FOUNDATION, CARBON, LIB_SYSTEM].map(|name| ImportLibrary {
        name: name.into(),
        versions: Versions {
            old_definition: VERSION,
            old_implementation: VERSION,
            current: VERSION,
        },
        ..ImportLibrary::default()
    });
    let [core_foundation, carbon, lib_system] = &mut dylibs;
    for mut library in system {
        if library.name == "CarbonLib" {
            let is_a_manager = |it: &mut String| !it.starts_with("CF") && !it.starts_with("kCF");
            carbon
                .symbols
                .extend(library.symbols.extract_if(.., is_a_manager));
        }
        let dylib = match library.name.as_str() {
            "StdCLib" | "MathLib" => &mut *lib_system,
            "CarbonLib" => &mut *core_foundation,
            _ => &mut *carbon,
        };
        dylib.weak = library.weak;
        dylib.symbols.extend(library.symbols);
    }
    let wrapped = lib_system
        .symbols
        .iter()
        .map(String::as_str)
        .chain(UNDECLARED);
    let wrapped: Vec<_> = wrapped
        .map(|name| format!("{DARWIN_PREFIX}{name}"))
        .collect();
    lib_system.symbols.extend(wrapped);
    dylibs
}
