//! `cargo xtask compat`: holds this checkout to what each release promised.

mod api;
mod files;

use std::path::Path;

use anyhow::{Context, Result};

use crate::shell;

/// Has a folder for each release, named for its commit.
const FOLDER: &str = "xtask/compat";

/// What to check.
#[derive(clap::Args)]
pub struct Options {
    /// Check only what the releases built and wrote, which is quick, and not their Rust API
    #[arg(long)]
    pub files_only: bool,
}

/// Checks each release.
pub fn run(options: &Options) -> Result<()> {
    let swift9 = shell::swift9()?;
    for entry in Path::new(FOLDER).read_dir().context(FOLDER)? {
        let folder = entry?.path();
        let commit = folder.file_name().unwrap_or_default().to_string_lossy();
        let context = || format!("release {commit}");
        files::check(&swift9, &folder).with_context(context)?;
        println!("release {commit}: its programs, core and baseline work");
        if !options.files_only {
            api::check(&commit).with_context(context)?;
            println!("release {commit}: code written for its crates compiles");
        }
    }
    Ok(())
}
