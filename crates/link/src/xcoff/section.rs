//! An object's sections, with their contents and relocation tables.

use std::borrow::Cow;

use object::BigEndian as BE;
use object::read::xcoff::SectionHeader as _;
use object::xcoff::{self, Rel32, SectionHeader32};
use swift9_formats::dwarf::Part;

use super::Problem;
use crate::atom::{Class, text};

/// A relocation count that means "see the overflow section".
const OVERFLOWED: u16 = u16::MAX;

#[derive(Default)]
pub struct Section<'a> {
    /// The class that all its atoms have, if the section decides that.
    pub(super) class: Option<Class>,
    /// Which part of the debugging information it is.
    pub dwarf: Option<Part>,
    pub address: u32,
    pub(super) size: u32,
    /// How much of it no atom has taken yet.
    pub(super) unclaimed: u32,
    pub bytes: &'a [u8],
    /// In order of address.
    pub relocations: Cow<'a, [Rel32]>,
}

/// One for each header. Those that hold no part of the program are left empty.
pub fn read_sections<'a>(
    headers: &[SectionHeader32],
    file: &'a [u8],
) -> Result<Vec<Section<'a>>, Problem> {
    let mut counts: Vec<u32> = headers
        .iter()
        .map(|header| header.s_nreloc.get(BE).into())
        .collect();
    for overflow in headers
        .iter()
        .filter(|header| header.s_flags().typ() == xcoff::STYP_OVRFLO)
    {
        let index = usize::from(overflow.s_nreloc.get(BE)).wrapping_sub(1);
        if headers
            .get(index)
            .is_some_and(|header| header.s_nreloc.get(BE) == OVERFLOWED)
        {
            counts[index] = overflow.s_paddr.get(BE);
        }
    }
    let mut unclaimed = file.len();
    let mut sections = Vec::new();
    for (header, count) in headers.iter().zip(counts) {
        let dwarf = dwarf_part(header);
        let class = match header.s_flags().typ() {
            _ if dwarf.is_some() => None,
            xcoff::STYP_TEXT | xcoff::STYP_DATA => None,
            xcoff::STYP_BSS => Some(Class::Zero),
            xcoff::STYP_TDATA | xcoff::STYP_TBSS => Some(Class::ThreadLocal),
            _ => {
                sections.push(Section::default());
                continue;
            }
        };
        let size = header.s_size.get(BE);
        let mut section = Section {
            class,
            dwarf,
            address: header.s_vaddr.get(BE),
            size,
            unclaimed: size,
            ..Section::default()
        };
        if class.is_none() {
            let outside = |part| {
                format!(
                    "section {}: its {part} do not fit in the file",
                    text(header.name())
                )
            };
            section.bytes = header
                .data(file)
                .ok()
                .filter(|bytes| bytes.len() == size as usize)
                .ok_or_else(|| outside("contents"))?;
            let table = file
                .get(header.s_relptr.get(BE) as usize..)
                .unwrap_or_default();
            let (relocations, _) = object::slice_from_bytes::<Rel32>(table, count as usize)
                .map_err(|()| outside("relocations"))?;
            unclaimed = (unclaimed.checked_sub(section.bytes.len() + size_of_val(relocations)))
                .ok_or("its sections overlap")?;
            section.relocations = relocations.into();
            if !relocations.is_sorted_by_key(|relocation| relocation.r_vaddr.get(BE)) {
                section
                    .relocations
                    .to_mut()
                    .sort_by_key(|relocation| relocation.r_vaddr.get(BE));
            }
        }
        sections.push(section);
    }
    Ok(sections)
}

fn dwarf_part(header: &SectionHeader32) -> Option<Part> {
    Some(match header.name() {
        _ if header.s_flags().typ() != xcoff::STYP_DWARF => return None,
        b".dwinfo" => Part::Info,
        b".dwabrev" => Part::Abbrev,
        b".dwline" => Part::Line,
        b".dwstr" => Part::Str,
        b".dwrnges" => Part::Ranges,
        b".dwloc" => Part::Loc,
        _ => return None,
    })
}
