//! A target's settings, as options for the compilers.

use std::ffi::OsString;
use std::path::PathBuf;

use serde_json::Value;

use super::graph::{Target, version};
use crate::{Build, Optimization};

/// Libraries that every program has the portable part of.
const BUILT_IN: [&str; 6] = ["c", "m", "dl", "pthread", "rt", "Foundation"];

/// SwiftPM's name for a level.
pub(super) fn configuration(level: Optimization) -> &'static str {
    match level {
        Optimization::None => "debug",
        Optimization::Speed => "release",
    }
}

impl Target {
    /// Where a C target's public headers are.
    pub(super) fn headers(&self) -> PathBuf {
        let folder = self.manifest.public_headers_path.as_deref();
        self.folder()
            .join(folder.unwrap_or("include".as_ref()))
            .components()
            .collect()
    }

    /// The newest that the package names and its tools know, or else that of its tools.
    fn language_mode(&self) -> String {
        let tools = &self.package.tools_version;
        let named = self.package.language_modes.iter().flatten();
        let newest = named
            .filter(|it| version(it)[..] < [7][..])
            .max_by_key(|it| version(it));
        newest.cloned().unwrap_or_else(|| match tools[..] {
            [4, minor, ..] if minor >= 2 => "4.2".into(),
            _ => tools.first().unwrap_or(&5).to_string(),
        })
    }

    /// The build of its sources, given the user's `options`.
    pub(super) fn request(&self, options: &Build) -> Result<Build, String> {
        let is_debug = options.optimization == Optimization::None;
        let (mut swift, mut c) = (Vec::<OsString>::new(), Vec::<OsString>::new());
        swift.extend(
            ["-DSWIFT_PACKAGE"]
                .into_iter()
                .chain(is_debug.then_some("-DDEBUG"))
                .map(Into::into),
        );
        c.extend(
            ["-DSWIFT_PACKAGE=1"]
                .into_iter()
                .chain(is_debug.then_some("-DDEBUG=1"))
                .map(Into::into),
        );
        let mut mode = self.language_mode();
        for setting in &self.manifest.settings {
            let condition = setting.condition.clone().unwrap_or_default();
            let is_other = |name: &String| name != configuration(options.optimization);
            if !condition.suits_platform() || condition.config.as_ref().is_some_and(is_other) {
                continue;
            }
            for (name, arguments) in &setting.kind {
                let argument = arguments.get("_0").unwrap_or(&Value::Null);
                let text = argument.as_str().unwrap_or_default();
                let list = argument
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter_map(Value::as_str);
                match (setting.tool.as_str(), name.as_str()) {
                    // No C++ is compiled.
                    ("cxx", _) => {}
                    ("swift", "define") => swift.push(format!("-D{text}").into()),
                    ("swift", "enableUpcomingFeature") => {
                        swift.extend(["-enable-upcoming-feature", text].map(Into::into))
                    }
                    ("swift", "enableExperimentalFeature") => {
                        swift.extend(["-enable-experimental-feature", text].map(Into::into))
                    }
                    ("swift", "swiftLanguageMode" | "swiftLanguageVersion") => mode = text.into(),
                    ("swift", "interoperabilityMode") if text == "C" => {}
                    ("swift", "unsafeFlags") => {
                        swift.extend(list.filter(|&it| it != "-Xfrontend").map(Into::into))
                    }
                    ("c", "define") => c.push(format!("-D{text}").into()),
                    ("c", "headerSearchPath") => {
                        c.extend(["-I".into(), self.folder().join(text).into()])
                    }
                    ("c", "unsafeFlags") => c.extend(list.map(Into::into)),
                    ("linker", "linkedLibrary") if BUILT_IN.contains(&text) => {}
                    (tool, _) => {
                        let target = &self.layout.name;
                        return Err(format!(
                            "the target {target} has the {tool} setting {name}({argument}), which is not supported"
                        ));
                    }
                }
            }
        }
        swift.extend(["-swift-version".into(), mode.into()]);
        if self.manifest.package_access {
            let name = self
                .package
                .identity
                .replace(|c: char| !c.is_alphanumeric(), "_");
            swift.extend(["-package-name".into(), name.into()]);
        }
        if !self.package.is_root {
            swift.push("-suppress-warnings".into());
            c.push("-w".into());
        }
        if self.is_c() {
            c.extend(
                self.package
                    .c_standard
                    .iter()
                    .map(|it| format!("-std={it}").into()),
            );
            c.extend(["-I".into(), self.headers().into()]);
        }
        Ok(Build {
            inputs: self.sources(),
            module_name: Some(self.module().into()),
            swift_arguments: [swift, options.swift_arguments.clone()].concat(),
            c_arguments: [c, options.c_arguments.clone()].concat(),
            ..options.clone()
        })
    }

    /// The module map that SwiftPM would write for a C target, unless it has its own.
    pub(super) fn module_map(&self) -> Option<String> {
        let (folder, name) = (self.headers(), self.module());
        if !folder.is_dir() || folder.join("module.modulemap").is_file() {
            return None;
        }
        let header = format!("{name}.h");
        let umbrellas = [folder.join(&header), folder.join(name).join(&header)];
        let (kind, path) = match umbrellas.into_iter().find(|path| path.is_file()) {
            Some(path) => ("umbrella header", path),
            None => ("umbrella", folder),
        };
        let path = path
            .to_string_lossy()
            .replace('\\', r"\\")
            .replace('"', "\\\"");
        Some(format!(
            "module {name} {{\n    {kind} \"{path}\"\n    export *\n}}\n"
        ))
    }
}
