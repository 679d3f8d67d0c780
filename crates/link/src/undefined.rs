//! Reports the symbols that live code needs and nothing provides.

use std::collections::{BTreeMap, BTreeSet};

use crate::atom::text;
use crate::fixup::{Reference, Target};
use crate::graph::Graph;
use crate::ids::Definition;
use crate::live::{Live, Roots};
use crate::{Error, Job, Referrer, UndefinedSymbol};

pub fn check(job: &Job, graph: &Graph, roots: &Roots, live: &Live) -> Result<(), Error> {
    let missing = |to: Reference| match to.target {
        Target::Undefined(id) => Some(graph.globals[id].name),
        _ => None,
    };
    // Each symbol's referrers, by file and name.
    let mut wanted: BTreeMap<&[u8], BTreeSet<(&str, &[u8])>> = BTreeMap::new();
    let references = roots
        .iter()
        .map(|root| root.to)
        .chain(live.all_fixups().iter().map(|fixup| fixup.to));
    wanted.extend(
        references
            .filter_map(missing)
            .map(|symbol| (symbol, BTreeSet::new())),
    );
    if wanted.is_empty() {
        return Ok(());
    }

    // A TOC entry or `got.` slot only passes an address on, so whoever uses it is to blame.
    let is_slot = |atom| {
        graph.atoms[atom].class.is_toc_entry() || graph.atoms[atom].name.starts_with(b"got.")
    };
    for atom in live.atoms().filter(|&atom| !is_slot(atom)) {
        for fixup in live.fixups(atom) {
            let to = match fixup.to.target {
                Target::Atom(slot) if is_slot(slot) => {
                    live.fixups(slot).first().map_or(fixup.to, |inner| inner.to)
                }
                _ => fixup.to,
            };
            if let Some(symbol) = missing(to) {
                let name = graph.name_at(Definition {
                    atom,
                    offset: fixup.offset,
                });
                wanted
                    .entry(symbol)
                    .or_default()
                    .insert((graph.file_of(atom), name));
            }
        }
    }

    let names: BTreeSet<&[u8]> = wanted
        .values()
        .flatten()
        .map(|&(_, name)| name)
        .chain(wanted.keys().copied())
        .collect();
    let mangled: Vec<_> = names.iter().map(|name| text(name)).collect();
    let readable = job.demangle(&mangled.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
    let readable: BTreeMap<_, _> = names.into_iter().zip(readable).collect();
    let symbols = wanted
        .into_iter()
        .map(|(symbol, referrers)| UndefinedSymbol {
            symbol: text(symbol).into(),
            readable: readable[symbol].clone(),
            wanted_by: referrers
                .into_iter()
                .map(|(file, name)| Referrer {
                    name: readable[name].clone(),
                    file: file.into(),
                })
                .collect(),
        });
    Err(Error::Undefined(symbols.collect()))
}
