//! Jobs that die by SIGKILL.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;
use std::{env, fs, thread};

use splitgen::Error;

use crate::common::*;
use crate::*;

const ROWS: u64 = 12_000;
const ROWS_PER_CHECKPOINT: u64 = 1700;

/// A job as the manual writes it. It reports on reaching `mark`, and goes on a little until killed.
fn job(format: Format, path: &Path, in_place: bool, mark: u64) -> Result<(), Error> {
    let mut run = start(NB6, CHAOTIC, 0.1);
    let checkpoint = path.with_file_name("checkpoint");
    if checkpoint.exists() {
        run.restore(&checkpoint)?;
    }
    let mut file = match in_place {
        true => (format.resume)(path, run.time())?,
        false => (format.create)(path)?,
    };
    file.write(&run.sample())?;
    let mut since = None;
    while run.steps_taken() < ROWS {
        run.advance(1)?;
        file.write(&run.sample())?;
        let steps = run.steps_taken();
        if steps.is_multiple_of(ROWS_PER_CHECKPOINT) {
            run.save(&checkpoint)?;
        }
        match since {
            None if steps >= mark => {
                eprintln!("reached");
                since = Some(steps);
            }
            // However late the signal is, the job does not get to its end.
            Some(since) if steps == since + 600 || steps == ROWS => loop {
                thread::park();
            },
            _ => {}
        }
    }
    file.finish()
}

/// How many rows NumPy would load from `left`, which must be the first rows of `whole`.
fn whole_rows(format: Format, left: &[u8], whole: &[u8]) -> u64 {
    if format.name == "csv" {
        // The kernel may stop a write between two pages.
        assert!(left.ends_with(b"\n") || left.len().is_multiple_of(4096));
        assert!(whole.starts_with(left));
        return left.iter().filter(|&&byte| byte == b'\n').count() as u64 - 1;
    }
    let header = String::from_utf8_lossy(&left[..128]);
    let shape = header.split_once("'shape': (").unwrap().1;
    let rows: usize = shape.split_once(", 5)").unwrap().0.parse().unwrap();
    assert!(left[128..][..40 * rows] == whole[128..][..40 * rows]);
    rows as u64
}

#[test]
fn a_job_killed_again_and_again_writes_the_file_of_an_unbroken_one() {
    if let Some(path) = as_child() {
        let setting = |name| env::var(name).unwrap();
        let format = if setting("FORMAT") == "csv" { CSV } else { NPY };
        let in_place = setting("IN_PLACE") == "true";
        let mark = setting("MARK");
        return job(format, &path, in_place, mark.parse().unwrap()).unwrap();
    }
    let mut run = start(NB6, CHAOTIC, 0.1);
    let mut rows = vec![run.sample()];
    rows.extend(run.every(1).take(ROWS as usize).map(Result::unwrap));
    let mut random = fastrand::Rng::with_seed(7);
    for (format, begin_in_place) in [(CSV, true), (CSV, false), (NPY, true), (NPY, false)] {
        let (_folder, path) = scratch();
        let whole = format.bytes(&rows);
        let first = if begin_in_place { 500 } else { 2000 };
        let mut marks: Vec<u64> = (0..6).map(|_| random.u64(first..ROWS - 1000)).collect();
        // Once before any checkpoint if in place, and once as a checkpoint is about to be written.
        marks.extend([first, 3 * ROWS_PER_CHECKPOINT - 1]);
        marks.sort();
        for (index, mark) in marks.into_iter().enumerate() {
            let in_place = begin_in_place || index > 0;
            let mut process = child("", &path)
                .env("FORMAT", format.name)
                .env("IN_PLACE", in_place.to_string())
                .env("MARK", mark.to_string())
                .stdout(Stdio::null())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap();
            let mut report = String::new();
            let read = BufReader::new(process.stderr.as_mut().unwrap()).read_line(&mut report);
            process.kill().unwrap();
            assert_eq!(process.wait().unwrap().code(), None, "{report}");
            assert_eq!((read.is_ok(), report.as_str()), (true, "reached\n"));

            let left = if in_place { &path } else { &parts_of(&path)[0] };
            let rows = whole_rows(format, &fs::read(left).unwrap(), &whole);
            // No more than one buffer is missing.
            assert!(rows + 410 >= mark, "{rows} rows of {mark}");
        }
        job(format, &path, true, u64::MAX).unwrap();
        assert!(fs::read(&path).unwrap() == whole);
        assert!(parts_of(&path).is_empty());
    }
}
