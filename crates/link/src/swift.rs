//! What dead stripping must know about Swift's metadata.

use swift9_formats::dwarf::Part;

use crate::atom::word_at;
use crate::graph::Graph;
use crate::ids::{AtomId, Definition, GlobalId};
use crate::record::RecordKind;
use crate::symbols::Globals;
use crate::{Error, Role};

/// A record is one relative pointer to a descriptor.
const RECORD_SIZE: u32 = 4;

/// The longest name in DWARF that is searched for types.
const MAX_TYPE_NAME: usize = 1024;

// The fields of a conformance descriptor.
const PROTOCOL_FIELD: u32 = 0;
const TYPE_FIELD: u32 = 4;
const FLAGS_FIELD: u32 = 12;
/// The flag that says the type field goes through a pointer.
const INDIRECT_TYPE: u32 = 1 << 3;

pub struct Record {
    pub atom: AtomId,
    pub kind: RecordKind,
    /// The record is kept once all of these are.
    pub needs: [Option<AtomId>; 2],
}

/// Every record of every input.
pub fn records(graph: &mut Graph) -> Result<Vec<Record>, Error> {
    let words = graph
        .atoms
        .iter()
        .filter(|(_, atom)| atom.size == RECORD_SIZE && !atom.class.is_toc_entry());
    let mut records: Vec<_> = words
        .filter_map(|(atom, contents)| {
            Some(Record {
                atom,
                kind: RecordKind::of(contents.name)?,
                needs: [None; 2],
            })
        })
        .collect();
    for record in &mut records {
        if graph.atoms[record.atom].role == Role::Ordinary {
            continue;
        }
        let Some(descriptor) = follow_tagged(
            graph,
            Definition {
                atom: record.atom,
                offset: 0,
            },
        )?
        else {
            continue;
        };
        let needs = match record.kind {
            RecordKind::Conformance => conformance_parties(graph, descriptor)?,
            _ => [Some(descriptor), None],
        };
        record.needs = needs.map(|place| place.map(|place| place.atom));
    }
    Ok(records)
}

/// The descriptors of a conformance's protocol and type, where this link defines them.
fn conformance_parties(
    graph: &mut Graph,
    conformance: Definition,
) -> Result<[Option<Definition>; 2], Error> {
    let field = |offset| Definition {
        offset: conformance.offset.saturating_add(offset),
        ..conformance
    };
    let protocol = follow_tagged(graph, field(PROTOCOL_FIELD))?;
    let flags = word_at(
        graph.atoms[conformance.atom].bytes,
        field(FLAGS_FIELD).offset,
    );
    let conforming = match graph.follow(field(TYPE_FIELD))? {
        Some(slot) if flags.is_some_and(|flags| flags & INDIRECT_TYPE != 0) => {
            graph.follow(slot)?
        }
        direct => direct,
    };
    Ok([protocol, conforming])
}

/// Follows a pointer whose lowest bit says that it leads to another pointer.
fn follow_tagged(graph: &mut Graph, field: Definition) -> Result<Option<Definition>, Error> {
    match graph.follow(field)? {
        Some(slot) if slot.offset & 1 != 0 => graph.follow(Definition {
            offset: slot.offset & !3,
            ..slot
        }),
        direct => Ok(direct),
    }
}

/// Whether the symbol holds a mangled type name that the runtime will read.
pub fn is_mangled_name(symbol: &[u8]) -> bool {
    ["symbolic ", "default assoc", "flat unique "]
        .iter()
        .any(|prefix| symbol.starts_with(prefix.as_bytes()))
}

/// The descriptors of the standard types and protocols that `mangling` may name
/// by a letter or two. It is scanned and not parsed, so this can find too many, never too few.
pub fn standard_descriptors(globals: &Globals, mangling: &[u8]) -> impl Iterator<Item = AtomId> {
    let symbols = standard_letters(mangling)
        .flat_map(|letters| [b"Mn", b"Mp"].map(|kind| [b"$sS", letters, kind].concat()));
    symbols.filter_map(|symbol| definition(globals, &symbol))
}

/// The descriptors of the types that the inputs' DWARF names, without which a debugger could not
/// read their values. Like that, this can find too many.
pub fn debugged_descriptors(graph: &Graph) -> Vec<AtomId> {
    let sections = graph.objects.iter().flat_map(|object| &object.sections);
    let strings = sections.filter(|section| section.dwarf == Some(Part::Str));
    let names = strings.flat_map(|section| section.bytes.split(|&byte| byte == 0));
    let (globals, mut found) = (&graph.globals, Vec::new());
    for name in
        names.filter(|it| it.starts_with(b"$s") && it.ends_with(b"D") && it.len() <= MAX_TYPE_NAME)
    {
        found.extend(standard_descriptors(globals, &name[2..]));
        // Each generic argument has a name of its own, so only the start of one matters.
        for end in (0..name.len()).filter(|&at| b"COV_".contains(&name[at])) {
            let symbol = match name[end] {
                b'_' => [&name[..end], b"Mp"].concat(),
                _ => [&name[..=end], b"Mn"].concat(),
            };
            found.extend(definition(globals, &symbol));
        }
    }
    found
}

/// The function of the standard library that the runtime's `import` calls back, if it is one that
/// a program holds only weakly.
pub fn called_back(globals: &Globals, import: GlobalId) -> Option<AtomId> {
    let function = match str::from_utf8(globals[import].name).ok()? {
        "swift_getKeyPath" => "swift_getKeyPathImpl",
        "swift_readAtKeyPath" => "swift_getAtKeyPath",
        "swift_modifyAtWritableKeyPath" => "_swift_modifyAtWritableKeyPath_impl",
        "swift_modifyAtReferenceWritableKeyPath" => "_swift_modifyAtReferenceWritableKeyPath_impl",
        _ => return None,
    };
    definition(globals, function.as_bytes())
}

fn definition(globals: &Globals, symbol: &[u8]) -> Option<AtomId> {
    Some(globals[globals.find(symbol)?].value?.at.atom)
}

fn standard_letters(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        loop {
            match *rest.split_off_first()? {
                // A symbolic reference, whose four bytes are not text.
                0x01..=0x1F => rest = rest.get(4..)?,
                b'S' => {
                    // Digits after the `S` are a repeat count.
                    let letters = &rest[rest.iter().position(|byte| !byte.is_ascii_digit())?..];
                    return match letters[0] {
                        // Sugar for Optional.
                        b'g' => Some(b"q".as_slice()),
                        // The concurrency library's types have a second letter.
                        b'c' => letters.get(..2),
                        _ => letters.get(..1),
                    };
                }
                _ => {}
            }
        }
    })
}
