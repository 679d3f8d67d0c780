//! A code fragment that has been read, and not yet placed in a machine.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use swift9_formats::bundle::Role;
use swift9_formats::macho::Darwin;
use swift9_formats::pef::Container;
use swift9_formats::resource::ResourceFork;
use swift9_formats::{Binary, Executable};

use crate::{LoadError, Options, Runtime, forks};

/// An application or shared library. It is cheap to clone, and can be run many times.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) name: String,
    pub(crate) container: Arc<Container>,
    /// What only a Mach-O file has.
    pub(crate) darwin: Option<Arc<Darwin>>,
    /// The file that it is in, with its resources.
    pub(crate) binary: Arc<Binary>,
    /// Where its shared libraries are looked for.
    pub(crate) folder: Option<PathBuf>,
    /// What it runs on, if not what the options say.
    runtime: Option<Arc<Runtime>>,
}

impl Program {
    /// Reads a PEF or Mach-O file, which may be wrapped or have its resource fork
    /// in a second file. Its shared libraries are looked for beside it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        // Only the last part is the guest's `argv[0]`, so that a run does not depend on the folder.
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let program = Self::from_binary(&name, forks::read(path)?);
        let program = program.map_err(|error| LoadError::new(path.display(), error.cause))?;
        Ok(program.with_libraries_in(path.parent().unwrap_or(Path::new(""))))
    }

    /// Reads the contents of such a file. `name` is its `argv[0]`, and names it in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, LoadError> {
        let binary =
            Binary::read(bytes.to_vec(), None).map_err(|error| LoadError::new(name, error))?;
        Self::from_binary(name, binary)
    }

    fn from_binary(name: &str, binary: Binary) -> Result<Self, LoadError> {
        let executable = binary
            .executable()
            .map_err(|error| LoadError::new(name, error))?;
        Ok(Self::new(name, binary.into(), executable))
    }

    pub(crate) fn new(name: &str, binary: Arc<Binary>, executable: Executable) -> Self {
        Self {
            name: name.to_owned(),
            container: executable.container.into(),
            darwin: executable.darwin.map(Arc::new),
            binary,
            folder: None,
            runtime: None,
        }
    }

    /// The size of its heap when none is asked for: what its `SIZE` resource prefers, or 256 MB.
    pub(crate) fn default_memory(&self) -> Result<u32, LoadError> {
        let partition = self
            .binary
            .resources
            .partition()
            .map_err(|error| self.error(error))?;
        let size = partition.map(|partition| partition.preferred.max(partition.minimum));
        Ok(size
            .filter(|&size| size > 0)
            .map_or(Options::DEFAULT_MEMORY, |size| {
                size.min(Options::MAX_MEMORY)
            }))
    }

    /// The stack that a Mac would give it, if its file says. A tool shares that of MPW's shell.
    pub fn stack_size(&self) -> Option<u32> {
        /// What a PowerPC application gets when its `cfrg` resource leaves it to the system.
        const DEFAULT: u32 = 64 << 10;
        match self.binary.stack_size()? {
            0 => (self.binary.file_type() != Role::TOOL_TYPE).then_some(DEFAULT),
            size => Some(size),
        }
    }

    /// The Swift runtime that its own file carries, if there is one.
    pub fn own_runtime(&self) -> Result<Option<Runtime>, LoadError> {
        let member = self
            .binary
            .libraries()
            .find(|it| it.name == swift9_roms::LIBRARY_NAME);
        let image = member.map(|it| self.binary.container(it)).transpose();
        let image = image.map_err(|error| self.error(error))?;
        image
            .map(|bytes| Runtime::from_image(self.name.as_ref(), bytes))
            .transpose()
    }

    /// Whether it is from Apple's day, and has windows or MPW's start-up code, which alone imports
    /// this hook for a debugger.
    pub(crate) fn may_read_low_memory(&self) -> bool {
        let is_old = !self.container.is_from_swift9();
        let mut imports = self.container.libraries.iter().flat_map(|it| &it.symbols);
        self.darwin.is_none()
            && imports.any(|it| it.name == "__NubAt3" || is_old && it.name == "InitWindows")
    }

    /// Its `argv[0]`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Has its shared libraries looked for in `folder`.
    pub fn with_libraries_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// Adds resources, each in place of any that has its type and number.
    pub fn with_resources(mut self, more: &ResourceFork) -> Result<Self, LoadError> {
        let all = self
            .binary
            .resources
            .merged(more)
            .map_err(|error| self.error(error))?;
        Arc::make_mut(&mut self.binary).resources = all.into();
        Ok(self)
    }

    /// Has it run on `runtime`, whatever [`Options::runtime`] says.
    pub fn with_runtime(mut self, runtime: Runtime) -> Self {
        self.runtime = Some(runtime.into());
        self
    }

    pub(crate) fn runtime(&self, options: &Options) -> Runtime {
        (self.runtime.as_deref().cloned()).unwrap_or(options.runtime.into())
    }

    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> LoadError {
        LoadError::new(&self.name, cause)
    }
}
