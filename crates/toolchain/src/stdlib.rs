//! Cross-compiles Swift's standard library from its source.

use std::path::{Path, PathBuf};

use crate::cache::{Cache, Entry};
use crate::cross::{CLANG_FLAGS, Cross, Optimization, SWIFT_FLAGS};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::xcoff::ObjectFile;
use crate::{SWIFT_VERSION, files, process, recipe};

/// No library evolution: the library is linked statically, so resilience would only cost time.
const LIBRARY_FLAGS: &str = "-parse-stdlib -parse-as-library -swift-version 5 -O -suppress-warnings \
    -enforce-exclusivity=unchecked -enable-experimental-concise-pound-file";

const CORE_FLAGS: &str = "-module-name Swift -Xllvm -sil-inline-generics -Xllvm -sil-partial-specialization \
    -enable-llvm-wme \
    -DSWIFT_ENABLE_REFLECTION -DSWIFT_STDLIB_HAS_STDIN -DSWIFT_STDLIB_HAS_COMMANDLINE \
    -DSWIFT_STDLIB_HAS_TYPE_PRINTING -DSWIFT_STDLIB_ENABLE_UNICODE_DATA -DSWIFT_STDLIB_ENABLE_VECTOR_TYPES";

const CORE_FEATURES: &str = "NoncopyableGenerics2 SuppressedAssociatedTypes ExtensionImportVisiblity \
    Macros FreestandingMacros Extern BitwiseCopyable BorrowingSwitch";

/// The sources that CMake adds outside its main list.
const VECTOR_SOURCES: &str =
    "SIMDVector.swift SIMDConcreteOperations.swift.gyb SIMDVectorTypes.swift.gyb";

/// A file that assumes little-endian, the constant in it, and the right one. Without this,
/// CR LF would be two characters, and `readLine` would keep the CR.
const BYTE_ORDER_FIX: [&str; 3] = ["StringGraphemeBreaking.swift", "0x0A0D", "0x0D0A"];

const ONONE_FLAGS: &str = "-module-name SwiftOnoneSupport -disable-access-control \
    -validate-tbd-against-ir=none -Xllvm -sil-inline-generics=false";

const FULL_WIDTH: &str = include_str!("../guest/FullWidth.swift");

const UNICODE_FLAGS: &str =
    "-emit-obj -std=c++17 -ffreestanding -w -DSWIFT_STDLIB_ENABLE_UNICODE_DATA=1";

/// The headers that the Unicode look-ups include from a C++ library and from the
/// runtime. With the data enabled they use nothing of the last.
const UNICODE_HEADERS: [(&str, &str); 3] = [
    ("limits", include_str!("../guest/limits.hpp")),
    ("type_traits", include_str!("../guest/type_traits.hpp")),
    ("swift/Runtime/Debug.h", ""),
];

/// The compiled standard library. Each part is keyed by only what it depends on.
#[derive(Clone, Debug)]
pub(crate) struct Stdlib {
    /// `Swift.swiftmodule`, and the front end's IR.
    module: Entry,
    /// `Swift.o`.
    code: Entry,
    /// SwiftOnoneSupport's module and object, and the Unicode objects.
    extras: Entry,
}

impl Stdlib {
    pub(crate) fn new(cache: &Cache, cross: &Cross) -> Self {
        // A binary module can be read only by the very compiler that wrote it.
        let host = &cross.host;
        let compiler = match host.system {
            Some(_) => SWIFT_VERSION.to_owned(),
            None => format!("{:?} {:?}", host.swift, host.source),
        };
        let module = cache.entry(
            "stdlib-module",
            [
                &compiler,
                SWIFT_FLAGS,
                LIBRARY_FLAGS,
                CORE_FLAGS,
                CORE_FEATURES,
                VECTOR_SOURCES,
                FULL_WIDTH,
            ]
            .iter()
            .chain(&BYTE_ORDER_FIX),
        );
        let code = cache.entry(
            "stdlib-code",
            [module.name(), CLANG_FLAGS, &recipe::stdlib_code()],
        );
        let headers = UNICODE_HEADERS.map(|(_, text)| text);
        let extras = cache.entry(
            "stdlib-extras",
            [code.name(), ONONE_FLAGS, UNICODE_FLAGS]
                .iter()
                .chain(&headers),
        );
        Self {
            module,
            code,
            extras,
        }
    }

    pub(crate) fn exists(&self) -> bool {
        self.module.exists() && self.code.exists() && self.extras.exists()
    }

    /// Stands for the library in the key of a module that imports it.
    pub(crate) fn module_key(&self) -> &str {
        self.module.name()
    }

    /// Stands for the way in which IR becomes code.
    pub(crate) fn code_key(&self) -> &str {
        self.code.name()
    }

    pub(crate) fn entries(&self) -> [Entry; 3] {
        [&self.module, &self.code, &self.extras].map(Entry::clone)
    }

    /// Where `import` finds the library's modules.
    pub(crate) fn module_paths(&self) -> [PathBuf; 2] {
        [self.module.path(), self.extras.path()]
    }

    pub(crate) fn objects(&self) -> Result<Vec<PathBuf>> {
        let mut objects = vec![self.code.path().join("Swift.o")];
        objects.extend(files::with_extension(&self.extras.path(), "o")?);
        Ok(objects)
    }

    pub(crate) fn install(&self, cross: &Cross, progress: Progress) -> Result<()> {
        let module = self.module.ensure(|folder| {
            progress.step(
                "[4/6] Compiling the standard library (a few minutes)",
                || compile_core(cross, folder),
            )
        })?;
        self.code.ensure(|folder| {
            progress.step("[5/6] Generating its PowerPC code (a few minutes)", || {
                assemble(cross, &module.join("Swift.ll"), &folder.join("Swift.o"))
            })
        })?;
        self.extras.ensure(|folder| {
            progress.step(
                "[6/6] Compiling -Onone support and the Unicode tables",
                || {
                    compile_onone_support(cross, &module, folder)?;
                    compile_unicode(cross, folder)
                },
            )
        })?;
        Ok(())
    }
}

/// The file names in CMake's lists of the core's sources, whose order matters.
fn listed_sources(cmake: &str) -> impl Iterator<Item = &str> {
    cmake.lines().filter_map(|line| {
        let mut words = line.split_whitespace();
        words
            .next()
            .filter(|kind| ["EMBEDDED", "NORMAL"].contains(kind))?;
        words.next().filter(|name| name.contains(".swift"))
    })
}

pub(crate) fn expand_gyb(cross: &Cross, template: &Path, options: &[&str]) -> Result<Vec<u8>> {
    /// Some of the tests' templates choose their cases at random.
    const SEEDED: &str =
        "import sys; sys.path[0] = sys.argv.pop(1); import gyb, random; random.seed(0); gyb.main()";
    let mut gyb = cross.host.python();
    gyb.args(["-c", SEEDED])
        .arg(cross.host.source.join("utils"))
        .args(["-DCMAKE_SIZEOF_VOID_P=4", "--line-directive="]);
    process::run("gyb", gyb.args(options).arg(template)).map(Into::into)
}

pub(crate) fn availability_flags(cross: &Cross) -> Result<Vec<String>> {
    let macros = files::read_text(&cross.host.source.join("utils/availability-macros.def"))?;
    let definitions = macros.lines().filter(|line| line.starts_with("Swift"));
    Ok(definitions
        .flat_map(|each| ["-define-availability".into(), each.into()])
        .collect())
}

fn compile_core(cross: &Cross, folder: &Path) -> Result<()> {
    let core = cross.host.source.join("stdlib/public/core");
    let list = core.join("CMakeLists.txt");
    let cmake = files::read_text(&list)?;
    if listed_sources(&cmake).next().is_none() {
        return Err(Error::file(
            &list,
            format!("this is not the source of Swift {SWIFT_VERSION}"),
        ));
    }
    let generated = files::scratch_in(folder)?;
    let mut swift = cross.swift();
    files::write(&generated.path().join("FullWidth.swift"), FULL_WIDTH)?;
    swift.arg(generated.path().join("FullWidth.swift"));
    for name in listed_sources(&cmake).chain(VECTOR_SOURCES.split_whitespace()) {
        let (source, [faulty, wrong, right]) = (core.join(name), BYTE_ORDER_FIX);
        let (name, text) = match name.strip_suffix(".gyb") {
            Some(stem) => (stem, expand_gyb(cross, &source, &[])?),
            None if name == faulty => (
                name,
                files::read_text(&source)?.replace(wrong, right).into(),
            ),
            None => {
                swift.arg(source);
                continue;
            }
        };
        let path = generated.path().join(name);
        files::write(&path, text)?;
        swift.arg(path);
    }
    swift.args(availability_flags(cross)?);
    for feature in CORE_FEATURES.split_whitespace() {
        swift.args(["-enable-experimental-feature", feature]);
    }
    swift
        .args(LIBRARY_FLAGS.split_whitespace())
        .args(CORE_FLAGS.split_whitespace());
    swift
        .arg("-emit-module-path")
        .arg(folder.join("Swift.swiftmodule"));
    process::run(
        "swift-frontend",
        swift.arg("-o").arg(folder.join("Swift.ll")),
    )
    .map(drop)
}

pub(crate) fn assemble(cross: &Cross, ir: &Path, object: &Path) -> Result<()> {
    let scratch = files::scratch_in(files::folder_of(object))?;
    let built = scratch.path().join("library.o");
    cross.assemble_swift(&files::read_text(ir)?, Optimization::Speed, &built)?;
    let mut built = ObjectFile::read(&built)?;
    built.pack_functions()?;
    files::write(object, built.bytes)
}

fn compile_onone_support(cross: &Cross, core_module: &Path, folder: &Path) -> Result<()> {
    let scratch = files::scratch_in(folder)?;
    let ir = scratch.path().join("SwiftOnoneSupport.ll");
    let mut swift = cross.swift();
    swift.arg(
        cross
            .host
            .source
            .join("stdlib/public/SwiftOnoneSupport/SwiftOnoneSupport.swift"),
    );
    swift
        .args(LIBRARY_FLAGS.split_whitespace())
        .args(ONONE_FLAGS.split_whitespace());
    swift.arg("-I").arg(core_module);
    swift
        .arg("-emit-module-path")
        .arg(folder.join("SwiftOnoneSupport.swiftmodule"));
    process::run("swift-frontend", swift.arg("-o").arg(&ir))?;
    assemble(cross, &ir, &folder.join("SwiftOnoneSupport.o"))
}

fn compile_unicode(cross: &Cross, folder: &Path) -> Result<()> {
    let headers = files::scratch_in(folder)?;
    for (name, text) in UNICODE_HEADERS {
        files::write(&headers.path().join(name), text)?;
    }
    let public = cross.host.source.join("stdlib/public");
    for source in files::with_extension(&public.join("stubs/Unicode"), "cpp")? {
        let object = folder
            .join(source.file_name().unwrap_or_default())
            .with_extension("o");
        let mut clang = cross.clang(Optimization::Speed);
        clang.args(UNICODE_FLAGS.split_whitespace());
        clang
            .arg("-I")
            .arg(headers.path())
            .arg("-I")
            .arg(public.join("SwiftShims"));
        process::run("clang", clang.arg(&source).arg("-o").arg(object))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use swift9_link::ImportLibrary;

    use crate::{Build, Product, Toolchain};

    /// Exporting everything leaves nothing to strip, so any symbol that is missing fails the link.
    #[test]
    fn the_runtime_has_all_that_the_whole_library_refers_to() {
        let toolchain = Toolchain::find().unwrap();
        let mut build = Build::new(toolchain.stdlib.objects().unwrap());
        build.product = Product::SharedLibrary;
        let image = toolchain.build(&build).unwrap().image;
        let exports = ImportLibrary::from_pef("library", &image).unwrap().symbols;
        // Nothing else would keep the metadata of `UInt128`.
        assert!(exports.iter().any(|name| name == "$ss7UInt128VN"));
    }
}
