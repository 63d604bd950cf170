//! The words in which methods are described.

use std::{fmt, str::FromStr};

use crate::error::excerpt;

/// The problems on which a method has its order. Each class contains the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    /// Polynomial potentials of degree 3 or less.
    Cubic,
    /// Polynomial potentials of degree 4 or less.
    Quartic,
    /// Any y'' = g(y).
    Rkn,
    /// Any two flows.
    General,
}

impl Class {
    /// Every class, narrowest first.
    pub const ALL: [Self; 4] = [Self::Cubic, Self::Quartic, Self::Rkn, Self::General];
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cubic => "cubic",
            Self::Quartic => "quartic",
            Self::Rkn => "rkn",
            Self::General => "general",
        })
    }
}

impl FromStr for Class {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choose("class", &Self::ALL, text)
    }
}

/// One of the two flows that a method alternates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flow {
    /// A: `q += a h p`.
    Drift,
    /// B: `p += b h g(q)`.
    Kick,
}

impl Flow {
    /// The flow that this one alternates with.
    #[must_use]
    pub fn other(self) -> Self {
        match self {
            Self::Drift => Self::Kick,
            Self::Kick => Self::Drift,
        }
    }

    /// The flow at `position` in a step that starts with this one.
    #[must_use]
    pub fn at(self, position: usize) -> Self {
        if position.is_multiple_of(2) {
            self
        } else {
            self.other()
        }
    }
}

/// How the lists of a method file make up a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Symmetric, drift first.
    Aba,
    /// Symmetric, kick first.
    Bab,
    /// Listed in full, drift first.
    Ab,
    /// Listed in full, kick first.
    Ba,
    /// A symmetric composition of drift-kick-drift Strang steps.
    Ss,
}

impl Kind {
    pub(crate) const ALL: [Self; 5] = [Self::Aba, Self::Bab, Self::Ab, Self::Ba, Self::Ss];

    /// The kind that lists `a` and `b`, and starts with this flow.
    pub(crate) fn of(first: Flow, mirrored: bool) -> Self {
        match (first, mirrored) {
            (Flow::Drift, true) => Self::Aba,
            (Flow::Kick, true) => Self::Bab,
            (Flow::Drift, false) => Self::Ab,
            (Flow::Kick, false) => Self::Ba,
        }
    }

    /// The flow that a step starts with.
    pub fn first(self) -> Flow {
        match self {
            Self::Aba | Self::Ab | Self::Ss => Flow::Drift,
            Self::Bab | Self::Ba => Flow::Kick,
        }
    }

    /// Whether a file lists only the first half of the step.
    pub fn is_mirrored(self) -> bool {
        !matches!(self, Self::Ab | Self::Ba)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Aba => "ABA",
            Self::Bab => "BAB",
            Self::Ab => "AB",
            Self::Ba => "BA",
            Self::Ss => "SS",
        })
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choose("kind", &Self::ALL, text)
    }
}

pub(crate) fn choose<T: Copy + fmt::Display>(
    what: &str,
    choices: &[T],
    text: &str,
) -> Result<T, String> {
    let names: Vec<String> = choices.iter().map(T::to_string).collect();
    let found = names
        .iter()
        .position(|name| name.eq_ignore_ascii_case(text.trim()));
    found.map(|index| choices[index]).ok_or_else(|| {
        format!(
            "unknown {what} `{}`; write one of {}",
            excerpt(text),
            names.join(", ")
        )
    })
}
