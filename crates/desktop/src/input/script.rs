//! Scripts of input: a command a line.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use swift9_formats::mac_roman;

use super::keys::{Key, Modifiers};
use crate::Error;
use crate::graphics::Point;

/// A day.
pub const MAX_WAIT: u32 = 24 * 60 * 60 * 60;
/// A person is slow, and many programs count on being idle between two things that one does.
const PAUSE: Step = Step::Wait(2);
const COMMANDS: &str = "click, double-click, drag, type, key, menu, item, wait, screenshot, open, \
    quit, stop, move, mouse-down, mouse-up, key-down, key-up and hold";

/// What happens at one poll.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Move(Point),
    Press,
    Release,
    Hold(Modifiers),
    KeyDown(Key),
    KeyUp(Key),
    /// Moves to a title in the menu bar, or to an item of the menu that is open.
    Title(String),
    Item(String),
    Wait(u32),
    Screenshot(PathBuf),
    /// The Finder's Apple events.
    Open(String),
    Quit,
    Stop,
}

/// Input for a program. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Script {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Each with the number of its line.
    pub(crate) steps: VecDeque<(usize, Step)>,
}

impl Script {
    /// The most bytes in a script.
    pub const MAX_SIZE: usize = 16 << 20;

    /// Reads a script. An error starts with `name` and the number of the line.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        if text.len() > Self::MAX_SIZE {
            return Err(Error(format!(
                "{name}: is larger than the limit of {} MB",
                Self::MAX_SIZE >> 20
            )));
        }
        let text = text
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let mut steps = VecDeque::new();
        for (number, line) in (1..).zip(text.lines()) {
            let more =
                steps_of(line).map_err(|cause| Error(format!("{name}:{number}: {cause}")))?;
            steps.extend(more.into_iter().map(|step| (number, step)));
        }
        Ok(Self {
            name: name.into(),
            text,
            steps,
        })
    }

    /// The files that its `screenshot` commands write.
    pub fn screenshots(&self) -> impl Iterator<Item = &Path> {
        self.steps.iter().filter_map(|(_, step)| match step {
            Step::Screenshot(path) => Some(path.as_path()),
            _ => None,
        })
    }

    pub(crate) fn starts_by_opening(&self) -> bool {
        self.steps
            .iter()
            .map(|it| &it.1)
            .find(|it| **it != PAUSE)
            .is_some_and(|it| matches!(it, Step::Open(_)))
    }

    /// Checks that each point is on the screen.
    pub fn check(&self, monitor: crate::Monitor) -> Result<(), Error> {
        for (number, step) in &self.steps {
            if let &Step::Move(at @ Point { x, y }) = step
                && !monitor.bounds().contains(at)
            {
                let (name, (width, height)) = (&self.name, monitor.size());
                return Err(Error(format!(
                    "{name}:{number}: {x} {y} is off the screen, which is {width} by {height}"
                )));
            }
        }
        Ok(())
    }
}

fn quoted(text: &str) -> String {
    format!(
        "`{}`",
        text.chars().take(40).collect::<String>().escape_debug()
    )
}

/// Splits at spaces, except between double quotes, where a backslash escapes. A `#` after a space
/// starts a comment.
fn words(text: &str) -> Result<Vec<String>, String> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() && (words.is_empty() || !rest.starts_with('#')) {
        let mut word = String::new();
        if let Some(inside) = rest.strip_prefix('"').filter(|it| !it.trim().is_empty()) {
            let mut characters = inside.chars();
            loop {
                match characters.next().ok_or("a quotation mark is not closed")? {
                    '"' => break,
                    '\\' => word.extend(characters.next()),
                    other => word.push(other),
                }
            }
            rest = characters.as_str();
        } else {
            let (first, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            (word, rest) = (first.into(), after);
        }
        words.push(word);
        rest = rest.trim_start();
    }
    Ok(words)
}

fn key(name: &str) -> Result<Key, String> {
    Key::named(name).ok_or_else(|| format!("{} is not a key", quoted(name)))
}

fn modifiers(name: &str) -> Result<Modifiers, String> {
    Modifiers::named(name).ok_or_else(|| {
        format!(
            "{} is neither a number nor keys to hold, such as cmd-shift",
            quoted(name)
        )
    })
}

/// Pairs of coordinates, which the keys to hold may follow.
fn points(words: &[String]) -> Result<(Vec<Point>, Modifiers), String> {
    let (words, held) = match words {
        [numbers @ .., last] if words.len() % 2 == 1 && last.parse::<f64>().is_err() => {
            (numbers, modifiers(last)?)
        }
        _ if words.len() % 2 == 1 => return Err("each point needs an X and a Y".into()),
        _ => (words, Modifiers::NONE),
    };
    let number = |word: &String| {
        word.parse::<i16>()
            .map(i32::from)
            .map_err(|_| format!("{} is not a coordinate", quoted(word)))
    };
    let points = words
        .chunks_exact(2)
        .map(|pair| Ok(Point::new(number(&pair[0])?, number(&pair[1])?)));
    Ok((points.collect::<Result<_, String>>()?, held))
}

fn holding(held: Modifiers, steps: Vec<Step>) -> Vec<Step> {
    match held {
        Modifiers::NONE => steps,
        _ => [
            vec![Step::Hold(held)],
            steps,
            vec![Step::Hold(Modifiers::NONE)],
        ]
        .concat(),
    }
}

fn strike(key: Key) -> Vec<Step> {
    vec![Step::KeyDown(key), Step::KeyUp(key)]
}

pub fn steps_of(line: &str) -> Result<Vec<Step>, String> {
    let line = line.trim();
    if line.is_empty() || line.starts_with('#') {
        return Ok(Vec::new());
    }
    let (command, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    let usage = |form: &str| format!("expected `{}`", [command, form].join(" ").trim_end());
    if command == "type" {
        let key = |it: char| {
            Key::typing(it).ok_or_else(|| format!("{it:?} cannot be typed in Mac Roman"))
        };
        let keys = rest.chars().map(key).collect::<Result<Vec<_>, _>>()?;
        let steps = [PAUSE].into_iter().chain(keys.into_iter().flat_map(strike));
        return if rest.is_empty() {
            Err(usage("TEXT"))
        } else {
            Ok(steps.collect())
        };
    }
    let mut words = words(rest)?;
    // Only a key can be called `#`.
    if !command.starts_with("key") && rest.trim_start().starts_with('#') {
        words.clear();
    }
    let exact = match (command, &words[..]) {
        ("move", [_, _]) => Step::Move(points(&words)?.0[0]),
        ("mouse-down", []) => Step::Press,
        ("mouse-up", []) => Step::Release,
        ("hold", [keys]) => Step::Hold(modifiers(keys)?),
        ("key-down", [name]) => Step::KeyDown(key(name)?),
        ("key-up", [name]) => Step::KeyUp(key(name)?),
        ("stop", []) => Step::Stop,
        ("wait", [ticks]) => Step::Wait(
            (ticks.parse().ok().filter(|it| *it <= MAX_WAIT)).ok_or_else(|| {
                format!(
                    "{} is not a number of ticks from 0 to {MAX_WAIT}",
                    quoted(ticks)
                )
            })?,
        ),
        ("move", _) => return Err(usage("X Y")),
        ("mouse-down" | "mouse-up" | "stop", _) => return Err(usage("")),
        ("hold", _) => return Err(usage("KEYS")),
        ("key-down" | "key-up", _) => return Err(usage("KEY")),
        ("wait", _) => return Err(usage("TICKS")),
        _ => return Ok([vec![PAUSE], gesture(command, &words, usage)?].concat()),
    };
    Ok(vec![exact])
}

/// The steps of a command that stands for one thing that a person does.
fn gesture(
    command: &str,
    words: &[String],
    usage: impl Fn(&str) -> String,
) -> Result<Vec<Step>, String> {
    let items = |names: &[String]| Vec::from_iter(names.iter().cloned().map(Step::Item));
    let click = || vec![Step::Press, Step::Release];
    Ok(match (command, words) {
        ("click" | "double-click", _) => match points(words)? {
            (points, held) if points.len() == 1 => {
                let again = if command == "click" {
                    Vec::new()
                } else {
                    click()
                };
                holding(held, [vec![Step::Move(points[0])], click(), again].concat())
            }
            _ => return Err(usage("X Y")),
        },
        ("drag", _) => match points(words)? {
            (points, held) if points.len() >= 2 => {
                let mut steps =
                    Vec::from_iter(points.into_iter().map(Step::Move).chain([Step::Release]));
                steps.insert(1, Step::Press);
                holding(held, steps)
            }
            _ => return Err(usage("X Y X Y")),
        },
        ("key", [name]) => {
            let (held, name) = Modifiers::leading(name);
            holding(held, strike(key(name)?))
        }
        ("menu", [title, names @ ..]) => [
            vec![Step::Title(title.clone()), Step::Press],
            items(names),
            vec![Step::Release],
        ]
        .concat(),
        ("item", [_, ..]) => [items(words), click()].concat(),
        ("screenshot", [path]) if !path.is_empty() => vec![Step::Screenshot(path.into())],
        ("open", [path]) if mac_roman::encode(path).is_some() => vec![Step::Open(path.clone())],
        ("quit", []) => vec![Step::Quit],
        ("key", _) => return Err(usage("KEY")),
        ("menu", _) => return Err(usage("\"TITLE\" \"ITEM\"")),
        ("item", _) => return Err(usage("\"ITEM\"")),
        ("screenshot" | "open", _) => return Err(usage("FILE") + ", in quotes if it has spaces"),
        ("quit", _) => return Err(usage("")),
        _ => {
            return Err(format!(
                "{} is not a command; there are {COMMANDS}",
                quoted(command)
            ));
        }
    })
}
