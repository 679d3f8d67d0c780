//! What `--machine` takes: a name, or a file that describes a machine.

use std::path::Path;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use swift9_emulator::timing::Mac;
use swift9_formats::text::printable;

const VERSION: u32 = 1;
const MAX_FILE_SIZE: u64 = 64 << 10;
/// The model keeps a miss in few bits.
const MAX_MISS_CYCLES: u32 = 999;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    version: u32,
    description: String,
    bus_khz: u32,
    half_multiplier: u32,
    l2_bytes: u32,
    l2_divisor: u32,
    l2_latency: u32,
    memory_latency: u32,
}

/// The machine with this name, or else the one in this file, whose name is then the path.
pub fn parse(text: &str) -> Result<Mac, String> {
    text.parse()
        .or_else(|names| match Path::new(text).exists() {
            true => read(text).map_err(|error| format!("{error:#}")),
            false => Err(format!("{names}, or a file from `swift9 calibrate`")),
        })
}

/// The file that `mac` was read from, if it was.
pub fn path(mac: &Mac) -> Option<&Path> {
    (!Mac::ALL.contains(mac)).then_some(Path::new(mac.name))
}

/// A short text file.
pub fn read_text(path: &Path) -> Result<String> {
    super::inputs::read_text(path, MAX_FILE_SIZE)
}

fn read(path: &str) -> Result<Mac> {
    let text = read_text(path.as_ref())?;
    let json: serde_json::Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))?;
    ensure!(
        json["version"] == VERSION,
        "its version is {}, and this swift9 reads {VERSION}",
        json["version"]
    );
    let it = Description::deserialize(json)?;
    // A command reads one or two, and they last as long as it does.
    checked(Mac {
        name: path.to_owned().leak(),
        description: printable(&it.description).leak(),
        bus_khz: it.bus_khz,
        half_multiplier: it.half_multiplier,
        l2_bytes: it.l2_bytes,
        l2_divisor: it.l2_divisor,
        l2_latency: it.l2_latency,
        memory_latency: it.memory_latency,
    })
}

/// `mac`, if the model can be such a machine.
pub fn checked(mac: Mac) -> Result<Mac> {
    for (name, value, least, most) in [
        ("bus_khz", mac.bus_khz, 10_000, 400_000),
        ("half_multiplier", mac.half_multiplier, 2, 40),
        ("l2_bytes", mac.l2_bytes, 32 << 10, 16 << 20),
        ("l2_divisor", mac.l2_divisor, 1, 20),
        ("l2_latency", mac.l2_latency, 1, 45),
        ("memory_latency", mac.memory_latency, 1, 200),
    ] {
        ensure!(
            (least..=most).contains(&value),
            "{name} is {value}, and must be from {least} to {most}"
        );
    }
    ensure!(
        mac.l2_bytes.is_power_of_two(),
        "l2_bytes must be a power of two"
    );
    let miss = (mac.memory_latency + Mac::LATER_BEATS) * mac.half_multiplier / 2;
    ensure!(
        miss <= MAX_MISS_CYCLES,
        "a miss would take {miss} cycles, and the limit is {MAX_MISS_CYCLES}"
    );
    Ok(mac)
}

/// The file for `mac`.
pub fn to_json(mac: &Mac) -> String {
    let description = Description {
        version: VERSION,
        description: mac.description.into(),
        bus_khz: mac.bus_khz,
        half_multiplier: mac.half_multiplier,
        l2_bytes: mac.l2_bytes,
        l2_divisor: mac.l2_divisor,
        l2_latency: mac.l2_latency,
        memory_latency: mac.memory_latency,
    };
    serde_json::to_string_pretty(&description).expect("it is only text and numbers") + "\n"
}
