//! The typeface, and how text is measured.

use std::collections::HashMap;

use super::*;

#[test]
fn each_character_of_mac_roman_has_a_shape_of_its_own_within_the_line() {
    for face in [
        Face::SYSTEM,
        Face {
            font: 3,
            ..Face::SYSTEM
        },
        Face {
            font: 4,
            size: 9,
            ..Face::SYSTEM
        },
    ] {
        let (mut seen, metrics) = (HashMap::new(), face.metrics());
        for byte in (0x21..=0xff).filter(|it| ![0x7f, 0xca].contains(it)) {
            let ink = face.ink(&[byte], Point::ZERO, Rect::ALL);
            let bounds = ink.bounds();
            assert!(
                !ink.is_empty()
                    && bounds.top >= -metrics.ascent - 1
                    && bounds.bottom <= metrics.descent,
                "{face:?} {byte:#x}"
            );
            // The comma and the low quotation mark are alike in any font, and so are two of the dashes here.
            let twin = seen
                .insert(ink.write(), byte)
                .filter(|it| !b",-".contains(it));
            assert_eq!(twin, None, "{face:?} {byte:#x}");
        }
    }
}

#[test]
fn widths_add_up_and_styles_widen() {
    let monaco = Face {
        font: 4,
        size: 9,
        ..Face::SYSTEM
    };
    assert_eq!(monaco.width(b"iW .\x8e"), 30);
    assert_eq!(Face { size: 18, ..monaco }.width(b"iW"), 24);
    assert_eq!(
        Face {
            style: font::BOLD | font::EXTEND,
            space_extra: 3 << 16,
            ..monaco
        }
        .width(b"a b"),
        27
    );
    assert_eq!(monaco.truncated(b"abcdefgh", 30, false), b"abcd\xc9");
    assert_eq!(monaco.truncated(b"abcdefgh", 30, true), b"ab\xc9gh");
}

#[test]
fn lines_break_after_spaces_and_returns_or_else_anywhere() {
    let starts = |text: &[u8]| {
        Face {
            font: 4,
            size: 9,
            ..Face::SYSTEM
        }
        .line_starts(text, Some(30))
    };
    assert_eq!(starts(b""), [0]);
    assert_eq!(starts(b"ab cd  efg"), [0, 7, 10]);
    assert_eq!(starts(b"a\r\rb"), [0, 2, 3, 4]);
    assert_eq!(starts(b"a bcdefghijk"), [0, 2, 7, 12]);
}
