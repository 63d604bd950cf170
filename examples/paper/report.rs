//! Experiments as CSV files.

use crate::analysis::{Ratios, reaching, rivalries};
use crate::experiments::{Experiment, Point, Series};

const TARGETS: [f64; 5] = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12];

/// One row for each measurement. `x` names the first coordinate.
pub fn measurements(x: &str, experiments: &[Experiment]) -> String {
    points(x, experiments, |series| series.points.clone())
}

/// The cost, step size and time at which each method reaches some round errors.
pub fn targets(experiments: &[Experiment]) -> String {
    points("cost", experiments, |series| {
        TARGETS
            .iter()
            .filter_map(|&error| reaching(series, error))
            .collect()
    })
}

fn points(x: &str, experiments: &[Experiment], pick: fn(&Series) -> Vec<Point>) -> String {
    let mut csv = format!("problem,method,order,stages,{x},h,energy_error,seconds\n");
    for experiment in experiments {
        for series in &experiment.series {
            let problem = &experiment.name;
            let method = series.method;
            for Point {
                x,
                h,
                error,
                seconds,
            } in pick(series)
            {
                let seconds = seconds.map_or(String::new(), |seconds| format!("{seconds:.3e}"));
                csv += &format!(
                    "{problem},{},{},{},{x:.4},{h:.6},{error:.4e},{seconds}\n",
                    method.name, method.order, method.stages
                );
            }
        }
    }
    csv
}

/// How many times smaller each method's error is than each older rival's.
pub fn ratios(x: &str, experiments: &[Experiment]) -> String {
    let mut csv = format!("problem,method,rival,mean,least,most,{x}_compared,{x}_lost\n");
    let stretch = |[from, to]: [f64; 2]| format!("{from:.2}..{to:.2}");
    for experiment in experiments {
        for (method, rival) in rivalries(experiment) {
            let ratios = Ratios::new(experiment, method, rival);
            let Some(span) = ratios.span() else { continue };
            let losses: Vec<String> = ratios.losses().into_iter().map(stretch).collect();
            csv += &format!(
                "{},{},{},{:.2},{:.2},{:.2},{},{}\n",
                experiment.name,
                method.method.name,
                rival.method.name,
                ratios.geometric_mean(),
                ratios.finite().fold(f64::NAN, f64::min),
                ratios.finite().fold(f64::NAN, f64::max),
                stretch(span),
                losses.join(" ")
            );
        }
    }
    csv
}

/// CSV in columns, for the terminal.
pub fn aligned(csv: &str) -> String {
    let width = |column| {
        let cells = csv.lines().filter_map(|line| line.split(',').nth(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let line = |line: &str| {
        let cells = line.split(',').enumerate();
        let padded: String = cells
            .map(|(i, cell)| format!("{cell:0$}  ", width(i)))
            .collect();
        format!("{}\n", padded.trim_end())
    };
    csv.lines().map(line).collect()
}
