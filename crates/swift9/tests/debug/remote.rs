//! `run --gdb`, LLDB and interrupts.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use super::sessions::{MACHINE, Text, debugger, run, serve};
use crate::support::{beside, limited};

#[test]
fn gdb_gets_the_symbols_over_loopback_and_detaching_lets_the_program_end() {
    let (server, address, _) = serve(MACHINE, "count");
    assert!(address.ip().is_loopback());
    let connect = format!("target remote {address}");
    let script = [
        &*connect,
        "break count",
        "continue",
        "remote get machine.c /dev/null",
        "detach",
    ];
    let mut gdb = limited("gdb-multiarch");
    gdb.current_dir(beside("debug"));
    gdb.args(["-nx", "-batch"])
        .args(script.iter().flat_map(|line| ["-ex", line]));
    Text::from(gdb.output().unwrap()).has("count (times=5) at …machine.c:19\n No such file");
    let output = server.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &*output.stdout),
        (Some(3), &b"counted 1000007\n"[..])
    );
}

#[test]
fn lldb_reads_the_registers() {
    let (mut server, address, symbols) = serve(MACHINE, "registers");
    let connect = format!("gdb-remote {address}");
    let script = [&*connect, "continue"]
        .into_iter()
        .flat_map(|line| ["-o", line]);
    let at_crash = [
        "register read r14 r17 ctr cr xer f5",
        "disassemble --pc --count 1",
        "kill",
    ];
    let mut lldb = limited("lldb");
    lldb.args(["--no-lldbinit", "--batch", &symbols])
        .args(script);
    lldb.args(at_crash.into_iter().flat_map(|line| ["-k", line]));
    Text::from(lldb.output().unwrap()).has(
        "frame #0…registers…machine.c:13
         r14 = 0x12345678
         r17 = 0x00000000
         ctr = 0x0000004d
         cr = 0x12345678
         xer = 0x20000000
         f5 = 0.5
         -> …trap",
    );
    assert_eq!(server.wait().unwrap().code(), Some(137));
}

#[test]
fn control_c_stops_a_loop_and_a_wait_for_input() {
    for (argument, place) in [("spin", "main (…machine.c:67"), ("echo", "getchar ()")] {
        let limited = debugger(MACHINE, &format!("--arg {argument}"), "continue\n bt");
        // Otherwise `timeout` would send the group a second interrupt.
        let mut command = Command::new(limited.get_program());
        command.arg("--foreground").args(limited.get_args());
        command
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut session = command.spawn().unwrap();
        let _open_input = session.stdin.take();
        let mut output = BufReader::new(session.stdout.take().unwrap());
        assert!((&mut output).lines().any(|line| line.unwrap() == "ready"));
        // To the whole group, as a terminal does.
        let interrupt = format!("kill -INT -{}", session.id());
        assert!(
            Command::new("sh")
                .args(["-c", &interrupt])
                .status()
                .unwrap()
                .success()
        );
        Text(std::io::read_to_string(output).unwrap()).has(&format!("SIGINT\n #0 …{place}"));
        session.wait().unwrap();
    }
}

#[test]
fn a_taken_port_and_a_garbled_packet_are_errors() {
    let (server, address, _) = serve(MACHINE, "count");
    let second = run(MACHINE, &format!("--gdb {} -- count", address.port()));
    assert_eq!(second.status.code(), Some(125));
    Text::from(second).has(&format!("cannot listen on port {}", address.port()));

    let mut client = TcpStream::connect(address).unwrap();
    client.write_all(b"$mzz#00").unwrap();
    let _ = client.read_to_end(&mut Vec::new());
    let output = server.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(125));
    Text::from(output).has("the debugger's connection:");
}
