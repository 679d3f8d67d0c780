//! Making, opening, updating and closing resource files.

use std::io::SeekFrom;

use swift9_formats::resource::Resource;
use swift9_machine::Memory;

use super::*;
use crate::State;
use crate::files::{FileError, FileResult, Files, Fork, Place};
use crate::interface_lib::file_manager::{self, names::*};
use crate::interface_lib::handles::DisposeHandle;

pub const EXPORTS: &[Export] = functions![
    FSpCreateResFile = create::<Spec>,
    HCreateResFile = create_untyped::<Hierarchical>,
    FSpOpenResFile = open::<Spec>,
    HOpenResFile = open::<Hierarchical>,
    OpenRFPerm = open::<Flat>,
    UpdateResFile = |env: &mut Env, file: RefNum| attempt(env, (), |env| update_file(env, file)),
    CloseResFile,
    GetResFileAttrs = |env: &mut Env, file: RefNum| attempt(env, 0, |env| Ok(env
        .state
        .resources
        .map(file)?
        .attributes)),
    SetResFileAttrs = |env: &mut Env, file: RefNum, attributes: u16| attempt(env, (), |env| {
        env.state.resources.map(file)?.attributes = attributes;
        Ok(())
    }),
];

pub const OLD: &[Export] = functions![
    CreateResFile = create_untyped::<Bare>,
    createresfile = create_untyped::<BareC>,
    OpenResFile = |env: &mut Env, name: Bare| open(env, name, fsCurPerm),
    openresfile = |env: &mut Env, name: BareC| open(env, name, fsCurPerm),
];

const fsCurPerm: i8 = 0;
const fsRdPerm: i8 = 1;

/// Makes the file if it is not there, and gives it an empty map if it has none.
fn create<N: Into<Name>>(
    env: &mut Env,
    name: N,
    creator: OsType,
    kind: OsType,
) -> Result<(), Halt> {
    attempt(env, (), |env| {
        let (place, now) = (name.into().locate(env)?, env.file_date());
        let volume = &mut env.state.files.volume;
        if volume.create_file(&place, now).is_ok() {
            volume.set_kind(&place, [kind.0, creator.0])?;
        }
        let file =
            file_manager::open(env, &place, Fork::Resource, fsCurPerm)?.map_err(|_| dupFNErr)?;
        let files = &mut env.state.files;
        let written = match files.len(file) {
            Ok(0) => write(files, &Map::new(file, true, &ResourceFork::default()), now),
            _ => Err(FileError::EXISTS),
        };
        Ok(written.and(files.close_fork(file))?)
    })
}

fn create_untyped<N: Into<Name>>(env: &mut Env, name: N) -> Result<(), Halt> {
    create(env, name, OsType::default(), OsType::default())
}

fn read(files: &mut Files, file: RefNum) -> Outcome<ResourceFork> {
    let bytes = Some(files.read(file, usize::MAX)?)
        .filter(|it| !it.is_empty())
        .ok_or(eofErr)?;
    Ok(ResourceFork::read(bytes).map_err(|_| mapReadErr)?)
}

/// One resource of a file that need not be in the chain.
pub fn read_from(env: &mut Env, place: &Place, kind: OsType, id: i16) -> Outcome<Vec<u8>> {
    let file = file_manager::open(env, place, Fork::Resource, fsRdPerm)?.map_err(|_| opWrErr)?;
    let fork = read(&mut env.state.files, file);
    env.state.files.close_fork(file)?;
    Ok(fork?.get(kind, id).ok_or(resNotFound)?.data.into())
}

/// A file that is open for writing already keeps its number, and its place in the chain.
fn open<N: Into<Name>>(env: &mut Env, name: N, permission: i8) -> Result<RefNum, Halt> {
    attempt(env, RefNum(-1), |env| {
        let place = name.into().locate(env)?;
        let opened = file_manager::open(env, &place, Fork::Resource, permission)?;
        let State {
            files, resources, ..
        } = &mut *env.state;
        let file = match opened {
            Ok(file) => file,
            Err(other) => {
                resources.current = resources.map(other).map_err(|_| opWrErr)?.file;
                return Ok(other);
            }
        };
        let fork = read(files, file).inspect_err(|_| _ = files.close_fork(file))?;
        let map = Map::new(file, files.path(file)?.mode.write, &fork);
        let preloaded =
            (map.entries.iter().enumerate()).filter(|(_, it)| it.attributes & resPreload != 0);
        let preloaded =
            Vec::from_iter(preloaded.map(|(index, _)| Position(resources.maps().len(), index)));
        resources.maps().push(map);
        resources.current = file;
        for position in preloaded {
            // One that does not fit can still be asked for later.
            Failure::code_of(
                reading::load(env, position, env.state.resources.loads).map(|_| noErr),
            )?;
        }
        Ok(file)
    })
}

fn write(files: &mut Files, map: &Map, now: u32) -> FileResult {
    let resources = Vec::from_iter(map.entries.iter().map(|entry| Resource {
        kind: entry.kind,
        id: entry.id,
        name: &entry.name,
        attributes: entry.attributes & !resChanged,
        data: &entry.data,
    }));
    let attributes = map.attributes & !(mapChanged | mapCompact);
    let bytes =
        ResourceFork::write_in_order(&resources, attributes).map_err(|_| FileError::TOO_LARGE)?;
    files.seek(map.file, SeekFrom::Start(0))?;
    files.write(map.file, &bytes, now)?;
    files.set_len(map.file, bytes.len() as u64, now)?;
    files.flush(map.file)
}

fn update(state: &mut State, memory: &Memory, at: usize, now: u32) -> FileResult {
    for index in 0..state.resources.chain[at].entries.len() {
        writing::keep_changes(state, memory, Position(at, index));
    }
    let map = &mut state.resources.chain[at];
    if map.is_writable && map.attributes & (mapChanged | mapReadOnly) == mapChanged {
        write(&mut state.files, map, now)?;
        map.attributes &= !(mapChanged | mapCompact);
    }
    Ok(())
}

fn update_file(env: &mut Env, file: RefNum) -> Outcome {
    let (at, now) = (env.state.resources.index_of(file)?, env.file_date());
    Ok(update(env.state, env.memory, at, now)?)
}

/// The error names the first file that could not be saved.
pub fn update_all(state: &mut State, memory: &Memory) -> Result<(), String> {
    let mut outcome = Ok(());
    for at in 0..state.resources.chain.len() {
        let file = state.resources.chain[at].file;
        // No program is left to see the date.
        let updated = update(state, memory, at, 0);
        outcome = outcome.and(updated.map_err(|error| state.files.explain(file, error)));
    }
    outcome
}

/// The system's file and the application's stay open.
fn CloseResFile(env: &mut Env, file: RefNum) -> Result<(), Halt> {
    attempt(env, (), |env| {
        let at = env.state.resources.index_of(file)?;
        if [RefNum::SYSTEM, RefNum::APPLICATION].contains(&env.state.resources.chain[at].file) {
            return Ok(());
        }
        let updated = update_file(env, file);
        let resources = &mut env.state.resources;
        let map = resources.chain.remove(at);
        if resources.current == file {
            resources.current = resources.chain[at - 1].file;
        }
        for entry in map.entries {
            DisposeHandle(env, entry.handle.cast())?;
        }
        env.state.files.close_fork(file)?;
        updated
    })
}
