//! The method file format: bytes -> text -> TOML -> header and coefficients, and back.

mod decode;
mod document;
mod list;
mod listing;
mod number;
mod padding;
mod quote;
mod rearrange;
mod table;
mod western;
mod write;

pub(crate) use decode::read;
use document::Document;
pub(crate) use listing::{Form, Listing};
use table::Table;

use crate::{Class, Definition, Error, Gauss, Header, Method, limits};

pub(crate) fn parse(text: &str, origin: &str) -> Result<Definition, Error> {
    if text.len() > limits::FILE_BYTES {
        return Err(Error::in_file(origin, None, decode::too_large()));
    }
    let text = with_plain_line_ends(text.trim_start_matches('\u{feff}'));
    let text = quote::list_items(&text)
        .map_err(|(line, cause)| Error::in_file(origin, Some(line), cause))?;
    let document = Document::parse(&text, origin)?;

    // The version comes first: a newer file may well have keys that this release does not know.
    if let Some(format) = document.integer("format", 1..=u32::MAX)?
        && format > limits::FORMAT
    {
        let cause = format!(
            "this file has format {format}, and this release reads formats up to {}; update splitgen",
            limits::FORMAT
        );
        return Err(document.error_at("format", cause));
    }
    document.refuse_unknown_keys()?;

    if document
        .text("kind")
        .is_ok_and(|kind| kind.is_some_and(|kind| kind.eq_ignore_ascii_case("gauss")))
    {
        return gauss(&document).map(Definition::Collocation);
    }
    let header = header(&document, limits::ORDER)?;
    let listing = Listing::read(&document)?;
    let table = table(&document, &listing, &header)?;
    let shape = table.shape();
    let parameters = table.parameters.into_iter();
    let (parameters, places) = parameters.map(|p| (p.value, p.places)).unzip();
    Ok(Definition::Splitting(Method {
        header,
        shape,
        parameters,
        places,
        written_places: table.written_places,
        listing,
        origin: origin.to_owned(),
    }))
}

fn gauss(document: &Document) -> Result<Gauss, Error> {
    let header = header(document, limits::GAUSS_ORDER)?;
    if let Some(key) = ["a", "b", "weights"]
        .into_iter()
        .find(|key| document.line_of(key).is_some())
    {
        return Err(document.error_at(
            key,
            format!("kind gauss computes its coefficients; remove `{key}`"),
        ));
    }
    let stages = document.integer("stages", 1..=limits::GAUSS_ORDER / 2)?;
    if header.order != 2 * stages.unwrap_or(header.order / 2) {
        return Err(document.error_at(
            "order",
            "the order of kind gauss is twice its stages; correct `order`",
        ));
    }
    if header.class != Class::Rkn {
        return Err(document.error_at(
            "class",
            "kind gauss is for any force; write `class = \"rkn\"`",
        ));
    }
    Ok(Gauss::new(header))
}

fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn table(document: &Document, listing: &Listing, header: &Header) -> Result<Table, Error> {
    let table = listing.table(header).map_err(|fault| {
        // Up to order 2, nearly any lists meet the conditions under some kind.
        let advice = (header.order > 2).then(|| listing.rearrangement(header));
        document.error_on(fault.line, advice.flatten().unwrap_or(fault.cause))
    })?;
    let stages = table.shape().stages();
    if stages > limits::STAGES {
        return Err(document.error_on(listing.line(), table::too_many_stages()));
    }
    if !table.is_within_magnitude() {
        let cause = format!(
            "neighbouring weights sum to more than {}, the limit for a coefficient; is a decimal \
             point missing?",
            limits::MAGNITUDE
        );
        return Err(document.error_on(listing.line(), cause));
    }
    if let Some(declared) = document.integer("stages", 1..=limits::STAGES as u32)?
        && declared as usize != stages
        && !listing.padded_stages().contains(&(declared as usize))
    {
        let advice = (!table.roughly_has_order(header)).then(|| listing.rearrangement(header));
        let cause = format!(
            "`stages` is {declared}, but the coefficients make {stages} stages; {}",
            advice
                .flatten()
                .unwrap_or("look for a missing or repeated entry".to_owned())
        );
        return Err(document.error_at("stages", cause));
    }
    Ok(table)
}

fn header(document: &Document, highest_order: u32) -> Result<Header, Error> {
    let name = document
        .text("name")?
        .ok_or_else(|| document.missing("name", "\"Mine\""))?;
    if name.is_empty() || name.contains(char::is_control) {
        return Err(document.error_at("name", "`name` must be one line of text, such as \"Mine\""));
    }
    let aliases = document.list("aliases")?.unwrap_or_default();
    let order = document.integer("order", 1..=highest_order)?;
    Ok(Header {
        name,
        aliases: aliases.iter().map(|item| item.text.to_owned()).collect(),
        order: order.ok_or_else(|| document.missing("order", "4"))?,
        class: document.choice("class", "\"rkn\"")?,
        reference: document.text("reference")?,
        note: document.text("note")?,
        refined: document.text("refined")?,
        found_by: document.text("found_by")?,
    })
}
