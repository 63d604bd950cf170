//! Puts the bare items of lists in quotes before the TOML parser sees them.
//!
//! Pasted numbers such as `.5` or `1.2D-03` are not TOML, and `0,25` is TOML for two numbers.
//! Quoting sends every item through the one number parser. Line numbers do not change.

use crate::error::excerpt;

/// The text with bare list items quoted, or a line number and what is wrong there.
pub(super) fn list_items(text: &str) -> Result<String, (usize, String)> {
    let mut quoted = String::with_capacity(text.len());
    let mut rest = text;
    let mut in_value = false;
    let mut in_list = false;
    while let Some(next) = rest.chars().next() {
        let fail = |cause| {
            (
                text[..text.len() - rest.len()].matches('\n').count() + 1,
                cause,
            )
        };
        let mut length = next.len_utf8();
        match next {
            '#' => length = rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => length = string_length(rest),
            '“' | '”' | '‘' | '’' => {
                return Err(fail(format!(
                    "`{next}` is a typographic quote; write a plain \""
                )));
            }
            '[' | '{' if in_list => {
                return Err(fail(
                    "lists do not nest; is a `]` missing before this?".to_owned(),
                ));
            }
            '[' => in_list = in_value,
            ']' => in_list = false,
            '\n' => in_value = in_list,
            ',' => {}
            _ if next.is_whitespace() => {
                // No-break spaces come with text copied from a web page or a PDF.
                quoted.push(' ');
                rest = &rest[length..];
                continue;
            }
            _ if in_list => {
                let (item, after) = split_item(rest);
                check_item(item, after).map_err(fail)?;
                quoted.extend(["'", item.trim_end(), "'"]);
                rest = after;
                continue;
            }
            '=' => in_value = true,
            _ => {}
        }
        quoted += &rest[..length];
        rest = &rest[length..];
    }
    Ok(quoted)
}

/// The text with the same lines and no comments.
pub(super) fn without_comments(mut text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    while let Some(at) = text.find(['#', '"', '\'']) {
        let (before, rest) = text.split_at(at);
        kept += before;
        text = if rest.starts_with('#') {
            &rest[rest.find('\n').unwrap_or(rest.len())..]
        } else {
            let (string, after) = rest.split_at(string_length(rest));
            kept += string;
            after
        };
    }
    kept + text
}

fn split_item(text: &str) -> (&str, &str) {
    text.split_at(
        text.find([',', ']', '#', '\n', '"', '\''])
            .unwrap_or(text.len()),
    )
}

fn check_item(item: &str, after: &str) -> Result<(), String> {
    if item.contains('=') {
        return Err("a list is still open here; close it with `]`".to_owned());
    }
    let digits = item
        .trim_start_matches(|c| c == '+' || super::number::is_minus(c))
        .trim_start();
    if let Some(after_comma) = after.strip_prefix(',')
        && digits.chars().all(|c| c.is_ascii_digit())
        && let (decimals, _) = split_item(after_comma)
        && decimals.starts_with(|c: char| c.is_ascii_digit())
        && !decimals.contains(['.', '/'])
    {
        let written = excerpt(&format!("{item},{}", decimals.trim_end()));
        return Err(format!(
            "{} (or put a space after the comma, if these are two numbers)",
            super::number::decimal_comma(&written)
        ));
    }
    Ok(())
}

/// The length of the TOML string that `text` starts with. One left open is the parser's to report.
fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let quote = bytes[0];
    let fence = if bytes.starts_with(&[quote; 3]) { 3 } else { 1 };
    let mut at = fence;
    while at < bytes.len() {
        match bytes[at] {
            b'\\' if quote == b'"' => at += 2,
            b'\n' if fence == 1 => return at,
            byte if byte == quote && fence == 1 => return at + 1,
            _ if bytes[at..].starts_with(&[quote; 3]) => {
                return at
                    + bytes[at..]
                        .iter()
                        .take_while(|&&byte| byte == quote)
                        .count();
            }
            _ => at += 1,
        }
    }
    bytes.len()
}
