//! Resources in `swift9 build`, from Rez's text and from other files.

use swift9_formats::OsType;
use swift9_formats::resource::rez;

use super::*;

const SHOW: &str =
    "Handle text = GetResource('TEXT', 1); printf(\"%.*s\", (int)GetHandleSize(text), *text);";

#[test]
fn each_format_carries_them() {
    let project = Project::with(&[
        ("words/a.r", "read 'TEXT' (1) \"words.txt\";"),
        ("words/words.txt", "from a file"),
    ]);
    project.c("a.c", SHOW);
    for format in ["pef", "macho", "macbinary"] {
        let command = format!(
            "swift9 build a.c words/a.r --format {format} -o {format} && swift9 run ./{format}"
        );
        project.sh(&command).expect(0, &["from a file"]);
    }
    // Those of a built program can be used again, and replaced.
    for other in ["macbinary", "._pef"] {
        project
            .sh(&format!(
                "swift9 build a.c --resources {other} --format macbinary && swift9 run a.bin"
            ))
            .expect(0, &["from a file"]);
    }
    project.write("b.r", "data 'TEXT' (1) { \"oth\" $\"65 72\" };");
    project.sh("swift9 run a.bin b.r").expect(0, &["other"]);
    project
        .sh("swift9 build a.c words/a.r b.r")
        .expect(125, &["b.r: 'TEXT' 1 is also in words/a.r"]);
    project
        .sh("swift9 build a.c --resources a.c")
        .expect(125, &["a.c: "]);
    project
        .sh("swift9 build a.c b.r -o b.r")
        .expect(125, &["would overwrite an input"]);
}

fn compile(source: &str) -> swift9_formats::Result<Vec<u8>> {
    let fork = rez::compile(source, |_| Err("no such file".into()))?;
    Ok(fork.iter().flat_map(|it| it.data.to_vec()).collect())
}

#[test]
fn templates_give_inside_macintoshs_layouts() {
    for (source, expected) in [
        ("'WIND' (1) { {1, 2, 3, -4}, zoomDocProc, visible, noGoAway, 5, \"é\", centerMainScreen }", &b"\0\x01\0\x02\0\x03\xff\xfc\0\x08\x01\0\0\0\0\0\0\x05\x01\x8e\x28\x0a"[..]),
        ("'MENU' (1) { 2, 0, 0b101, enabled, apple, { \"A\", 1, \"K\", check, bold | italic } }", b"\0\x02\0\0\0\0\0\0\0\0\0\0\0\x0b\x01\x14\x01A\x01K\x12\x03\0"),
        ("'DITL' (1) { { {1, 2, 3, 4}, StaticText { disabled, \"a\" }; {0, 0, 0, 0}, Icon { enabled, $102 } } }", b"\0\x01\0\0\0\0\0\x01\0\x02\0\x03\0\x04\x88\x01a\0\0\0\0\0\0\0\0\0\0\0\0\0\x20\x02\x01\x02"),
        ("'ALRT' (1) { {0, 0, 0, 0}, 9, { Cancel, visible, sound3; OK, visible, silent; OK, invisible, sound1; OK, visible, sound1 } }", b"\0\0\0\0\0\0\0\0\0\x09\xf4\x15"),
        ("'STR#' (1) { { \"a\\n\", \"b\" \"\\$41\" } }", b"\0\x02\x02a\r\x02bA"),
    ] {
        assert_eq!(compile(&format!("resource {source};")).as_deref(), Ok(expected), "{source}");
    }
    let fork = rez::compile(
        "data 'abcd' (-1 + 2 * 3, \"n\", purgeable, locked) {};",
        |_| unreachable!(),
    )
    .unwrap();
    assert_eq!(
        fork.get(OsType(*b"abcd"), 5)
            .map(|it| (it.name, it.attributes)),
        Some((&b"n"[..], 0x30))
    );
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let project = Project::new();
    project.c("a.c", "");
    for (source, cause) in [
        (
            "resource 'vers' (1) {};",
            "'vers' 1: `resource` knows only ALRT",
        ),
        (
            "resource 'WIND' (1) { {1, 2, 3}, 0 };",
            "'WIND' 1: expected a number before `}`",
        ),
        (
            "resource 'MBAR' (1) { { kFile } };",
            "'MBAR' 1: `kFile` is not defined",
        ),
        (
            "resource 'MBAR' (1) { { 70000 } };",
            "'MBAR' 1: 70000 does not fit in 16 bits",
        ),
        (
            "resource 'STR ' (1) { \"a\", \"b\" };",
            "'STR ' 1: expected `}`, not a string",
        ),
        (
            "data 'a   ' (1) {}; data 'a   ' (1) {};",
            "there is already a 'a   ' 1",
        ),
        ("read 'PICT' (1) \"none\";", "'PICT' 1: \"none\": "),
        ("#if 0", "only `#define` and `#include` are understood"),
        ("data 'TEXT' (1) { \"字\" };", "Mac Roman lacks a character"),
        (
            &format!("data 'TEXT' (1) {}", "{".repeat(9999)),
            "this is nested over 32 deep",
        ),
    ] {
        project.write("a.r", format!("/* one\r\n*/\r\n{source}\r\n"));
        project
            .sh("swift9 build a.c a.r")
            .expect(125, &[&format!("a.r:3: {cause}")]);
        assert!(!project.path("a.pef").exists());
    }
}

#[test]
fn damaged_text_is_refused_or_compiled() {
    let source = Vec::from_iter(
        std::fs::read_to_string(beside("desktop/managers.r"))
            .unwrap()
            .chars(),
    );
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let mut text = source.clone();
        for _ in 0..rng.usize(1..3) {
            text[rng.usize(..source.len())] = rng
                .choice("{}()\"'\\$#/*-<,;9 é".chars().collect::<Vec<_>>())
                .unwrap();
        }
        refused += u32::from(compile(&String::from_iter(text)).is_err());
    }
    assert!((1000..2000).contains(&refused), "{refused}");
}
