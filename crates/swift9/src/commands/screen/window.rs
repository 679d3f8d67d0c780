//! `--window`. It speaks X11's protocol itself, so it needs no library on the host.

use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};

use anyhow::{Result, ensure};
use swift9_emulator::desktop::{Display, Pointer, Screenshot};
use x11rb_protocol::protocol::Event;
use x11rb_protocol::protocol::xproto::{self, *};

use super::keyboard::{self, Key, Keyboard};
use super::x11::Connection;

const LEFT_BUTTON: u8 = 1;

pub struct Window {
    connection: Connection,
    id: xproto::Window,
    context: Gcontext,
    size: (u16, u16),
    close_message: Atom,
    keyboard: Keyboard,
    shown: Option<Screenshot>,
    pointer: Option<Pointer>,
    /// What the person has done, as the lines of a script.
    lines: VecDeque<String>,
    held: String,
    /// The name that each key went down with.
    pressed: HashMap<Keycode, String>,
    is_closed: bool,
}

fn atom(connection: &mut Connection, name: &str) -> Result<Atom> {
    Ok(connection
        .ask(InternAtomRequest {
            only_if_exists: false,
            name: name.as_bytes().into(),
        })?
        .atom)
}

/// Gives a window its title, keeps it to one size, and asks to be told when it is to close.
fn describe(
    connection: &mut Connection,
    window: xproto::Window,
    title: &str,
    (width, height): (u32, u32),
    close: Atom,
) -> Result<()> {
    const LEAST_AND_MOST_SIZE: u32 = 0x30;
    let mut hints = [0; 18];
    hints[0] = LEAST_AND_MOST_SIZE;
    hints[5..9].copy_from_slice(&[width, height, width, height]);
    for (name, kind, format, data) in [
        ("WM_NAME", "STRING", 8, title.as_bytes()),
        ("_NET_WM_NAME", "UTF8_STRING", 8, title.as_bytes()),
        ("WM_PROTOCOLS", "ATOM", 32, &close.to_ne_bytes()),
        (
            "WM_NORMAL_HINTS",
            "WM_SIZE_HINTS",
            32,
            hints.map(u32::to_ne_bytes).as_flattened(),
        ),
    ] {
        let (property, type_, data_len) = (
            atom(connection, name)?,
            atom(connection, kind)?,
            8 * data.len() as u32 / u32::from(format),
        );
        connection.send(ChangePropertyRequest {
            mode: PropMode::REPLACE,
            window,
            property,
            type_,
            format,
            data_len,
            data: data.into(),
        })?;
    }
    Ok(())
}

impl Window {
    pub fn open(title: &str, (width, height): (u32, u32)) -> Result<Self> {
        let mut connection = Connection::open()?;
        let screen = connection.screen.clone();
        let mut visuals = screen.allowed_depths.iter().flat_map(|it| &it.visuals);
        ensure!(
            visuals.any(|it| (it.visual_id, it.red_mask, it.blue_mask)
                == (screen.root_visual, 0xff_0000, 0xff))
                && (connection.setup.pixmap_formats.iter())
                    .any(|it| (it.depth, it.bits_per_pixel) == (screen.root_depth, 32)),
            "the display does not have 24-bit colour"
        );
        let (id, context, size) = (
            connection.new_id()?,
            connection.new_id()?,
            (width as u16, height as u16),
        );
        let events = EventMask::EXPOSURE | EventMask::POINTER_MOTION | EventMask::STRUCTURE_NOTIFY;
        let events = events
            | EventMask::BUTTON_PRESS
            | EventMask::BUTTON_RELEASE
            | EventMask::KEY_PRESS
            | EventMask::KEY_RELEASE;
        let settings = CreateWindowAux::new()
            .event_mask(events)
            .background_pixel(screen.black_pixel);
        connection.send(CreateWindowRequest {
            wid: id,
            parent: screen.root,
            width: size.0,
            height: size.1,
            value_list: Cow::Owned(settings),
            ..Default::default()
        })?;
        connection.send(CreateGCRequest {
            cid: context,
            drawable: id,
            ..Default::default()
        })?;
        let close_message = atom(&mut connection, "WM_DELETE_WINDOW")?;
        describe(
            &mut connection,
            id,
            &format!("{title} - swift9"),
            (width, height),
            close_message,
        )?;
        connection.send(MapWindowRequest { window: id })?;
        Ok(Self {
            keyboard: Keyboard::read(&mut connection)?,
            connection,
            id,
            context,
            size,
            close_message,
            shown: None,
            pointer: None,
            lines: VecDeque::new(),
            held: keyboard::held(KeyButMask::default()),
            pressed: HashMap::new(),
            is_closed: false,
        })
    }

    /// Sends the rows that have changed.
    fn paint(&mut self, screen: &Screenshot) -> Result<()> {
        let (width, is_big_endian) = (
            self.size.0,
            self.connection.setup.image_byte_order == ImageOrder::MSB_FIRST,
        );
        let old = self.shown.take();
        let mut old_rows = old.iter().flat_map(|it| it.pixels().chunks(width.into()));
        for (y, row) in (0..)
            .zip(screen.pixels().chunks(width.into()))
            .filter(|it| old_rows.next() != Some(it.1))
        {
            let bytes = row.iter().flat_map(|&[red, green, blue]| {
                if is_big_endian {
                    [0, red, green, blue]
                } else {
                    [blue, green, red, 0]
                }
            });
            self.connection.send(PutImageRequest {
                format: ImageFormat::Z_PIXMAP,
                drawable: self.id,
                gc: self.context,
                width,
                height: 1,
                dst_y: y,
                depth: self.connection.screen.root_depth,
                data: bytes.collect(),
                ..Default::default()
            })?;
        }
        self.shown = Some(screen.clone());
        Ok(())
    }

    fn bitmap(&mut self, pointer: &Pointer, is_set: fn(Option<bool>) -> bool) -> Result<Pixmap> {
        let connection = &mut self.connection;
        let (bitmap, gc) = (connection.new_id()?, connection.new_id()?);
        connection.send(CreatePixmapRequest {
            depth: 1,
            pid: bitmap,
            drawable: self.id,
            width: 16,
            height: 16,
        })?;
        for bit in [false, true] {
            let pixels = (0..).zip(&pointer.pixels).filter(|it| is_set(*it.1) == bit);
            let points = pixels
                .map(|(index, _)| Point {
                    x: index % 16,
                    y: index / 16,
                })
                .collect();
            connection.send(CreateGCRequest {
                cid: gc,
                drawable: bitmap,
                value_list: Cow::Owned(CreateGCAux::new().foreground(u32::from(bit))),
            })?;
            connection.send(PolyPointRequest {
                coordinate_mode: CoordMode::ORIGIN,
                drawable: bitmap,
                gc,
                points,
            })?;
            connection.send(FreeGCRequest { gc })?;
        }
        Ok(bitmap)
    }

    fn set_pointer(&mut self, pointer: &Pointer) -> Result<()> {
        if self.pointer.replace(pointer.clone()).as_ref() == Some(pointer) {
            return Ok(());
        }
        let (source, mask) = (
            self.bitmap(pointer, |it| it == Some(true))?,
            self.bitmap(pointer, |it| it.is_some())?,
        );
        let (cursor, (x, y), [back_red, back_green, back_blue]) =
            (self.connection.new_id()?, pointer.hot_spot, [u16::MAX; 3]);
        let connection = &mut self.connection;
        connection.send(CreateCursorRequest {
            cid: cursor,
            source,
            mask,
            back_red,
            back_green,
            back_blue,
            x,
            y,
            ..Default::default()
        })?;
        connection.send(ChangeWindowAttributesRequest {
            window: self.id,
            value_list: Cow::Owned(ChangeWindowAttributesAux::new().cursor(cursor)),
        })?;
        connection.send(FreeCursorRequest { cursor })?;
        [source, mask]
            .into_iter()
            .try_for_each(|pixmap| connection.send(FreePixmapRequest { pixmap }))
    }

    fn hold(&mut self, state: KeyButMask) {
        let held = keyboard::held(state);
        if self.held != held {
            self.lines.push_back(format!("hold {held}"));
            self.held = held;
        }
    }

    /// Only the last place counts, of those that the program has not seen.
    fn move_to(&mut self, x: i16, y: i16) {
        let pin = |at: i16, size: u16| at.clamp(0, size as i16 - 1);
        self.lines.pop_back_if(|it| it.starts_with("move "));
        self.lines.push_back(format!(
            "move {} {}",
            pin(x, self.size.0),
            pin(y, self.size.1)
        ));
    }

    fn press_key(&mut self, code: Keycode, state: KeyButMask) {
        let (name, state) = match self.keyboard.key(code, state) {
            Key::Modifier(bit) => return self.hold(state | bit),
            Key::Character(character) => (character.to_string(), state.remove(KeyButMask::SHIFT)),
            Key::Named(name) => (name, state),
            Key::Unknown => return,
        };
        self.hold(state);
        self.lines.push_back(format!("key-down {name}"));
        self.pressed.insert(code, name);
    }

    fn listen(&mut self) -> Result<()> {
        while let Some(event) = self.connection.next_event()? {
            match event {
                Event::Expose(_) => self.shown = None,
                Event::MotionNotify(it) => self.move_to(it.event_x, it.event_y),
                Event::ButtonPress(it) | Event::ButtonRelease(it) if it.detail == LEFT_BUTTON => {
                    self.hold(it.state);
                    self.move_to(it.event_x, it.event_y);
                    let is_down = matches!(event, Event::ButtonPress(_));
                    self.lines
                        .push_back(if is_down { "mouse-down" } else { "mouse-up" }.into());
                }
                Event::KeyPress(it) => self.press_key(it.detail, it.state),
                Event::KeyRelease(it) => match self.keyboard.key(it.detail, it.state) {
                    Key::Modifier(bit) => self.hold(it.state.remove(bit)),
                    _ => self.lines.extend(
                        self.pressed
                            .remove(&it.detail)
                            .map(|name| format!("key-up {name}")),
                    ),
                },
                Event::MappingNotify(_) => self.keyboard = Keyboard::read(&mut self.connection)?,
                Event::ClientMessage(it) if it.data.as_data32()[0] == self.close_message => {
                    self.close()
                }
                Event::DestroyNotify(_) => self.close(),
                _ => {}
            }
        }
        Ok(())
    }

    /// The run ends when the program next asks for input.
    fn close(&mut self) {
        if !std::mem::replace(&mut self.is_closed, true) {
            self.lines.push_back("stop".into());
        }
    }

    /// A display that has gone away is as good as closed.
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) {
        if !self.is_closed && work(self).and_then(|()| self.listen()).is_err() {
            self.close();
        }
    }
}

impl Display for Window {
    fn show(&mut self, screen: &Screenshot, pointer: &Pointer) {
        self.attempt(|it| it.paint(screen).and_then(|()| it.set_pointer(pointer)));
    }

    fn input(&mut self) -> Option<String> {
        self.attempt(|_| Ok(()));
        self.lines.pop_front()
    }
}
