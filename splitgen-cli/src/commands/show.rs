use anyhow::Result;

use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// A name or alias from the catalogue, or a method file
    #[arg(value_name = "NAME|FILE")]
    method: String,
}

pub fn run(args: &Args) -> Result<()> {
    output::print(&super::definition(&args.method)?.to_toml())
}
