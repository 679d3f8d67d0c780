//! Scripts of input.

use super::*;
use crate::input::keys::{Key, Modifiers};
use crate::input::script::{Step, steps_of};
use crate::{Monitor, Screenshot, Script};

#[test]
fn a_bad_line_is_named() {
    for (line, cause) in [
        ("clik 1 2", "`clik` is not a command; there are click,"),
        ("click 1", "each point needs an X and a Y"),
        ("click 1 2 3 4", "expected `click X Y`"),
        ("click 1 2.5", "`2.5` is not a coordinate"),
        ("click 1 99999", "`99999` is not a coordinate"),
        (
            "click 640 0",
            "640 0 is off the screen, which is 640 by 480",
        ),
        (
            "click 1 2 hyper",
            "`hyper` is neither a number nor keys to hold",
        ),
        ("drag 1 2", "expected `drag X Y X Y`"),
        ("key cmd-", "`` is not a key"),
        ("key meta-q", "`meta-q` is not a key"),
        ("type", "expected `type TEXT`"),
        ("type 字", "'字' cannot be typed in Mac Roman"),
        ("menu \"File", "a quotation mark is not closed"),
        ("wait -1", "`-1` is not a number of ticks"),
        ("wait 99999999", "`99999999` is not a number of ticks"),
        ("screenshot a b", "expected `screenshot FILE`"),
        ("quit now", "expected `quit`"),
    ] {
        let script = Script::parse("a.events", &format!("\u{feff}# one\r\n\r{line}\n"));
        let error = script
            .and_then(|it| it.check(Monitor::default()))
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with(&format!("a.events:3: {cause}")),
            "{error}"
        );
    }
}

#[test]
fn text_is_typed_as_it_stands() {
    let typed = steps_of("type  \"é\" # A ")
        .unwrap()
        .into_iter()
        .filter_map(|it| match it {
            Step::KeyDown(key) => Some(key.character),
            _ => None,
        });
    assert_eq!(Vec::from_iter(typed), b" \"\x8e\" # A");
    assert_eq!(
        steps_of("menu File \"Say \\\"a\\\"\" # why").unwrap()[3],
        Step::Item("Say \"a\"".into())
    );
}

#[test]
fn keys_have_a_us_keyboards_codes() {
    let key = |name| Key::named(name).map(|it| (it.character, it.code, it.implied));
    assert_eq!(key("q"), Some((b'q', 0x0c, Modifiers::NONE)));
    assert_eq!(key("?"), Some((b'?', 0x2c, Modifiers::SHIFT)));
    assert_eq!(key("Return"), Some((b'\r', 0x24, Modifiers::NONE)));
    assert_eq!(Modifiers::leading("cmd-shift--"), (Modifiers(0x300), "-"));
    // Whatever a display can send must be read back as that one step.
    for character in '!'..='~' {
        assert_eq!(
            steps_of(&format!("key-down {character}")),
            Ok(vec![Step::KeyDown(Key::typing(character).unwrap())])
        );
    }
}

#[test]
fn pictures_of_the_screen_survive_png_and_show_where_they_differ() {
    let mut raster = Raster {
        bounds: Rect::new(0, 0, 3, 2),
        colors: (0..6).map(|it| Color::new(it * 0x102030)).collect(),
    };
    let first = Screenshot::of(&raster);
    assert_eq!(Screenshot::from_png(&first.to_png()).as_ref(), Ok(&first));
    assert!(Screenshot::from_png(&first.to_png()[..40]).is_err());
    assert_eq!(first.difference_from(&first), None);
    raster.colors[5] = Color::WHITE;
    let (words, picture) = Screenshot::of(&raster).difference_from(&first).unwrap();
    assert_eq!(words, "in 1 of its pixels, the first at 2, 1");
    assert_eq!(
        Vec::from_iter(picture.pixels().iter().map(|it| *it == [255, 0, 0])),
        [false, false, false, false, false, true]
    );
}
