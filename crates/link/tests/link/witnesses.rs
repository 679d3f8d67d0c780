//! Witnesses that nothing calls, and what the runtime calls back.

use swift9_formats::witness_notes::{Note, Requirement, SYMBOL, VERSION};
use swift9_link::{Job, link};

use crate::builder::*;
use crate::loaded::*;

const WITNESSES: [&str; 3] = ["first", "second", "third"];

fn notes(all: &[(Note, Option<&str>)]) -> Csect {
    let start = constant(SYMBOL).local().word(VERSION);
    all.iter().fold(start, |notes, &(note, subject)| {
        let notes = note.encode().unwrap().into_iter().fold(notes, Csect::word);
        match subject {
            Some(subject) => notes.pointer(subject, 0),
            None => notes.word(0),
        }
    })
}

/// A table of three witnesses. `caller` calls the first, which calls the second.
fn swift_library() -> Vec<u8> {
    let [first, second, third] = WITNESSES.map(Requirement::named);
    let table = (WITNESSES.iter()).fold(data("table").word(0), |table, it| table.pointer(it, 0));
    let notes = notes(&[
        (Note::Holds(first, 4), Some("table")),
        (Note::Holds(second, 8), Some("table")),
        (Note::Holds(third, 12), Some("table")),
        (Note::Calls(first), Some("caller")),
        (Note::Calls(second), Some("first")),
    ]);
    let functions = (WITNESSES.iter().chain(&["caller"]))
        .flat_map(|name| [code(&format!(".{name}")).word(BLR), vector(name)]);
    object(functions.chain([table, notes]))
}

fn main() -> Csect {
    data("main").pointer("table", 0)
}

/// Which witnesses are kept. The slots of the others must be null.
fn kept(ordinary: &[Vec<u8>], libraries: &[Vec<u8>]) -> [bool; 3] {
    let p = load(&job(ordinary, libraries));
    let slots: [u32; 3] = p.words(p.address("table") + 4);
    let kept = WITNESSES.map(|name| p.has(name));
    assert_eq!(slots.map(|slot| slot != 0), kept);
    kept
}

#[test]
fn a_witness_is_kept_once_what_is_kept_calls_it() {
    let library = [swift_library()];
    assert_eq!(kept(&[object([main()])], &library), [false; 3]);
    let calling = object([main().pointer("caller", 0)]);
    assert_eq!(kept(&[calling], &library), [true, true, false]);
}

#[test]
fn an_object_calls_at_its_offsets_if_any_of_it_is_kept() {
    let other = object([data("other").word(0), notes(&[(Note::CallsAt(12), None)])]);
    let libraries = [swift_library(), other];
    assert_eq!(kept(&[object([main()])], &libraries), [false; 3]);
    let using = object([main().pointer("other", 0)]);
    assert_eq!(kept(&[using], &libraries), [false, false, true]);
}

#[test]
fn swift_without_notes_may_call_anything() {
    for sign in [code(".$s1a1fyyF"), constant("__swift_reflection_version")] {
        let older = object([main(), sign.word(BLR)]);
        assert_eq!(kept(&[older], &[swift_library()]), [true; 3]);
    }
}

#[test]
fn the_tables_of_ordinary_objects_stay_whole() {
    assert_eq!(kept(&[object([main()]), swift_library()], &[]), [true; 3]);
}

#[test]
fn a_damaged_note_is_refused() {
    let objects = [object([main(), notes(&[]).word(u32::MAX).word(0).word(0)])];
    let error = link(&job(&objects, &[swift_library()])).unwrap_err();
    assert_eq!(
        error.to_string(),
        format!("0.o: in {SYMBOL}: a note is damaged")
    );
}

#[test]
fn importing_the_runtimes_key_paths_keeps_the_librarys() {
    let libraries = [object([data("swift_getKeyPathImpl").word(0)])];
    for (import, expected) in [("swift_getKeyPath", true), ("swift_retain", false)] {
        let objects = [object([data("main").pointer(import, 0)])];
        let p = load(&Job {
            libraries: vec![library("SwiftRuntime", false, &[import])],
            ..job(&objects, &libraries)
        });
        assert_eq!(p.has("swift_getKeyPathImpl"), expected);
    }
}
