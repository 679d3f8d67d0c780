//! Transfer modes and colour tables, by the tables of Inside Macintosh.

use super::*;

fn apply(mode: Mode, source: Color, under: Color, colors: &Colors) -> u32 {
    mode.for_depth(Depth::FULL)
        .apply(source, under.bits(), &Layout::standard(Depth::FULL), colors)
}

#[test]
fn the_eight_boolean_modes_are_the_same_at_each_depth() {
    let rules: [fn(bool, bool) -> bool; 4] = [
        |new, _| new,
        |new, old| new | old,
        |new, old| new ^ old,
        |new, old| !new & old,
    ];
    let color = |is_black| if is_black { Color::BLACK } else { Color::WHITE };
    for bits in [1, 2, 4, 8, 16, 32] {
        let layout = Layout::standard(Depth::new(bits).unwrap());
        for (mode, case) in (0..16).flat_map(|mode| (0..4).map(move |case| (mode, case))) {
            let (new, old) = (case & 1 != 0, case & 2 != 0);
            let pixel = Mode(mode).for_depth(layout.depth).apply(
                color(new),
                layout.pixel(color(old)),
                &layout,
                &Colors::PLAIN,
            );
            assert_eq!(
                layout.color(pixel),
                color(rules[mode as usize % 4](new ^ (mode & 4 != 0), old)),
                "{bits} {mode} {case}"
            );
        }
    }
}

#[test]
fn black_takes_the_foreground_and_white_the_background() {
    let (under, colors) = (
        Color::new(0x123456),
        Colors {
            fore: Color::new(0xff0000),
            back: Color::new(0x0000ff),
            ..Colors::PLAIN
        },
    );
    let results = |mode| [Color::BLACK, Color::WHITE].map(|it| apply(mode, it, under, &colors));
    assert_eq!(results(Mode::COPY), [0xff0000, 0x0000ff]);
    assert_eq!(results(Mode::OR), [0xff0000, 0x123456]);
    assert_eq!(results(Mode::XOR), [0xedcba9, 0x123456]);
    assert_eq!(results(Mode::BIC), [0x0000ff, 0x123456]);
    assert_eq!(results(Mode::TRANSPARENT), [0xff0000, 0x123456]);
}

#[test]
fn the_arithmetic_modes_work_on_each_part() {
    let colors = Colors {
        operand: Rgb([0x8080, 0xc0c0, 0x1010]),
        ..Colors::PLAIN
    };
    for (mode, expected) in [
        (Mode::ADD_PIN, 0x60c010),
        (Mode::ADD_OVER, 0x602080),
        (Mode::SUB_PIN, 0x80c040),
        (Mode::SUB_OVER, 0xe0a040),
        (Mode::ADD_MAX, 0x40c060),
        (Mode::ADD_MIN, 0x206020),
        (Mode::BLEND, 0x30a85c),
    ] {
        assert_eq!(
            apply(mode, Color::new(0x40c020), Color::new(0x206060), &colors),
            expected,
            "{mode:?}"
        );
    }
    let lit = Colors::PLAIN.highlight;
    let highlighted = [Color::WHITE, lit, Color::BLACK]
        .map(|it| apply(Mode::HIGHLIGHT, Color::BLACK, it, &colors));
    assert_eq!(highlighted, [lit.bits(), 0xffffff, 0]);
}

#[test]
fn the_standard_table_is_a_cube_and_four_ramps() {
    let table = ColorTable::standard(Depth::new(8).unwrap());
    let colors = [0, 1, 35, 214, 215, 225, 235, 245, 254, 255].map(|it| table.color(it).bits());
    assert_eq!(
        colors,
        [
            0xffffff, 0xffffcc, 0xff0000, 0x000033, 0xee0000, 0x00ee00, 0x0000ee, 0xeeeeee,
            0x111111, 0
        ]
    );
    assert_eq!(
        table.nearest(Color::new(0xfe0203), Depth::new(8).unwrap()),
        35
    );
    for constant in [33, 30, 205, 341, 409, 273, 137, 69] {
        assert_eq!(Rgb::from_old(constant).to_old(), constant);
    }
}
