//! Carries out a plan: builds each program, and tries each case's seeds.

use std::collections::BTreeSet;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use swift9_toolchain::{Progress, Toolchain, interrupt};

use crate::baseline::Baseline;
use crate::bless::{Blessed, Blessings};
use crate::directives::Directives;
use crate::error::{Error, Result};
use crate::outcome::INTERRUPTED;
use crate::plan::{Case, Unit};
use crate::program::Subject;
use crate::run::{EXACT, Observed, PIPELINE, Run};
use crate::{
    Counts, Extras, Failure, Outcome, Plan, Settings, Summary, Verdict, diff, judge, picture, pool,
    text,
};

/// How `swift9 run` begins a warning.
const WARNING: &str = "swift9: warning: ";

/// The instructions past which exact timing would keep a test's `measure` waiting too long.
const MOST_TIMED_EXACTLY: u64 = 100_000_000;

enum Job<'a> {
    Build(&'a Unit),
    Run(Run<'a>, Arc<Subject>),
}

struct Session<'a> {
    settings: &'a Settings,
    extras: &'a Extras,
    /// None if nothing is to be built.
    toolchain: Option<Toolchain>,
    has_failed: AtomicBool,
    warned: Mutex<BTreeSet<String>>,
    baseline: Option<Baseline>,
    blessings: Blessings,
    outcomes: Mutex<Vec<Outcome>>,
    finished: &'a (dyn Fn(&Outcome) + Sync),
}

impl Plan {
    /// Runs every case, calling `finished` as each ends.
    pub fn run(&self, finished: &(dyn Fn(&Outcome) + Sync)) -> Result<Summary> {
        let (started, settings) = (Instant::now(), &self.settings);
        // One message serves better than one for each test.
        let builds = self
            .units
            .iter()
            .any(|unit| unit.level.is_some() && unit.test.member.is_none());
        let toolchain = builds.then(Toolchain::find).transpose()?;
        let baseline = settings.baseline.as_deref();
        let session = Session {
            settings,
            extras: &self.extras,
            toolchain: toolchain.map(|it| it.with_line_tables().with_progress(Progress::Shown)),
            has_failed: AtomicBool::new(false),
            warned: Mutex::default(),
            baseline: (baseline.map(|path| Baseline::open(path, settings.bless))).transpose()?,
            blessings: Blessings::default(),
            outcomes: Mutex::default(),
            finished,
        };
        for unit in self
            .units
            .iter()
            .filter(|it| it.test.companion("png").is_some())
        {
            picture::clear_evidence(&unit.test.picture_file());
        }
        let builds = self.units.iter().map(Job::Build);
        pool::run(settings.jobs, builds, |job| session.work(job));

        // The cases that were left out might have disagreed with the others.
        let is_whole = session.why_stopped().is_none();
        let mut outcomes = (session.outcomes.into_inner()).unwrap_or_else(PoisonError::into_inner);
        outcomes.sort_by(|a, b| a.name.cmp(&b.name));
        let mut written = Vec::new();
        if settings.bless && is_whole {
            written = session.blessings.write(&outcomes)?;
            written.extend(session.baseline.map(Baseline::write).transpose()?.flatten());
        }
        Ok(Summary {
            outcomes,
            filtered_out: self.filtered_out,
            written,
            time: started.elapsed(),
        })
    }
}

impl<'a> Session<'a> {
    /// Why no more cases are begun, once none are.
    fn why_stopped(&self) -> Option<&'static str> {
        let gave_up = self.extras.fail_fast && self.has_failed.load(Ordering::Relaxed);
        (interrupt::received().map(|_| INTERRUPTED)).or(gave_up.then_some("an earlier test failed"))
    }

    /// Shows each warning once, since a test that passes shows nothing of its own.
    fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        let mut warned = self.warned.lock().unwrap_or_else(PoisonError::into_inner);
        for warning in warnings.into_iter().filter(|it| warned.insert(it.clone())) {
            let warning = text::spelled_out(warning.as_bytes());
            // A closed stream leaves nobody to tell.
            let _ = writeln!(std::io::stderr(), "{WARNING}{warning}");
        }
    }

    fn work(&self, job: Job<'a>) -> Vec<Job<'a>> {
        let started = Instant::now();
        let finish = |unit: &Unit, case: &Case, verdict, counts| {
            let outcome = Outcome {
                name: case.name.clone(),
                path: unit.test.path.clone(),
                verdict,
                counts,
                time: started.elapsed(),
            };
            (self.has_failed).fetch_or(outcome.verdict.failure().is_some(), Ordering::Relaxed);
            (self.finished)(&outcome);
            (self.outcomes.lock().unwrap_or_else(PoisonError::into_inner)).push(outcome);
        };
        if let Some(reason) = self.why_stopped() {
            let (unit, cases) = match job {
                Job::Build(unit) => (unit, &unit.cases[..]),
                Job::Run(run, _) => (run.unit, std::slice::from_ref(run.case)),
            };
            for case in cases {
                finish(unit, case, Verdict::Ignored(reason), Counts::default());
            }
            return Vec::new();
        }
        match job {
            Job::Run(run, program) => {
                let mut counts = Counts::default();
                let verdict = self.try_seeds(run, &program, &mut counts);
                let broken = |error: Error| Verdict::Failed(failure(run, vec![error.0], None));
                finish(run.unit, run.case, verdict.unwrap_or_else(broken), counts);
                Vec::new()
            }
            Job::Build(unit) => self.build(unit, |case, verdict| {
                finish(unit, case, verdict, Counts::default());
            }),
        }
    }

    /// Gives the unit's runs, or settles its cases at once if they cannot run.
    fn build(&self, unit: &'a Unit, settle: impl Fn(&Case, Verdict)) -> Vec<Job<'a>> {
        let directives = match (&unit.test.directives, unit.ignored) {
            (Ok(directives), None) => directives,
            (Ok(_), Some(reason)) => {
                settle(&unit.cases[0], Verdict::Ignored(reason));
                return Vec::new();
            }
            (Err(error), _) => {
                let failure = Failure {
                    problems: vec![text::excerpt(error.0.as_bytes())],
                    ..Failure::default()
                };
                settle(&unit.cases[0], Verdict::Failed(failure));
                return Vec::new();
            }
        };
        let folder = unit.test.path.with_file_name("");
        let cases = unit.cases.iter().filter(|_| unit.test.member.is_none());
        let runtimes = cases.filter_map(|case| case.runtime.as_ref());
        self.warn(runtimes.flat_map(|runtime| runtime.passed_over_in(&folder)));
        let prepare = || Subject::prepare(unit, directives, self.settings, self.toolchain.as_ref());
        let program = catch_unwind(AssertUnwindSafe(prepare))
            .unwrap_or_else(|_| Err(Error("swift9 itself failed while building it".into())))
            .map(Arc::new);
        let runs = unit.cases.iter().map(|case| Run {
            settings: self.settings,
            extras: self.extras,
            unit,
            case,
            directives,
            seed: self.settings.first_seed,
            timing: None,
        });
        match program {
            Ok(program) => runs.map(|run| Job::Run(run, program.clone())).collect(),
            Err(Error(cause)) => {
                for run in runs {
                    let failure = failure(run, vec![cause.clone()], None);
                    settle(run.case, Verdict::Failed(failure));
                }
                Vec::new()
            }
        }
    }

    /// Runs a case with each seed up to the first that fails.
    fn try_seeds(&self, first: Run, program: &Subject, counts: &mut Counts) -> Result<Verdict> {
        let Directives {
            seeds,
            fails_on_some_seed,
            ..
        } = *first.directives;
        let seeds = match self.settings.reference {
            true => 1,
            false => seeds.unwrap_or(self.settings.seeds).get(),
        };
        let is_member = first.unit.test.member.is_some();
        let expects_nothing = !is_member
            && program.output.is_none()
            && !first.has_picture()
            && first.directives_expect_nothing();
        let mut measured = None;
        for seed in (0..seeds).map(|index| first.seed.wrapping_add(index)) {
            let mut run = Run { seed, ..first };
            let mut observed = run.observe(program)?;
            let measure = |it: &Observed| it.account.as_ref()?.measured;
            if seed == first.seed && measure(&observed).is_some() {
                if run.timing().is_none() {
                    let count = observed
                        .report
                        .as_ref()
                        .and_then(|it| it.counts.instructions);
                    run.timing = Some(if count <= Some(MOST_TIMED_EXACTLY) {
                        EXACT
                    } else {
                        PIPELINE
                    });
                    observed = run.observe(program)?;
                }
                let rough = if run.timing() == Some(EXACT) {
                    ""
                } else {
                    " by --timing pipeline"
                };
                measured =
                    measure(&observed).map(|cycles| format!("measured {cycles} cycles{rough}"));
            }
            let said = String::from_utf8_lossy(&observed.captured.stderr);
            self.warn((said.lines()).map_while(|line| Some(line.strip_prefix(WARNING)?.into())));
            if let Some(report) = observed.report.as_ref().filter(|_| seed == first.seed) {
                *counts = report.counts;
            }
            let fail = |problems| failure(run, problems, Some(&observed));
            let ending = match judge::ending(run, &observed) {
                Ok(ending) => ending,
                Err(Error(cause)) => {
                    let problems = [cause].into_iter().chain(judge::output_so_far(&observed));
                    return Ok(Verdict::Failed(fail(problems.collect())));
                }
            };
            let mut problems = judge::unmet(run, &ending, &observed);
            if (is_member || ending.was_stopped())
                && !problems.is_empty()
                && program.output.is_none()
            {
                problems.extend(judge::output_so_far(&observed));
            }
            if expects_nothing && !self.blesses(run) {
                let file = run.unit.test.output_file();
                let advice = "add it, or a `// swift9:` directive, or run with --bless";
                problems.insert(
                    0,
                    format!("no expectation: {} is missing; {advice}", file.display()),
                );
                return Ok(Verdict::NoExpectation(fail(problems)));
            }
            let skipped = observed.account.as_ref().and_then(|it| it.skipped.as_ref());
            if let Some(reason) = skipped.filter(|_| problems.is_empty()) {
                let reason = text::excerpt(reason.as_bytes());
                // The verdict wants a constant, and there is at most one of these for a case.
                return Ok(Verdict::Ignored(if reason.is_empty() {
                    "skipped"
                } else {
                    reason.leak()
                }));
            }
            self.check_files(run, program, &observed, &mut problems)?;
            if problems.is_empty() {
                continue;
            }
            return Ok(match fails_on_some_seed {
                false => Verdict::Failed(fail(problems)),
                true if run.observe(program)? == observed => {
                    Verdict::Passed(Some(format!("fails with seed {seed}")))
                }
                true => Verdict::Failed(fail(vec![format!("seed {seed} gave two results")])),
            });
        }
        if fails_on_some_seed {
            return Err(Error(format!(
                "it should fail on some seed, and passed all {seeds}"
            )));
        }
        let remarks = [(seeds > 1).then(|| format!("{seeds} seeds")), measured];
        Ok(Verdict::Passed(
            remarks
                .into_iter()
                .flatten()
                .reduce(|a, b| format!("{a}, {b}")),
        ))
    }

    /// The output of a test that is meant to go wrong is no expectation, nor is a package's.
    fn blesses(&self, run: Run) -> bool {
        self.settings.bless && !run.directives.fails_on_some_seed && run.unit.test.member.is_none()
    }

    /// Compares the run with the `.out` file, the `.png` file and the baseline, or offers it to them.
    fn check_files(
        &self,
        run: Run,
        program: &Subject,
        observed: &Observed,
        problems: &mut Vec<String>,
    ) -> Result<()> {
        let (file, output) = (
            run.unit.test.output_file(),
            text::clean(&observed.captured.stdout),
        );
        let name = format!("{} with seed {}", run.case.name, run.seed);
        if self.blesses(run) {
            if !problems.is_empty() {
                problems.push("not blessed, since it does not do what its directives say".into());
            } else if program.output.is_some()
                || !output.is_empty()
                || run.directives_expect_nothing() && !run.has_picture()
            {
                problems.extend(
                    self.blessings
                        .offer(file, name.clone(), Blessed::Output(output)),
                );
            }
        } else if let Some(expected) = program.output.as_ref().filter(|&text| *text != output) {
            let diff = diff::describe(expected, &output);
            problems.push(format!(
                "standard output differs from {}\n{diff}",
                file.display()
            ));
        }
        let file = run.unit.test.picture_file();
        match (&observed.screen, &program.picture) {
            _ if !run.has_picture() => {}
            (None, _) => problems.push("the run left no picture of its screen".into()),
            (Some(actual), Some(expected)) => {
                problems.extend(picture::compare(&file, expected, actual)?)
            }
            (Some(actual), None) if self.blesses(run) => problems.extend(self.blessings.offer(
                file,
                name,
                Blessed::Picture(actual.clone()),
            )),
            (Some(_), None) => {}
        }
        if let Some(baseline) = self
            .baseline
            .as_ref()
            .filter(|_| run.is_measured() && problems.is_empty())
        {
            problems.extend(baseline.check(run, observed)?);
        }
        Ok(())
    }
}

fn failure(run: Run, problems: Vec<String>, observed: Option<&Observed>) -> Failure {
    let stderr = observed.map_or(&[][..], |observed| &observed.captured.stderr);
    Failure {
        problems: problems
            .iter()
            .map(|p| text::excerpt(p.as_bytes()))
            .collect(),
        stderr: text::excerpt(&text::clean(stderr)),
        seed: observed.map(|_| run.seed),
        replay: Some(text::spelled_out(run.replay().as_bytes())),
    }
}
