//! The calls that make menus and change their items.

use super::record::{CHECK_MARK, Item, Menu, SUBMENU};
use super::{MenuHandle, bar};
use crate::call::*;
use crate::input::events::Event;
use crate::input::keys::Modifiers;

/// A call that sets a field of an item.
macro_rules! item_setter {
    ($field:ident: $type:ty) => {
        |env: &mut Env, menu: MenuHandle, item: i16, value: $type| {
            menu.change_item(env, item, |it| it.$field = value)
        }
    };
}

/// One that stores the field as a `$type`.
macro_rules! item_getter {
    ($field:ident: $type:ty) => {
        |env: &mut Env, menu: MenuHandle, item: i16, result: Ptr<$type>| -> Outcome {
            Ok(env.set(result, menu.item(env, item)?.$field.into())?)
        }
    };
}

pub const EXPORTS: &[Export] = functions![
    NewMenu,
    GetMenu,
    DisposeMenu,
    AppendMenu = |env: &mut Env, menu: MenuHandle, text: Str255| insert(
        env,
        menu,
        Item::described(&text),
        i16::MAX
    ),
    InsertMenuItem,
    AppendResMenu =
        |env: &mut Env, menu: MenuHandle, kind: OsType| InsertResMenu(env, menu, kind, i16::MAX),
    InsertResMenu,
    DeleteMenuItem = |env: &mut Env, menu: MenuHandle, item: i16| {
        menu.change(env, |it| {
            if it.item(item).is_some() {
                it.items.remove(item as usize - 1);
            }
        })
    },
    CalcMenuSize = |env: &mut Env, menu: MenuHandle| menu.change(env, |_| {}),
    GetMenuItemText = |env: &mut Env, menu: MenuHandle, item: i16, result: StringPtr| -> Result {
        Ok(result.write(env, &menu.item(env, item)?.text)?)
    },
    SetMenuItemText,
    GetItemMark = item_getter!(mark: i16),
    SetItemMark = item_setter!(mark: u8),
    GetItemCmd = item_getter!(key: i16),
    SetItemCmd = item_setter!(key: u8),
    GetItemIcon = item_getter!(icon: i16),
    SetItemIcon = item_setter!(icon: u8),
    GetItemStyle = item_getter!(style: u8),
    SetItemStyle = item_setter!(style: u8),
];

pub const CLASSIC: &[Export] = functions![
    EnableItem = enable::<true>,
    DisableItem = enable::<false>,
    CheckItem = CheckMenuItem,
    CountMItems = CountMenuItems,
    appendmenu = |env: &mut Env, menu: MenuHandle, text: CStr255| insert(
        env,
        menu,
        Item::described(&text.0),
        i16::MAX
    ),
    insertmenuitem = |env: &mut Env, menu: MenuHandle, text: CStr255, after: i16| InsertMenuItem(
        env, menu, text.0, after
    ),
    setmenuitemtext = |env: &mut Env, menu: MenuHandle, item: i16, text: CStr255| SetMenuItemText(
        env, menu, item, text.0
    ),
];

pub const CARBON: &[Export] = functions![
    EnableMenuItem = enable::<true>,
    DisableMenuItem = enable::<false>,
    CheckMenuItem,
    CountMenuItems,
    IsMenuItemEnabled = |env: &mut Env, menu: MenuHandle, item: i16| {
        menu.read(env).map(|menu| {
            !menu
                .item(item)
                .map_or(menu.is_disabled, |it| it.is_disabled)
        })
    },
    GetMenuID = getter!(MenuHandle, menuID),
    GetMenuTitle = |env: &mut Env, menu: MenuHandle, result: StringPtr| -> Result<StringPtr> {
        Ok(result.write(env, &menu.read(env)?.title).map(|()| result)?)
    },
    SetMenuTitle = |env: &mut Env, menu: MenuHandle, title: Str255| succeed(
        menu.change(env, |it| it.title = title.0)
    ),
    SetMenuTitleWithCFString = |env: &mut Env, menu: MenuHandle, title: Address| {
        let title = mac_text_of(env, title)?;
        succeed(menu.change(env, |it| it.title = title))
    },
    CreateNewMenu =
        |env: &mut Env, id: i16, _attributes: u32, result: Ptr<MenuHandle>| -> Outcome {
            let menu = NewMenu(env, id, Str255::default())?;
            Ok(env.set(result, menu)?)
        },
    AppendMenuItemText = |env: &mut Env, menu: MenuHandle, text: Str255| {
        succeed(insert(
            env,
            menu,
            vec![Item {
                text: text.0,
                ..Item::default()
            }],
            i16::MAX,
        ))
    },
    AppendMenuItemTextWithCFString,
    SetMenuItemTextWithCFString = |env: &mut Env, menu: MenuHandle, item: i16, text: Address| {
        let text = Str255(mac_text_of(env, text)?);
        succeed(SetMenuItemText(env, menu, item, text))
    },
    GetMenuItemCommandID = item_getter!(command: u32),
    SetMenuItemCommandID = |env: &mut Env, menu: MenuHandle, item: i16, id: u32| succeed(
        menu.change_item(env, item, |it| it.command = id)
    ),
    SetMenuItemHierarchicalID = |env: &mut Env, menu: MenuHandle, item: i16, id: i16| -> Outcome {
        let id = u8::try_from(id)
            .map_err(|_| Halt::Unimplemented(format!("a submenu numbered {id}, past 255,")))?;
        succeed(menu.change_item(env, item, |it| (it.key, it.mark) = (SUBMENU, id)))
    },
    MenuEvent = |env: &mut Env, event: Ptr<Event>| match env.get(event)? {
        event if event.modifiers.has(Modifiers::COMMAND) =>
            bar::MenuKey(env, event.character().unwrap_or(0)),
        _ => Ok(Default::default()),
    },
];

pub fn NewMenu(env: &mut Env, id: i16, title: Str255) -> Result<MenuHandle> {
    env.new_handle(
        &Menu {
            id,
            title: title.0,
            ..Menu::default()
        }
        .write(),
    )
    .map(MenuHandle)
}

/// The resource's own handle, which is never purged.
pub fn GetMenu(env: &mut Env, id: i16) -> Result<MenuHandle> {
    let definition = env.parse_resource(b"MENU", id, |it| Ok(Menu::read(it)?.definition))?;
    // 63 is the Appearance Manager's.
    if let Some(own) = definition.filter(|it| ![0, 63].contains(it)) {
        env.warn(format!(
            "the program's own menu ('MDEF' {own}) cannot be run; a list of its items stands in"
        ))?;
    }
    let menu = MenuHandle(
        env.resource(b"MENU", id)?
            .map_or(Address::NULL, |it| it.address()),
    );
    handles::change_flags(env, menu.handle(), |flags| flags & !handles::PURGEABLE);
    menu.change(env, |_| {}).map(|()| menu)
}

fn DisposeMenu(env: &mut Env, menu: MenuHandle) -> Result {
    bar::remove(env, menu);
    env.dispose(menu.0)
}

pub fn CountMenuItems(env: &mut Env, menu: MenuHandle) -> Result<i16> {
    Ok(if menu.0.is_null() {
        0
    } else {
        menu.read(env)?.items.len() as i16
    })
}

fn insert(env: &mut Env, menu: MenuHandle, items: Vec<Item>, after: i16) -> Result {
    menu.change(env, |menu| {
        let at = (after.max(0) as usize).min(menu.items.len());
        menu.items.splice(at..at, items);
    })
}

/// Each item goes to the same place, so they end up in reverse.
fn InsertMenuItem(env: &mut Env, menu: MenuHandle, text: Str255, after: i16) -> Result {
    insert(
        env,
        menu,
        Item::described(&text).into_iter().rev().collect(),
        after,
    )
}

pub fn InsertResMenu(env: &mut Env, menu: MenuHandle, kind: OsType, after: i16) -> Result {
    let mut names = resource_names(
        env,
        if kind.0 == *b"FONT" {
            OsType(*b"FOND")
        } else {
            kind
        },
    );
    names.retain(|it| it.first().is_some_and(|first| !b".%".contains(first)));
    names.sort_by_key(|it| it.to_ascii_lowercase());
    names.dedup();
    insert(
        env,
        menu,
        names
            .into_iter()
            .map(|text| Item {
                text,
                ..Item::default()
            })
            .collect(),
        after,
    )
}

fn AppendMenuItemTextWithCFString(
    env: &mut Env,
    menu: MenuHandle,
    text: Address,
    attributes: u32,
    command: u32,
    result: Ptr<i16>,
) -> Outcome {
    const DISABLED: u32 = 1;
    const SEPARATOR: u32 = 1 << 6;
    let text = if attributes & SEPARATOR != 0 {
        b"-".into()
    } else {
        mac_text_of(env, text)?
    };
    insert(
        env,
        menu,
        vec![Item {
            text,
            command,
            is_disabled: attributes & DISABLED != 0,
            ..Item::default()
        }],
        i16::MAX,
    )?;
    let count = CountMenuItems(env, menu)?;
    Ok(env.write_optional(result, count)?)
}

fn SetMenuItemText(env: &mut Env, menu: MenuHandle, item: i16, text: Str255) -> Result {
    menu.change_item(env, item, |it| it.text = text.0)
}

fn CheckMenuItem(env: &mut Env, menu: MenuHandle, item: i16, is_checked: bool) -> Result {
    menu.change_item(env, item, |it| {
        it.mark = if is_checked { CHECK_MARK } else { 0 }
    })
}

/// Item 0 is the whole menu.
fn enable<const ON: bool>(env: &mut Env, menu: MenuHandle, item: i16) -> Result {
    match item {
        0 => menu.change(env, |it| it.is_disabled = !ON),
        _ => menu.change_item(env, item, |it| it.is_disabled = !ON),
    }
}
