//! Bit maps and pixel maps: images in guest memory.

use swift9_machine::Memory;

use crate::call::*;

records! {
    /// A `BitMap`, or the start of a `PixMap`.
    BitMap { baseAddr: Address = 0, rowBytes: u16 = 4, bounds: Rect = 6 }
    PixMap { pmVersion: i16 = 14, pixelSize: i16 = 32, pmTable: Address = 42 }
    PixMapHandle in Handle {
        baseAddr: Address = 0, rowBytes: u16 = 4, bounds: Rect = 6, pmVersion: i16 = 14,
        pixelSize: i16 = 32, pmTable: Address = 42,
    }
}

/// The bits of `rowBytes` that mark a pixel map, and the handle to one in a colour port.
pub const IS_PIXMAP: u16 = 0x8000;
pub const IS_COLOR_PORT: u16 = 0xc000;
/// The `pmVersion` of an offscreen world whose `baseAddr` is a handle.
pub const UNLOCKED: i16 = 2;

impl PixMapHandle {
    pub const SIZE: u32 = 50;

    pub fn bits(self, env: &Env) -> Result<BitMap> {
        Ok(BitMap(env.get(self.handle())?))
    }

    /// A new one, with a colour table of its own.
    pub fn new(env: &mut Env, surface: &Surface) -> Result<Self> {
        let table = super::colors::new_table(env, &surface.layout.table)?;
        Ok(Self(env.new_handle(&surface.describe(table))?))
    }

    /// Makes it describe `surface`, in the table that it has.
    pub fn describe(self, env: &mut Env, surface: &Surface) -> Result {
        let table = env.get(self.pmTable())?;
        super::colors::fill_table(env, table.cast(), &surface.layout.table)?;
        env.refill(self.handle(), &surface.describe(table))
    }

    pub fn dispose(self, env: &mut Env) -> Result {
        env.dispose(env.get(self.pmTable())?)?;
        env.dispose(self.0)
    }
}

/// Where an image's pixels are, and what they mean.
#[derive(Clone)]
pub struct Surface {
    pub base: Address,
    pub row_bytes: u32,
    pub bounds: Rect,
    pub layout: Layout,
}

impl Surface {
    /// The image that a bit map, a pixel map or the `portBits` of a colour port describes.
    pub fn of(env: &Env, mut bits: BitMap) -> Result<Self> {
        if env.get(bits.rowBytes())? & IS_COLOR_PORT == IS_COLOR_PORT {
            bits = PixMapHandle(env.get(bits.baseAddr())?).bits(env)?;
        }
        let (mut base, flags, bounds) = (
            env.get(bits.baseAddr())?,
            env.get(bits.rowBytes())?,
            env.get(bits.bounds())?,
        );
        if let Some(screen) = env
            .desk()
            .quickdraw
            .screen
            .as_ref()
            .filter(|it| it.surface.base == base)
        {
            let size = screen.surface.bounds.size();
            return Ok(Self {
                bounds: Rect::sized(bounds.origin(), size.x, size.y),
                ..screen.surface.clone()
            });
        }
        let mut layout = Layout::standard(Depth::ONE);
        if flags & IS_PIXMAP != 0 {
            let map = PixMap(bits.0);
            let size = env.get(map.pixelSize())?;
            let depth = Depth::new(size.into());
            let depth =
                depth.ok_or_else(|| Halt::Misuse(format!("a pixel cannot have {size} bits")))?;
            let table = match env.get(map.pmTable())? {
                it if it.is_null() || !depth.is_indexed() => ColorTable::standard(depth),
                it => env.parse(it.cast(), "colour table", ColorTable::read)?,
            };
            layout = Layout { depth, table };
            if env.get(map.pmVersion())? == UNLOCKED {
                base = env.get(base.cast())?;
            }
        }
        let row_bytes = u32::from(flags & !IS_COLOR_PORT);
        let width = bounds
            .width()
            .min((row_bytes * 8 / layout.depth.bits()) as i32);
        Ok(Self {
            base,
            row_bytes,
            bounds: Rect::sized(bounds.origin(), width, bounds.height()),
            layout,
        })
    }

    /// The bytes of a row that lies within the bounds.
    pub fn row(&self, y: i32) -> (Address, u32) {
        let start = self.base + (y - self.bounds.top) as u32 * self.row_bytes;
        (start, self.layout.depth.bytes_for(self.bounds.width()))
    }

    /// As much of `area` as it has.
    pub fn read(&self, memory: &Memory, area: Rect) -> Result<Raster> {
        let bounds = area.intersection(self.bounds);
        let count = i64::from(bounds.width()) * i64::from(bounds.height());
        if count > 4 * Raster::MAX_PIXELS {
            return Err(Halt::Unimplemented(format!(
                "copying {count} pixels at once"
            )));
        }
        let mut colors = Vec::with_capacity(count as usize);
        for y in bounds.top..bounds.bottom {
            let (start, len) = self.row(y);
            let row = memory.bytes(start, len)?;
            let columns = (bounds.left..bounds.right).map(|x| (x - self.bounds.left) as usize);
            colors.extend(columns.map(|index| self.layout.color(self.layout.load(row, index))));
        }
        Ok(Raster { bounds, colors })
    }

    /// The `PixMap` record.
    pub fn describe(&self, table: Address) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put(self.base);
        crate::picture::put_pixmap(
            &mut bytes,
            self.row_bytes as u16,
            self.bounds,
            self.layout.depth,
            0,
            table,
        );
        bytes
    }
}
