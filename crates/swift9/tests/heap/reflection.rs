//! What the inspector reads from outside equals what the program's own reflection says.

use swift9_abi::Memory;
use swift9_abi::records::Metadata;
use swift9_emulator::Design;
use swift9_heap::{Addr, Field, Heap, Snapshot};

use super::snapshots::run;

/// As the inspector writes a name.
fn plain(name: &str) -> String {
    let name = name
        .replace("(extension in main):", "")
        .replace("(extension in Swift):", "");
    name.replace("Swift.", "")
        .replace("main.", "")
        .replace("__C.", "")
}

fn flatten<'f>(fields: &'f [Field], prefix: &str, all: &mut Vec<(String, &'f Field)>) {
    for field in fields {
        let path = format!("{prefix}.{}", field.name);
        all.push((path.clone(), field));
        flatten(&field.fields, &path, all);
    }
}

/// A value as `text` in layouts.swift writes it.
fn value_text(heap: &Heap, field: &Field) -> String {
    let list = |fields: &[Field]| {
        let parts: Vec<_> = fields.iter().map(|part| value_text(heap, part)).collect();
        format!("[{}]", parts.join(" "))
    };
    let is_literal =
        field.value.starts_with(['"', '-', 't', 'f']) || field.value.parse::<f64>().is_ok();
    match (&field.case, field.payload.as_deref()) {
        (Some(case), Some(payload)) => return format!("{case}({})", value_text(heap, payload)),
        (Some(case), None) => return case.clone(),
        (None, Some(payload)) => return value_text(heap, payload),
        (None, None) if is_literal => return field.value.clone(),
        (None, None) if field.value.starts_with('(') => return list(&field.fields),
        (None, None) => {}
    }
    let (_, digits) = field.value.split_once("0x").expect(&field.value);
    let address = u32::from_str_radix(&digits[..8], 16).unwrap();
    let target = heap.describe(Addr(address)).unwrap();
    match &*target.type_name {
        name if name.starts_with("box") => value_text(heap, &target.fields[0]),
        name if name.starts_with("_ContiguousArrayStorage") => list(&target.elements),
        _ => format!("@{address}"),
    }
}

fn compare(heap: &Heap, printed: &str) {
    let (heading, lines) = printed.split_once('\n').unwrap();
    let (address, name) = heading.split_once(' ').unwrap();
    let object = heap.describe(Addr(address.parse().unwrap())).unwrap();
    assert_eq!(object.type_name, plain(name));
    assert_eq!(object.conservative, None, "{name}");
    let mut fields = Vec::new();
    flatten(&object.fields, "", &mut fields);
    let mut fields = fields.into_iter();
    for line in lines.lines() {
        if let Some(line) = line.strip_prefix("value ") {
            let (label, value) = line.split_once(' ').unwrap();
            let field = object
                .fields
                .iter()
                .find(|field| field.name == label)
                .unwrap();
            assert_eq!(value_text(heap, field), value, "{name}.{label}");
            continue;
        }
        let ["field", path, offset, size, type_name] = line.splitn(5, ' ').collect::<Vec<_>>()[..]
        else {
            panic!("unexpected output: {line}");
        };
        let (own_path, field) = fields.next().expect(line);
        assert_eq!(
            (&*own_path, &*field.size.to_string()),
            (path, size),
            "{name}"
        );
        // The compiler puts a field of no size at 0, and the runtime after the one before.
        if field.size > 0 {
            assert_eq!(field.offset.to_string(), offset, "{name}{path}");
        }
        if !type_name.starts_with("<<< invalid") {
            assert_eq!(field.type_name, plain(type_name), "{name}{path}");
        }
    }
    assert_eq!(fields.next(), None, "{name}");
}

#[test]
fn fields_offsets_and_values_equal_those_of_in_process_reflection() {
    for design in Design::ALL {
        let weak = if design == Design::Classic {
            ""
        } else {
            "weak"
        };
        let (snapshot, output) = run("layouts -Onone", design, &[weak]);
        let heap = Heap::new(&snapshot);
        assert_eq!(heap.problems().0, [], "{design}");
        assert_eq!(heap.leaks().all, [], "{design}");
        let printed: Vec<_> = output["object ".len()..].split("\nobject ").collect();
        assert!(printed.len() > 90);
        printed
            .into_iter()
            .for_each(|object| compare(&heap, object));
    }
}

/// In-process reflection takes a class's offsets from the vectors in its metadata.
fn recorded_offsets(snapshot: &Snapshot, object: Addr) -> Option<Vec<u32>> {
    let class = Metadata(snapshot.pointer(object)).class(snapshot)?;
    let lineage: Vec<_> = class.lineage(snapshot).collect();
    let offsets = lineage.into_iter().rev().flat_map(|class| {
        let count = class.descriptor(snapshot).field_count(snapshot);
        (0..count).map(move |index| class.metadata().field_offset(snapshot, index))
    });
    offsets.collect()
}

#[test]
fn every_object_of_the_leak_fixtures_has_the_offsets_in_its_metadata() {
    // Only their own code knows what these keep after their fields.
    let has_tail = |name: &str| name.contains("KeyPath") || name.starts_with("ManagedBuffer");
    for fixture in [
        "family",
        "containers",
        "closures",
        "reachable",
        "unbalanced",
    ] {
        for design in Design::ALL {
            let (snapshot, _) = run(fixture, design, &[]);
            let (heap, mut classes) = (Heap::new(&snapshot), 0);
            assert_eq!(heap.problems().0, [], "{fixture} on {design}");
            for block in &snapshot.blocks {
                let object = heap.describe(block.start).unwrap();
                if object.header.is_none() || object.type_name.starts_with("CF") {
                    continue;
                }
                assert!(
                    object.conservative.is_none() || has_tail(&object.type_name),
                    "{object}"
                );
                let Some(recorded) = recorded_offsets(&snapshot, block.start) else {
                    continue;
                };
                classes += 1;
                assert_eq!(object.fields.len(), recorded.len(), "{object}");
                for (field, offset) in object.fields.iter().zip(recorded) {
                    assert!(field.offset == offset || field.size == 0, "{object}");
                }
            }
            assert!(classes >= 4, "{fixture}");
        }
    }
}
