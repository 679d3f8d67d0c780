//! The file that the application writes, and the machine that it describes.

use anyhow::{Context, Result, bail, ensure};
use swift9_emulator::timing::Mac;

/// The first line, with the version of the format.
pub const HEADER: &str = "swift9 calibration 1";
/// The kernel whose operations are microseconds.
const CLOCK: &str = "microsecond";

/// Each kernel's name, and the ticks of the time base that one of its operations took.
pub struct Results(Vec<(String, f64)>);

impl Results {
    /// Lines may end as on a Mac, on Unix or on Windows.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let lines = (1..).zip(text.split(['\r', '\n']).map(str::trim));
        let mut lines = lines.filter(|(_, line)| !line.is_empty());
        let first = lines.next().map_or("", |(_, line)| line);
        ensure!(
            first == HEADER,
            "it begins with {:?}, not {HEADER:?}",
            String::from_iter(first.chars().take(40))
        );
        let mut results = Self(Vec::new());
        for (number, line) in lines {
            let positive = |text: &str| text.parse::<u32>().ok().filter(|&it| it > 0);
            let (name, operations, ticks) = match Vec::from_iter(line.split_whitespace())[..] {
                [name, a, b] if let Some((a, b)) = positive(a).zip(positive(b)) => (name, a, b),
                _ => bail!("line {number}: expected a name and two positive numbers"),
            };
            ensure!(
                results.ticks(name).is_err(),
                "line {number}: {name:?} is there twice"
            );
            results
                .0
                .push((name.into(), f64::from(ticks) / f64::from(operations)));
        }
        Ok(results)
    }

    /// The kernels, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .map(|(name, _)| name.as_str())
            .filter(|&name| name != CLOCK)
    }

    fn ticks(&self, name: &str) -> Result<f64> {
        let found = self.0.iter().find(|(each, _)| each == name);
        Ok(found
            .with_context(|| format!("it has no line for {name:?}"))?
            .1)
    }

    /// The processor's clock in halves of the bus's. A tick is four of the bus's cycles, and an
    /// addition one of the processor's.
    fn half_multiplier(&self) -> Result<f64> {
        Ok((0.5 / self.ticks("add")?).round())
    }

    /// The processor's cycles for one operation of a kernel.
    pub fn cycles(&self, name: &str) -> Result<f64> {
        Ok(self.ticks(name)? * 2.0 * self.half_multiplier()?)
    }

    /// The machine on which the model would give these results.
    pub fn machine(&self) -> Result<Mac> {
        const LATER_BEATS: f64 = Mac::LATER_BEATS as f64;
        let half_multiplier = self.half_multiplier()?;
        let load = |kb: u32| self.cycles(&format!("load-{kb}K"));
        let added = |kb: u32| {
            anyhow::Ok(
                self.cycles(&format!("spaced-load-{kb}K"))? - self.cycles("spaced-load-16K")?,
            )
        };
        let (second, memory) = (added(96)?, added(4096)?);
        // Loads that follow one another closely wait for the whole of each line.
        let l2_divisor = ((load(96)? - second) / LATER_BEATS).round().max(1.0);
        // Each ring is three quarters of a size that the cache may have. Without one, none fits.
        let (midway, mut l2_kb) = ((load(96)? + load(4096)?) / 2.0, 32);
        for kb in [128, 256, 512, 1024, 2048] {
            if second < 0.8 * memory && load(kb / 4 * 3)? < midway {
                l2_kb = kb;
            }
        }
        Ok(Mac {
            name: "calibrated",
            description: "A calibrated machine",
            bus_khz: (4000.0 * self.ticks(CLOCK)?).round() as u32,
            half_multiplier: half_multiplier as u32,
            l2_bytes: l2_kb << 10,
            l2_divisor: l2_divisor as u32,
            l2_latency: (second / l2_divisor).round() as u32,
            memory_latency: (2.0 * memory / half_multiplier).round() as u32,
        })
    }
}
