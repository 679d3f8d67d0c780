//! A menu as its handle and its resource hold it.

use crate::call::*;

/// An item's key when its mark is the number of a submenu. The keys just above have other meanings.
pub const SUBMENU: u8 = 0x1b;
pub const CHECK_MARK: u8 = 0x12;
/// Starts what follows Apple's record: for each item, whether it is enabled and its command.
const MORE: [u8; 4] = *b"more";
pub const MAX_ITEMS: usize = 1024;
/// The items that have a bit in `enableFlags`.
const FLAGGED: usize = 31;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Item {
    pub text: Vec<u8>,
    pub icon: u8,
    pub key: u8,
    pub mark: u8,
    pub style: u8,
    pub is_disabled: bool,
    pub command: u32,
}

impl Item {
    pub fn is_line(&self) -> bool {
        self.text.starts_with(b"-")
    }

    pub fn submenu(&self) -> Option<i16> {
        (self.key == SUBMENU).then_some(self.mark.into())
    }

    pub fn shortcut(&self) -> Option<u8> {
        (self.key > b' ').then_some(self.key.to_ascii_uppercase())
    }

    /// The items of a string such as `Open/O;(-;Quit/Q`.
    pub fn described(text: &[u8]) -> Vec<Self> {
        let (mut items, mut bytes) = (vec![Self::default()], text.iter().copied());
        while let Some(byte) = bytes.next() {
            let item = items.last_mut().expect("it starts with one");
            match byte {
                b';' | b'\r' => items.push(Self::default()),
                b'(' => item.is_disabled = true,
                b'/' => item.key = bytes.next().unwrap_or(0),
                b'!' => item.mark = bytes.next().unwrap_or(0),
                b'^' => item.icon = bytes.next().map_or(0, |it| it.wrapping_sub(b'0')),
                b'<' => {
                    item.style |= bytes
                        .next()
                        .and_then(|it| b"BIUOS".iter().position(|&s| s == it))
                        .map_or(0, |it| 1 << it)
                }
                other => item.text.push(other),
            }
        }
        items.retain(|it| *it != Self::default());
        items
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Menu {
    pub id: i16,
    pub size: Point,
    /// The number of its `MDEF`, as a resource has it.
    pub definition: i16,
    pub is_disabled: bool,
    pub title: Vec<u8>,
    pub items: Vec<Item>,
}

impl Menu {
    pub fn read(cursor: &mut Cursor) -> swift9_formats::Result<Self> {
        let (id, size) = (
            cursor.i16()?,
            Point::new(cursor.i16()?.into(), cursor.i16()?.into()),
        );
        let (definition, _, flags) = (cursor.i16()?, cursor.u16()?, cursor.u32()?);
        let (title, mut items) = (cursor.pascal_string()?.into(), Vec::new());
        while let text @ [_, ..] = cursor.pascal_string()? {
            let [icon, key, mark, style] = cursor.array()?;
            let is_disabled = items.len() < FLAGGED && flags >> (items.len() + 1) & 1 == 0;
            items.push(Item {
                text: text.into(),
                icon,
                key,
                mark,
                style,
                is_disabled,
                command: 0,
            });
            if items.len() > MAX_ITEMS {
                return Err(cursor.error(format!("has over {MAX_ITEMS} items")));
            }
        }
        if cursor.array().is_ok_and(|it| it == MORE) {
            for (index, item) in items.iter_mut().enumerate() {
                item.is_disabled |= cursor.u8()? != 0 && index >= FLAGGED;
                item.command = cursor.u32()?;
            }
        }
        Ok(Self {
            id,
            size,
            definition,
            is_disabled: flags & 1 == 0,
            title,
            items,
        })
    }

    pub fn write(&self) -> Vec<u8> {
        let disabled = [self.is_disabled]
            .into_iter()
            .chain(self.items.iter().map(|it| it.is_disabled));
        let flags = (0..=FLAGGED)
            .zip(disabled)
            .fold(u32::MAX, |flags, (bit, off)| {
                flags & !(u32::from(off) << bit)
            });
        let mut bytes = Vec::new();
        bytes
            .put(self.id)
            .put(self.size.x as i16)
            .put(self.size.y as i16)
            .put(self.definition)
            .put(0u16);
        bytes.put(flags).put_string(&self.title);
        for item in &self.items {
            // An empty text would end the list.
            bytes
                .put_string(if item.text.is_empty() {
                    b" "
                } else {
                    &item.text
                })
                .extend([item.icon, item.key, item.mark, item.style]);
        }
        bytes.put(0u8).extend(MORE);
        for item in &self.items {
            bytes.put(u8::from(item.is_disabled)).put(item.command);
        }
        bytes
    }

    /// Item `number`, counting from 1.
    pub fn item(&self, number: i16) -> Option<&Item> {
        self.items.get((number as usize).wrapping_sub(1))
    }

    pub fn can_choose(&self, item: &Item) -> bool {
        !self.is_disabled && !item.is_disabled && !item.is_line()
    }
}

records! {
    MenuHandle in Handle { menuID: i16 = 0 }
}

impl MenuHandle {
    pub fn read(self, env: &Env) -> Result<Menu> {
        env.parse(self.handle(), "menu", Menu::read)
    }

    /// Does nothing to a null menu, as on a Mac, where programs get away with that.
    pub fn change(self, env: &mut Env, change: impl FnOnce(&mut Menu)) -> Result {
        if self.0.is_null() {
            return Ok(());
        }
        let mut menu = self.read(env)?;
        change(&mut menu);
        if menu.items.len() > MAX_ITEMS {
            return Err(Halt::Misuse(format!(
                "a menu has at most {MAX_ITEMS} items"
            )));
        }
        menu.size = super::panel::size(&menu, env.desk().monitor.bounds().height());
        env.refill(self.handle(), &menu.write())
    }

    pub fn change_item(self, env: &mut Env, number: i16, change: impl FnOnce(&mut Item)) -> Result {
        self.change(env, |menu| {
            menu.items
                .get_mut((number as usize).wrapping_sub(1))
                .map_or((), change)
        })
    }

    /// An item that is not there is blank.
    pub fn item(self, env: &Env, number: i16) -> Result<Item> {
        Ok(self.read(env)?.item(number).cloned().unwrap_or_default())
    }
}
