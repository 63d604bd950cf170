//! Trajectory files, and writes that fail.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use splitgen::{Error, TrajectoryWriter};

use crate::common::*;
use crate::*;

fn rows(count: usize) -> Vec<f64> {
    samples(count)
        .iter()
        .flat_map(|sample| [vec![sample.time()], point(sample)].concat())
        .collect()
}

fn write_all(file: Writer, count: usize) -> Result<(), Error> {
    write(file, &samples(count))
}

#[test]
fn csv_reads_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("orbit.csv");
    write_all(TrajectoryWriter::csv(&path), 500).unwrap();
    let text = fs::read_to_string(&path).unwrap();
    let body = text.strip_prefix("t,q0,q1,p0,p1\n").unwrap();
    let numbers: Vec<f64> = body
        .lines()
        .flat_map(|line| line.split(','))
        .map(|x| x.parse().unwrap())
        .collect();
    assert_eq!(
        (numbers, body.lines().count(), files_in(folder.path())),
        (rows(500), 500, 1)
    );
}

/// The shape and the numbers of a file in version 1.0 of NumPy's format.
fn read_npy(path: &Path) -> (String, Vec<f64>) {
    let bytes = fs::read(path).unwrap();
    assert_eq!(&bytes[..8], b"\x93NUMPY\x01\x00");
    let end = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    assert_eq!((end % 64, bytes[end - 1]), (0, b'\n'));
    let header = str::from_utf8(&bytes[10..end]).unwrap().trim_end();
    let shape = header
        .strip_prefix("{'descr': '<f8', 'fortran_order': False, 'shape': ")
        .unwrap();
    let (words, rest) = bytes[end..].as_chunks();
    assert!(rest.is_empty());
    let numbers = words.iter().map(|&word| f64::from_le_bytes(word));
    (
        shape.strip_suffix(", }").unwrap().to_string(),
        numbers.collect(),
    )
}

#[test]
fn npy_reads_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("orbit.npy");
    write_all(TrajectoryWriter::npy(&path), 500).unwrap();
    assert_eq!(read_npy(&path), ("(500, 5)".to_string(), rows(500)));
    write_all(TrajectoryWriter::npy(&path), 0).unwrap();
    assert_eq!(read_npy(&path), ("(0, 0)".to_string(), vec![]));
}

#[test]
fn an_earlier_file_stays_until_the_writer_ends_with_rows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("orbit.npy");
    fs::write(&path, "earlier").unwrap();
    drop(TrajectoryWriter::npy(&path).unwrap());
    let mut file = TrajectoryWriter::npy(&path).unwrap();
    samples(1000)
        .iter()
        .for_each(|sample| file.write(sample).unwrap());
    assert_eq!(fs::read(&path).unwrap(), b"earlier");

    assert_error!(file.write(&chain(3).sample()), Error::Length { .. });
    drop(file);
    assert_eq!(
        (read_npy(&path).1, files_in(folder.path())),
        (rows(1000), 1)
    );
}

#[test]
fn a_missing_folder_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("absent/orbit");
    for result in [
        write_all(TrajectoryWriter::csv(&target), 1),
        write_all(TrajectoryWriter::npy(&target), 1),
        start(NB6, PAPER, 0.1).save(&target),
    ] {
        assert_error!(result, Error::Io { path, kind: ErrorKind::NotFound, .. } if path == target);
    }
    for path in [folder.path(), &folder.path().join("absent/")] {
        assert_error!(TrajectoryWriter::csv(path), Error::Io { .. });
    }
    assert_eq!(files_in(folder.path()), 0);
}

#[test]
fn two_writers_of_one_name_do_not_mix() {
    let (_folder, path) = scratch();
    let first = (CSV.create)(&path);
    let second = (CSV.create)(&path);
    assert_eq!(parts_of(&path).len(), 2);
    write_all(second, 900).unwrap();
    write_all(first, 300).unwrap();
    assert_eq!(fs::read(&path).unwrap(), CSV.bytes(&samples(300)));
}

#[test]
fn rows_longer_than_the_buffer_are_written_and_resumed_in_constant_memory() {
    let mut run = chain(40_000);
    let samples: Vec<_> = run.every(1).take(3).map(Result::unwrap).collect();
    for format in [CSV, NPY] {
        let (_folder, path) = scratch();
        let mut file = (format.create)(&path).unwrap();
        let counted = allocation_counter::measure(|| {
            samples.iter().for_each(|row| file.write(row).unwrap());
        });
        assert_eq!(counted.count_total, 0);
        file.finish().unwrap();
        let whole = fs::read(&path).unwrap();
        if format.name == "npy" {
            let row = |row: &Sample<Vec<f64>>| [&[row.time()][..], row.q(), row.p()].concat();
            assert!(read_npy(&path).1 == samples.iter().flat_map(row).collect::<Vec<_>>());
        }

        let counted = allocation_counter::measure(|| {
            let mut file = (format.resume)(&path, samples[1].time()).unwrap();
            samples[1..].iter().for_each(|row| file.write(row).unwrap());
        });
        // Less than one row.
        assert!(counted.bytes_max < 600_000, "{counted:?}");
        assert!(fs::read(&path).unwrap() == whole);
    }
}

#[test]
fn a_checkpoint_flushes_the_open_files_of_every_thread() {
    for format in [CSV, NPY] {
        let (folder, path) = scratch();
        let resumed = folder.path().join("resumed");
        let mut files =
            [(format.create)(&path), (format.resume)(&resumed, 0.0)].map(Result::unwrap);
        for file in &mut files {
            samples(3).iter().for_each(|row| file.write(row).unwrap());
        }
        let checkpoint = folder.path().join("checkpoint");
        let saver = std::thread::spawn(|| start(NB6, PAPER, 0.1).save(checkpoint));
        saver.join().unwrap().unwrap();
        for path in [&parts_of(&path)[0], &resumed] {
            assert_eq!(fs::read(path).unwrap(), format.bytes(&samples(3)));
        }
    }
}

/// In a process whose files may not grow beyond a few blocks.
#[cfg(target_os = "linux")]
mod full_disk {
    use super::*;

    fn run_limited(path: &Path) {
        let output = child("trap '' XFSZ; ulimit -f 2", path).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains("ok. 1 passed"), "{output:?}");
    }

    #[track_caller]
    fn assert_full(result: Result<(), Error>, file: &Path) {
        assert_error!(result, Error::Io { path, kind: ErrorKind::FileTooLarge, .. } if path == file);
    }

    #[test]
    fn a_failed_write_leaves_the_earlier_file_whole() {
        if let Some(path) = as_child() {
            assert_full(write_all(TrajectoryWriter::csv(&path), 1000), &path);
            assert_full(write_all(TrajectoryWriter::npy(&path), 100), &path);
            return assert_full(chain(99).save(&path), &path);
        }
        let (folder, path) = scratch();
        fs::write(&path, "earlier").unwrap();
        run_limited(&path);
        assert_eq!(
            (fs::read(&path).unwrap(), files_in(folder.path())),
            (b"earlier".to_vec(), 1)
        );
    }

    #[test]
    fn a_checkpoint_never_gets_ahead_of_the_rows() {
        let rows = samples(35);
        if let Some(path) = as_child() {
            let mut run = start(NB6, PAPER, 0.1);
            let checkpoint = path.with_file_name("checkpoint");
            let mut file = TrajectoryWriter::csv(&path).unwrap();
            for batch in [&rows[..3], &rows[3..]] {
                batch.iter().for_each(|row| file.write(row).unwrap());
                run.advance(3 * batch.len()).unwrap();
                match batch.len() {
                    3 => run.save(&checkpoint).unwrap(),
                    _ => assert_full(run.save(&checkpoint), &path),
                }
            }
            assert_full(run.save(&checkpoint), &path);
            return assert_full(file.finish(), &path);
        }
        let (_folder, path) = scratch();
        run_limited(&path);
        assert_eq!(
            fs::read(&parts_of(&path)[0]).unwrap(),
            CSV.bytes(&rows[..3])
        );
        let mut run = start(NB6, PAPER, 0.1);
        run.restore(path.with_file_name("checkpoint")).unwrap();
        assert_eq!(run.sample(), rows[2]);
        write((CSV.resume)(&path, run.time()), &rows[3..]).unwrap();
        assert_eq!(fs::read(&path).unwrap(), CSV.bytes(&rows));
    }
}
