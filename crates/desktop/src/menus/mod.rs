//! The Menu Manager.

pub mod bar;
pub mod calls;
mod panel;
pub mod record;
pub mod tracking;

pub use record::MenuHandle;
use swift9_formats::mac_roman;

use crate::call::*;
use record::Menu;

#[derive(Default)]
pub struct Menus {
    /// From the left.
    bar: Vec<MenuHandle>,
    /// Submenus and pop-up menus.
    others: Vec<MenuHandle>,
    help: Option<MenuHandle>,
    /// The number of the menu whose title is lit.
    lit: i16,
    /// Those on the screen, each a submenu of the one before.
    open: Vec<panel::Panel>,
    /// What the mouse was last on, even if that was disabled.
    choice: Choice,
}

/// A menu's number and an item's. Zeros mean that nothing was chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Choice {
    pub menu: i16,
    pub item: i16,
}

impl Word for Choice {
    fn from_word(word: u32) -> Self {
        Self {
            menu: (word >> 16) as i16,
            item: word as i16,
        }
    }
    fn to_word(&self) -> u32 {
        (self.menu as u32) << 16 | u32::from(self.item as u16)
    }
}

/// The menu in the list that has a number. Submenus are searched first.
pub fn GetMenuHandle(env: &mut Env, id: i16) -> Result<MenuHandle> {
    let menus = &env.desk().menus;
    for &menu in menus.others.iter().chain(&menus.bar).chain(&menus.help) {
        if env.get(menu.menuID())? == id {
            return Ok(menu);
        }
    }
    Ok(MenuHandle::default())
}

pub fn is_open(env: &Env) -> bool {
    !env.desk().menus.open.is_empty()
}

/// What a script calls a title or an item. It need not spell out an ellipsis.
fn name_of(text: &[u8]) -> String {
    match text {
        [0x14] | [0xf0] => "Apple".into(),
        _ => bare(&mac_roman::decode(text)),
    }
}

fn bare(name: &str) -> String {
    name.trim_matches([' ', '\0'])
        .trim_end_matches(['…', '.', ' '])
        .into()
}

fn find<'a>(
    texts: impl Iterator<Item = &'a [u8]>,
    name: &str,
    place: &str,
) -> Result<usize, String> {
    let names = Vec::from_iter(texts.map(name_of));
    names
        .iter()
        .position(|it| *it == bare(name))
        .ok_or_else(|| {
            let names = Vec::from_iter(
                names
                    .iter()
                    .filter(|it| !it.starts_with('-'))
                    .map(|it| format!("{it:?}")),
            );
            format!(
                "{place} has no {name:?}; it has {}",
                if names.is_empty() {
                    "nothing".into()
                } else {
                    names.join(", ")
                }
            )
        })
}

/// Where a title is in the menu bar, or what to tell the user.
pub fn locate_title(env: &mut Env, name: &str) -> Result<Result<Point, String>> {
    let titles = bar::titles(env)?;
    Ok(find(
        titles.iter().map(|it| &it.menu.title[..]),
        name,
        "the menu bar",
    )
    .map(|index| titles[index].rect.center()))
}

/// The same for an item of the last menu to have opened.
pub fn locate_item(env: &mut Env, name: &str) -> Result<Result<Point, String>> {
    let Some(panel) = env.desk().menus.open.last() else {
        return Ok(Err(format!(
            "{name:?} cannot be chosen, since the program has not opened a menu"
        )));
    };
    let Menu { title, items, .. } = &panel.menu;
    let found = find(
        items.iter().map(|it| &it.text[..]),
        name,
        &format!("the menu {:?}", name_of(title)),
    );
    Ok(
        found.and_then(|index| match panel.menu.can_choose(&items[index]) {
            true => Ok(panel.cells[index].center()),
            false => Err(format!("{name:?} is disabled")),
        }),
    )
}
