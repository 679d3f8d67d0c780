//! The pen, lines and shapes.

use super::patterns::{self, AnyPattern, PixPat, Role};
use super::{Canvas, Port, RgnHandle, the_port};
use crate::call::*;
use crate::picture::{MAX_POLYGON_POINTS, read_polygon};

/// The calls that draw each shape, from the parameters that describe it. Then other calls.
macro_rules! verbs {
    (@plain $verb:ident $env:ident ($($name:ident: $type:ty),*) $shape:expr) => {
        |$env: &mut Env, $($name: $type),*| draw($env, Mark::Shape(Verb::$verb, $shape))
    };
    (@with $pattern:ident $env:ident ($($name:ident: $type:ty),*) $shape:expr) => {
        |$env: &mut Env, $($name: $type,)* pattern: $pattern| {
            pattern.give_to($env, Role::Fill)?;
            draw($env, Mark::Shape(Verb::Fill, $shape))
        }
    };
    ($env:ident: $($frame:ident $paint:ident $erase:ident $invert:ident $fill:ident $fill_color:ident
        $parameters:tt => $shape:expr,)*; $($others:tt)*) => {
        functions![
            $(
                $frame = verbs!(@plain Frame $env $parameters $shape),
                $paint = verbs!(@plain Paint $env $parameters $shape),
                $erase = verbs!(@plain Erase $env $parameters $shape),
                $invert = verbs!(@plain Invert $env $parameters $shape),
                $fill = verbs!(@with Pattern $env $parameters $shape),
                $fill_color = verbs!(@with PixPat $env $parameters $shape),
            )*
            $($others)*
        ]
    };
}

/// A call that sets a field of the current port.
macro_rules! port_setter {
    ($field:ident: $type:ty) => {
        |env: &mut Env, value: $type| -> Result {
            let port = the_port(env)?;
            Ok(env.set(port.$field(), value)?)
        }
    };
}
pub(super) use port_setter;

pub const EXPORTS: &[Export] = verbs![env:
    FrameRect PaintRect EraseRect InvertRect FillRect FillCRect
        (rect: Rect) => Shape::Rect(rect),
    FrameRoundRect PaintRoundRect EraseRoundRect InvertRoundRect FillRoundRect FillCRoundRect
        (rect: Rect, oval: Xy) => Shape::RoundRect(rect, oval.0),
    FrameOval PaintOval EraseOval InvertOval FillOval FillCOval
        (rect: Rect) => Shape::Oval(rect),
    FrameArc PaintArc EraseArc InvertArc FillArc FillCArc
        (rect: Rect, start: i16, sweep: i16) => Shape::Arc(rect, start.into(), sweep.into()),
    FramePoly PaintPoly ErasePoly InvertPoly FillPoly FillCPoly
        (polygon: Handle) => Shape::Polygon(env.parse(polygon, "polygon", read_polygon)?),
    FrameRgn PaintRgn EraseRgn InvertRgn FillRgn FillCRgn
        (region: RgnHandle) => Shape::Region(region.read(env)?),
    ;
    StdRect = |env: &mut Env, verb: u8, rect: Rect| standard(env, verb, Shape::Rect(rect)),
    StdRRect = |env: &mut Env, verb: u8, rect: Rect, Xy(oval): Xy| standard(env, verb, Shape::RoundRect(rect, oval)),
    StdOval = |env: &mut Env, verb: u8, rect: Rect| standard(env, verb, Shape::Oval(rect)),
    StdRgn = |env: &mut Env, verb: u8, region: RgnHandle| standard(env, verb, Shape::Region(region.read(env)?)),
    MoveTo = |env: &mut Env, Xy(to): Xy| move_pen(env, |_| to).map(drop),
    Move = |env: &mut Env, Xy(by): Xy| move_pen(env, |it| it + by).map(drop),
    LineTo = |env: &mut Env, Xy(to): Xy| line(env, |_| to),
    Line = |env: &mut Env, Xy(by): Xy| line(env, |it| it + by),
    GetPen = |env: &mut Env, result: Ptr<Point>| -> Result {
        let (at, _) = move_pen(env, |it| it)?;
        Ok(env.set(result, at)?)
    },
    PenSize = |env: &mut Env, Xy(size): Xy| port_setter!(pnSize: Point)(env, size),
    PenMode = port_setter!(pnMode: i16),
    PenNormal = |env: &mut Env| the_port(env)?.normal_pen(env),
    HidePen = show_pen::<-1>,
    ShowPen = show_pen::<1>,
    GetPenState,
    SetPenState,
];

records! {
    PenState { pnLoc: Point = 0, pnSize: Point = 4, pnMode: i16 = 8, pnPat: Pattern = 10, pnPixPat: PixPat = 10 }
}

/// The bit of a saved mode that says that the pattern is a pixel pattern's handle.
const HAS_PIX_PAT: i16 = i16::MIN;
/// A program clears this bit of `HiliteMode` to have the next inversion highlight.
const NO_HIGHLIGHT: u8 = 0x80;

/// Draws in the current port, with its tools.
pub fn draw(env: &mut Env, mark: Mark) -> Result {
    let (port, mode) = (the_port(env)?, low_memory(env.state).HiliteMode());
    let tools = Tools {
        highlights: env.get(mode)? & NO_HIGHLIGHT == 0,
        ..port.tools(env)?
    };
    env.update(mode, |it| it | NO_HIGHLIGHT)?;
    draw_with(env, port, &tools, None, &mark)
}

fn standard(env: &mut Env, verb: u8, shape: Shape) -> Result {
    let verb = Verb::numbered(verb.into())
        .ok_or_else(|| Halt::Misuse(format!("{verb} is not a `GrafVerb`")))?;
    draw(env, Mark::Shape(verb, shape))
}

/// Draws in a port, within `clip` too, and adds to whatever the port is collecting.
pub fn draw_with(
    env: &mut Env,
    port: Port,
    tools: &Tools,
    clip: Option<&Region>,
    mark: &Mark,
) -> Result {
    if !env.get(port.grafProcs())?.is_null() {
        return Err(Halt::Unimplemented(
            "drawing through a port's own `grafProcs`".into(),
        ));
    }
    collect(env, port, tools, clip, mark)?;
    if env.get(port.pnVis())? < 0 {
        return Ok(());
    }
    let canvas = Canvas::of(env, port)?;
    clip.map(|it| canvas.within(it))
        .unwrap_or(canvas)
        .mark(env, tools, mark)
}

fn collect(env: &mut Env, port: Port, tools: &Tools, clip: Option<&Region>, mark: &Mark) -> Result {
    let is_on = |field: Ptr<Address>| env.get(field).map(|it| !it.is_null());
    let (picture, region, polygon) = (
        is_on(port.picSave())?,
        is_on(port.rgnSave())?,
        is_on(port.polySave())?,
    );
    // Hiding the pen once more than `OpenPicture` did keeps a mark out of the picture.
    if picture && env.get(port.pnVis())? >= -1 {
        let own = env.get(port.clipRgn())?.read(env)?;
        if let Some((_, recorder)) = &mut env.desk_mut().quickdraw.picture {
            recorder.add(tools, &clip.map(|it| it & &own).unwrap_or(own), mark);
        }
    }
    let quickdraw = &mut env.desk_mut().quickdraw;
    match (mark, &mut quickdraw.polygon, &mut quickdraw.outline) {
        (&Mark::Line(from, to), Some((_, points)), _) if polygon => {
            points.extend(points.is_empty().then_some(from).into_iter().chain([to]));
            if points.len() > MAX_POLYGON_POINTS {
                return Err(Halt::Misuse(format!(
                    "a polygon has at most {MAX_POLYGON_POINTS} points"
                )));
            }
        }
        (&Mark::Line(from, to), _, Some(outline)) if region => {
            outline.add_line(from, to, Rect::ALL)
        }
        (Mark::Shape(Verb::Frame, Shape::Arc(..)), ..) => {}
        (Mark::Shape(Verb::Frame, Shape::Polygon(points)), _, Some(outline)) if region => {
            points
                .windows(2)
                .for_each(|pair| outline.add_line(pair[0], pair[1], Rect::ALL));
        }
        (Mark::Shape(Verb::Frame, shape), _, Some(outline)) if region => {
            outline.add_shape(&shape.inside(Rect::ALL))
        }
        _ => {}
    }
    Ok(())
}

/// Gives where the pen was, and where it is.
pub fn move_pen(env: &mut Env, place: impl FnOnce(Point) -> Point) -> Result<(Point, Point)> {
    let port = the_port(env)?;
    let from = env.get(port.pnLoc())?;
    let to = place(from).wrapped();
    env.set(port.pnLoc(), to)?;
    Ok((from, to))
}

fn line(env: &mut Env, place: impl FnOnce(Point) -> Point) -> Result {
    let (from, to) = move_pen(env, place)?;
    draw(env, Mark::Line(from, to))
}

fn show_pen<const BY: i16>(env: &mut Env) -> Result {
    let port = the_port(env)?;
    env.update(port.pnVis(), |it| it.wrapping_add(BY))
}

fn GetPenState(env: &mut Env, state: PenState) -> Result {
    let port = the_port(env)?;
    env.set(state.pnLoc(), env.get(port.pnLoc())?)?;
    env.set(state.pnSize(), env.get(port.pnSize())?)?;
    env.set(state.pnMode(), env.get(port.pnMode())?)?;
    match patterns::ink(env, port, Role::Pen)? {
        Ink::Bits(pattern) => Ok(env.set(state.pnPat(), pattern)?),
        _ => {
            env.set(state.pnPixPat(), env.get(port.pnPixPat())?)?;
            env.update(state.pnMode(), |it| it | HAS_PIX_PAT)
        }
    }
}

fn SetPenState(env: &mut Env, state: PenState) -> Result {
    let (port, mode) = (the_port(env)?, env.get(state.pnMode())?);
    env.set(port.pnLoc(), env.get(state.pnLoc())?)?;
    env.set(port.pnSize(), env.get(state.pnSize())?)?;
    env.set(port.pnMode(), mode & !HAS_PIX_PAT)?;
    match mode & HAS_PIX_PAT {
        0 => env.get(state.pnPat())?.give_to(env, Role::Pen),
        _ => env.get(state.pnPixPat())?.give_to(env, Role::Pen),
    }
}
