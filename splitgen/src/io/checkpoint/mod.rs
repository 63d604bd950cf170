//! The checkpoint file, as plain data over slices. It knows nothing of integrators.
//!
//! A line of JSON gives the version and vouches for a second line, which describes the run. The
//! numbers of the state follow as bytes, or in version 1 are part of the second line.

mod metadata;
mod numbers;
mod version_1;

use std::boxed::Box;
use std::format;
use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use std::string::{String, ToString};
use std::vec::Vec;

use serde_json::Value;

pub(crate) use self::metadata::{Clock, Identity, Metadata};
pub(crate) use self::numbers::Numbers;
use crate::error::Error;
use crate::number::Real;

const FORMAT: &str = "splitgen checkpoint";
/// Version 3 adds deviation vectors and baths. A run without them is written as version 2, which older programs open.
pub(crate) const VERSION: u64 = 3;
/// Limits, so that a wrong or damaged file is not read whole in search of a line break.
const LONGEST_HEADER: u64 = 1 << 12;
const LONGEST_METADATA: u64 = 1 << 24;

pub(crate) enum Failure {
    Io(io::Error),
    /// The cause and the fix.
    Refused(String),
}

impl Failure {
    pub fn at(self, path: &Path) -> Error {
        match self {
            Self::Io(cause) => Error::io(path, &cause),
            Self::Refused(reason) => Error::Checkpoint {
                path: path.into(),
                reason,
            },
        }
    }

    pub fn damaged() -> Self {
        Self::Refused("the checkpoint is truncated or corrupt; resume from an earlier copy".into())
    }
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::UnexpectedEof => Self::damaged(),
            _ => Self::Io(cause),
        }
    }
}

/// The lists of numbers in a checkpoint.
pub(crate) struct Lists<L> {
    /// `q` and `p` after the whole steps, less the last flow if the next step can merge with it.
    pub unsynced: [L; 2],
    /// Of `unsynced`, in a compensated run.
    pub carries: Option<[L; 2]>,
    /// `q` and `p` at the run's present time.
    pub synced: [L; 2],
    /// Of the latest step's stages, once a collocation method has taken one. Otherwise it is empty.
    pub impulses: L,
    /// With an indicator: `dq` and `dp` of `unsynced` and of `synced`, and the weight of each `dq` in their norm.
    pub deviations: [[L; 2]; 2],
    pub weights: L,
    /// With baths: the heat of `unsynced` and of `synced`, each with its carries.
    pub heat: [[L; 2]; 2],
}

impl<L> Lists<L> {
    fn in_order(self) -> impl Iterator<Item = L> {
        let carries = self.carries.into_iter().flatten();
        self.unsynced
            .into_iter()
            .chain(carries)
            .chain(self.synced)
            .chain([self.impulses])
            .chain(self.deviations.into_iter().flatten())
            .chain([self.weights])
            .chain(self.heat.into_iter().flatten())
    }
}

pub(crate) fn write<T: Real>(
    out: &mut dyn Write,
    metadata: &Metadata,
    lists: Lists<&[T]>,
) -> io::Result<()> {
    write_description::<T>(out, metadata)?;
    let mut numbers = Numbers::default();
    (lists.in_order()).try_for_each(|list| numbers.write(out, list))?;
    numbers.finish_writing(out)
}

/// The two lines before the numbers.
pub(crate) fn write_description<T: Real>(
    out: &mut dyn Write,
    metadata: &Metadata,
) -> io::Result<()> {
    let line = metadata.to_json(words_per_number::<T>()).to_string();
    let crc32 = crc32fast::hash(line.as_bytes());
    let version = if metadata.indicator.is_some() || metadata.noise.is_some() {
        VERSION
    } else {
        2
    };
    let mut text = Vec::new();
    writeln!(
        text,
        r#"{{"format":"{FORMAT}","version":{version},"crc32":{crc32}}}"#
    )?;
    writeln!(text, "{line}")?;
    out.write_all(&text)
}

/// How many `f64` hold a number of the run.
pub(crate) fn words_per_number<T: Real>() -> usize {
    size_of::<T>().div_ceil(size_of::<f64>())
}

/// A checkpoint whose description has been read, and whose state is yet to come.
pub(crate) struct Reader<'a> {
    pub version: u64,
    pub metadata: Metadata,
    source: Source<'a>,
}

enum Source<'a> {
    Parsed(Box<version_1::State>),
    Bytes(&'a mut dyn BufRead),
}

impl<'a> Reader<'a> {
    pub fn new(input: &'a mut dyn BufRead) -> Result<Self, Failure> {
        let header = serde_json::from_slice::<Value>(&read_line(input, LONGEST_HEADER)?);
        let header = header.unwrap_or_default();
        let version = header["version"].as_u64();
        let Some(version) = version.filter(|_| header["format"] == FORMAT) else {
            return Err(Failure::Refused(
                "this is not a splitgen checkpoint, or its first line is damaged".into(),
            ));
        };
        let is_sound = |line: &[u8]| header["crc32"] == crc32fast::hash(line);
        let opened = match version {
            1 => {
                let mut rest = Vec::new();
                input.read_to_end(&mut rest)?;
                let line = Some(rest.trim_ascii_end()).filter(|line| is_sound(line));
                let parsed = line.and_then(version_1::parse);
                parsed.map(|(metadata, state)| (metadata, Source::Parsed(Box::new(state))))
            }
            2 | VERSION => {
                let line = read_line(input, LONGEST_METADATA)?;
                let line = line.strip_suffix(b"\n").filter(|line| is_sound(line));
                let json = line.and_then(|line| serde_json::from_slice(line).ok());
                let metadata = json.and_then(|json| Metadata::from_json(&json));
                metadata.map(|metadata| (metadata, Source::Bytes(input)))
            }
            _ => {
                return Err(Failure::Refused(format!(
                    "the checkpoint has format version {version}, and this splitgen reads versions 1 to {VERSION}; update splitgen"
                )));
            }
        };
        let (metadata, source) = opened.ok_or_else(Failure::damaged)?;
        Ok(Self {
            version,
            metadata,
            source,
        })
    }

    /// Fills `lists`, which must fit the metadata. After a failure they hold anything.
    pub fn read<T: Real>(self, lists: Lists<&mut [T]>) -> Result<(), Failure> {
        match self.source {
            Source::Parsed(state) => version_1::fill(lists, *state),
            Source::Bytes(input) => {
                let mut numbers = Numbers::default();
                (lists.in_order()).try_for_each(|list| numbers.read(input, list))?;
                numbers.finish_reading(input)
            }
        }
    }
}

/// The two lines before the numbers, unchecked.
pub(crate) fn read_description(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let lines = [
        read_line(input, LONGEST_HEADER)?,
        read_line(input, LONGEST_METADATA)?,
    ];
    Ok(lines.concat())
}

fn read_line(input: &mut dyn BufRead, limit: u64) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    input.take(limit).read_until(b'\n', &mut line)?;
    Ok(line)
}
