//! One list of a file: `a`, `b` or `weights`.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::document::Document;
use super::number::{self, Number};
use super::table::{Coefficient, too_many_stages};
use crate::{Error, limits};

/// How near to 1 a sum must be to tell one reading of a list from another.
pub(super) const SUM_TOLERANCE: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(super) struct List {
    pub key: &'static str,
    pub line: usize,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// `None` stands for "rest".
    pub number: Option<Number>,
    text: String,
    /// Its place in the file's list, from 1.
    pub ordinal: usize,
}

impl Entry {
    pub fn rest() -> Self {
        Self {
            number: None,
            text: "\"rest\"".to_owned(),
            ordinal: 0,
        }
    }

    pub fn is_rest(&self) -> bool {
        self.number.is_none()
    }

    pub fn is_zero(&self) -> bool {
        self.value().is_some_and(Zero::is_zero)
    }

    fn value(&self) -> Option<&BigRational> {
        self.number.as_ref().map(|number| &number.value)
    }
}

impl List {
    pub fn read(document: &Document, key: &'static str) -> Result<Self, Error> {
        let items = document
            .list(key)?
            .ok_or_else(|| document.missing(key, "[0.25, \"rest\"]"))?;
        let line = document.line_of(key).unwrap_or(1);
        if items.is_empty() {
            return Err(document.error_on(line, format!("`{key}` is empty; list its coefficients")));
        }
        let mut entries = Vec::new();
        let mut nonzero = 0;
        for item in items {
            let mut entry = Entry::rest();
            entry.ordinal = entries.len() + 1;
            if !item.text.eq_ignore_ascii_case("rest") {
                let number = number::parse(item.text);
                entry.number = Some(number.map_err(|cause| document.error_on(item.line, cause))?);
                item.text.clone_into(&mut entry.text);
            }
            // A map and its adjoint have two weights for each stage; no list has more.
            nonzero += usize::from(!entry.is_zero());
            if nonzero > 2 * limits::STAGES {
                return Err(document.error_on(line, too_many_stages()));
            }
            entries.push(entry);
        }
        Ok(Self { key, line, entries })
    }

    pub fn has_rest(&self) -> bool {
        self.entries.iter().any(Entry::is_rest)
    }

    /// The length without the zeros at the end.
    pub fn used(&self) -> usize {
        let last = self.entries.iter().rposition(|entry| !entry.is_zero());
        last.map_or(0, |last| last + 1)
    }

    /// Removes the zeros at both ends.
    pub fn trim(&mut self) {
        self.entries.truncate(self.used());
        let zeros = self.entries.iter().take_while(|entry| entry.is_zero());
        self.entries.drain(..zeros.count());
    }

    pub fn could_be_whole(&self) -> bool {
        let values = self.entries.iter().map(|entry| entry.value()?.to_f64());
        match values.sum::<Option<f64>>() {
            Some(sum) => (sum - 1.0).abs() < SUM_TOLERANCE,
            None => self.first_asymmetry().is_none(),
        }
    }

    /// The first entry that differs from its mirror image, and that image.
    pub fn first_asymmetry(&self) -> Option<(&Entry, &Entry)> {
        let mut pairs = self.entries.iter().zip(self.entries.iter().rev());
        pairs.find(|(front, back)| front.value() != back.value())
    }

    /// In a whole step with "rest" in one half only, lets it stand for its mirror image too.
    pub fn mirror_rest(&mut self) {
        let Some(rest) = self.entries.iter().position(Entry::is_rest) else {
            return;
        };
        let image = self.entries.len() - 1 - rest;
        let mut filled = self.clone();
        filled.entries[rest] = self.entries[image].clone();
        if filled.could_be_whole() && filled.first_asymmetry().is_none() {
            self.entries[image] = Entry::rest();
        }
    }

    /// The entries with "rest" worked out, given how often each occurs in a step.
    pub fn values(&self, occurrences: impl Fn(usize) -> i32) -> Result<Vec<Coefficient>, String> {
        let key = self.key;
        if self.entries.iter().filter(|entry| entry.is_rest()).count() > 1 {
            return Err(format!(
                "`{key}` has more than one \"rest\"; write the others as numbers"
            ));
        }
        // The remainder is kept unreduced, since a gcd for each entry is slow without optimisation.
        let largest = BigInt::from(10).pow(limits::DENOMINATOR_DIGITS);
        let mut remainder = BigInt::from(1);
        let mut denominator = BigInt::from(1);
        for (index, entry) in self.entries.iter().enumerate() {
            let Some(value) = entry.value().filter(|value| !value.is_zero()) else {
                continue;
            };
            let missing_factor =
                BigRational::new(&denominator % value.denom(), value.denom().clone());
            remainder *= missing_factor.denom();
            denominator *= missing_factor.denom();
            remainder -= value.numer() * occurrences(index) * (&denominator / value.denom());
            if denominator > largest {
                return Err(format!(
                    "the fractions in `{key}` need a common denominator of more than {} digits, \
                     the limit; write them as decimals",
                    limits::DENOMINATOR_DIGITS
                ));
            }
        }
        let value = |(index, entry): (usize, &Entry)| match &entry.number {
            Some(number) => Ok(Coefficient {
                value: number.value.clone(),
                // A zero is exact, however many places it is printed with.
                places: Some(if entry.is_zero() { 0 } else { number.places }),
            }),
            None if remainder.abs() > &denominator * occurrences(index) * limits::MAGNITUDE => {
                Err(format!(
                    "\"rest\" in `{key}` exceeds {}, the limit",
                    limits::MAGNITUDE
                ))
            }
            None => Ok(Coefficient {
                value: BigRational::new(remainder.clone(), &denominator * occurrences(index)),
                places: None,
            }),
        };
        self.entries.iter().enumerate().map(value).collect()
    }
}

/// The list as a line of a file.
impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts: Vec<&str> = self.entries.iter().map(|entry| &*entry.text).collect();
        write!(f, "{} = [{}]", self.key, texts.join(", "))
    }
}
