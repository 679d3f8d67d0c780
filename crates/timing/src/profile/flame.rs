//! A profile as a flame graph.

use std::fmt::Write;

use swift9_formats::text::{printable, xml};

use super::{HOST_FRAME, Profile};
use crate::stats::percent;

const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 10.0;
const ROW: usize = 18;
const HEADING: usize = 48;
/// The advance of a 12-pixel monospaced character.
const CHARACTER: f64 = 7.3;
/// Narrower frames are left out.
const THINNEST: f64 = 0.2;

struct Frame {
    name: String,
    depth: usize,
    /// The cycles to its left.
    start: u64,
    cycles: u64,
    is_host: bool,
}

impl Profile {
    /// An SVG picture with no script in it. Each frame has a tooltip.
    pub fn flame_graph(&self, title: &str) -> String {
        let all: u64 = self.nodes.iter().map(|node| node.own.all()).sum();
        let host: u64 = self.nodes.iter().map(|node| node.own.host_cycles).sum();
        let scale = (WIDTH - 2.0 * MARGIN) / all.max(1) as f64;
        let frames = self.frames((THINNEST / scale) as u64);
        let rows = frames
            .iter()
            .map(|frame| frame.depth + 1)
            .max()
            .unwrap_or(0);
        let height = HEADING + rows * ROW + MARGIN as usize;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\" font-family=\"monospace\" font-size=\"12\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
             <text x=\"{MARGIN}\" y=\"20\" font-size=\"16\">{}</text>\n\
             <text x=\"{MARGIN}\" y=\"38\" fill=\"#555\">{} modelled cycles, and {host} nominal ones \
             for calls that the host served (blue)</text>\n",
            xml(&printable(title)),
            all - host,
        );
        for frame in frames {
            let (x, width) = (
                MARGIN + frame.start as f64 * scale,
                frame.cycles as f64 * scale,
            );
            let y = HEADING + (rows - 1 - frame.depth) * ROW;
            _ = write!(
                svg,
                "<g><title>{}: {} cycles, {:.2}%</title>\
                 <rect x=\"{x:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"{}\" fill=\"{}\" stroke=\"white\" stroke-width=\"0.5\"/>",
                xml(&printable(&frame.name)),
                frame.cycles,
                percent(frame.cycles, all),
                ROW - 1,
                colour(&frame),
            );
            if let Some(label) = label(&frame.name, width) {
                _ = write!(
                    svg,
                    "<text x=\"{:.1}\" y=\"{}\">{}</text>",
                    x + 3.0,
                    y + 13,
                    xml(&printable(&label))
                );
            }
            svg += "</g>\n";
        }
        svg + "</svg>\n"
    }

    /// The frames of at least `fewest` cycles, callees in the order of their names.
    fn frames(&self, fewest: u64) -> Vec<Frame> {
        let mut totals: Vec<_> = self.nodes.iter().map(|node| node.own.all()).collect();
        let (mut roots, mut children) = (Vec::new(), vec![Vec::new(); totals.len()]);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            node.parent
                .map_or(&mut roots, |parent| &mut children[parent])
                .push(index);
            if let Some(parent) = node.parent {
                totals[parent] += totals[index];
            }
        }
        let function = |node: usize| &self.functions[self.nodes[node].function];
        let (mut frames, mut groups) = (Vec::new(), vec![(roots, 0, 0)]);
        while let Some((mut siblings, depth, mut start)) = groups.pop() {
            siblings.sort_by_key(|&node| &function(node).name);
            for node in siblings {
                let (cycles, host) = (totals[node], self.nodes[node].own.host_cycles);
                if cycles > fewest {
                    let name = function(node).name.clone();
                    frames.push(Frame {
                        name,
                        depth,
                        start,
                        cycles,
                        is_host: false,
                    });
                    groups.push((std::mem::take(&mut children[node]), depth + 1, start + host));
                }
                if host > fewest {
                    frames.push(Frame {
                        name: HOST_FRAME.into(),
                        depth: depth + 1,
                        start,
                        cycles: host,
                        is_host: true,
                    });
                }
                start += cycles;
            }
        }
        frames
    }
}

/// As much of `name` as fits in `width`, if that is worth showing.
fn label(name: &str, width: f64) -> Option<String> {
    let room = ((width - 5.0) / CHARACTER) as usize;
    if name.chars().count() <= room {
        return Some(name.into());
    }
    (room >= 3).then(|| name.chars().take(room - 1).chain(['…']).collect())
}

/// A light, warm colour that depends on the name alone.
fn colour(frame: &Frame) -> String {
    if frame.is_host {
        return "#9cc3e6".into();
    }
    let hash = (frame.name.bytes()).fold(0u32, |hash, byte| {
        hash.wrapping_mul(31).wrapping_add(byte.into())
    });
    format!(
        "#{:02x}{:02x}{:02x}",
        235 + hash % 21,
        140 + hash / 21 % 85,
        80 + hash / 2000 % 50
    )
}
