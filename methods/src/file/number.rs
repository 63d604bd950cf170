//! One coefficient, as people type or paste it.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::{error::excerpt, limits};

/// An exact value, and how many decimal places were written.
#[derive(Clone, Debug)]
pub(super) struct Number {
    pub value: BigRational,
    pub places: u32,
}

/// Hyphens and dashes stand in for the minus sign in text copied from a PDF.
pub(super) fn is_minus(c: char) -> bool {
    matches!(c, '-' | '\u{2212}' | '\u{2010}'..='\u{2014}')
}

pub(super) fn decimal_comma(written: &str) -> String {
    format!(
        "`{written}` has a decimal comma; write `{}`",
        written.replacen(',', ".", 1)
    )
}

pub(super) fn parse(written: &str) -> Result<Number, String> {
    let shown = excerpt(written);
    let number = match written.split_once('/') {
        None => decimal(written),
        Some((top, bottom)) => fraction(top, bottom),
    };
    let number = number.map_err(|fault| match fault {
        Fault::Malformed if decimal(&written.replacen(',', ".", 1)).is_ok() => {
            decimal_comma(&shown)
        }
        Fault::Malformed => format!(
            "`{shown}` is not a number; write a decimal such as -1.25e-3, a fraction such as \
             \"1/6\" or \"rest\", with commas between entries"
        ),
        Fault::TooLong => format!(
            "`{shown}` has more than {} digits, the limit",
            limits::DIGITS
        ),
        Fault::ZeroDivisor => format!("`{shown}` divides by zero"),
    })?;
    if number.value.numer().abs() > number.value.denom() * limits::MAGNITUDE {
        return Err(format!(
            "`{shown}` is larger than {}, the limit for a coefficient; is a decimal point missing?",
            limits::MAGNITUDE
        ));
    }
    Ok(number)
}

enum Fault {
    Malformed,
    TooLong,
    ZeroDivisor,
}

fn fraction(top: &str, bottom: &str) -> Result<Number, Fault> {
    let top = decimal(top)?;
    let bottom = decimal(bottom)?;
    if bottom.value.is_zero() {
        return Err(Fault::ZeroDivisor);
    }
    let value = top.value / bottom.value;
    // A fraction with a long denominator stands for a rounded number as much as a decimal does.
    let places = value.denom().to_string().len() as u32 - 1;
    let numerator_digits = value.numer().magnitude().to_string().len() as u32;
    if places.max(numerator_digits) > limits::DIGITS {
        return Err(Fault::TooLong);
    }
    Ok(Number { value, places })
}

fn decimal(written: &str) -> Result<Number, Fault> {
    let written = written.trim().trim_end_matches("_dp");
    // Fortran writes its exponents with D or Q.
    let (mantissa, exponent) = written
        .split_once(['e', 'E', 'd', 'D', 'q', 'Q'])
        .unwrap_or((written, "0"));
    let (sign, mantissa) = split_sign(mantissa);
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let whole = digits(whole, usize::MAX)?;
    let decimals = digits(decimals, 3)?;
    let (exponent_sign, exponent) = split_sign(exponent);
    let exponent = digits(exponent, usize::MAX)?;
    if exponent.is_empty() || (whole.is_empty() && decimals.is_empty()) {
        return Err(Fault::Malformed);
    }
    let exponent: u16 = exponent.parse().map_err(|_| Fault::TooLong)?;
    let places = decimals.len() as i64 - exponent_sign * i64::from(exponent);
    let most = i64::from(limits::DIGITS);
    if places > most || whole.len() as i64 + decimals.len() as i64 - places > most + 1 {
        return Err(Fault::TooLong);
    }
    let numerator: BigInt = (whole + &decimals).parse().map_err(|_| Fault::Malformed)?;
    let scale = BigInt::from(10).pow(places.unsigned_abs() as u32);
    Ok(if places >= 0 {
        Number {
            value: BigRational::new(sign * numerator, scale),
            places: places as u32,
        }
    } else {
        Number {
            value: BigRational::from(sign * numerator * scale),
            places: 0,
        }
    })
}

fn split_sign(text: &str) -> (i64, &str) {
    let text = text.trim();
    match text.strip_prefix(is_minus) {
        Some(rest) => (-1, rest.trim_start()),
        None => (1, text.strip_prefix('+').unwrap_or(text).trim_start()),
    }
}

/// The digits without their separators. A space may follow only a group of `group` digits or
/// more, so that `0.5 1` is a missing comma and not 0.51.
fn digits(text: &str, group: usize) -> Result<String, Fault> {
    let groups: Vec<&str> = text.split_whitespace().collect();
    let joined = groups.concat().replace('_', "");
    let spaced_well = groups
        .iter()
        .rev()
        .skip(1)
        .all(|digits| digits.len() >= group);
    if spaced_well && joined.bytes().all(|byte| byte.is_ascii_digit()) {
        Ok(joined)
    } else {
        Err(Fault::Malformed)
    }
}
