//! From a file in any form to its code fragments.

use std::sync::Arc;

use crate::bundle::{Bundle, Role};
use crate::cursor::{Cursor, slice};
use crate::macho::{self, Darwin};
use crate::pef::{Architecture, Container};
use crate::resource::{Member, Partition, Place, ResourceFork, Usage};
use crate::wrapper::{MacFile, Wrapper};
use crate::{Error, Kind, OsType, Result, identify};

/// How many wrappers may lie one inside another.
const MAX_WRAPPERS: usize = 3;
const CODE_68K: OsType = OsType(*b"CODE");
const FOR_68K: &str = "is for the 68k, not the PowerPC";

/// A PowerPC program or library, in the same terms for either format.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Executable {
    /// Its sections, imports, exports and function names.
    pub container: Container,
    /// What only a Mach-O file has.
    pub darwin: Option<Darwin>,
}

/// A file with its wrappers taken off.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Binary {
    /// What it came in, outermost first.
    pub wrappers: Vec<Wrapper>,
    /// Its name on the Mac, if a wrapper kept that.
    pub name: Option<String>,
    /// Its resources.
    pub resources: Arc<ResourceFork>,
    /// The fragments that its `cfrg` resource lists.
    pub members: Vec<Member>,
    file_type: OsType,
    data: Vec<u8>,
}

impl Binary {
    /// Reads a file. `companion` is the file that holds its resource fork, bare
    /// or as AppleDouble; it is ignored if the file is wrapped.
    pub fn read(bytes: Vec<u8>, companion: Option<Vec<u8>>) -> Result<Self> {
        let mut file = MacFile {
            data: bytes,
            ..MacFile::default()
        };
        let mut wrappers = Vec::new();
        while file.resources.is_empty()
            && let Kind::Wrapped(wrapper) = identify(&file.data)
        {
            if wrappers.len() == MAX_WRAPPERS {
                return Err(Error::of_file(format!(
                    "has more than {MAX_WRAPPERS} wrappers"
                )));
            }
            file = wrapper.read(&file.data)?;
            wrappers.push(wrapper);
        }
        match companion.filter(|_| wrappers.is_empty()) {
            Some(bytes) if identify(&bytes) == Kind::Wrapped(Wrapper::AppleDouble) => {
                let data = file.data;
                file = MacFile {
                    data,
                    ..Wrapper::AppleDouble.read(&bytes)?
                };
                wrappers.push(Wrapper::AppleDouble);
            }
            Some(bytes) => file.resources = bytes,
            None => {}
        }
        let resources = ResourceFork::read(file.resources)?;
        Ok(Self {
            wrappers,
            name: file.name,
            members: resources.members()?,
            resources: resources.into(),
            file_type: file.file_type,
            data: file.data,
        })
    }

    /// Its PowerPC application, or failing that its first PowerPC fragment.
    pub fn executable(&self) -> Result<Executable> {
        let native = self
            .members
            .iter()
            .filter(|member| member.architecture == Member::POWERPC);
        if let Some(member) = native.min_by_key(|member| member.usage != Usage::APPLICATION) {
            return self.member(member);
        }
        let has_68k_code = self
            .resources
            .iter()
            .any(|resource| resource.kind == CODE_68K);
        let problem = match (identify(&self.data), self.wrappers.last()) {
            (Kind::Pef, _) => return pef(&self.data),
            (Kind::MachO, _) => return macho::read(&self.data),
            _ if has_68k_code || !self.members.is_empty() => FOR_68K.into(),
            (Kind::Wrapped(inner), _) => {
                format!("has resources, and a data fork that is {inner} again")
            }
            (Kind::Other(what), None) => format!("is {what}"),
            (Kind::Other(what), Some(wrapper)) => {
                format!("is {wrapper}, and its data fork is {what}")
            }
        };
        Err(Error::of_file(problem))
    }

    /// The PowerPC shared libraries that it holds.
    pub fn libraries(&self) -> impl Iterator<Item = &Member> {
        (self.members.iter()).filter(|member| {
            (member.architecture, member.usage) == (Member::POWERPC, Usage::LIBRARY)
        })
    }

    /// Reads one of its fragments.
    pub fn member(&self, member: &Member) -> Result<Executable> {
        let read = self.container(member).and_then(pef);
        read.map_err(|error| error.within(format!("fragment {:?}", member.name)))
    }

    /// The bytes of one of its fragments.
    pub fn container(&self, member: &Member) -> Result<&[u8]> {
        match member.place {
            Place::DataFork { offset, length: 0 } => {
                Ok(Cursor::at(&self.data, offset, "container")?.rest())
            }
            Place::DataFork { offset, length } => slice(&self.data, offset, length, "container"),
            Place::Resource(kind, id) => {
                let missing =
                    || Error::new("container", format!("there is no resource {kind:?} {id}"));
                Ok(self.resources.get(kind, id).ok_or_else(missing)?.data)
            }
            Place::Elsewhere => Err(Error::new("container", "is not in the file")),
        }
    }

    /// A MacBinary file that holds the PEF `container` with the resources that
    /// Mac OS needs to find it: an application if it has a `partition`, or else a shared library.
    pub fn package(
        name: &str,
        container: Vec<u8>,
        partition: Option<Partition>,
    ) -> Result<Vec<u8>> {
        let role = partition.map_or(Role::Library, Role::Application);
        Bundle::new(name, container, role).write()
    }

    /// Its four-character type, which is zeros if nothing kept that.
    pub fn file_type(&self) -> OsType {
        self.file_type
    }

    /// The size of stack that `cfrg` gives its PowerPC application, where 0 means the system's default.
    pub fn stack_size(&self) -> Option<u32> {
        let members =
            Member::read_with_stacks(self.resources.get(Member::RESOURCE, 0)?.data).ok()?;
        let wanted = (Member::POWERPC, Usage::APPLICATION);
        let mut members = members.into_iter();
        members.find_map(|(it, stack)| ((it.architecture, it.usage) == wanted).then_some(stack))
    }
}

fn pef(bytes: &[u8]) -> Result<Executable> {
    let mut container = Container::read(bytes)?;
    if container.architecture != Architecture::PowerPc {
        return Err(Error::of_file(FOR_68K));
    }
    container.recover_function_names();
    Ok(Executable {
        container,
        darwin: None,
    })
}
