//! The `// swift9: NAME VALUE` comments that say how to run a test and what to expect.

use std::num::NonZeroU64;
use std::path::Path;

use swift9_roms::Design;
use swift9_toolchain::Optimization;

use crate::error::{Error, Result};

/// Every optimisation level, the default first.
const LEVELS: [Optimization; 2] = [Optimization::Speed, Optimization::None];

const NAMES: &str = "exit, crash, stderr, leak-free, leaks, max-cycles, max-allocations, \
    max-retains, fails-on-some-seed, args, input, options, max-instructions, seeds, only, \
    guest-only, with, define, swift-flags";

/// All that a test's comments say.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Directives {
    pub only: Condition,
    pub guest_only: bool,
    /// More files to build with, relative to the test.
    pub with: Vec<String>,
    pub defines: Vec<String>,
    pub swift_flags: Vec<String>,
    pub arguments: Vec<String>,
    pub input: Vec<String>,
    /// More options for `swift9 run`.
    pub options: Vec<String>,
    pub max_instructions: Option<u64>,
    pub seeds: Option<NonZeroU64>,
    pub fails_on_some_seed: bool,
    pub expectations: Vec<(Condition, Expectation)>,
}

/// Something that must be true of a run, besides its standard output.
#[derive(Clone, Debug, PartialEq)]
pub enum Expectation {
    Exit(u8),
    /// It crashes, and standard error has this text.
    Crash(String),
    Stderr(String),
    /// Nothing leaks, except as `Leaks` says.
    LeakFree,
    /// This many objects of this type leak.
    Leaks(u64, String),
    AtMost(Metric, u64),
}

/// A count that can be limited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Cycles,
    Allocations,
    Retains,
}

impl Metric {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cycles => "cycles",
            Self::Allocations => "allocations",
            Self::Retains => "retains",
        }
    }
}

/// A part of the matrix.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub runtimes: Vec<Design>,
    pub levels: Vec<Optimization>,
}

impl Default for Condition {
    fn default() -> Self {
        Self {
            runtimes: Design::ALL.into(),
            levels: LEVELS.into(),
        }
    }
}

impl Condition {
    /// A built program counts as optimised, and the host's Swift as the default runtime.
    pub fn holds(&self, level: Option<Optimization>, runtime: Option<Design>) -> bool {
        self.levels.contains(&level.unwrap_or_default())
            && self.runtimes.contains(&runtime.unwrap_or_default())
    }

    /// Keeps what a list such as `-Onone !classic` allows.
    fn narrow(&mut self, list: &str) -> std::result::Result<(), String> {
        let (mut runtimes, mut levels) = (Vec::new(), Vec::new());
        for word in list.split([' ', '\t', ',']).filter(|word| !word.is_empty()) {
            let design = |name: &str| name.parse::<Design>().map_err(|e| e.to_string());
            if let Some(level) = LEVELS.into_iter().find(|level| level.flag() == word) {
                levels.push(level);
            } else if word.starts_with('-') {
                return Err(format!("`{word}` is neither -O nor -Onone"));
            } else if let Some(name) = word.strip_prefix('!') {
                let excluded = design(name)?;
                self.runtimes.retain(|&runtime| runtime != excluded);
            } else {
                runtimes.push(design(word)?);
            }
        }
        (self.runtimes).retain(|runtime| runtimes.is_empty() || runtimes.contains(runtime));
        (self.levels).retain(|level| levels.is_empty() || levels.contains(level));
        if self.runtimes.is_empty() || self.levels.is_empty() {
            return Err("this leaves nothing to run".into());
        }
        Ok(())
    }
}

impl Directives {
    /// Adds the directives in the cleaned text of the file at `path`.
    pub fn read(&mut self, path: &Path, text: &[u8]) -> Result<()> {
        let holds_only_directives = path.extension().is_some_and(|it| it == "test");
        for (index, line) in text.split(|&byte| byte == b'\n').enumerate() {
            let added = match recognise(line).map(|(a, b)| (str::from_utf8(a), str::from_utf8(b))) {
                Some((Ok(condition), Ok(directive))) => self.add(condition, directive.trim()),
                Some(_) => Err("this directive is not UTF-8; save the file as UTF-8".into()),
                None if is_near_miss(&String::from_utf8_lossy(line), holds_only_directives) => {
                    Err("this would be ignored; a directive is a line of the form \
                         `// swift9: NAME VALUE`"
                        .into())
                }
                None => Ok(()),
            };
            added.map_err(|cause| Error(format!("{}:{}: {cause}", path.display(), index + 1)))?;
        }
        Ok(())
    }

    fn add(&mut self, list: &str, directive: &str) -> std::result::Result<(), String> {
        let (name, value) = (directive.split_once(char::is_whitespace)).unwrap_or((directive, ""));
        let (name, value) = (name.trim_end_matches(':'), value.trim());
        let text = || match value {
            "" => Err(format!("`{name}` needs a value")),
            _ => Ok(value.to_owned()),
        };
        let flag = || match value {
            "" => Ok(true),
            _ => Err(format!("`{name}` takes no value")),
        };
        let words = || {
            // As in a shell, except that `#` starts no comment.
            let words = shlex::split(&text()?.replace('#', "\0"));
            let words = words.ok_or(format!("`{name}` has an unfinished quotation"))?;
            Ok::<Vec<_>, String>(words.iter().map(|word| word.replace('\0', "#")).collect())
        };
        let expectation = match name {
            "exit" => Expectation::Exit(
                (value.parse()).map_err(|_| format!("`{value}` is not a status from 0 to 255"))?,
            ),
            "crash" => Expectation::Crash(value.to_owned()),
            "stderr" => Expectation::Stderr(text()?),
            "leak-free" => flag().map(|_| Expectation::LeakFree)?,
            "leaks" => {
                let (count, of) = (value.split_once(' ')).ok_or("expected `leaks COUNT TYPE`")?;
                Expectation::Leaks(number(count)?, of.trim().to_owned())
            }
            "max-cycles" => Expectation::AtMost(Metric::Cycles, number(value)?),
            "max-allocations" => Expectation::AtMost(Metric::Allocations, number(value)?),
            "max-retains" => Expectation::AtMost(Metric::Retains, number(value)?),
            _ => {
                match name {
                    "only" => self.only.narrow(&text()?)?,
                    // What follows is the reason, for the reader.
                    "guest-only" => self.guest_only = true,
                    "with" => self.with.extend(words()?),
                    "define" => self.defines.extend(words()?),
                    "swift-flags" => self.swift_flags.extend(words()?),
                    "args" => self.arguments.extend(words()?),
                    "input" => self.input.push(value.to_owned()),
                    "options" => self.options.extend(words()?),
                    "max-instructions" => self.max_instructions = Some(number(value)?),
                    "seeds" => {
                        let seeds = NonZeroU64::new(number(value)?);
                        self.seeds = Some(seeds.ok_or("a test needs at least one seed")?);
                    }
                    "fails-on-some-seed" => self.fails_on_some_seed = flag()?,
                    _ => return Err(format!("`{name}` is no directive; choose from {NAMES}")),
                }
                return match list {
                    "" => Ok(()),
                    _ => Err(format!("`{name}` cannot have a condition")),
                };
            }
        };
        let mut condition = Condition::default();
        condition.narrow(list)?;
        self.expectations.push((condition, expectation));
        Ok(())
    }
}

/// Splits `// swift9(CONDITION): DIRECTIVE`.
fn recognise(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let comment = line.trim_ascii_start().strip_prefix(b"//")?;
    let (tag, rest) = comment
        .trim_ascii_start()
        .split_at_checked("swift9".len())?;
    let (head, directive) = rest.split_at(rest.iter().position(|&byte| byte == b':')?);
    let condition = match head.trim_ascii() {
        [] => &[],
        [b'(', condition @ .., b')'] => condition,
        _ => return None,
    };
    (tag.eq_ignore_ascii_case(b"swift9")).then_some((condition, &directive[1..]))
}

/// Whether a line that is no directive was surely meant as one.
fn is_near_miss(line: &str, holds_only_directives: bool) -> bool {
    let line = line.trim().to_lowercase();
    let is_valid = |text: &str| Directives::default().add("", text.trim()).is_ok();
    // After code, unless it may be in a string.
    let after_code = line
        .split_once("//")
        .filter(|(code, _)| !code.contains('"'));
    let comment = match line.starts_with(['/', '#', '*']) {
        true => line.trim_start_matches(['/', '#', '*', '!']).trim(),
        false if holds_only_directives => return !line.is_empty(),
        false => after_code.map_or("", |(_, comment)| comment.trim()),
    };
    let tags = ["swift9", "swift 9", "swift-9", "swift_9"];
    let Some(rest) = tags.iter().find_map(|tag| comment.strip_prefix(tag)) else {
        return holds_only_directives && is_valid(comment);
    };
    let rest = rest.trim_end_matches("*/").trim();
    let condition = rest.strip_prefix('(').and_then(|it| it.split_once(')'));
    let rest = condition.map_or(rest, |(_, rest)| rest);
    rest.starts_with(':') || is_valid(rest.trim_start_matches([';', '-', '=', ',']))
}

fn number(text: &str) -> std::result::Result<u64, String> {
    (text.replace('_', "").parse()).map_err(|_| format!("`{text}` is not a whole number"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_file(name: &str, text: &str) -> Result<Directives> {
        let mut directives = Directives::default();
        (directives.read(Path::new(name), text.as_bytes())).map(|()| directives)
    }

    fn parse(text: &str) -> Result<Directives> {
        in_file("t.swift", text)
    }

    #[test]
    fn directives_are_found_among_other_comments() {
        let directives = parse(
            "// swift9 runs this: twice\n  //swift9: args a 'b c' #d\nlet x = 1\n\
             // swift9(-Onone, !classic): max-cycles 1_000\n// Swift9: exit: 3\n",
        )
        .unwrap();
        assert_eq!(directives.arguments, ["a", "b c", "#d"]);
        let [(condition, limit), (_, exit)] = &directives.expectations[..] else {
            panic!("{directives:?}");
        };
        assert_eq!(*limit, Expectation::AtMost(Metric::Cycles, 1000));
        assert_eq!(*exit, Expectation::Exit(3));
        assert!(condition.holds(Some(Optimization::None), Some(Design::Zombie)));
        assert!(!condition.holds(Some(Optimization::None), Some(Design::Classic)));
        assert!(!condition.holds(Some(Optimization::Speed), Some(Design::Zombie)));
    }

    #[test]
    fn a_line_that_only_looks_like_one_is_a_mistake() {
        for line in [
            "// swift9 exit 3",
            "/// swift9: exit 3",
            "/* swift9: exit 3 */",
            "# swift9: exit 3",
            "// swift 9: exit 3",
            "// swift9(-O) exit 3",
            "// swift9; exit 3",
            "exit(3) // swift9: exit 3",
        ] {
            for name in ["t.swift", "t.test"] {
                assert!(
                    in_file(name, line).unwrap_err().0.contains(":1: "),
                    "{line}"
                );
            }
        }
        for line in ["exit 3", "// exit 3", "swift9: exit 3"] {
            assert!(in_file("t.test", line).is_err(), "{line}");
            assert!(in_file("t.swift", line).is_ok(), "{line}");
        }
        for line in [
            "",
            "// It fails.",
            "// // swift9: exit 3",
            "// swift9 only runs it",
        ] {
            assert_eq!(in_file("t.test", line), Ok(Directives::default()), "{line}");
        }
    }

    #[test]
    fn a_mistake_names_its_line() {
        for (directive, cause) in [
            (": exti 3", "`exti` is no directive"),
            (": exit 256", "from 0 to 255"),
            (": seeds 0", "at least one seed"),
            (": args 'a", "unfinished quotation"),
            (": only modern", "no runtime is named `modern`"),
            (": only zombie !zombie", "nothing to run"),
            (": leak-free no", "takes no value"),
            (": max-retains 1.5", "not a whole number"),
            ("(-O): seeds 2", "cannot have a condition"),
        ] {
            let message = parse(&format!("\n// swift9{directive}")).unwrap_err().0;
            assert!(message.starts_with("t.swift:2: "), "{message}");
            assert!(message.contains(cause), "{message}");
        }
    }
}
