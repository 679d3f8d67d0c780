//! Installs the toolchain, and finds it again.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::cache::{Cache, Lock};
use crate::cross::Cross;
use crate::debian::Debian;
use crate::error::{At, Error, Result};
use crate::files;
use crate::guest::GuestFiles;
use crate::host::Host;
use crate::progress::Progress;
use crate::stdlib::Stdlib;

/// The file that records an external toolchain's two folders.
const EXTERNAL: &str = "external";

/// Where the compiler and its source come from.
#[derive(Clone, Debug, Default)]
pub enum Origin {
    /// Wherever they came from last time, or else the machine's Debian mirror.
    #[default]
    Current,
    /// The Debian mirror at this URL.
    Mirror(String),
    /// Folders that the user already has.
    External {
        /// A Swift toolchain for the host.
        swift: PathBuf,
        /// The source tree of the same version.
        source: PathBuf,
    },
}

/// An installed cross toolchain.
#[derive(Clone, Debug)]
pub struct Toolchain {
    pub(crate) cache: Cache,
    pub(crate) cross: Cross,
    pub(crate) stdlib: Stdlib,
    pub(crate) line_tables: bool,
    pub(crate) progress: Progress,
    pub(crate) jobs: NonZeroUsize,
}

impl Toolchain {
    pub(crate) fn new(cache: &Cache, host: Host) -> Self {
        let module_cache = cache.writable().clang_modules(&host).path();
        let guest_resources = cache.entry("resources", [host.swift.as_os_str().as_bytes()]);
        let cross = Cross {
            host,
            module_cache,
            guest_resources,
        };
        Self {
            cache: cache.clone(),
            stdlib: Stdlib::new(cache, &cross),
            cross,
            line_tables: false,
            progress: Progress::Silent,
            jobs: crate::parallel::processors(),
        }
    }

    /// Has builds without `debug_info` still record their lines, for backtraces.
    pub fn with_line_tables(mut self) -> Self {
        self.line_tables = true;
        self
    }

    /// Whether to say so when a build must first compile one of Swift's libraries.
    pub fn with_progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// How many modules are compiled at once. The default is the number of processors.
    pub fn with_jobs(mut self, jobs: NonZeroUsize) -> Self {
        self.jobs = jobs;
        self
    }

    /// The toolchain in the user's cache.
    pub fn find() -> Result<Self> {
        Self::open(&Cache::from_environment()?)
    }

    /// The toolchain in `cache`.
    pub fn open(cache: &Cache) -> Result<Self> {
        let debian = Debian::new(cache);
        let host = recorded_host(cache)?.or_else(|| debian.exists().then(|| debian.host()));
        let missing = || Error::NotInstalled(cache.root().to_owned());
        let host = host.ok_or_else(missing)?;
        let toolchain = Self::new(&cache.tolerating_read_only()?, host);
        let toolchain = (toolchain.stdlib.exists().then_some(toolchain)).ok_or_else(missing)?;
        toolchain.cross.prepare()?;
        Ok(toolchain)
    }

    /// Does whatever steps of the installation have not been done.
    pub fn install(cache: &Cache, origin: &Origin, progress: Progress) -> Result<Self> {
        if let (Origin::Current, Ok(toolchain)) = (origin, Self::open(cache)) {
            return toolchain.with_progress(progress).prepared();
        }
        // The dynamic loader's search path has no way to quote these.
        if cache
            .root()
            .as_os_str()
            .as_bytes()
            .iter()
            .any(|byte| b":;".contains(byte))
        {
            return Err(Error::file(
                cache.root(),
                "the cache's path may not contain `:` or `;`",
            ));
        }
        let _lock = Lock::acquire(cache.root(), "install", || {
            progress.note("Waiting for another installation to finish");
        })?;
        let (external, mirror) = match origin {
            Origin::Current => (recorded_host(cache)?, None),
            Origin::Mirror(url) => (None, Some(url.as_str())),
            Origin::External { swift, source } => (Some(Host::external(swift, source)?), None),
        };
        let host = match external {
            Some(host) => host,
            None => {
                let debian = Debian::new(cache);
                debian.install(cache, mirror, progress)?;
                debian.host()
            }
        };
        host.check_version()?;
        let toolchain = Self::new(cache, host);
        toolchain.cross.prepare()?;
        toolchain.stdlib.install(&toolchain.cross, progress)?;
        record_host(cache, &toolchain.cross.host)?;
        toolchain.with_progress(progress).prepared()
    }

    /// Makes what every build needs, so that the first is as quick as any.
    fn prepared(self) -> Result<Self> {
        GuestFiles::prepare(&self)?;
        self.library_interfaces(&Default::default(), &[])?;
        Ok(self)
    }

    /// Expands one of the source tree's gyb templates for the guest.
    pub fn expand_gyb(&self, template: &Path) -> Result<Vec<u8>> {
        self.expand_gyb_with(template, &[])
    }

    /// The same with more options for gyb, such as `-DNAME=VALUE`.
    pub fn expand_gyb_with(&self, template: &Path, options: &[&str]) -> Result<Vec<u8>> {
        crate::stdlib::expand_gyb(&self.cross, template, options)
    }

    /// The front end's flags for the availability macros that the source tree uses.
    pub fn availability_flags(&self) -> Result<Vec<String>> {
        crate::stdlib::availability_flags(&self.cross)
    }

    /// Swift's source tree, which has `stdlib`, `test` and `utils`.
    pub fn source(&self) -> &Path {
        &self.cross.host.source
    }
}

pub(crate) fn recorded_host(cache: &Cache) -> Result<Option<Host>> {
    let path = cache.root().join(EXTERNAL);
    if !path.exists() {
        return Ok(None);
    }
    let record = files::read(&path)?;
    let folders: Vec<_> = record
        .split(|&byte| byte == 0)
        .map(OsStr::from_bytes)
        .collect();
    let [swift, source] = folders[..] else {
        return Err(Error::file(
            &path,
            "it is damaged; delete it and install again",
        ));
    };
    Host::external(swift.as_ref(), source.as_ref()).map(Some)
}

fn record_host(cache: &Cache, host: &Host) -> Result<()> {
    let path = cache.root().join(EXTERNAL);
    if host.system.is_none() {
        let folders = [&host.swift, &host.source].map(|folder| folder.as_os_str().as_bytes());
        files::write_atomically(&path, &folders.join(&0))
    } else if path.exists() {
        std::fs::remove_file(&path).at(&path)
    } else {
        Ok(())
    }
}
