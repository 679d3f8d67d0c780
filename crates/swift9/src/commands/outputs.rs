//! Keeps the files that a command writes off those that it reads, and off sources.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use swift9_formats::{Kind, identify};

/// The extensions of what people write, as against what is built.
const SOURCES: [&str; 14] = [
    "swift",
    "c",
    "h",
    "cpp",
    "cc",
    "hpp",
    "m",
    "s",
    "r",
    "rs",
    "gyb",
    "modulemap",
    "test",
    "in",
];

/// Enough of a file to tell its kind.
const MAGIC_SIZE: u64 = 4096;

/// The files that a command must not write.
pub struct Guard {
    taken: Vec<(Identity, &'static str)>,
}

#[derive(PartialEq)]
enum Identity {
    /// A regular file, under any of its names.
    File { device: u64, inode: u64 },
    /// One that does not exist yet.
    Absent(std::path::PathBuf),
}

/// Devices and pipes have none, since writing to one destroys nothing.
fn identity(path: &Path) -> Option<Identity> {
    match path.metadata() {
        Ok(file) => file.is_file().then(|| Identity::File {
            device: file.dev(),
            inode: file.ino(),
        }),
        Err(_) => std::path::absolute(path).ok().map(Identity::Absent),
    }
}

impl Guard {
    /// Protects `inputs`, and the file that is standard input.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let inputs = inputs.into_iter().map(|path| identity(path.as_ref()));
        let inputs = inputs.chain([identity("/dev/stdin".as_ref())]).flatten();
        Self {
            taken: inputs.map(|file| (file, "an input")).collect(),
        }
    }

    /// Checks that `option` may write a program to `path`.
    pub fn allow_program(&mut self, option: &str, path: &Path) -> Result<()> {
        let (name, file) = (path.display(), identity(path));
        if let Some((_, what)) = (self.taken.iter()).find(|(taken, _)| Some(taken) == file.as_ref())
        {
            bail!("{name}: the output would overwrite {what}; give {option} another file");
        }
        let is_source = |path: &Path| {
            let extension = path.extension().unwrap_or_default();
            SOURCES.iter().any(|it| extension.eq_ignore_ascii_case(it))
        };
        ensure!(
            !(path.canonicalize()).is_ok_and(|real| is_source(&real) || is_source(path)),
            "{name}: the output would overwrite a source file; {option} takes the file to write"
        );
        ensure!(!path.is_dir(), "{name}: is a folder");
        // Two outputs may share a stream, as /dev/stdout is.
        let file = file.filter(|_| !path.starts_with("/dev"));
        self.taken.extend(file.map(|it| (it, "another output")));
        Ok(())
    }

    /// The same for what is no program, and so should not replace one. This is checked before a
    /// run that may be long, so its folder must exist too.
    pub fn allow(&mut self, option: &str, path: &Path) -> Result<()> {
        self.allow_program(option, path)?;
        let name = path.display();
        ensure!(
            !is_program(path),
            "{name}: the output would overwrite a program; {option} takes the file to write"
        );
        let folder = path.parent().filter(|folder| *folder != Path::new(""));
        ensure!(
            folder.is_none_or(Path::is_dir),
            "{name}: its folder does not exist"
        );
        Ok(())
    }
}

fn is_program(path: &Path) -> bool {
    let mut start = Vec::new();
    path.is_file()
        && (File::open(path).and_then(|file| file.take(MAGIC_SIZE).read_to_end(&mut start))).is_ok()
        && (matches!(identify(&start), Kind::Pef | Kind::MachO | Kind::Wrapped(_))
            || path.extension().is_some_and(|it| it == "o"))
}
