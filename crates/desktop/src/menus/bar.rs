//! The menu bar, and the list of menus behind it.

use super::record::Menu;
use super::{Choice, GetMenuHandle, MenuHandle, calls};
use crate::call::*;
use crate::quickdraw::devices;
use crate::{look, windows};

pub const EXPORTS: &[Export] = functions![
    InsertMenu,
    DeleteMenu,
    ClearMenuBar,
    GetMenuHandle,
    GetNewMBar,
    GetMenuBar =
        |env: &mut Env| env.new_handle(&list(&env.desk().menus.bar, &env.desk().menus.others)),
    SetMenuBar,
    DrawMenuBar,
    InvalMenuBar = DrawMenuBar,
    HiliteMenu,
    // It would be over before anyone could see it.
    FlashMenuBar = nothing,
    GetMBarHeight = |env: &mut Env| height(env),
    MenuKey,
    MenuChoice = |env: &mut Env| env.desk().menus.choice,
];

pub const CLASSIC: &[Export] = functions![
    InitMenus = |env: &mut Env| windows::start(env).map(drop),
    LMGetTheMenu = |env: &mut Env| env.desk().menus.lit,
    HMGetHelpMenuHandle = |env: &mut Env, result: Ptr<MenuHandle>| -> Outcome {
        const kHMHelpMenuID: i16 = -16490;
        let menu = env.desk().menus.help.map_or_else(
            || calls::NewMenu(env, kHMHelpMenuID, Str255(b"Help".into())),
            Ok,
        )?;
        env.desk_mut().menus.help = Some(menu);
        Ok(env.set(result, menu)?)
    },
];

/// As the menu to go before, this means that it is a submenu or a pop-up menu.
pub const HIERARCHICAL: i16 = -1;

pub struct Title {
    pub menu: Menu,
    pub rect: Rect,
}

pub fn height(env: &Env) -> Result<i32> {
    Ok(env.get(low_memory(env.state).MBarHeight())?.into())
}

pub fn titles(env: &Env) -> Result<Vec<Title>> {
    let (menus, bottom, mut left) = (&env.desk().menus, height(env)? - 1, 10);
    let title = |menu: &MenuHandle| {
        let menu = menu.read(env)?;
        let rect = Rect::new(left, 0, left + Face::SYSTEM.width(&menu.title) + 14, bottom);
        left = rect.right;
        Ok(Title { menu, rect })
    };
    menus.bar.iter().chain(&menus.help).map(title).collect()
}

pub fn draw(env: &mut Env) -> Result {
    let canvas = devices::screen_canvas(env)?;
    let bar = Rect {
        bottom: height(env)?,
        ..canvas.surface.bounds
    };
    let canvas = canvas.within(&bar.into());
    canvas.plate(
        env,
        &Shape::Rect(Rect {
            bottom: bar.bottom,
            ..bar.inset(-1, -1)
        }),
        look::PANEL,
        look::RIM,
    )?;
    for Title { menu, rect } in titles(env)? {
        let is_lit = menu.id == env.desk().menus.lit && menu.id != 0;
        if is_lit {
            canvas.fill(env, rect, look::ACCENT)?;
        }
        let at = look::centered(Face::SYSTEM, rect, &menu.title);
        canvas.write(
            env,
            Face::SYSTEM,
            at,
            &menu.title,
            look::label(!menu.is_disabled, is_lit),
        )?;
    }
    Ok(())
}

fn DrawMenuBar(env: &mut Env) -> Result {
    windows::start(env).and_then(|_| draw(env))
}

pub fn HiliteMenu(env: &mut Env, id: i16) -> Result {
    if std::mem::replace(&mut env.desk_mut().menus.lit, id) == id {
        Ok(())
    } else {
        DrawMenuBar(env)
    }
}

pub fn InsertMenu(env: &mut Env, menu: MenuHandle, before: i16) -> Result {
    if menu.0.is_null() {
        return Ok(());
    }
    menu.read(env)?;
    let next = GetMenuHandle(env, before)?;
    let menus = &mut env.desk_mut().menus;
    let list = if before == HIERARCHICAL {
        &mut menus.others
    } else {
        &mut menus.bar
    };
    if !list.contains(&menu) {
        list.insert(
            list.iter()
                .position(|it| *it == next && before != 0)
                .unwrap_or(list.len()),
            menu,
        );
    }
    Ok(())
}

pub fn remove(env: &mut Env, menu: MenuHandle) {
    let menus = &mut env.desk_mut().menus;
    menus.help.take_if(|it| *it == menu);
    [&mut menus.bar, &mut menus.others]
        .into_iter()
        .for_each(|list| list.retain(|it| *it != menu));
}

fn DeleteMenu(env: &mut Env, id: i16) -> Result {
    GetMenuHandle(env, id).map(|menu| remove(env, menu))
}

fn ClearMenuBar(env: &mut Env) {
    let menus = &mut env.desk_mut().menus;
    (menus.bar, menus.others) = Default::default();
}

/// A menu list has two parts, each with a header of six bytes and then six for each menu.
fn list(bar: &[MenuHandle], others: &[MenuHandle]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for part in [bar, others] {
        bytes.put(6 * part.len() as u16).put(0u32);
        for &menu in part {
            bytes.put(menu).put(0u16);
        }
    }
    bytes
}

fn SetMenuBar(env: &mut Env, list: Handle) -> Result {
    let part = |cursor: &mut Cursor| {
        let (size, _) = (cursor.u16()?, cursor.u32()?);
        let entries = cursor.take(size.into())?.chunks_exact(6);
        Ok(Vec::from_iter(entries.map(|it| MenuHandle::load(&it[..4]))))
    };
    let parts = env.parse(list, "menu list", |it| Ok((part(it)?, part(it)?)))?;
    let menus = &mut env.desk_mut().menus;
    (menus.bar, menus.others) = parts;
    Ok(())
}

fn GetNewMBar(env: &mut Env, id: i16) -> Result<Address> {
    let read = |cursor: &mut Cursor| {
        (0..cursor.u16()?)
            .map(|_| cursor.i16())
            .collect::<Result<Vec<_>, _>>()
    };
    let Some(ids) = env.parse_resource(b"MBAR", id, read)? else {
        return Ok(Address::NULL);
    };
    let mut menus = Vec::new();
    for id in ids {
        let menu = calls::GetMenu(env, id)?;
        menus.extend((!menu.0.is_null() && !menus.contains(&menu)).then_some(menu));
    }
    env.new_handle(&list(&menus, &[]))
}

/// Looks through a menu and its submenus, as far as they are enabled.
fn with_shortcut(
    env: &mut Env,
    menu: &Menu,
    key: u8,
    seen: &mut Vec<i16>,
) -> Result<Option<Choice>> {
    /// A submenu is named by one byte.
    const MAX_SEEN: usize = 256;
    for (item, it) in (1..).zip(&menu.items).filter(|it| menu.can_choose(it.1)) {
        if it.shortcut() == Some(key.to_ascii_uppercase()) {
            return Ok(Some(Choice {
                menu: menu.id,
                item,
            }));
        }
        if let Some(id) = it
            .submenu()
            .filter(|id| !seen.contains(id) && seen.len() < MAX_SEEN)
            && let submenu = GetMenuHandle(env, id)?
            && !submenu.0.is_null()
        {
            seen.push(id);
            if let found @ Some(_) = with_shortcut(env, &submenu.read(env)?, key, seen)? {
                return Ok(found);
            }
        }
    }
    Ok(None)
}

pub fn MenuKey(env: &mut Env, key: u8) -> Result<Choice> {
    for title in titles(env)?.iter().rev() {
        if let Some(choice) = with_shortcut(env, &title.menu, key, &mut Vec::new())? {
            return HiliteMenu(env, title.menu.id).map(|()| choice);
        }
    }
    Ok(Choice::default())
}
