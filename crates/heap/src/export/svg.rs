//! The graph as a picture.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use swift9_formats::text::{printable, xml};

use super::Graph;
use super::layout::{self, Arrow, HEADING, MARGIN, Outline, Point, ROW};
use crate::graph::{Edge, Holder, NodeId};
use crate::report::counted;
use crate::{State, Strength};

// A picture of more than this cannot be read.
const MAX_CARDS: usize = 100;
const MAX_ROWS: usize = 12;
const MAX_CHARACTERS: usize = 48;

/// The width of a character of the monospaced font, rounded up, in each of its two sizes.
const CHARACTER: i32 = 8;
const SMALL_CHARACTER: i32 = 7;
const PADDING: i32 = 10;
const FOOTER: i32 = 28;

const GREY: &str = "#57606a";
const RED: &str = "#cf222e";
const SMALL: &str = r##" font-size="11" fill="#57606a""##;

struct Card<'h> {
    id: NodeId,
    title: String,
    subtitle: String,
    rows: Vec<(String, Option<&'h Edge>)>,
}

fn clipped(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// East Asian letters and emoji take two cells.
fn cells(text: &str) -> i32 {
    text.chars().map(|c| 1 + i32::from(c >= '\u{2E80}')).sum()
}

fn write_text(
    out: &mut impl Write,
    Point { x, y }: Point,
    style: &str,
    text: &str,
) -> io::Result<()> {
    let text = xml(&printable(text));
    writeln!(out, r#"<text x="{x}" y="{y}"{style}>{text}</text>"#)
}

fn path_data(points: &[Point]) -> String {
    if let [Point { x, y }, edge, Point { x: end, y: to }] = points {
        let (edge, middle, tip) = (edge.x, (edge.x + end) / 2, end - 8);
        return format!("M{x} {y}H{edge}C{middle} {y} {middle} {to} {tip} {to}H{end}");
    }
    let corners: Vec<_> = points
        .iter()
        .map(|Point { x, y }| format!("{x} {y}"))
        .collect();
    format!("M{}", corners.join("L"))
}

fn write_opening(out: &mut impl Write, width: i32, height: i32) -> io::Result<()> {
    let size = format!(r#"width="{width}" height="{height}""#);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}""#
    )?;
    writeln!(
        out,
        r#"  font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13">"#
    )?;
    for (name, color) in [("grey", GREY), ("red", RED)] {
        writeln!(
            out,
            r#"<marker id="{name}" markerWidth="9" markerHeight="8" refX="8" refY="4" orient="auto""#
        )?;
        writeln!(
            out,
            r#"  markerUnits="userSpaceOnUse"><path d="M0 0L9 4L0 8z" fill="{color}"/></marker>"#
        )?;
    }
    writeln!(out, r#"<rect {size} fill="white"/>"#)
}

impl Graph<'_, '_> {
    /// Writes an SVG picture with a card for each of the first 100 blocks.
    pub fn write_svg(&self, mut out: impl Write) -> io::Result<()> {
        let ids = self.drawn();
        let places: FxHashMap<_, _> = ids.iter().copied().zip(0..).collect();
        let cards: Vec<_> = ids.iter().map(|&id| self.card(id, &places)).collect();
        let outline = |card: &Card| {
            let texts = (card.rows.iter().map(|row| &row.0)).chain([&card.title]);
            let widths = texts.map(|text| CHARACTER * cells(text));
            let target = |edge: &Edge| (places[&edge.to], self.heap.owns(edge));
            Outline {
                width: 2 * PADDING + widths.fold(SMALL_CHARACTER * cells(&card.subtitle), i32::max),
                rows: card.rows.iter().map(|(_, edge)| edge.map(target)).collect(),
            }
        };
        let outlines: Vec<_> = cards.iter().map(outline).collect();
        let drawing = layout::arrange(&outlines);
        let mut caption = counted(cards.len(), "block");
        if self.nodes.len() > cards.len() {
            caption += &format!(" of {}", self.nodes.len());
        }
        caption += ". Red: leaks and their cycles. Dashed: does not keep its target alive.";

        let y = drawing.size.y + FOOTER;
        let width = drawing
            .size
            .x
            .max(SMALL_CHARACTER * cells(&caption) + 2 * MARGIN);
        write_opening(&mut out, width, y + MARGIN)?;
        for ((card, outline), &corner) in cards.iter().zip(&outlines).zip(&drawing.corners) {
            self.write_card(&mut out, card, outline, corner)?;
        }
        for Arrow { card, row, points } in &drawing.arrows {
            if let Some(edge) = cards[*card].rows[*row].1 {
                let stroke = self.stroke(cards[*card].id, edge);
                writeln!(
                    out,
                    r#"<path d="{}" fill="none" stroke-width="1.6" {stroke}/>"#,
                    path_data(points)
                )?;
            }
        }
        write_text(&mut out, Point { x: MARGIN, y }, SMALL, &caption)?;
        writeln!(out, "</svg>")
    }

    /// The first blocks, without those that only a row that is left out would lead to.
    fn drawn(&self) -> Vec<NodeId> {
        let mut is_cut_off = vec![None; self.is_selected.len()];
        let shown = self.nodes.iter().copied().filter(|&id| {
            let cut_off = *is_cut_off[id.index()].get_or_insert(false);
            for (row, edge) in self
                .edges(id)
                .enumerate()
                .filter(|(_, edge)| self.heap.owns(edge))
            {
                is_cut_off[edge.to.index()].get_or_insert(cut_off || row >= MAX_ROWS);
            }
            !cut_off
        });
        shown.take(MAX_CARDS).collect()
    }

    fn card(&self, id: NodeId, drawn: &FxHashMap<NodeId, usize>) -> Card<'_> {
        let (node, block) = (self.heap.node(id), self.heap.block(id));
        let global = match node.holder {
            Holder::Word(at) => self.heap.snapshot.variable(at),
            _ => None,
        };
        let note = match (node.state, global) {
            (State::Live, Some(global)) => format!(", in {}", clipped(&global.name)),
            (State::Live, None) if self.heap.is_root(id) => ", a root".into(),
            (State::Live, None) => String::new(),
            (state, _) => format!(", {state}"),
        };
        let edges = self.edges(id).filter(|edge| drawn.contains_key(&edge.to));
        let rows = edges.take(MAX_ROWS).map(|edge| match edge.strength {
            Strength::Strong => (clipped(edge.field()), Some(edge)),
            strength => (
                format!("{} ({strength})", clipped(edge.field())),
                Some(edge),
            ),
        });
        let mut rows: Vec<_> = rows.collect();
        let more = self.edges(id).count() - rows.len();
        rows.extend((more > 0).then(|| (format!("and {more} more"), None)));
        Card {
            id,
            title: clipped(&node.name),
            subtitle: format!("{:?}, {}{note}", block.start, counted(block.size, "byte")),
            rows,
        }
    }

    fn stroke(&self, from: NodeId, edge: &Edge) -> String {
        let dashes = match edge.strength {
            Strength::Strong => "",
            _ if self.heap.owns(edge) => r#" stroke-dasharray="2 2""#,
            _ => r#" stroke-dasharray="6 4""#,
        };
        let (color, name) = if self.is_in_cycle(from, edge) {
            (RED, "red")
        } else {
            (GREY, "grey")
        };
        format!(r#"stroke="{color}" marker-end="url(#{name})"{dashes}"#)
    }

    fn write_card(
        &self,
        out: &mut impl Write,
        card: &Card,
        outline: &Outline,
        Point { x, y }: Point,
    ) -> io::Result<()> {
        let (border, fill) = match self.heap.is_leaked(card.id) {
            true => (RED, "#fff1f0"),
            false => (GREY, "#f6f8fa"),
        };
        let (width, height) = (outline.width, outline.height());
        let frame = format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#);
        writeln!(
            out,
            r#"<rect {frame} rx="6" fill="{fill}" stroke="{border}"/>"#
        )?;
        let line = |down: i32| Point {
            x: x + PADDING,
            y: y + down,
        };
        write_text(out, line(18), r#" font-weight="bold""#, &card.title)?;
        write_text(out, line(34), SMALL, &card.subtitle)?;
        if !card.rows.is_empty() {
            let y = y + HEADING;
            writeln!(
                out,
                r#"<path d="M{x} {y}h{width}" stroke="{border}" stroke-opacity="0.4"/>"#
            )?;
        }
        for (row, (text, _)) in (0..).zip(&card.rows) {
            write_text(out, line(HEADING + ROW * row + 16), "", text)?;
        }
        Ok(())
    }
}
