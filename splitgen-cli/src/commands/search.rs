use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::value_parser;
use indicatif::{ProgressBar, ProgressStyle};
use splitgen_methods::conditions::{Conditions, minimum_stages};
use splitgen_methods::{Class, Fixed, Header, Kind, Method, limits};

use crate::output::{self, Destination};
use crate::search::{self, Aim, Event, Find, Goal, Plan, Point};
use crate::{measures, newton};

/// Decimal places of a saved method: enough for double-double arithmetic.
const DIGITS: u32 = 40;

#[derive(clap::Args)]
pub struct Args {
    /// The problems to design for: cubic, quartic, rkn or general
    #[arg(long)]
    class: Class,
    /// The order, an even number
    #[arg(long, value_parser = value_parser!(u32).range(2..=i64::from(limits::ORDER)))]
    order: u32,
    /// Force evaluations per step
    #[arg(long, value_parser = value_parser!(u32).range(..=limits::STAGES as i64))]
    stages: u32,
    /// ABA (drift first) or BAB (kick first)
    #[arg(long, default_value = "ABA")]
    kind: Kind,
    /// What to spend spare stages on
    #[arg(long, alias = "minimize", value_enum, default_value_t = Aim::Error)]
    minimise: Aim,
    /// Force evaluations per radian of the fastest oscillation, at which to weigh the error terms
    #[arg(long, default_value_t = 20.0)]
    cost: f64,
    /// The amplitude at which to weigh nonlinear error terms: 1 is strongly nonlinear
    #[arg(long, default_value_t = 0.5)]
    amplitude: f64,
    /// Start from this symmetric method, adding or removing stages, instead of at random
    #[arg(long, value_name = "FILE|NAME")]
    from: Option<String>,
    /// The seed of the first start; each further start takes the next number
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Independent starts [default: 16, or as many as fit in --time]
    #[arg(long, value_parser = value_parser!(u64).range(1..))]
    starts: Option<u64>,
    /// Hops to a neighbouring minimum after each start
    #[arg(long, default_value_t = 200)]
    hops: u32,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS")]
    time: Option<f64>,
    /// Threads to use [default: one for each core]
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    /// The method's name [default: class, kind and stages, such as CA15]
    #[arg(long)]
    name: Option<String>,
    /// The file to keep the best method in [default: NAME.toml]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<()> {
    args.validate()?;
    let from = args.from.as_deref().map(super::load).transpose()?;
    let plan = args.plan(from.as_ref())?;
    let path = args.path();
    let mut destination = Destination::new(&path, args.force)?;
    let conditions = Conditions::new(args.class, args.order, true);

    let bar = progress_bar(plan.starts)?;
    let mut best: Option<(Find, Method)> = None;
    let mut starts = 0;
    search::run(&plan, |event| {
        match event {
            Event::Hop => bar.tick(),
            Event::StartFinished => {
                starts += 1;
                bar.inc(1);
            }
            Event::Found(find) if best.as_ref().is_none_or(|(best, _)| find.beats(best)) => {
                // A point that only f64 takes for a solution is no find.
                if let Ok((text, method)) = args.finish(&find, from.as_ref(), &conditions) {
                    destination.write(&text)?;
                    announce(&bar, &find, &method);
                    best = Some((find, method));
                }
            }
            Event::Found(_) => {}
        }
        Ok(())
    })?;
    bar.finish_and_clear();

    let Some((find, method)) = best else {
        bail!(
            "found no solution in {starts} starts; allow more --starts, --time or --stages, or start --from a known method"
        );
    };
    output::print(&format!(
        "{}: score {:.4e}, l1 {:.5}, effective error {:.4}, stability limit {:.4}\nsaved in {}\n",
        method.name(),
        find.score,
        method.l1(),
        measures::accuracy(&method, args.class)
            .effective_error
            .unwrap_or(f64::INFINITY),
        method.stability_limit(),
        path.display(),
    ))
}

impl Args {
    fn validate(&self) -> Result<()> {
        let Self {
            class,
            order,
            stages,
            ..
        } = *self;
        ensure!(
            order % 2 == 0,
            "symmetric methods have even order; use --order {}",
            order + 1
        );
        ensure!(
            matches!(self.kind, Kind::Aba | Kind::Bab),
            "the search covers --kind ABA and --kind BAB"
        );
        let minimum = minimum_stages(class.into(), order);
        ensure!(
            stages as usize >= minimum,
            "order {order} in class {class} needs at least {minimum} stages, and --stages is {stages}"
        );
        ensure!(
            (0.1..=1e4).contains(&self.cost),
            "--cost must be from 0.1 to 10000"
        );
        ensure!(
            (0.001..=10.0).contains(&self.amplitude),
            "--amplitude must be from 0.001 to 10"
        );
        ensure!(
            self.time.is_none_or(|time| time > 0.0 && time < 1e9),
            "--time must be a positive number of seconds"
        );
        let name = self.name();
        ensure!(
            name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || c == '_'),
            "--name must be a letter followed by letters, digits or `_`, so that it can name a type"
        );
        Ok(())
    }

    fn name(&self) -> String {
        let class = match self.class {
            Class::Cubic => 'C',
            Class::Quartic => 'Q',
            Class::Rkn => 'N',
            Class::General => 'G',
        };
        let first = if self.kind == Kind::Aba { 'A' } else { 'B' };
        self.name
            .clone()
            .unwrap_or_else(|| format!("{class}{first}{}", self.stages))
    }

    fn path(&self) -> PathBuf {
        self.output
            .clone()
            .unwrap_or_else(|| format!("{}.toml", self.name()).into())
    }

    fn plan(&self, from: Option<&Method>) -> Result<Plan> {
        if let Some(method) = from {
            ensure!(
                method.is_symmetric(),
                "{} is not symmetric; start --from a symmetric method",
                method.name()
            );
        }
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Ok(Plan {
            goal: Goal {
                class: self.class,
                order: self.order,
                first: self.kind.first(),
                stages: self.stages as usize,
                aim: self.minimise,
                cost: self.cost,
                amplitude: self.amplitude,
            },
            from: from.map(Point::of),
            seed: self.seed,
            starts: self.starts.or(self.time.is_none().then_some(16)),
            hops: self.hops,
            deadline: self
                .time
                .map(|time| Instant::now() + Duration::from_secs_f64(time)),
            threads: self.threads.unwrap_or_else(cores).get(),
        })
    }

    /// The find at full precision, as the text of its file and as a method whose order is proved.
    fn finish(
        &self,
        find: &Find,
        from: Option<&Method>,
        conditions: &Conditions,
    ) -> Result<(String, Method)> {
        let shape = find.point.shape();
        let start: Vec<Fixed> = find
            .point
            .half
            .iter()
            .filter_map(|&value| Fixed::from_f64(value))
            .collect();
        let solution = newton::solve(conditions, shape, &start, &[])?;
        let header = Header {
            name: self.name(),
            aliases: vec![],
            order: self.order,
            class: self.class,
            reference: None,
            note: None,
            refined: None,
            found_by: Some(self.command(find, from)),
        };
        let text = header.to_toml(shape, &solution.parameters, DIGITS);
        let method = Method::parse(&text, "the search result")?;
        method.verify()?;
        Ok((text, method))
    }

    /// The command that goes straight to this find, whatever the budget and the threads were.
    fn command(&self, find: &Find, from: Option<&Method>) -> String {
        let Self {
            class,
            order,
            stages,
            kind,
            cost,
            amplitude,
            ..
        } = self;
        let mut command = format!(
            "splitgen search --class {class} --order {order} --stages {stages} --kind {kind}"
        );
        command += &match self.minimise {
            Aim::Error => format!(" --cost {cost} --amplitude {amplitude}"),
            Aim::L1 => " --minimise l1".to_owned(),
        };
        if let Some(source) = &self.from {
            command += &format!(" --from {}", shell_word(source));
            // A file from an earlier search has to be found again first.
            if let Some(earlier) = from
                .and_then(Method::found_by)
                .filter(|_| Path::new(source).is_file())
            {
                command = format!("{earlier} && {command}");
            }
        }
        command += &format!(" --seed {} --starts 1 --hops {}", find.seed, find.hop);
        if let Some(name) = &self.name {
            command += &format!(" --name {name}");
        }
        if let Some(path) = &self.output {
            command += &format!(" --output {}", shell_word(&path.to_string_lossy()));
        }
        command
    }
}

fn shell_word(text: &str) -> String {
    if text
        .chars()
        .all(|c| c.is_alphanumeric() || "._-/".contains(c))
    {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

fn progress_bar(starts: Option<u64>) -> Result<ProgressBar> {
    let (bar, template) = match starts {
        Some(starts) => (
            ProgressBar::new(starts),
            "{elapsed_precise} {bar:24} {pos}/{len} starts  {msg}",
        ),
        None => (
            ProgressBar::no_length(),
            "{elapsed_precise} {spinner} {pos} starts  {msg}",
        ),
    };
    Ok(bar.with_style(ProgressStyle::with_template(template)?))
}

fn announce(bar: &ProgressBar, find: &Find, method: &Method) {
    let Find {
        score, seed, hop, ..
    } = find;
    let line = format!(
        "score {score:.4e}, l1 {:.5} (seed {seed}, hop {hop})",
        method.l1()
    );
    if bar.is_hidden() {
        output::remark(&line);
    } else {
        bar.set_message(line);
    }
}
