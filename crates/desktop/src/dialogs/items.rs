//! A dialog's list of items, as its handle and a `DITL` hold it.

use crate::call::*;

/// The kinds of item.
pub const USER: u8 = 0;
pub const BUTTON: u8 = 4;
pub const CHECK_BOX: u8 = 5;
pub const RADIO_BUTTON: u8 = 6;
pub const CONTROL: u8 = 7;
pub const STATIC_TEXT: u8 = 8;
pub const EDIT_TEXT: u8 = 16;
pub const ICON: u8 = 32;
pub const PICTURE: u8 = 64;
/// Added to the kind of one whose use is not reported.
pub const DISABLED: u8 = 128;

pub const MAX_ITEMS: usize = 1024;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Item {
    /// Its control, text or picture, or the routine that draws it.
    pub handle: Address,
    pub bounds: Rect,
    pub kind: u8,
    pub is_disabled: bool,
    /// Its first text, or the number of its resource.
    pub data: Vec<u8>,
}

impl Item {
    pub fn new(kind: u8, bounds: Rect, data: &[u8]) -> Self {
        Self {
            handle: Address::NULL,
            bounds,
            kind: kind & !DISABLED,
            is_disabled: kind & DISABLED != 0,
            data: data.into(),
        }
    }

    pub fn full_kind(&self) -> u8 {
        self.kind | if self.is_disabled { DISABLED } else { 0 }
    }

    pub fn is_control(&self) -> bool {
        (BUTTON..=CONTROL).contains(&self.kind) && !self.handle.is_null()
    }

    pub fn is_text(&self) -> bool {
        matches!(self.kind, STATIC_TEXT | EDIT_TEXT)
    }

    pub fn resource_id(&self) -> i16 {
        self.data.get(..2).map_or(0, i16::load)
    }

    pub fn read_all(cursor: &mut Cursor) -> swift9_formats::Result<Vec<Self>> {
        let count = cursor.u16()?.wrapping_add(1);
        if usize::from(count) > MAX_ITEMS {
            return Err(cursor.error(format!("has over {MAX_ITEMS} items")));
        }
        let read = |_| {
            let (handle, bounds, kind) =
                (Address(cursor.u32()?), Rect::read(cursor)?, cursor.u8()?);
            let data = cursor.pascal_string()?;
            // The last may lack its padding.
            cursor.take((data.len() % 2).min(cursor.rest().len()) as u64)?;
            Ok(Self {
                handle,
                ..Self::new(kind, bounds, data)
            })
        };
        (0..count).map(read).collect()
    }

    pub fn write_all(items: &[Self]) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put(items.len() as i16 - 1);
        for item in items {
            bytes
                .put(item.handle)
                .put(item.bounds)
                .put(item.full_kind())
                .put_string(&item.data)
                .align();
        }
        bytes
    }
}
