use std::path::PathBuf;

use anyhow::{Result, anyhow};
use splitgen_methods::{Method, limits};

use crate::newton;
use crate::output::{self, Destination};

#[derive(clap::Args)]
pub struct Args {
    /// A method file, or a name or alias from the catalogue
    #[arg(value_name = "FILE|NAME")]
    method: String,
    /// Decimal places of the result
    #[arg(long, default_value_t = 40, value_parser = clap::value_parser!(u32).range(16..=i64::from(limits::DIGITS)))]
    digits: u32,
    /// Write the result to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output file if it exists
    #[arg(long, requires = "output")]
    force: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let method = super::load(&args.method)?;
    let destination = args
        .output
        .as_deref()
        .map(|path| Destination::new(path, args.force))
        .transpose()?;
    let solution = newton::refine(&method).map_err(|error| {
        let advice = method.rearrangement();
        let advice = advice.as_deref().unwrap_or(
            "`splitgen check` shows which conditions fail, and `splitgen search --from` looks farther",
        );
        anyhow!("{}: {error}; {advice}", args.method)
    })?;

    let summary = format!(
        "Refined to {} decimal places; the largest change of a listed number was {:.1e}.",
        args.digits, solution.distance
    );
    let mut header = method.header().clone();
    header.refined = Some(match header.refined {
        Some(earlier) => format!("{earlier} {summary}"),
        None => summary.clone(),
    });
    let text = header.to_toml(method.shape(), &solution.parameters, args.digits);
    Method::parse(&text, "the refined table")?.verify()?;
    match destination {
        Some(mut destination) => destination.write(&text)?,
        None => output::print(&text)?,
    }
    output::remark(&format!("{}: {summary}", method.name()));
    Ok(())
}
