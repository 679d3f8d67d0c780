//! Which image of the Swift runtime a program gets: one of swift9's own, or a file.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::ser::{Serialize, SerializeMap, Serializer};
use sha2::{Digest, Sha256};
use swift9_abi::counts::{Bounds, Packing, Word, classic};
use swift9_formats::pef::{Container, ExportValue};
use swift9_roms::{Design, LIBRARY_NAME};

use crate::cfm::files_named;
use crate::{LoadError, Program, forks};

/// The variable by which an image names the design of its count word.
const COUNT_WORD_EXPORT: &str = "swift9_count_word";
/// What every program with Swift in it calls first.
const FIRST_CALL: &str = "swift_addImage";

/// An image of the Swift runtime. It serialises as `runtime` in a report.
#[derive(Clone, Debug)]
pub struct Runtime(Image);

#[derive(Clone, Debug)]
enum Image {
    BuiltIn(Design),
    File {
        path: PathBuf,
        library: Program,
        design: Option<Design>,
        sha256: String,
    },
}

impl From<Design> for Runtime {
    fn from(design: Design) -> Self {
        Self(Image::BuiltIn(design))
    }
}

impl Runtime {
    /// Reads an image such as `cargo xtask roms` builds.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        Self::read(path, &forks::read_bounded(path)?)
    }

    /// The image that the program at `path` carries.
    pub(crate) fn from_image(path: &Path, bytes: &[u8]) -> Result<Self, LoadError> {
        let built_in = Design::ALL.into_iter().find(|it| it.image() == bytes);
        built_in.map_or_else(|| Self::read(path, bytes), |design| Ok(design.into()))
    }

    fn read(path: &Path, bytes: &[u8]) -> Result<Self, LoadError> {
        let library = Program::from_bytes(LIBRARY_NAME, bytes)
            .map_err(|error| LoadError::new(path.display(), error.cause))?;
        if library.darwin.is_some() || library.container.exports.find(FIRST_CALL).is_none() {
            let cause = format!("is no Swift runtime: not a PEF library that exports {FIRST_CALL}");
            return Err(LoadError::new(path.display(), cause));
        }
        Ok(Self(Image::File {
            path: path.to_owned(),
            design: declared_design(&library.container),
            sha256: sha256(bytes),
            library,
        }))
    }

    /// The file that it came from, unless it is built in.
    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Image::BuiltIn(_) => None,
            Image::File { path, .. } => Some(path),
        }
    }

    /// The contents of its file.
    pub fn image(&self) -> Result<Vec<u8>, LoadError> {
        match &self.0 {
            Image::BuiltIn(design) => Ok(design.image().into()),
            Image::File { path, .. } => forks::read_bounded(path),
        }
    }

    /// The design whose count word it has, if it names one. Observers of reference counting
    /// need that.
    pub fn design(&self) -> Option<Design> {
        match self.0 {
            Image::BuiltIn(design) => Some(design),
            Image::File { design, .. } => design,
        }
    }

    /// The same, or else an error which says that `tool` cannot work.
    pub fn design_for(&self, tool: &str) -> Result<Design, LoadError> {
        self.design().ok_or_else(|| {
            let names = Design::ALL.map(Design::name).join(", ");
            let cause = format!(
                "{tool} must read reference counts, and this image does not say which count word \
                 it has; it would export `{COUNT_WORD_EXPORT}`, a C string that is one of {names}"
            );
            LoadError::new(self, cause)
        })
    }

    /// The SHA-256 of its file, in hexadecimal.
    pub fn sha256(&self) -> String {
        match &self.0 {
            Image::BuiltIn(design) => sha256(design.image()),
            Image::File { sha256, .. } => sha256.clone(),
        }
    }

    /// A warning for each file in `folder` that is named for the runtime and is not this image.
    pub fn passed_over_in(&self, folder: &Path) -> Vec<String> {
        let own = self.path().and_then(|path| path.canonicalize().ok());
        let files = files_named(folder, LIBRARY_NAME).filter(|it| it.canonicalize().ok() != own);
        let warning =
            |path: PathBuf| format!("{} is not used; name it with --runtime", path.display());
        files.map(warning).collect()
    }

    pub(crate) fn library(&self) -> Result<Program, LoadError> {
        match &self.0 {
            Image::BuiltIn(design) => Program::from_bytes(LIBRARY_NAME, design.image()),
            Image::File { library, .. } => Ok(library.clone()),
        }
    }
}

/// What `--runtime` calls it.
impl fmt::Display for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Image::BuiltIn(design) => design.fmt(f),
            Image::File { path, .. } => f.pad(&path.to_string_lossy()),
        }
    }
}

/// A design's name, or else a path.
impl std::str::FromStr for Runtime {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse::<Design>() {
            Ok(design) => Ok(design.into()),
            Err(unknown) if !text.contains(['/', '.']) && !Path::new(text).exists() => {
                Err(format!("{unknown}, or name a file"))
            }
            Err(_) => Self::open(text).map_err(|error| error.to_string()),
        }
    }
}

impl Serialize for Runtime {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("file", &self.path().map(Path::to_string_lossy))?;
        map.serialize_entry("design", &self.design().map(Design::name))?;
        map.serialize_entry("sha256", &self.sha256())?;
        map.end()
    }
}

fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

fn declared_design(image: &Container) -> Option<Design> {
    let ExportValue::Section(at) = image.exports.find(COUNT_WORD_EXPORT)?.value else {
        return None;
    };
    // The name holds no pointer, so any addresses will do.
    let imports = image.libraries.iter().map(|it| it.symbols.len()).sum();
    let (sections, imports) = (vec![0; image.sections.len()], vec![0; imports]);
    let bytes = image.instantiate(at.section, &sections, &imports).ok()?;
    let name = bytes
        .get(at.offset as usize..)?
        .split(|&it| it == 0)
        .next()?;
    str::from_utf8(name).ok()?.parse().ok()
}

/// Unpacks an object's count word as `design` packs it.
pub fn decode_count_word(design: Design, word: u32) -> Word {
    packing(design).map_or_else(|| classic::decode(word), |it| it.decode(word))
}

/// The bounds of the count words of `design`.
pub(crate) fn count_bounds(design: Design) -> Bounds {
    packing(design).map_or(classic::BOUNDS, Packing::bounds)
}

/// None for `classic`, whose word is laid out otherwise.
fn packing(design: Design) -> Option<Packing> {
    match design {
        Design::SideTable => Some(Packing::SIDE_TABLE),
        Design::Zombie => Some(Packing::ZOMBIE),
        Design::Compact => Some(Packing::COMPACT),
        Design::Classic => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_image_names_its_own_design() {
        for design in Design::ALL {
            let image = Container::read(design.image()).unwrap();
            assert_eq!(declared_design(&image), Some(design));
        }
    }
}
