//! Icons: black and white, colour, and the families that the Finder shows.

use super::drawing::draw_with;
use super::surface::{BitMap, PixMap, Surface};
use super::{Port, colors, the_port};
use crate::call::*;
use crate::picture::PixelForm;

pub const EXPORTS: &[Export] = functions![
    GetIcon = resource_getter!(b"ICON"),
    PlotIcon = |env: &mut Env, to: Rect, icon: Handle| -> Result {
        let port = the_port(env)?;
        if icon.is_null() {
            Ok(())
        } else {
            Icon::plain(env, icon)?.plot(env, port, to)
        }
    },
    GetCIcon,
    PlotCIcon = |env: &mut Env, to: Rect, icon: CIcon| -> Result {
        let port = the_port(env)?;
        if icon.0.is_null() {
            Ok(())
        } else {
            Icon::colored(env, icon)?.plot(env, port, to)
        }
    },
    DisposeCIcon,
    PlotIconID,
];

records! {
    /// The mask's bits follow its fields, and then the black and white icon's.
    CIcon in Handle { pmTable: Address = 42, maskRowBytes: u16 = 54, iconData: Address = 78 }
}

const CICON_SIZE: usize = 82;
const SIDE: i32 = 32;

pub struct Icon {
    image: Raster,
    mask: Option<Region>,
}

impl Icon {
    fn plain(env: &Env, icon: Handle) -> Result<Self> {
        let image = env.parse(icon, "icon", |it| Ok(Raster::square(SIDE, it.take(128)?)))?;
        Ok(Self { image, mask: None })
    }

    fn colored(env: &Env, icon: CIcon) -> Result<Self> {
        let map = Surface::of(env, BitMap(PixMap(env.get(icon.handle())?).0))?;
        let pixels = env.contents(env.get(icon.iconData())?.cast())?;
        let bits = env
            .contents(icon.handle())?
            .get(CICON_SIZE..)
            .unwrap_or_default();
        let mask = Raster::decode(
            map.bounds,
            &Layout::standard(Depth::ONE),
            bits,
            env.get(icon.maskRowBytes())?.into(),
        );
        Ok(Self {
            image: Raster::decode(map.bounds, &map.layout, pixels, map.row_bytes as usize),
            mask: Some(mask.mask()),
        })
    }

    /// The colour icon with this number, or else the plain one.
    pub fn numbered(env: &mut Env, id: i16) -> Result<Option<Self>> {
        let icon = GetCIcon(env, id)?;
        if icon.0.is_null() {
            return env
                .resource(b"ICON", id)?
                .map(|it| Self::plain(env, it))
                .transpose();
        }
        let read = Self::colored(env, icon)?;
        DisposeCIcon(env, icon).map(|()| Some(read))
    }

    pub fn mark(self, to: Rect) -> Mark {
        let from = self.image.bounds;
        let mask = self.mask.map(|it| it.mapped(from, to));
        Mark::Image {
            image: self.image.into(),
            from,
            to,
            mode: Mode::COPY,
            mask,
        }
    }

    /// Only a plain icon takes on the port's colours.
    pub fn plot(self, env: &mut Env, port: Port, to: Rect) -> Result {
        let tools = if self.mask.is_none() {
            port.tools(env)?
        } else {
            Tools::default()
        };
        draw_with(env, port, &tools, None, &self.mark(to))
    }
}

fn GetCIcon(env: &mut Env, id: i16) -> Result<CIcon> {
    let parts = env.parse_resource(b"cicn", id, |cursor| {
        let all = cursor.rest();
        let mut form = || cursor.u32().and_then(|_| PixelForm::read(cursor));
        let (map, mask, plain) = (form()?, form()?, form()?);
        cursor.take(4 + mask.size() + plain.size())?;
        let head = all[..all.len() - cursor.rest().len()].to_vec();
        Ok((
            head,
            ColorTable::read(cursor)?,
            cursor.take(map.size())?.to_vec(),
        ))
    })?;
    let Some((head, table, pixels)) = parts else {
        return Ok(CIcon::default());
    };
    let (icon, table, pixels) = (
        CIcon(env.new_handle(&head)?),
        colors::new_table(env, &table)?,
        env.new_handle(&pixels)?,
    );
    env.set(icon.pmTable(), table)?;
    env.set(icon.iconData(), pixels)?;
    Ok(icon)
}

fn DisposeCIcon(env: &mut Env, icon: CIcon) -> Result {
    if icon.0.is_null() {
        return Ok(());
    }
    env.dispose(env.get(icon.pmTable())?)?;
    env.dispose(env.get(icon.iconData())?)?;
    env.dispose(icon.0)
}

/// The member of a family that suits the size and the depth. It fills `to`, so it needs no alignment.
fn PlotIconID(env: &mut Env, to: Rect, _alignment: i16, transform: u16, id: i16) -> Outcome {
    const DISABLED: u16 = 1;
    const SELECTED: u16 = 0x4000;
    const noMaskFoundErr: OSErr = -1000;
    let port = the_port(env)?;
    let depth = Surface::of(env, port.portBits())?.layout.depth.bits() as i32;
    let mut sizes = [
        (SIDE, b"ICN#", [b"icl8", b"icl4"]),
        (16, b"ics#", [b"ics8", b"ics4"]),
    ];
    if to.width() < SIDE && to.height() < SIDE {
        sizes.reverse();
    }
    for (side, plain, colored) in sizes {
        let square = |it: &mut Cursor| {
            it.take(side as u64 * side as u64 / 8)
                .map(|bits| Raster::square(side, bits))
        };
        let Some((mut image, mask)) =
            env.parse_resource(plain, id, |it| Ok((square(it)?, square(it)?.mask())))?
        else {
            continue;
        };
        for (kind, bits) in colored
            .into_iter()
            .zip([8, 4])
            .rev()
            .filter(|it| it.1 <= depth)
        {
            let (layout, row) = (
                Layout::standard(Depth::new(bits).expect("4 or 8")),
                side * bits / 8,
            );
            let read = |it: &mut Cursor| {
                Ok(Raster::decode(
                    image.bounds,
                    &layout,
                    it.take((row * side) as u64)?,
                    row as usize,
                ))
            };
            image = env.parse_resource(kind, id, read)?.unwrap_or(image);
        }
        for (_, towards) in [(SELECTED, 0), (DISABLED, u8::MAX)]
            .into_iter()
            .filter(|it| transform & it.0 != 0)
        {
            image.colors.iter_mut().for_each(|it| {
                *it = Color::from_parts(it.parts().map(|part| part.midpoint(towards)))
            });
        }
        return Ok(Icon {
            image,
            mask: Some(mask),
        }
        .plot(env, port, to)?);
    }
    Err(noMaskFoundErr.into())
}
