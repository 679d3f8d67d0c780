use swift9_emulator::{Design, Emulator, Options, Program, Stdio};
use swift9_toolchain::{Build, Toolchain};

pub fn example() -> Result<(), Box<dyn std::error::Error>> {
    let built = Toolchain::find()?.build(&Build::new(["words.swift"]))?;
    let program = Program::from_bytes("words", &built.image)?;
    let options = Options { runtime: Design::Zombie, ..Options::default() };
    let mut streams = Stdio::captured(b"to be or not to be\n");
    let report = Emulator::new(&program, &options)?.run(&mut streams);
    assert!(report.ending.exit_status() == 0 && streams.output.starts_with(b"2 be\n2 to\n"));
    Ok(())
}
