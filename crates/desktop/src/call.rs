//! What every module of calls uses: the types of arguments, and ways into the guest's heap.

pub use swift9_formats::OsType;
pub use swift9_formats::cursor::Cursor;
use swift9_machine::Access;
pub use swift9_machine::{Address, BadAccess, Ptr, Scalar};
pub use swift9_toolbox::extension::*;
pub use swift9_toolbox::{Env, Halt};

pub use crate::desk::OnDesk;
pub use crate::encode::Put;
pub use crate::graphics::*;

pub type Result<T = (), E = Halt> = std::result::Result<T, E>;

/// A point that is passed as two arguments, across and then down.
#[derive(Clone, Copy, Debug)]
pub struct Xy(pub Point);

impl Argument for Xy {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        let (x, y): (i16, i16) = (arguments.next(env)?, arguments.next(env)?);
        Ok(Self(Point::new(x.into(), y.into())))
    }
}

impl Word for Point {
    fn from_word(word: u32) -> Self {
        Self::load(&word.to_be_bytes())
    }
    fn to_word(&self) -> u32 {
        (self.y as u32) << 16 | self.x as u32 & 0xffff
    }
}

impl Word for Mode {
    fn from_word(word: u32) -> Self {
        Self(word as i16)
    }
    fn to_word(&self) -> u32 {
        self.0 as u32
    }
}

/// A call that only reads one of these takes the value, in place of the pointer to it.
macro_rules! by_pointer {
    ($($type:ty),*) => {$(
        impl Argument for $type {
            fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
                env.get(arguments.next::<Ptr<Self>>(env)?)
            }
        }
    )*};
}

by_pointer!(Rect, Rgb, Pattern);

/// A call that does nothing, since there is nothing here for it to act on.
pub fn nothing(_: &mut Env) {}

/// A call that always gives the same answer.
pub fn always<const ANSWER: i32>(_: &mut Env) -> i32 {
    ANSWER
}

/// The result of a call that gives `noErr` unless it stops the program.
pub fn succeed(result: Result) -> Outcome {
    Ok(result?)
}

/// A call that reads a field of the record that it is given.
macro_rules! getter {
    ($record:ty, $field:ident) => {
        |env: &mut Env, record: $record| env.get(record.$field())
    };
}

/// One that writes the field.
macro_rules! setter {
    ($record:ty, $field:ident: $type:ty) => {
        |env: &mut Env, record: $record, value: $type| env.set(record.$field(), value)
    };
}

/// One that copies the field to a place, and gives that place, as Carbon's accessors do.
macro_rules! copier {
    ($record:ty, $field:ident: $type:ty) => {
        |env: &mut Env, record: $record, to: Ptr<$type>| {
            env.hand_back(to, env.get(record.$field())?)
        }
    };
}
pub(crate) use {copier, getter, setter};

pub trait OrDamaged<T> {
    /// Stops the program if its data could not be read.
    fn or_damaged(self) -> Result<T>;
}

impl<T> OrDamaged<T> for swift9_formats::Result<T> {
    fn or_damaged(self) -> Result<T> {
        self.map_err(|error| Halt::Misuse(format!("damaged {error}")))
    }
}

fn heap_is_full() -> Halt {
    Halt::Misuse("the heap is full; `--memory` gives the program more".into())
}

/// The guest's heap. A Mac too stops a program when the Toolbox cannot have memory.
pub trait Heap {
    /// What a handle holds.
    fn contents(&self, handle: Handle) -> Result<&[u8]>;
    /// Reads what a handle holds as a `subject`.
    fn parse<T>(
        &self,
        handle: Handle,
        subject: &'static str,
        read: impl FnOnce(&mut Cursor) -> swift9_formats::Result<T>,
    ) -> Result<T> {
        read(&mut Cursor::new(self.contents(handle)?, subject)).or_damaged()
    }
    fn new_handle(&mut self, bytes: &[u8]) -> Result<Address>;
    fn refill(&mut self, handle: Handle, bytes: &[u8]) -> Result;
    fn dispose(&mut self, handle: Address) -> Result;
    /// A block of zeros.
    fn new_block(&mut self, size: u32) -> Result<Address>;
    /// A resource, which is read even if `SetResLoad` says not to.
    fn resource(&mut self, kind: &[u8; 4], id: i16) -> Result<Option<Handle>>;
    /// Reads a resource, and names it if it is damaged.
    fn parse_resource<T>(
        &mut self,
        kind: &[u8; 4],
        id: i16,
        read: impl FnOnce(&mut Cursor) -> swift9_formats::Result<T>,
    ) -> Result<Option<T>> {
        let Some(handle) = self.resource(kind, id)? else {
            return Ok(None);
        };
        let read = read(&mut Cursor::new(self.contents(handle)?, ""));
        let damaged = |error| {
            Halt::Misuse(format!(
                "damaged {:?} resource {id}: {error}",
                OsType(*kind)
            ))
        };
        read.map(Some).map_err(damaged)
    }
    /// Changes a field.
    fn update<T: Scalar>(&mut self, field: impl Field<T>, change: impl FnOnce(T) -> T) -> Result;
    /// Stores a result, and gives the place that it was stored in.
    fn hand_back<T: Scalar>(&mut self, to: Ptr<T>, value: T) -> Result<Ptr<T>>;
    /// The function behind a universal procedure pointer, which in a Mach-O program is its code.
    fn routine(&self, pointer: Address) -> Result<Address>;
}

impl Heap for Env<'_> {
    fn contents(&self, handle: Handle) -> Result<&[u8]> {
        handles::contents(self.state, self.memory, handle)
            .ok_or_else(|| Halt::Misuse(format!("{handle:?} is not a handle, or is empty")))
    }

    fn new_handle(&mut self, bytes: &[u8]) -> Result<Address> {
        let handle = handles::with_contents(self, bytes)?;
        if handle.is_null() {
            Err(heap_is_full())
        } else {
            Ok(handle.address())
        }
    }

    fn refill(&mut self, handle: Handle, bytes: &[u8]) -> Result {
        self.contents(handle)?;
        // The system's own data grows even if the program has left it locked.
        if handles::fill_even_if_locked(self, handle, bytes)? == noErr {
            Ok(())
        } else {
            Err(heap_is_full())
        }
    }

    fn dispose(&mut self, handle: Address) -> Result {
        handles::DisposeHandle(self, handle.cast())
    }

    fn new_block(&mut self, size: u32) -> Result<Address> {
        match NewPtr(self, size as i32) {
            Address::NULL => Err(heap_is_full()),
            block => Ok(self.clear(block, size).map(|()| block)?),
        }
    }

    fn resource(&mut self, kind: &[u8; 4], id: i16) -> Result<Option<Handle>> {
        Ok(Some(loaded_resource(self, OsType(*kind), id)?).filter(|it| !it.is_null()))
    }

    fn update<T: Scalar>(&mut self, field: impl Field<T>, change: impl FnOnce(T) -> T) -> Result {
        Ok(self.set(field, change(self.get(field)?))?)
    }

    fn hand_back<T: Scalar>(&mut self, to: Ptr<T>, value: T) -> Result<Ptr<T>> {
        Ok(self.write_optional(to, value).map(|()| to)?)
    }

    fn routine(&self, pointer: Address) -> Result<Address> {
        let allows = |access| self.memory.allows(pointer, access);
        match allows(Access::Execute) && !allows(Access::Write) {
            true => Ok(pointer),
            false => routine_of(self, pointer),
        }
    }
}

/// Calls the function behind a universal procedure pointer.
pub async fn call_back<R: Returned>(
    guest: &Reentry,
    pointer: Address,
    arguments: impl Arguments,
) -> Result<R> {
    let routine = guest.with(|env| env.routine(pointer))?;
    guest.call(routine, arguments).await
}

/// A call that gives a resource of one type by its number.
macro_rules! resource_getter {
    ($kind:literal) => {
        |env: &mut Env, id: i16| GetResource::<false>(env, OsType(*$kind), id)
    };
}
pub(crate) use resource_getter;
