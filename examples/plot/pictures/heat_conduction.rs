#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, COLOURS, Corner, Curve, Panel, Style};
use crate::Conduction;

pub fn draw(chains: &[Conduction]) -> plot::Result {
    let profiles = chains
        .iter()
        .step_by(3)
        .zip(COLOURS)
        .map(|(chain, colour)| Curve {
            label: format!("N = {}", chain.sites),
            colour,
            style: Style::Line,
            points: (0..chain.sites)
                .map(|site| (site as f64 / (chain.sites - 1) as f64, chain.profile[site]))
                .collect(),
        });
    let points = Vec::from_iter(
        chains
            .iter()
            .map(|chain| (chain.sites as f64, chain.conductivity)),
    );
    let (sites, last) = points[points.len() - 1];
    let law = [16.0, sites].map(|length| (length, last * (length / sites).cbrt()));
    let conductivities = [
        Curve {
            label: "measured".into(),
            colour: COLOURS[0],
            style: Style::Circles,
            points,
        },
        Curve {
            label: "N^(1/3)".into(),
            colour: COLOURS[1],
            style: Style::Line,
            points: law.into(),
        },
    ];
    let panels = [
        Panel::new(
            "Temperature",
            Axis::linear("place along the chain", 0.0..1.0),
            Axis::linear("mean of p²", 0.4..2.1),
        )
        .curves(profiles),
        Panel::new(
            "Conductivity",
            Axis::log("N", 10.0..2000.0),
            Axis::log("flux × N / ΔT", 1.0..100.0),
        )
        .curves(conductivities)
        .legend(Corner::LowerRight),
    ];
    plot::save("out/heat_conduction.svg", (520, 440), 2, &panels)
}
