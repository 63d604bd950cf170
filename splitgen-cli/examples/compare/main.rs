//! Measures how much smaller a method's energy error is than the best published one's at equal cost.
//!
//! ```sh
//! cargo run --release -p splitgen-cli --example compare                 # the catalogue's own methods
//! cargo run --release -p splitgen-cli --example compare -- mine.toml    # any method for a force
//! ```
//!
//! The integrator here is naive and shares no code with the generated ones.

mod double;
mod orbit;
mod problems;
mod ratio;
mod smooth;
#[cfg(test)]
mod tests;
mod wave;

use std::io::{self, Write};

use anyhow::{Context, Result, ensure};
use splitgen_methods::{Class, Method, catalogue};

use ratio::{Problem, geometric_mean};

fn main() -> Result<()> {
    let files = std::env::args_os()
        .skip(1)
        .map(|file| Method::read(file.as_ref()));
    let mut methods = files.collect::<Result<Vec<_>, _>>()?;
    if methods.is_empty() {
        methods = catalogue::all();
        methods.retain(|method| method.found_by().is_some());
    }
    for method in &methods {
        ensure!(
            method.class() <= Class::Rkn,
            "{} is of class general, for which there are no problems here",
            method.name()
        );
    }
    let mut out = io::stdout();
    writeln!(
        out,
        "Times smaller at equal cost, where the baseline's (the new method's) error is 1e-8 to 1e-14."
    )?;
    for class in [Class::Cubic, Class::Quartic, Class::Rkn] {
        let methods: Vec<&Method> = methods
            .iter()
            .filter(|method| method.class() == class)
            .collect();
        if methods.is_empty() {
            continue;
        }
        if class != Class::Rkn {
            table(
                &mut out,
                &methods,
                "The paper's problems",
                problems::paper(class, 10),
            )?;
        }
        table(
            &mut out,
            &methods,
            "Held-out problems",
            problems::held_out(class),
        )?;
    }
    Ok(())
}

/// For a polynomial class, the best method of this order that the paper has or compares with. For any
/// force, the published one that does best on these `problems`.
fn baseline(method: &Method, problems: &mut [Problem]) -> Result<Method> {
    if method.class() == Class::Rkn {
        let mut published = catalogue::all();
        published.retain(|other| {
            other.class() >= Class::Rkn
                && other.order() == method.order()
                && other.found_by().is_none()
        });
        let gains = published.into_iter().map(|other| {
            let gains = problems
                .iter_mut()
                .map(|problem| problem.gain(method, &other, method));
            (geometric_mean(&Vec::from_iter(gains)), other)
        });
        let best = gains.min_by(|left, right| left.0.total_cmp(&right.0));
        return Ok(best.context("no published method has this order")?.1);
    }
    Ok(catalogue::find(match (method.class(), method.order()) {
        (Class::Cubic, ..=6) => "CA11",
        (Class::Cubic, ..=8) => "CA12",
        (Class::Cubic, _) => "CA22",
        (_, ..=6) => "NA14",
        (_, ..=8) => "QA19",
        _ => "SS35",
    })?)
}

fn table(
    out: &mut impl Write,
    methods: &[&Method],
    title: &str,
    mut problems: Vec<Problem>,
) -> Result<()> {
    let names: Vec<&str> = problems.iter().map(|problem| problem.name).collect();
    writeln!(
        out,
        "\n| {title} | Against | {} | Geometric mean |",
        names.join(" | ")
    )?;
    writeln!(out, "|---|---|{}", "--:|".repeat(names.len() + 1))?;
    for method in methods {
        let baseline = baseline(method, &mut problems)?;
        let [by_baseline, by_new] = [&baseline, method].map(|gauge| {
            let mut gains: Vec<f64> = problems
                .iter_mut()
                .map(|problem| problem.gain(method, &baseline, gauge))
                .collect();
            gains.push(geometric_mean(&gains));
            gains
        });
        let cells = by_baseline
            .iter()
            .zip(by_new)
            .map(|(first, second)| format!("{} ({})", rounded(*first), rounded(second)));
        writeln!(
            out,
            "| {} | {} | {} |",
            method.name(),
            baseline.name(),
            cells.collect::<Vec<_>>().join(" | ")
        )?;
    }
    Ok(())
}

/// Two significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}
