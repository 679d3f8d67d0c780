//! The blocks that the program can no longer reach.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};
use swift9_abi::Addr;

use super::{Cycle, counted, write_site};
use crate::Heap;
use crate::graph::{Kind, NodeId};
use crate::snapshot::Call;

// How much of each list the text has.
const MAX_ROWS: usize = 20;
const MAX_SITES: usize = 3;
const MAX_CALLS: usize = 4;

/// A block that nothing reachable holds. It serialises as an entry of the report's `leaks`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Leak<'a> {
    /// The name of its type.
    #[serde(rename = "type")]
    pub type_name: &'a str,
    /// Where it is.
    #[serde(serialize_with = "as_number")]
    pub address: Addr,
    /// Its size in bytes.
    pub size: u32,
    /// Whether it is kept alive by something that it keeps alive.
    pub in_cycle: bool,
    /// Whether it was scanned without knowing all of its layout.
    pub conservative: bool,
    /// The calls that allocated it, innermost first.
    #[serde(skip)]
    pub site: &'a [Call],
}

fn as_number<S: Serializer>(address: &Addr, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_u32(address.0)
}

/// All the leaks of a heap. It displays as the leak report.
#[derive(Clone, Debug)]
pub struct Leaks<'a> {
    /// In order of address.
    pub all: Vec<Leak<'a>>,
    /// The root cycles, oldest first.
    pub cycles: Vec<Cycle>,
    /// The leaks that nothing at all refers to, each with the cause.
    orphans: Vec<(String, Addr)>,
}

impl Heap<'_> {
    /// Finds what is unreachable, and the cycles that keep it.
    pub fn leaks(&self) -> Leaks<'_> {
        let knots = self.knots();
        let leak = |id: NodeId| {
            Some(Leak {
                in_cycle: knots.of(id)?.is_cycle,
                type_name: &self.node(id).name,
                address: self.block(id).start,
                size: self.block(id).size,
                conservative: self.node(id).conservative,
                site: self.site(id),
            })
        };
        let roots = knots.roots(self);
        let roots = |cyclic| {
            roots
                .iter()
                .filter(move |k| k.is_cycle == cyclic)
                .map(|k| k.first)
        };
        let orphan = |id: NodeId| {
            let text = format!("{} {}", self.node(id).name, self.why_orphaned(id));
            (text, self.block(id).start)
        };
        Leaks {
            all: self.ids().filter_map(leak).collect(),
            cycles: roots(true).map(|id| self.cycle(&knots, id)).collect(),
            orphans: roots(false).map(orphan).collect(),
        }
    }

    /// Why a block that nothing refers to is still there.
    pub(super) fn why_orphaned(&self, id: NodeId) -> String {
        match self.node(id) {
            node if node.kind == Kind::Raw => "was never freed".into(),
            _ if self.awaits_continuation(id) => "awaits a continuation that was lost".into(),
            node => format!("has {} too many", counted(node.strong, "retain")),
        }
    }
}

/// Each distinct key with its count and its first value, the commonest first.
fn tally<K: Hash + Eq, V>(items: impl Iterator<Item = (K, V)>) -> Vec<(K, usize, V)> {
    let mut counts = FxHashMap::default();
    for (order, (key, value)) in items.enumerate() {
        counts.entry(key).or_insert((0, order, value)).0 += 1;
    }
    let mut rows: Vec<_> = counts.into_iter().collect();
    rows.sort_by_key(|&(_, (count, order, _))| (Reverse(count), order));
    (rows
        .into_iter()
        .map(|(key, (count, _, value))| (key, count, value)))
    .collect()
}

fn write_rest(
    f: &mut fmt::Formatter<'_>,
    indent: usize,
    rows: usize,
    most: usize,
    noun: &str,
) -> fmt::Result {
    match rows.saturating_sub(most) {
        0 => Ok(()),
        rest => writeln!(f, "{:indent$}and {}", "", counted(rest, noun)),
    }
}

fn write_roots<'t>(
    f: &mut fmt::Formatter<'_>,
    heading: &str,
    roots: impl Iterator<Item = (&'t String, Addr)>,
) -> fmt::Result {
    let rows = tally(roots);
    if !rows.is_empty() {
        writeln!(f, "\n{heading}:")?;
    }
    for (text, count, first) in rows.iter().take(MAX_ROWS) {
        let at = if *count == 1 { "at" } else { "the first at" };
        writeln!(f, "{count:>6}  {text}  ({at} {first:?})")?;
    }
    write_rest(f, 8, rows.len(), MAX_ROWS, "other sort")
}

fn bytes(leaks: &[&Leak]) -> u64 {
    leaks.iter().map(|leak| u64::from(leak.size)).sum()
}

impl fmt::Display for Leaks<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.all.is_empty() {
            return writeln!(f, "no leaks");
        }
        let mut by_type = BTreeMap::<_, Vec<_>>::new();
        for leak in &self.all {
            by_type.entry(leak.type_name).or_default().push(leak);
        }
        let total: u64 = by_type.values().map(|leaks| bytes(leaks)).sum();
        writeln!(
            f,
            "{} ({})",
            counted(self.all.len(), "leak"),
            counted(total, "byte")
        )?;
        write_roots(
            f,
            "Root cycles",
            self.cycles.iter().map(|it| (&it.path, it.start)),
        )?;
        write_roots(
            f,
            "Referred to by nothing",
            self.orphans.iter().map(|it| (&it.0, it.1)),
        )?;

        writeln!(f, "\nBy type:")?;
        let mut by_type: Vec<_> = by_type.into_iter().collect();
        by_type.sort_by_cached_key(|(_, leaks)| Reverse(bytes(leaks)));
        for (name, leaks) in by_type.iter().take(MAX_ROWS) {
            let guessed = leaks.iter().any(|leak| leak.conservative);
            let note = if guessed {
                ", scanned conservatively"
            } else {
                ""
            };
            writeln!(
                f,
                "{:>6}  {name} ({}{note})",
                leaks.len(),
                counted(bytes(leaks), "byte")
            )?;
            // Stacks that differ only further out are shown as one.
            let sites = tally(
                leaks
                    .iter()
                    .map(|leak| (&leak.site[..leak.site.len().min(MAX_CALLS)], ())),
            );
            for (site, count, ()) in sites.iter().take(MAX_SITES) {
                write_site(f, &format!("{count:>12} "), site, MAX_CALLS)?;
            }
            write_rest(f, 13, sites.len(), MAX_SITES, "other place")?;
        }
        write_rest(f, 8, by_type.len(), MAX_ROWS, "other type")
    }
}
