//! Puts marks on an image in guest memory. Every pixel that the Toolbox draws goes through here.

use super::Port;
use super::surface::Surface;
use crate::call::*;

/// An image, and the part of it that may be drawn on.
#[derive(Clone)]
pub struct Canvas {
    pub surface: Surface,
    pub clip: Region,
}

impl Canvas {
    pub fn whole(surface: Surface) -> Self {
        Self {
            clip: surface.bounds.into(),
            surface,
        }
    }

    /// What a port draws on, within its visible region and its clip.
    pub fn of(env: &Env, port: Port) -> Result<Self> {
        let visible = env.get(port.visRgn())?.read(env)?;
        let clip = &visible & &env.get(port.clipRgn())?.read(env)?;
        Ok(Self::whole(Surface::of(env, port.portBits())?).within(&clip))
    }

    pub fn within(&self, region: &Region) -> Self {
        Self {
            surface: self.surface.clone(),
            clip: &self.clip & region,
        }
    }

    /// Gives each pixel of `area` the colour that `source` has for it, by `mode`.
    pub fn paint(
        &self,
        env: &mut Env,
        area: &Region,
        mode: Mode,
        colors: &Colors,
        source: impl Fn(Point) -> Color,
    ) -> Result {
        let Surface { layout, bounds, .. } = &self.surface;
        let mode = mode.for_depth(layout.depth);
        // A search of a colour table is slow, and most drawing has few colours.
        let mut known = [None::<(u32, u32, u32)>; 64];
        let mut has_changed = false;
        for rect in (area & &self.clip).rects() {
            for y in rect.top..rect.bottom {
                let (start, len) = self.surface.row(y);
                let row = env.memory.bytes_mut(start, len)?;
                for x in rect.left..rect.right {
                    let index = (x - bounds.left) as usize;
                    let (color, old) = (source(Point::new(x, y)), layout.load(row, index));
                    let under = if mode == Mode::COPY { 0 } else { old };
                    let slot = &mut known
                        [((color.key() ^ under).wrapping_mul(0x9e37_79b1) >> 26) as usize];
                    let new = match *slot {
                        Some((key, beneath, new)) if (key, beneath) == (color.key(), under) => new,
                        _ => {
                            slot.insert((
                                color.key(),
                                under,
                                mode.apply(color, under, layout, colors),
                            ))
                            .2
                        }
                    };
                    has_changed |= new != old;
                    layout.store(row, index, new);
                }
            }
        }
        let quickdraw = &mut env.desk_mut().quickdraw;
        let is_screen = quickdraw
            .screen
            .as_ref()
            .is_some_and(|it| it.surface.base == self.surface.base);
        quickdraw.has_drawn |= has_changed && is_screen;
        Ok(())
    }

    pub fn ink(
        &self,
        env: &mut Env,
        area: &Region,
        ink: &Ink,
        mode: Mode,
        colors: &Colors,
    ) -> Result {
        let colors = match ink {
            Ink::Bits(_) => *colors,
            _ => Colors {
                fore: Color::BLACK,
                back: Color::WHITE,
                ..*colors
            },
        };
        self.paint(env, area, mode, &colors, |at| ink.at(at))
    }

    pub fn fill(&self, env: &mut Env, area: impl Into<Region>, color: Color) -> Result {
        self.paint(env, &area.into(), Mode::COPY, &Colors::PLAIN, |_| color)
    }

    /// Fills a shape, and gives it a rim one pixel wide.
    pub fn plate(&self, env: &mut Env, shape: &Shape, face: Color, rim: Color) -> Result {
        let within = self.clip.bounds();
        self.fill(env, shape.inside(within), face)?;
        self.fill(env, shape.frame(Point::new(1, 1), within), rim)
    }

    pub fn write(&self, env: &mut Env, face: Face, at: Point, text: &[u8], color: Color) -> Result {
        self.fill(env, face.ink(text, at, self.clip.bounds()), color)
    }

    /// Puts an image where its bounds say.
    pub fn restore(&self, env: &mut Env, image: &Raster) -> Result {
        self.paint(
            env,
            &image.bounds.into(),
            Mode::COPY,
            &Colors::PLAIN,
            |at| image.at(at),
        )
    }

    pub fn mark(&self, env: &mut Env, tools: &Tools, mark: &Mark) -> Result {
        let (within, colors) = (self.clip.bounds(), &tools.colors);
        let lit = |mode: Mode| match tools.highlights && mode.for_depth(Depth::FULL) == Mode::XOR {
            true => Mode::HIGHLIGHT,
            false => mode,
        };
        let pen =
            |env: &mut Env, area| self.ink(env, &area, &tools.pen, lit(tools.pen_mode), colors);
        let line = |from, to| shapes::line(from, to, tools.pen_size, within);
        match mark {
            Mark::Shape(Verb::Frame, Shape::Polygon(points)) => points
                .windows(2)
                .try_for_each(|pair| pen(env, line(pair[0], pair[1]))),
            Mark::Shape(Verb::Frame, shape) => pen(env, shape.frame(tools.pen_size, within)),
            Mark::Shape(verb, shape) => {
                let (ink, mode) = match verb {
                    Verb::Erase => (&tools.back, Mode::COPY),
                    Verb::Invert => (&Ink::BLACK, Mode::XOR),
                    Verb::Fill => (&tools.fill, Mode::COPY),
                    _ => (&tools.pen, tools.pen_mode),
                };
                self.ink(env, &shape.inside(within), ink, lit(mode), colors)
            }
            Mark::Line(from, to) => pen(env, line(*from, *to)),
            Mark::Text(at, text) => {
                let (ink, mode) = (tools.face.ink(text, *at, within), lit(tools.text_mode));
                if mode == Mode::OR {
                    self.ink(
                        env,
                        &tools.face.hollow(text, *at, within),
                        &Ink::BLACK,
                        Mode::BIC,
                        colors,
                    )?;
                } else {
                    let paper = &Region::from(tools.face.bounds(text, *at)) - &ink;
                    self.ink(env, &paper, &Ink::WHITE, mode, colors)?;
                }
                self.ink(env, &ink, &Ink::BLACK, mode, colors)
            }
            Mark::Image {
                image,
                from,
                to,
                mode,
                mask,
            } => {
                if from.is_empty() || image.bounds.is_empty() {
                    return Ok(());
                }
                let area = from
                    .intersection(image.bounds)
                    .mapped(*from, *to)
                    .intersection(within);
                // Each pixel takes the one that is under its middle.
                let along = |at: i32, to: i32, from: i32| {
                    ((2 * i64::from(at) + 1) * i64::from(from) / (2 * i64::from(to))) as i32
                };
                let columns =
                    (area.left..area.right).map(|x| along(x - to.left, to.width(), from.width()));
                let rows =
                    (area.top..area.bottom).map(|y| along(y - to.top, to.height(), from.height()));
                let (columns, rows) = (Vec::from_iter(columns), Vec::from_iter(rows));
                let region = mask
                    .as_ref()
                    .map_or(area.into(), |mask| mask & &area.into());
                self.paint(env, &region, lit(*mode), colors, |at| {
                    let step = Point::new(
                        columns[(at.x - area.left) as usize],
                        rows[(at.y - area.top) as usize],
                    );
                    image.at(image.bounds.pin(from.origin() + step))
                })
            }
        }
    }
}
