//! What the two formats have in common.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Seek, Write};
use std::ops::Range;
use std::{fmt, format};

use super::{csv, npy};
use crate::number::{DoubleDouble, Real};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    Csv { crlf: bool },
    Npy,
}

/// What the header of a file says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub format: Format,
    /// Zero until there is a row.
    pub columns: usize,
    /// Of `q` and `p`, which a `.npy` file does not tell apart.
    pub lengths: Option<[usize; 2]>,
}

/// A whole row that was found in a file.
#[derive(Clone, Debug)]
pub(super) struct Row {
    /// Counted from 1.
    pub number: u64,
    pub time: DoubleDouble,
    pub bytes: Range<u64>,
    /// The bytes that [`Format::write_state`] wrote.
    pub state: Range<u64>,
}

impl Format {
    pub const CSV: Self = Self::Csv { crlf: false };

    pub fn empty(self) -> Header {
        Header {
            format: self,
            columns: 0,
            lengths: None,
        }
    }

    pub fn write_row<T: Real>(
        self,
        out: &mut impl Write,
        time: T,
        state: [&[T]; 2],
    ) -> io::Result<()> {
        match self {
            Self::Csv { crlf } => {
                write!(out, "{time:?}")?;
                self.write_state(out, state)?;
                csv::end_line(out, crlf)
            }
            Self::Npy => {
                npy::write_numbers(out, &[time])?;
                self.write_state(out, state)
            }
        }
    }

    pub fn write_state<T: Real>(self, out: &mut impl Write, state: [&[T]; 2]) -> io::Result<()> {
        state.into_iter().try_for_each(|part| match self {
            Self::Csv { .. } => csv::write_numbers(out, part),
            Self::Npy => npy::write_numbers(out, part),
        })
    }

    /// `time` as [`scan`](Self::scan) would find it, so that equal times compare equal.
    pub fn stored_time<T: Real>(self, time: T, wide: bool) -> DoubleDouble {
        match self {
            Self::Csv { .. } => csv::printed_time(&time, wide).unwrap_or(time.into()),
            Self::Npy => time.to_f64().into(),
        }
    }

    /// Visits the whole rows of `file`. `wide` asks for more digits of the times than `f64` has.
    pub fn scan(
        self,
        mut file: &File,
        wide: bool,
        visit: &mut dyn FnMut(Row),
    ) -> io::Result<Header> {
        file.rewind()?;
        match self {
            Self::Csv { .. } => csv::scan(BufReader::new(file), wide, visit),
            Self::Npy => npy::scan(BufReader::new(file), visit),
        }
    }
}

/// The error for a file that cannot be resumed because of what is in it.
pub(super) fn refusal(cause: impl fmt::Display) -> io::Error {
    let reason =
        format!("{cause}, so the file was left as it is; move it away, or give another path");
    io::Error::new(ErrorKind::InvalidData, reason)
}
