//! Swift's records and mangled names.

use swift9_link::Job;

use crate::builder::*;
use crate::loaded::*;

/// The descriptor `$s{name}M{kind}` with its record.
fn described(name: &str, kind: char, record: char) -> [Csect; 2] {
    let descriptor = format!("$s{name}M{kind}");
    [
        constant(&descriptor).word(0),
        constant(&format!("L..$s{name}H{record}"))
            .local()
            .relative(&descriptor, 0),
    ]
}

fn nominal(name: &str) -> [Csect; 2] {
    described(name, 'n', 'n')
}

fn protocol(name: &str) -> [Csect; 2] {
    described(name, 'p', 'r')
}

/// The conformance of `of` to `to`, whose witnesses reach the type `reaches`.
fn conformance(of: &str, to: &str, reaches: &str, indirect: bool) -> Vec<Csect> {
    let [_, record] = described(&format!("{of}{to}"), 'c', 'c');
    let (of_symbol, to_symbol) = (format!("$s{of}Mn"), format!("$s{to}Mp"));
    let descriptor = constant(&format!("$s{of}{to}Mc"));
    let descriptor = match indirect {
        false => descriptor.relative(&to_symbol, 0).relative(&of_symbol, 0),
        true => descriptor
            .relative(&format!("L..got.{to_symbol}"), 1)
            .relative(&format!("L..got.{of_symbol}"), 0),
    };
    let descriptor = descriptor
        .relative(&format!("$s{reaches}Mn"), 0)
        .word(u32::from(indirect) << 3);
    let slots = [of_symbol, to_symbol].map(|symbol| {
        data(&format!("L..got.{symbol}"))
            .local()
            .pointer(&symbol, 0)
    });
    [descriptor, record].into_iter().chain(slots).collect()
}

/// Points to the three tables' boundaries, then to `symbols`.
fn main_using(symbols: &[&str]) -> Csect {
    let boundaries = ["conformances", "types", "protocols"]
        .map(|table| ["start", "end"].map(|edge| format!("__swift_{table}_{edge}")));
    let all = boundaries
        .as_flattened()
        .iter()
        .map(String::as_str)
        .chain(symbols.iter().copied());
    all.fold(data("main"), |main, symbol| main.pointer(symbol, 0))
}

/// Checks that the tables lead to exactly these descriptors.
fn assert_tables(p: &Loaded, expected: [&[&str]; 3]) {
    for (table, names) in (0..).zip(expected) {
        let [start, end] = p.words(p.address("main") + 8 * table);
        let found: Vec<_> = (start..end)
            .step_by(4)
            .map(|record| p.relative(record))
            .collect();
        assert_eq!(
            found,
            names.iter().map(|name| p.address(name)).collect::<Vec<_>>(),
            "{names:?}"
        );
    }
}

#[test]
fn the_records_of_ordinary_objects_are_roots() {
    let objects = [
        object([main_using(&[])]),
        object(
            [
                &nominal("A")[..],
                &protocol("P"),
                &conformance("A", "P", "A", false),
            ]
            .concat(),
        ),
    ];
    assert_tables(
        &load(&job(&objects, &[])),
        [&["$sAPMc"], &["$sAMn"], &["$sPMp"]],
    );
    assert_tables(&load(&job(&objects[..1], &objects[1..])), [&[], &[], &[]]);
}

#[test]
fn a_library_conformance_needs_both_its_type_and_its_protocol() {
    for indirect in [false, true] {
        let objects = [object([main_using(&["$sAMn", "$sPMp"])])];
        let descriptors = [
            nominal("A"),
            nominal("B"),
            nominal("C"),
            nominal("Dead"),
            protocol("P"),
            protocol("Q"),
        ]
        .concat();
        // Each of the first two is kept only because of the one after it.
        let conformances = [
            ("C", "P", "C"),
            ("B", "P", "C"),
            ("A", "P", "B"),
            ("A", "Q", "Dead"),
            ("Dead", "P", "A"),
        ];
        let conformances =
            conformances.map(|(of, to, reaches)| object(conformance(of, to, reaches, indirect)));
        let p = load(&job(
            &objects,
            &[&[object(descriptors)][..], &conformances].concat(),
        ));
        assert_tables(
            &p,
            [
                &["$sCPMc", "$sBPMc", "$sAPMc"],
                &["$sAMn", "$sBMn", "$sCMn"],
                &["$sPMp"],
            ],
        );
        assert!(!p.has("$sDeadMn") && !p.has("$sQMp"));
    }
}

#[test]
fn a_descriptor_in_a_shared_library_counts_as_live() {
    let objects = [object([main_using(&["$sAMn"])])];
    let libraries = [object(
        [&nominal("A")[..], &conformance("A", "P", "A", true)].concat(),
    )];
    let p = load(&Job {
        libraries: vec![library("L", false, &["$sPMp"])],
        ..job(&objects, &libraries)
    });
    assert_tables(&p, [&["$sAPMc"], &["$sAMn"], &[]]);
}

#[test]
fn a_mangled_name_keeps_the_standard_types_that_it_mentions() {
    let standard = [
        "$sSiMn", "$sSqMn", "$sSHMp", "$sSSMn", "$sSaMn", "$sScPMn", "$sScAMp",
    ];
    let libraries = [object(standard.map(|name| constant(name).word(0)))];
    let cases: &[(&str, &[u8], &[&str])] = &[
        ("symbolic Si", b"Si\0", &["$sSiMn"]),
        ("symbolic S2ic", b"S2ic\0", &["$sSiMn"]),
        (
            "symbolic SaySSSgG",
            b"SaySSSgG\0",
            &["$sSqMn", "$sSSMn", "$sSaMn"],
        ),
        ("symbolic ScPSg", b"ScPSg\0", &["$sSqMn", "$sScPMn"]),
        (
            "symbolic S2cP_ScA_pt",
            b"S2cP_ScA_pt\0",
            &["$sScPMn", "$sScAMp"],
        ),
        ("symbolic SH_p", b"SH_p\0", &["$sSHMp"]),
        ("default assoc type Si", b"\xFFSi\0", &["$sSiMn"]),
        ("symbolic _____Sg 4main1AV", b"\x01\0Si\0Sg\0", &["$sSqMn"]),
        ("L...str.2.Si", b"Si\0", &[]),
    ];
    for &(name, contents, expected) in cases {
        let objects = [object([
            data("main").pointer(name, 0),
            constant(name).weak().bytes(contents),
            constant("symbolic Sa").bytes(b"Sa\0"),
        ])];
        let p = load(&job(&objects, &libraries));
        assert_eq!(
            standard
                .into_iter()
                .filter(|name| p.has(name))
                .collect::<Vec<_>>(),
            expected,
            "{name}"
        );
    }
}
