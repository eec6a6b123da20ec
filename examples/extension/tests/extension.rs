#![allow(clippy::unwrap_used)]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

#[test]
fn a_reading_list_is_detected_harvested_and_served_as_titles() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sample.list"), "b\tTides & currents\nno tab\na\tGlaciers\n").unwrap();
    let command = |args: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isobroker-example"));
        command.args(args).current_dir(&folder).env_clear().stdout(Stdio::piped());
        command
    };
    let output = |args| String::from_utf8(command(args).output().unwrap().stdout).unwrap();
    assert!(output(&["add", "sample.list"]).contains("(reading-list)"));
    assert!(output(&["harvest"]).contains("2 added, 0 updated, 0 unchanged, 0 deleted, 1 failed"));

    let mut server = command(&["serve", "--listen", "127.0.0.1:0"]).spawn().unwrap();
    let first_line = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let mut reply = String::new();
    let asked = TcpStream::connect(first_line.rsplit('/').next().unwrap()).and_then(|mut stream| {
        stream.write_all(b"GET /titles.txt HTTP/1.0\r\n\r\n")?;
        stream.read_to_string(&mut reply)
    });
    server.kill().and_then(|()| server.wait()).and(asked).unwrap();
    assert!(reply.ends_with("\r\n\r\nGlaciers\nTides & currents\n"), "{reply}");
}
