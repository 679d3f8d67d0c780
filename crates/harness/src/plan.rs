//! The matrix: which programs to build, and which cases to run with each.

use std::sync::Arc;

use swift9_emulator::Runtime;
use swift9_roms::Design;
use swift9_toolchain::{Format, Optimization};

use crate::directives::Condition;
use crate::discover::{Test, discover};
use crate::error::{Error, Result};
use crate::{Extras, Settings, package, text};

/// The cases that some settings select.
#[derive(Debug)]
pub struct Plan {
    pub(crate) settings: Settings,
    pub(crate) extras: Extras,
    pub(crate) units: Vec<Unit>,
    /// How many cases the filters and the shard left out.
    pub(crate) filtered_out: usize,
}

/// One program, and the cases that run it.
#[derive(Debug)]
pub(crate) struct Unit {
    pub test: Arc<Test>,
    /// None for a built program.
    pub level: Option<Optimization>,
    pub format: Format,
    pub cases: Vec<Case>,
    /// Why it is not run, if it is not.
    pub ignored: Option<&'static str>,
}

/// A program on one runtime, with all of its seeds.
#[derive(Debug)]
pub(crate) struct Case {
    pub name: String,
    /// Its level, format and design. A file's image shares this with the design that it names,
    /// so that it is held to that design's baseline.
    pub variant: String,
    /// None on the host.
    pub runtime: Option<Runtime>,
}

impl Case {
    /// The design that directives know it by, if it has one.
    pub fn design(&self) -> Option<Design> {
        self.runtime.as_ref()?.design()
    }
}

impl Plan {
    /// Finds the tests and reads their directives. Nothing is built yet.
    pub fn new(settings: Settings) -> Result<Self> {
        Self::with_extras(settings, Extras::default())
    }

    /// The same with more settings.
    pub fn with_extras(settings: Settings, extras: Extras) -> Result<Self> {
        check_runtimes(&settings, &extras)?;
        let tests = match &extras.package {
            Some(folder) => package::discover(folder, &settings, &extras)?,
            None => discover(&settings.paths)?,
        };
        if let Some(folder) = extras.package.as_ref().filter(|_| tests.is_empty()) {
            return Err(Error::file(
                folder,
                "the package's test targets have no tests",
            ));
        }
        if tests.is_empty() {
            let paths = settings.paths.iter().map(|path| path.display().to_string());
            let paths = Vec::from_iter(paths).join(", ");
            return Err(Error(format!("no .swift or .pef tests in {paths}")));
        }
        let wanted = |case: &Case| {
            let mut filters = settings.filters.iter();
            settings.filters.is_empty() || filters.any(|filter| case.name.contains(filter))
        };
        let count = |units: &[Unit]| units.iter().map(|unit| unit.cases.len()).sum::<usize>();
        let (mut units, mut total, mut position) = (Vec::new(), 0, 0);
        for test in tests {
            let mut expanded = expand(Arc::new(test), &settings, &extras.runtime_files);
            total += count(&expanded);
            expanded
                .iter_mut()
                .for_each(|unit| unit.cases.retain(wanted));
            expanded.retain(|unit| !unit.cases.is_empty());
            if !expanded.is_empty() {
                // A whole test goes to one shard, so that no two shards build the same thing.
                if settings.shard.is_none_or(|shard| shard.holds(position)) {
                    units.append(&mut expanded);
                }
                position += 1;
            }
        }
        Ok(Self {
            filtered_out: total - count(&units),
            settings,
            extras,
            units,
        })
    }

    /// The name of each case.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.cases().map(|case| case.name.as_str())
    }

    /// For each of a package's tests: its name, its program, and the arguments that run it alone
    /// when the package's folder is shared.
    pub fn package_runs(&self) -> impl Iterator<Item = (&str, std::path::PathBuf, Vec<String>)> {
        let members = self.units.iter().filter_map(|it| it.test.member.as_ref());
        members.map(|it| {
            let arguments = [&[package::Workplace::name(&it.name)], &it.selector[..]].concat();
            (it.name.as_str(), it.runner.shown_path(), arguments)
        })
    }

    pub(crate) fn cases(&self) -> impl Iterator<Item = &Case> {
        self.units.iter().flat_map(|unit| &unit.cases)
    }
}

/// Refuses what could not be done for one of the images.
fn check_runtimes(settings: &Settings, extras: &Extras) -> Result<()> {
    let mut designs = settings.runtimes.clone();
    for image in &extras.runtime_files {
        let design = |tool| (image.design_for(tool)).map_err(|error| Error(error.to_string()));
        if extras.check_arc {
            design("--check-arc")?;
        }
        if settings.baseline.is_some() {
            let design = design("--baseline")?;
            if settings.bless && designs.contains(&design) {
                let cause = format!("a baseline has one entry for {design}, so bless one image");
                return Err(Error(format!("{image}: {cause}")));
            }
            designs.push(design);
        }
    }
    Ok(())
}

/// What both the user and the test allow, or the test's first choice if the user made none.
fn choose<T: Copy + PartialEq>(asked: &[T], allowed: &[T]) -> Vec<Option<T>> {
    let both = allowed.iter().filter(|each| asked.contains(each));
    match asked {
        [] => vec![allowed.first().copied()],
        _ => both.copied().map(Some).collect(),
    }
}

fn expand(test: Arc<Test>, settings: &Settings, files: &[Runtime]) -> Vec<Unit> {
    let unit = |level: Option<Optimization>, runtimes: &[Option<Runtime>], ignored| {
        let case = |runtime: &Option<Runtime>| {
            let format = (level.is_some() && settings.format == Format::MachO).then_some("macho");
            let variant = |place: Option<&str>| {
                let parts = level.map(Optimization::flag).into_iter().chain(format);
                let place = place.or(settings.reference.then_some("host"));
                Vec::from_iter(parts.chain(place)).join(", ")
            };
            let mut name = match &test.member {
                Some(member) => member.name.clone().into_bytes(),
                None => test.path.as_os_str().as_encoded_bytes().to_vec(),
            };
            match variant(runtime.as_ref().map(Runtime::to_string).as_deref()).as_str() {
                "" => {}
                shown => name.extend(format!(" ({shown})").bytes()),
            }
            Case {
                name: text::spelled_out(&name).replace('\n', "\\n"),
                variant: variant(runtime.as_ref().and_then(Runtime::design).map(Design::name)),
                runtime: runtime.clone(),
            }
        };
        Unit {
            test: test.clone(),
            level,
            format: settings.format,
            cases: runtimes.iter().map(case).collect(),
            ignored,
        }
    };
    let Ok(directives) = &test.directives else {
        return vec![unit(None, &[None], None)];
    };
    let Condition { runtimes, levels } = &directives.only;
    let runtimes = match settings.reference {
        true => vec![None],
        false => {
            let mut designs = choose(&settings.runtimes, runtimes);
            designs.retain(|_| files.is_empty() || !settings.runtimes.is_empty());
            let designs = designs.into_iter().map(|it| it.map(Runtime::from));
            let is_allowed =
                |file: &&Runtime| runtimes.contains(&file.design().unwrap_or_default());
            (designs.chain(files.iter().filter(is_allowed).cloned().map(Some))).collect()
        }
    };
    let levels = match test.is_source() {
        true if test.member.is_some() => choose(&[], levels),
        true => choose(&settings.levels, levels),
        false => vec![None],
    };
    let is_swift = test.path.extension().is_some_and(|found| found == "swift");
    if settings.reference
        && (directives.guest_only || !is_swift || test.companion("events").is_some())
    {
        vec![unit(None, &[None], Some("for the guest only"))]
    } else if runtimes.is_empty() || levels.is_empty() {
        vec![unit(
            None,
            &[None],
            Some("not for these runtimes or levels"),
        )]
    } else {
        let units = levels.into_iter();
        units.map(|level| unit(level, &runtimes, None)).collect()
    }
}
