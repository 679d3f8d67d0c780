//! A connection to the X server that `DISPLAY` names.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::net::{IpAddr, TcpStream};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use x11rb_protocol::connect::Connect;
use x11rb_protocol::id_allocator::IdAllocator;
use x11rb_protocol::packet_reader::PacketReader;
use x11rb_protocol::parse_display::{ConnectAddress, parse_display};
use x11rb_protocol::protocol::Event;
use x11rb_protocol::protocol::xproto::{Screen, Setup};
use x11rb_protocol::x11_utils::{
    ExtInfoProvider, ExtensionInformation, ReplyRequest, Request, TryParse,
};
use x11rb_protocol::xauth::{Family, get_auth};

/// How long the server has to answer.
const PATIENCE: Duration = Duration::from_secs(10);
/// The first byte of a packet that is no event.
const ERROR: u8 = 0;
const REPLY: u8 = 1;

/// The two ends of a socket, and how `.Xauthority` knows the host at the other.
type Socket = (
    Box<dyn Read + Send>,
    Box<dyn Write + Send>,
    (Family, Vec<u8>),
);

fn open(address: ConnectAddress) -> io::Result<Socket> {
    let this_host = || {
        let name = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
        (Family::LOCAL, name.trim().into())
    };
    match address {
        ConnectAddress::Socket(path) => {
            let socket = UnixStream::connect(path)?;
            socket.set_read_timeout(Some(PATIENCE))?;
            Ok((Box::new(socket.try_clone()?), Box::new(socket), this_host()))
        }
        ConnectAddress::Hostname(host, port) => {
            let socket = TcpStream::connect((host, port))?;
            socket.set_read_timeout(Some(PATIENCE))?;
            socket.set_nodelay(true)?;
            let host = match socket.peer_addr()?.ip() {
                it if it.is_loopback() => this_host(),
                IpAddr::V4(it) => (Family::INTERNET, it.octets().into()),
                IpAddr::V6(it) => (Family::INTERNET6, it.octets().into()),
            };
            Ok((Box::new(socket.try_clone()?), Box::new(socket), host))
        }
        _ => Err(io::ErrorKind::Unsupported.into()),
    }
}

struct NoExtensions;

impl ExtInfoProvider for NoExtensions {
    fn get_from_major_opcode(&self, _: u8) -> Option<(&str, ExtensionInformation)> {
        None
    }
    fn get_from_event_code(&self, _: u8) -> Option<(&str, ExtensionInformation)> {
        None
    }
    fn get_from_error_code(&self, _: u8) -> Option<(&str, ExtensionInformation)> {
        None
    }
}

pub struct Connection {
    pub setup: Setup,
    pub screen: Screen,
    ids: IdAllocator,
    output: Box<dyn Write + Send>,
    /// A thread reads them, so that looking for one never waits.
    packets: Receiver<Vec<u8>>,
    /// Those that came before a reply.
    early: VecDeque<Vec<u8>>,
}

impl Connection {
    pub fn open() -> Result<Self> {
        let display = parse_display(None).context("there is no X11 display")?;
        let socket = display.connect_instruction().find_map(|it| open(it).ok());
        let (mut input, mut output, (family, host)) =
            socket.context("the X11 display that DISPLAY names cannot be reached")?;
        // A server may need no authority, and then there may be no file of them.
        let (protocol, secret) = get_auth(family, &host, display.display)
            .ok()
            .flatten()
            .unwrap_or_default();
        let (mut connect, greeting) = Connect::with_authorization(protocol, secret);
        output.write_all(&greeting)?;
        loop {
            let count = input
                .read(connect.buffer())
                .context("the X server does not answer")?;
            ensure!(count > 0, "the X server closed the connection");
            if connect.advance(count) {
                break;
            }
        }
        let (setup, (sender, packets)) = (connect.into_setup()?, channel());
        std::thread::spawn(move || {
            let mut reader = PacketReader::new();
            loop {
                match input.read(reader.buffer()) {
                    Ok(count @ 1..) => reader
                        .advance(count)
                        .into_iter()
                        .for_each(|it| drop(sender.send(it))),
                    Err(error)
                        if matches!(
                            error.kind(),
                            io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted
                        ) => {}
                    _ => return,
                }
            }
        });
        Ok(Self {
            screen: setup
                .roots
                .get(usize::from(display.screen))
                .context("the display has no such screen")?
                .clone(),
            ids: IdAllocator::new(setup.resource_id_base, setup.resource_id_mask)?,
            setup,
            output,
            packets,
            early: VecDeque::new(),
        })
    }

    pub fn new_id(&mut self) -> Result<u32> {
        self.ids
            .generate_id()
            .context("the X server has no more names to give")
    }

    pub fn send(&mut self, request: impl Request) -> Result<()> {
        Ok(self.output.write_all(&request.serialize(0).0)?)
    }

    /// Sends a request, and waits for its reply.
    pub fn ask<R: ReplyRequest>(&mut self, request: R) -> Result<R::Reply> {
        self.send(request)?;
        loop {
            let packet = self
                .packets
                .recv_timeout(PATIENCE)
                .map_err(|_| anyhow!("the X server does not answer"))?;
            match packet[0] {
                REPLY => return Ok(R::Reply::try_parse(&packet)?.0),
                ERROR => bail!("the X server refused a request, with error {}", packet[1]),
                _ => self.early.push_back(packet),
            }
        }
    }

    pub fn next_event(&mut self) -> Result<Option<Event>> {
        match self
            .early
            .pop_front()
            .map_or_else(|| self.packets.try_recv(), Ok)
        {
            Ok(packet) => Ok(Some(Event::parse(&packet, &NoExtensions)?)),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => bail!("the X server has gone"),
        }
    }
}
