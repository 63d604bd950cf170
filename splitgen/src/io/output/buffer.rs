//! A buffer that never grows, and is emptied when its owner says.

use std::fmt;
use std::io::{self, Write};
use std::vec::Vec;

use super::sink::Sink;

/// Only a row of about this size or more leaves in pieces. Short rows touch the first pages alone.
const CAPACITY: usize = 512 << 10;

pub(super) struct Buffer {
    pub sink: Sink,
    /// Where in the file the waiting bytes belong.
    pub position: u64,
    bytes: Vec<u8>,
}

impl Buffer {
    pub fn new(sink: Sink) -> Self {
        Self {
            sink,
            position: 0,
            bytes: Vec::with_capacity(CAPACITY),
        }
    }

    /// Where in the file the next byte belongs.
    #[inline]
    pub fn end(&self) -> u64 {
        self.position + self.bytes.len() as u64
    }

    /// Sends the bytes that belong before `end`.
    pub fn send_to(&mut self, end: u64) -> io::Result<()> {
        let count = end.saturating_sub(self.position) as usize;
        self.sink.write_all(&self.bytes[..count])?;
        self.bytes.drain(..count);
        self.position += count as u64;
        Ok(())
    }
}

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.bytes.len() + bytes.len() > CAPACITY {
            self.flush()?;
        }
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send_to(self.end())
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sink.fmt(f)
    }
}
