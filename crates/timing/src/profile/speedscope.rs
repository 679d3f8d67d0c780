//! A profile in speedscope's file format.

use serde_json::json;

use swift9_formats::text::printable;

use super::{HOST_FRAME, Profile};

impl Profile {
    /// JSON for speedscope, with a sample for each call stack that is weighted by its cycles.
    pub fn speedscope(&self, title: &str) -> String {
        let names = self.functions.iter().map(|it| printable(&it.name));
        let frames = names
            .chain([HOST_FRAME.into()])
            .map(|name| json!({ "name": name }));
        let (samples, weights): (Vec<_>, Vec<_>) = self.weighted_stacks().into_iter().unzip();
        let file = json!({
            "$schema": "https://www.speedscope.app/file-format-schema.json",
            "exporter": concat!("swift9 ", env!("CARGO_PKG_VERSION")),
            "name": printable(title),
            "shared": { "frames": Vec::from_iter(frames) },
            "profiles": [{
                "type": "sampled",
                "name": format!("{}, in cycles", printable(title)),
                "unit": "none",
                "startValue": 0,
                "endValue": weights.iter().sum::<u64>(),
                "samples": samples,
                "weights": weights,
            }],
        });
        format!("{file}\n")
    }
}
