//! The parts of SwiftPM's JSON that a build needs.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// All that SwiftPM said of one package.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Answers {
    pub identity: String,
    pub path: PathBuf,
    pub layout: Value,
    pub manifest: Value,
}

/// From `show-dependencies`.
#[derive(Deserialize)]
pub(super) struct Tree {
    pub identity: String,
    pub path: PathBuf,
    pub dependencies: Vec<Tree>,
}

/// From `describe`, which has found the files.
#[derive(Deserialize)]
pub(super) struct Layout {
    pub name: String,
    pub tools_version: String,
    pub c_language_standard: Option<String>,
    pub swift_languages_versions: Option<Vec<String>>,
    pub products: Vec<Product>,
    pub targets: Vec<TargetLayout>,
}

#[derive(Deserialize)]
pub(super) struct Product {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: BTreeMap<String, IgnoredAny>,
    pub targets: Vec<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub(super) struct TargetLayout {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub c99name: Option<String>,
    pub module_type: Option<String>,
    pub path: PathBuf,
    pub sources: Vec<PathBuf>,
    #[serde(default)]
    pub resources: Vec<Resource>,
}

#[derive(Clone, Debug, Deserialize)]
pub(super) struct Resource {
    pub path: PathBuf,
    pub rule: Rule,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Rule {
    Process { localization: Option<String> },
    Copy {},
    EmbedInCode {},
}

/// From `dump-package`, which has the settings and conditions.
#[derive(Deserialize)]
pub(super) struct Manifest {
    pub dependencies: Vec<IgnoredAny>,
    pub targets: Vec<TargetManifest>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub(super) struct TargetManifest {
    pub name: String,
    pub dependencies: Vec<Dependency>,
    pub settings: Vec<Setting>,
    pub public_headers_path: Option<PathBuf>,
    pub package_access: bool,
    pub plugin_usages: Vec<Value>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Dependency {
    Target(String, Option<Condition>),
    ByName(String, Option<Condition>),
    /// Its name, its package and its module aliases.
    Product(String, Option<String>, Option<Value>, Option<Condition>),
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub(super) struct Condition {
    pub platform_names: Vec<String>,
    pub config: Option<String>,
}

impl Condition {
    /// The compiler takes the guest for Linux too.
    pub fn suits_platform(&self) -> bool {
        self.platform_names.is_empty() || self.platform_names.iter().any(|it| it == "linux")
    }
}

#[derive(Clone, Debug, Deserialize)]
pub(super) struct Setting {
    pub tool: String,
    /// One entry: the setting's name, and its argument under `_0`.
    pub kind: BTreeMap<String, BTreeMap<String, Value>>,
    pub condition: Option<Condition>,
}
