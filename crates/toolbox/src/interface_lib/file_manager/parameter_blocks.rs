//! The calls that take a parameter block. An asynchronous one is complete when it returns, and
//! has called its completion routine.

use swift9_formats::OsType;
use swift9_machine::{Address, BadAccess};

use super::names::Name;
use super::{catalog, forks, volumes};
use crate::callback::Reentry;
use crate::clock::START_DATE;
use crate::errors::*;
use crate::files::{Entry, Fork, NodeId, Place, RefNum, THE_DRIVE, THE_VOLUME, VOLUME_NAME};
use crate::interface_lib::mixed_mode;
use crate::library::{Export, functions};
use crate::pascal::StringPtr;
use crate::record::{Bytes, records};
use crate::{Env, Halt};

/// Exports each operation under its synchronous name and its asynchronous one.
macro_rules! operations {
    ($now:ident, $later:ident: $($sync:ident $async:ident = $operation:expr,)*) => {
        pub const $now: &[Export] =
            functions![$($sync = |env: &mut Env, block: Block| perform(env, block, $operation)),*];
        pub const $later: &[Export] =
            functions![async: $($async = |guest: Reentry, block: Block| complete(guest, block, $operation)),*];
    };
}

operations! { SYNCHRONOUS, ASYNCHRONOUS:
    PBHOpenSync PBHOpenAsync = open::<true, false>,
    PBHOpenDFSync PBHOpenDFAsync = open::<true, false>,
    PBHOpenRFSync PBHOpenRFAsync = open::<true, true>,
    // Only a file server's volume has these.
    PBHOpenDenySync PBHOpenDenyAsync = |_, _| Err(paramErr.into()),
    PBHOpenRFDenySync PBHOpenRFDenyAsync = |_, _| Err(paramErr.into()),
    PBCloseSync PBCloseAsync = |env, it| forks::close(env, it.file(env)?),
    PBReadSync PBReadAsync = read,
    PBWriteSync PBWriteAsync = write,
    PBGetEOFSync PBGetEOFAsync = |env, it| forks::get_end(env, it.file(env)?, it.ioMisc()),
    PBSetEOFSync PBSetEOFAsync = |env, it| forks::set_end(env, it.file(env)?, env.get(it.ioMisc())?),
    PBGetFPosSync PBGetFPosAsync = get_position,
    PBSetFPosSync PBSetFPosAsync = |env, it| at_position(env, it, |_| Ok(())),
    PBAllocateSync PBAllocateAsync = allocate,
    PBFlushFileSync PBFlushFileAsync = |env, it| Ok(env.state.files.flush(it.file(env)?)?),
    PBFlushVolSync PBFlushVolAsync = |env, it| volumes::flush(env, it.name(env, false)?),
    PBHCreateSync PBHCreateAsync = create::<true>,
    PBDirCreateSync PBDirCreateAsync = |env, it| catalog::create_folder(env, it.name(env, true)?, it.ioDirID()),
    PBHDeleteSync PBHDeleteAsync = |env, it| catalog::delete(env, it.name(env, true)?),
    PBHRenameSync PBHRenameAsync = rename::<true>,
    PBCatMoveSync PBCatMoveAsync = move_into,
    PBHSetFLockSync PBHSetFLockAsync = |env, it| catalog::set_lock::<_, true>(env, it.name(env, true)?),
    PBHRstFLockSync PBHRstFLockAsync = |env, it| catalog::set_lock::<_, false>(env, it.name(env, true)?),
    PBHGetFInfoSync PBHGetFInfoAsync = get_file_info::<true>,
    PBHSetFInfoSync PBHSetFInfoAsync = set_info::<true, false>,
    PBGetCatInfoSync PBGetCatInfoAsync = get_catalog_info,
    PBSetCatInfoSync PBSetCatInfoAsync = set_info::<true, true>,
    PBGetFCBInfoSync PBGetFCBInfoAsync = get_path_info,
    PBHGetVInfoSync PBHGetVInfoAsync = get_volume_info::<true>,
    PBHGetVolParmsSync PBHGetVolParmsAsync = get_volume_parameters,
    PBHGetVolSync PBHGetVolAsync = get_default,
    PBHSetVolSync PBHSetVolAsync = |env, it| volumes::set_default(env, it.name(env, true)?),
}

operations! { OLD, OLD_ASYNCHRONOUS:
    PBOpenSync PBOpenAsync = open::<false, false>,
    PBOpenDFSync PBOpenDFAsync = open::<false, false>,
    PBOpenRFSync PBOpenRFAsync = open::<false, true>,
    PBCreateSync PBCreateAsync = create::<false>,
    PBDeleteSync PBDeleteAsync = |env, it| catalog::delete(env, it.name(env, false)?),
    PBRenameSync PBRenameAsync = rename::<false>,
    PBGetFInfoSync PBGetFInfoAsync = get_file_info::<false>,
    PBSetFInfoSync PBSetFInfoAsync = set_info::<false, false>,
    PBGetVInfoSync PBGetVInfoAsync = get_volume_info::<false>,
    PBGetVolSync PBGetVolAsync = |env, it| volumes::GetVol(env, it.text(env)?, it.ioVRefNum()),
    PBSetVolSync PBSetVolAsync = |env, it| volumes::set_default(env, it.name(env, false)?),
    PBOpenWDSync PBOpenWDAsync = |env, it| volumes::open_working(env, it.name(env, true)?, it.ioVRefNum()),
    PBCloseWDSync PBCloseWDAsync = |env, it| volumes::close_working(env, env.get(it.ioVRefNum())?),
    PBGetWDInfoSync PBGetWDInfoAsync = get_working_info,
}

records! {
    /// Any of the File Manager's parameter blocks, which share their first fields.
    Block {
        ioCompletion: Address = 12, ioResult: OSErr = 16, ioNamePtr: Address = 18, ioVRefNum: i16 = 22,
        // For an open fork.
        ioRefNum: i16 = 24, ioPermssn: i8 = 27, ioMisc: i32 = 28, ioBuffer: Address = 32,
        ioReqCount: i32 = 36, ioActCount: i32 = 40, ioPosMode: u16 = 44, ioPosOffset: i32 = 46,
        // For an entry of the catalog. The index serves the other kinds of block too.
        ioFDirIndex: i16 = 28, ioFlAttrib: u8 = 30, ioFlFndrInfo: Bytes<16> = 32, ioDirID: u32 = 48,
        ioDrNmFls: u16 = 52, ioFlLgLen: u32 = 54, ioFlPyLen: u32 = 58, ioFlRLgLen: u32 = 64,
        ioFlRPyLen: u32 = 68, ioFlCrDat: u32 = 72, ioFlMdDat: u32 = 76,
        ioFlXFndrInfo: Bytes<16> = 84, ioFlParID: u32 = 100,
        // For moving and renaming.
        ioNewName: Address = 28, ioNewDirID: u32 = 36,
        // For a working directory.
        ioWDIndex: i16 = 26, ioWDProcID: u32 = 28, ioWDVRefNum: i16 = 32,
        // For an access path.
        ioFCBFlNm: u32 = 32, ioFCBFlags: u16 = 36, ioFCBEOF: u32 = 40, ioFCBPLen: u32 = 44,
        ioFCBCrPs: u32 = 48, ioFCBVRefNum: i16 = 52, ioFCBParID: u32 = 58,
        // For a volume.
        ioVCrDate: u32 = 30, ioVLsMod: u32 = 34, ioVNmFls: u16 = 40, ioVNmAlBlks: u16 = 46,
        ioVAlBlkSiz: u32 = 48, ioVClpSiz: u32 = 52, ioVFrBlk: u16 = 62, ioVSigWord: u16 = 64,
        ioVDrvInfo: i16 = 66,
    }
}

/// Where the blocks that are filled in end.
const FILE_INFO_END: u32 = 80;
const FOLDER_INFO_END: u32 = 104;
const PATH_INFO_END: u32 = 62;
const OLD_VOLUME_INFO_END: u32 = 64;
const VOLUME_INFO_END: u32 = 122;

/// The bits of `ioFlAttrib`.
const LOCKED: u8 = 0x01;
const RESOURCES_OPEN: u8 = 0x84;
const DATA_OPEN: u8 = 0x88;
const FOLDER: u8 = 0x10;
/// The bits of `ioFCBFlags`.
const WRITABLE: u16 = 0x100;
const IS_RESOURCE_FORK: u16 = 0x200;
/// The bit of `ioPosMode` which says that its high byte ends a line.
const NEWLINE_MODE: u16 = 0x80;

const SECTOR: u32 = 512;
/// The volume claims the most that these calls can tell, 2 GB, with half of it free.
const BLOCK_SIZE: u32 = 32 << 10;
const HFS_SIGNATURE: u16 = 0x4244;

type Operation = fn(&mut Env, Block) -> Outcome;

impl Block {
    fn text(self, env: &Env) -> Result<StringPtr, BadAccess> {
        env.get(self.ioNamePtr()).map(StringPtr)
    }

    fn file(self, env: &Env) -> Result<RefNum, BadAccess> {
        env.get(self.ioRefNum()).map(RefNum)
    }

    /// The older calls have no folder's number.
    fn folder(self, env: &Env, hierarchical: bool) -> Result<Name, BadAccess> {
        let folder = if hierarchical {
            NodeId(env.get(self.ioDirID())?)
        } else {
            NodeId::DEFAULT
        };
        Ok(Name {
            volume: env.get(self.ioVRefNum())?,
            folder,
            text: Default::default(),
        })
    }

    fn name(self, env: &Env, hierarchical: bool) -> Result<Name, BadAccess> {
        Ok(Name {
            text: self.text(env)?.read(env)?,
            ..self.folder(env, hierarchical)?
        })
    }

    fn give_name(self, env: &mut Env, place: &Place) -> Result<(), BadAccess> {
        let name = env.state.files.volume.name(place, u8::MAX);
        self.text(env)?.write(env, &name)
    }

    /// Clears it from `field` up to the offset `end`.
    fn clear<T>(
        self,
        env: &mut Env,
        field: swift9_machine::Ptr<T>,
        end: u32,
    ) -> Result<(), BadAccess> {
        env.clear(field.address(), (self.0 + end) - field.address())
    }
}

fn perform(env: &mut Env, block: Block, operation: Operation) -> Result<OSErr, Halt> {
    let result = Failure::code_of(operation(env, block).map(|()| noErr))?;
    env.set(block.ioResult(), result)?;
    Ok(result)
}

async fn complete(guest: Reentry, block: Block, operation: Operation) -> Result<OSErr, Halt> {
    let result = guest.with(|env| perform(env, block, operation))?;
    let completion = guest.with(|env| env.get(block.ioCompletion()))?;
    if !completion.is_null() {
        let routine = guest.with(|env| mixed_mode::routine_of(env, completion))?;
        guest.call::<()>(routine, block).await?;
    }
    Ok(result)
}

fn open<const H: bool, const RESOURCES: bool>(env: &mut Env, block: Block) -> Outcome {
    let (name, permission) = (block.name(env, H)?, env.get(block.ioPermssn())?);
    env.set(block.ioRefNum(), 0)?;
    forks::open_as::<_, RESOURCES>(env, name, permission, block.ioRefNum())
}

fn create<const H: bool>(env: &mut Env, block: Block) -> Outcome {
    catalog::create(
        env,
        block.name(env, H)?,
        OsType::default(),
        OsType::default(),
    )
}

fn rename<const H: bool>(env: &mut Env, block: Block) -> Outcome {
    let new = StringPtr(env.get(block.ioNewName())?).read(env)?;
    catalog::rename(env, block.name(env, H)?, new)
}

fn move_into(env: &mut Env, block: Block) -> Outcome {
    let (name, text) = (
        block.name(env, true)?,
        StringPtr(env.get(block.ioNewName())?).read(env)?,
    );
    let folder = Name {
        folder: NodeId(env.get(block.ioNewDirID())?),
        text,
        ..name
    };
    catalog::move_into(env, name, folder)
}

/// Moves the mark as the block says, does `transfer`, and tells where the mark then is.
fn at_position(env: &mut Env, block: Block, transfer: impl FnOnce(&mut Env) -> Outcome) -> Outcome {
    let file = block.file(env)?;
    let moved = forks::set_position(
        env,
        file,
        env.get(block.ioPosMode())?,
        env.get(block.ioPosOffset())?,
    );
    let done = moved.and_then(|()| transfer(env));
    forks::get_position(env, file, block.ioPosOffset())?;
    done
}

fn read(env: &mut Env, block: Block) -> Outcome {
    let (file, to, wanted) = (
        block.file(env)?,
        env.get(block.ioBuffer())?,
        env.get(block.ioReqCount())?,
    );
    let mode = env.get(block.ioPosMode())?;
    let last = (mode & NEWLINE_MODE != 0).then_some((mode >> 8) as u8);
    env.set(block.ioActCount(), 0)?;
    at_position(env, block, |env| {
        forks::read(env, file, to, wanted, last, block.ioActCount())
    })
}

fn write(env: &mut Env, block: Block) -> Outcome {
    let (file, from, wanted) = (
        block.file(env)?,
        env.get(block.ioBuffer())?,
        env.get(block.ioReqCount())?,
    );
    env.set(block.ioActCount(), 0)?;
    at_position(env, block, |env| {
        forks::write(env, file, from, wanted, block.ioActCount())
    })
}

fn get_position(env: &mut Env, block: Block) -> Outcome {
    block.clear(
        env,
        block.ioReqCount(),
        block.ioPosOffset().address() - block.0,
    )?;
    forks::get_position(env, block.file(env)?, block.ioPosOffset())
}

fn allocate(env: &mut Env, block: Block) -> Outcome {
    forks::allocate(env, block.file(env)?)?;
    Ok(env.set(block.ioActCount(), env.get(block.ioReqCount())?)?)
}

/// A length as it is told, and with the rest of its last sector.
fn lengths(len: u64) -> (u32, u32) {
    let len = len.min((i32::MAX as u32 - SECTOR).into()) as u32;
    (len, len.next_multiple_of(SECTOR))
}

/// Fills in what the blocks for a file and for any entry have in common.
fn describe(env: &mut Env, block: Block, place: &Place, entry: &Entry) -> Outcome {
    block.clear(env, block.ioFlAttrib(), FILE_INFO_END)?;
    let files = &mut env.state.files;
    let open = Vec::from_iter(
        files
            .paths_to(place)
            .map(|(number, path)| (number, path.fork)),
    );
    let id = files.volume.id(place);
    let mut attributes = if entry.is_locked { LOCKED } else { 0 };
    for (_, fork) in &open {
        attributes |= if *fork == Fork::Data {
            DATA_OPEN
        } else {
            RESOURCES_OPEN
        };
    }
    if entry.is_folder {
        attributes |= FOLDER;
        let count = files
            .volume
            .folder()?
            .names(place.path())
            .map_or(0, |it| it.len());
        env.set(block.ioDrNmFls(), count.try_into().unwrap_or(u16::MAX))?;
    } else {
        for (len, logical, physical) in [
            (entry.data_len, block.ioFlLgLen(), block.ioFlPyLen()),
            (entry.resource_len, block.ioFlRLgLen(), block.ioFlRPyLen()),
        ] {
            env.set(logical, lengths(len).0)?;
            env.set(physical, lengths(len).1)?;
        }
    }
    env.set(
        block.ioRefNum(),
        open.first().map_or(0, |(number, _)| number.0),
    )?;
    env.set(block.ioFlAttrib(), attributes)?;
    (env.memory).write_bytes(block.ioFlFndrInfo().address(), &entry.finder_info[..16])?;
    env.set(block.ioDirID(), id.0)?;
    env.set(block.ioFlCrDat(), entry.created)?;
    Ok(env.set(block.ioFlMdDat(), entry.modified)?)
}

/// A positive index chooses from a folder, a negative one the folder itself, and 0 by name.
fn choose(env: &mut Env, block: Block, hierarchical: bool, files_only: bool) -> Outcome<Place> {
    let index = env.get(block.ioFDirIndex())?;
    if index == 0 || (index < 0 && files_only) {
        return Ok(block.name(env, hierarchical)?.locate(env)?);
    }
    let mut place = block.folder(env, hierarchical)?.locate_folder(env)?;
    if index > 0 {
        place = env.state.files.volume.item(&place, index, files_only)?;
    }
    block.give_name(env, &place)?;
    Ok(place)
}

fn get_file_info<const H: bool>(env: &mut Env, block: Block) -> Outcome {
    let place = choose(env, block, H, true)?;
    let entry = Some(env.state.files.entry(&place)?)
        .filter(|it| !it.is_folder)
        .ok_or(fnfErr)?;
    describe(env, block, &place, &entry)
}

fn get_catalog_info(env: &mut Env, block: Block) -> Outcome {
    let place = choose(env, block, true, false)?;
    let entry = env.state.files.entry(&place)?;
    block.clear(env, block.ioFlMdDat(), FOLDER_INFO_END)?;
    describe(env, block, &place, &entry)?;
    (env.memory).write_bytes(block.ioFlXFndrInfo().address(), &entry.finder_info[16..])?;
    let parent = env.state.files.volume.parent_id(&place);
    Ok(env.set(block.ioFlParID(), parent.0)?)
}

fn set_info<const H: bool, const EXTENDED: bool>(env: &mut Env, block: Block) -> Outcome {
    let place = block.name(env, H)?.locate(env)?;
    let old = Some(env.state.files.entry(&place)?)
        .filter(|it| EXTENDED || !it.is_folder)
        .ok_or(fnfErr)?;
    let mut new = Entry {
        created: env.get(block.ioFlCrDat())?,
        modified: env.get(block.ioFlMdDat())?,
        ..old.clone()
    };
    new.finder_info[..16].copy_from_slice(&env.get(block.ioFlFndrInfo())?.0);
    if EXTENDED {
        new.finder_info[16..].copy_from_slice(&env.get(block.ioFlXFndrInfo())?.0);
    }
    Ok(env.state.files.volume.change(&place, &old, &new)?)
}

fn get_path_info(env: &mut Env, block: Block) -> Outcome {
    let number = match env.get(block.ioFDirIndex())? {
        index @ 1.. => {
            env.state
                .files
                .paths()
                .nth(index as usize - 1)
                .ok_or(fnOpnErr)?
                .0
        }
        _ => block.file(env)?,
    };
    let files = &mut env.state.files;
    let (len, path) = (lengths(files.len(number)?), files.path(number)?);
    let flags = if path.mode.write { WRITABLE } else { 0 }
        | if path.fork == Fork::Resource {
            IS_RESOURCE_FORK
        } else {
            0
        };
    let (node, position) = (path.node, path.position() as u32);
    let place = files.volume.place(node)?;
    let parent = files.volume.parent_id(&place);
    block.clear(env, block.ioFCBFlNm(), PATH_INFO_END)?;
    block.give_name(env, &place)?;
    env.set(block.ioRefNum(), number.0)?;
    env.set(block.ioFCBFlags(), flags)?;
    env.set(block.ioFCBVRefNum(), THE_VOLUME)?;
    let words = [
        (block.ioFCBFlNm(), node.0),
        (block.ioFCBEOF(), len.0),
        (block.ioFCBPLen(), len.1),
        (block.ioFCBCrPs(), position),
        (block.ioFCBParID(), parent.0),
    ];
    Ok(words
        .into_iter()
        .try_for_each(|(field, value)| env.set(field, value))?)
}

fn check_volume(env: &mut Env, name: Name) -> Outcome {
    let mut name = volumes::without_plain_name(name);
    let end = name.text.iter().position(|&byte| byte == b':');
    name.text.0.truncate(end.map_or(0, |end| end + 1));
    Ok(name.locate(env).map(drop)?)
}

fn get_volume_info<const H: bool>(env: &mut Env, block: Block) -> Outcome {
    match env.get(block.ioFDirIndex())? {
        ..0 => check_volume(env, block.name(env, false)?)?,
        0 => check_volume(env, block.folder(env, false)?)?,
        1 => env.state.files.volume.folder().map(drop)?,
        _ => return Err(nsvErr.into()),
    }
    let (volume, root) = (&env.state.files.volume, Place::root());
    let names = volume.folder()?.names(root.path()).unwrap_or_default();
    let files = names
        .iter()
        .filter(|it| volume.is_folder(&root.child(it)) == Ok(false))
        .count();
    let modified = volume.entry(&root)?.modified;
    block.clear(
        env,
        block.ioVCrDate(),
        if H {
            VOLUME_INFO_END
        } else {
            OLD_VOLUME_INFO_END
        },
    )?;
    block.text(env)?.write(env, VOLUME_NAME.as_bytes())?;
    env.set(block.ioVRefNum(), THE_VOLUME)?;
    env.set(block.ioVCrDate(), START_DATE)?;
    env.set(block.ioVLsMod(), modified)?;
    env.set(block.ioVNmFls(), files.try_into().unwrap_or(u16::MAX))?;
    env.set(block.ioVNmAlBlks(), u16::MAX)?;
    env.set(block.ioVAlBlkSiz(), BLOCK_SIZE)?;
    env.set(block.ioVClpSiz(), BLOCK_SIZE)?;
    env.set(block.ioVFrBlk(), u16::MAX / 2)?;
    if H {
        env.set(block.ioVSigWord(), HFS_SIGNATURE)?;
        env.set(block.ioVDrvInfo(), THE_DRIVE)?;
    }
    Ok(())
}

/// Version 1 of the answer, for a local volume with none of the optional features.
fn get_volume_parameters(env: &mut Env, block: Block) -> Outcome {
    const ANSWER: [u8; 14] = [0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    check_volume(env, block.name(env, false)?)?;
    let len = env.get(block.ioReqCount())?.clamp(0, ANSWER.len() as i32);
    (env.memory).write_bytes(env.get(block.ioBuffer())?, &ANSWER[..len as usize])?;
    Ok(env.set(block.ioActCount(), len)?)
}

fn get_default(env: &mut Env, block: Block) -> Outcome {
    volumes::HGetVol(env, block.text(env)?, block.ioWDVRefNum(), block.ioDirID())?;
    env.set(block.ioWDProcID(), 0)?;
    Ok(env.set(block.ioVRefNum(), THE_VOLUME)?)
}

fn get_working_info(env: &mut Env, block: Block) -> Outcome {
    if env.get(block.ioWDIndex())? > 0 {
        return Err(Halt::Unimplemented("listing working directories".into()).into());
    }
    let number = env.get(block.ioVRefNum())?;
    volumes::GetWDInfo(
        env,
        number,
        block.ioWDVRefNum(),
        block.ioDirID(),
        block.ioWDProcID(),
    )?;
    Ok(block.text(env)?.write(env, VOLUME_NAME.as_bytes())?)
}
