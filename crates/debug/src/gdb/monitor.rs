//! `monitor`, and the commands that `swift.py` has for itself.

use std::io;

use gdbstub::target::ext::monitor_cmd::{ConsoleOutput, MonitorCmd};
use swift9_heap::values::NumberKind;
use swift9_machine::Address;

use super::Session;
use crate::debuggee::Site;

/// GDB gives up on a line of output that is longer than its packets.
const PIECE: usize = 512;

impl MonitorCmd for Session {
    fn handle_monitor_cmd(&mut self, command: &[u8], mut output: ConsoleOutput) -> io::Result<()> {
        let command = String::from_utf8_lossy(command);
        let text = match Vec::from_iter(command.splitn(3, ' '))[..] {
            // The text of what is in the mirror, by its address and its view's name.
            ["swift.py", "text", rest] => self.mirrored_text(rest).unwrap_or_default(),
            // The text of a floating-point number, by its bytes.
            ["swift.py", "float", rest] => float_text(rest).unwrap_or_default(),
            // A command for a frame, by its number and that of an inlined call in it.
            ["swift.py", "frame", rest] => self.answer_in_frame(rest).unwrap_or_default(),
            _ => {
                let site = self.debuggee.site_for(&command, self.sites()?);
                self.answer(&command, site)
            }
        };
        for piece in text.as_bytes().chunks(PIECE) {
            output.write_raw(piece);
            output.flush();
        }
        Ok(())
    }
}

fn from_hex(digits: &str) -> Option<Vec<u8>> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    digits.as_bytes().chunks(2).map(byte).collect()
}

fn float_text(digits: &str) -> Option<String> {
    Some(NumberKind::Float.read(&from_hex(digits)?)?.to_string())
}

impl Session {
    fn sites(&self) -> io::Result<Vec<Site>> {
        let stack = self.debuggee.stack(self.focus)?;
        Ok((stack.iter().flat_map(|it| self.debuggee.sites(&it.frame))).collect())
    }

    fn answer(&mut self, command: &str, site: Option<Site>) -> String {
        (self.debuggee.command(command, site.as_ref())).unwrap_or_else(|complaint| complaint + "\n")
    }

    fn answer_in_frame(&mut self, arguments: &str) -> Option<String> {
        let [number, calls, command] = Vec::from_iter(arguments.splitn(3, ' '))[..] else {
            return None;
        };
        let stack = self.debuggee.stack(self.focus).ok()?;
        let frame = stack.get(number.parse::<usize>().ok()?).map(|it| &it.frame);
        let mut sites = Vec::from_iter(frame.into_iter().flat_map(|it| self.debuggee.sites(it)));
        sites.reverse();
        Some(self.answer(command, sites.into_iter().nth(calls.parse().ok()?)))
    }

    fn mirrored_text(&mut self, arguments: &str) -> Option<String> {
        let (address, view) = arguments.split_once(' ')?;
        let view = String::from_utf8(from_hex(view)?).ok()?;
        (self.mirror).text(&self.debuggee, Address(address.parse().ok()?), &view)
    }
}
