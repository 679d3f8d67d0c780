//! The shared folder as a Mac volume: from names and numbers to the host's paths, and back.

use std::collections::HashMap;
use std::sync::Arc;

use swift9_formats::mac_roman;

use super::folder::HIDDEN;
use super::{FileError, FileResult, SharedFolder};

/// The volume's name and number.
pub const VOLUME_NAME: &str = "Shared";
pub const THE_VOLUME: i16 = -1;
/// The number of the drive that it is in.
pub const THE_DRIVE: i16 = 8;
/// Where a Mach-O program sees it.
pub const MOUNT_POINT: &str = "/Volumes/Shared";
const ROOT: &str = ".";
/// The numbers of working directories count up from here.
const FIRST_WORKING: i16 = -32_000;
const MAX_WORKING: usize = 1024;
/// The longest name in Apple's day.
const MAX_SHORT_NAME: usize = 31;

/// The number of a file or folder, which it keeps when it is moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    /// Stands for the default folder, or that of the working directory.
    pub const DEFAULT: Self = Self(0);
    pub const ROOT_PARENT: Self = Self(1);
    pub const ROOT: Self = Self(2);
    /// Those below this are kept for the file system's own use.
    const FIRST: u32 = 16;
}

/// Where a file or folder is or would be: the host's path from the shared folder, which is `.`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place(String);

impl Place {
    pub fn root() -> Self {
        Self(ROOT.into())
    }

    pub fn path(&self) -> &str {
        &self.0
    }

    pub fn parent(&self) -> Option<Self> {
        self.0
            .rsplit_once('/')
            .map(|(parent, _)| Self(parent.into()))
    }

    /// Its name on the host.
    pub fn leaf(&self) -> &str {
        self.0
            .rsplit_once('/')
            .map_or(VOLUME_NAME, |(_, name)| name)
    }

    pub fn child(&self, name: &str) -> Self {
        Self(format!("{}/{name}", self.0))
    }

    /// What follows `other` in its path, if it is `other` or inside that.
    pub fn below(&self, other: &Self) -> Option<&str> {
        (self.0.strip_prefix(&other.0)).filter(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    /// The path of its AppleDouble file. The root has none.
    pub(super) fn sidecar(&self) -> Option<String> {
        Some(format!("{}/{HIDDEN}{}", self.parent()?.0, self.leaf()))
    }

    /// Its path for a Mach-O program.
    pub fn unix_path(&self) -> String {
        format!("{MOUNT_POINT}{}", &self.0[ROOT.len()..])
    }
}

/// A name is UTF-8 if it can be, and otherwise Mac Roman.
pub fn decode_name(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| mac_roman::decode(bytes), Into::into)
}

/// A name is Mac Roman, unless that lacks one of its characters or would be taken for UTF-8.
fn encode_name(name: &str) -> Vec<u8> {
    let name = name.replace(':', "/");
    let roman = mac_roman::encode(&name).filter(|bytes| decode_name(bytes) == name);
    roman.unwrap_or(name.into_bytes())
}

/// The host's spelling of one name of a Mac path.
pub fn host_name(name: &[u8]) -> FileResult<String> {
    let name = decode_name(name).replace('/', ":");
    match &*name {
        "" | "." => Err(FileError::BAD_NAME),
        ".." => Err(FileError::OUTSIDE),
        _ if name.starts_with(HIDDEN) || name.contains('\0') => Err(FileError::BAD_NAME),
        _ => Ok(name),
    }
}

pub struct Volume {
    folder: Option<SharedFolder>,
    /// Each place that has been given a number, in order. A deleted one leaves a gap.
    places: Vec<Option<Place>>,
    ids: HashMap<Place, NodeId>,
    /// The folder that a partial path starts from.
    pub default: NodeId,
    working: Vec<NodeId>,
    short_names: bool,
    /// The folder that was listed last, so that going through it by index is not quadratic.
    pub(super) listed: Option<(Place, Arc<[String]>)>,
    /// If dates are not the host's, those of the files that this run has changed.
    pub(super) dates: Option<HashMap<NodeId, u32>>,
}

impl Volume {
    pub fn new(folder: Option<SharedFolder>) -> Self {
        Self {
            folder,
            places: Vec::new(),
            ids: HashMap::new(),
            default: NodeId::ROOT,
            working: Vec::new(),
            short_names: false,
            listed: None,
            dates: None,
        }
    }

    pub fn shorten_names(&mut self) {
        self.short_names = true;
    }

    pub fn fix_dates(&mut self) {
        self.dates.get_or_insert_default();
    }

    pub fn has_fixed_dates(&self) -> bool {
        self.dates.is_some()
    }

    pub fn folder(&self) -> FileResult<&SharedFolder> {
        self.folder.as_ref().ok_or(FileError::NO_VOLUME)
    }

    pub fn id(&mut self, place: &Place) -> NodeId {
        if place.0 == ROOT {
            return NodeId::ROOT;
        }
        *self.ids.entry(place.clone()).or_insert_with(|| {
            self.places.push(Some(place.clone()));
            NodeId(NodeId::FIRST + self.places.len() as u32 - 1)
        })
    }

    pub fn known_id(&self, place: &Place) -> Option<NodeId> {
        self.ids.get(place).copied()
    }

    pub fn parent_id(&mut self, place: &Place) -> NodeId {
        (place.parent()).map_or(NodeId::ROOT_PARENT, |parent| self.id(&parent))
    }

    pub fn place(&self, id: NodeId) -> FileResult<Place> {
        if id == NodeId::ROOT {
            return Ok(Place::root());
        }
        let place = self.places.get(id.0.wrapping_sub(NodeId::FIRST) as usize);
        place.cloned().flatten().ok_or(FileError::NO_FOLDER)
    }

    /// Notes that `from`, and all in it, is now at `to` or else is gone.
    pub(super) fn renumber(&mut self, from: &Place, to: Option<&Place>) {
        self.listed = None;
        let moved: Vec<_> = self
            .ids
            .extract_if(|place, _| place.below(from).is_some())
            .collect();
        for (old, id) in moved {
            let new = to
                .zip(old.below(from))
                .map(|(to, rest)| Place(format!("{}{rest}", to.0)));
            self.ids.extend(new.clone().map(|place| (place, id)));
            self.places[(id.0 - NodeId::FIRST) as usize] = new;
        }
    }

    /// The folder that a volume's, a drive's or a working directory's number stands for.
    pub fn folder_of(&self, number: i16) -> FileResult<NodeId> {
        self.folder()?;
        match number {
            0 => Ok(self.default),
            THE_VOLUME | THE_DRIVE => Ok(NodeId::ROOT),
            _ => (self
                .working
                .get(number.wrapping_sub(FIRST_WORKING) as usize)
                .copied())
            .ok_or(FileError::NO_VOLUME),
        }
    }

    /// The number of a working directory for `folder`, unless there are too many.
    pub fn working_directory(&mut self, folder: NodeId) -> Option<i16> {
        if folder == NodeId::ROOT {
            return Some(THE_VOLUME);
        }
        if !self.working.contains(&folder) && self.working.len() < MAX_WORKING {
            self.working.push(folder);
        }
        let index = self.working.iter().position(|&it| it == folder)?;
        Some(FIRST_WORKING + index as i16)
    }

    /// What a name, or a full or partial path with colons, leads to. Only its last part may be absent.
    pub fn locate(&mut self, number: i16, folder: NodeId, name: &[u8]) -> FileResult<Place> {
        let is_volume = |name: &[u8]| name.eq_ignore_ascii_case(VOLUME_NAME.as_bytes());
        let mut parts = Vec::from_iter(name.split(|&byte| byte == b':'));
        let is_path = parts.len() > 1;
        parts.pop_if(|last| last.is_empty());
        let mut place = if is_path && !parts[0].is_empty() {
            self.folder()?;
            is_volume(parts.remove(0))
                .then(Place::root)
                .ok_or(FileError::NO_VOLUME)?
        } else {
            parts.drain(..usize::from(is_path));
            match (self.folder_of(number)?, folder) {
                (_, NodeId::ROOT_PARENT) if parts.first().is_some_and(|it| is_volume(it)) => {
                    parts.remove(0);
                    Place::root()
                }
                (folder, NodeId::DEFAULT) | (_, folder) => self.place(folder)?,
            }
        };
        for part in parts {
            match self.folder()?.metadata(&place.0) {
                Ok(found) if found.is_dir() => {}
                Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                    return Err(FileError::OUTSIDE);
                }
                _ => return Err(FileError::NO_FOLDER),
            }
            place = match part {
                [] => place.parent().ok_or(FileError::OUTSIDE)?,
                name => self.find(&place, &host_name(name)?),
            };
        }
        Ok(place)
    }

    /// The same for a path with slashes, whose names may be matched without regard to case.
    pub fn locate_unix(&mut self, path: &str, any_case: bool) -> FileResult<Place> {
        self.folder()?;
        let inside = path
            .strip_prefix(MOUNT_POINT)
            .filter(|it| it.is_empty() || it.starts_with('/'));
        let mut place = match inside {
            Some(_) => Place::root(),
            None if path.starts_with('/') => return Err(FileError::OUTSIDE),
            None if path.is_empty() => return Err(FileError::NO_FILE),
            None => self.place(self.default)?,
        };
        for part in inside
            .unwrap_or(path)
            .split('/')
            .filter(|part| !["", "."].contains(part))
        {
            place = match part {
                ".." => self.canonical(&place)?.parent().ok_or(FileError::OUTSIDE)?,
                _ if any_case => self.find(&place, part),
                _ => place.child(part),
            };
        }
        Ok(place)
    }

    /// The item of `folder` that has this name: exactly, or in another case, or as it was shortened.
    pub fn find(&self, folder: &Place, name: &str) -> Place {
        let exact = folder.child(name);
        let Some(shared) = self.folder.as_ref().filter(|it| !it.has(&exact.0)) else {
            return exact;
        };
        let wanted = name.to_lowercase();
        let matches = |other: &String| {
            let short = || {
                self.known_id(&folder.child(other))
                    .map(|id| shorten(other, id))
            };
            other.to_lowercase() == wanted
                || short()
                    .is_some_and(|it| host_name(&it).is_ok_and(|it| it.to_lowercase() == wanted))
        };
        let found = shared
            .names(&folder.0)
            .unwrap_or_default()
            .into_iter()
            .find(matches);
        found.map_or(exact, |name| folder.child(&name))
    }

    /// The name by which the program knows `place`, in at most `limit` bytes.
    pub fn name(&mut self, place: &Place, limit: u8) -> Vec<u8> {
        let name = encode_name(place.leaf());
        let limit = if self.short_names {
            MAX_SHORT_NAME
        } else {
            limit.into()
        };
        if name.len() <= limit {
            name
        } else {
            shorten(place.leaf(), self.id(place))
        }
    }

    /// Its full path, which for a folder ends in a colon.
    pub fn full_path(&mut self, place: &Place) -> Vec<u8> {
        let places = Vec::from_iter(std::iter::successors(Some(place.clone()), Place::parent));
        let names = Vec::from_iter(places.iter().rev().map(|it| self.name(it, u8::MAX)));
        let mut path = names.join(&b':');
        path.extend(self.is_folder(place).is_ok_and(|it| it).then_some(b':'));
        path
    }

    /// The same place by a path with no links.
    pub fn canonical(&self, place: &Place) -> FileResult<Place> {
        Ok(Place(self.folder()?.canonical(&place.0)?))
    }

    pub fn is_folder(&self, place: &Place) -> FileResult<bool> {
        Ok(self.folder()?.metadata(&place.0)?.is_dir())
    }

    /// Item `index`, from 1, of a folder, or of the files in it.
    pub fn item(&mut self, folder: &Place, index: i16, files_only: bool) -> FileResult<Place> {
        let cached = self
            .listed
            .take()
            .filter(|(it, _)| it == folder && index > 1);
        let names = match cached {
            Some((_, names)) => names,
            None => self.folder()?.names(&folder.0)?.into(),
        };
        self.listed = Some((folder.clone(), names.clone()));
        let mut items = (names.iter())
            .filter(|name| !files_only || self.is_folder(&folder.child(name)) == Ok(false));
        items
            .nth(index as usize - 1)
            .map(|name| folder.child(name))
            .ok_or(FileError::NO_FILE)
    }
}

/// Makes a name fit as HFS Plus does: its start, its number and its extension.
fn shorten(name: &str, id: NodeId) -> Vec<u8> {
    let extension = name
        .rfind('.')
        .map(|at| &name[at..])
        .filter(|it| it.len() <= 5 && it.is_ascii());
    let end = format!("#{:X}{}", id.0, extension.unwrap_or_default());
    let start = name.chars().map(|it| if it.is_ascii() { it } else { '_' });
    encode_name(&(String::from_iter(start.take(MAX_SHORT_NAME - end.len())) + &end))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    /// This crate's own folder, which is only read.
    fn volume() -> Volume {
        Volume::new(Some(SharedFolder::new(env!("CARGO_MANIFEST_DIR")).unwrap()))
    }

    #[test]
    fn a_path_is_followed_without_regard_to_case() {
        let mut volume = volume();
        let src = volume.id(&Place::root().child("src"));
        for (folder, name, expected) in [
            (NodeId::DEFAULT, ":", Ok(".")),
            (src, "x/y", Ok("./src/x:y")),
            (src, "::SRC:Lib.RS", Ok("./src/lib.rs")),
            (src, ":files::", Ok("./src")),
            (src, "shared:cargo.toml", Ok("./Cargo.toml")),
            (NodeId::ROOT_PARENT, "Shared", Ok(".")),
            (src, ":::b", Err(FileError::OUTSIDE)),
            (src, "..", Err(FileError::OUTSIDE)),
            (src, ":absent:b", Err(FileError::NO_FOLDER)),
            (src, ":lib.rs:b", Err(FileError::NO_FOLDER)),
            (src, "._lib.rs", Err(FileError::BAD_NAME)),
            (src, "Disk:b", Err(FileError::NO_VOLUME)),
            (NodeId(99), "b", Err(FileError::NO_FOLDER)),
        ] {
            let found = volume
                .locate(0, folder, name.as_bytes())
                .map(|place| place.0);
            assert_eq!(found, expected.map(String::from), "{name}");
        }
    }

    #[test]
    fn a_name_comes_back_as_it_was() {
        assert_eq!(encode_name("café"), b"caf\x8e");
        for name in ["café", "猫", "√©"] {
            assert_eq!(decode_name(&encode_name(name)), name);
        }
        assert_eq!(
            shorten(&format!("é{}.txt", "a".repeat(40)), NodeId(26)),
            b"_aaaaaaaaaaaaaaaaaaaaaaa#1A.txt"
        );
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn no_path_leads_out(path in r"(:|/|\.|\.\.|src|Shared|/Volumes/Shared|é|\x00){0,8}") {
            let mut volume = volume();
            let found = [volume.locate(0, NodeId::DEFAULT, path.as_bytes()), volume.locate_unix(&path, true)];
            for place in found.into_iter().flatten() {
                prop_assert!(place.below(&Place::root()).is_some() && !place.0.split('/').any(|it| it == ".."));
            }
        }
    }
}
