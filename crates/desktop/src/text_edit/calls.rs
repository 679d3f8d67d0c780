//! TextEdit's calls, but for typing and clicking.

use super::*;
use crate::quickdraw::drawing::draw_with;
use crate::system::scrap;

pub const EXPORTS: &[Export] = functions![
    TENew,
    TEDispose,
    TEGetText = getter!(TEHandle, hText),
    TESetText = |env: &mut Env, text: Text, record: TEHandle| {
        let mut editor = Editor::open(env, record)?;
        editor.replace(0..editor.text.len(), &text.0);
        editor.save(env)
    },
    TECalText = |env: &mut Env, record: TEHandle| Editor::open(env, record)?.save(env),
    TEUpdate =
        |env: &mut Env, area: Rect, record: TEHandle| Editor::open(env, record)?.draw(env, area),
    TEActivate = |env: &mut Env, record: TEHandle| set_active(env, record, true),
    TEDeactivate = |env: &mut Env, record: TEHandle| set_active(env, record, false),
    TEIdle = nothing,
    TESetSelect,
    TESetAlignment =
        |env: &mut Env, alignment: i16, record: TEHandle| env.set(record.just(), alignment),
    TEInsert,
    // Text with styles is kept, and shown, in the one that its record began with.
    TEStyleNew = |env: &mut Env, destination: Rect, view: Rect| {
        env.warn("TextEdit has no styles, so the program's styled text is shown in one".into())?;
        TENew(env, destination, view)
    },
    TEStyleInsert =
        |env: &mut Env, text: Text, _styles: Address, record: TEHandle| TEInsert(env, text, record),
    TESetStyle = nothing,
    TEUseStyleScrap = nothing,
    TEDelete,
    TECopy,
    TECut,
    TEPaste,
    TEScrapHandle,
    TEGetScrapLength,
    TESetScrapLength,
    TEToScrap = |env: &mut Env| -> Outcome {
        let text = private_scrap(env)?;
        scrap::put(env, scrap::TEXT, text);
        Ok(())
    },
    TEFromScrap = |env: &mut Env| -> Outcome {
        let (text, handle) = (scrap::get(env, scrap::TEXT)?, TEScrapHandle(env)?);
        succeed(env.refill(handle, &text))
    },
    TEScroll = |env: &mut Env, Xy(by): Xy, record: TEHandle| scroll(env, record, |_| by),
    TEPinScroll = |env: &mut Env, Xy(by): Xy, record: TEHandle| scroll(env, record, |it| {
        let bottom = it.destination.top + it.line_count() as i32 * it.line_height;
        let (most, least) = (it.view.top - it.destination.top, it.view.bottom - bottom);
        Point::new(by.x, by.y.max(least.min(0)).min(most.max(0)))
    }),
    TEAutoView = |env: &mut Env, is_on: bool, record: TEHandle| env
        .set(record.scrollsItself(), is_on.into()),
    TESelView = |env: &mut Env, record: TEHandle| Editor::open(env, record)?.finish(env),
    TEFeatureFlag,
    TEGetOffset = |env: &mut Env, at: Point, record: TEHandle| Editor::open(env, record)
        .map(|it| it.offset_at(at) as i16),
    TEGetPoint = |env: &mut Env, offset: u16, record: TEHandle| {
        Editor::open(env, record).map(|it| {
            it.point_of(usize::from(offset).min(it.text.len())) + Point::new(0, it.line_height)
        })
    },
    TEGetHeight = |env: &mut Env, last: i32, first: i32, record: TEHandle| -> Result<i32> {
        let count = i32::from(env.get(record.nLines())?).max(1);
        let [first, last] = [first, last].map(|it| it.clamp(1, count));
        Ok(((last - first).abs() + 1) * i32::from(env.get(record.lineHeight())?))
    },
    TETextBox,
];

pub const CLASSIC: &[Export] = functions![
    TEInit = nothing,
    LMGetTEScrpLength = TEGetScrapLength,
    LMSetTEScrpLength = |env: &mut Env, len: u16| TESetScrapLength(env, len.into()),
    LMGetTEScrpHandle = TEScrapHandle,
];

/// Text that is passed as a pointer and a length.
struct Text(Vec<u8>);

impl std::fmt::Debug for Text {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Str255(self.0.clone()).fmt(f)
    }
}

impl Argument for Text {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        Ok(Self(
            match (arguments.next(env)?, arguments.next::<i32>(env)?) {
                (_, ..=0) => Vec::new(),
                (start, len) => env
                    .memory
                    .bytes(start, len.min(MAX_LENGTH as i32) as u32)?
                    .into(),
            },
        ))
    }
}

pub fn TEDispose(env: &mut Env, record: TEHandle) -> Result {
    env.dispose(env.get(record.hText())?)?;
    env.dispose(record.0)
}

pub fn set_active(env: &mut Env, record: TEHandle, is_active: bool) -> Result {
    if (env.get(record.active())? != 0) == is_active {
        return Ok(());
    }
    env.set(record.active(), if is_active { -1 } else { 0 })?;
    Editor::open(env, record)?.draw(env, Rect::ALL)
}

pub fn TESetSelect(env: &mut Env, start: i32, end: i32, record: TEHandle) -> Result {
    let mut editor = Editor::open(env, record)?;
    let [start, end] = [start, end].map(|it| (it as u32 as usize).min(editor.text.len()));
    editor.selection = start.min(end)..end.max(start);
    if env.get(record.active())? == 0 {
        editor.save(env)
    } else {
        editor.finish(env)
    }
}

fn TEInsert(env: &mut Env, text: Text, record: TEHandle) -> Result {
    let mut editor = Editor::open(env, record)?;
    let Range { start, end } = editor.selection;
    let len = editor.replace(start..start, &text.0);
    editor.selection = start + len..end + len;
    editor.finish(env)
}

fn replace_selection(env: &mut Env, record: TEHandle, text: &[u8]) -> Result {
    let mut editor = Editor::open(env, record)?;
    editor.replace(editor.selection.clone(), text);
    editor.finish(env)
}

pub fn TEDelete(env: &mut Env, record: TEHandle) -> Result {
    replace_selection(env, record, &[])
}

pub fn TECopy(env: &mut Env, record: TEHandle) -> Result {
    let (editor, scrap) = (Editor::open(env, record)?, TEScrapHandle(env)?);
    env.refill(scrap, &editor.text[editor.selection])
}

pub fn TECut(env: &mut Env, record: TEHandle) -> Result {
    TECopy(env, record).and_then(|()| TEDelete(env, record))
}

pub fn TEPaste(env: &mut Env, record: TEHandle) -> Result {
    let text = private_scrap(env)?;
    replace_selection(env, record, &text)
}

fn TEScrapHandle(env: &mut Env) -> Result<Handle> {
    let handle = env
        .desk()
        .scrap
        .text_edit
        .map_or_else(|| env.new_handle(&[]).map(Address::cast), Ok)?;
    Ok(*env.desk_mut().scrap.text_edit.insert(handle))
}

fn private_scrap(env: &mut Env) -> Result<Vec<u8>> {
    let handle = TEScrapHandle(env)?;
    env.contents(handle).map(Vec::from)
}

fn TEGetScrapLength(env: &mut Env) -> Result<u32> {
    private_scrap(env).map(|it| it.len() as u32)
}

fn TESetScrapLength(env: &mut Env, len: u32) -> Result {
    let (handle, mut text) = (TEScrapHandle(env)?, private_scrap(env)?);
    text.resize((len as usize).min(MAX_LENGTH), 0);
    env.refill(handle, &text)
}

fn scroll(env: &mut Env, record: TEHandle, by: impl FnOnce(&Editor) -> Point) -> Result {
    let mut editor = Editor::open(env, record)?;
    editor.scroll(env, by(&editor))?;
    editor.show(env)
}

/// Scrolling is the one feature here. Any other reads as off, and stays so.
fn TEFeatureFlag(env: &mut Env, feature: i16, action: i16, record: TEHandle) -> Result<i16> {
    const teFAutoScroll: i16 = 0;
    let old = env.get(record.scrollsItself())?;
    if feature == teFAutoScroll && action >= 0 {
        env.set(record.scrollsItself(), action)?;
    }
    Ok(if feature == teFAutoScroll { old } else { 0 })
}

fn TETextBox(env: &mut Env, text: Text, room: Rect, alignment: i16) -> Result {
    let port = the_port(env)?;
    let tools = port.tools(env)?;
    let marks = [
        vec![Mark::Shape(Verb::Erase, Shape::Rect(room))],
        wrapped(tools.face, &text.0, room, alignment),
    ];
    marks
        .iter()
        .flatten()
        .try_for_each(|mark| draw_with(env, port, &tools, Some(&room.into()), mark))
}
