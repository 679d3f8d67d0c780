//! Stands in for Swift's driver in a test's commands.
//!
//! Every library is linked statically: a "dynamic library" is a module's object.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use swift9_toolchain::{Build, Cache, Optimization, Toolchain, fingerprint};

use super::libraries;
use super::tools::{KEPT, variable};

/// Options that concern only how the driver divides its work, or files that no test reads.
/// The last would rebuild the standard library from a textual interface, which it lacks.
const IGNORED: &str = "-Xfrontend -Xlinker -wmo -whole-module-optimization -sil-verify-all \
    -emit-dependencies -serialize-diagnostics -driver-filelist-threshold=0 -j2 -enable-ossa-modules";

/// Options whose value may follow a `=`.
const JOINED: [&str; 3] = ["-module-name", "-emit-module-path", "-I"];

/// The first word of an "object" that has top-level code. It holds the arguments that were to
/// make it, which are obeyed when it is linked.
const PUT_OFF: &str = "arguments";

/// What a command asks for.
#[derive(Default)]
struct Request {
    build: Build,
    outputs: Vec<PathBuf>,
    level: Option<String>,
    version: Option<String>,
    emits_module: bool,
    module_path: Option<PathBuf>,
    /// It stops short of a program.
    is_partial: bool,
    is_library: bool,
    emits_executable: bool,
    library_folders: Vec<PathBuf>,
    library_names: Vec<String>,
}

impl Request {
    fn read(&mut self, arguments: &[String]) -> Result<()> {
        let mut arguments = arguments.iter().flat_map(|argument| split(argument));
        while let Some(argument) = arguments.next() {
            let mut value = || (arguments.next()).with_context(|| format!("{argument} what?"));
            match argument {
                "-o" => self.outputs.push(value()?.into()),
                "-module-name" => self.build.module_name = Some(value()?.into()),
                "-swift-version" => self.version = Some(value()?.into()),
                "-import-objc-header" => self.build.bridging_header = Some(value()?.into()),
                "-g" => self.build.debug_info = true,
                "-O" | "-Onone" | "-Osize" | "-Ounchecked" => self.level = Some(argument.into()),
                "-I" => self.build.search_paths.push(value()?.into()),
                "-L" => self.library_folders.push(value()?.into()),
                "-l" => self.library_names.push(value()?.into()),
                "-emit-module-path" => self.module_path = Some(value()?.into()),
                "-emit-module" => self.emits_module = true,
                "-emit-executable" => self.emits_executable = true,
                "-c" | "-emit-bc" | "-frontend" => self.is_partial = true,
                "-emit-library" => (self.is_partial, self.is_library) = (true, true),
                "-num-threads" => drop(value()?),
                "-Xllvm" | "-Xcc" => self.pass_on([argument, value()?]),
                _ if IGNORED.split_whitespace().any(|it| it == argument) => {}
                _ if argument.ends_with(".swift") => self.build.inputs.push(argument.into()),
                _ if argument.ends_with(".sil") => self.add_sil(argument.as_ref())?,
                _ if argument.ends_with(".o") => self.add_object(argument.as_ref())?,
                _ => {
                    self.is_library |= argument == "-parse-as-library";
                    self.pass_on([argument]);
                }
            }
        }
        Ok(())
    }

    fn pass_on<'a>(&mut self, arguments: impl IntoIterator<Item = &'a str>) {
        (self.build.swift_arguments).extend(arguments.into_iter().map(OsString::from));
    }

    /// A build knows Swift by the file's name, and `-parse-sil` tells the front end otherwise.
    fn add_sil(&mut self, path: &Path) -> Result<()> {
        let copy = Path::new(KEPT).join(path.file_name().unwrap_or_default());
        let copy = copy.with_extension("swift");
        fs::copy(path, &copy).with_context(|| path.display().to_string())?;
        self.build.inputs.push(copy);
        self.pass_on(["-parse-sil", "-validate-tbd-against-ir=none"]);
        Ok(())
    }

    fn add_object(&mut self, path: &Path) -> Result<()> {
        let contents = fs::read(path).with_context(|| path.display().to_string())?;
        let Some(arguments) = contents.strip_prefix(PUT_OFF.as_bytes()) else {
            self.build.inputs.push(path.into());
            return Ok(());
        };
        let outputs = std::mem::take(&mut self.outputs);
        self.read(&Vec::from_iter(
            str::from_utf8(arguments)?.lines().map(Into::into),
        ))?;
        (self.outputs, self.is_partial) = (outputs, false);
        Ok(())
    }

    /// Fills in what the driver would assume.
    fn finish(&mut self) -> Result<()> {
        let level = self.level.take().map_or_else(|| variable("LEVEL"), Ok)?;
        if level == Optimization::None.flag() {
            self.build.optimization = Optimization::None;
        }
        let version = self.version.take().unwrap_or("4".into());
        self.pass_on([&level, "-swift-version", &version]);
        let named = self.module_path.iter().chain(&self.outputs).next();
        let stem = named.context("no output is named")?.file_stem();
        let is_name = |stem: &&str| stem.chars().all(|c| c.is_alphanumeric() || c == '_');
        let stem = stem.and_then(|stem| stem.to_str()).filter(is_name);
        let stem = stem.map(|stem| {
            stem.strip_prefix("lib")
                .filter(|_| self.is_library)
                .unwrap_or(stem)
        });
        (self.build.module_name).get_or_insert(stem.unwrap_or("main").into());
        self.build.search_paths.push(variable("LIBRARIES")?.into());
        Ok(())
    }

    /// Stands for all that the compiler reads.
    fn key(&self) -> Result<String> {
        let mut paths = self.build.inputs.clone();
        for folder in self.build.search_paths.iter().filter(|it| it.is_dir()) {
            let mut files = (fs::read_dir(folder)?.map(|entry| Ok(entry?.path())))
                .collect::<Result<Vec<_>>>()?;
            files.retain(|path| path.is_file() && path.extension() == Some("swiftmodule".as_ref()));
            files.sort();
            paths.extend(files);
        }
        let mut key = vec![format!("{:?}", self.build).into_bytes()];
        for path in paths {
            key.push(fs::read(&path).with_context(|| path.display().to_string())?);
        }
        Ok(fingerprint(key))
    }

    fn toolchain(&mut self) -> Result<Toolchain> {
        let toolchain = Toolchain::find()?;
        (self.build.swift_arguments).extend(libraries::common_flags(&toolchain)?);
        Ok(toolchain)
    }

    fn make_program(mut self) -> Result<()> {
        for name in &self.library_names {
            let paths = self
                .library_folders
                .iter()
                .map(|it| it.join(format!("lib{name}.so")));
            self.build.inputs.extend(paths.filter(|path| path.exists()));
        }
        let kept = Path::new(KEPT).join(self.key()?);
        if !kept.exists() {
            self.toolchain()?.build_cached(&self.build)?.write(&kept)?;
        }
        Ok(fs::copy(kept, self.outputs.first().context("no output is named")?).map(drop)?)
    }

    fn make_module(mut self) -> Result<()> {
        // Dozens of tests begin by building the same one.
        let entry =
            (Cache::from_environment()?.folder("builds")).entry("test-module", [self.key()?]);
        let toolchain = self.toolchain()?;
        let made = entry.ensure(|folder| toolchain.build_module(&self.build, folder).map(drop))?;
        let object = format!("{}.o", self.build.module_name.unwrap_or_default());

        let named = self.module_path.as_ref().or(self.outputs.first());
        let folder = match named.filter(|_| self.emits_module || self.module_path.is_some()) {
            Some(path) if path.is_dir() => path.clone(),
            Some(path) => path.with_file_name(""),
            None => KEPT.into(),
        };
        for file in fs::read_dir(made)? {
            let file = file?;
            fs::copy(file.path(), folder.join(file.file_name()))?;
        }
        let object = folder.join(object);
        for output in (self.outputs.iter()).filter(|output| self.is_partial && **output != object) {
            // As one file, the object is linked once if it is both named and imported.
            let _ = fs::remove_file(output);
            fs::hard_link(&object, output).with_context(|| output.display().to_string())?;
        }
        Ok(())
    }
}

/// An option and its value as two words, if they are joined.
fn split(argument: &str) -> Vec<&str> {
    match (argument.split_once('='), argument.split_at_checked(2)) {
        (Some((option, value)), _) if JOINED.contains(&option) => vec![option, value],
        (_, Some((option @ ("-I" | "-L" | "-l"), value)))
            if !value.is_empty() && !value.contains("-") || value.contains('/') =>
        {
            vec![option, value]
        }
        _ => vec![argument],
    }
}

/// Does what the driver would.
pub fn swiftc(arguments: &[String]) -> Result<()> {
    let mut request = Request::default();
    request.read(arguments)?;
    request.finish()?;
    let has_module = request.emits_module || request.module_path.is_some();
    if request.emits_executable || !(request.is_partial || request.emits_module) {
        request.make_program()
    } else if has_module || request.is_library {
        request.make_module()
    } else {
        let text = format!("{PUT_OFF}{}", arguments.join("\n"));
        Ok((request.outputs.iter()).try_for_each(|output| fs::write(output, &text))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_values_are_told_from_long_options() {
        for (argument, words) in [
            ("-I=/a-b", &["-I", "/a-b"][..]),
            ("-L/a-b", &["-L", "/a-b"]),
            ("-lfirst", &["-l", "first"]),
            ("-module-name=A", &["-module-name", "A"]),
            ("-library-level", &["-library-level"]),
            ("-I", &["-I"]),
            ("-DA=1", &["-DA=1"]),
        ] {
            assert_eq!(split(argument), words);
        }
    }
}
