//! Tables 1 to 4, computed from the order conditions and the catalogue.

use splitgen_methods::conditions::{Family, independent_commutators, minimum_stages};
use splitgen_methods::{Error, catalogue};

use crate::methods::{self, Origin};
use crate::panels::curve;
use crate::plot::{Axis, COLOURS, Corner, Curve, Panel, Style};

const TOP_ORDER: u32 = 12;

/// A count for each family of methods and each order.
pub struct Counts {
    what: &'static str,
    orders: Vec<u32>,
    count: fn(Family, u32) -> usize,
}

impl Counts {
    pub fn table1() -> Self {
        Self {
            what: "independent commutators",
            orders: (1..=TOP_ORDER).collect(),
            count: independent_commutators,
        }
    }

    pub fn table2() -> Self {
        Self {
            what: "minimum stages",
            orders: (2..=TOP_ORDER).step_by(2).collect(),
            count: minimum_stages,
        }
    }

    pub fn row(&self, family: Family) -> Vec<usize> {
        self.orders
            .iter()
            .map(|&order| (self.count)(family, order))
            .collect()
    }

    pub fn csv(&self) -> String {
        let line = |head: String, cells: Vec<usize>| {
            cells
                .iter()
                .fold(head, |line, cell| format!("{line},{cell}"))
                + "\n"
        };
        let orders = self.orders.iter().map(|&order| order as usize).collect();
        let rows = Family::ALL.map(|family| line(family.to_string(), self.row(family)));
        line("order".to_owned(), orders) + &rows.concat()
    }

    pub fn panel(&self) -> Panel {
        let curves = Family::ALL
            .into_iter()
            .zip(COLOURS)
            .map(|(family, colour)| {
                let cells = self.orders.iter().zip(self.row(family));
                Curve {
                    label: family.to_string(),
                    colour,
                    style: Style::Circles,
                    points: cells
                        .map(|(&order, n)| (f64::from(order), n as f64))
                        .collect(),
                }
            });
        let x = Axis::linear("order", 0.5..f64::from(TOP_ORDER) + 0.5);
        let panel = Panel::new(self.what, x, Axis::log("count", 0.8..400.0));
        panel.curves(curves).legend(Corner::UpperLeft)
    }
}

/// Tables 3 and 4: the ℓ₁ norms of the paper's methods, and of those found since.
pub fn norms() -> Result<(String, Panel), Error> {
    let mut csv = String::from("method,class,order,stages,l1\n");
    let mut curves = Vec::new();
    let labels = methods::all().into_iter().map(|method| method.label);
    for label in labels.filter(|label| label.origin != Origin::Earlier) {
        let l1 = catalogue::find(label.name)?.l1();
        let name = label.name;
        let class = label.class;
        let order = label.order;
        let stages = label.stages;
        csv += &format!("{name},{class},{order},{stages},{l1:.5}\n");
        curves.push(curve(&label, vec![(stages as f64, l1)]));
    }
    let x = Axis::linear("stages", 5.0..65.0);
    let y = Axis::log("ℓ₁", 1.0..20.0);
    Ok((
        csv,
        Panel::new("norm of the coefficients", x, y).curves(curves),
    ))
}
