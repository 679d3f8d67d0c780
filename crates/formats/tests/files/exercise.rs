//! Reads any bytes with one parser, and uses the result as a loader would. Nothing
//! here may panic. The fuzz targets and the mutation tests both call these.

use swift9_formats::dwarf::Dwarf;
use swift9_formats::pef::SectionIndex;
use swift9_formats::resource::{ResourceFork, rez};
use swift9_formats::wrapper::Wrapper;
use swift9_formats::{Binary, Executable};

/// A PEF container.
pub fn pef(bytes: &[u8]) {
    whole_file(bytes);
}

/// A Mach-O file.
pub fn macho(bytes: &[u8]) {
    let Ok(executable) = swift9_formats::macho::read(bytes) else {
        return;
    };
    load(&executable);
    let segments = executable.darwin.unwrap().segments;
    for section in executable.container.instantiated_sections() {
        let (start, size) = (section.default_address, section.total_size);
        assert!(
            (segments.iter())
                .any(|segment| segment.range.start <= start && start + size <= segment.range.end)
        );
    }
}

/// A resource fork, with its `cfrg` and `SIZE`.
pub fn resource_fork(bytes: &[u8]) {
    let Ok(fork) = ResourceFork::read(bytes.to_vec()) else {
        return;
    };
    assert!(
        fork.iter()
            .all(|resource| resource.data.len() + resource.name.len() < 2 * bytes.len())
    );
    let _ = (fork.members(), fork.partition());
}

/// Rez text. What it compiles to must read back as a fork.
pub fn rez(bytes: &[u8]) {
    let file = |name: &str| Ok(name.as_bytes().to_vec());
    if let Ok(fork) = rez::compile(&String::from_utf8_lossy(bytes), file) {
        let written = ResourceFork::write(&Vec::from_iter(fork.iter())).unwrap();
        let again = ResourceFork::read(written).unwrap();
        assert_eq!(again.iter().count(), fork.iter().count());
    }
}

/// MacBinary.
pub fn macbinary(bytes: &[u8]) {
    wrapped(Wrapper::MacBinary(1), bytes);
}

/// BinHex.
pub fn binhex(bytes: &[u8]) {
    wrapped(Wrapper::BinHex, bytes);
}

/// AppleSingle or AppleDouble.
pub fn apple_single(bytes: &[u8]) {
    wrapped(Wrapper::AppleSingle, bytes);
}

fn wrapped(wrapper: Wrapper, bytes: &[u8]) {
    if wrapper.read(bytes).is_ok() {
        whole_file(bytes);
    }
}

fn whole_file(bytes: &[u8]) {
    if let Ok(executable) =
        Binary::read(bytes.to_vec(), None).and_then(|binary| binary.executable())
    {
        load(&executable);
    }
}

fn load(Executable { container, .. }: &Executable) {
    let sections = container.instantiated_sections();
    let addresses = vec![0x1000; sections.len()];
    let imports = vec![0x2000; container.imports().count()];
    for (index, section) in (0..).zip(sections) {
        let data = container
            .instantiate(SectionIndex(index), &addresses, &imports)
            .unwrap();
        assert!(data.len() <= section.total_size as usize);
    }
    for location in [container.main, container.init, container.term]
        .into_iter()
        .flatten()
    {
        assert!(location.offset < sections[location.section.index()].total_size);
    }
    let _ = Dwarf::of(container);
    if let Ok(Some(names)) = container.function_names() {
        assert!(names.lookup(9).is_none_or(|function| function.offset <= 9));
    }
}
