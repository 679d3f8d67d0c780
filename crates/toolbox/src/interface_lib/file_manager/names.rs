//! The ways in which a call can name a file.

use std::fmt;

use swift9_formats::OsType;
use swift9_machine::{Address, BadAccess, Scalar};

use crate::Env;
use crate::abi::{Argument, VarArgs, Word};
use crate::errors::{Outcome, fnfErr, notAFileErr};
use crate::files::{FileResult, NodeId, Place, THE_VOLUME};
use crate::pascal::{CStr255, Str255, StringPtr};
use crate::record::records;

/// The longest name in an `FSSpec`.
const MAX_SPEC_NAME: u8 = 63;

records! {
    /// A file system specification.
    FSSpec { vRefNum: i16 = 0, parID: u32 = 2 }
}

impl FSSpec {
    pub const SIZE: u32 = 70;

    fn name(self) -> StringPtr {
        StringPtr(self.0 + 6)
    }

    pub fn read(self, env: &Env) -> Result<Name, BadAccess> {
        Ok(Name {
            volume: env.get(self.vRefNum())?,
            folder: NodeId(env.get(self.parID())?),
            text: self.name().read(env)?,
        })
    }

    /// Makes it specify a name at the top of the volume, whether or not anything is there.
    pub fn write_in_root(self, env: &mut Env, name: &[u8]) -> Result<(), BadAccess> {
        env.set(self.vRefNum(), THE_VOLUME)?;
        env.set(self.parID(), NodeId::ROOT.0)?;
        self.name()
            .write(env, &name[..name.len().min(MAX_SPEC_NAME.into())])
    }

    /// Makes it specify `place`. The result is `fnfErr` if nothing is there yet.
    pub fn write(self, env: &mut Env, place: &Place) -> Outcome {
        let volume = &mut env.state.files.volume;
        let (parent, name) = (volume.parent_id(place), volume.name(place, MAX_SPEC_NAME));
        let exists = volume.is_folder(place).is_ok();
        // Only a file that is there can be found again by a name that has been shortened.
        if !exists && crate::files::host_name(&name)? != place.leaf() {
            return Err(crate::files::FileError::BAD_NAME.into());
        }
        env.set(self.vRefNum(), THE_VOLUME)?;
        env.set(self.parID(), parent.0)?;
        self.name().write(env, &name)?;
        if exists { Ok(()) } else { Err(fnfErr.into()) }
    }
}

/// A volume or working directory, a folder, and a name or path.
#[derive(Clone)]
pub struct Name {
    pub volume: i16,
    pub folder: NodeId,
    pub text: Str255,
}

impl Name {
    /// A name in the default folder, or a path from there with slashes, as a person would type it.
    pub fn from_typed(text: &[u8]) -> Self {
        let mut text = Vec::from_iter(text.iter().map(|&it| if it == b'/' { b':' } else { it }));
        if text.contains(&b':') && text[0] != b':' {
            text.insert(0, b':');
        }
        Self {
            volume: 0,
            folder: NodeId::DEFAULT,
            text: Str255(text),
        }
    }

    /// The type of the file. A folder is `notAFileErr`.
    pub fn file_type(&self, env: &mut Env) -> Outcome<OsType> {
        let place = self.locate(env)?;
        let volume = &env.state.files.volume;
        if volume.is_folder(&place)? {
            return Err(notAFileErr.into());
        }
        Ok(OsType::from_word(u32::load(
            &volume.entry(&place)?.finder_info[..4],
        )))
    }

    /// Does what `FSMakeFSSpec` does.
    pub fn specify(&self, env: &mut Env, spec: FSSpec) -> Outcome {
        let place = self.locate(env);
        if place.is_err() {
            env.clear(spec.0, FSSpec::SIZE)?;
        }
        spec.write(env, &place?)
    }

    pub fn locate(&self, env: &mut Env) -> FileResult<Place> {
        (env.state.files.volume).locate(self.volume, self.folder, &self.text)
    }

    /// The same, for something that must be a folder.
    pub fn locate_folder(&self, env: &mut Env) -> FileResult<Place> {
        let place = self.locate(env)?;
        match env.state.files.volume.is_folder(&place)? {
            true => Ok(place),
            false => Err(crate::files::FileError::NO_FOLDER),
        }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}, {}, {:?}}}", self.volume, self.folder.0, self.text)
    }
}

/// Declares the parameters by which each family of calls takes a [`Name`].
macro_rules! namings {
    ($($(#[$doc:meta])* $family:ident |$arguments:ident, $env:ident| $name:expr;)*) => {$(
        $(#[$doc])*
        pub struct $family(Name);

        impl Argument for $family {
            fn take($arguments: &mut VarArgs, $env: &Env) -> Result<Self, BadAccess> {
                Ok(Self($name))
            }
        }

        impl From<$family> for Name {
            fn from(name: $family) -> Self {
                name.0
            }
        }

        impl fmt::Debug for $family {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

namings! {
    /// A pointer to an `FSSpec`, as in `FSpDelete`.
    Spec |arguments, env| FSSpec(arguments.next::<Address>(env)?).read(env)?;
    /// A volume, a folder and a name, as in `HDelete`.
    Hierarchical |arguments, env| Name { volume: arguments.next(env)?, folder: NodeId(arguments.next(env)?), text: arguments.next(env)? };
    /// A name and a working directory, as in `FSDelete`.
    Flat |arguments, env| Name { text: arguments.next(env)?, volume: arguments.next(env)?, folder: NodeId::DEFAULT };
    /// The same with a C string, as in `fsdelete`.
    FlatC |arguments, env| Name { text: arguments.next::<CStr255>(env)?.0, volume: arguments.next(env)?, folder: NodeId::DEFAULT };
    /// Just a name, as in `OpenResFile`.
    Bare |arguments, env| Name { text: arguments.next(env)?, volume: 0, folder: NodeId::DEFAULT };
    /// The same with a C string, as in `openresfile`.
    BareC |arguments, env| Name { text: arguments.next::<CStr255>(env)?.0, volume: 0, folder: NodeId::DEFAULT };
}
