//! Paths that are not plain files: links, pipes, devices and descriptors.

use std::io::ErrorKind;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;
use std::{env, fs, thread};

use splitgen::Error;

use crate::common::*;
use crate::*;

type Way = fn(&Path) -> Result<(), Error>;

/// Every way to write a file.
const WAYS: [Way; 5] = [
    |path| write((CSV.create)(path), &samples(2000)),
    |path| write((NPY.create)(path), &samples(2000)),
    |path| write((CSV.resume)(path, 0.0), &samples(2000)),
    |path| write((NPY.resume)(path, 0.0), &samples(2000)),
    |path| chain(5000).save(path),
];

fn plain(way: Way) -> Vec<u8> {
    let (_folder, path) = scratch();
    way(&path).unwrap();
    fs::read(path).unwrap()
}

fn make(program: &str, path: &Path, arguments: &[&str]) -> bool {
    let output = Command::new(program).arg(path).args(arguments).output();
    output.unwrap().status.success()
}

#[test]
fn links_and_permissions_survive() {
    for way in WAYS {
        let (folder, link) = scratch();
        let middle = folder.path().join("a/link");
        let target = folder.path().join("a/target");
        fs::create_dir(folder.path().join("a")).unwrap();
        symlink("a/link", &link).unwrap();
        symlink("target", &middle).unwrap();
        // The links dangle at first.
        way(&link).unwrap();
        fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
        way(&link).unwrap();
        assert!(link.is_symlink() && middle.is_symlink());
        assert!(fs::read(&target).unwrap() == plain(way));
        assert_eq!(
            target.metadata().unwrap().permissions().mode() & 0o777,
            0o600
        );
    }
}

#[test]
fn a_loop_of_links_is_an_error() {
    let (folder, link) = scratch();
    symlink("orbit", &link).unwrap();
    for way in WAYS {
        assert_error!(way(&link), Error::Io { reason, .. } if reason.contains("loop"));
    }
    assert!(link.is_symlink() && files_in(folder.path()) == 1);
}

#[test]
fn a_link_that_appears_during_the_run_is_not_replaced() {
    let (_folder, path) = scratch();
    let file = (CSV.create)(&path);
    symlink("elsewhere", &path).unwrap();
    assert_error!(write(file, &samples(2)), Error::Io { reason, .. } if reason.contains(".part"));
    assert!(path.is_symlink());
    assert_eq!(
        fs::read(&parts_of(&path)[0]).unwrap(),
        CSV.bytes(&samples(2))
    );
}

#[test]
fn a_change_of_folder_does_not_move_the_file() {
    if let Some(path) = as_child() {
        let file = (CSV.create)("orbit".as_ref());
        env::set_current_dir(path.with_file_name("other")).unwrap();
        return write(file, &samples(2)).unwrap();
    }
    let (folder, path) = scratch();
    child("mkdir other", &path)
        .current_dir(&folder)
        .output()
        .unwrap();
    assert_eq!(fs::read(path).unwrap(), CSV.bytes(&samples(2)));
}

#[test]
fn a_named_pipe_gets_the_bytes_of_a_file() {
    let (_folder, path) = scratch();
    assert!(make("mkfifo", &path, &[]));
    for way in WAYS {
        let pipe = path.clone();
        let reader = thread::spawn(|| fs::read(pipe).unwrap());
        way(&path).unwrap();
        assert!(path.metadata().unwrap().file_type().is_fifo());
        assert!(reader.join().unwrap() == plain(way));
    }
}

#[test]
fn a_closed_pipe_is_reported() {
    let (_folder, path) = scratch();
    assert!(make("mkfifo", &path, &[]));
    // Each writes more than a pipe holds, so the order of closing and writing does not matter.
    for way in WAYS {
        let pipe = path.clone();
        let reader = thread::spawn(|| drop(fs::File::open(pipe).unwrap()));
        assert_error!(
            way(&path),
            Error::Io {
                kind: ErrorKind::BrokenPipe,
                ..
            }
        );
        reader.join().unwrap();
    }
}

#[test]
fn a_full_device_is_reported_and_stays_a_device() {
    let (_folder, path) = scratch();
    if !make("mknod", &path, &["c", "1", "7"]) || fs::File::open(&path).is_err() {
        return eprintln!("skipped: a stand-in for the full device takes privileges to make");
    }
    let one_row: Way = |path| write((CSV.create)(path), &samples(1));
    for way in WAYS.into_iter().chain([one_row]) {
        assert_error!(
            way(&path),
            Error::Io {
                kind: ErrorKind::StorageFull,
                ..
            }
        );
        assert!(path.metadata().unwrap().file_type().is_char_device());
    }
}

/// Runs the calling test again beside the file `log` and a `link` to descriptor 3. Returns the log.
fn log_after(redirection: &str, path: &str) -> Vec<u8> {
    let (folder, _) = scratch();
    let log = folder.path().join("log");
    fs::write(&log, "earlier job\n").unwrap();
    let setup = format!("ln -s /dev/fd/3 link; exec {redirection}");
    let output = child(&setup, path.as_ref())
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(files_in(folder.path()), 2);
    fs::read(log).unwrap()
}

#[test]
fn redirected_standard_streams_keep_everything_in_order() {
    let rows = samples(2);
    if let Some(path) = as_child() {
        let say = |text: &str| match path == Path::new("/dev/fd/2") {
            true => eprint!("{text}"),
            false => print!("{text}"),
        };
        say("before:");
        let mut file = (CSV.create)(&path).unwrap();
        file.write(&rows[0]).unwrap();
        say("between:");
        write(Ok(file), &rows[1..]).unwrap();
        write((NPY.create)(&path), &rows).unwrap();
        WAYS[4](&path).unwrap();
        return say("after\n");
    }
    let csv = CSV.bytes(&rows);
    let (first, second) = csv.split_at(CSV.bytes(&rows[..1]).len());
    let npy = NPY.bytes(&rows);
    let checkpoint = plain(WAYS[4]);
    let expected = [
        b"before:",
        first,
        b"between:",
        second,
        &npy,
        &checkpoint,
        b"after\n",
    ]
    .concat();
    for (redirection, path) in [
        (">log", "/dev/fd/1"),
        (">>log", "/dev/fd/1"),
        ("2>log", "/dev/fd/2"),
        (">>log", "log"),
        (">log 3>&1", "link"),
    ] {
        let log = log_after(redirection, path);
        assert!(
            log.windows(expected.len()).any(|part| part == expected),
            "{redirection} {path}"
        );
        assert_eq!(
            log.starts_with(b"earlier job\n"),
            redirection.contains(">>")
        );
    }
}

#[test]
fn other_descriptors_are_added_to_and_not_resumed() {
    if let Some(path) = as_child() {
        for way in [WAYS[2], WAYS[3]] {
            assert_error!(way(&path), Error::Io { reason, .. } if reason.contains("cannot be resumed"));
        }
        return [0, 1, 4]
            .into_iter()
            .for_each(|way| WAYS[way](&path).unwrap());
    }
    let added = [0, 1, 4].map(|way| plain(WAYS[way])).concat();
    for path in [
        "/dev/fd/3",
        "/proc/self/fd/3",
        "/proc/thread-self/fd/3",
        "link",
    ] {
        assert!(
            log_after("3>>log", path) == [b"earlier job\n", &added[..]].concat(),
            "{path}"
        );
    }
}
