//! Says why a table fails its proof, in the terms of the file that it came from.

use crate::file::Form;
use crate::proof::{ROUGH_TOLERANCE, Residuals, digits_met, residuals, rough_residual};
use crate::{Class, Flow, Kind, Method};

impl Method {
    /// What to write instead, if the table is far from its order but has it when listed otherwise.
    pub fn rearrangement(&self) -> Option<String> {
        if rough_residual(self.shape, &self.rounded_flows(), &self.header).is_some() {
            return None;
        }
        self.listing.rearrangement(&self.header)
    }
}

pub(crate) fn explain(method: &Method, residuals: &Residuals) -> String {
    let name = method.name();
    let order = method.order();
    let class = method.class();
    let largest = residuals.largest(order);
    let tolerance = method.tolerance();
    let places = method.longest_places();
    let rounding_explains_it = places >= 4 && digits_met(largest) + 1 >= places;
    if method.rounded_places().is_none() && rounding_explains_it {
        return format!(
            "the table of {name} is too short for f64: its numbers have {places} decimal places and \
             meet the conditions of order {order} only to a residual of {largest:.1e}; give at \
             least 15 digits, or let `splitgen refine` compute them"
        );
    }
    let reached = residuals.order_reached(tolerance);
    format!(
        "{name} declares order {order} in class {class} but reaches order {reached}: the conditions \
         of order {} have a residual of {:.1e}, and its digits allow {tolerance:.0e}; {}",
        reached + 1,
        residuals.largest(reached + 1),
        likely_fix(method, largest, reached),
    )
}

fn likely_fix(method: &Method, largest: f64, reached: u32) -> String {
    let first = method.shape.first();
    let order = method.order();
    let class = method.class();
    let form = method.listing.form;
    let holds =
        |first, class| residuals(method, first, class, order).largest(order) <= method.tolerance();
    // Up to order 2, neither the roles of the flows nor the class makes a difference.
    if reached >= 2 {
        if class != Class::General && holds(first.other(), class) {
            return format!(
                "it has that order with drifts and kicks exchanged, so {}",
                how_to_exchange(form, first)
            );
        }
        let mut narrower = Class::ALL.into_iter().rev().filter(|&other| other < class);
        if let Some(other) = narrower.find(|&other| holds(first, other)) {
            return format!("it has that order in class {other}, so write `class = \"{other}\"`");
        }
    }
    if largest < ROUGH_TOLERANCE {
        return format!(
            "the table is right to about {} decimal places, so look for a mistyped digit after \
             those, or let `splitgen refine` correct it",
            digits_met(largest).saturating_sub(1)
        );
    }
    method
        .rearrangement()
        .unwrap_or_else(|| where_to_look(form, reached).to_owned())
}

fn how_to_exchange(form: Form, first: Flow) -> &'static str {
    match (form, first) {
        (Form::Adjoint, Flow::Drift) => {
            "put one 0 at each end of `weights`, which makes the step start with a kick"
        }
        (Form::Adjoint, Flow::Kick) => {
            "remove the zeros at the ends of `weights`, which make the step start with a kick"
        }
        (Form::Plain(Kind::Ss), _) => {
            "write `kind = \"BAB\"`, with the weights w0, w1, w2, ... as `a`, and w0/2, \
             (w0 + w1)/2, (w1 + w2)/2, ... as `b`"
        }
        (Form::Plain(_), _) => "exchange `a` and `b` and start `kind` with the other letter",
    }
}

fn where_to_look(form: Form, reached: u32) -> &'static str {
    match (form, reached) {
        (Form::Adjoint, 0) => {
            "`weights` must sum to 1/2 over the first half of the step, or to 1 over all of it, so \
             look for a missing entry or a wrong sign"
        }
        (Form::Plain(Kind::Ss), 0) => {
            "`weights` must sum to 1 over the whole step, so look for a missing entry or a wrong \
             sign (kind SS lists the first half, centre included)"
        }
        (Form::Plain(Kind::Ab | Kind::Ba), 0) => {
            "each list must sum to 1, so look for a missing entry or a wrong sign"
        }
        (Form::Plain(_), 0) => {
            "each list must sum to 1 over the whole step, so look for a missing entry or a wrong \
             sign (symmetric kinds list the first half, centre included)"
        }
        (Form::Adjoint | Form::Plain(Kind::Ss), _) => {
            "compare the table with its source (a missing weight, a wrong sign), or lower `order`"
        }
        (Form::Plain(_), _) => {
            "compare the table with its source (a missing stage, a wrong sign, `a` and `b` \
             exchanged), or lower `order`"
        }
    }
}
