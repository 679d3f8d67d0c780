//! The targets of some packages, and what each depends on.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use super::description::{
    Answers, Condition, Dependency, Layout, Manifest, TargetLayout, TargetManifest,
};

/// A target's place in [`Graph::targets`].
pub(super) type TargetId = usize;

#[derive(Debug)]
pub(super) struct Graph {
    pub targets: Vec<Target>,
    /// The root package's programs, each with the target that has its entry point.
    pub executables: BTreeMap<String, TargetId>,
}

/// What the targets of one package share.
#[derive(Debug)]
pub(super) struct Owner {
    pub name: String,
    pub identity: String,
    pub root: PathBuf,
    pub is_root: bool,
    pub tools_version: Vec<u32>,
    pub language_modes: Option<Vec<String>>,
    pub c_standard: Option<String>,
}

#[derive(Debug)]
pub(super) struct Target {
    pub package: Arc<Owner>,
    pub layout: TargetLayout,
    pub manifest: TargetManifest,
    /// An error counts only if this target is built.
    dependencies: Result<Vec<TargetId>, String>,
}

impl Target {
    pub fn module(&self) -> &str {
        self.layout.c99name.as_deref().unwrap_or(&self.layout.name)
    }

    pub fn folder(&self) -> PathBuf {
        self.package
            .root
            .join(&self.layout.path)
            .components()
            .collect()
    }

    pub fn sources(&self) -> Vec<PathBuf> {
        self.layout
            .sources
            .iter()
            .map(|it| self.folder().join(it))
            .collect()
    }

    pub fn is_c(&self) -> bool {
        self.layout.module_type.as_deref() == Some("ClangTarget")
    }

    pub fn is_test(&self) -> bool {
        self.layout.kind == "test"
    }

    pub fn is_executable(&self) -> bool {
        ["executable", "snippet"].contains(&self.layout.kind.as_str())
    }

    /// Why it cannot be built here, if that is so.
    fn refusal(&self) -> Option<String> {
        let is_foreign =
            |path: &&PathBuf| path.extension().is_none_or(|it| it != "swift" && it != "c");
        let plugin = self
            .manifest
            .plugin_usages
            .first()
            .map(|it| it["plugin"][0].as_str());
        let cause = match self.layout.kind.as_str() {
            "macro" => "is a macro; only those that come with the compiler work".into(),
            "binary" => "is a binary target, whose code is not for a PowerPC".into(),
            "system-target" => "is a library of the host's, which a Mac lacks".into(),
            "plugin" => "is a plugin, and plugins are not run".into(),
            _ => match (plugin, self.layout.sources.iter().find(is_foreign)) {
                (Some(name), _) => format!("uses the plugin {}, and plugins are not run", name?),
                (_, Some(path)) => format!("has {}; only Swift and C are compiled", path.display()),
                _ => return None,
            },
        };
        Some(format!("the target {} {cause}", self.layout.name))
    }
}

pub(super) fn version(text: &str) -> Vec<u32> {
    text.split('.')
        .map_while(|part| part.parse().ok())
        .collect()
}

impl Graph {
    /// The first package is the root.
    pub fn new(packages: &[Answers]) -> Result<Self, String> {
        let (mut targets, mut products, mut executables) =
            (Vec::new(), Vec::new(), BTreeMap::new());
        for (index, answers) in packages.iter().enumerate() {
            let unexpected = |cause| format!("SwiftPM's answer for {}: {cause}", answers.identity);
            let layout = Layout::deserialize(&answers.layout).map_err(unexpected)?;
            let manifest = Manifest::deserialize(&answers.manifest).map_err(unexpected)?;
            let package = Arc::new(Owner {
                name: layout.name,
                identity: answers.identity.clone(),
                root: answers.path.clone(),
                is_root: index == 0,
                tools_version: version(&layout.tools_version),
                language_modes: layout.swift_languages_versions,
                c_standard: layout.c_language_standard,
            });
            let first = targets.len();
            targets.extend(layout.targets.into_iter().map(|layout| {
                let own = manifest.targets.iter().find(|it| it.name == layout.name);
                Target {
                    package: package.clone(),
                    manifest: own.cloned().unwrap_or_default(),
                    layout,
                    dependencies: Ok(Vec::new()),
                }
            }));
            for product in layout.products {
                let is_member = |&id: &TargetId| product.targets.contains(&targets[id].layout.name);
                let members = Vec::from_iter((first..targets.len()).filter(is_member));
                if package.is_root && product.kind.contains_key("executable") {
                    let main = members.iter().find(|&&id| targets[id].is_executable());
                    executables.extend(main.map(|&id| (product.name.clone(), id)));
                }
                products.push((package.clone(), product.name, members));
            }
        }
        for id in 0..targets.len() {
            let all = targets[id].manifest.dependencies.iter();
            let found = all.map(|it| resolve(it, &targets[id], &targets, &products));
            targets[id].dependencies = found.collect::<Result<Vec<_>, _>>().map(|all| all.concat());
        }
        Ok(Self {
            targets,
            executables,
        })
    }

    /// The `wanted` targets and all that they need, each after what it depends on.
    pub fn with_dependencies(&self, wanted: &[TargetId]) -> Result<Vec<TargetId>, String> {
        let mut order = Vec::new();
        (wanted.iter()).try_for_each(|&id| self.visit(id, &mut Vec::new(), &mut order))?;
        Ok(order)
    }

    fn visit(
        &self,
        id: TargetId,
        path: &mut Vec<TargetId>,
        order: &mut Vec<TargetId>,
    ) -> Result<(), String> {
        if order.contains(&id) {
            return Ok(());
        }
        let target = &self.targets[id];
        let is_cycle = path.contains(&id);
        path.push(id);
        if is_cycle {
            let names = Vec::from_iter(path.iter().map(|&id| self.targets[id].module()));
            return Err(format!(
                "targets depend on one another: {}",
                names.join(" -> ")
            ));
        }
        target.refusal().map_or(Ok(()), Err)?;
        for &dependency in target.dependencies.as_ref()? {
            // A command plugin is no part of a build.
            if self.targets[dependency].layout.kind != "plugin" {
                self.visit(dependency, path, order)?;
            }
        }
        if let Some(twin) =
            (order.iter().map(|&it| &self.targets[it])).find(|it| it.module() == target.module())
        {
            let (one, other) = (&twin.package.name, &target.package.name);
            return Err(format!(
                "{one} and {other} both have a module {}",
                target.module()
            ));
        }
        path.pop();
        order.push(id);
        Ok(())
    }
}

type Products = [(Arc<Owner>, String, Vec<TargetId>)];

fn resolve(
    dependency: &Dependency,
    user: &Target,
    targets: &[Target],
    products: &Products,
) -> Result<Vec<TargetId>, String> {
    let (Dependency::Target(name, condition)
    | Dependency::ByName(name, condition)
    | Dependency::Product(name, _, _, condition)) = dependency;
    if !condition.as_ref().is_none_or(Condition::suits_platform) {
        return Ok(Vec::new());
    }
    let is_near = |package: &Arc<Owner>| Arc::ptr_eq(package, &user.package);
    let package = match dependency {
        Dependency::Product(_, _, Some(_), _) => {
            return Err(format!(
                "{} gives aliases to the modules of {name}, which is not supported",
                user.module()
            ));
        }
        Dependency::Product(_, package, ..) => package.as_ref(),
        _ => match targets
            .iter()
            .position(|it| is_near(&it.package) && it.layout.name == *name)
        {
            Some(id) => return Ok(vec![id]),
            None => None,
        },
    };
    let is_named = |owner: &Owner| {
        package.is_some_and(|it| {
            [&owner.identity, &owner.name]
                .iter()
                .any(|name| name.eq_ignore_ascii_case(it))
        })
    };
    let candidates = products
        .iter()
        .filter(|(owner, product, _)| product == name && !is_near(owner));
    let best = candidates.max_by_key(|(owner, ..)| is_named(owner));
    (best.map(|(.., members)| members.clone())).ok_or_else(|| {
        format!(
            "{} depends on {name}, which is neither a target nor a product",
            user.module()
        )
    })
}
