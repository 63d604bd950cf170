//! Reading version 1, which has the state in its line of JSON.

use std::collections::BTreeMap;
use std::string::String;
use std::vec::Vec;

use serde_json::value::RawValue;
use serde_json::{Map, Value, from_slice, from_str};

use super::{Failure, Lists, Metadata, words_per_number};
use crate::number::{DoubleDouble, Real};

/// Every number is one `f64`, or two in a row for a double-double.
pub(super) type State = Lists<Vec<f64>>;

/// The long lists stay as text at first: a `Value` takes four times the memory of an `f64`.
type Object<'a> = BTreeMap<String, &'a RawValue>;

pub(super) fn parse(line: &[u8]) -> Option<(Metadata, State)> {
    let mut body: Object = from_slice(line).ok()?;
    let mut point = |key| from_str::<Object>(body.remove(key)?.get()).ok();
    let open = point("open")?;
    let shown = point("shown")?;
    let list = |point: &Object, key| from_str::<Vec<f64>>(point.get(key)?.get()).ok();
    let state = State {
        deviations: Default::default(),
        weights: Vec::new(),
        heat: Default::default(),
        unsynced: [list(&open, "q")?, list(&open, "p")?],
        carries: from_str(open.get("carries")?.get()).ok()?,
        synced: [list(&shown, "q")?, list(&shown, "p")?],
        impulses: Vec::new(),
    };

    // The rest is the metadata of version 2, less two keys that the lists imply.
    let mut json = Map::new();
    for (key, text) in body {
        json.insert(key, from_str(text.get()).ok()?);
    }
    let words = json.get("h")?.as_array()?.len().max(1);
    let lengths = state.unsynced.iter().map(|list| list.len() / words);
    json.insert("lengths".into(), lengths.collect());
    json.insert("compensated".into(), state.carries.is_some().into());
    Some((Metadata::from_json(&Value::Object(json))?, state))
}

pub(super) fn fill<T: Real>(lists: Lists<&mut [T]>, state: State) -> Result<(), Failure> {
    let each = words_per_number::<T>();
    for (numbers, words) in lists.in_order().zip(state.in_order()) {
        if words.len() != numbers.len() * each {
            return Err(Failure::damaged());
        }
        for (number, words) in numbers.iter_mut().zip(words.chunks_exact(each)) {
            let low = words.get(1).copied().unwrap_or(0.0);
            *number = T::rounded(DoubleDouble::from_parts(words[0], low));
        }
    }
    Ok(())
}
