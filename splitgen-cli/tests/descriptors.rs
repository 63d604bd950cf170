//! `--output` never replaces a file that is open as a stream. Everything here is a stand-in.

#![cfg(target_os = "linux")]

use std::fs;
use std::process::{Command, Output};

use tempfile::TempDir;

/// Runs `refine` in a folder with the file `log`, a link to it, and a link to descriptor 3.
fn refine(output: &str) -> (Output, String) {
    let folder = TempDir::new().unwrap();
    let log = folder.path().join("log");
    fs::write(&log, "earlier job\n").unwrap();
    let script = format!(
        "ln -s log link; ln -s /dev/fd/3 three; exec \"$0\" refine NB6 --force --output {output}"
    );
    let output = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_splitgen")])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    (output, fs::read_to_string(log).unwrap())
}

#[test]
fn descriptors_and_the_programs_own_output_are_refused() {
    for target in [
        "/dev/fd/1 >>log",
        "log >>log",
        "link 2>>log",
        "/dev/fd/3 3>>log",
        "/proc/self/fd/3 3>>log",
        "three 3>>log",
    ] {
        let (output, log) = refine(target);
        let said = format!("{log}{}", String::from_utf8_lossy(&output.stderr));
        assert!(!output.status.success(), "{target}");
        assert!(log.starts_with("earlier job\n"), "{target}");
        assert!(said.contains("is a descriptor"), "{target}: {said}");
    }
}

#[test]
fn an_ordinary_link_is_followed() {
    let (output, log) = refine("link");
    assert!(output.status.success(), "{output:?}");
    assert!(log.contains("name = \"NB6\""), "{log}");
}
