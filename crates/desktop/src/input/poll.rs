//! When the next step of input is taken, and what it does.

use std::sync::PoisonError;

use super::events::{self, keyDown, keyUp, mouseDown, mouseUp};
use super::script::{Step, steps_of};
use super::{Input, live};
use crate::call::*;
use crate::{Screenshot, apple_events, menus};

/// A program that polls more often than this in a tick waits for the next.
const POLLS_PER_TICK: u32 = 4;
/// With no input left, a program only waits for it if for ten seconds it polls, and executes no
/// more than a fiftieth of what it could.
const PATIENCE: u32 = 600;
const IDLE_INSTRUCTIONS: u64 = 60_000_000;

/// How the program is asking.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Poll {
    Event,
    /// The Toolbox is following the mouse for it.
    Tracking,
    Button,
    StillDown,
    Mouse,
    Keys,
}

#[derive(Default)]
pub struct Pace {
    /// The tick at which the present `wait` began.
    waiting_since: Option<u32>,
    /// The last tick in which a poll found nothing, and how many have since it began. None of them
    /// looks again, so a count of ticks says exactly which poll took a step.
    idle: Option<(u32, u32)>,
    /// The tick and the instruction at which the program began only to wait.
    quiet_since: Option<(u32, u64)>,
    drawn_at: u32,
    /// A bit for each kind of poll that has been told of the present state.
    told: u8,
    /// The line of the last step that was no pause.
    line: usize,
}

/// Takes the next step if one is due, and tells whether it did.
pub fn step(env: &mut Env, poll: Poll) -> Result<bool> {
    let now = TickCount(env);
    let input = &mut env.desk_mut().input;
    if input.pace.idle.is_some_and(|(tick, _)| tick == now) {
        return Ok(false);
    }
    if let Some(step) = next_step(env, poll, now)? {
        env.desk_mut().input.pace.told = 0;
        return perform(env, step).map(|()| true);
    }
    env.desk_mut().input.pace.idle = Some((now, 0));
    let input = &env.desk().input;
    if input.script.steps.is_empty() && input.live.is_none()
        || input
            .script
            .steps
            .front()
            .is_some_and(|it| !matches!(it.1, Step::Wait(_)))
    {
        end_if_only_waiting(env, now)?;
    }
    Ok(false)
}

fn next_step(env: &mut Env, poll: Poll, now: u32) -> Result<Option<Step>> {
    let has_menu = menus::is_open(env);
    let Input {
        script, live, pace, ..
    } = &mut env.desk_mut().input;
    loop {
        match (script.steps.front(), &mut *live) {
            (Some(&(_, Step::Wait(ticks))), _) => {
                if now.wrapping_sub(*pace.waiting_since.get_or_insert(now)) < ticks {
                    return Ok(None);
                }
                pace.waiting_since = None;
                script.steps.pop_front();
            }
            // A program may look at the keys between a press and `MenuSelect`.
            (Some((_, Step::Item(_))), _) if !has_menu && poll != Poll::Event => return Ok(None),
            (Some(&(line, _)), _) => {
                (pace.line, pace.quiet_since) = (line, None);
                return Ok(script.steps.pop_front().map(|it| it.1));
            }
            (None, None) => return Ok(None),
            (None, Some(live)) => {
                let since = *pace.waiting_since.get_or_insert(now);
                let Some(line) = live.input() else {
                    return Ok(None);
                };
                let steps = steps_of(&line).map_err(|cause| {
                    Halt::Unimplemented(format!("the display's input, where {cause},"))
                })?;
                live.recording += &live::after_waiting(now.wrapping_sub(since), &line);
                pace.waiting_since = None;
                script.steps.extend(steps.into_iter().map(|step| (0, step)));
            }
        }
    }
}

fn end_run(env: &mut Env) -> Halt {
    env.state.exit_routines.clear();
    Halt::Exit(0)
}

fn end_if_only_waiting(env: &mut Env, now: u32) -> Result {
    let instructions = env.instructions;
    let desk = env.desk_mut();
    let pace = &mut desk.input.pace;
    if std::mem::take(&mut desk.quickdraw.has_drawn) {
        pace.drawn_at = now;
    }
    pace.quiet_since
        .take_if(|(_, first)| instructions - *first > IDLE_INSTRUCTIONS);
    let (since, _) = *pace.quiet_since.get_or_insert((now, instructions));
    if now.wrapping_sub(since) < PATIENCE {
        return Ok(());
    }
    if now.wrapping_sub(pace.drawn_at) < PATIENCE / 10 {
        env.warn("the program was still drawing ten seconds after its input ran out; `wait` in --events gives it longer".into())?;
    }
    Err(end_run(env))
}

/// Stops the run, and blames the script's present line.
fn fail(env: &mut Env, cause: String) -> Halt {
    let input = &mut env.desk_mut().input;
    input.failure = Some(format!(
        "{}:{}: {cause}",
        input.script.name, input.pace.line
    ));
    end_run(env)
}

fn perform(env: &mut Env, step: Step) -> Result {
    let place = match step {
        Step::Move(to) => Ok(to),
        Step::Title(name) => menus::locate_title(env, &name)?,
        Step::Item(name) => menus::locate_item(env, &name)?,
        Step::Press | Step::Release => {
            let is_down = step == Step::Press;
            if std::mem::replace(&mut env.desk_mut().input.is_pressed, is_down) == is_down {
                return Ok(());
            }
            return events::post(
                env,
                if is_down { mouseDown } else { mouseUp },
                0,
                Default::default(),
            )
            .map(drop);
        }
        Step::KeyDown(key) | Step::KeyUp(key) => {
            let (input, is_down) = (&mut env.desk_mut().input, step == Step::KeyDown(key));
            input.keys = input.keys & !(1 << key.code) | u128::from(is_down) << key.code;
            let message = u32::from_be_bytes([0, 0, key.code, key.character_with(input.held)]);
            return events::post(
                env,
                if is_down { keyDown } else { keyUp },
                message,
                key.implied,
            )
            .map(drop);
        }
        Step::Hold(held) => {
            env.desk_mut().input.held = held;
            return Ok(());
        }
        Step::Screenshot(path) => {
            let saved = env
                .desk()
                .input
                .save(&path, &env.desk().screenshot(env.memory));
            return saved.map_err(|cause| fail(env, cause));
        }
        Step::Open(path) => {
            return apple_events::ask_to_open(env, &path)?.map_err(|cause| fail(env, cause));
        }
        Step::Quit => return apple_events::ask_to_quit(env)?.map_err(|cause| fail(env, cause)),
        Step::Stop | Step::Wait(_) => return Err(end_run(env)),
    };
    let place = place.map_err(|cause| fail(env, cause))?;
    let desk = env.desk_mut();
    desk.input.mouse = desk.monitor.bounds().pin(place);
    desk.quickdraw.cursor.is_obscured = false;
    Ok(())
}

/// Follows a poll that found nothing. The caller waits for the next tick if it `must`, or has polled enough.
pub async fn rest(guest: &Reentry, must: bool) {
    let sleeps = guest.with(|env| {
        let now = TickCount(env);
        let Some((_, polls)) = env
            .desk_mut()
            .input
            .pace
            .idle
            .as_mut()
            .filter(|it| it.0 == now)
        else {
            return false;
        };
        *polls += 1;
        (must || *polls >= POLLS_PER_TICK)
            .then(|| sleep_until_next_tick(env))
            .is_some()
    });
    if sleeps {
        guest.pause().await;
    }
}

/// Polls for a call that reports the state of the mouse or the keys. A step is taken only if that
/// call has already reported the present state, so that a loop sees every point of a drag.
pub async fn sample(guest: &Reentry, poll: Poll) -> Result {
    let bit = 1 << poll as u8;
    if guest
        .with(|env| Ok::<_, Halt>(env.desk().input.pace.told & bit != 0 && !step(env, poll)?))?
    {
        rest(guest, false).await;
    }
    guest.with(|env| env.desk_mut().input.pace.told |= bit);
    Ok(())
}

/// Takes a step, or else lets a tick pass.
pub async fn advance(guest: &Reentry) -> Result {
    if !guest.with(|env| step(env, Poll::Tracking))? {
        rest(guest, true).await;
    }
    Ok(())
}

/// The places of the mouse from a press to its release.
#[derive(Default)]
pub struct Drag {
    has_begun: bool,
    /// The last of them.
    pub place: Point,
}

impl Drag {
    /// The same place is given again at each tick that it stays there.
    pub async fn next(&mut self, guest: &Reentry) -> Result<Option<Point>> {
        if std::mem::replace(&mut self.has_begun, true) {
            if guest.with(|env| env.desk().input.is_still_down()) {
                advance(guest).await?;
            }
            if guest.with(|env| env.desk_mut().input.take_release()) {
                return Ok(None);
            }
        }
        self.place = guest.with(|env| env.desk().input.dragged_to());
        Ok(Some(self.place))
    }
}

impl Input {
    fn save(&self, path: &std::path::Path, screen: &Screenshot) -> Result<(), String> {
        let saver = self.saver.lock().unwrap_or_else(PoisonError::into_inner);
        saver.as_ref().ok_or("this run cannot save a screenshot")?(path, screen)
    }

    /// Saves the pictures that end the script, and says if a command before them was never reached.
    pub fn wind_up(&mut self, screen: &Screenshot) -> (Result<(), String>, Option<String>) {
        let name = &self.script.name;
        for (line, step) in self
            .script
            .steps
            .iter()
            .filter(|it| it.0 != self.pace.line && self.failure.is_none())
        {
            match step {
                Step::Wait(_) | Step::Stop | Step::Release | Step::KeyUp(_) | Step::Hold(_) => {}
                Step::Screenshot(path) => match self.save(path, screen) {
                    Ok(()) => {}
                    Err(cause) => return (Err(format!("{name}:{line}: {cause}")), None),
                },
                _ => {
                    return (
                        Ok(()),
                        Some(format!("{name}:{line}: the run ended before this line")),
                    );
                }
            }
        }
        (Ok(()), None)
    }

    /// Ends with the last wait, so that a replay lasts as long as the run did.
    pub fn recording(&self) -> Option<String> {
        let recording = &self.live.as_ref()?.recording;
        let waited = (self.pace.waiting_since.zip(self.pace.idle))
            .map(|(since, (last, _))| last.wrapping_sub(since) + 1);
        Some(
            recording.clone()
                + &waited
                    .map(|it| live::after_waiting(it, "stop"))
                    .unwrap_or_default(),
        )
    }
}
