use anyhow::{Result, bail};
use splitgen_methods::{Class, Gauss, Header, Method, catalogue};

use crate::{measures, output};

#[derive(clap::Args)]
pub struct Args {
    /// Only methods of this class: cubic, quartic, rkn or general
    #[arg(long)]
    class: Option<Class>,
    /// Only methods of this order
    #[arg(long)]
    order: Option<u32>,
    /// Print a reference page, with error constants, stability limits and sources
    #[arg(long)]
    markdown: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let matches = |header: &Header| {
        args.class.is_none_or(|class| header.class == class)
            && args.order.is_none_or(|order| header.order == order)
    };
    let mut methods = catalogue::all();
    let mut collocations = catalogue::collocations();
    methods.retain(|method| matches(method.header()));
    collocations.retain(|gauss| matches(gauss.header()));
    if methods.is_empty() && collocations.is_empty() {
        bail!("no method of the catalogue matches; `splitgen list` prints them all");
    }
    output::print(&if args.markdown {
        reference_page(&methods, &collocations)?
    } else {
        plain(&methods, &collocations)
    })
}

fn plain(methods: &[Method], collocations: &[Gauss]) -> String {
    let methods = methods.iter().map(|m| {
        (
            m.header(),
            m.stages(),
            format!("{:5}{:7.3}", m.kind(), m.l1()),
        )
    });
    let collocations = collocations
        .iter()
        .map(|gauss| (gauss.header(), gauss.stages(), "gauss".to_owned()));
    let mut text = "name             class    order  stages  kind      l1  aliases\n".to_owned();
    for (
        Header {
            name,
            class,
            order,
            aliases,
            ..
        },
        stages,
        kind,
    ) in methods.chain(collocations)
    {
        let row = format!(
            "{name:16} {class:8} {order:5}  {stages:6}  {kind:12}  {}",
            aliases.join(", ")
        );
        text.extend([row.trim_end(), "\n"]);
    }
    text
}

const INTRODUCTION: &str = "\
# Catalogue

`splitgen list --markdown` generates this page from the method files. `splitgen!(method = \"...\")` takes any
name or alias, in any letter case, and `splitgen show NAME` prints the coefficients.

A method also serves the classes listed above its own. [Designing methods](designing-methods.md#checking-a-method)
defines the columns. A smaller effective error is better; compare it only within one class and order.
";

fn reference_page(methods: &[Method], collocations: &[Gauss]) -> Result<String> {
    let mut page = INTRODUCTION.to_owned();
    let mut sources: Vec<&str> = vec![];
    for group in methods.chunk_by(|left, right| left.class() == right.class()) {
        page += &format!("\n## {}\n\n", heading(group[0].class()));
        page += "| Name | Order | Stages | Kind | ℓ₁ | Effective error | Stability limit | Digits | Source | Aliases |\n";
        page += "|---|--:|--:|---|--:|--:|--:|--:|---|---|\n";
        for method in group {
            let source = match (method.found_by(), method.reference()) {
                (None, Some(reference)) => format!("\\[{}\\]", number(&mut sources, reference)),
                _ => "this project".to_owned(),
            };
            page += &row(method, &source)?;
        }
    }
    page += "\n## Collocation: one orbit of a derived potential\n\n";
    page += "| Name | Order | Stages | Source | Aliases |\n|---|--:|--:|---|---|\n";
    for gauss in collocations {
        let header @ Header {
            name,
            order,
            reference,
            ..
        } = gauss.header();
        let source = number(&mut sources, reference.as_deref().unwrap_or_default());
        page += &format!(
            "| `{name}` | {order} | {} | \\[{source}\\] | {} |\n",
            gauss.stages(),
            aliases(header)
        );
    }
    page += "\n## Notes\n\n";
    for method in methods {
        if let Some(note) = &method.header().note {
            page += &format!("- **{}**: {note}\n", method.name());
        }
        if let Some(command) = method.found_by() {
            page += &format!("- **{}**: found by `{command}`\n", method.name());
        }
    }
    page += "\n## Sources\n\n";
    page.extend(
        (1..)
            .zip(sources)
            .map(|(number, source)| format!("{number}. {source}\n")),
    );
    Ok(page)
}

fn heading(class: Class) -> &'static str {
    match class {
        Class::Cubic => "Class `cubic`: potentials of degree 3 or less",
        Class::Quartic => "Class `quartic`: potentials of degree 4 or less",
        Class::Rkn => "Class `rkn`: any y'' = g(y)",
        Class::General => "Class `general`: any two flows",
    }
}

/// The number of `source` in the list, which it joins if it is new.
fn number<'a>(sources: &mut Vec<&'a str>, source: &'a str) -> usize {
    if !sources.contains(&source) {
        sources.push(source);
    }
    1 + sources.iter().take_while(|&&known| known != source).count()
}

fn aliases(header: &Header) -> String {
    Vec::from_iter(header.aliases.iter().map(|alias| format!("`{alias}`"))).join(", ")
}

fn row(method: &Method, source: &str) -> Result<String> {
    let digits = method.verify()?.digits();
    Ok(format!(
        "| `{}` | {} | {} | {} | {:.3} | {:.3} | {:.2} | {} | {source} | {} |\n",
        method.name(),
        method.order(),
        method.stages(),
        method.kind(),
        method.l1(),
        measures::accuracy(method, method.class())
            .effective_error
            .unwrap_or(f64::INFINITY),
        method.stability_limit(),
        super::check::describe_digits(digits),
        aliases(method.header()),
    ))
}
