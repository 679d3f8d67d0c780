//! Images as pictures and resources hold them.

use swift9_formats::Result;
use swift9_formats::cursor::Cursor;
use swift9_machine::Address;
use swift9_toolbox::extension::unpack_bits;

use crate::encode::Put;
use crate::graphics::{ColorTable, Depth, Layout, Raster, Rect};
use crate::quickdraw::surface::{IS_COLOR_PORT, IS_PIXMAP};

/// The values of `packType`.
const UNPACKED: u16 = 1;
const THREE_BYTES: u16 = 2;
const BY_PLANES: u16 = 4;
/// A shorter row is never packed, and the packed length of a row past the other takes two bytes.
const LEAST_PACKED: u16 = 8;
const MOST_SHORT: u16 = 250;
/// The most pixels in a row that [`put_image`] can write.
pub const MAX_WIDTH: i32 = (!IS_COLOR_PORT / 4) as i32;

/// A bit map or a pixel map, from its `rowBytes` on.
pub struct PixelForm {
    pub row_bytes: u16,
    pub bounds: Rect,
    pub depth: Depth,
    pub is_pixmap: bool,
    /// Where a resource has the colour table.
    pub table_offset: u32,
    packing: u16,
    planes: u16,
}

impl PixelForm {
    pub fn read(cursor: &mut Cursor) -> Result<Self> {
        let (flags, bounds) = (cursor.u16()?, Rect::read(cursor)?);
        let mut form = Self {
            row_bytes: flags & !IS_COLOR_PORT,
            bounds,
            depth: Depth::ONE,
            is_pixmap: flags & IS_PIXMAP != 0,
            table_offset: 0,
            packing: 0,
            planes: 1,
        };
        if form.is_pixmap {
            (_, form.packing, _) = (cursor.u16()?, cursor.u16()?, cursor.take(14)?);
            let bits = cursor.u16()?;
            form.depth = Depth::new(bits.into())
                .ok_or_else(|| cursor.error(format!("a pixel cannot have {bits} bits")))?;
            (form.planes, _, form.table_offset, _) =
                (cursor.u16()?, cursor.take(6)?, cursor.u32()?, cursor.u32()?);
        }
        if form.size() * 8 / u64::from(form.depth.bits()) > Raster::MAX_PIXELS as u64 {
            return Err(cursor.error(format!("an image has over {} pixels", Raster::MAX_PIXELS)));
        }
        Ok(form)
    }

    /// The bytes of its pixels, unpacked.
    pub fn size(&self) -> u64 {
        u64::from(self.row_bytes) * self.bounds.height().max(0) as u64
    }

    /// Reads the table that follows a pixel map whose pixels need one.
    pub fn table(&self, cursor: &mut Cursor) -> Result<ColorTable> {
        if self.is_pixmap {
            ColorTable::read(cursor)
        } else {
            Ok(ColorTable::standard(Depth::ONE))
        }
    }

    pub fn pixels(
        &self,
        cursor: &mut Cursor,
        table: ColorTable,
        may_be_packed: bool,
    ) -> Result<Raster> {
        let (row_bytes, is_full) = (usize::from(self.row_bytes), self.depth == Depth::FULL);
        let width = (self.bounds.width().max(0) as usize).min(row_bytes / 4);
        let planes = if self.planes == 4 { 4 } else { 3 };
        let mut bytes = Vec::new();
        for row in 1..=self.bounds.height().max(0) as usize {
            if self.row_bytes < LEAST_PACKED || !may_be_packed || self.packing == UNPACKED {
                bytes.extend(cursor.take(row_bytes as u64)?);
            } else if is_full && self.packing == THREE_BYTES {
                let pixels = cursor.take(3 * width as u64)?.chunks_exact(3);
                bytes.extend(pixels.flat_map(|it| [0, it[0], it[1], it[2]]));
            } else {
                let len = if self.row_bytes > MOST_SHORT {
                    cursor.u16()?
                } else {
                    cursor.u8()?.into()
                };
                let mut packed =
                    Cursor::new(cursor.take(len.into())?, "picture, in a row of pixels");
                let wanted = if is_full { planes * width } else { row_bytes };
                let run = if self.depth.bits() == 16 { 2 } else { 1 };
                let made = unpack_bits(wanted, run, |count| packed.take(count.into()))?;
                match is_full {
                    true => bytes.extend((0..width).flat_map(|x| {
                        let part = |plane: usize| made[(planes - 3 + plane) * width + x];
                        [0, part(0), part(1), part(2)]
                    })),
                    false => bytes.extend(made),
                }
            }
            bytes.resize(row * row_bytes, 0);
        }
        Ok(Raster::decode(
            self.bounds,
            &Layout {
                depth: self.depth,
                table,
            },
            &bytes,
            row_bytes,
        ))
    }
}

/// Appends a pixel map, from its `rowBytes` on.
pub fn put_pixmap(
    bytes: &mut Vec<u8>,
    row_bytes: u16,
    bounds: Rect,
    depth: Depth,
    packing: u16,
    table: Address,
) {
    const RESOLUTION: u32 = 72 << 16;
    const DIRECT: u16 = 16;
    let (kind, planes, plane_bits) = match depth.bits() as u16 {
        32 => (DIRECT, 3, 8),
        16 => (DIRECT, 3, 5),
        bits => (0, 1u16, bits),
    };
    bytes
        .put(row_bytes | IS_PIXMAP)
        .put(bounds)
        .put(0u16)
        .put(packing)
        .put(0u32);
    bytes
        .put(RESOLUTION)
        .put(RESOLUTION)
        .put(kind)
        .put(depth.bits() as u16)
        .put(planes)
        .put(plane_bits);
    bytes.put(0u32).put(table).put(0u32);
}

/// Appends the pixel map of an image in full colour, what `between` adds, and the pixels.
pub fn put_image(bytes: &mut Vec<u8>, image: &Raster, between: impl FnOnce(&mut Vec<u8>)) {
    let width = image.bounds.width().min(MAX_WIDTH);
    let (row_bytes, bounds) = (
        4 * width as u16,
        Rect::sized(image.bounds.origin(), width, image.bounds.height()),
    );
    put_pixmap(
        bytes,
        row_bytes,
        bounds,
        Depth::FULL,
        BY_PLANES,
        Address::NULL,
    );
    between(bytes);
    for row in image.colors.chunks(image.bounds.width().max(1) as usize) {
        let row = &row[..width as usize];
        if row_bytes < LEAST_PACKED {
            bytes.extend(row.iter().flat_map(|it| it.bits().to_be_bytes()));
            continue;
        }
        let packed = pack_bits(&Vec::from_iter(
            (0..3).flat_map(|plane| row.iter().map(move |it| it.parts()[plane])),
        ));
        if row_bytes > MOST_SHORT {
            bytes.put(packed.len() as u16)
        } else {
            bytes.put(packed.len() as u8)
        }
        .extend(packed);
    }
}

/// Shortens each run of three or more equal bytes.
pub fn pack_bits(mut bytes: &[u8]) -> Vec<u8> {
    const LONGEST: usize = 127;
    let run = |bytes: &[u8]| {
        bytes
            .iter()
            .take(LONGEST)
            .take_while(|it| **it == bytes[0])
            .count()
    };
    let mut packed = Vec::new();
    while !bytes.is_empty() {
        let mut len = run(bytes);
        if len >= 3 {
            packed.extend([1u8.wrapping_sub(len as u8), bytes[0]]);
        } else {
            len = (0..bytes.len().min(LONGEST))
                .take_while(|&at| run(&bytes[at..]) < 3)
                .count();
            packed.put(len as u8 - 1).extend(&bytes[..len]);
        }
        bytes = &bytes[len..];
    }
    packed
}
