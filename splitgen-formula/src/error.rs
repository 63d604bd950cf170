//! What is wrong with a description, and where.

use std::fmt;
use std::ops::Range;

use crate::description::Description;

/// A part of a [`Description`]. The numbers index its lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The potential, or the system as a whole.
    Potential,
    /// A variable.
    Variable(usize),
    /// A field.
    Field(usize),
    /// The name of time.
    Time,
    /// An index of the lattice.
    Site(usize),
    /// The name of a definition.
    DefinedName(usize),
    /// The formula of a definition.
    Definition(usize),
    /// A mass.
    Mass(usize),
    /// A rate of friction.
    Friction(usize),
    /// A temperature.
    Temperature(usize),
    /// An axis, and its first or last end.
    End(usize, usize),
    /// The same, and one of the values there.
    Wall(usize, usize, usize),
}

/// Why a description was refused. It displays as the cause and the fix, with a caret under the place.
#[derive(Clone, Debug)]
pub struct Error {
    /// The cause and the fix.
    pub message: String,
    /// Where the fault lies.
    pub part: Part,
    /// The bytes of that part's formula, if the fault has a place in one.
    pub place: Option<Range<usize>>,
    /// The line around that place, underlined.
    excerpt: String,
}

impl Error {
    pub(crate) fn new(part: Part, message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            part,
            place: None,
            excerpt: String::new(),
        }
    }

    /// The same error, with the line of `description` that it points to.
    pub(crate) fn with_excerpt(mut self, description: &Description) -> Self {
        let text = match self.part {
            Part::Definition(index) => &description.definitions[index].1,
            Part::Mass(index) => &description.masses[index],
            Part::Friction(index) => &description.frictions[index],
            Part::Temperature(index) => &description.temperatures[index],
            Part::Wall(axis, end, index) => &description.boundaries[axis][end].walls[index],
            _ => &description.potential,
        };
        if let Some(place) = self.place.clone() {
            self.excerpt = underlined(text, place);
        }
        self
    }
}

/// Some bytes of one formula.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub part: Part,
    pub bytes: Range<usize>,
}

impl Place {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error {
            place: Some(self.bytes.clone()),
            ..Error::new(self.part, message)
        }
    }

    pub fn refuse<T>(&self, message: impl Into<String>) -> Result<T, Error> {
        Err(self.error(message))
    }

    /// From the start of this one to the end of `last`.
    pub fn through(&self, last: &Self) -> Self {
        Self {
            part: self.part,
            bytes: self.bytes.start..last.bytes.end,
        }
    }
}

/// The algebra and the planner fail only at a limit, which is a matter of the whole potential.
impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::new(Part::Potential, message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.message, self.excerpt)
    }
}

impl std::error::Error for Error {}

pub(crate) fn refuse<T>(part: Part, message: impl Into<String>) -> Result<T, Error> {
    Err(Error::new(part, message))
}

fn underlined(text: &str, place: Range<usize>) -> String {
    const CONTEXT: usize = 40;
    let on_line = |character: &char| !matches!(character, '\n' | '\r');
    let before: Vec<char> = text[..place.start]
        .chars()
        .rev()
        .take_while(on_line)
        .take(CONTEXT)
        .collect();
    let before = String::from_iter(before.iter().rev())
        .trim_start()
        .replace('\t', " ");
    let rest: String = text[place.start..]
        .chars()
        .take_while(on_line)
        .take(2 * CONTEXT)
        .collect();
    let width = text[place].chars().count().min(rest.chars().count()).max(1);
    format!(
        "\n  {before}{rest}\n  {}{}",
        " ".repeat(before.chars().count()),
        "^".repeat(width)
    )
}
