//! Finds what to write for a table that is right, but listed as another author would list it.

use super::list::{Entry, List};
use super::listing::{Form, Listing};
use crate::{Header, Kind};

/// One way to rewrite a file's lists.
#[derive(Clone, Copy)]
struct Change {
    other_kind: bool,
    reversed: bool,
    /// Bit i: list i is to end in "rest", which its source left out or the file has last already.
    rests: u8,
}

impl Listing {
    /// What to write instead, if that meets the order conditions. Slow, so only for failures.
    pub(crate) fn rearrangement(&self, header: &Header) -> Option<String> {
        let trimmed = self.trimmed();
        // Up to order 2 the conditions are little more than the sums, which "rest" meets anyway.
        let completes = self.form.is_mirrored() && header.order > 2;
        for rests in 0..if completes { 1 << self.lists.len() } else { 1 } {
            for (other_kind, reversed) in
                [(false, false), (false, true), (true, false), (true, true)]
            {
                let change = Change {
                    other_kind,
                    reversed,
                    rests,
                };
                // A zero at the start of a list may be a coefficient, so try with it first.
                let padded = (self.has_zeros() && !reversed && rests == 0).then_some(self);
                for source in padded.into_iter().chain([&trimmed]) {
                    let changed = change.apply(source);
                    let table = changed.table(header);
                    if table.is_ok_and(|table| table.roughly_has_order(header)) {
                        return change.advice(self, &changed);
                    }
                }
            }
        }
        None
    }
}

impl Change {
    fn apply(self, listing: &Listing) -> Listing {
        let mut changed = listing.clone();
        for (index, list) in changed.lists.iter_mut().enumerate() {
            let ends_in_rest = self.rests >> index & 1 == 1;
            if ends_in_rest {
                list.entries.pop_if(|last| last.is_rest());
            }
            if self.reversed {
                list.entries.reverse();
            }
            list.entries.extend(ends_in_rest.then(Entry::rest));
        }
        if self.other_kind {
            changed.under_other_kind()
        } else {
            changed
        }
    }

    fn advice(self, written: &Listing, changed: &Listing) -> Option<String> {
        let lines = |listing: &Listing| listing.lists.iter().map(List::to_string).collect();
        let (before, mut lines): (Vec<String>, Vec<String>) = (lines(written), lines(changed));
        lines.retain(|line| !before.contains(line));
        let mut causes = Vec::new();
        if self.other_kind {
            causes.push(match changed.form {
                Form::Adjoint => "these are the weights of a first-order map and its adjoint",
                Form::Plain(Kind::Ss) => "these are the weights of Strang steps",
                Form::Plain(_) => "the other list starts the step",
            });
        }
        if !lines.is_empty() {
            causes.push(match self {
                Self { reversed: true, .. } if written.form.is_mirrored() => {
                    "the table is listed from the centre outwards and must be reversed"
                }
                Self { reversed: true, .. } => "the table is listed backwards and must be reversed",
                Self { rests: 1.., .. } => "the table stops short of the centre",
                _ => "its zeros are read as coefficients and shift the others",
            });
        }
        if self.other_kind {
            lines.insert(0, format!("kind = \"{}\"", changed.form));
        }
        let causes = causes.join(", and ");
        let lines = lines.join("` and `");
        (!lines.is_empty()).then(|| format!("{causes}, so write `{lines}`"))
    }
}
