//! The guest runtime against models and against the compiler, on generated inputs.

mod concurrency;
mod counting;
mod layouts;

use std::fs;
use std::process::Output;

use tempfile::NamedTempFile;

use crate::support::{Project, succeed, text};

/// A built program.
struct App(Project);

impl App {
    /// Builds sources given as a name and a text.
    fn build(sources: &[(&str, &str)], options: &[&str]) -> Self {
        let project = Project::with(sources);
        let mut build = project.swift9();
        build.args(["build", "-o", "app.pef"]).args(options);
        succeed(build.args(sources.iter().map(|(name, _)| name)));
        Self(project)
    }

    fn run(&self, runtime: &str, input: &str) -> Output {
        let file = NamedTempFile::new().unwrap();
        fs::write(&file, input).unwrap();
        let mut run = self.0.swift9();
        run.args(["run", "app.pef", "--runtime", runtime]);
        run.stdin(file.reopen().unwrap()).output().unwrap()
    }
}
