//! The Standard File Package. Its dialog has a field for a name or a path in the shared folder,
//! so a script answers it with `type NAME` and `key return`.

use crate::call::*;
use crate::dialogs::items::{BUTTON, DISABLED, EDIT_TEXT, Item, STATIC_TEXT};
use crate::dialogs::{self, calls, events};

pub const CLASSIC: &[Export] = functions![async:
    StandardGetFile = |guest: Reentry, filter: Address, types: Types, reply: Reply| ask(guest, Question::Open(filter, types), reply),
    StandardPutFile = |guest: Reentry, prompt: Str255, name: Str255, reply: Reply| ask(guest, Question::Save(prompt, name), reply),
    SFGetFile = |guest: Reentry, _place: Point, _prompt: Address, filter: Address, types: Types, _hook: Address, reply: OldReply| {
        ask(guest, Question::Open(filter, types), reply)
    },
    SFPutFile = |guest: Reentry, _place: Point, prompt: Str255, name: Str255, _hook: Address, reply: OldReply| {
        ask(guest, Question::Save(prompt, name), reply)
    },
];

records! {
    Reply { sfGood: u8 = 0, sfReplacing: u8 = 1, sfType: u32 = 2 }
    OldReply { good: u8 = 0, fType: u32 = 2, vRefNum: i16 = 6 }
}

const OK: i16 = 1;
const CANCEL: i16 = 2;
const FIELD: i16 = 3;
const COMPLAINT: i16 = 4;

/// The types of file that may be opened. With none, any may.
#[derive(Debug)]
struct Types(Vec<OsType>);

impl Argument for Types {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        let (count, list): (i16, Ptr<u32>) = (arguments.next(env)?, arguments.next(env)?);
        let types = (0..count.max(0) as u32)
            .map(|index| env.get(list.element(index)).map(OsType::from_word));
        types.collect::<Result<_, _>>().map(Self)
    }
}

enum Question {
    /// With the program's filter.
    Open(Address, Types),
    /// With a prompt and a name.
    Save(Str255, Str255),
}

/// A name, and the type of the file if it is there.
type Answer = (Name, Option<OsType>);

trait AnyReply {
    fn fill(self, env: &mut Env, answer: Option<Answer>) -> Result;
}

impl AnyReply for Reply {
    fn fill(self, env: &mut Env, answer: Option<Answer>) -> Result {
        env.clear(self.0, 88)?;
        let Some((name, kind)) = answer else {
            return Ok(());
        };
        Failure::code_of(name.specify(env, FSSpec(self.0 + 6)).map(|()| noErr))?;
        env.set(self.sfGood(), 1)?;
        env.set(self.sfReplacing(), kind.is_some().into())?;
        Ok(env.set(self.sfType(), kind.unwrap_or_default().to_word())?)
    }
}

impl AnyReply for OldReply {
    fn fill(self, env: &mut Env, answer: Option<Answer>) -> Result {
        const MAX_NAME: usize = 63;
        env.clear(self.0, 11)?;
        let Some((name, kind)) = answer else {
            return Ok(());
        };
        env.set(self.good(), 1)?;
        env.set(self.fType(), kind.unwrap_or_default().to_word())?;
        env.set(self.vRefNum(), name.volume)?;
        Ok(StringPtr(self.0 + 10).write(env, &name.text[..name.text.len().min(MAX_NAME)])?)
    }
}

/// What is wrong with a name, if anything.
fn judge(env: &mut Env, question: &Question, name: Name) -> Result<Result<Answer, String>> {
    /// The type that the File Manager guesses for a host's file that is not text.
    const UNKNOWN: OsType = OsType(*b"BINA");
    Ok(match (name.file_type(env), question) {
        (Err(Failure::Halt(halt)), _) => return Err(halt),
        (Ok(UNKNOWN), Question::Open(_, Types(types))) => {
            Ok((name, Some(*types.first().unwrap_or(&UNKNOWN))))
        }
        (Ok(kind), Question::Open(_, Types(types)))
            if !types.is_empty() && !types.contains(&kind) =>
        {
            Err(format!("The program cannot open a file of type {kind:?}."))
        }
        (Ok(kind), _) => Ok((name, Some(kind))),
        (Err(Failure::Code(fnfErr)), Question::Save(..)) => Ok((name, None)),
        _ => Err("The folder that --dir shares has no such place.".into()),
    })
}

async fn ask(guest: Reentry, question: Question, reply: impl AnyReply) -> Result {
    let dialog = guest.with(|env| -> Result<_> {
        let (verb, prompt, name): (&[u8], &[u8], &[u8]) = match &question {
            Question::Open(filter, _) if !filter.is_null() => {
                env.warn(
                    "the Open dialog lists no files, so the program's file filter is not called"
                        .into(),
                )?;
                (b"Open", b"Open:", b"")
            }
            Question::Open(..) => (b"Open", b"Open:", b""),
            Question::Save(prompt, name) => (b"Save", prompt, name),
        };
        let items = vec![
            Item::new(BUTTON, Rect::new(283, 88, 347, 108), verb),
            Item::new(BUTTON, Rect::new(206, 88, 270, 108), b"Cancel"),
            Item::new(EDIT_TEXT | DISABLED, Rect::new(16, 36, 344, 52), name),
            Item::new(STATIC_TEXT | DISABLED, Rect::new(13, 62, 347, 78), b""),
            Item::new(STATIC_TEXT | DISABLED, Rect::new(13, 10, 347, 26), prompt),
        ];
        let dialog = dialogs::make_modal(env, Point::new(360, 120), items)?;
        dialog.set_keys(env, CANCEL).map(|()| dialog)
    })?;
    let mut answer = None;
    while answer.is_none() {
        guest.with(|env| calls::SelectDialogItemText(env, dialog, FIELD, 0, i16::MAX))?;
        if events::run_modal(&guest, dialog, Address::NULL).await? != OK {
            break;
        }
        answer = guest.with(|env| -> Result<_> {
            let [field, complaint] = [FIELD, COMPLAINT].map(|it| {
                dialog
                    .item(env, it)
                    .map(|it| it.unwrap_or_default().handle.cast())
            });
            let name = Name::from_typed(env.contents(field?)?);
            let judged = judge(env, &question, name)?;
            calls::SetDialogItemText(
                env,
                complaint?,
                Str255(judged.clone().err().unwrap_or_default().into()),
            )?;
            Ok(judged.ok())
        })?;
    }
    guest.with(|env| dialogs::DisposeDialog(env, dialog).and_then(|()| reply.fill(env, answer)))
}
