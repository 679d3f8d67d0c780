//! The Apple Event Manager. There is one process, so an event comes from the Finder or from the
//! program itself.

pub mod descriptors;
mod value;

use std::collections::{BTreeMap, VecDeque};

use swift9_formats::mac_roman;
use value::*;

use crate::call::*;

pub const EXPORTS: &[Export] = functions![
    AEInstallEventHandler =
        |env: &mut Env, class: OsType, id: OsType, routine: Address, reference: u32| -> Outcome {
            if routine.is_null() {
                return Err(paramErr.into());
            }
            env.desk_mut()
                .apple_events
                .handlers
                .insert((class, id), (routine, reference));
            Ok(())
        },
    AERemoveEventHandler = |env: &mut Env, class: OsType, id: OsType| -> Outcome {
        Ok(env
            .desk_mut()
            .apple_events
            .handlers
            .remove(&(class, id))
            .map(drop)
            .ok_or(errAEHandlerNotFound)?)
    },
    AEGetEventHandler = |env: &mut Env,
                         class: OsType,
                         id: OsType,
                         routine: Ptr<Address>,
                         reference: Ptr<u32>|
     -> Outcome {
        let found = *env
            .desk()
            .apple_events
            .handlers
            .get(&(class, id))
            .ok_or(errAEHandlerNotFound)?;
        env.set(routine, found.0)?;
        Ok(env.set(reference, found.1)?)
    },
    AECreateAppleEvent = |env: &mut Env,
                          class: OsType,
                          id: OsType,
                          target: AEDesc,
                          _return: i16,
                          _transaction: u32,
                          result: AEDesc| {
        let target = if target.0.is_null() {
            Value::new(NULL, &[])
        } else {
            target.read(env)?
        };
        result.create(
            env,
            Ok(event((class, id), [Member::attribute(b"addr", target)])),
        )
    },
    // The program is always in front.
    AEInteractWithUser = always::<0>,
    AESetInteractionAllowed = always::<0>,
];

pub const CALLING_BACK: &[Export] = functions![async: AEProcessAppleEvent, AESend];

pub const errAEEventNotHandled: OSErr = -1708;
const errAEHandlerNotFound: OSErr = -1717;
const noOutstandingHLE: OSErr = -608;

/// An event's class and ID.
type Kind = (OsType, OsType);
const OPEN_APPLICATION: Kind = (EVENT, OsType(*b"oapp"));
const OPEN_DOCUMENTS: Kind = (EVENT, OsType(*b"odoc"));
const QUIT: Kind = (EVENT, OsType(*b"quit"));

#[derive(Default)]
pub struct AppleEvents {
    /// Each with its reference constant.
    handlers: BTreeMap<Kind, (Address, u32)>,
    /// Whether the Finder has said why the program was opened.
    is_launched: bool,
    /// Whether Carbon's loop takes events for it.
    has_loop: bool,
    queue: VecDeque<Value>,
    /// The one that the program was last told of.
    current: Option<Value>,
}

impl AppleEvents {
    pub fn listen(&mut self) {
        self.has_loop = true;
    }
}

fn event((class, id): Kind, more: impl IntoIterator<Item = Member>) -> Value {
    let kind = [(b"evcl", class), (b"evid", id)]
        .map(|(key, it)| Member::attribute(key, Value::new(TYPE, &it.0)));
    Value::holding(EVENT, &Vec::from_iter(kind.into_iter().chain(more)))
}

fn kind_of(event: &Value) -> Kind {
    let part = |key: &[u8; 4]| {
        event
            .member(OsType(*key), true)
            .ok()
            .and_then(|it| it.data.try_into().ok())
    };
    (
        OsType(part(b"evcl").unwrap_or_default()),
        OsType(part(b"evid").unwrap_or_default()),
    )
}

/// Whether the program has said that it takes Apple events, in its `SIZE` or by having a handler.
fn is_listening(env: &mut Env) -> Result<bool> {
    const isHighLevelEventAware: u16 = 0x40;
    let events = &env.desk().apple_events;
    if events.has_loop || !events.handlers.is_empty() {
        return Ok(true);
    }
    Ok(env
        .parse_resource(b"SIZE", -1, |it| it.u16())?
        .is_some_and(|it| it & isHighLevelEventAware != 0))
}

/// The kind of the next event, which unless the program `keeps` it becomes the current one.
pub fn next_kind(env: &mut Env, keeps: bool) -> Result<Option<Kind>> {
    if !std::mem::replace(&mut env.desk_mut().apple_events.is_launched, true) && is_listening(env)?
    {
        // A program that is opened with a document is not also told to open.
        let has_document = env.desk().input.script.starts_by_opening();
        env.desk_mut()
            .apple_events
            .queue
            .extend((!has_document).then(|| event(OPEN_APPLICATION, [])));
    }
    let events = &mut env.desk_mut().apple_events;
    let kind = events.queue.front().map(kind_of);
    if kind.is_some() && !keeps {
        events.current = events.queue.pop_front();
    }
    Ok(kind)
}

/// The inner error is for the user.
fn send_from_finder(env: &mut Env, event: Value) -> Result<Result<(), String>> {
    if !is_listening(env)? {
        return Ok(Err("the program does not take Apple events".into()));
    }
    env.desk_mut().apple_events.queue.push_back(event);
    Ok(Ok(()))
}

pub fn ask_to_quit(env: &mut Env) -> Result<Result<(), String>> {
    send_from_finder(env, event(QUIT, []))
}

/// `path` is in the shared folder, with slashes.
pub fn ask_to_open(env: &mut Env, path: &str) -> Result<Result<(), String>> {
    let name = Name::from_typed(&mac_roman::encode(path).unwrap_or_default());
    let alias = match alias_for_name(env, &name) {
        Ok(alias) => Value::new(OsType(*b"alis"), &alias),
        Err(Failure::Halt(halt)) => return Err(halt),
        Err(Failure::Code(_)) => {
            return Ok(Err(format!(
                "{path:?} is not in the folder that --dir shares"
            )));
        }
    };
    let list = Value::holding(LIST, &[Member::parameter(&ANY.0, alias)]);
    send_from_finder(
        env,
        event(OPEN_DOCUMENTS, [Member::parameter(b"----", list)]),
    )
}

/// Calls the handler, and gives its result and its reply.
async fn dispatch(guest: &Reentry, message: Value) -> Outcome<(OSErr, Value)> {
    let (routine, reference, room) = guest.with(|env| -> Outcome<_> {
        let (class, id) = kind_of(&message);
        let kinds = [(class, id), (class, ANY), (ANY, id), (ANY, ANY)];
        let found = kinds
            .iter()
            .find_map(|it| env.desk().apple_events.handlers.get(it).copied());
        let ((routine, reference), room) = (
            found.ok_or(errAEEventNotHandled)?,
            env.new_block(2 * AEDesc::SIZE)?,
        );
        AEDesc(room).create(env, Ok(message))?;
        AEDesc(room + AEDesc::SIZE).create(env, Ok(event((EVENT, OsType(*b"ansr")), [])))?;
        Ok((routine, reference, room))
    })?;
    let (message, reply) = (AEDesc(room), AEDesc(room + AEDesc::SIZE));
    let result = call_back(guest, routine, (message, reply, reference)).await?;
    guest.with(|env| {
        let answer = reply.read(env)?;
        message.dispose(env)?;
        reply.dispose(env)?;
        DisposePtr(env, room)?;
        Ok((result, answer))
    })
}

fn as_outcome(result: OSErr) -> Outcome {
    if result == noErr {
        Ok(())
    } else {
        Err(result.into())
    }
}

pub async fn AEProcessAppleEvent(guest: Reentry) -> Outcome {
    let message = guest
        .with(|env| env.desk_mut().apple_events.current.take())
        .ok_or(noOutstandingHLE)?;
    as_outcome(dispatch(&guest, message).await?.0)
}

/// One for `kCurrentProcess` is handled at once. One for the program's serial number waits its
/// turn, unless a reply is waited for.
async fn AESend(guest: Reentry, message: AEDesc, reply: AEDesc, mode: u32) -> Outcome {
    const kAEWaitReply: u32 = 3;
    let message = guest.with(|env| message.read(env))?;
    let target = message.member(OsType(*b"addr"), true)?;
    let process = target
        .data
        .try_into()
        .ok()
        .filter(|_| target.kind.0 == *b"psn ")
        .map(u64::from_be_bytes);
    let waits = mode & kAEWaitReply == kAEWaitReply;
    let (result, answer) = match process {
        Some(THIS_PROCESS) if !waits => {
            guest.with(|env| env.desk_mut().apple_events.queue.push_back(message));
            (noErr, Value::new(NULL, &[]))
        }
        Some(kCurrentProcess | THIS_PROCESS) => dispatch(&guest, message).await?,
        _ => (procNotFound, Value::new(NULL, &[])),
    };
    if !reply.0.is_null() {
        guest.with(|env| {
            reply.create(env, Ok(if waits { answer } else { Value::new(NULL, &[]) }))
        })?;
    }
    as_outcome(result)
}
