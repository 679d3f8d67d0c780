//! The results as JUnit XML.

use std::fmt::Write;

use crate::{Summary, Verdict, text};

/// One test suite, with a case for each outcome.
pub fn junit(summary: &Summary) -> String {
    let totals = format!(
        r#"name="swift9" tests="{}" failures="{}" errors="0" skipped="{}" time="{:.3}""#,
        summary.outcomes.len(),
        summary.failed(),
        summary.ignored(),
        summary.time.as_secs_f64(),
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}>\n"
    );
    for outcome in &summary.outcomes {
        let path = escape(&outcome.path.to_string_lossy());
        let body = match &outcome.verdict {
            Verdict::Passed(_) => String::new(),
            Verdict::Ignored(reason) => format!(r#"<skipped message="{}"/>"#, escape(reason)),
            Verdict::Failed(failure) | Verdict::NoExpectation(failure) => {
                let details = failure.to_string();
                let message = escape(details.lines().next().unwrap_or_default());
                format!(
                    r#"<failure message="{message}">{}</failure>"#,
                    escape(&details)
                )
            }
        };
        let _ = writeln!(
            xml,
            r#"    <testcase name="{}" classname="{path}" file="{path}" time="{:.3}">{body}</testcase>"#,
            escape(&outcome.name),
            outcome.time.as_secs_f64(),
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

fn escape(text: &str) -> String {
    swift9_formats::text::xml(&text::spelled_out(text.as_bytes()))
}
