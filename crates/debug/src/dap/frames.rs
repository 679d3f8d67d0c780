//! Threads and their frames.

use serde::Deserialize;
use serde_json::{Value, json};
use swift9_emulator::TaskId;

use super::wire::Answer;
use super::{Session, failed};
use crate::debuggee::Site;
use crate::replay::Waiter;

/// A Swift task that waits is the thread with its number above this.
const SWIFT_TASKS: u32 = 1_000_000;

pub enum Thread {
    Task(TaskId),
    Waiter(Waiter),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct StackTrace {
    thread_id: u32,
    start_frame: Option<usize>,
    levels: Option<usize>,
}

impl Session<'_> {
    /// What the editor calls `line`.
    pub(super) fn line(&self, line: u32) -> u32 {
        line.saturating_sub(1 - self.first_line)
    }

    pub(super) fn threads(&self) -> Answer {
        let tasks = self
            .debuggee
            .tasks()
            .map_err(failed)?
            .into_iter()
            .map(|(task, state)| match task {
                TaskId::MAIN => (task.0, format!("main task ({state})")),
                _ => (task.0, format!("task {task} ({state})")),
            });
        let waiters = self
            .debuggee
            .waiters()
            .map_err(failed)?
            .into_iter()
            .map(|it| {
                let name = format!("Swift task {} (waiting for {})", it.id, it.waiting_for);
                (SWIFT_TASKS.saturating_add(it.id), name)
            });
        let all = tasks
            .chain(waiters)
            .map(|(id, name)| json!({ "id": id, "name": name }));
        Ok(json!({ "threads": Value::from_iter(all) }))
    }

    pub(super) fn thread(&self, id: u32) -> Result<Thread, String> {
        let found = match id.checked_sub(SWIFT_TASKS) {
            Some(id) => {
                let mut waiters = self.debuggee.waiters().map_err(failed)?.into_iter();
                waiters.find(|it| it.id == id).map(Thread::Waiter)
            }
            None => (self.debuggee.registers(TaskId(id)).map_err(failed)?)
                .map(|_| Thread::Task(TaskId(id))),
        };
        found.ok_or_else(|| format!("there is no thread {id}"))
    }

    pub(super) fn stack_trace(&mut self, wanted: StackTrace) -> Answer {
        let frames = match self.thread(wanted.thread_id)? {
            Thread::Task(task) => {
                let stack = self.debuggee.stack(task).map_err(failed)?;
                stack.iter().map(|it| it.frame.clone()).collect()
            }
            Thread::Waiter(waiter) => waiter.frames,
        };
        let all = Vec::from_iter(frames.iter().flat_map(|frame| self.debuggee.sites(frame)));
        let (total, most) = (
            all.len(),
            wanted.levels.filter(|&it| it > 0).unwrap_or(usize::MAX),
        );
        let shown = all
            .into_iter()
            .skip(wanted.start_frame.unwrap_or(0))
            .take(most);
        let frames = Value::from_iter(shown.map(|site| self.frame(site)));
        Ok(json!({ "stackFrames": frames, "totalFrames": total }))
    }

    fn frame(&mut self, site: Site) -> Value {
        let mut frame = json!({
            "id": self.sites.len() + 1,
            "name": self.debuggee.function_name(&site),
            "line": 0,
            "column": 0,
            "instructionPointerReference": site.frame.pc.to_string(),
        });
        let level = self.debuggee.level(&site);
        match level.and_then(|level| Some((level.path()?, level.place?.line))) {
            Some((path, line)) => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                frame["source"] = json!({ "name": name, "path": path.to_string_lossy() });
                (frame["line"], frame["column"]) = (self.line(line).into(), 1.into());
            }
            None => frame["presentationHint"] = "subtle".into(),
        }
        self.sites.push(site);
        frame
    }

    /// The frame that the editor knows by `id`.
    pub(super) fn site(&self, id: usize) -> Result<Site, String> {
        (self.sites.get(id.wrapping_sub(1)).cloned())
            .ok_or_else(|| format!("there is no frame {id}"))
    }
}
