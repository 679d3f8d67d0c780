#![no_main]

use swift9_link::{Input, Job, Role};

// Exporting everything has the linker follow each relocation.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (name, role) = ("input".into(), Role::Ordinary);
    let _ = swift9_link::link(&Job {
        inputs: vec![Input { name, bytes, role }],
        export_all: true,
        ..Job::default()
    });
});
