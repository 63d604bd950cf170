//! Tokens, in ASCII or as pasted from a paper.

use std::ops::Range;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Pow;

use super::names::normalised;
use super::{Fault, fault};
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(BigRational),
    Name(String),
    /// One of `+ - * / ^ ( ) { } [ ] ,`.
    Symbol(char),
    /// An exponent in raised digits.
    Superscript(BigRational),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub place: Range<usize>,
}

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉";

fn ascii_digit(digits: &str, character: char) -> Option<char> {
    digits
        .chars()
        .zip('0'..='9')
        .find_map(|(other, digit)| (other == character).then_some(digit))
}

fn symbol(character: char) -> Option<char> {
    match character {
        '+' | '-' | '*' | '/' | '^' | '(' | ')' | '{' | '}' | '[' | ']' | ',' => Some(character),
        '−' | '–' | '—' | '‐' | '‑' => Some('-'),
        '·' | '⋅' | '×' | '∗' | '∙' | '•' => Some('*'),
        '÷' | '∕' | '⁄' => Some('/'),
        _ => None,
    }
}

fn vulgar_fraction(character: char) -> Option<BigRational> {
    let fractions = [
        ('½', 1, 2),
        ('⅓', 1, 3),
        ('⅔', 2, 3),
        ('¼', 1, 4),
        ('¾', 3, 4),
        ('⅙', 1, 6),
        ('⅛', 1, 8),
    ];
    let &(_, numerator, denominator) = fractions.iter().find(|fraction| fraction.0 == character)?;
    Some(BigRational::new(numerator.into(), denominator.into()))
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

pub fn tokenize(text: &str) -> Result<Vec<Token>, Fault> {
    let (mut lexer, mut tokens) = (Lexer { text, at: 0 }, Vec::new());
    loop {
        lexer.take_while(|c| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
        let start = lexer.at;
        let Some(first) = lexer.rest().chars().next() else {
            let end = text.trim_end().len();
            tokens.push(Token {
                kind: Kind::End,
                place: end..end,
            });
            return Ok(tokens);
        };
        let kind = lexer.token(first)?;
        tokens.push(Token {
            kind,
            place: start..lexer.at,
        });
    }
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn take_one(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let taken = self.rest().chars().next().filter(|&c| wanted(c))?;
        self.at += taken.len_utf8();
        Some(taken)
    }

    fn token(&mut self, first: char) -> Result<Kind, Fault> {
        let start = self.at;
        if first.is_ascii_digit() || first == '.' {
            return self.number().map(Kind::Number);
        }
        if first == '_' || unicode_ident::is_xid_start(first) {
            // Unicode counts the middle dot as part of a name; here it multiplies.
            let name = self.take_while(|c| {
                (unicode_ident::is_xid_continue(c) && c != '·') || LOWERED.contains(c)
            });
            let name = name.chars().map(|c| ascii_digit(LOWERED, c).unwrap_or(c));
            return Ok(Kind::Name(normalised(name.collect())));
        }
        if first == '⁻' || RAISED.contains(first) {
            let sign = if self.take_one(|c| c == '⁻').is_some() {
                "-"
            } else {
                ""
            };
            let digits: String = self
                .take_while(|c| RAISED.contains(c))
                .chars()
                .filter_map(|c| ascii_digit(RAISED, c))
                .collect();
            return match format!("{sign}{digits}").parse::<i64>() {
                Ok(exponent) => Ok(Kind::Superscript(BigInt::from(exponent).into())),
                Err(_) => fault(
                    start..self.at,
                    "this is not an exponent; write a small whole number, as in `x^2`",
                ),
            };
        }
        self.at += first.len_utf8();
        if first == '*' && self.take_one(|c| c == '*').is_some() {
            return Ok(Kind::Symbol('^'));
        }
        if first == '√' {
            return Ok(Kind::Name("sqrt".into()));
        }
        match symbol(first)
            .map(Kind::Symbol)
            .or_else(|| vulgar_fraction(first).map(Kind::Number))
        {
            Some(kind) => Ok(kind),
            None => fault(
                start..self.at,
                format!(
                    "{first:?} has no meaning in a formula; use numbers, names, `+ - * / ^` and round brackets"
                ),
            ),
        }
    }

    fn digits(&mut self) -> String {
        self.take_while(|c| c.is_ascii_digit() || c == '_')
            .replace('_', "")
    }

    fn number(&mut self) -> Result<BigRational, Fault> {
        let start = self.at;
        let whole = self.digits();
        let fraction = self.take_one(|c| c == '.').map(|_| self.digits());
        let exponent = self.power_of_ten(fraction.is_some());
        let fraction = fraction.unwrap_or_default();
        let digits = whole + &fraction;
        let exponent = exponent
            .parse::<i32>()
            .ok()
            .filter(|exponent| exponent.unsigned_abs() as usize <= limits::DIGITS);
        let Some(exponent) = exponent.filter(|_| digits.len() <= limits::DIGITS) else {
            let limit = limits::DIGITS;
            return fault(
                start..self.at,
                format!(
                    "a number may have {limit} digits and a power of ten up to {limit}; shorten it"
                ),
            );
        };
        let Ok(digits) = digits.parse::<BigInt>() else {
            return fault(
                start..self.at,
                "a `.` belongs in a number, as in `0.5`; a field is named without `self.`, and a power is `x^2`",
            );
        };
        let exponent = exponent - fraction.len() as i32;
        let scale: BigInt = BigInt::from(10).pow(exponent.unsigned_abs());
        Ok(if exponent < 0 {
            BigRational::new(digits, scale)
        } else {
            (digits * scale).into()
        })
    }

    /// The signed digits after an `e`, or after Fortran's `d`.
    fn power_of_ten(&mut self, has_point: bool) -> String {
        let start = self.at;
        if let Some(letter) = self.take_one(|c| "eEdD".contains(c)) {
            // `2d-3` is more likely a product without its `*`, which should be reported.
            let may_have_sign = has_point || "eE".contains(letter);
            let sign = self
                .take_one(|c| may_have_sign && matches!(symbol(c), Some('+' | '-')))
                .and_then(symbol);
            let digits = self.take_while(|c| c.is_ascii_digit());
            if !digits.is_empty() {
                return format!("{}{digits}", sign.unwrap_or('+'));
            }
        }
        self.at = start;
        "0".to_string()
    }
}
