//! X11's keys, as a script names them.

use anyhow::Result;
use swift9_formats::mac_roman;
use x11rb_protocol::protocol::xproto::{GetKeyboardMappingRequest, KeyButMask, Keycode, Keysym};

use super::x11::Connection;

/// The Mac's keys, each with the X11 modifier and the keys that stand for it: Alt is Command, and
/// Super is Option.
const MODIFIERS: [(&str, KeyButMask, [Keysym; 2]); 4] = [
    ("cmd", KeyButMask::MOD1, [0xffe9, 0xffea]),
    ("opt", KeyButMask::MOD4, [0xffeb, 0xffec]),
    ("ctrl", KeyButMask::CONTROL, [0xffe3, 0xffe4]),
    ("shift", KeyButMask::SHIFT, [0xffe1, 0xffe2]),
];
const NAMED: [(Keysym, &str); 16] = [
    (0x0020, "space"),
    (0xfe20, "tab"),
    (0xff08, "delete"),
    (0xff09, "tab"),
    (0xff0d, "return"),
    (0xff1b, "escape"),
    (0xff50, "home"),
    (0xff51, "left"),
    (0xff52, "up"),
    (0xff53, "right"),
    (0xff54, "down"),
    (0xff55, "page-up"),
    (0xff56, "page-down"),
    (0xff57, "end"),
    (0xff8d, "enter"),
    (0xffff, "forward-delete"),
];
const F1: Keysym = 0xffbe;
const F12: Keysym = 0xffc9;
/// A key of the keypad is its character plus this.
const KEYPAD: Keysym = 0xff80;
const UNICODE: Keysym = 0x0100_0000;

/// What `hold` calls the modifiers in `state`.
pub fn held(state: KeyButMask) -> String {
    let names = Vec::from_iter(
        MODIFIERS
            .iter()
            .filter(|it| state.contains(it.1))
            .map(|it| it.0),
    );
    if names.is_empty() {
        "none".into()
    } else {
        names.join("-")
    }
}

pub enum Key {
    Modifier(KeyButMask),
    /// Whether it is shifted is part of the character.
    Character(char),
    Named(String),
    Unknown,
}

pub struct Keyboard {
    first: Keycode,
    keys: Vec<Vec<Keysym>>,
}

impl Keyboard {
    pub fn read(connection: &mut Connection) -> Result<Self> {
        let (first, last) = (connection.setup.min_keycode, connection.setup.max_keycode);
        let map = connection.ask(GetKeyboardMappingRequest {
            first_keycode: first,
            count: last - first + 1,
        })?;
        let keys = map
            .keysyms
            .chunks(usize::from(map.keysyms_per_keycode).max(1));
        Ok(Self {
            first,
            keys: keys.map(Vec::from).collect(),
        })
    }

    pub fn key(&self, code: Keycode, state: KeyButMask) -> Key {
        let symbols = self
            .keys
            .get(usize::from(code.wrapping_sub(self.first)))
            .map_or(&[][..], |it| it);
        let at = |level: usize| symbols.get(level).copied().filter(|&it| it != 0);
        if let Some(modifier) = MODIFIERS
            .iter()
            .find(|it| at(0).is_some_and(|symbol| it.2.contains(&symbol)))
        {
            return Key::Modifier(modifier.1);
        }
        let is_digit = at(1).is_some_and(|it| (KEYPAD + 0x2e..=KEYPAD + 0x39).contains(&it));
        let is_letter = at(0)
            .and_then(char::from_u32)
            .is_some_and(char::is_lowercase);
        let is_locked = state.contains(KeyButMask::MOD2) && is_digit
            || state.contains(KeyButMask::LOCK) && is_letter;
        // AltGr's two levels come after those of the second group.
        let level = usize::from(state.contains(KeyButMask::SHIFT) != is_locked)
            + 4 * usize::from(state.contains(KeyButMask::MOD5));
        let symbol = at(level).or(at(level % 2)).or(at(0)).unwrap_or(0);
        let character = match symbol {
            _ if let Some((_, name)) = NAMED.iter().find(|it| it.0 == symbol) => {
                return Key::Named((*name).into());
            }
            F1..=F12 => return Key::Named(format!("f{}", symbol - F1 + 1)),
            0x21..=0xff => symbol,
            0xffaa..=0xffb9 => symbol - KEYPAD,
            _ => symbol.wrapping_sub(UNICODE),
        };
        let can_be_typed = |it: &char| {
            !it.is_whitespace() && !it.is_control() && mac_roman::encode(&it.to_string()).is_some()
        };
        char::from_u32(character)
            .filter(can_be_typed)
            .map_or(Key::Unknown, Key::Character)
    }
}
