//! A `FILE`. Each descriptor has one in each library's table, and the
//! guest's copy holds the flags, since macros read and clear them.

use swift9_machine::{Address, BadAccess, Memory, Ptr};

use super::Flavor;
use super::descriptors::{self, Source};
use super::errno::report;
use crate::files::{Descriptor, MAX_OPEN, Open};
use crate::{Env, Halt, State, Stream};

/// Far more than the one byte that C promises to take back, but not without end.
const MAX_PENDING: usize = 64 << 10;

#[derive(Clone, Copy, Debug)]
pub struct File {
    pub descriptor: Descriptor,
    pub flavor: Flavor,
}

fn not_open(address: Address) -> Halt {
    Halt::Misuse(format!("{address} is not an open FILE"))
}

impl File {
    /// A standard stream, in the library that the application uses.
    pub fn standard(env: &Env, stream: Stream) -> Self {
        Self {
            descriptor: Descriptor(stream as u32),
            flavor: env.state.c.flavor,
        }
    }

    /// The file that a `FILE *` stands for, which may have been closed.
    pub fn slot(env: &Env, address: Address) -> Result<Self, Halt> {
        let file = Flavor::ALL.into_iter().find_map(|flavor| {
            let (offset, size) = (
                address - env.state.global(flavor.file().table),
                flavor.file().size,
            );
            (offset % size == 0 && offset / size < MAX_OPEN).then_some(Self {
                descriptor: Descriptor(offset / size),
                flavor,
            })
        });
        file.ok_or_else(|| not_open(address))
    }

    /// The same for one that must be open.
    pub fn at(env: &mut Env, address: Address) -> Result<Self, Halt> {
        let file = Self::slot(env, address)?;
        (env.state.files.get(file.descriptor))
            .map(|_| file)
            .map_err(|_| not_open(address))
    }

    pub fn address(self, state: &State) -> Address {
        let layout = self.flavor.file();
        state.global(layout.table) + self.descriptor.0 * layout.size
    }

    fn flags(self, state: &State) -> Ptr<u16> {
        (self.address(state) + self.flavor.file().flags).cast()
    }

    /// Makes the guest's structure that of a file just opened, and gives its address.
    pub fn reset(self, state: &State, memory: &mut Memory) -> Result<Address, BadAccess> {
        memory
            .bytes_mut(self.address(state), self.flavor.file().size)?
            .fill(0);
        memory.write(self.flags(state).element(1), self.descriptor.0 as u16)?;
        Ok(self.address(state))
    }

    /// Undoes what a `getc` or `putc` macro did before it gave up and called the library.
    pub fn reset_counts(self, env: &mut Env) -> Result<(), BadAccess> {
        let address = self.address(env.state);
        (self.flavor.file().counts.into_iter())
            .try_for_each(|offset| env.memory.write((address + offset).cast(), 0u32))
    }

    pub fn is_at_end(self, env: &Env) -> Result<bool, BadAccess> {
        Ok(env.memory.read(self.flags(env.state))? & self.flavor.file().end_flag != 0)
    }

    pub fn has_failed(self, env: &Env) -> Result<bool, BadAccess> {
        Ok(env.memory.read(self.flags(env.state))? & self.flavor.file().error_flag != 0)
    }

    fn change_flags(self, env: &mut Env, change: impl Fn(u16) -> u16) -> Result<(), BadAccess> {
        let flags = self.flags(env.state);
        env.memory.write(flags, change(env.memory.read(flags)?))
    }

    pub fn clear_end(self, env: &mut Env) -> Result<(), BadAccess> {
        self.change_flags(env, |flags| flags & !self.flavor.file().end_flag)
    }

    pub fn clear_end_and_error(self, env: &mut Env) -> Result<(), BadAccess> {
        self.clear_end(env)?;
        self.change_flags(env, |flags| flags & !self.flavor.file().error_flag)
    }

    /// Writes, and tells whether that worked.
    pub fn write(self, env: &mut Env, source: Source) -> Result<bool, Halt> {
        let Err(error) = descriptors::write_all(env, self.descriptor, source)? else {
            return Ok(true);
        };
        report(env, error);
        self.change_flags(env, |flags| flags | self.flavor.file().error_flag)?;
        Ok(false)
    }

    /// The next byte, unless the file has ended or failed.
    pub fn read(self, env: &mut Env) -> Result<Option<u8>, Halt> {
        if self.is_at_end(env)? {
            return Ok(None);
        }
        let flag = match descriptors::read_byte(env, self.descriptor)? {
            Ok(Some(byte)) => return Ok(Some(byte)),
            Ok(None) => self.flavor.file().end_flag,
            Err(error) => {
                report(env, error);
                self.flavor.file().error_flag
            }
        };
        self.change_flags(env, |flags| flags | flag)?;
        Ok(None)
    }

    /// Makes `byte` the next to be read, and tells whether that could be done.
    pub fn put_back(self, env: &mut Env, byte: u8) -> Result<bool, BadAccess> {
        let ahead = match env.state.files.get(self.descriptor) {
            Ok(Open::Console(Stream::Input)) => Some(&mut env.state.console.input),
            Ok(Open::Disk(file)) => (env.state.files.path(file).ok())
                .filter(|it| it.mode.read)
                .map(|it| &mut it.ahead),
            _ => None,
        };
        let Some(ahead) = ahead.filter(|ahead| ahead.len() < MAX_PENDING) else {
            return Ok(false);
        };
        ahead.push_front(byte);
        self.clear_end(env).map(|()| true)
    }
}
