//! The grammar. A power binds tighter than a sign, so `-x^2` is `-(x^2)`, and `a^b^c` is `a^(b^c)`.

use std::ops::Range;

use num_rational::BigRational;

use super::lexer::{Kind, Token};
use super::names::{is_pi, unknown_function};
use super::{Fault, Scope, fault};
use crate::algebra::Function;
use crate::limits;

pub struct Expression {
    pub node: Node,
    pub place: Range<usize>,
}

pub enum Node {
    Number(BigRational),
    /// With its subscripts, if it has any.
    Name(String, Vec<Expression>),
    /// Operands, each with whether it is subtracted. Long sums are flat, so they need no recursion.
    Sum(Vec<(bool, Expression)>),
    /// Operands, each with whether it divides.
    Product(Vec<(bool, Expression)>),
    Power(Box<[Expression; 2]>),
    Call(Function, Box<Expression>),
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    /// Only to word errors.
    scope: &'a Scope,
    at: usize,
    depth: usize,
}

/// `tokens` ends with `Kind::End`.
pub fn parse(text: &str, tokens: &[Token], scope: &Scope) -> Result<Expression, Fault> {
    let mut parser = Parser {
        text,
        tokens,
        scope,
        at: 0,
        depth: 0,
    };
    let expression = parser.sum()?;
    match parser.next().kind {
        Kind::End => Ok(expression),
        _ => parser.stray_token(),
    }
}

impl<'a> Parser<'a> {
    fn next(&self) -> &'a Token {
        &self.tokens[self.at]
    }

    fn take(&mut self, symbols: &str) -> Option<char> {
        let Kind::Symbol(symbol) = self.next().kind else {
            return None;
        };
        let found = symbols.contains(symbol);
        self.at += usize::from(found);
        found.then_some(symbol)
    }

    /// `node`, reaching from `start` to the latest token taken.
    fn finish(&self, start: usize, node: Node) -> Expression {
        Expression {
            node,
            place: start..self.tokens[self.at - 1].place.end,
        }
    }

    /// Operands joined by the two `symbols`, of which the second inverts.
    fn chain(
        &mut self,
        symbols: &str,
        operand: fn(&mut Self) -> Result<Expression, Fault>,
        node: fn(Vec<(bool, Expression)>) -> Node,
    ) -> Result<Expression, Fault> {
        let first = operand(self)?;
        let (start, mut rest) = (first.place.start, Vec::new());
        while let Some(symbol) = self.take(symbols) {
            rest.push((symbols.ends_with(symbol), operand(self)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        rest.insert(0, (false, first));
        Ok(self.finish(start, node(rest)))
    }

    fn sum(&mut self) -> Result<Expression, Fault> {
        self.chain("+-", Self::product, Node::Sum)
    }

    fn product(&mut self) -> Result<Expression, Fault> {
        self.chain("*/", Self::signed, Node::Product)
    }

    /// Every recursion passes through here.
    fn signed(&mut self) -> Result<Expression, Fault> {
        let place = self.next().place.clone();
        if self.depth > limits::NESTING {
            return fault(
                place,
                format!(
                    "the formula nests more than {} deep; flatten it",
                    limits::NESTING
                ),
            );
        }
        self.depth += 1;
        let expression = match self.take("+-") {
            Some(sign) => {
                let operand = self.signed()?;
                self.finish(place.start, Node::Sum(vec![(sign == '-', operand)]))
            }
            None => self.power()?,
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn power(&mut self) -> Result<Expression, Fault> {
        let base = self.operand()?;
        let exponent = if let Token {
            kind: Kind::Superscript(exponent),
            place,
        } = self.next()
        {
            self.at += 1;
            self.finish(place.start, Node::Number(exponent.clone()))
        } else if self.take("^").is_some() {
            self.signed()?
        } else {
            return Ok(base);
        };
        Ok(self.finish(base.place.start, Node::Power(Box::new([base, exponent]))))
    }

    fn operand(&mut self) -> Result<Expression, Fault> {
        let Token { kind, place } = self.next();
        self.at += 1;
        let node = match kind {
            Kind::Number(value) => Node::Number(value.clone()),
            Kind::Name(name) => match Function::named(name) {
                Some(function) if self.next().kind == Kind::Symbol('(') => self.call(function)?,
                Some(_) if !self.scope.names().any(|known| known == name) => {
                    return fault(
                        place.clone(),
                        format!(
                            "`{name}` is a function; write `{name}(x)`, and its square as `{name}(x)^2`"
                        ),
                    );
                }
                _ => Node::Name(name.clone(), self.subscripts(name, place)?),
            },
            Kind::Symbol(open @ ('(' | '{')) => {
                let inner = self.sum()?;
                self.close(if *open == '(' { ")" } else { "}" }, place)?;
                inner.node
            }
            Kind::Symbol('[') => {
                return fault(
                    place.clone(),
                    "square brackets are for lattice sites; group with `(` and `)`",
                );
            }
            Kind::End if self.at == 1 => {
                return fault(
                    place.clone(),
                    "the formula is empty; write one, such as `x^2/2`",
                );
            }
            Kind::End => {
                return fault(
                    place.clone(),
                    "the formula ends too early; add a number, a name or a bracket",
                );
            }
            _ => return fault(place.clone(), "expected a number, a name or `(` here"),
        };
        Ok(self.finish(place.start, node))
    }

    fn call(&mut self, function: Function) -> Result<Node, Fault> {
        let open = self.next().place.clone();
        self.at += 1;
        let argument = self.sum()?;
        if self.next().kind == Kind::Symbol(',') {
            let message = format!(
                "{} takes one argument; a decimal takes a point, as in `0.5`",
                function.description()
            );
            return fault(self.next().place.clone(), message);
        }
        self.close(")", &open)?;
        Ok(Node::Call(function, Box::new(argument)))
    }

    fn subscripts(&mut self, name: &str, place: &Range<usize>) -> Result<Vec<Expression>, Fault> {
        let open = self.next().place.clone();
        if self.next().kind == Kind::Symbol('(') {
            let is_known = self.scope.names().any(|known| known == name) || is_pi(name);
            let message = if !is_known {
                unknown_function(name)
            } else if self.scope.sites.is_empty() {
                format!("an operator is missing; write `{name}*(…)` for a product")
            } else {
                format!("write `{name}[…]` for a site, or `{name}*(…)` for a product")
            };
            return fault(place.start..open.end, message);
        }
        let mut subscripts = Vec::new();
        // Both `u[i, j]` and `u[i][j]`.
        while self.take("[").is_some() {
            subscripts.push(self.sum()?);
            while self.take(",").is_some() {
                subscripts.push(self.sum()?);
            }
            self.close("]", &open)?;
        }
        Ok(subscripts)
    }

    fn close(&mut self, bracket: &str, open: &Range<usize>) -> Result<(), Fault> {
        match (self.take(bracket), &self.next().kind) {
            (Some(_), _) => Ok(()),
            (None, Kind::End | Kind::Symbol(')' | '}' | ']')) => fault(
                open.clone(),
                format!("this bracket is never closed; add `{bracket}`"),
            ),
            (None, _) => self.stray_token(),
        }
    }

    /// The error for a token that follows a complete operand.
    fn stray_token<T>(&self) -> Result<T, Fault> {
        let (previous, next) = (&self.tokens[self.at - 1], self.next());
        let [left, right] = [previous, next].map(|token| &self.text[token.place.clone()]);
        let is_exponent = self.at > 1 && self.tokens[self.at - 2].kind == Kind::Symbol('^');
        match next.kind {
            Kind::Symbol(',') => fault(
                next.place.clone(),
                "a comma has no meaning here; a decimal takes a point, as in `0.5`",
            ),
            Kind::Symbol(')' | '}' | ']') => {
                fault(next.place.clone(), "this bracket closes nothing; remove it")
            }
            Kind::Symbol('^') | Kind::Superscript(_) => {
                fault(next.place.clone(), "two exponents in a row; add brackets")
            }
            _ if is_exponent || !matches!(previous.kind, Kind::Number(_) | Kind::Name(_)) => fault(
                next.place.clone(),
                format!("an operator is missing before `{right}`; write `*` for a product"),
            ),
            _ => fault(
                previous.place.start..next.place.end,
                format!("an operator is missing; write `{left}*{right}` for a product"),
            ),
        }
    }
}
