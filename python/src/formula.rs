//! A potential's description and program, and the system that it gives for values of its parameters.

use std::sync::Arc;

use pyo3::prelude::*;
use splitgen::__private::rows::RowSystem;
use splitgen_formula::{
    Degree, Description, Environment, Field, Kernel, Parameter, Routine, Shape, Variable, compile,
};
use splitgen_methods::{Class, catalogue};

use crate::evaluate::{Frame, constants};
use crate::kernel::Compiled;
use crate::observable::Cache;
use crate::refusal;

/// Names, each with the lengths of its subscripts.
type Arrays = Vec<(String, Vec<usize>)>;

#[derive(FromPyObject)]
struct Source {
    potential: String,
    variables: Arrays,
    fields: Arrays,
    definitions: Vec<(String, String)>,
    masses: Vec<String>,
    frictions: Vec<String>,
    temperatures: Vec<String>,
    time: Option<String>,
}

/// The values of its fields come as one list, each field's entries after those of the last.
#[pyclass(frozen, module = "splitgen._core")]
pub struct Formula {
    pub description: Description,
    pub kernel: Arc<Compiled>,
    pub observables: Cache,
    /// Where each field begins in that list, and its lengths.
    layout: Vec<(usize, Vec<usize>)>,
    pub value_count: usize,
}

#[pymethods]
impl Formula {
    #[new]
    fn new(py: Python, source: Source) -> PyResult<Self> {
        let mut value_count = 0;
        let mut layout = Vec::new();
        let mut fields = Vec::new();
        for (name, lengths) in source.fields {
            let shape = if lengths.is_empty() {
                Shape::Number
            } else {
                Shape::Array(lengths.iter().copied().map(Some).collect())
            };
            fields.push(Field { name, shape });
            let first = value_count;
            value_count += lengths.iter().product::<usize>();
            layout.push((first, lengths));
        }
        let description = Description {
            variables: source
                .variables
                .into_iter()
                .map(|(name, lengths)| Variable { name, lengths })
                .collect(),
            fields,
            potential: source.potential,
            definitions: source.definitions,
            masses: source.masses,
            frictions: source.frictions,
            temperatures: source.temperatures,
            time: source.time,
            ..Description::default()
        };
        let program = crate::work::on_deep_stack(py, || compile(&description)).map_err(refusal)?;
        let Kernel::Named(named) = program.kernel.clone() else {
            unreachable!("a description without sites is in named variables")
        };
        let formula = Self {
            description,
            kernel: Arc::new(Compiled::new(program, named)),
            observables: Cache::default(),
            layout,
            value_count,
        };
        formula.check_subscripts(&formula.kernel.program.constants)?;
        Ok(formula)
    }

    #[getter]
    pub fn coordinates(&self) -> usize {
        self.kernel.program.inverse_masses.outputs.len()
    }

    /// Whether its energy, less any heat, is constant.
    #[getter]
    pub fn has_balance(&self) -> bool {
        !self.kernel.program.is_driven && self.kernel.program.environment != Environment::Damped
    }

    #[getter]
    fn is_driven(&self) -> bool {
        self.kernel.program.is_driven
    }

    #[getter]
    fn best_method(&self) -> &'static str {
        catalogue::recommended(self.class().0)[0]
    }
}

impl Formula {
    /// The narrowest class of methods that keep their order on it, and why no narrower one does.
    pub fn class(&self) -> (Class, String) {
        let program = &self.kernel.program;
        match program.degree {
            _ if program.environment == Environment::Damped => (Class::Rkn, "is damped".into()),
            Degree::Calls(function) => (
                Class::Rkn,
                format!("is not a polynomial, because of {}", function.description()),
            ),
            Degree::Polynomial(degree) => {
                let class = match degree {
                    ..=3 => Class::Cubic,
                    4 => Class::Quartic,
                    _ => Class::Rkn,
                };
                (class, format!("has degree {degree}"))
            }
        }
    }

    /// The compiler lets an array have more subscripts than it is known to have, since a Rust type may hide them.
    pub fn check_subscripts(&self, constants: &Routine) -> PyResult<()> {
        for operation in &constants.operations {
            if let splitgen_formula::Operation::Input(splitgen_formula::Input::Parameter(
                Parameter { field, entry },
            )) = operation
                && entry.len() != self.layout[*field].1.len()
            {
                let name = &self.description.fields[*field].name;
                let axes = self.layout[*field].1.len();
                return Err(refusal(format!(
                    "the formula gives `{name}` {} subscripts, but its value has {axes} axes",
                    entry.len()
                )));
            }
        }
        Ok(())
    }

    pub fn value(&self, values: &[f64], parameter: &Parameter) -> f64 {
        let (first, lengths) = &self.layout[parameter.field];
        values[first
            + parameter
                .entry
                .iter()
                .zip(lengths)
                .fold(0, |index, (subscript, length)| index * length + subscript)]
    }

    pub fn system(&self, values: &[f64]) -> RowSystem<f64> {
        let program = &self.kernel.program;
        let constants = constants(&program.constants, &program.addends, |parameter| {
            self.value(values, parameter)
        });
        let columns = [
            &program.frictions,
            &program.temperatures,
            &program.inverse_masses,
        ]
        .map(|routine| Frame::new(&constants, 0.0, &[]).run(routine));
        let properties = (0..self.coordinates()).map(|index| {
            columns
                .each_ref()
                .map(|column| column.get(index).copied().unwrap_or(0.0))
        });
        let fields = program
            .parameters
            .iter()
            .map(|parameter| self.value(values, parameter).into());
        RowSystem::new(
            self.kernel.clone(),
            program.fingerprints,
            fields.collect(),
            &constants,
            properties.collect(),
        )
    }
}
