//! Runs commands in the workspace.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Context, Result, ensure};

/// The root of the checkout.
pub fn workspace() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

/// The cargo that started this program.
pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    forget_package(&mut command);
    command
}

/// Removes what `cargo run` said about xtask itself. Build scripts watch some
/// of it, and would run again.
pub fn forget_package(command: &mut Command) {
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            command.env_remove(&name);
        }
    }
}

/// Runs a command on our own streams, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let line = words
        .map(|word| word.to_string_lossy())
        .collect::<Vec<_>>()
        .join(" ");
    let status = command
        .status()
        .with_context(|| format!("cannot start `{line}`"))?;
    ensure!(status.success(), "`{line}` ended with {status}");
    Ok(())
}

/// Whether a command runs and succeeds. What it prints is discarded.
pub fn succeeds(command: &mut Command) -> bool {
    command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

/// Builds the `swift9` executable, and returns its path.
pub fn swift9() -> Result<PathBuf> {
    run(cargo().args(["build", "--quiet", "--locked", "--package", "swift9"]))?;
    Ok(std::env::current_exe()?.with_file_name("swift9"))
}

/// Maps `items` on every core, and keeps their order.
pub fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices
            .map_while(|index| Some((index, work(items.get(index)?))))
            .collect::<Vec<_>>()
    };
    let cores = thread::available_parallelism()?.get();
    let mut results: Vec<_> = thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(worker)).collect();
        let finished = workers.into_iter().map(|each| {
            each.join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        finished.flatten().collect()
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// A hash of these files and folders of the workspace, with their names.
pub fn fingerprint(paths: &[&str]) -> Result<String> {
    let mut pending: Vec<PathBuf> = paths.iter().map(PathBuf::from).collect();
    let mut files = BTreeMap::new();
    while let Some(path) = pending.pop() {
        let full = workspace().join(&path);
        if full.is_dir() {
            for entry in fs::read_dir(&full)? {
                let name = entry?.file_name();
                if name != "target" && !name.as_encoded_bytes().starts_with(b".") {
                    pending.push(path.join(name));
                }
            }
        } else {
            let contents = fs::read(&full).with_context(|| full.display().to_string())?;
            files.insert(path.into_os_string().into_encoded_bytes(), contents);
        }
    }
    Ok(swift9_toolchain::fingerprint(
        files.iter().flat_map(|(name, contents)| [name, contents]),
    ))
}
