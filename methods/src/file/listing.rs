//! The `kind` and the lists as a file gives them, and the table that they literally mean.

use std::{fmt, str::FromStr};

use super::document::Document;
use super::list::List;
use super::table::{Coefficient, Table};
use crate::{Error, Kind, terms::choose};

/// The `kind` of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The lists are the parameters of this kind.
    Plain(Kind),
    /// The weights of a first-order map and its adjoint in turn, which are converted to ABA.
    Adjoint,
}

impl Form {
    pub(super) fn is_mirrored(self) -> bool {
        !matches!(self, Self::Plain(kind) if !kind.is_mirrored())
    }

    /// The keys of its lists, the one that starts first.
    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Adjoint | Self::Plain(Kind::Ss) => &["weights"],
            Self::Plain(Kind::Aba | Kind::Ab) => &["a", "b"],
            Self::Plain(Kind::Bab | Kind::Ba) => &["b", "a"],
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(kind) => kind.fmt(f),
            Self::Adjoint => f.pad("adjoint"),
        }
    }
}

impl FromStr for Form {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut forms = Kind::ALL.map(Self::Plain).to_vec();
        forms.push(Self::Adjoint);
        choose("kind", &forms, text)
    }
}

/// Why some lists make no table.
pub(super) struct Fault {
    pub line: usize,
    pub cause: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub form: Form,
    /// The list that starts comes first.
    pub(super) lists: Vec<List>,
}

impl Listing {
    pub(super) fn read(document: &Document) -> Result<Self, Error> {
        let form: Form = document.choice("kind", "\"ABA\"")?;
        let keys = form.keys();
        for (key, owners) in [
            ("a", "ABA, BAB, AB and BA"),
            ("b", "ABA, BAB, AB and BA"),
            ("weights", "SS and adjoint"),
        ] {
            if !keys.contains(&key) && document.line_of(key).is_some() {
                let cause = format!(
                    "kind {form} takes `{}`, not `{key}`, which is for the kinds {owners}",
                    keys.join("` and `")
                );
                return Err(document.error_at(key, cause));
            }
        }
        let lists = keys.iter().map(|key| List::read(document, key));
        let lists = lists.collect::<Result<_, _>>()?;
        Ok(Self { form, lists })
    }

    /// The line on which the coefficients start.
    pub fn line(&self) -> usize {
        self.lists.iter().map(|list| list.line).min().unwrap_or(1)
    }

    /// The same lists under the other kind that takes them.
    pub(super) fn under_other_kind(&self) -> Self {
        let form = match self.form {
            Form::Adjoint => Form::Plain(Kind::Ss),
            Form::Plain(Kind::Ss) => Form::Adjoint,
            Form::Plain(kind) => Form::Plain(Kind::of(kind.first().other(), kind.is_mirrored())),
        };
        let lists = self.lists.iter().rev().cloned().collect();
        Self { form, lists }
    }

    /// Whether the lists can take turns.
    pub(super) fn lengths_fit(&self) -> bool {
        let length = |list: Option<&List>| list.map_or(0, |list| list.entries.len());
        let leading = length(self.lists.first());
        let following = length(self.lists.last());
        following > 0 && (following..=following + 1).contains(&leading)
    }

    fn unequal_lengths(&self) -> Fault {
        let first = &self.lists[0];
        let second = &self.lists[self.lists.len() - 1];
        let leading = first.entries.len();
        let following = second.entries.len();
        let fix = if following == leading + 1 {
            "look for a missing entry, exchanged lists or the wrong `kind`"
        } else if self.form.is_mirrored() {
            "list the first half of each, centre included"
        } else {
            "look for a missing entry"
        };
        let cause = format!(
            "kind {} starts with `{key}`, so `{key}` needs as many entries as `{}` or one more, \
             but they have {leading} and {following}; {fix}",
            self.form,
            second.key,
            key = first.key,
        );
        let line = self.line();
        Fault { line, cause }
    }

    /// The table in which every zero is a coefficient like any other.
    pub(super) fn literal(mut self) -> Result<Table, Fault> {
        if !self.lengths_fit() {
            return Err(self.unequal_lengths());
        }
        if self.form == Form::Adjoint {
            self.lists[0].mirror_rest();
        }
        if self.is_whole_step() {
            for list in &mut self.lists {
                let line = list.line;
                keep_first_half(list, self.form).map_err(|cause| Fault { line, cause })?;
            }
        }
        Ok(match self.form {
            Form::Adjoint => Table::of_adjoint(&self.interleaved(|_| 2)?),
            Form::Plain(kind) => {
                let shape = kind.shape(self.entries());
                Table::new(kind, self.interleaved(|at| shape.occurrences(at))?)
            }
        })
    }

    /// The table of a whole step that need not read the same backwards as it is written.
    pub(super) fn unmirrored(&self) -> Option<Table> {
        if !self.lengths_fit() {
            return None;
        }
        let listed = self.interleaved(|_| 1).ok()?;
        match self.form {
            Form::Adjoint => Some(Table::of_whole_adjoint(&listed)),
            Form::Plain(Kind::Ss) => None,
            Form::Plain(kind) => Some(Table::new(Kind::of(kind.first(), false), listed)),
        }
    }

    /// The number of entries in all lists.
    pub(super) fn entries(&self) -> usize {
        self.lists.iter().map(|list| list.entries.len()).sum()
    }

    /// Whether the lists hold a whole step where its first half was expected. The sums tell.
    fn is_whole_step(&self) -> bool {
        let lengths_fit = match self.form {
            Form::Adjoint => self.entries().is_multiple_of(2),
            Form::Plain(Kind::Ss) => self.entries() > 1,
            Form::Plain(kind) => kind.is_mirrored() && self.entries() % 2 == 1,
        };
        lengths_fit && self.lists.iter().all(List::could_be_whole)
    }

    /// The entries in order of application, given how often each position occurs in a step.
    fn interleaved(&self, occurrences: impl Fn(usize) -> i32) -> Result<Vec<Coefficient>, Fault> {
        let mut listed = vec![Coefficient::zero(); self.entries()];
        for (offset, list) in self.lists.iter().enumerate() {
            let line = list.line;
            let position = |entry| offset + entry * self.lists.len();
            let values = list.values(|entry| occurrences(position(entry)));
            let values = values.map_err(|cause| Fault { line, cause })?;
            for (entry, value) in values.into_iter().enumerate() {
                listed[position(entry)] = value;
            }
        }
        Ok(listed)
    }
}

fn keep_first_half(list: &mut List, form: Form) -> Result<(), String> {
    let key = list.key;
    let length = list.entries.len();
    if let Some((front, back)) = list.first_asymmetry() {
        return Err(format!(
            "`{key}` sums to 1, so it lists the whole step, but its entries {} and {} differ \
             and this kind is symmetric; make them equal, or give `a` and `b` with kind AB or BA",
            front.ordinal, back.ordinal,
        ));
    }
    if form == Form::Plain(Kind::Ss) && length.is_multiple_of(2) {
        return Err(
            "`weights` lists the whole step and has no centre, which kind SS needs; write \
             `kind = \"adjoint\"` if these are the weights of a first-order map and its adjoint, \
             or else give `a` and `b` with kind ABA"
                .to_owned(),
        );
    }
    list.entries.truncate(length.div_ceil(2));
    Ok(())
}
