//! What all the tests share: the executable, scratch projects, and programs that are built once.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use tempfile::TempDir;

pub const SWIFT9: &str = env!("CARGO_BIN_EXE_swift9");

/// The root of the checkout.
pub fn checkout() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

/// A file or folder among these tests.
pub fn beside(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests")
        .join(name)
}

/// The command under test.
pub fn swift9() -> Command {
    Command::new(SWIFT9)
}

/// A program that fails its test, instead of hanging it, if it never ends.
pub fn limited(program: &str) -> Command {
    let mut command = Command::new("timeout");
    command.args(["100", program]).stdin(Stdio::null());
    command
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
pub fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", text(&output.stderr));
}

/// The program that `swift9 build` makes of `arguments` in `folder`. Each is built once.
pub fn built(folder: &Path, arguments: &str) -> PathBuf {
    type Programs = HashMap<PathBuf, Arc<OnceLock<()>>>;
    static PROGRAMS: LazyLock<Mutex<Programs>> = LazyLock::new(Mutex::default);
    let output = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder.file_name().unwrap());
    let output = output.join(arguments.replace([' ', '.'], "_"));
    let program = output.join("program");
    let once = PROGRAMS
        .lock()
        .unwrap()
        .entry(program.clone())
        .or_default()
        .clone();
    once.get_or_init(|| {
        fs::create_dir_all(output).unwrap();
        let mut build = swift9();
        build.current_dir(folder).arg("build");
        succeed(build.args(arguments.split(' ')).arg("-o").arg(&program));
    });
    program
}

/// A copy of the default runtime's image in which each `old` has become `new`, of the same length.
pub fn altered_runtime(old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut image = swift9_emulator::Design::default().image().to_vec();
    let places = Vec::from_iter((0..image.len()).filter(|&at| image[at..].starts_with(old)));
    assert!(!places.is_empty());
    for at in places {
        image[at..][..old.len()].copy_from_slice(new);
    }
    image
}

/// A scratch folder in which to run `swift9`.
pub struct Project(TempDir);

#[derive(Debug)]
pub struct Said {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// One with files, each given as a name and a text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let project = Self::new();
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    /// The command under test, in this folder.
    pub fn swift9(&self) -> Command {
        let mut command = swift9();
        command.current_dir(&self.0);
        command
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    /// Writes a C program whose `main` has this body.
    pub fn c(&self, name: &str, body: &str) -> &Self {
        let head = "#include <MacOS.h>\nint main(int argc, char **argv) {";
        self.write(name, format!("{head}\n{body}\n}}\n"))
    }

    /// Copies a file of the checkout here.
    pub fn copy(&self, from: &str, name: &str) -> &Self {
        self.write(name, fs::read(checkout().join(from)).unwrap())
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a shell command in the project, with `swift9` on the path.
    pub fn sh(&self, command: &str) -> Said {
        let ours = Path::new(SWIFT9).parent().unwrap().display();
        let output = Command::new("sh")
            .args(["-c", command])
            .env("PATH", format!("{ours}:{}", std::env::var("PATH").unwrap()))
            .current_dir(self.0.path())
            .output()
            .unwrap();
        Said {
            status: output.status.code().unwrap(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Said {
    /// Checks the status, and that each text is in one stream or the other.
    #[track_caller]
    pub fn expect(self, status: i32, texts: &[&str]) -> Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.status, status, "{all}");
        for text in texts {
            assert!(all.contains(text), "no `{text}` in:\n{all}");
        }
        self
    }

    /// The first command that a failure offers.
    pub fn replay(&self) -> &str {
        let mut lines = self.stdout.lines();
        lines.find_map(|l| l.strip_prefix("replay: ")).unwrap()
    }
}
