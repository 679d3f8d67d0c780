use swift9_emulator::{Emulator, Env, Options, Program, Stdio};

pub fn example() -> Result<(), Box<dyn std::error::Error>> {
    let mut mac = Emulator::load(&Program::open("timer.pef")?, &Options::default())?;
    mac.define("TickCount", |_: &mut Env| 150u32)?;
    let mut streams = Stdio::captured(b"");
    let seconds: f64 = mac.call("seconds_since", &[30.into()], &mut streams)?;
    let report = mac.finish(&mut streams);
    assert_eq!((seconds, &streams.output[..]), (2.0, &b"counting from 30\n"[..]));
    assert!(report.ending.exit_status() == 0 && report.instructions > 0);
    Ok(())
}
