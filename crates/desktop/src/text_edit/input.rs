//! Typing and clicking in text.

use super::*;
use crate::input::keys;
use crate::input::poll::Drag;

pub const EXPORTS: &[Export] = functions![TEKey];
pub const TRACKING: &[Export] = functions![async: TEClick];

pub fn TEKey(env: &mut Env, key: u8, record: TEHandle) -> Result {
    let mut editor = Editor::open(env, record)?;
    let Range { start, end } = editor.selection;
    let step = usize::from(start == end);
    let (before, after) = (
        start.saturating_sub(step),
        (end + step).min(editor.text.len()),
    );
    let below = |offset, lines: i32| {
        editor.offset_at(editor.point_of(offset) + Point::new(0, lines * editor.line_height))
    };
    let (range, text) = match key {
        keys::LEFT => (before..before, &[][..]),
        keys::RIGHT => (after..after, &[][..]),
        keys::UP => (below(start, -1)..below(start, -1), &[][..]),
        keys::DOWN => (below(end, 1)..below(end, 1), &[][..]),
        keys::DELETE => (before..end, &[][..]),
        keys::FORWARD_DELETE => (start..after, &[][..]),
        _ => (start..end, &[key][..]),
    };
    editor.replace(range, text);
    editor.finish(env)
}

/// The word around an offset, or else nothing there.
fn word_at(text: &[u8], offset: usize) -> Range<usize> {
    let is_letter =
        |it: &&u8| it.is_ascii_alphanumeric() || **it == b'\'' || (0x80..0xa0).contains(*it);
    let (before, after) = text.split_at(offset);
    offset - before.iter().rev().take_while(is_letter).count()
        ..offset + after.iter().take_while(is_letter).count()
}

/// A double click selects by words.
pub async fn TEClick(guest: Reentry, start: Point, extends: bool, record: TEHandle) -> Result {
    let (anchor, by_words, offset) = guest.with(|env| -> Result<_> {
        let (editor, now) = (Editor::open(env, record)?, TickCount(env));
        let at = editor.offset_at(start);
        let is_soon = now.wrapping_sub(env.get(record.clickTime())?)
            <= env.get(low_memory(env.state).DoubleTime())?;
        let by_words = is_soon && env.get(record.clickLoc())? == at as i16;
        env.set(record.clickTime(), now)?;
        env.set(record.clickLoc(), at as i16)?;
        let Range { start, end } = editor.selection;
        let kept = if at < start { end } else { start };
        let anchor = match (extends, by_words) {
            (true, _) => kept..kept,
            (_, true) => word_at(&editor.text, at),
            _ => at..at,
        };
        Ok((anchor, by_words, env.get(record.inPort())?.offset(env)?))
    })?;
    let mut drag = Drag::default();
    while let Some(place) = drag.next(&guest).await? {
        let hook = guest.with(|env| -> Result<_> {
            let mut editor = Editor::open(env, record)?;
            let at = editor.offset_at(place - offset);
            let reached = if by_words {
                word_at(&editor.text, at)
            } else {
                at..at
            };
            editor.selection =
                anchor.start.min(reached.start)..anchor.end.max(reached.end).min(editor.text.len());
            editor.reveal(env, at)?;
            editor.show(env)?;
            Ok(env.get(record.clickLoop())?)
        })?;
        if !hook.is_null()
            && !call_back::<bool>(&guest, hook, guest.with(|env| env.get(record.handle()))?).await?
        {
            break;
        }
    }
    Ok(())
}
