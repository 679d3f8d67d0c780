//! The calls that record and draw [pictures](crate::picture).

use super::drawing::draw_with;
use super::regions::{not_open, set_collecting};
use super::{Port, the_port};
use crate::call::*;
use crate::picture::{Player, Recorder};

pub const EXPORTS: &[Export] = functions![
    GetPicture = resource_getter!(b"PICT"),
    DrawPicture = |env: &mut Env, picture: Handle, to: Rect| -> Result {
        let port = the_port(env)?;
        draw_picture(env, port, picture, to)
    },
    OpenPicture,
    // Its parameters start with the frame. A picture always has 72 pixels to the inch.
    OpenCPicture = OpenPicture,
    ClosePicture,
    KillPicture = |env: &mut Env, picture: Address| env.dispose(picture),
    PicComment,
];

pub fn draw_picture(env: &mut Env, port: Port, picture: Handle, to: Rect) -> Result {
    // Nothing is drawn for one that was not found, or has been purged.
    if picture.is_null() || env.get(picture)?.is_null() {
        return Ok(());
    }
    let bytes = env.contents(picture)?.to_vec();
    let mut player = Player::new(&bytes, to).or_damaged()?;
    while let Some((tools, mark)) = player.next_mark().or_damaged()? {
        draw_with(env, port, &tools, Some(player.clip()), &mark)?;
    }
    Ok(())
}

fn OpenPicture(env: &mut Env, frame: Rect) -> Result<Address> {
    if env.desk().quickdraw.picture.is_some() {
        return Err(Halt::Misuse("a picture is already open".into()));
    }
    let picture = env.new_handle(&Recorder::new(frame).finish())?;
    env.desk_mut().quickdraw.picture = Some((picture.cast(), Recorder::new(frame)));
    set_collecting(env, |it| it.picSave(), true).map(|()| picture)
}

fn ClosePicture(env: &mut Env) -> Result {
    let (picture, recorder) = env
        .desk_mut()
        .quickdraw
        .picture
        .take()
        .ok_or_else(|| not_open("picture"))?;
    set_collecting(env, |it| it.picSave(), false)?;
    env.refill(picture, &recorder.finish())
}

fn PicComment(env: &mut Env, kind: i16, size: i16, data: Handle) -> Result {
    let data = match size {
        ..=0 => Vec::new(),
        _ => env.memory.bytes(env.get(data)?, size as u32)?.to_vec(),
    };
    if let Some((_, recorder)) = &mut env.desk_mut().quickdraw.picture {
        recorder.comment(kind, &data);
    }
    Ok(())
}
