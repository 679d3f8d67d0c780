//! The Scrap Manager: the clipboard, which starts empty.

use crate::call::*;

pub const CLASSIC: &[Export] = functions![
    ZeroScrap = ClearCurrentScrap,
    PutScrap = |env: &mut Env, len: u32, kind: OsType, start: Address| PutScrapFlavor(
        env, 0, kind, 0, len, start
    ),
    GetScrap,
];

// It is always in memory.
pub const EXPORTS: &[Export] = functions![LoadScrap = always::<0>, UnloadScrap = always::<0>];

pub const CARBON: &[Export] = functions![
    ClearCurrentScrap,
    GetCurrentScrap =
        |env: &mut Env, result: Ptr<u32>| -> Outcome { Ok(env.set(result, THE_SCRAP)?) },
    PutScrapFlavor,
    GetScrapFlavorSize = |env: &mut Env, _scrap: u32, kind: OsType, size: Ptr<u32>| -> Outcome {
        Ok(env.set(size, get(env, kind)?.len() as u32)?)
    },
    GetScrapFlavorData =
        |env: &mut Env, _scrap: u32, kind: OsType, size: Ptr<u32>, start: Address| -> Outcome {
            let mut data = get(env, kind)?;
            data.truncate(env.get(size)? as usize);
            env.set(size, data.len() as u32)?;
            Ok(env.memory.write_bytes(start, &data)?)
        },
];

pub const TEXT: OsType = OsType(*b"TEXT");
const THE_SCRAP: u32 = 1;
const noTypeErr: OSErr = -102;

#[derive(Default)]
pub struct Scrap {
    flavors: Vec<(OsType, Vec<u8>)>,
    /// TextEdit has one of its own.
    pub text_edit: Option<Handle>,
}

pub fn get(env: &Env, kind: OsType) -> Outcome<Vec<u8>> {
    Ok(env
        .desk()
        .scrap
        .flavors
        .iter()
        .find(|it| it.0 == kind)
        .ok_or(noTypeErr)?
        .1
        .clone())
}

pub fn put(env: &mut Env, kind: OsType, data: Vec<u8>) {
    let flavors = &mut env.desk_mut().scrap.flavors;
    flavors.retain(|it| it.0 != kind);
    flavors.push((kind, data));
}

fn ClearCurrentScrap(env: &mut Env) -> OSErr {
    env.desk_mut().scrap.flavors.clear();
    noErr
}

fn PutScrapFlavor(
    env: &mut Env,
    _scrap: u32,
    kind: OsType,
    _flags: u32,
    len: u32,
    start: Address,
) -> Outcome {
    let data = env.memory.bytes(start, len)?.to_vec();
    put(env, kind, data);
    Ok(())
}

/// The length, or else an error.
fn GetScrap(env: &mut Env, result: Handle, kind: OsType, offset: Ptr<u32>) -> Result<i32> {
    let Ok(data) = get(env, kind) else {
        return Ok(noTypeErr.into());
    };
    env.write_optional(offset, 0)?;
    let error = if result.is_null() {
        noErr
    } else {
        handles::fill(env, result, &data)?
    };
    Ok(if error == noErr {
        data.len() as i32
    } else {
        error.into()
    })
}
