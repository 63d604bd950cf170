//! Walks a routine in any kind of number. In `Symbol`s that prints it.

use splitgen::__private::{Number, Ranged, functions};
use splitgen_formula::{Function, Input, Operation, Routine, Table, Value};

/// `Ranged` has the methods of a `Number` without being one, so both walks come from this text.
macro_rules! walk {
    ($number:ty, $routine:ident, $like:ident, $read:ident, $reciprocal:expr) => {{
        let signed = |results: &[$number], value: Value| {
            if value.negated {
                -results[value.node]
            } else {
                results[value.node]
            }
        };
        let mut results: Vec<$number> = Vec::with_capacity($routine.operations.len());
        for operation in &$routine.operations {
            results.push(match *operation {
                Operation::Literal(literal) => {
                    $like.constant(literal.parts()[0], literal.parts()[1])
                }
                Operation::Leftover(literal) => {
                    $like.leftover(literal.parts()[0], literal.parts()[1])
                }
                Operation::Input(Input::Pi) => {
                    $like.constant(std::f64::consts::PI, 1.224_646_799_147_353_2e-16)
                }
                Operation::Input(Input::Epsilon) => $like.constant(f64::EPSILON, 0.0),
                Operation::Input(Input::Smallest) => {
                    $like.constant(<f64 as splitgen::Real>::SMALLEST, 0.0)
                }
                Operation::Input(_) | Operation::Load(..) => $read(operation),
                Operation::Add(left, right) if right.negated => results[left] - results[right.node],
                Operation::Add(left, right) => results[left] + results[right.node],
                Operation::Multiply(left, right) => results[left] * results[right],
                Operation::Fma(left, right, addend) => {
                    signed(&results, left).fma(results[right], results[addend])
                }
                Operation::Call(function, ref arguments) => {
                    let argument = |index: usize| signed(&results, arguments[index]);
                    macro_rules! call {
                        ($name:ident) => {
                            <$number>::elementary::<functions::$name, _>(std::array::from_fn(
                                argument,
                            ))
                        };
                    }
                    match function {
                        Function::Sqrt => call!(sqrt),
                        Function::Exp => call!(exp),
                        Function::Ln => call!(ln),
                        Function::Sin => call!(sin),
                        Function::Cos => call!(cos),
                        Function::Tan => call!(tan),
                        Function::Sinh => call!(sinh),
                        Function::Cosh => call!(cosh),
                        Function::Tanh => call!(tanh),
                        Function::Atan => call!(atan),
                        Function::Pow => call!(pow),
                        Function::Atan2 => call!(atan2),
                        Function::Asin => call!(asin),
                        Function::Acos => call!(acos),
                        Function::Asinh => call!(asinh),
                        Function::Erf => call!(erf),
                        Function::Log1p => call!(log1p),
                        Function::Expm1 => call!(expm1),
                        Function::LnSlope => call!(ln_slope),
                        Function::TanhSlope => call!(tanh_slope),
                        Function::UnlessZero => call!(unless_zero),
                        Function::Division => $reciprocal(argument(0)),
                        Function::IfBelow => {
                            argument(0).if_below(argument(1), argument(2), argument(3))
                        }
                    }
                }
            });
        }
        $routine
            .outputs
            .iter()
            .map(move |&output| signed(&results, output))
    }};
}

/// A table of constants. One that is too small for `f64` becomes NaN, unless it is among the `addends`.
pub fn constants(
    routine: &Routine,
    addends: &[usize],
    parameter: impl Fn(&splitgen_formula::Parameter) -> f64,
) -> Vec<f64> {
    let like = Ranged::<f64>::ZERO;
    let read = |operation: &Operation| match operation {
        Operation::Input(Input::Parameter(which)) => like.nearest(parameter(which).into()),
        _ => unreachable!("constants read only parameters"),
    };
    walk!(Ranged<f64>, routine, like, read, Ranged::reciprocal)
        .enumerate()
        .map(|(slot, value)| match value.rounded() {
            (_, true) if !addends.contains(&slot) => f64::NAN,
            (value, _) => value,
        })
        .collect()
}

/// What the routines of one moment read. Those lists that a routine does not need may be empty.
#[derive(Clone, Copy)]
pub struct Frame<'a, V> {
    pub constants: &'a [V],
    pub drive: &'a [V],
    pub scaled: &'a [V],
    pub duration: V,
    pub time: V,
    pub q: &'a [V],
    pub dq: &'a [V],
    pub p: &'a [V],
}

impl<'a, V: Number<Element = f64>> Frame<'a, V> {
    pub fn new(constants: &'a [V], time: V, q: &'a [V]) -> Self {
        Self {
            constants,
            drive: &[],
            scaled: &[],
            duration: time,
            time,
            q,
            dq: &[],
            p: &[],
        }
    }

    pub fn run(self, routine: &Routine) -> Vec<V> {
        let like = self.time;
        let read = |operation: &Operation| match *operation {
            Operation::Load(Table::Constants, slot) => self.constants[slot],
            Operation::Load(Table::Drive, slot) => self.drive[slot],
            Operation::Load(Table::Scaled, slot) => self.scaled[slot],
            Operation::Input(Input::Duration) => self.duration,
            Operation::Input(Input::Time) => self.time,
            Operation::Input(Input::Coordinate([.., index, _])) => self.q[index as usize],
            Operation::Input(Input::Deviation([.., index, _])) => self.dq[index as usize],
            Operation::Input(Input::Momentum([.., index, _])) => self.p[index as usize],
            _ => unreachable!("only a lattice reads anything else"),
        };
        let reciprocal = |x| V::elementary::<functions::division, 1>([x]);
        walk!(V, routine, like, read, reciprocal).collect()
    }

    /// The same, after the routine that fills the functions of time.
    pub fn run_driven(self, drive: &Routine, routine: &Routine) -> Vec<V> {
        let drive = &self.run(drive);
        Frame { drive, ..self }.run(routine)
    }
}
