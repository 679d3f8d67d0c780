//! A US keyboard, and the names that a script has for its keys.

use swift9_formats::mac_roman;

/// The bits of an event's `modifiers` for the keys that are held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers(pub u16);

impl Modifiers {
    pub const NONE: Self = Self(0);
    pub const COMMAND: Self = Self(0x100);
    pub const SHIFT: Self = Self(0x200);
    pub const OPTION: Self = Self(0x800);
    pub const CONTROL: Self = Self(0x1000);

    /// Each with its key's code and its names.
    const ALL: [(Self, u8, &[&str]); 4] = [
        (Self::COMMAND, 0x37, &["cmd", "command"]),
        (Self::SHIFT, 0x38, &["shift"]),
        (Self::OPTION, 0x3a, &["opt", "option", "alt"]),
        (Self::CONTROL, 0x3b, &["ctrl", "control"]),
    ];

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn codes(self) -> impl Iterator<Item = u8> {
        Self::ALL
            .into_iter()
            .filter(move |it| self.has(it.0))
            .map(|it| it.1)
    }

    fn one(name: &str) -> Option<Self> {
        let is_its = |names: &[&str]| names.iter().any(|it| it.eq_ignore_ascii_case(name));
        Self::ALL.into_iter().find(|it| is_its(it.2)).map(|it| it.0)
    }

    /// Reads `cmd-shift`, or `none`.
    pub fn named(text: &str) -> Option<Self> {
        match text {
            "none" => Some(Self::NONE),
            _ => text
                .split('-')
                .try_fold(Self::NONE, |all, name| Some(all.with(Self::one(name)?))),
        }
    }

    /// Splits `cmd-shift-s` before its key.
    pub fn leading(mut text: &str) -> (Self, &str) {
        let mut all = Self::NONE;
        while let Some((name, rest)) = text.split_once('-')
            && let Some(one) = Self::one(name)
        {
            (all, text) = (all.with(one), rest);
        }
        (all, text)
    }
}

pub const ENTER: u8 = 0x03;
pub const DELETE: u8 = 0x08;
pub const TAB: u8 = b'\t';
pub const RETURN: u8 = b'\r';
pub const ESCAPE: u8 = 0x1b;
pub const LEFT: u8 = 0x1c;
pub const RIGHT: u8 = 0x1d;
pub const UP: u8 = 0x1e;
pub const DOWN: u8 = 0x1f;
pub const FORWARD_DELETE: u8 = 0x7f;

/// The character of each key by its code, and then with shift.
const PLAIN: &[u8] = b"asdfhgzxcv\0bqweryt123465=97-80]ou[ip\rlj'k;\\,/nm.\t `";
const SHIFTED: &[u8] = b"ASDFHGZXCV\0BQWERYT!@#$^%+(&_*)}OU{IP\rLJ\"K:|<?NM>\t ~";
/// Names, characters and codes.
const NAMED: [(&str, u8, u8); 17] = [
    ("return", RETURN, 0x24),
    ("tab", TAB, 0x30),
    ("space", b' ', 0x31),
    ("delete", DELETE, 0x33),
    ("backspace", DELETE, 0x33),
    ("escape", ESCAPE, 0x35),
    ("esc", ESCAPE, 0x35),
    ("enter", ENTER, 0x4c),
    ("home", 0x01, 0x73),
    ("page-up", 0x0b, 0x74),
    ("forward-delete", FORWARD_DELETE, 0x75),
    ("end", 0x04, 0x77),
    ("page-down", 0x0c, 0x79),
    ("left", LEFT, 0x7b),
    ("right", RIGHT, 0x7c),
    ("down", DOWN, 0x7d),
    ("up", UP, 0x7e),
];
const FUNCTION_CODES: [u8; 12] = [
    0x7a, 0x78, 0x63, 0x76, 0x60, 0x61, 0x62, 0x64, 0x65, 0x6d, 0x67, 0x6f,
];
const FUNCTION: u8 = 0x10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub character: u8,
    pub code: u8,
    /// What must be held for it to give that character.
    pub implied: Modifiers,
}

impl Key {
    /// The key that types a character, if Mac Roman has it. One past ASCII is Option with the first key.
    pub fn typing(character: char) -> Option<Self> {
        let character = mac_roman::encode(&character.to_string())?[0];
        let find = |layer: &[u8], implied| {
            Some((
                layer.iter().position(|&it| it == character && it != 0)? as u8,
                implied,
            ))
        };
        let found = find(PLAIN, Modifiers::NONE).or(find(SHIFTED, Modifiers::SHIFT));
        let (code, implied) = found.or((!character.is_ascii()).then_some((0, Modifiers::OPTION)))?;
        Some(Self {
            character,
            code,
            implied,
        })
    }

    pub fn named(name: &str) -> Option<Self> {
        if let Ok(character) = name.parse() {
            return Self::typing(character);
        }
        let name = name.to_ascii_lowercase();
        let function = || {
            FUNCTION_CODES.get(
                name.strip_prefix('f')?
                    .parse::<usize>()
                    .ok()?
                    .checked_sub(1)?,
            )
        };
        let named = NAMED.iter().find(|it| it.0 == name).map(|it| (it.1, it.2));
        let (character, code) = named.or_else(|| Some((FUNCTION, *function()?)))?;
        Some(Self {
            character,
            code,
            implied: Modifiers::NONE,
        })
    }

    /// The key with a code.
    pub fn coded(code: u8) -> Self {
        let named = NAMED.iter().find(|it| it.2 == code).map(|it| it.1);
        let function = FUNCTION_CODES.contains(&code).then_some(FUNCTION);
        let character = PLAIN.get(usize::from(code)).copied().or(named).or(function);
        Self {
            character: character.unwrap_or(0),
            code,
            implied: Modifiers::NONE,
        }
    }

    /// What it gives while `held` are down.
    pub fn character_with(self, held: Modifiers) -> u8 {
        let shifts = held.has(Modifiers::SHIFT)
            && !held.has(Modifiers::COMMAND)
            && self.character.is_ascii();
        match SHIFTED.get(usize::from(self.code)) {
            _ if held.has(Modifiers::CONTROL) && self.character.is_ascii_alphabetic() => {
                self.character & 0x1f
            }
            Some(&shifted) if shifts => shifted,
            _ => self.character,
        }
    }
}
