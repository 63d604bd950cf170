//! Gives names, operators and functions their meaning.

use std::collections::HashMap;
use std::rc::Rc;

use num_traits::ToPrimitive;

use super::parser::{Expression, Node, Summation, parse};
use super::scope::{Meaning, Scope, is_pi, repeated};
use crate::algebra::{Algebra, Poly};
use crate::error::{Error, Part, Place};
use crate::function::Function;
use crate::limits;

pub(super) struct Definition {
    pub expression: Rc<Expression>,
    /// The names that it leaves to the sum that it is used in.
    free_names: Vec<FreeName>,
    /// For each choice of those indices that has occurred.
    pub values: HashMap<Vec<Option<i64>>, Poly>,
}

#[derive(Clone)]
struct FreeName {
    name: String,
    is_in_subscript: bool,
}

/// Reads the formulas of one system, in order.
pub struct Reader<'a> {
    pub(super) scope: &'a Scope,
    pub algebra: &'a mut Algebra,
    pub(super) definitions: Vec<Definition>,
    /// The indices of the sums around the present expression, with their values.
    indices: Vec<(String, i64)>,
    /// While a mass is read, the subscripts of its coordinate.
    pub(super) own_entry: Vec<usize>,
    pub(super) summands: usize,
    /// Whether a sum had no terms, so that its summand was never read.
    has_empty_sum: bool,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(scope: &'a Scope, algebra: &'a mut Algebra) -> Self {
        Self {
            scope,
            algebra,
            definitions: Vec::new(),
            indices: Vec::new(),
            own_entry: Vec::new(),
            summands: 0,
            has_empty_sum: false,
            depth: 0,
        }
    }

    pub fn read(&mut self, text: &str, part: Part) -> Result<Poly, Error> {
        self.evaluate(&parse(text, part, self.scope)?)
    }

    /// Takes the formula of the next definition.
    pub fn define(&mut self, text: &str) -> Result<(), Error> {
        let index = self.definitions.len();
        let expression = Rc::new(parse(text, Part::Definition(index), self.scope)?);
        let free_names = self.free_names(&expression);
        let is_complete = free_names.is_empty();
        self.definitions.push(Definition {
            expression,
            free_names,
            values: HashMap::new(),
        });
        if is_complete {
            self.defined_value(index)?;
        }
        Ok(())
    }

    /// Reports the unknown names in a definition that nothing has used.
    pub fn check_definitions(&mut self) -> Result<(), Error> {
        if self.has_empty_sum {
            return Ok(());
        }
        for index in 0..self.definitions.len() {
            let Definition {
                free_names, values, ..
            } = &self.definitions[index];
            if values.is_empty() && !free_names.iter().any(|free| free.is_in_subscript) {
                self.defined_value(index)?;
            }
        }
        Ok(())
    }

    /// A property, such as the mass, of the coordinate with the subscripts `entry`. The formula's free indices stand for those.
    pub fn property(&mut self, text: &str, part: Part, entry: &[usize]) -> Result<Poly, Error> {
        let expression = parse(text, part, self.scope)?;
        let free_names = self.free_names(&expression).into_iter();
        let names = free_names.filter(|free| free.is_in_subscript);
        let pairs = names.zip(entry);
        self.indices = pairs
            .map(|(free, &value)| (free.name, value as i64))
            .collect();
        self.own_entry = entry.to_vec();
        let value = self.evaluate(&expression);
        self.indices.clear();
        self.own_entry.clear();
        value
    }

    /// The names that have no meaning yet, in the order written.
    fn free_names(&self, expression: &Expression) -> Vec<FreeName> {
        let mut found = Vec::new();
        if let Node::Name(name, _) = &expression.node {
            match self.scope.meaning(name) {
                Some(Meaning::Definition(index)) if index < self.definitions.len() => {
                    found.clone_from(&self.definitions[index].free_names);
                }
                None if !is_pi(name) => found.push(FreeName {
                    name: name.clone(),
                    is_in_subscript: false,
                }),
                _ => {}
            }
        }
        for operand in expression.operands() {
            for mut free in self.free_names(operand) {
                free.is_in_subscript |= matches!(expression.node, Node::Name(..));
                match found.iter_mut().find(|earlier| earlier.name == free.name) {
                    Some(earlier) => earlier.is_in_subscript |= free.is_in_subscript,
                    None => found.push(free),
                }
            }
            // So many cannot all be indices, and the first will be reported as unknown.
            found.truncate(limits::NESTING);
        }
        if let Node::SumOver(sum) = &expression.node {
            found.retain(|free| free.name != sum.index);
        }
        found
    }

    pub(super) fn index_value(&self, name: &str) -> Option<i64> {
        let found = self.indices.iter().rfind(|index| index.0 == name);
        found.map(|index| index.1)
    }

    /// The definition that `name` stands for at `place`, where later ones are not known yet.
    pub(super) fn definition(&self, name: &str, place: &Place) -> Option<usize> {
        let known = match place.part {
            Part::Definition(own) => own,
            _ => self.definitions.len(),
        };
        match self.scope.meaning(name) {
            Some(Meaning::Definition(index)) if index < known => Some(index),
            _ => None,
        }
    }

    pub(super) fn defined_value(&mut self, index: usize) -> Result<Poly, Error> {
        let definition = &self.definitions[index];
        let free_names = definition.free_names.iter();
        let key: Vec<_> = free_names
            .map(|free| self.index_value(&free.name))
            .collect();
        if let Some(value) = definition.values.get(&key) {
            return Ok(value.clone());
        }
        // Its value is kept, so it must not depend on whose mass is being read.
        let own_entry = std::mem::take(&mut self.own_entry);
        let value = self.evaluate(&self.definitions[index].expression.clone())?;
        self.own_entry = own_entry;
        let value = self.algebra.as_one_term(value);
        self.definitions[index].values.insert(key, value.clone());
        Ok(value)
    }

    /// Does `work` one level further in. Through definitions a formula can nest deeper than its text.
    pub(super) fn nested<R>(
        &mut self,
        place: &Place,
        work: impl FnOnce(&mut Self) -> Result<R, Error>,
    ) -> Result<R, Error> {
        // Each bracket may hold a sum of products of powers.
        if self.depth > 4 * limits::NESTING {
            return place.refuse("the formula and its definitions nest too deep; flatten them");
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub(super) fn evaluate(&mut self, expression: &Expression) -> Result<Poly, Error> {
        let place = &expression.place;
        self.nested(place, |reader| match &expression.node {
            Node::Number(value) => Ok(Poly::constant(value.clone())),
            Node::Name(name, subscripts) => reader.named(name, subscripts, place),
            Node::Sum(operands) => reader.sum(operands, place),
            Node::Product(operands) => reader.product(operands.iter(), place),
            Node::Power(parts) => reader.power(parts, place),
            Node::Remainder(_) => reader.whole_number(expression).map(Poly::whole),
            Node::Call(function, arguments) => reader.call(*function, arguments, place),
            Node::SumOver(sum) => reader.sum_over(sum, place),
        })
    }

    fn sum(&mut self, operands: &[(bool, Expression)], place: &Place) -> Result<Poly, Error> {
        let mut signed = Vec::new();
        for (is_subtracted, operand) in operands {
            let operand = self.evaluate(operand)?;
            signed.push(if *is_subtracted { -operand } else { operand });
        }
        let sum = self.algebra.sum_in_order(signed);
        sum.map_err(|message| place.error(message))
    }

    fn sum_over(&mut self, sum: &Summation, place: &Place) -> Result<Poly, Error> {
        let summands = self.each_summand(sum, Self::evaluate)?;
        let sum = self.algebra.sum_in_order(summands);
        sum.map_err(|message| place.error(message))
    }

    /// What `read` makes of the summand, for each value of the index.
    pub(super) fn each_summand<R>(
        &mut self,
        sum: &Summation,
        read: fn(&mut Self, &Expression) -> Result<R, Error>,
    ) -> Result<Vec<R>, Error> {
        // A definition's own index may hide that of the sum that it is used in.
        let is_in_use = self.index_value(&sum.index).is_some()
            && !matches!(sum.index_place.part, Part::Definition(_));
        if is_in_use || self.scope.meaning(&sum.index).is_some() {
            return sum.index_place.refuse(repeated(&sum.index));
        }
        let first = self.whole_number(&sum.bounds[0])?;
        let end = self.whole_number(&sum.bounds[1])? + i64::from(sum.is_inclusive);
        self.summands += (end - first).clamp(0, limits::SUMMANDS as i64 + 1) as usize;
        if self.summands > limits::SUMMANDS {
            let range = sum.bounds[0].place.through(&sum.bounds[1].place);
            return range.refuse(format!(
                "the sums have more than {} terms, too many to compile; use a lattice or a `Force`",
                limits::SUMMANDS
            ));
        }
        self.has_empty_sum |= end <= first;
        let mut summands = Vec::new();
        for value in first..end {
            self.indices.push((sum.index.clone(), value));
            summands.push(read(self, &sum.summand)?);
            self.indices.pop();
        }
        Ok(summands)
    }

    pub(super) fn product<'e>(
        &mut self,
        operands: impl Iterator<Item = &'e (bool, Expression)>,
        place: &Place,
    ) -> Result<Poly, Error> {
        let mut product = Poly::one();
        for (divides, operand) in operands {
            let mut factor = self.evaluate(operand)?;
            if *divides {
                factor = self.reciprocal(factor, &operand.place)?;
            }
            let factor = self.algebra.keep_scaled(factor, 1);
            product = self
                .algebra
                .multiply(product, factor)
                .map_err(|message| place.error(message))?;
        }
        Ok(product)
    }

    fn check_strictly(
        &self,
        function: Function,
        argument: &Poly,
        place: &Place,
    ) -> Result<(), Error> {
        if self.scope.is_strict && self.algebra.depends_on_state(argument) {
            return place.refuse(format!(
                "{} that involves a variable or time does not give a polynomial; derive `Potential` in place of `PolyPotential`",
                function.description()
            ));
        }
        Ok(())
    }

    fn call(
        &mut self,
        function: Function,
        arguments: &[Expression],
        place: &Place,
    ) -> Result<Poly, Error> {
        let mut values = Vec::new();
        for argument in arguments {
            let value = self.evaluate(argument)?;
            self.check_strictly(function, &value, place)?;
            values.push(value);
        }
        Ok(self.algebra.call(function, values))
    }

    fn reciprocal(&mut self, divisor: Poly, place: &Place) -> Result<Poly, Error> {
        self.check_strictly(Function::Division, &divisor, place)?;
        if self.algebra.is_zero(&divisor) {
            let advice = if self.indices.len() > 1 {
                "let the inner index stop short of the outer, as in `j in 0..i`"
            } else {
                "correct the divisor"
            };
            return place.refuse(format!("this divides by zero; {advice}"));
        }
        Ok(self.algebra.reciprocal(divisor))
    }

    /// Whole and half powers are products, of the base or of its root.
    fn power(&mut self, parts: &[Expression; 2], place: &Place) -> Result<Poly, Error> {
        let mut base = self.evaluate(&parts[0])?;
        let exponent = self.evaluate(&parts[1])?;
        let times = exponent.as_constant();
        let Some(times) = times.filter(|value| *value.denom() <= 2.into()) else {
            self.check_strictly(Function::Pow, &base, place)?;
            self.check_strictly(Function::Pow, &exponent, place)?;
            return Ok(self.algebra.call(Function::Pow, vec![base, exponent]));
        };
        if !times.is_integer() {
            self.check_strictly(Function::Pow, &base, place)?;
            base = self.algebra.call(Function::Sqrt, vec![base]);
        }
        let times = times.numer().to_i32();
        let Some(times) = times.filter(|times| times.unsigned_abs() <= limits::DEGREE) else {
            let message = format!("an exponent may be at most {}; lower it", limits::DEGREE);
            return parts[1].place.refuse(message);
        };
        if times < 0 {
            base = self.reciprocal(base, place)?;
        }
        let base = self.algebra.keep_scaled(base, times.unsigned_abs());
        let power = self.algebra.power(base, times.unsigned_abs());
        power.map_err(|message| place.error(message))
    }
}
