//! Going on with a trajectory. The judge is the file that one unbroken writer makes.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use splitgen::{DoubleDouble, Error, Integrator, Real, Sample, TrajectoryWriter};

use crate::common::*;
use crate::*;

/// Samples at any times, which differ in their states.
fn at(times: &[f64]) -> Vec<Sample<[f64; 2]>> {
    let sample = |&time: &f64| {
        let mut run = start(NB6, ([time, 0.5], [0.25, -1.0]), 0.1);
        run.set_time(time).unwrap();
        run.sample()
    };
    times.iter().map(sample).collect()
}

type Samples<'a> = &'a [Sample<[f64; 2]>];

#[track_caller]
fn assert_resumed(earlier: Samples, time: f64, later: Samples, expected: Samples) {
    for format in [CSV, NPY] {
        let (folder, path) = scratch();
        fs::write(&path, format.bytes(earlier)).unwrap();
        write((format.resume)(&path, time), later).unwrap();
        let found = fs::read(&path).unwrap();
        let expected = format.bytes(expected);
        assert!(found == expected, "at {time}: {}", found.escape_ascii());
        assert_eq!(files_in(folder.path()), 1);
    }
}

/// Checks forwards in time, and the mirror image.
#[track_caller]
fn assert_times(earlier: &[f64], time: f64, later: &[f64], expected: &[f64]) {
    for sign in [1.0, -1.0] {
        let at = |times: &[f64]| at(&times.iter().map(|time| sign * time).collect::<Vec<_>>());
        assert_resumed(&at(earlier), sign * time, &at(later), &at(expected));
    }
}

#[track_caller]
fn assert_refused(format: Format, contents: &[u8], words: &str) {
    let (_folder, path) = scratch();
    fs::write(&path, contents).unwrap();
    assert_error!(
        (format.resume)(&path, 1.0),
        Error::Io { kind: ErrorKind::InvalidData, reason, .. } if reason.contains(words)
    );
    assert_eq!(fs::read(&path).unwrap(), contents);
}

#[test]
fn the_rows_up_to_the_time_are_kept() {
    let rows = [1.0, 2.0, 2.0, 3.0];
    assert_times(&rows, 2.0, &[2.5], &[1.0, 2.0, 2.0, 2.5]);
    assert_times(&rows, 1.5, &[2.5], &[1.0, 2.5]);
    assert_times(&rows, 7.0, &[8.0], &[1.0, 2.0, 2.0, 3.0, 8.0]);
    assert_times(&rows, 0.0, &[0.5], &[0.5]);
    assert_times(&rows, 1.0, &[], &[1.0]);
    assert_times(&rows, 0.0, &[], &[]);
    assert_times(&[], 5.0, &[6.0], &[6.0]);
    assert_times(&[1e-30, 2e-30, 3e-30], 2.5e-30, &[], &[1e-30, 2e-30]);
}

#[test]
fn a_missing_file_is_started() {
    for format in [CSV, NPY] {
        let (_folder, path) = scratch();
        assert_error!((format.resume)(&path, f64::NAN), Error::NonFinite { .. });
        write((format.resume)(&path, 0.0), &samples(3)).unwrap();
        assert_eq!(fs::read(&path).unwrap(), format.bytes(&samples(3)));
    }
}

#[test]
fn with_one_time_in_the_file_the_new_samples_give_the_direction() {
    assert_times(&[1.0], 2.0, &[3.0], &[1.0, 3.0]);
    assert_times(&[1.0], 0.0, &[1.0, 2.0], &[1.0, 2.0]);
    assert_times(&[1.0, 1.0], 0.0, &[0.5], &[0.5]);
    assert_times(&[1.0], 1.0, &[2.0], &[1.0, 2.0]);
    assert_times(&[1.0], 2.0, &[], &[1.0]);
    // A sample at the time itself tells nothing yet.
    assert_times(&[1.0], 2.0, &[2.0, 3.0], &[1.0, 2.0, 3.0]);
    assert_times(&[1.125], 0.0, &[0.0, 0.5], &[0.0, 0.5]);
}

#[test]
fn round_off_beyond_the_time_counts_only_if_no_row_has_the_time() {
    let over = 0.3_f64.next_up();
    assert_times(&[0.1, over, 0.4], 0.3, &[], &[0.1, over]);
    assert_times(&[0.1, 0.3, over], 0.3, &[], &[0.1, 0.3]);
    assert_times(&[0.1, over, over.next_up()], 0.3, &[], &[0.1, over]);
    assert_times(&[0.1, 0.3 + 1e-14], 0.3, &[], &[0.1]);
    // Near zero, the round-off is that of the start.
    assert_times(&[-0.3, 6e-17, 0.1], 0.0, &[], &[-0.3, 6e-17]);
    // `advance_to` may move the clock back by as much.
    assert_times(&[0.1, over, 0.3, 0.4], 0.35, &[], &[0.1, over, 0.3]);
}

#[test]
fn the_sample_at_the_restart_is_not_doubled() {
    assert_times(&[1.0, 2.0, 3.0], 2.0, &[2.0, 4.0], &[1.0, 2.0, 4.0]);
    assert_times(&[1.0], 1.0, &[1.0, 1.0], &[1.0, 1.0]);

    // Another state at that time is a new start if it is alone, and otherwise a jump.
    let rows = at(&[-1.0, 0.0]);
    let other = [start(NB6, PAPER, 0.1).sample()];
    assert_resumed(&rows[1..], 0.0, &other, &other);
    assert_resumed(&rows, 0.0, &other, &[&rows[..], &other].concat());

    let mut run = start(NB6, PAPER, 0.1);
    let rows: Vec<_> = run.every(1).take(3).map(Result::unwrap).collect();
    run.advance_to(0.3).unwrap();
    assert_ne!(run.time(), rows[2].time());
    assert_resumed(&rows, run.time(), &[run.sample()], &rows);
}

#[test]
fn times_of_other_scalars_are_compared_as_stored() {
    fn check<T: Real>(origin: T, h: T, npy: bool) {
        let [q, p] = [PAPER.0, PAPER.1].map(|part| part.map(T::from_f64));
        let mut run = Integrator::new(PositionVerlet, HENON_HEILES, q, p, h).unwrap();
        run.set_time(origin).unwrap();
        let rows: Vec<_> = run.every(1).take(12).map(Result::unwrap).collect();
        let (_folder, path) = scratch();
        let job = |time: T, rows: &[Sample<[T; 2]>]| {
            let mut file = match npy {
                true => TrajectoryWriter::resume_npy(&path, time).unwrap(),
                false => TrajectoryWriter::resume_csv(&path, time).unwrap(),
            };
            rows.iter().for_each(|row| file.write(row).unwrap());
            file.finish().unwrap();
            fs::read(&path).unwrap()
        };
        let whole = job(origin, &rows);
        for (index, row) in rows.iter().enumerate() {
            assert_eq!(job(row.time(), &rows[index + 1..]), whole);
            assert_eq!(job(row.time(), &rows[index..]), whole);
        }
    }
    for npy in [false, true] {
        check(0.0_f32, 0.1, npy);
        // Steps of less than round-off.
        check(1e5_f32, -0.01, npy);
        check(DoubleDouble::ZERO, ratio(1, 7), npy);
    }
    // Steps that `f64` cannot see.
    check(DoubleDouble::ONE, ratio(1, 3) * 1e-20.into(), false);
}

#[test]
fn a_file_cut_anywhere_is_mended() {
    let rows = at(&[1.0, 2.0, 3.0]);
    for format in [CSV, NPY] {
        let (_folder, path) = scratch();
        let whole = format.bytes(&rows);
        let ends = [1, 2, 3].map(|count| format.bytes(&rows[..count]).len());
        for len in 0..=whole.len() {
            fs::write(&path, &whole[..len]).unwrap();
            let kept = ends.iter().filter(|&&end| end <= len).count();
            write((format.resume)(&path, kept as f64 + 0.5), &rows[kept..]).unwrap();
            assert_eq!(fs::read(&path).unwrap(), whole, "cut at {len}");
        }
    }
}

#[test]
fn a_byte_order_mark_and_windows_line_breaks_are_kept() {
    let (_folder, path) = scratch();
    let windows = |times| {
        let text = String::from_utf8(CSV.bytes(&at(times))).unwrap();
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
    };
    fs::write(&path, windows(&[1.0, 2.0, 3.0]) + "\r\n").unwrap();
    write((CSV.resume)(&path, 2.0), &at(&[2.0, 4.0])).unwrap();
    assert_eq!(
        fs::read_to_string(&path).unwrap(),
        windows(&[1.0, 2.0, 4.0])
    );
}

#[test]
fn what_is_not_one_trajectory_is_left_alone() {
    let rows = at(&[1.0, 2.0]);
    for contents in [
        &b"notes"[..],
        b"time,x\n1,2\n",
        b"t,q0,q2\n",
        &NPY.bytes(&rows),
    ] {
        assert_refused(CSV, contents, "not a CSV trajectory");
    }
    for line in ["2,3", "2,3,4,5", "2,x,4", "NaN,3,4"] {
        assert_refused(
            CSV,
            format!("t,q0,p0\n1,2,3\n{line}\n").as_bytes(),
            "line 3",
        );
    }
    let mut singles = NPY.bytes(&rows);
    assert_eq!(std::mem::replace(&mut singles[23], b'4'), b'8');
    for contents in [&b"notes"[..], &CSV.bytes(&samples(9)), &singles] {
        assert_refused(NPY, contents, "not a .npy trajectory");
    }
    for format in [CSV, NPY] {
        for times in [[0.0, 2.0, 4.0, 3.0], [2.0, 1.0, 0.0, 2.0]] {
            assert_refused(format, &format.bytes(&at(&times)), "turn round at row 4");
        }
    }
}

#[test]
fn a_sample_must_have_the_size_of_the_rows_kept() {
    for format in [CSV, NPY] {
        let (_folder, path) = scratch();
        let rows = at(&[-2.0, -1.0]);
        let longer = chain(3).sample();
        fs::write(&path, format.bytes(&rows)).unwrap();
        let mut file = (format.resume)(&path, -1.0).unwrap();
        assert_error!(file.write(&longer), Error::Length { .. });
        write(Ok(file), &rows[1..]).unwrap();
        assert_eq!(fs::read(&path).unwrap(), format.bytes(&rows));
        (format.resume)(&path, -3.0)
            .unwrap()
            .write(&longer)
            .unwrap();
    }
}

#[test]
fn one_file_takes_one_live_writer() {
    let (_folder, path) = scratch();
    let first = (CSV.resume)(&path, 0.0);
    assert_error!(
        (CSV.resume)(&path, 0.0),
        Error::Io {
            kind: ErrorKind::ResourceBusy,
            ..
        }
    );
    write(first, &at(&[1.0])).unwrap();
    write((CSV.resume)(&path, 1.0), &at(&[2.0])).unwrap();
    assert_eq!(fs::read(&path).unwrap(), CSV.bytes(&at(&[1.0, 2.0])));
}

fn write_aged(path: &Path, contents: &[u8], hours: u64) {
    fs::write(path, contents).unwrap();
    let file = File::options().write(true).open(path).unwrap();
    let age = Duration::from_secs(3600 * hours);
    file.set_modified(SystemTime::now() - age).unwrap();
}

/// What a writer of `path` would have left, had it died some hours ago.
fn leave_part(path: &Path, contents: &[u8], hours: u64) -> PathBuf {
    let list = || {
        let entries = fs::read_dir(path.parent().unwrap()).unwrap();
        entries
            .map(|entry| entry.unwrap().path())
            .collect::<Vec<_>>()
    };
    let before = list();
    let writer = (CSV.create)(path).unwrap();
    let part = list()
        .into_iter()
        .find(|new| !before.contains(new))
        .unwrap();
    drop(writer);
    write_aged(&part, contents, hours);
    part
}

#[test]
fn the_latest_part_with_rows_is_adopted_if_newer_than_the_target() {
    for (format, other) in [(CSV, NPY), (NPY, CSV)] {
        for (target_age, kept) in [(None, 2.0), (Some(9), 2.0), (Some(3), 1.0)] {
            let (_folder, path) = scratch();
            if let Some(hours) = target_age {
                write_aged(&path, &format.bytes(&at(&[1.0])), hours);
            }
            let adopted = leave_part(&path, &format.bytes(&at(&[2.0, 8.0])), 5);
            let spare = [
                leave_part(&path, &format.bytes(&at(&[3.0])), 6),
                leave_part(&path, &format.bytes(&[]), 2),
                leave_part(&path, &other.bytes(&at(&[4.0])), 2),
                leave_part(&path.with_extension("2"), &format.bytes(&at(&[5.0])), 1),
            ];
            write((format.resume)(&path, 6.0), &at(&[7.0])).unwrap();
            assert_eq!(fs::read(&path).unwrap(), format.bytes(&at(&[kept, 7.0])));
            assert_eq!(adopted.exists(), kept == 1.0);
            assert!(spare.iter().all(|part| part.exists()));
        }
    }
}

#[test]
fn the_part_of_a_live_writer_is_not_adopted() {
    let (_folder, path) = scratch();
    let rows = samples(1000);
    let mut live = (NPY.create)(&path).unwrap();
    rows.iter().for_each(|row| live.write(row).unwrap());
    write((NPY.resume)(&path, 1e9), &[]).unwrap();
    assert_eq!(fs::read(&path).unwrap(), NPY.bytes(&[]));
    live.finish().unwrap();
    assert_eq!(fs::read(&path).unwrap(), NPY.bytes(&rows));
}

#[cfg(unix)]
#[test]
fn the_longest_names_work_and_keep_their_parts_apart() {
    let (folder, _) = scratch();
    let paths = ["a", "b"].map(|end| folder.path().join("é".repeat(127) + end));
    for (path, hours) in paths.iter().zip([2, 1]) {
        leave_part(path, &CSV.bytes(&at(&[hours as f64])), hours);
    }
    write((CSV.resume)(&paths[0], 2.0), &[]).unwrap();
    assert_eq!(fs::read(&paths[0]).unwrap(), CSV.bytes(&at(&[2.0])));
    start(NB6, PAPER, 0.1).save(&paths[1]).unwrap();
}
