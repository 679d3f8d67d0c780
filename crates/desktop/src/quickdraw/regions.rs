//! Regions and polygons in the guest's heap, and how they are collected from drawing.

use super::surface::{BitMap, Surface};
use super::the_port;
use crate::call::*;
use crate::picture::{read_polygon, write_polygon};

pub const EXPORTS: &[Export] = functions![
    NewRgn = |env: &mut Env| RgnHandle::new(env, &Region::EMPTY),
    DisposeRgn = |env: &mut Env, region: Address| env.dispose(region),
    CopyRgn = |env: &mut Env, from: RgnHandle, to: RgnHandle| from.copy_to(env, to),
    SetEmptyRgn = |env: &mut Env, region: RgnHandle| region.write(env, &Region::EMPTY),
    RectRgn = |env: &mut Env, region: RgnHandle, rect: Rect| region.write(env, &rect.into()),
    SetRectRgn = |env: &mut Env, region: RgnHandle, Xy(a): Xy, Xy(b): Xy| region
        .write(env, &Rect::new(a.x, a.y, b.x, b.y).into()),
    OffsetRgn =
        |env: &mut Env, region: RgnHandle, Xy(by): Xy| region.change(env, |it| it.offset(by)),
    InsetRgn = |env: &mut Env, region: RgnHandle, Xy(by): Xy| region
        .change(env, |it| it.inset(by.x, by.y)),
    MapRgn = |env: &mut Env, region: RgnHandle, from: Rect, to: Rect| region
        .change(env, |it| it.mapped(from, to)),
    UnionRgn = combining(|a, b| a | b),
    SectRgn = combining(|a, b| a & b),
    DiffRgn = combining(|a, b| a - b),
    XorRgn = combining(|a, b| a ^ b),
    PtInRgn = |env: &mut Env, point: Point, region: RgnHandle| region
        .read(env)
        .map(|it| it.contains(point)),
    RectInRgn = |env: &mut Env, rect: Rect, region: RgnHandle| region
        .read(env)
        .map(|it| !(&it & &rect.into()).is_empty()),
    EqualRgn = |env: &mut Env, a: RgnHandle, b: RgnHandle| -> Result<bool> {
        Ok(a.read(env)? == b.read(env)?)
    },
    EmptyRgn = |env: &mut Env, region: RgnHandle| region.read(env).map(|it| it.is_empty()),
    BitMapToRegion,
    OpenRgn,
    CloseRgn,
    OpenPoly,
    ClosePoly,
    KillPoly = |env: &mut Env, polygon: Address| env.dispose(polygon),
    OffsetPoly =
        |env: &mut Env, polygon: Handle, Xy(by): Xy| move_polygon(env, polygon, |it| it + by),
    MapPoly =
        |env: &mut Env, polygon: Handle, from: Rect, to: Rect| move_polygon(env, polygon, |it| it
            .mapped(from, to)),
];

pub const CARBON: &[Export] = functions![
    GetRegionBounds = copier!(RgnHandle, rgnBBox: Rect),
    IsRegionRectangular =
        |env: &mut Env, region: RgnHandle| region.read(env).map(|it| it.is_rect()),
];

records! {
    RgnHandle in Handle { rgnSize: u16 = 0, rgnBBox: Rect = 2 }
}

const rgnTooBigErr: OSErr = -500;
const pixMapTooDeepErr: OSErr = -148;
/// What a port's `rgnSave`, `polySave` or `picSave` holds while it collects.
pub const COLLECTING: Address = Address(1);

impl RgnHandle {
    pub fn new(env: &mut Env, region: &Region) -> Result<Self> {
        let handle = Self(env.new_handle(&[])?);
        handle.write(env, region).map(|()| handle)
    }

    /// Some programs make their own master pointer, so this does not ask the Memory Manager.
    pub fn read(self, env: &Env) -> Result<Region> {
        if self.0.is_null() {
            return Err(Halt::Misuse("the region is null".into()));
        }
        let bytes = match handles::contents(env.state, env.memory, self.handle()) {
            Some(bytes) => bytes,
            None => env
                .memory
                .bytes(env.get(self.handle())?, env.get(self.rgnSize())?.into())?,
        };
        Region::read(&mut Cursor::new(bytes, "region")).or_damaged()
    }

    /// The same for one that a call lets be null.
    pub fn read_optional(self, env: &Env) -> Result<Option<Region>> {
        (!self.0.is_null()).then(|| self.read(env)).transpose()
    }

    /// One that is too complex is left empty, and `QDError` says so.
    pub fn write(self, env: &mut Env, region: &Region) -> Result {
        match region.write() {
            Some(bytes) => env.refill(self.handle(), &bytes),
            None => self.overflow(env),
        }
    }

    fn overflow(self, env: &mut Env) -> Result {
        env.desk_mut().quickdraw.error = rgnTooBigErr;
        self.write(env, &Region::EMPTY)
    }

    pub fn change(self, env: &mut Env, change: impl FnOnce(&Region) -> Region) -> Result {
        self.write(env, &change(&self.read(env)?))
    }

    pub fn copy_to(self, env: &mut Env, to: Self) -> Result {
        to.write(env, &self.read(env)?)
    }
}

fn combining(
    rule: fn(&Region, &Region) -> Region,
) -> impl Fn(&mut Env, RgnHandle, RgnHandle, RgnHandle) -> Result {
    move |env, a, b, result| result.write(env, &rule(&a.read(env)?, &b.read(env)?))
}

fn BitMapToRegion(env: &mut Env, result: RgnHandle, bits: BitMap) -> Outcome {
    let surface = Surface::of(env, bits)?;
    if surface.layout.depth != Depth::ONE {
        return Err(pixMapTooDeepErr.into());
    }
    let region = surface.read(env.memory, surface.bounds)?.mask();
    result.write(env, &region)?;
    Ok(region.write().map(drop).ok_or(rgnTooBigErr)?)
}

/// Starts or ends the collection that `field` marks. The pen is hidden meanwhile.
pub fn set_collecting(
    env: &mut Env,
    field: fn(super::Port) -> Ptr<Address>,
    is_on: bool,
) -> Result {
    let port = the_port(env)?;
    env.set(field(port), if is_on { COLLECTING } else { Address::NULL })?;
    env.update(port.pnVis(), |it| {
        it.wrapping_add(if is_on { -1 } else { 1 })
    })
}

pub fn not_open(what: &str) -> Halt {
    Halt::Misuse(format!("no {what} is open"))
}

fn OpenRgn(env: &mut Env) -> Result {
    env.desk_mut().quickdraw.outline = Some(Default::default());
    set_collecting(env, |it| it.rgnSave(), true)
}

fn CloseRgn(env: &mut Env, result: RgnHandle) -> Result {
    let outline = env
        .desk_mut()
        .quickdraw
        .outline
        .take()
        .ok_or_else(|| not_open("region"))?;
    set_collecting(env, |it| it.rgnSave(), false)?;
    match outline.finish() {
        Some(region) => result.write(env, &region),
        None => result.overflow(env),
    }
}

fn OpenPoly(env: &mut Env) -> Result<Address> {
    let polygon = env.new_handle(&write_polygon(&[]))?;
    env.desk_mut().quickdraw.polygon = Some((polygon.cast(), Vec::new()));
    set_collecting(env, |it| it.polySave(), true).map(|()| polygon)
}

fn ClosePoly(env: &mut Env) -> Result {
    let (polygon, points) = env
        .desk_mut()
        .quickdraw
        .polygon
        .take()
        .ok_or_else(|| not_open("polygon"))?;
    set_collecting(env, |it| it.polySave(), false)?;
    env.refill(polygon, &write_polygon(&points))
}

fn move_polygon(env: &mut Env, polygon: Handle, place: impl Fn(Point) -> Point) -> Result {
    let points = env.parse(polygon, "polygon", read_polygon)?;
    env.refill(
        polygon,
        &write_polygon(&Vec::from_iter(points.into_iter().map(place))),
    )
}
