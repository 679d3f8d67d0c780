//! The results as JSON.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::{Outcome, Plan, Summary, Verdict};

/// One object, with the totals and a list of the cases.
pub fn json(summary: &Summary) -> String {
    document(summary, &HashMap::new())
}

impl Plan {
    /// The same for a run of this plan, with the `runtime` that each case ran on.
    pub fn json(&self, summary: &Summary) -> String {
        // Describing an image takes its hash, so each is described once.
        let mut described = HashMap::new();
        let runtimes = self.cases().filter_map(|case| {
            let runtime = case.runtime.as_ref()?;
            let entry = described.entry(runtime.to_string());
            let description = entry.or_insert_with(|| json!(runtime));
            Some((case.name.as_str(), description.clone()))
        });
        document(summary, &runtimes.collect())
    }
}

fn document(summary: &Summary, runtimes: &HashMap<&str, Value>) -> String {
    let case = |outcome: &Outcome| case(outcome, runtimes.get(outcome.name.as_str()));
    let all = json!({
        "version": 1,
        "success": summary.is_success(),
        "passed": summary.passed(),
        "failed": summary.failed(),
        "ignored": summary.ignored(),
        "filtered_out": summary.filtered_out,
        "seconds": summary.time.as_secs_f64(),
        "tests": Vec::from_iter(summary.outcomes.iter().map(case)),
    });
    format!("{all:#}\n")
}

fn case(outcome: &Outcome, runtime: Option<&Value>) -> Value {
    let (result, remark) = match &outcome.verdict {
        Verdict::Passed(remark) => ("passed", remark.as_deref()),
        Verdict::Failed(_) => ("failed", None),
        Verdict::NoExpectation(_) => ("no-expectation", None),
        Verdict::Ignored(reason) => ("ignored", Some(*reason)),
    };
    json!({
        "name": outcome.name,
        "path": outcome.path.to_string_lossy(),
        "runtime": runtime,
        "result": result,
        "remark": remark,
        "failure": outcome.verdict.failure(),
        "counts": outcome.counts,
        "seconds": outcome.time.as_secs_f64(),
    })
}
