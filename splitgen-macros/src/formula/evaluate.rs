//! Gives names and functions their meaning.

use std::collections::{BTreeMap, HashMap};

use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::names::{is_pi, look_alike};
use super::parser::{Expression, Node};
use super::{Fault, fault};
use crate::algebra::{Algebra, Function, Input, Offset, Poly};
use crate::limits;

/// The names that a formula may use.
#[derive(Default)]
pub struct Scope {
    pub variables: Vec<String>,
    pub fields: Vec<String>,
    pub time: Option<String>,
    /// The indices of a lattice.
    pub sites: Vec<String>,
    /// The values that have been given names so far.
    pub definitions: BTreeMap<String, Poly>,
    /// Whether only polynomials in the state are allowed.
    pub is_strict: bool,
}

impl Scope {
    /// The names that stand for numbers.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let names = self.variables.iter().chain(&self.fields).chain(&self.time);
        names.chain(self.definitions.keys()).map(String::as_str)
    }
}

pub fn evaluate(
    expression: &Expression,
    scope: &Scope,
    algebra: &mut Algebra,
) -> Result<Poly, Fault> {
    let variables = scope.variables.iter().zip(0..).map(|(name, index)| {
        (
            name,
            Input::Coordinate(if scope.sites.is_empty() {
                [0, 0, index, 0]
            } else {
                [0, 0, 0, index]
            }),
        )
    });
    let fields = scope
        .fields
        .iter()
        .enumerate()
        .map(|(index, name)| (name, Input::Parameter(index)));
    let time = scope.time.iter().map(|name| (name, Input::Time));
    let names = variables
        .chain(fields)
        .chain(time)
        .map(|(name, input)| (name.as_str(), input))
        .collect();
    Evaluator {
        scope,
        names,
        algebra,
    }
    .evaluate(expression)
}

struct Evaluator<'a> {
    scope: &'a Scope,
    names: HashMap<&'a str, Input>,
    algebra: &'a mut Algebra,
}

impl Evaluator<'_> {
    fn evaluate(&mut self, expression: &Expression) -> Result<Poly, Fault> {
        let here = |message: String| Fault {
            message,
            place: expression.place.clone(),
        };
        match &expression.node {
            Node::Number(value) => Ok(Poly::constant(value.clone())),
            Node::Name(name, subscripts) => {
                if let Some(value) = self.scope.definitions.get(name) {
                    let message = format!(
                        "`{name}` has its sites in its definition; write it without a subscript"
                    );
                    return if subscripts.is_empty() {
                        Ok(value.clone())
                    } else {
                        Err(here(message))
                    };
                }
                let input = self.input(name, subscripts, expression)?;
                Ok(self.algebra.input(input))
            }
            Node::Sum(operands) => {
                let mut signed = Vec::new();
                for (subtracted, operand) in operands {
                    let operand = self.evaluate(operand)?;
                    signed.push(if *subtracted { -operand } else { operand });
                }
                self.algebra.sum_in_order(signed).map_err(here)
            }
            Node::Product(operands) => {
                let mut product = Poly::one();
                for (divides, operand) in operands {
                    let mut factor = self.evaluate(operand)?;
                    if *divides {
                        factor = self.reciprocal(factor, operand)?;
                    }
                    let factor = self.algebra.keep_scaled(factor, 1);
                    product = self.algebra.multiply(product, factor).map_err(here)?;
                }
                Ok(product)
            }
            Node::Power(parts) => {
                let (base, exponent) = (self.evaluate(&parts[0])?, self.evaluate(&parts[1])?);
                self.power(base, exponent, expression, &parts[1])
            }
            Node::Call(function, argument) => {
                let argument = self.evaluate(argument)?;
                self.call(*function, vec![argument], expression)
            }
        }
    }

    fn check_strictly(
        &self,
        function: Function,
        arguments: &[Poly],
        written: &Expression,
    ) -> Result<(), Fault> {
        if !(self.scope.is_strict
            && arguments
                .iter()
                .any(|argument| self.algebra.depends_on_state(argument)))
        {
            return Ok(());
        }
        let message = format!(
            "{} that involves a variable or time does not give a polynomial; derive `Potential` in place of `PolyPotential`",
            function.description()
        );
        fault(written.place.clone(), message)
    }

    fn call(
        &mut self,
        function: Function,
        arguments: Vec<Poly>,
        written: &Expression,
    ) -> Result<Poly, Fault> {
        self.check_strictly(function, &arguments, written)?;
        Ok(self.algebra.call(function, arguments))
    }

    fn reciprocal(&mut self, divisor: Poly, written: &Expression) -> Result<Poly, Fault> {
        self.check_strictly(Function::Division, std::slice::from_ref(&divisor), written)?;
        if self.algebra.is_zero(&divisor) {
            return fault(
                written.place.clone(),
                "this divides by zero; correct the divisor",
            );
        }
        Ok(self.algebra.reciprocal(divisor))
    }

    /// Whole and half powers are products, of the base or of its root.
    fn power(
        &mut self,
        mut base: Poly,
        exponent: Poly,
        whole: &Expression,
        raised: &Expression,
    ) -> Result<Poly, Fault> {
        let Some(times) = exponent
            .as_constant()
            .filter(|value: &BigRational| *value.denom() <= 2.into())
        else {
            return self.call(Function::Pow, vec![base, exponent], whole);
        };
        if !times.is_integer() {
            self.check_strictly(Function::Pow, std::slice::from_ref(&base), whole)?;
            base = self.algebra.call(Function::Sqrt, vec![base]);
        }
        let Some(times) = times
            .numer()
            .to_i32()
            .filter(|times| times.unsigned_abs() <= limits::DEGREE)
        else {
            return fault(
                raised.place.clone(),
                format!("an exponent may be at most {}; lower it", limits::DEGREE),
            );
        };
        if times < 0 {
            base = self.reciprocal(base, whole)?;
        }
        let base = self.algebra.keep_scaled(base, times.unsigned_abs());
        self.algebra
            .power(base, times.unsigned_abs())
            .or_else(|message| fault(whole.place.clone(), message))
    }

    fn input(
        &self,
        name: &str,
        subscripts: &[Expression],
        written: &Expression,
    ) -> Result<Input, Fault> {
        let (place, sites) = (written.place.clone(), &self.scope.sites);
        let pi = (is_pi(name) && subscripts.is_empty()).then_some(Input::Pi);
        let Some(input) = self.names.get(name).cloned().or(pi) else {
            return fault(place, self.unknown_name(name));
        };
        let is_lattice_field = !sites.is_empty() && matches!(input, Input::Coordinate(_));
        if subscripts.is_empty() && !is_lattice_field {
            return Ok(input);
        }
        if sites.is_empty() {
            return fault(
                place,
                "only a lattice has subscripts; name each variable in `vars(…)`, or add `sites(i)`",
            );
        }
        if input == Input::Time {
            return fault(
                place,
                format!("time is the same at every site; write `{name}`"),
            );
        }
        if subscripts.len() != sites.len() {
            return fault(
                place,
                format!(
                    "`{name}` needs one subscript per axis; write `{name}[{}]`",
                    sites.join(",")
                ),
            );
        }
        let mut offset: Offset = if let Input::Coordinate(variable) = input {
            variable
        } else {
            [0; 4]
        };
        for ((offset, subscript), index) in offset[3 - sites.len()..]
            .iter_mut()
            .zip(subscripts)
            .zip(sites)
        {
            let limit = limits::OFFSET;
            let Some(value) =
                offset_from(index, subscript).filter(|value| value.unsigned_abs() <= limit)
            else {
                let message = format!(
                    "this subscript must be `{index}`, `{index}+1`, `{index}-1` or the like, at most {limit} away"
                );
                return fault(subscript.place.clone(), message);
            };
            *offset = value;
        }
        Ok(match input {
            Input::Parameter(field) => Input::SiteParameter(field, offset),
            _ => Input::Coordinate(offset),
        })
    }

    fn unknown_name(&self, name: &str) -> String {
        if self.scope.sites.iter().any(|index| index == name) {
            return format!(
                "the index `{name}` may stand only in a subscript; keep what varies by site in an array field"
            );
        }
        match name {
            "e" => return "unknown name `e`; write `exp(x)` for a power of e, or make it a field of the struct".into(),
            "PI" | "Pi" => return format!("unknown name `{name}`; write `pi`"),
            _ => {}
        }
        if let Some(twin) = self.scope.names().find(|known| look_alike(known, name)) {
            return format!(
                "unknown name `{name}` ({}); `{twin}` ({}) looks the same, but is spelt with other characters",
                name.escape_default(),
                twin.escape_default()
            );
        }
        let is_known = |name: &str| self.names.contains_key(name);
        let mut halves = name
            .char_indices()
            .skip(1)
            .take(32)
            .map(|(at, _)| name.split_at(at));
        if let Some((left, right)) = halves.find(|&(left, right)| is_known(left) && is_known(right))
        {
            return format!("unknown name `{name}`; write `{left}*{right}` for a product");
        }
        let likeness = |known: &&str| (strsim::jaro_winkler(known, name) * 1e6) as u32;
        let known = self
            .scope
            .names()
            .filter(|known| name.len() <= 4 * known.len());
        let hint = match known
            .max_by_key(likeness)
            .filter(|known| likeness(known) > 800_000)
        {
            Some(known) => format!("did you mean `{known}`? Otherwise add"),
            None => "add".to_string(),
        };
        format!(
            "unknown name `{name}`; {hint} it to `vars(…)`, make it a field of the struct, or `define` it first"
        )
    }
}

/// The `n` of a subscript `index + n`.
fn offset_from(index: &str, subscript: &Expression) -> Option<i32> {
    let is_index = |operand: &Expression| matches!(&operand.node, Node::Name(name, none) if name == index && none.is_empty());
    let Node::Sum(operands) = &subscript.node else {
        return is_index(subscript).then_some(0);
    };
    let (mut offset, mut indices) = (0_i32, 0);
    for (subtracted, operand) in operands {
        match &operand.node {
            Node::Number(value) if value.denom().is_one() => {
                offset = offset.checked_add(value.to_i32()? * if *subtracted { -1 } else { 1 })?;
            }
            _ if is_index(operand) && !subtracted => indices += 1,
            _ => return None,
        }
    }
    (indices == 1).then_some(offset)
}
