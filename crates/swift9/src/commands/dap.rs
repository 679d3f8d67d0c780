//! `swift9 dap`.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Parser;
use serde::Deserialize;
use swift9_debug::Adapter;
use swift9_harness::{Extras, Plan, Settings};

use super::{build, debug, run};

/// The attributes that editors put in each `launch` for themselves.
const EDITORS_OWN: [&str; 9] = [
    "type",
    "request",
    "name",
    "preLaunchTask",
    "postDebugTask",
    "presentation",
    "internalConsoleOptions",
    "debugServer",
    "serverReadyAction",
];
/// How long Swift Testing may take to list its tests.
const LISTING_TIME: Duration = Duration::from_secs(300);
const NAMES_SHOWN: usize = 20;

/// What an editor asks to have run.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Launch {
    program: Option<Files>,
    package: Option<PathBuf>,
    product: Option<String>,
    test: Option<String>,
    args: Vec<String>,
    /// Those of `swift9 run`.
    options: Vec<String>,
    cwd: Option<PathBuf>,
    stdin: Option<PathBuf>,
    #[serde(flatten)]
    others: BTreeMap<String, serde_json::Value>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`program` must be a path, or a list of paths")]
enum Files {
    One(PathBuf),
    Several(Vec<PathBuf>),
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct CommandLine {
    #[command(flatten)]
    run: run::Args,
}

/// Serves one editor, for one program.
pub fn execute() -> Result<ExitCode> {
    let editor = Rc::new(RefCell::new(Adapter::on_standard_streams()?));
    loop {
        let Some(arguments) = editor.borrow_mut().await_launch()? else {
            return Ok(ExitCode::SUCCESS);
        };
        match launch(&arguments, &editor) {
            Ok(status) => return Ok(status),
            Err(error) if editor.borrow_mut().refuse(&format!("{error:#}"))? => {}
            Err(error) => return Err(error),
        }
    }
}

fn launch(arguments: &str, editor: &Rc<RefCell<Adapter>>) -> Result<ExitCode> {
    let launch: Launch = serde_json::from_str(arguments).context("bad arguments")?;
    for name in launch.others.keys().map(String::as_str) {
        if !(name.starts_with("__")
            || EDITORS_OWN.contains(&name)
            || Adapter::ATTRIBUTES.contains(&name))
        {
            run::warn(format!(
                "`{name}` is not an attribute of a launch, and has no effect"
            ));
        }
    }
    let named = |path: &Path| path.display().to_string();
    if let Some(folder) = &launch.cwd {
        std::env::set_current_dir(folder).with_context(|| named(folder))?;
    }
    if let Some(path) = &launch.stdin {
        (editor.borrow_mut()).set_input(File::open(path).with_context(|| named(path))?)?;
    }
    let options = CommandLine::try_parse_from(build::respell(launch.command_line()?));
    let first_line = |error: clap::Error| {
        let text = error.to_string();
        anyhow!(
            "options: {}",
            text.lines()
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ")
        )
    };
    let mut run = options.map_err(first_line)?.run;
    debug::prepare(&mut run)?;
    run.options.debugging.set_editor(editor.clone())?;
    run::execute(run)
}

impl Launch {
    /// The arguments of the `swift9 run` that does the same.
    fn command_line(self) -> Result<Vec<OsString>> {
        let mut line = Vec::from_iter(self.options.into_iter().map(OsString::from));
        let mut arguments = self.args;
        // A path that starts with a dash is no option.
        let operand = |path: PathBuf| match path.to_string_lossy().starts_with('-') {
            true => Path::new(".").join(path).into_os_string(),
            false => path.into(),
        };
        match (self.program, self.package, self.product, self.test) {
            (Some(Files::One(file)), None, None, None) => line.push(operand(file)),
            (Some(Files::Several(files)), None, None, None) => {
                line.extend(files.into_iter().map(operand))
            }
            (None, Some(package), product, None) => {
                line.extend(["--package-path".into(), operand(package)]);
                line.extend(product.map(|name| operand(name.into())));
            }
            (None, Some(package), None, Some(name)) => {
                ensure!(arguments.is_empty(), "a test takes no `args`");
                let program;
                (program, arguments) = build_test(&package, &name)?;
                line.extend([operand(program), "--dir".into(), operand(package)]);
            }
            _ => bail!(
                "give a `program`, or else a `package` with at most one of `product` and `test`"
            ),
        }
        line.push("--".into());
        line.extend(arguments.into_iter().map(Into::into));
        Ok(line)
    }
}

/// The program of a package's tests, and its arguments for the one that `wanted` names.
fn build_test(package: &Path, wanted: &str) -> Result<(PathBuf, Vec<String>)> {
    let mut extras = Extras::default();
    extras.package = Some(package.into());
    extras.compiling.debug_info = true;
    let settings = Settings {
        executable: std::env::current_exe().context("cannot find swift9's own executable")?,
        paths: Vec::new(),
        runtimes: Vec::new(),
        levels: Vec::new(),
        format: Default::default(),
        first_seed: 0,
        seeds: NonZeroU64::MIN,
        filters: Vec::new(),
        shard: None,
        bless: false,
        reference: false,
        baseline: None,
        tolerance: 0.0,
        jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
        max_instructions: u64::MAX,
        timeout: LISTING_TIME,
    };
    let plan = Plan::with_extras(settings, extras)?;
    let mut found = Vec::from_iter(plan.package_runs().filter(|it| it.0.contains(wanted)));
    if found.iter().any(|it| it.0 == wanted) {
        found.retain(|it| it.0 == wanted);
    }
    let list = |names: Vec<&str>| names[..names.len().min(NAMES_SHOWN)].join(", ");
    match &found[..] {
        [(_, program, arguments)] => Ok((program.clone(), arguments.clone())),
        [] => bail!(
            "no test's name has `{wanted}` in it; there are {}",
            list(plan.package_runs().map(|it| it.0).collect())
        ),
        _ => bail!(
            "`{wanted}` could be {}",
            list(found.iter().map(|it| it.0).collect())
        ),
    }
}
