//! Tells zeros that pad a list from zeros that are coefficients.
//!
//! It matters where the half of a step ends, since the centre occurs once and all else twice.

use super::list::{Entry, List, SUM_TOLERANCE};
use super::listing::{Fault, Form, Listing};
use super::table::Table;
use crate::{Header, Kind};

impl Listing {
    /// The table that the lists stand for, with no zeros in it.
    pub(super) fn table(&self, header: &Header) -> Result<Table, Fault> {
        let literal = self.clone().literal().map(Table::without_zeros);
        if !self.has_zeros() {
            return literal;
        }
        let unpadded = self.unpadded().into_iter().filter(Self::lengths_fit);
        let unpadded = unpadded.map(|listing| listing.literal().map(Table::without_zeros));
        let mut readings: Vec<_> = [literal].into_iter().chain(unpadded).collect();
        if self.form.is_mirrored() {
            // Zeros inside one half can hide the symmetry of a whole step.
            let whole = self.cut(self.used()).unmirrored();
            readings.extend(whole.and_then(|t| t.without_zeros().folded()).map(Ok));
        }

        let tables = readings.iter().flatten();
        let consistent = tables.filter(|table| table.excess() < SUM_TOLERANCE);
        let consistent: Vec<&Table> = consistent.collect();
        // "rest" makes every reading sum to 1, so then only the order conditions can tell.
        let sums_are_blind = self.form.is_mirrored() && self.lists.iter().any(List::has_rest);
        let nearest =
            (sums_are_blind && consistent.len() > 1).then(|| nearest_to_order(&consistent, header));
        match nearest.flatten().or(consistent.first().copied()) {
            Some(table) => Ok(table.clone()),
            None => most_telling(readings),
        }
    }

    /// The numbers of stages that a file may declare because it counts its zeros.
    pub(super) fn padded_stages(&self) -> Vec<usize> {
        let entries = self.entries();
        let literal = self.clone().literal().map(|table| table.shape().stages());
        let counts = match self.form {
            _ if !self.has_zeros() => vec![],
            Form::Plain(Kind::Ss) => vec![entries, 2 * entries - 1],
            Form::Adjoint => vec![entries, entries / 2],
            Form::Plain(kind) => vec![kind.shape(entries).stages(), entries / 2],
        };
        counts.into_iter().chain(literal.ok()).collect()
    }

    pub(super) fn has_zeros(&self) -> bool {
        let mut entries = self.lists.iter().flat_map(|list| &list.entries);
        entries.any(Entry::is_zero)
    }

    /// The lists without the zeros at either end of each.
    pub(super) fn trimmed(&self) -> Self {
        let mut trimmed = self.clone();
        trimmed.lists.iter_mut().for_each(List::trim);
        trimmed
    }

    /// What the lists may have been before they were padded, most likely first.
    fn unpadded(&self) -> Vec<Self> {
        // The second keeps one zero, as the centre.
        let mut listings = vec![self.cut(self.used()), self.cut(self.used() + 1)];
        let mut trimmed = self.trimmed();
        if self.form == Form::Plain(Kind::Ss) {
            trimmed.lists[0].entries.retain(|entry| !entry.is_zero());
        }
        let other_starts =
            self.lists.len() == 2 && self.lists[0].entries.first().is_some_and(Entry::is_zero);
        let other = other_starts.then(|| trimmed.under_other_kind());
        listings.push(trimmed);
        listings.extend(other);
        listings
    }

    /// The number of entries, in order of application, up to the last that is not zero.
    fn used(&self) -> usize {
        let end = |(offset, list): (usize, &List)| {
            let last = list.used().checked_sub(1)?;
            Some(offset + last * self.lists.len() + 1)
        };
        let ends = self.lists.iter().enumerate().filter_map(end);
        ends.max().unwrap_or(0)
    }

    /// The first `count` entries in order of application.
    fn cut(&self, count: usize) -> Self {
        let mut cut = self.clone();
        for (offset, list) in cut.lists.iter_mut().enumerate() {
            let kept = count.saturating_sub(offset).div_ceil(self.lists.len());
            list.entries.truncate(kept);
        }
        cut
    }
}

/// The table that meets its conditions best, if any comes near.
fn nearest_to_order<'a>(tables: &[&'a Table], header: &Header) -> Option<&'a Table> {
    // Of tables that might pass the proof, the first wins.
    let rank = |table: &Table| Some(table.rough_residual(header)?.max(1e-12));
    let ranked = tables
        .iter()
        .filter_map(|&table| Some((rank(table)?, table)));
    Some(ranked.min_by(|one, other| one.0.total_cmp(&other.0))?.1)
}

/// Of readings that are all wrong, the one whose error is not about the padding: a fault that
/// remains without it, or else the table that is nearest to summing to 1.
fn most_telling(readings: Vec<Result<Table, Fault>>) -> Result<Table, Fault> {
    let rank = |(index, reading): &(usize, Result<Table, Fault>)| match reading {
        Ok(table) => table.excess(),
        Err(_) if *index == 0 => f64::INFINITY,
        Err(_) => -(*index as f64),
    };
    let readings = readings.into_iter().enumerate();
    let best = readings.min_by(|one, other| rank(one).total_cmp(&rank(other)));
    best.expect("the literal reading is always there").1
}
