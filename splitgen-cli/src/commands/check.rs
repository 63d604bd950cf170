use anyhow::Result;
use serde_json::json;
use splitgen_methods::{Class, Definition, Error, Gauss, Header, Method, Proof, limits};

use crate::measures::{self, Accuracy};
use crate::{newton, output};

#[derive(clap::Args)]
pub struct Args {
    /// A method file, or a name or alias from the catalogue
    #[arg(value_name = "FILE|NAME")]
    method: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

struct Report<'a> {
    method: &'a Method,
    verdict: Result<Proof, Error>,
    /// The largest scaled residual of each order in the declared class.
    residuals: Vec<(u32, f64)>,
    distance: Option<f64>,
    stability_limit: f64,
    classes: [Accuracy; 4],
}

pub fn run(args: &Args) -> Result<()> {
    let method = &match super::definition(&args.method)? {
        Definition::Splitting(method) => method,
        Definition::Collocation(gauss) => return check_collocation(&gauss, args.json),
    };
    let nearest = newton::refine(method);
    let report = Report {
        method,
        verdict: method.verify(),
        residuals: method
            .residuals(method.class(), method.order())
            .by_order()
            .to_vec(),
        distance: nearest.ok().map(|solution| solution.distance),
        stability_limit: method.stability_limit(),
        classes: Class::ALL.map(|class| measures::accuracy(method, class)),
    };
    output::print(&if args.json {
        report.json()
    } else {
        report.text()
    })?;
    report.verdict?;
    Ok(())
}

fn check_collocation(gauss: &Gauss, as_json: bool) -> Result<()> {
    gauss.verify()?;
    let Header {
        name, order, class, ..
    } = gauss.header();
    let stages = gauss.stages();
    let report = json!({
        "name": name, "class": class.to_string(), "order": order, "kind": "gauss", "stages": stages,
        "holds": true, "digits": limits::DIGITS, "stability_limit": gauss.stability_limit(),
    });
    output::print(&if as_json {
        format!("{report:#}\n")
    } else {
        format!(
            "{name}: order {order} in class {class} holds\n\nIt is symplectic, and collocates at {stages} Gauss nodes.\n"
        )
    })
}

pub fn describe_digits(digits: u32) -> String {
    if digits == limits::DIGITS {
        "exact".to_owned()
    } else {
        digits.to_string()
    }
}

impl Report<'_> {
    fn text(&self) -> String {
        let method = self.method;
        let verdict = if self.verdict.is_ok() {
            "holds"
        } else {
            "FAILS"
        };
        let mut text = format!(
            "{}: order {} in class {} {verdict}\n\n",
            method.name(),
            method.order(),
            method.class()
        );
        let residuals = self
            .residuals
            .iter()
            .map(|(order, size)| format!("{order}: {:.1e}", shown(*size)));
        let digits = self
            .verdict
            .as_ref()
            .map(|proof| describe_digits(proof.digits()));
        let distance = self.distance.map(|distance| format!("{distance:.1e}"));
        for (label, value) in [
            ("kind", method.kind().to_string()),
            ("stages", method.stages().to_string()),
            ("l1", format!("{:.5}", method.l1())),
            ("stability limit", format!("{:.4}", self.stability_limit)),
            (
                "residuals by order",
                residuals.collect::<Vec<_>>().join(", "),
            ),
            ("tolerance", format!("{:.0e}", method.tolerance())),
            ("trustworthy digits", digits.unwrap_or("none".to_owned())),
            (
                "distance to a solution",
                distance.unwrap_or("none found nearby".to_owned()),
            ),
        ] {
            text += &format!("{label:24}{value}\n");
        }
        text += "\nclass    order  residual  error constant  effective error\n";
        for class in &self.classes {
            text += &format!(
                "{:8} {:5}  {:8.1e}  {:14.3e}  {:>15}\n",
                class.class,
                class.order,
                shown(class.residual),
                class.error_constant,
                class
                    .effective_error
                    .map_or("-".to_owned(), |error| format!("{error:.4}")),
            );
        }
        text
    }

    fn json(&self) -> String {
        let method = self.method;
        let residuals = self.residuals.iter();
        let residuals =
            residuals.map(|(order, size)| json!({ "order": order, "residual": shown(*size) }));
        let classes = self.classes.iter().map(|class| {
            let figures = json!({
                "order": class.order,
                "residual": shown(class.residual),
                "error_constant": class.error_constant,
                "effective_error": class.effective_error,
            });
            (class.class.to_string(), figures)
        });
        let report = json!({
            "name": method.name(),
            "class": method.class().to_string(),
            "order": method.order(),
            "kind": method.kind().to_string(),
            "stages": method.stages(),
            "holds": self.verdict.is_ok(),
            "error": self.verdict.as_ref().err().map(Error::to_string),
            "digits": self.verdict.as_ref().ok().map(Proof::digits),
            "tolerance": method.tolerance(),
            "residuals": residuals.collect::<Vec<_>>(),
            "distance": self.distance,
            "l1": method.l1(),
            "stability_limit": self.stability_limit,
            "classes": classes.collect::<serde_json::Map<_, _>>(),
        });
        format!("{report:#}\n")
    }
}

/// A residual beyond the last digit that a file can hold is the arithmetic's, not the table's.
fn shown(residual: f64) -> f64 {
    if residual < 1e-105 { 0.0 } else { residual }
}
