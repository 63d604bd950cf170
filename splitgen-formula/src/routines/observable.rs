//! The routine of a formula that is not differentiated.

use crate::algebra::Algebra;
use crate::description::Description;
use crate::error::{Error, Part};
use crate::plan::{Context, Planner, Scheduler};
use crate::program::Observable;
use crate::read::{Reader, Scope};

pub fn observable(description: &Description) -> Result<Observable, Error> {
    let scope = Scope::new(description)?;
    let mut algebra = Algebra::default();
    let mut reader = Reader::new(&scope, &mut algebra);
    for (_, text) in &description.definitions {
        reader.define(text)?;
    }
    let formula = reader.read(&description.potential, Part::Potential)?;
    let mut planner = Planner::new(&algebra);
    let value = planner.value(&formula)?;
    let mut scheduler = Scheduler::new(&planner.graph)?;
    let value = scheduler.routine(&[value], Context::Plain);
    let shared = scheduler.finish();
    Ok(Observable {
        constants: shared.constants,
        addends: shared.addends,
        drive: shared.drive,
        value,
    })
}
