//! The Resource Manager: the chain of open resource files, each with its map in memory.

mod files;
mod reading;
mod writing;

use std::sync::Arc;

use swift9_formats::OsType;
use swift9_formats::resource::ResourceFork;
use swift9_machine::Address;

pub use files::{EXPORTS as FILES, OLD, read_from, update_all};
pub use reading::{EXPORTS as READING, GetResource, loaded_resource, resource_names};
pub use writing::EXPORTS as WRITING;

use super::handles::Handle;
use crate::errors::*;
use crate::files::RefNum;
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const IN_PLACE: &[Export] = functions![
    ResError = |env: &mut Env| env.state.resources.error,
    SetResLoad = |env: &mut Env, loads: bool| env.state.resources.loads = loads,
    CurResFile = |env: &mut Env| env.state.resources.current,
    UseResFile = |env: &mut Env, file: RefNum| attempt(env, (), |env| {
        let resources = &mut env.state.resources;
        resources.current = resources.map(file)?.file;
        Ok(())
    }),
    HomeResFile = |env: &mut Env, handle: Handle| attempt(env, RefNum(-1), |env| {
        let resources = &env.state.resources;
        let file = resources.chain[resources.position(handle)?.0].file;
        Ok(if file == RefNum::SYSTEM {
            RefNum(0)
        } else {
            file
        })
    }),
];

/// The attributes of a resource.
const resLocked: u8 = 0x10;
const resPurgeable: u8 = 0x20;
const resProtected: u8 = 0x08;
const resPreload: u8 = 0x04;
const resChanged: u8 = 0x02;
/// Those of a map.
const mapReadOnly: u16 = 0x80;
const mapCompact: u16 = 0x40;
const mapChanged: u16 = 0x20;

struct Entry {
    kind: OsType,
    id: i16,
    name: Vec<u8>,
    attributes: u8,
    /// What was last read or written.
    data: Arc<[u8]>,
    /// Null until it is asked for.
    handle: Address,
}

struct Map {
    file: RefNum,
    is_writable: bool,
    attributes: u16,
    entries: Vec<Entry>,
}

impl Map {
    fn new(file: RefNum, is_writable: bool, fork: &ResourceFork) -> Self {
        let entries = fork.iter().map(|resource| Entry {
            kind: resource.kind,
            id: resource.id,
            name: resource.name.into(),
            attributes: resource.attributes & !resChanged,
            data: resource.data.into(),
            handle: Address::NULL,
        });
        Self {
            file,
            is_writable,
            attributes: fork.attributes() & !mapChanged,
            entries: entries.collect(),
        }
    }
}

/// Where a resource is: its map's place in the chain, and its own in that map.
#[derive(Clone, Copy)]
struct Position(usize, usize);

pub struct Resources {
    application: Arc<ResourceFork>,
    pub(crate) system: fn() -> ResourceFork,
    /// In order of opening. It is filled when first needed, as most programs have no use for it.
    chain: Vec<Map>,
    pub(super) current: RefNum,
    pub(super) error: OSErr,
    /// Whether a resource that is asked for is read into memory.
    pub(super) loads: bool,
}

impl Resources {
    pub fn new(application: Arc<ResourceFork>) -> Self {
        Self {
            application,
            system: ResourceFork::default,
            chain: Vec::new(),
            current: RefNum::APPLICATION,
            error: noErr,
            loads: true,
        }
    }

    /// The program has disposed of `handle`, which may be a resource's.
    pub fn forget(&mut self, handle: Handle) {
        if let Ok(position) = self.position(handle) {
            self.entry(position).handle = Address::NULL;
        }
    }

    fn maps(&mut self) -> &mut Vec<Map> {
        if self.chain.is_empty() {
            self.chain
                .push(Map::new(RefNum::SYSTEM, false, &(self.system)()));
            self.chain
                .push(Map::new(RefNum::APPLICATION, false, &self.application));
        }
        &mut self.chain
    }

    fn index_of(&mut self, file: RefNum) -> Result<usize, OSErr> {
        let file = if file.0 == 0 { RefNum::SYSTEM } else { file };
        self.maps()
            .iter()
            .position(|map| map.file == file)
            .ok_or(resFNotFound)
    }

    fn map(&mut self, file: RefNum) -> Result<&mut Map, OSErr> {
        let index = self.index_of(file)?;
        Ok(&mut self.chain[index])
    }

    fn entry(&mut self, Position(map, index): Position) -> &mut Entry {
        &mut self.chain[map].entries[index]
    }

    /// The resources of the current file, and then unless `only` those of the files opened before it.
    fn search(&mut self, only: bool) -> impl Iterator<Item = (Position, &Entry)> {
        let first = self
            .index_of(self.current)
            .expect("the current file is open");
        let maps = self.chain[..=first].iter().enumerate().rev();
        (maps.take(if only { 1 } else { usize::MAX })).flat_map(|(at, map)| {
            (map.entries.iter().enumerate()).map(move |(index, entry)| (Position(at, index), entry))
        })
    }

    fn position(&self, handle: Handle) -> Result<Position, OSErr> {
        let is_its = |entry: &Entry| entry.handle == handle.address() && !handle.is_null();
        let mut maps = self.chain.iter().enumerate();
        (maps.find_map(|(at, map)| Some(Position(at, map.entries.iter().position(is_its)?))))
            .ok_or(resNotFound)
    }

    fn entry_of(&mut self, handle: Handle) -> Result<&mut Entry, OSErr> {
        self.position(handle).map(|position| self.entry(position))
    }
}

/// Does a call's `work` and sets `ResError`. The result is `otherwise` if it fails.
fn attempt<T>(
    env: &mut Env,
    otherwise: T,
    work: impl FnOnce(&mut Env) -> Outcome<T>,
) -> Result<T, Halt> {
    let (error, result) = match work(env) {
        Ok(result) => (noErr, result),
        Err(Failure::Code(error)) => (error, otherwise),
        Err(Failure::Halt(halt)) => return Err(halt),
    };
    env.state.resources.error = error;
    Ok(result)
}
