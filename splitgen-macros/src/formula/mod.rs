//! From the text of a formula to a polynomial in its atoms.

mod evaluate;
mod lexer;
mod names;
mod parser;

use std::ops::Range;

pub use self::evaluate::Scope;
use crate::algebra::{Algebra, Poly};
use crate::limits;

/// What is wrong, and the bytes of the formula where.
#[derive(Debug)]
struct Fault {
    message: String,
    place: Range<usize>,
}

fn fault<T>(place: Range<usize>, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault {
        message: message.into(),
        place,
    })
}

/// Reads a formula. An error shows the place in it.
pub fn read(text: &str, scope: &Scope, algebra: &mut Algebra) -> Result<Poly, String> {
    if text.len() > limits::FORMULA_BYTES {
        return Err(format!(
            "the formula is longer than {} bytes; use `Dense` or a lattice",
            limits::FORMULA_BYTES
        ));
    }
    lexer::tokenize(text)
        .and_then(|tokens| parser::parse(text, &tokens, scope))
        .and_then(|expression| evaluate::evaluate(&expression, scope, algebra))
        .map_err(|fault| describe(text, &fault))
}

/// The message, and under it the part of the line around the fault, underlined.
fn describe(text: &str, Fault { message, place }: &Fault) -> String {
    const CONTEXT: usize = 40;
    let on_line = |character: &char| !matches!(character, '\n' | '\r');
    let before: Vec<char> = text[..place.start]
        .chars()
        .rev()
        .take_while(on_line)
        .take(CONTEXT)
        .collect();
    let before = before
        .iter()
        .rev()
        .collect::<String>()
        .trim_start()
        .replace('\t', " ");
    let rest: String = text[place.start..]
        .chars()
        .take_while(on_line)
        .take(2 * CONTEXT)
        .collect();
    let width = text[place.clone()]
        .chars()
        .count()
        .min(rest.chars().count())
        .max(1);
    format!(
        "{message}\n  {before}{rest}\n  {}{}",
        " ".repeat(before.chars().count()),
        "^".repeat(width)
    )
}
