//! `swift9 toolchain`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use swift9_toolchain::{Cache, Origin, Progress, SWIFT_VERSION, Toolchain};

/// The arguments of `swift9 toolchain`.
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Set up the cross compiler in the cache ($SWIFT9_CACHE, or ~/.cache/swift9)
    Install {
        /// Fetch from this Debian mirror instead of the one in apt's configuration
        #[arg(long, value_name = "URL", conflicts_with = "swift")]
        mirror: Option<String>,
        /// Use this Swift 6.0.3 toolchain instead of Debian's
        #[arg(long, value_name = "DIR", requires = "source")]
        swift: Option<PathBuf>,
        /// The source tree of that toolchain
        #[arg(long, value_name = "DIR", requires = "swift")]
        source: Option<PathBuf>,
        /// Also compile concurrency, Regex and the other libraries, and not on their first use
        #[arg(long)]
        libraries: bool,
    },
    /// Remove from the cache what this version does not use, and the objects that tests keep
    Prune {
        /// Say what would be removed, and remove nothing
        #[arg(long)]
        dry_run: bool,
    },
}

/// Installs the toolchain, or prunes the cache.
pub fn execute(args: Args) -> anyhow::Result<ExitCode> {
    let cache = Cache::from_environment()?;
    match args.action {
        Action::Install {
            mirror,
            swift,
            source,
            libraries,
        } => {
            let origin = match (swift.zip(source), mirror) {
                (Some((swift, source)), _) => Origin::External { swift, source },
                (None, Some(url)) => Origin::Mirror(url),
                (None, None) => Origin::Current,
            };
            let toolchain = Toolchain::install(&cache, &origin, Progress::Shown)?;
            if libraries {
                toolchain.install_libraries()?;
            }
            eprintln!(
                "Swift {SWIFT_VERSION} for Mac OS 9 is ready in {}",
                cache.root().display()
            );
        }
        Action::Prune { dry_run } => prune(&cache, dry_run)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn prune(cache: &Cache, dry_run: bool) -> anyhow::Result<()> {
    let (unused, verb) = match dry_run {
        true => (cache.unused()?, "would free"),
        false => (cache.prune()?, "freed"),
    };
    let megabytes = |bytes: u64| bytes as f64 / f64::from(1 << 20);
    let mut out = std::io::stdout().lock();
    for each in &unused {
        writeln!(
            out,
            "{:8.1} MB  {}",
            megabytes(each.bytes),
            each.path.display()
        )?;
    }
    let total = megabytes(unused.iter().map(|each| each.bytes).sum());
    Ok(writeln!(out, "{verb} {total:.1} MB")?)
}
