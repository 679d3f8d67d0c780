//! What is written reads back, and damage to it is an error or harmless.

use swift9_dwarf::*;
use swift9_formats::dwarf::Dwarf;

const CODE: u32 = 0x1000_0000;

fn sample() -> Sources {
    let mut types = Types::default();
    let node = types.add(Type::Unknown);
    let next = types.add(Type::Pointer(Some(node)));
    types[node] = Type::Record {
        name: "Node".into(),
        size: 4,
        members: vec![Member::new("next", next, 0)],
    };
    let place = |line| Place { file: 0, line };
    let row = |offset, line| Row {
        address: CODE + offset,
        place: place(line),
        is_statement: true,
        ends_prologue: offset == 4,
    };
    let code = |start, end| Vec::from_iter(std::iter::once(CODE + start..CODE + end));
    let inlined = Scope {
        spans: [code(4, 8), code(12, 16)].concat(),
        call: Some(Call {
            name: "inner".into(),
            declared: Some(place(20)),
            from: place(2),
        }),
        variables: vec![Variable {
            name: "node".into(),
            ty: Some(node),
            location: Location::Moving(vec![(CODE + 4..CODE + 8, vec![gimli::DW_OP_reg3.0])]),
            ..Variable::default()
        }],
        children: Vec::new(),
    };
    let function = Function {
        name: "outer".into(),
        body: Scope {
            spans: code(0, 16),
            children: vec![inlined],
            ..Scope::default()
        },
        rows: vec![row(0, 1), row(4, 21), row(8, 3)],
        ..Function::default()
    };
    let units = vec![Unit {
        name: "a.c".into(),
        folder: "/src".into(),
        files: vec!["a.c".into()],
        functions: vec![function],
        ..Unit::default()
    }];
    Sources { units, types }
}

fn placed(sources: &Sources) -> Dwarf {
    let mut dwarf = Dwarf::default();
    dwarf.append(sources.write(CODE).unwrap(), CODE, 0);
    dwarf
}

#[test]
fn what_is_written_reads_back() {
    let (written, mut read) = (sample(), Sources::default());
    read.read(&placed(&written)).unwrap();
    read.units[0].origin = 0..0;
    assert_eq!(read, written);
}

#[test]
fn no_damaged_byte_causes_a_panic() {
    let (whole, mut refused) = (placed(&sample()), 0);
    for part in 0..whole.parts.len() {
        for at in 0..whole.parts[part].bytes.len() {
            for flipped in [1, 0x10, 0x80, 0xFF] {
                let (mut dwarf, mut read) = (whole.clone(), Sources::default());
                dwarf.parts[part].bytes[at] ^= flipped;
                refused += u32::from(read.read(&dwarf).and_then(|()| read.write(0)).is_err());
            }
        }
    }
    assert!(refused > 0);
}
