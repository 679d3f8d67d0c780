//! A program as one Mac file: its fragments, and the resources by which Mac OS finds them.

use crate::pef::Container;
use crate::resource::{Member, Partition, Place, Resource, ResourceFork, Usage};
use crate::wrapper::{MacFile, macbinary};
use crate::{OsType, Result};

/// The Code Fragment Manager maps a container in place, so each starts a page.
const ALIGNMENT: usize = 4096;

/// What the file is to Mac OS.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The Finder opens it, and gives it this much memory.
    Application(Partition),
    /// MPW's shell runs it, in the shell's own memory.
    Tool,
    /// A shared library.
    Library,
}

impl Role {
    /// The file type of an MPW tool.
    pub const TOOL_TYPE: OsType = OsType(*b"MPST");
}

/// What goes into the file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Bundle {
    /// The stack that an application asks for, where 0 means the system's default.
    pub stack: u32,
    /// Shared libraries to carry inside, each a name and a PEF container.
    pub libraries: Vec<(String, Vec<u8>)>,
    /// More resources. A `SIZE` among them is used in place of the role's.
    pub resources: ResourceFork,
    name: String,
    container: Vec<u8>,
    role: Role,
}

impl Bundle {
    /// A file with just the PEF `container`.
    pub fn new(name: &str, container: Vec<u8>, role: Role) -> Self {
        Self {
            stack: 0,
            libraries: Vec::new(),
            resources: ResourceFork::default(),
            name: name.into(),
            container,
            role,
        }
    }

    /// The file as MacBinary III.
    pub fn write(self) -> Result<Vec<u8>> {
        let (usage, file_type, creator, size) = match self.role {
            Role::Application(it) => (Usage::APPLICATION, *b"APPL", b"????", Some(it.write())),
            Role::Tool => (Usage::APPLICATION, Role::TOOL_TYPE.0, b"MPS ", None),
            Role::Library => (Usage::LIBRARY, *b"shlb", b"????", None),
        };
        let alone = self.libraries.is_empty();
        let libraries = (self.libraries.into_iter()).map(|(name, it)| (name, it, Usage::LIBRARY));
        let (mut data, mut members) = (Vec::new(), Vec::new());
        for (name, container, usage) in [(self.name.clone(), self.container, usage)]
            .into_iter()
            .chain(libraries)
        {
            data.resize(data.len().next_multiple_of(ALIGNMENT), 0);
            members.push(Member {
                name,
                architecture: Member::POWERPC,
                usage,
                versions: Container::read(&container)?.versions,
                place: Place::DataFork {
                    offset: data.len() as u32,
                    length: if alone { 0 } else { container.len() as u32 },
                },
            });
            data.extend(container);
        }
        let members = Member::write_with_stack(&members, self.stack);
        let resource = |kind, id, data| Resource {
            kind,
            id,
            name: &[],
            attributes: 0,
            data,
        };
        let mut resources = vec![resource(Member::RESOURCE, 0, &members)];
        resources.extend(
            (size.as_ref()).map(|size| resource(Partition::RESOURCE, Partition::ORIGINAL, size)),
        );
        // The fragments are this file's, whatever another said of its own.
        let more = Vec::from_iter(
            self.resources
                .iter()
                .filter(|it| it.kind != Member::RESOURCE),
        );
        resources.retain(|own| !more.iter().any(|it| (it.kind, it.id) == (own.kind, own.id)));
        resources.extend(more);
        macbinary::write(&MacFile {
            name: Some(self.name),
            file_type: OsType(file_type),
            creator: OsType(*creator),
            data,
            resources: ResourceFork::write(&resources)?,
        })
    }
}
