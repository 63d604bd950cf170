//! The 64-bit FNV-1a hash, which unlike the one in `std` is the same in every build.

use std::io::{self, Write};

pub(super) struct Fnv(u64);

impl Fnv {
    /// The hash of what `write` writes.
    pub fn of(write: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<u64> {
        let mut hash = Self(0xcbf2_9ce4_8422_2325);
        write(&mut hash)?;
        Ok(hash.0)
    }
}

impl Write for Fnv {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
