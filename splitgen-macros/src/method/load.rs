use std::fmt::Display;
use std::path::{Path, PathBuf};

use proc_macro2::Span;
use splitgen_methods::{Definition, catalogue};
use syn::{Error, Ident, Result};

use super::args::{Args, Source, USAGE};

pub struct Loaded {
    pub definition: Definition,
    /// The file that it came from, unless that is the catalogue.
    pub path: Option<PathBuf>,
    span: Span,
}

fn crate_folder() -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR")
        .map(PathBuf::from)
        .unwrap_or_default()
}

/// An error that names files as the user did, relative to the crate.
fn error(span: Span, message: impl Display) -> Error {
    let folder = crate_folder().join("");
    Error::new(
        span,
        message.to_string().replace(&*folder.to_string_lossy(), ""),
    )
}

pub fn load(args: &Args) -> Result<Loaded> {
    let (definition, path, span) = match &args.source {
        None => {
            return Err(Error::new(
                Span::call_site(),
                format!("no method is named; {USAGE}"),
            ));
        }
        Some(Source::Catalogue(name)) => (catalogue::definition(&name.value()), None, name.span()),
        Some(Source::File(file)) => {
            let path = crate_folder().join(file.value());
            if !path.exists() {
                let message = format!(
                    "there is no file `{}`; the path is relative to your Cargo.toml",
                    file.value()
                );
                return Err(Error::new(file.span(), message));
            }
            (Definition::read(&path), Some(path), file.span())
        }
    };
    Ok(Loaded {
        definition: definition.map_err(|cause| error(span, cause))?,
        path,
        span,
    })
}

impl Loaded {
    pub fn error(&self, message: impl Display) -> Error {
        error(self.span, message)
    }
}

/// The `name` argument, or else the name asked for, in the spelling of the catalogue or the file.
pub fn struct_name(args: &Args, loaded: Option<&Loaded>) -> Result<Ident> {
    if let Some(name) = &args.name {
        return Ok(name.clone());
    }
    let (asked, span) = match &args.source {
        Some(Source::Catalogue(name)) => (name.value(), name.span()),
        Some(Source::File(file)) => {
            let stem = Path::new(&file.value())
                .file_stem()
                .map(|stem| stem.to_string_lossy().into_owned());
            (stem.unwrap_or_default(), file.span())
        }
        None => (String::new(), Span::call_site()),
    };
    let spellings: Vec<&str> = match loaded {
        None => vec![&asked],
        Some(Loaded {
            definition, path, ..
        }) => {
            let header = definition.header();
            let is_asked = |alias: &&String| {
                path.is_none() && alias.to_lowercase() == asked.trim().to_lowercase()
            };
            header
                .aliases
                .iter()
                .filter(is_asked)
                .map(String::as_str)
                .chain([header.name.as_str()])
                .collect()
        }
    };
    let is_name = |text: &&str| {
        text.starts_with(unicode_ident::is_xid_start)
            && text.chars().all(unicode_ident::is_xid_continue)
            && syn::parse_str::<Ident>(text).is_ok()
    };
    let message = || {
        format!(
            "`{}` cannot name a struct; add `name = Mine`",
            spellings[spellings.len() - 1]
        )
    };
    let name = spellings
        .iter()
        .copied()
        .find(is_name)
        .ok_or_else(|| Error::new(span, message()))?;
    Ok(Ident::new(name, span))
}
