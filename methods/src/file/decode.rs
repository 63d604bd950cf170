//! Bytes to text, in the encodings that editors save.

use std::{fs::File, io::Read, path::Path};

use super::{quote, western};
use crate::{Error, limits};

/// ISO-2022 is all ASCII, and leaves it with these.
const SHIFTS: [&str; 2] = ["\u{1b}$", "\u{e}"];

pub(crate) fn read(path: &Path, origin: &str) -> Result<String, Error> {
    let fail = |cause| Error::in_file(origin, None, cause);
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| {
            file.take(limits::FILE_BYTES as u64 + 1)
                .read_to_end(&mut bytes)
        })
        .map_err(|error| fail(format!("cannot read this method file: {error}")))?;
    if bytes.len() > limits::FILE_BYTES {
        return Err(fail(too_large()));
    }
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err(fail("this file is in UTF-32; save it as UTF-8".to_owned()))
        }
        // Without a byte-order mark, the zero half of the first character gives UTF-16 away.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(&bytes, u16::from_le_bytes).map_err(fail),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(&bytes, u16::from_be_bytes).map_err(fail),
        _ => utf8_or_windows_1252(&bytes).map_err(|line| {
            let cause = "this text is neither Unicode nor Western European (Windows-1252), and \
                         would be garbled; save the file as UTF-8";
            Error::in_file(origin, Some(line), cause)
        }),
    }
}

pub(super) fn too_large() -> String {
    format!(
        "this is larger than {} KiB, the limit for a method file",
        limits::FILE_BYTES / 1024
    )
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    String::from_utf16(&units)
        .ok()
        .filter(|_| odd_byte.is_empty())
        .ok_or_else(|| "this starts as UTF-16 but is damaged; save it again as UTF-8".to_owned())
}

/// The text, or the first line that has another encoding outside a comment.
fn utf8_or_windows_1252(bytes: &[u8]) -> Result<String, usize> {
    let is_shifted = |text: &str| SHIFTS.iter().any(|shift| text.contains(shift));
    let text = match str::from_utf8(bytes) {
        Ok(text) if !is_shifted(text) && !western::is_utf8_by_chance(text) => {
            return Ok(text.to_owned());
        }
        _ => western::decode(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)),
    };
    let text = quote::without_comments(&super::with_plain_line_ends(&text));
    let is_foreign = |line: &str| line.contains(western::UNUSED) || is_shifted(line);
    let foreign = text.lines().position(is_foreign);
    foreign.map_or(Ok(text), |index| Err(index + 1))
}
