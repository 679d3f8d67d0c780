//! The other file formats, files of the host's, and `swift9 inspect`.

use std::fs;
use std::os::unix::fs::symlink;

use swift9_formats::OsType;
use swift9_formats::resource::{Resource, ResourceFork};
use swift9_formats::wrapper::macbinary;

use super::*;

const FORMATS: [&str; 2] = ["pef", "macho"];

impl App {
    fn inspect(&self, options: &[&str]) -> String {
        let output = self
            .0
            .swift9()
            .args(["inspect", "app.pef"])
            .args(options)
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", text(&output.stderr));
        text(&output.stdout)
    }
}

#[test]
fn a_c_program_does_the_same_as_mach_o() {
    for name in ["libc", "toolbox", "tasks", "core_foundation"] {
        let [pef, macho] = FORMATS.map(|format| App::build_as(name, &format!("--format {format}")));
        for options in ["", "--without-library CarbonLib"] {
            let outcome = macho.run(options);
            assert_eq!(
                (outcome.0, &outcome),
                (0, &pef.run(options)),
                "{name} {options}"
            );
        }
    }
}

#[test]
fn a_crash_in_a_callback_has_every_frame_as_mach_o() {
    let (status, said) = App::build_as("crashes", "--format macho").run("-- callback");
    let names = said
        .lines()
        .skip(2)
        .filter_map(|line| line.split_whitespace().nth(2));
    assert_eq!(
        (status, &*Vec::from_iter(names).join(" ")),
        (
            134,
            "abort compare qsort middle main __start __darwin_start start"
        )
    );
}

#[test]
fn files_jumps_and_dates_agree_with_the_hosts() {
    let folder = tempfile::tempdir().unwrap();
    let host = folder.path().join("host");
    succeed(Command::new("cc").arg(source("files")).arg("-o").arg(&host));
    let expected = Command::new(host)
        .current_dir(&folder)
        .env("TZ", "UTC")
        .output()
        .unwrap();
    for format in FORMATS {
        let app = App::build_as("files", &format!("--format {format}"));
        assert_eq!(app.run("--dir ."), (0, text(&expected.stdout)), "{format}");
    }
}

#[test]
fn nothing_outside_the_shared_folder_can_be_reached() {
    for format in FORMATS {
        let app = App::build_as("sandbox", &format!("--format {format}"));
        let (top, shared) = (app.0.path(""), app.0.path("shared"));
        fs::create_dir_all(shared.join("sub")).unwrap();
        fs::write(top.join("secret"), "S").unwrap();
        fs::write(shared.join("bait"), "B").unwrap();
        fs::write(shared.join("sub/file"), "F").unwrap();
        symlink("..", shared.join("up")).unwrap();
        symlink(&top, shared.join("top")).unwrap();
        symlink("sub/file", shared.join("inside")).unwrap();
        let tried = |path: &str| app.run(&format!("--dir shared -- {path}")).1;

        let absolute = top.join("secret").display().to_string();
        let mut outside = vec![
            "../secret",
            "sub/../../secret",
            "../new",
            "up/secret",
            "top/secret",
            "up/new",
            &absolute,
        ];
        let mut inside = vec!["sub/file", "sub/../sub/file", "inside"];
        if format == "pef" {
            outside.extend(["::secret", ":sub:::secret", "Disk:secret"]);
            inside.extend([":sub:file", ":sub::sub:file"]);
        }
        outside
            .iter()
            .for_each(|path| assert_eq!(tried(path), "refused\n", "{format} {path}"));
        inside
            .iter()
            .for_each(|path| assert_eq!(tried(path), "read F\n", "{format} {path}"));
        // A link itself is inside, so it can be replaced. What it leads to cannot be read or made.
        for target in ["../secret", "../new"] {
            fs::write(shared.join("bait"), "B").unwrap();
            symlink(target, shared.join("link")).unwrap();
            assert_eq!(tried("link"), "refused replaced taken\n");
        }
        assert_eq!(fs::read(top.join("secret")).unwrap(), b"S");
        assert!(!top.join("new").exists());
        assert_eq!(app.run("-- secret").1, "refused\n");
    }
}

#[test]
fn the_managers_give_apples_results_to_a_macbinary_application() {
    let app = App::build_as("managers", "--format macbinary --memory 1M");
    app.build_more("plug_in", "--shared --format macbinary -o PlugIn.bin");
    let path = app.0.path("app.pef");
    let mut file = macbinary::read(&fs::read(&path).unwrap()).unwrap();
    let fork = ResourceFork::read(file.resources).unwrap();
    let resource = |kind: &[u8; 4], id, name, data| Resource {
        kind: OsType(*kind),
        id,
        name,
        attributes: 0,
        data,
    };
    let more = [
        resource(b"TEXT", 9, b"", b"nine"),
        resource(b"TEXT", 7, b"Lucky", b"seven"),
        resource(b"STR#", 1, b"", b"\0\x02\x03one\x03two"),
    ];
    file.resources = ResourceFork::write(&Vec::from_iter(fork.iter().chain(more))).unwrap();
    fs::write(path, macbinary::write(&file).unwrap()).unwrap();
    assert_eq!(app.run("--dir ."), (0, "ok\n".into()));
    let listing = app.inspect(&[]);
    for part in [
        "MacBinary III",
        "Memory: 1024 KB",
        "'TEXT' 7  Lucky",
        "  GetSharedLibrary\n",
        "It will start, and all",
    ] {
        assert!(listing.contains(part), "{part}: {listing}");
    }
}

#[test]
fn inspect_gives_json_and_instructions_for_both_formats() {
    for (format, library) in FORMATS
        .into_iter()
        .zip(["StdCLib", "/usr/lib/libSystem.B.dylib"])
    {
        let app = App::build_as("sandbox", &format!("--format {format}"));
        let json: serde_json::Value = serde_json::from_str(&app.inspect(&["--json"])).unwrap();
        let fopen = serde_json::json!({"library": library, "name": "fopen", "weak": false, "implemented": true});
        assert!(
            json["format"] == format && json["imports"].as_array().unwrap().contains(&fopen),
            "{json}"
        );
        let listing = app.inspect(&["--disassemble"]);
        assert!(
            listing.contains("\nmain:\n")
                && listing.contains("  blr\n")
                && listing.contains("  ; glue for fopen\n")
        );
    }
}

/// A program that imported one of these would not launch on a Mac.
#[test]
fn no_library_has_what_apples_lacked() {
    for (library, lacked) in [
        (
            Library::StdCLib,
            "snprintf vsnprintf vfscanf strdup strcasecmp bzero bcmp stpcpy setjmp fileno stat",
        ),
        (
            Library::MathLib,
            "cbrt tgamma nextafter fma lrint lround scalbn sinf sqrtf floorf",
        ),
        (Library::CarbonLib, "MaxApplZone malloc printf"),
    ] {
        let found: Vec<_> = library
            .symbols()
            .filter(|symbol| lacked.split(' ').any(|name| name == *symbol))
            .collect();
        assert!(found.is_empty(), "{}: {found:?}", library.name());
    }
}

#[test]
fn every_import_of_the_runtime_is_implemented() {
    for design in swift9_emulator::Design::ALL {
        let runtime = Program::from_bytes("runtime", design.image()).unwrap();
        let imports = runtime.inspect(&Options::default()).unwrap().imports;
        assert!(
            !imports.is_empty() && imports.iter().all(|import| import.implemented),
            "{imports:?}"
        );
    }
}
