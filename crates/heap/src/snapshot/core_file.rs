//! The core file. `docs/heap.md` gives its layout.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use swift9_abi::Addr;
use swift9_formats::text::printable;

use super::{Block, Call, Foreign, Held, Origin, Role, Segment, Snapshot, Variable};

const MAGIC: &[u8; 8] = b"s9core\r\n";
const VERSION: u32 = 1;
/// The magic, the version, the body's checksum and its length.
const HEADER_SIZE: usize = 24;
/// Twice the guest's address space.
const MAX_BODY: u64 = 4 << 30;
const NO_SITE: u32 = u32::MAX;

// A value's place in its list is its number in the file.
const ROLES: [Role; 4] = [Role::Heap, Role::Globals, Role::Runtime, Role::Stack];
const ORIGINS: [Origin; 6] = [
    Origin::Unseen,
    Origin::Object,
    Origin::Raw,
    Origin::Foreign,
    Origin::Internal,
    Origin::System,
];

/// Why a file gives no [`Snapshot`].
#[derive(Debug, thiserror::Error)]
pub enum CoreError {
    /// It could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// It is some other file.
    #[error("is not a core file; `swift9 run --core FILE` writes one")]
    NotACore,
    /// It is in a format that this release does not know.
    #[error("is a core of version {0}, and this swift9 reads version {VERSION}")]
    Version(u32),
    /// Its end is missing.
    #[error("is cut short: it has {found} of its {expected} bytes")]
    Cut {
        /// Its length.
        found: u64,
        /// The length that it should have.
        expected: u64,
    },
    /// It is not as it was written.
    #[error("is damaged: {0}")]
    Damaged(&'static str),
}

type Result<T> = std::result::Result<T, CoreError>;

fn ensure(holds: bool, otherwise: &'static str) -> Result<()> {
    holds.then_some(()).ok_or(CoreError::Damaged(otherwise))
}

struct Writer(Vec<u8>);

impl Writer {
    fn word(&mut self, word: u32) {
        self.0.extend(word.to_be_bytes());
    }

    fn long(&mut self, long: u64) {
        self.0.extend(long.to_be_bytes());
    }

    fn bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.word(bytes.as_ref().len() as u32);
        self.0.extend_from_slice(bytes.as_ref());
    }

    fn choice<T: PartialEq>(&mut self, all: &[T], one: T) {
        self.word(all.iter().take_while(|&each| *each != one).count() as u32);
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.word(items.len() as u32);
        items.iter().for_each(|item| write(self, item));
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, size: u32) -> Result<&'a [u8]> {
        let taken = self.0.split_off(..size as usize);
        taken.ok_or(CoreError::Damaged("a record runs past its end"))
    }

    fn word(&mut self) -> Result<u32> {
        Ok(u32::from_be_bytes(self.take(4)?.as_chunks().0[0]))
    }

    fn address(&mut self) -> Result<Addr> {
        self.word().map(Addr)
    }

    fn long(&mut self) -> Result<u64> {
        Ok(u64::from_be_bytes(self.take(8)?.as_chunks().0[0]))
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let size = self.word()?;
        self.take(size)
    }

    fn text(&mut self) -> Result<String> {
        Ok(printable(&String::from_utf8_lossy(self.bytes()?)))
    }

    fn choice<T: Copy>(&mut self, all: &[T]) -> Result<T> {
        let chosen = all.get(self.word()? as usize).copied();
        chosen.ok_or(CoreError::Damaged("a record is of an unknown kind"))
    }

    /// Each item takes some bytes, so a false count soon fails.
    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.word()?).map(|_| read(self)).collect()
    }
}

impl Snapshot {
    /// Reads a core file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_core(File::open(path)?)
    }

    /// Reads a core. Nothing is read past a header that is wrong.
    pub fn from_core(mut core: impl Read) -> Result<Self> {
        let mut read = |most| {
            let mut bytes = Vec::new();
            (&mut core)
                .take(most)
                .read_to_end(&mut bytes)
                .map(|_| bytes)
        };
        let cut = |found: usize, body| CoreError::Cut {
            found: found as u64,
            expected: HEADER_SIZE as u64 + body,
        };
        let header = read(HEADER_SIZE as u64)?;
        let mut fields = Reader(header.strip_prefix(MAGIC).ok_or(CoreError::NotACore)?);
        ensure(header.len() == HEADER_SIZE, "it ends inside its header")?;
        let (version, checksum, length) = (fields.word()?, fields.word()?, fields.long()?);
        if version != VERSION {
            return Err(CoreError::Version(version));
        }
        ensure(length <= MAX_BODY, "it claims more than the limit of 4 GB")?;
        let body = read(length + 1)?;
        if (body.len() as u64) < length {
            return Err(cut(HEADER_SIZE + body.len(), length));
        }
        ensure(body.len() as u64 == length, "it goes on after its end")?;
        ensure(crc32fast::hash(&body) == checksum, "its checksum is wrong")?;
        let snapshot = Self::read_body(&mut Reader(&body))?;
        snapshot.validate().map(|()| snapshot)
    }

    /// The contents of its core file.
    pub fn to_core(&self) -> Vec<u8> {
        let mut core = Writer(vec![0; HEADER_SIZE]);
        self.write_body(&mut core);
        let (mut header, body) = (Writer(MAGIC.into()), &core.0[HEADER_SIZE..]);
        header.word(VERSION);
        header.word(crc32fast::hash(body));
        header.long(body.len() as u64);
        core.0[..HEADER_SIZE].copy_from_slice(&header.0);
        core.0
    }

    fn write_body(&self, out: &mut Writer) {
        out.bytes(&self.program);
        out.bytes(self.design.name());
        out.bytes(&self.moment);
        out.word(self.exited.into());
        out.long(self.instructions);
        out.list(&self.segments, |out, segment| {
            out.word(segment.start.0);
            out.choice(&ROLES, segment.role);
            out.bytes(&segment.owner);
            out.bytes(&segment.bytes);
        });
        out.list(&self.held, |out, held| {
            out.bytes(&held.holder);
            out.word(held.value.0);
        });
        out.list(&self.blocks, |out, block| {
            out.word(block.start.0);
            out.word(block.size);
            out.choice(&ORIGINS, block.origin);
            out.word(block.site.unwrap_or(NO_SITE));
            out.long(block.born);
        });
        out.list(&self.sites, |out, site| {
            out.list(site, |out, call| {
                out.word(call.address.0);
                out.bytes(&call.place);
            });
        });
        out.list(&self.foreign, |out, object| {
            out.word(object.address.0);
            out.bytes(&object.name);
            out.word(object.retain_count);
            out.list(&object.values, |out, value| out.word(value.0));
            out.word(object.owns_values.into());
        });
        out.list(&self.variables, |out, variable| {
            out.word(variable.start.0);
            out.word(variable.size);
            out.bytes(&variable.name);
        });
    }

    fn read_body(from: &mut Reader) -> Result<Self> {
        let unknown_design = |_| CoreError::Damaged("it names an unknown runtime");
        Ok(Self {
            program: from.text()?,
            design: from.text()?.parse().map_err(unknown_design)?,
            moment: from.text()?,
            exited: from.choice(&[false, true])?,
            instructions: from.long()?,
            segments: from.list(|from| {
                Ok(Segment {
                    start: from.address()?,
                    role: from.choice(&ROLES)?,
                    owner: from.text()?,
                    bytes: from.bytes()?.into(),
                })
            })?,
            held: from.list(|from| {
                Ok(Held {
                    holder: from.text()?,
                    value: from.address()?,
                })
            })?,
            blocks: from.list(|from| {
                Ok(Block {
                    start: from.address()?,
                    size: from.word()?,
                    origin: from.choice(&ORIGINS)?,
                    site: Some(from.word()?).filter(|&site| site != NO_SITE),
                    born: from.long()?,
                })
            })?,
            sites: from.list(|from| {
                from.list(|from| {
                    Ok(Call {
                        address: from.address()?,
                        place: from.text()?,
                    })
                })
            })?,
            foreign: from.list(|from| {
                Ok(Foreign {
                    address: from.address()?,
                    name: from.text()?,
                    retain_count: from.word()?,
                    values: from.list(Reader::address)?,
                    owns_values: from.choice(&[false, true])?,
                })
            })?,
            variables: from.list(|from| {
                Ok(Variable {
                    start: from.address()?,
                    size: from.word()?,
                    name: from.text()?,
                })
            })?,
        })
    }

    /// With these, no byte is read as part of two blocks, so the work is bounded by the file.
    fn validate(&self) -> Result<()> {
        let segments = self
            .segments
            .iter()
            .map(|s| (s.start, s.bytes.len() as u64));
        ensure(are_in_order(segments), "its segments overlap")?;
        let blocks = self.blocks.iter().map(|b| (b.start, b.size.into()));
        ensure(are_in_order(blocks), "its blocks overlap")?;
        self.blocks.iter().try_for_each(|block| {
            let in_heap = self.segment(block.start).map(|s| s.role) == Some(Role::Heap)
                && self.bytes(block.start, block.size).len() == block.size as usize;
            ensure(in_heap, "a block lies outside the heap")?;
            let has_site = (block.site).is_none_or(|site| (site as usize) < self.sites.len());
            ensure(has_site, "a block's place of allocation is missing")
        })
    }
}

fn are_in_order(mut ranges: impl Iterator<Item = (Addr, u64)>) -> bool {
    let end = ranges.try_fold(0, |end, (start, size)| {
        (u64::from(start.0) >= end).then(|| u64::from(start.0) + size.max(1))
    });
    end.is_some_and(|end| end <= 1 << 32)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A change that fails this needs a new `VERSION`.
    #[test]
    fn version_1_is_as_documented() {
        let words = |words: &[u32]| words.iter().flat_map(|w| w.to_be_bytes()).collect();
        let text = |text: &str| [words(&[text.len() as u32]), text.into()].concat();
        let parts: [Vec<u8>; 12] = [
            text("a.pef"),
            text("zombie"),
            text("paused"),
            words(&[0, 0, 77, 1, 0x2000, 0, 0, 4, 0xCAFE_F00D, 1]),
            text("r"),
            words(&[0x2000, 1, 0x2000, 4, 3, 0, 0, 70, 1, 1, 0x1234]),
            text("main + 4"),
            words(&[1, 0x2000]),
            text("CFArray"),
            words(&[2, 1, 0x3000, 1]),
            words(&[1, 0x4000, 8]),
            text("cache"),
        ];
        let body = parts.concat();
        let header = words(&[1, crc32fast::hash(&body), 0, body.len() as u32]);
        let core = [b"s9core\r\n".to_vec(), header, body].concat();

        let snapshot = Snapshot::from_core(&core[..]).unwrap();
        assert_eq!(
            (snapshot.design.name(), snapshot.instructions),
            ("zombie", 77)
        );
        assert_eq!(snapshot.bytes(Addr(0x2000), 4), [0xCA, 0xFE, 0xF0, 0x0D]);
        let Block { origin, born, .. } = snapshot.blocks[0];
        assert_eq!((origin, born), (Origin::Foreign, 70));
        assert_eq!(snapshot.sites[0][0].place, "main + 4");
        assert_eq!(snapshot.foreign[0].values, [Addr(0x3000)]);
        assert_eq!(snapshot.variable(Addr(0x4007)).unwrap().name, "cache");
        assert_eq!(snapshot.to_core(), core);
    }
}
