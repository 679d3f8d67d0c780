//! What another crate of swift9 needs to serve more of InterfaceLib and CarbonLib.
//!
//! This is no part of the API that releases keep.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};

use swift9_formats::OsType;
use swift9_formats::resource::ResourceFork;

pub use crate::abi::{Argument, Return, VarArgs, Word};
pub use crate::callback::{Arguments, CallingFunction, Reentry, Returned};
pub use crate::carbon_lib::mac_text_of;
pub use crate::errors::*;
pub use crate::interface_lib::file_manager::names::{FSSpec, Name};
pub use crate::interface_lib::file_manager::{alias_for_name, alias_for_spec, spec_for_alias};
pub use crate::interface_lib::handles::{self, Handle};
pub use crate::interface_lib::low_memory::globals as low_memory;
pub use crate::interface_lib::memory::{DisposePtr, NewPtr};
pub use crate::interface_lib::mixed_mode::{describe_native, routine_of};
pub use crate::interface_lib::process::{THIS_PROCESS, kCurrentProcess, procNotFound};
pub use crate::interface_lib::random::keep_seed_at;
pub use crate::interface_lib::resources::{GetResource, loaded_resource, resource_names};
pub use crate::interface_lib::text::unpack_bits;
pub use crate::interface_lib::time::{MICROSECONDS_PER_TICK, TickCount, sleep_until_next_tick};
pub use crate::library::{Body, Export, Module};
pub use crate::pascal::{CStr255, Str255, StringPtr, with_length};
pub use crate::record::{Bytes, Field, InHandle};
pub use crate::rules::Rule;
use crate::{Env, Halt, Library, State};
pub use crate::{functions, records};

/// More calls, and how a program finds out that they are there.
pub struct Extension {
    /// What both InterfaceLib and CarbonLib export.
    pub common: &'static [Module],
    pub classic: &'static [Module],
    pub carbon: &'static [Module],
    /// The traps of those calls.
    pub traps: &'static [u16],
    pub gestalt: fn(OsType) -> Option<u32>,
    /// The resources of the System file.
    pub system_resources: fn() -> ResourceFork,
}

impl Extension {
    pub const NONE: Self = Self {
        common: &[],
        classic: &[],
        carbon: &[],
        traps: &[],
        gestalt: |_| None,
        system_resources: ResourceFork::default,
    };

    /// The names of all that `library` implements, with these calls.
    pub fn symbols(&self, library: Library) -> impl Iterator<Item = &'static str> + use<> {
        library.exports(self).map(|(_, export)| export.name)
    }

    /// Whether `library` implements `name`, with these calls, and if so whether that is a function.
    pub fn is_function(&self, library: Library, name: &str) -> Option<bool> {
        let (_, export) = library.export(self, name)?;
        Some(!matches!(export.body, Body::Data(_)))
    }
}

/// What an extension remembers between calls. [`State`] has promised these traits.
pub trait Remembered: Any + Send + Sync + UnwindSafe + RefUnwindSafe {}

impl State {
    #[doc(hidden)]
    pub fn extend(&mut self, extension: &'static Extension) {
        self.extension = extension;
        self.resources.system = extension.system_resources;
    }

    /// The extension's state, which is made when first asked for.
    #[doc(hidden)]
    pub fn remembered<T: Remembered + Default>(&mut self) -> &mut T {
        let state: &mut dyn Any =
            &mut **(self.remembered).get_or_insert_with(|| Box::new(T::default()));
        state.downcast_mut().expect("there is one extension")
    }

    /// The same, unless it has never been asked for.
    #[doc(hidden)]
    pub fn remembered_so_far<T: Remembered>(&self) -> Option<&T> {
        let state: &dyn Any = self.remembered.as_deref()?;
        state.downcast_ref()
    }
}

/// Shows a line on standard error, in order with the program's own.
pub fn warn(env: &mut Env, text: &str) -> Result<(), Halt> {
    env.state.console.flush(env.streams)?;
    // A closed stream leaves nobody to tell.
    let _ = (env.streams).write_error(format!("swift9: warning: {text}\n").as_bytes());
    Ok(())
}
