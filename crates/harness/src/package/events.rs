//! Reads what a package's test said of itself: our runner's lines for XCTest, and version 0 of
//! Swift Testing's stream of events.

use serde_json::Value;

use super::Member;
use crate::discover::Test;
use crate::text;

/// A test function of Swift Testing's.
pub struct Function {
    /// It ends with the function's place, as in `Module.Suite/name()/File.swift:3:4`.
    pub id: String,
    name: String,
    pub file: String,
    pub line: u32,
}

impl Function {
    pub fn short_id(&self) -> &str {
        self.id
            .rsplit_once('/')
            .map_or(&self.id, |(start, _)| start)
    }

    /// Its name up to the parenthesis, if a macro would leave that as it is.
    pub fn plain_name(&self) -> Option<&str> {
        let name = self.name.split('(').next()?;
        (name
            .bytes()
            .all(|it| it.is_ascii_alphanumeric() || it == b'_'))
        .then_some(name)
    }
}

fn records(events: &[u8]) -> impl Iterator<Item = Value> {
    (events.split(|&byte| byte == b'\n')).filter_map(|line| serde_json::from_slice(line).ok())
}

fn place(location: &Value) -> Option<(String, u32)> {
    let file = ["_filePath", "fileID", "file"]
        .into_iter()
        .find_map(|key| location[key].as_str());
    let line = u32::try_from(location["line"].as_u64()?).ok()?;
    (line > 0).then_some((file?.to_owned(), line))
}

/// The functions in a list of tests.
pub fn functions(events: &[u8]) -> Vec<Function> {
    let function = |record: Value| {
        let test = Some(&record["payload"]).filter(|it| it["kind"] == "function")?;
        let (file, line) = place(&test["sourceLocation"])?;
        let [id, name] = ["id", "name"].map(|key| test[key].as_str().map(str::to_owned));
        Some(Function {
            id: id?,
            name: name?,
            file,
            line,
        })
    };
    records(events).filter_map(function).collect()
}

/// How one test went, by its own account.
#[derive(Debug, Default, PartialEq)]
pub struct Account {
    /// Each begins with its file and line.
    pub failures: Vec<String>,
    /// Why it was skipped, if it was.
    pub skipped: Option<String>,
    /// Whether it came to an end, of any kind.
    pub is_over: bool,
    /// The average cycles of what it gave to `measure`.
    pub measured: Option<u64>,
    /// What it printed itself.
    pub output: String,
}

impl Account {
    pub fn new(test: &Test, member: &Member, events: &[u8], stdout: &[u8]) -> Self {
        let mut account = Self::default();
        let located = |location: &Value, text: &str| match place(location) {
            Some((file, line)) => format!(
                "{}:{line}: {text}",
                super::shown(&member.runner.root.join(file)).display()
            ),
            // A thrown error has no place of its own.
            None => format!("{}:{}: {text}", test.path.display(), member.line),
        };
        let stdout = String::from_utf8_lossy(&text::clean(stdout)).into_owned();
        let after = |mark: &str| {
            stdout
                .lines()
                .rev()
                .find_map(|line| Some(line.split_once(mark)?.1))
        };
        for record in records(events) {
            let event = &record["payload"];
            let messages = event["messages"].as_array().into_iter().flatten();
            let said = Vec::from_iter(messages.filter_map(|it| it["text"].as_str()));
            let is_own = event["testID"]
                .as_str()
                .is_some_and(|id| id.starts_with(&member.name));
            match (record["kind"].as_str(), event["kind"].as_str()) {
                (Some("failure"), _) => (account.failures).push(located(
                    &record,
                    record["text"]
                        .as_str()
                        .unwrap_or_default()
                        .trim_end_matches(" - "),
                )),
                (Some("end"), _) => {
                    account.is_over = true;
                    let reason = after(" : Test skipped").unwrap_or_default();
                    account.skipped = (record["skipped"] == true)
                        .then(|| reason.trim_start_matches([':', ' ', '-']).into());
                }
                (_, Some("issueRecorded")) if event["issue"]["isKnown"] != true => {
                    let given = event["_testCase"]["displayName"]
                        .as_str()
                        .filter(|it| !it.is_empty());
                    let given = given.map(|it| format!("\n    with the arguments {it}"));
                    let text = said.join("\n    ") + &given.unwrap_or_default();
                    (account.failures).push(located(&event["issue"]["sourceLocation"], &text));
                }
                (_, Some("testSkipped")) => {
                    account.is_over |= is_own;
                    let reason = said.first().and_then(|it| it.split_once(" skipped"));
                    let reason = reason.map_or("", |(_, it)| it.trim_matches([':', ' ', '"', '.']));
                    account.skipped = Some(reason.into());
                }
                (_, Some("testEnded")) => account.is_over |= is_own,
                _ => {}
            }
        }
        account.measured =
            after("measured [Cycles] average: ").and_then(|it| it.split(',').next()?.parse().ok());
        let is_xctests = |line: &&str| {
            ["Test Suite '", "Test Case '", "\t Executed "]
                .iter()
                .any(|it| line.starts_with(it))
                || line.contains(": error: ") && line.contains(" : ")
        };
        account.output = Vec::from_iter(stdout.lines().filter(|line| !is_xctests(line))).join("\n");
        account
    }
}
