//! Joins a program, the runtime and the shim into a Linux executable, with their code unchanged.

use anyhow::{Context, Result};
use swift9_formats::pef::{Container, ExportValue, Location, SectionIndex};
use swift9_isa::asm::*;
use swift9_roms::Design;

const PAGE: u32 = 64 << 10;
/// The address of the file's first byte. The rest follows as it lies in the file.
const BASE: u32 = 0x1000_0000;
/// Where in the first page the entry code and the list of routines are.
const ENTRY: u32 = 0x400;
const ROUTINES: u32 = 0x500;

/// A fragment, and the address of each of its sections.
struct Placed {
    container: Container,
    addresses: Vec<u32>,
}

impl Placed {
    fn address(&self, location: Location) -> u32 {
        self.addresses[location.section.index()] + location.offset
    }

    fn export(&self, name: &str) -> Option<u32> {
        match self.container.exports.find(name)?.value {
            ExportValue::Section(location) => Some(self.address(location)),
            _ => None,
        }
    }
}

/// A static ELF file for 32-bit PowerPC Linux.
pub fn executable(program: &[u8], shim: &[u8]) -> Result<Vec<u8>> {
    let mut end = BASE + PAGE;
    let mut place = |bytes| {
        let container = Container::read(bytes)?;
        let sizes = container
            .instantiated_sections()
            .iter()
            .map(|section| section.total_size);
        let addresses = sizes.map(|size| {
            let start = end;
            end += size.next_multiple_of(PAGE);
            start
        });
        anyhow::Ok(Placed {
            addresses: addresses.collect(),
            container,
        })
    };
    let fragments = [
        place(shim)?,
        place(Design::default().image())?,
        place(program)?,
    ];
    let [shim, _, program] = &fragments;
    let from_shim = |name| {
        shim.export(name)
            .with_context(|| format!("the shim lacks {name}"))
    };
    let (start, missing) = (from_shim("shim_start")?, from_shim("shim_missing")?);

    let mut file = vec![0; (end - BASE) as usize];
    let mut put = |address: u32, bytes: &[u8]| {
        file[(address - BASE) as usize..][..bytes.len()].copy_from_slice(bytes)
    };
    let mut segments = segment(BASE, PAGE, false).to_vec();
    for fragment in &fragments {
        let find = |name: &str| fragments.iter().find_map(|each| each.export(name));
        let imports = fragment
            .container
            .imports()
            .map(|(_, symbol)| find(&symbol.name).unwrap_or(missing));
        let imports: Vec<_> = imports.collect();
        for (index, section) in (0..).zip(fragment.container.instantiated_sections()) {
            let address = fragment.addresses[usize::from(index)];
            put(
                address,
                &fragment.container.instantiate(
                    SectionIndex(index),
                    &fragment.addresses,
                    &imports,
                )?,
            );
            segments.extend(segment(
                address,
                section.total_size,
                section.kind.is_writable(),
            ));
        }
    }
    let inits = fragments
        .iter()
        .filter_map(|each| Some(each.address(each.container.init?)));
    let main = program.address(program.container.main.context("not an application")?);
    put(
        BASE + ROUTINES,
        &big_endian(&inits.chain([main]).collect::<Vec<_>>()),
    );
    put(BASE + ENTRY, &big_endian(&entry_code(start)));
    put(
        BASE,
        &big_endian(&[&header(segments.len() as u32 / 8)[..], &segments].concat()),
    );
    Ok(file)
}

fn big_endian(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// `Elf32_Ehdr`, with the program headers straight after it.
fn header(segments: u32) -> [u32; 13] {
    let (magic, big_endian_32, executable_for_powerpc) = (0x7f45_4c46, 0x0102_0100, 2 << 16 | 20);
    let (size, segment_size) = (52, 32);
    [
        magic,
        big_endian_32,
        0,
        0,
        executable_for_powerpc,
        1,
        BASE + ENTRY,
        size,
        0,
        0,
        size << 16 | segment_size,
        segments << 16,
        0,
    ]
}

/// A loadable `Elf32_Phdr`.
fn segment(address: u32, size: u32, writable: bool) -> [u32; 8] {
    let (read_write, read_execute) = (6, 5);
    let flags = if writable { read_write } else { read_execute };
    [1, address - BASE, address, address, size, size, flags, PAGE]
}

/// Calls the transition vector at `start` with the stack and the list of routines.
fn entry_code(start: u32) -> [u32; 10] {
    let routines = BASE + ROUTINES;
    let (high, low) = (
        |address: u32| (address >> 16) as i16,
        |address: u32| address as u16,
    );
    [
        mr(3, 1),
        lis(4, high(routines)),
        ori(4, 4, low(routines)),
        lis(12, high(start)),
        ori(12, 12, low(start)),
        stwu(1, -256, 1),
        lwz(0, 0, 12),
        lwz(2, 4, 12),
        mtctr(0),
        BCTR,
    ]
}
