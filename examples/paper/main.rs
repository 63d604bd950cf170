//! Every experiment of A. Escorihuela-Tomàs, "Efficient symplectic integrators for cubic and quartic
//! potentials", through the public API. `docs/paper.md` discusses the results.

mod analysis;
mod experiments;
mod methods;
mod panels;
#[path = "../plot/mod.rs"]
mod plot;
mod problems;
mod report;
mod rkn12;
mod tables;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};

use crate::experiments::{Experiment, Lab};
use crate::panels::Selection;
use crate::plot::{Panel, Result};
use crate::tables::Counts;

const PANEL: (u32, u32) = (560, 440);
const ORDERS: [u32; 3] = [6, 8, 10];
const SCALING: &str = "As the paper states these potentials, their orbits escape. \
                       Here off-diagonal μ, and all of ν and ρ, are divided by d.";

/// Reproduces the paper's figures and tables, as CSV and SVG files.
#[derive(Parser)]
struct Args {
    /// What to reproduce [default: everything]
    parts: Vec<Part>,
    /// Use fewer points, and end Figure 3 at t = 1e6
    #[arg(long)]
    quick: bool,
    /// The folder to write to
    #[arg(long, default_value = "out/paper")]
    out: PathBuf,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Part {
    /// Efficiency on Hénon–Heiles
    Figure1,
    /// Energy error against α, to t = 1000
    Figure2,
    /// The same to t = 1e7, with the non-symplectic RKN12
    Figure3,
    /// Efficiency on random cubic potentials
    Figure4,
    /// Efficiency on random quartic potentials
    Figure5,
    /// Efficiency on the Schrödinger equation
    Figure6,
    /// Commutators, minimum stages and ℓ₁ norms
    Tables,
}

/// The files of one part.
struct Files {
    folder: PathBuf,
    name: String,
}

impl Files {
    fn csv(&self, suffix: &str, csv: &str) -> Result {
        plot::write(&self.folder.join(format!("{}{suffix}.csv", self.name)), csv)
    }

    fn svg(&self, columns: usize, panels: &[Panel]) -> Result {
        plot::save(
            self.folder.join(format!("{}.svg", self.name)),
            PANEL,
            columns,
            panels,
        )
    }

    fn measurements(&self, x: &str, experiments: &[Experiment]) -> Result {
        let ratios = report::ratios(x, experiments);
        println!("The rival's error over the method's, at equal cost:");
        print!("{}", report::aligned(&ratios));
        self.csv("", &report::measurements(x, experiments))?;
        self.csv("-ratios", &ratios)
    }

    fn efficiency(&self, experiments: &[Experiment], columns: &[Selection]) -> Result {
        self.measurements("cost", experiments)?;
        self.csv("-targets", &report::targets(experiments))?;
        let mut panels: Vec<Panel> = columns.iter().map(Selection::against_cost).collect();
        panels.extend(columns.iter().map(Selection::against_time));
        self.svg(columns.len().max(2), &panels)
    }

    fn alpha(&self, experiments: &[Experiment], orders: &[u32]) -> Result {
        self.measurements("alpha", experiments)?;
        let panel = |&order: &u32| Selection::of_order(&experiments[0], order).against_alpha();
        self.svg(orders.len(), &orders.iter().map(panel).collect::<Vec<_>>())
    }

    fn tables(&self) -> Result {
        let commutators = Counts::table1();
        let stages = Counts::table2();
        let (norms, panel) = tables::norms()?;
        for (suffix, csv) in [
            ("-commutators", commutators.csv()),
            ("-stages", stages.csv()),
            ("-norms", norms),
        ] {
            print!("{}", report::aligned(&csv));
            self.csv(suffix, &csv)?;
        }
        self.svg(3, &[commutators.panel(), stages.panel(), panel])
    }
}

fn reproduce(part: Part, args: &Args) -> Result {
    let folder = args.out.clone();
    let name = format!("{part:?}").to_lowercase();
    println!("\n== {name}");
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}")?;
    let lab = Lab {
        quick: args.quick,
        timed: true,
        progress: ProgressBar::new(0).with_style(style),
    };
    let experiments = match part {
        Part::Figure1 => vec![lab.figure1()],
        Part::Figure2 => vec![lab.figure2()],
        Part::Figure3 => vec![lab.figure3()],
        Part::Figure4 => vec![lab.figure4()?],
        Part::Figure5 => vec![lab.figure5(5)?, lab.figure5(10)?],
        Part::Figure6 => vec![lab.figure6()?],
        Part::Tables => Vec::new(),
    };
    lab.progress.finish_and_clear();

    if matches!(part, Part::Figure4 | Part::Figure5) {
        println!("{SCALING}");
    }
    if matches!(part, Part::Figure1) {
        let overview = Selection::overview(&experiments[0]).against_time();
        plot::save(folder.join("efficiency.svg"), (820, 520), 1, &[overview])?;
    }
    let files = Files { folder, name };
    match part {
        Part::Figure1 | Part::Figure4 => {
            let columns = ORDERS.map(|order| Selection::of_order(&experiments[0], order));
            files.efficiency(&experiments, &columns)
        }
        Part::Figure2 => files.alpha(&experiments, &ORDERS),
        Part::Figure3 => files.alpha(&experiments, &[10]),
        Part::Figure5 | Part::Figure6 => {
            let columns: Vec<_> = experiments.iter().map(Selection::from_order_8).collect();
            files.efficiency(&experiments, &columns)
        }
        Part::Tables => files.tables(),
    }
}

fn main() -> ExitCode {
    let args = Args::parse();
    let clock = Instant::now();
    let parts = if args.parts.is_empty() {
        Part::value_variants()
    } else {
        &args.parts
    };
    if let Err(error) = parts.iter().try_for_each(|&part| reproduce(part, &args)) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    println!("\nfinished in {:.1?}", clock.elapsed());
    ExitCode::SUCCESS
}
