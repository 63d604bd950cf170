//! The methods that ship with splitgen.

use crate::error::{excerpt, nearest};
use crate::{Class, Definition, Error, Gauss, Method};

/// The name and text of every method file.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// As [`definition`], for a splitting method.
pub fn find(name: &str) -> Result<Method, Error> {
    definition(name)?.splitting()
}

/// The method with this name or alias, in any letter case.
pub fn definition(name: &str) -> Result<Definition, Error> {
    let wanted = name.trim().to_lowercase();
    let by_name = || FILES.iter().find(|file| file.0.to_lowercase() == wanted);
    let by_alias = || {
        FILES
            .iter()
            .find(|file| aliases(file.1).any(|alias| alias.to_lowercase() == wanted))
    };
    if let Some((name, text)) = by_name().or_else(by_alias) {
        return Definition::parse(text, &format!("{name}.toml"));
    }
    let known = FILES
        .iter()
        .flat_map(|&(name, text)| aliases(text).chain([name]));
    let suggestion = nearest(name, known).map_or("", |(nearest, _)| nearest);
    Err(Error::new(format!(
        "unknown method `{}`; did you mean `{suggestion}`? `splitgen list` prints the catalogue",
        excerpt(name)
    )))
}

fn definitions() -> impl Iterator<Item = Definition> {
    FILES
        .iter()
        .map(|(name, _)| definition(name).expect("the tests parse every catalogue file"))
}

/// Every collocation method.
pub fn collocations() -> Vec<Gauss> {
    let gauss = |definition| match definition {
        Definition::Collocation(gauss) => Some(gauss),
        Definition::Splitting(_) => None,
    };
    definitions().filter_map(gauss).collect()
}

/// Every splitting method, sorted by class, order, stages and name.
pub fn all() -> Vec<Method> {
    let mut methods: Vec<Method> = definitions().flat_map(Definition::splitting).collect();
    methods.sort_by_key(|m| (m.class(), m.order(), m.stages(), m.name().to_owned()));
    methods
}

/// A few good methods for problems of this class, best first.
pub fn recommended(class: Class) -> &'static [&'static str] {
    match class {
        Class::Cubic => &["CA17", "CB31", "CA12", "CA11"],
        Class::Quartic => &["QB21", "QA38", "QA19", "NA14"],
        Class::Rkn => &["NB22", "NA14", "NB18", "NB6"],
        Class::General => &["SS19", "BlanesMoanS10", "BlanesMoanS6", "SS35"],
    }
}

/// Catalogue files keep their aliases on one line, so a look-up need not parse them all.
fn aliases(text: &str) -> impl Iterator<Item = &str> {
    let line = text.lines().find(|line| line.starts_with("aliases"));
    line.unwrap_or("").split('"').skip(1).step_by(2)
}
