//! Formulas in the variables, their momenta and time, as the functions that the drivers call on many states.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use splitgen::__private::run_time::{Function, Series};
use splitgen_formula::{Description, Observable, Variable, compile_observable};

use crate::evaluate::{Frame, constants};
use crate::formula::Formula;
use crate::llvm::{Extent, List, Widths, load, store};
use crate::refusal;

/// Formulas, each with the text that an error is to show.
pub type Texts = Vec<(String, String)>;

/// The observables that a model keeps compiled.
const MOST_CACHED: usize = 32;

#[derive(Default)]
pub struct Cache(Mutex<Vec<(Texts, Arc<Observables>)>>);

struct Observables {
    programs: Vec<Observable>,
    /// For each coordinate that they can name: whether it is in `q` or `p`, and where.
    places: Vec<(usize, usize)>,
    /// For constants that all states share, and for those that differ.
    code: [Widths; 2],
}

/// The model's names, with `p_x` and `px` for the momentum of each `x`, and `t`. A name that is taken keeps its meaning.
fn widened(model: &Description) -> (Description, Vec<(usize, usize)>) {
    let mut description = model.clone();
    let is_free = |description: &Description, name: &String| {
        let variables = description.variables.iter().map(|variable| &variable.name);
        let fields = description.fields.iter().map(|field| &field.name);
        let definitions = description
            .definitions
            .iter()
            .map(|definition| &definition.0);
        name != "pi"
            && variables
                .chain(fields)
                .chain(definitions)
                .chain(&description.time)
                .all(|taken| taken != name)
    };
    let mut places =
        Vec::from_iter((0..model.variables.iter().map(Variable::count).sum()).map(|row| (0, row)));
    for prefix in ["p_", "p"] {
        let mut first = 0;
        for variable in &model.variables {
            let name = format!("{prefix}{}", variable.name);
            if is_free(&description, &name) {
                description.variables.push(Variable {
                    name,
                    ..variable.clone()
                });
                places.extend((first..first + variable.count()).map(|row| (1, row)));
            }
            first += variable.count();
        }
    }
    description.time = description
        .time
        .clone()
        .or(Some("t".into()).filter(|name| is_free(&description, name)));
    (description, places)
}

impl Observables {
    fn new(py: Python, formula: &Formula, texts: &Texts) -> PyResult<Self> {
        let (mut description, places) = widened(&formula.description);
        let mut programs = Vec::new();
        for (text, shown) in texts {
            description.potential.clone_from(text);
            let program =
                crate::work::on_deep_stack(py, || compile_observable(&description, shown))
                    .map_err(refusal)?;
            formula.check_subscripts(&program.constants)?;
            programs.push(program);
        }
        Ok(Self {
            programs,
            places,
            code: Default::default(),
        })
    }

    /// The lists are `q`, `p`, the times, the constants and the results.
    fn trace(&self, is_swept: bool) {
        let state = Vec::from_iter(
            self.places
                .iter()
                .map(|&(list, row)| load(list, Extent::Lanes(row))),
        );
        let time = load(2, Extent::Lanes(0));
        let mut rows = (0..).map(if is_swept {
            Extent::Lanes
        } else {
            Extent::Shared
        });
        for (index, program) in self.programs.iter().enumerate() {
            let constants = Vec::from_iter(
                rows.by_ref()
                    .take(program.constants.outputs.len())
                    .map(|row| load(3, row)),
            );
            store(
                4,
                index,
                Frame::new(&constants, time, &state).run_driven(&program.drive, &program.value)[0],
            );
        }
    }

    /// Appends the values at each state. `tables` has the constants of each orbit, or of all.
    fn append(
        &self,
        tables: &[Vec<f64>],
        series: &Series<f64>,
        [gathered, results]: &mut [Vec<f64>; 2],
        values: &mut Vec<f64>,
    ) {
        let count = series.times.len();
        let is_swept = tables.len() > 1;
        let is_in_rows = series.state_stride == 1 || count == 1;
        gathered.clear();
        for list in series.lists.iter().take_while(|_| !is_in_rows) {
            for row in 0..series.len {
                gathered.extend((0..count).map(|state| {
                    list[row * series.coordinate_stride + state * series.state_stride]
                }));
            }
        }
        let states = gathered.len();
        for row in (0..tables[0].len()).take_while(|_| is_swept) {
            gathered.extend(
                series
                    .orbits
                    .iter()
                    .cycle()
                    .take(count)
                    .map(|&orbit| tables[orbit as usize][row]),
            );
        }
        let [q, p] = [0, 1].map(|list| match is_in_rows {
            true => List::Read(series.lists[list], series.coordinate_stride),
            false => List::Read(&gathered[list * states / 2..], count),
        });
        let constants = if is_swept {
            List::Read(&gathered[states..], count)
        } else {
            List::Read(&tables[0], 1)
        };
        results.resize(self.programs.len() * count, 0.0);
        let mut lists = [
            q,
            p,
            List::Read(series.times, 0),
            constants,
            List::Write(results, count),
        ];
        self.code[usize::from(is_swept)].run(1, count, &mut lists, 1, || self.trace(is_swept));
        if self.programs.len() == 1 {
            return values.extend_from_slice(results);
        }
        for state in 0..count {
            values.extend(results[state..].iter().step_by(count));
        }
    }
}

/// The function that gives all these formulas. `values` has the parameters of each orbit, or of all.
pub fn function(
    py: Python,
    formula: &Formula,
    texts: Texts,
    values: &[&[f64]],
) -> PyResult<Function<f64>> {
    let cache = || {
        formula
            .observables
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    };
    let known = cache()
        .iter()
        .find(|entry| entry.0 == texts)
        .map(|entry| entry.1.clone());
    let observables = match known {
        Some(known) => known,
        None => {
            let new = Arc::new(Observables::new(py, formula, &texts)?);
            let mut cache = cache();
            cache.insert(0, (texts, new.clone()));
            cache.truncate(MOST_CACHED);
            new
        }
    };
    let table = |values: &&[f64]| {
        let own = |program: &Observable| {
            constants(&program.constants, &program.addends, |parameter| {
                formula.value(values, parameter)
            })
        };
        Vec::from_iter(observables.programs.iter().flat_map(own))
    };
    let mut tables = Vec::from_iter(values.iter().map(table));
    if !tables.iter().flatten().all(|constant| constant.is_finite()) {
        return Err(refusal(
            "a coefficient of an event, condition or observable is not finite; check the parameters that it divides by or takes roots of",
        ));
    }
    if tables.iter().all(|table| *table == tables[0]) {
        tables.truncate(1);
    }
    Ok(Arc::new(move |series, scratch, values| {
        observables.append(&tables, series, scratch, values);
        true
    }))
}

/// The function that is 1 where one of the `clauses` holds. A clause is a list of comparisons that must all hold. Each
/// takes the next two of the `sides`, and is true if the first is less, or, where it is `true`, equal.
pub fn condition(sides: Function<f64>, clauses: Vec<Vec<bool>>) -> Function<f64> {
    let each = 2 * clauses.iter().map(Vec::len).sum::<usize>();
    Arc::new(move |series, scratch, values| {
        let first = values.len();
        sides(series, scratch, values);
        for state in 0..series.times.len() {
            let mut pairs = values[first + state * each..].chunks(2);
            let holds = clauses.iter().fold(false, |any, clause| {
                any | clause
                    .iter()
                    .zip(&mut pairs)
                    .fold(true, |all, (&may_equal, pair)| {
                        all & (pair[0] < pair[1] || may_equal && pair[0] == pair[1])
                    })
            });
            values[first + state] = f64::from(holds);
        }
        values.truncate(first + series.times.len());
        true
    })
}
