//! The functions of a formula. Their arithmetic is in the runtime's `number/functions`, under the same names.

use num_rational::BigRational;

use super::{Algebra, Atom, Monomial, Poly};

// The numbers enter the fingerprint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    Sqrt = 0,
    Exp = 1,
    Ln = 2,
    Sin = 3,
    Cos = 4,
    Tan = 5,
    Sinh = 6,
    Cosh = 7,
    Tanh = 8,
    Atan = 9,
    /// Of a base and an exponent.
    Pow = 10,
    // A formula cannot name the others.
    Division,
    LnSlope,
    TanhSlope,
    UnlessZero,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Parity {
    Even,
    Odd,
    Neither,
}

/// Where a function and its derivative are finite.
#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    All,
    /// Everywhere, until it overflows.
    Moderate,
    NonZero,
    Positive,
}

pub struct Traits {
    pub name: &'static str,
    pub parity: Parity,
    pub domain: Domain,
    /// About how many multiplications it is worth, and how many cycles it takes.
    pub work: usize,
    pub latency: u32,
}

impl Function {
    pub const WRITTEN: [Self; 10] = [
        Self::Sqrt,
        Self::Exp,
        Self::Ln,
        Self::Sin,
        Self::Cos,
        Self::Tan,
        Self::Sinh,
        Self::Cosh,
        Self::Tanh,
        Self::Atan,
    ];

    #[rustfmt::skip]
    pub fn traits(self) -> Traits {
        use Domain::{All, Moderate, NonZero, Positive};
        use Parity::{Even, Neither, Odd};
        let (name, parity, domain, work, latency) = match self {
            Self::Sqrt       => ("sqrt",        Neither, Positive,  4, 20),
            Self::Exp        => ("exp",         Neither, Moderate, 20, 55),
            Self::Ln         => ("ln",          Neither, Positive, 24, 60),
            Self::Sin        => ("sin",         Odd,     All,      20, 50),
            Self::Cos        => ("cos",         Even,    All,      20, 50),
            Self::Tan        => ("tan",         Odd,     All,      36, 85),
            Self::Sinh       => ("sinh",        Odd,     Moderate, 36, 80),
            Self::Cosh       => ("cosh",        Even,    Moderate, 28, 80),
            Self::Tanh       => ("tanh",        Odd,     All,      36, 80),
            Self::Atan       => ("atan",        Odd,     All,      24, 65),
            Self::Pow        => ("pow",         Neither, Positive, 56, 130),
            Self::Division   => ("division",    Odd,     NonZero,   4, 13),
            Self::LnSlope    => ("ln_slope",    Neither, Positive,  4, 14),
            Self::TanhSlope  => ("tanh_slope",  Even,    All,      28, 90),
            Self::UnlessZero => ("unless_zero", Neither, All,       1, 4),
        };
        Traits { name, parity, domain, work, latency }
    }

    pub fn named(name: &str) -> Option<Self> {
        let name = if name == "log" { "ln" } else { name };
        Self::WRITTEN
            .into_iter()
            .find(|function| function.traits().name == name)
    }

    /// How a message refers to it.
    pub fn description(self) -> String {
        match self {
            Self::Division => "a division".into(),
            Self::Pow => "a real power".into(),
            _ => format!("`{}`", self.traits().name),
        }
    }
}

impl Algebra {
    pub fn call(&mut self, function: Function, arguments: Vec<Poly>) -> Poly {
        Poly::atom(self.intern(Atom::Call(function, arguments)))
    }

    /// The derivative of `function(arguments)`, given those of the arguments.
    pub(super) fn chain_rule(
        &mut self,
        function: Function,
        arguments: &[Poly],
        slopes: &[Poly],
    ) -> Result<Poly, String> {
        let (x, inner) = (&arguments[0], slopes[0].clone());
        let (own, number) = (self.call(function, arguments.to_vec()), |n: i32| {
            Poly::constant(BigRational::from_integer(n.into()))
        });
        let of_x = |algebra: &mut Self, function| algebra.call(function, vec![x.clone()]);
        let outer = match function {
            Function::Sqrt => {
                let [inverse, half] = [own, number(2)].map(|divisor| self.reciprocal(divisor));
                let ratio = self.ratio(inverse, inner, false)?;
                return self.multiply(half, ratio);
            }
            Function::Exp => own,
            Function::Ln => of_x(self, Function::LnSlope),
            Function::Sin => of_x(self, Function::Cos),
            Function::Cos => -of_x(self, Function::Sin),
            Function::Tan => self.one_plus_square(own)?,
            Function::Sinh => of_x(self, Function::Cosh),
            Function::Cosh => of_x(self, Function::Sinh),
            Function::Tanh => of_x(self, Function::TanhSlope),
            Function::Atan => {
                let divisor = self.one_plus_square(x.clone())?;
                self.reciprocal(divisor)
            }
            Function::Pow => return self.power_rule(arguments, slopes),
            Function::Division | Function::LnSlope => {
                let inverse = if function == Function::Division {
                    self.reciprocal(x.clone())
                } else {
                    own
                };
                let ratio = self.ratio(inverse.clone(), inner, self.may_overflow(x))?;
                return self.multiply(-inverse, ratio);
            }
            Function::TanhSlope => {
                let tanh = of_x(self, Function::Tanh);
                let product = self.multiply(own, tanh)?;
                self.multiply(number(-2), product)?
            }
            Function::UnlessZero if slopes[1].0.is_empty() => return Ok(Poly::default()),
            Function::UnlessZero => {
                return Ok(self.call(function, vec![x.clone(), slopes[1].clone()]));
            }
        };
        self.multiply(outer, inner)
    }

    fn one_plus_square(&mut self, x: Poly) -> Result<Poly, String> {
        let x = self.keep_scaled(x, 2);
        let mut sum = self.power(x, 2)?;
        sum += Poly::one();
        Ok(sum)
    }

    fn power_rule(&mut self, arguments: &[Poly], slopes: &[Poly]) -> Result<Poly, String> {
        let (base, exponent, mut sum) = (&arguments[0], &arguments[1], Poly::default());
        // A lower power, since a quotient by the base would fail where that is zero.
        let mut lower = exponent.clone();
        lower += -Poly::one();
        let by_base = [
            self.call(Function::Pow, vec![base.clone(), lower]),
            exponent.clone(),
        ];
        let by_exponent = [
            self.call(Function::Pow, arguments.to_vec()),
            self.call(Function::Ln, vec![base.clone()]),
        ];
        for ([power, factor], slope) in [by_base, by_exponent].into_iter().zip(slopes) {
            let outer = self.multiply(power, factor)?;
            let term = self.multiply(outer, slope.clone())?;
            self.add(&mut sum, term)?;
        }
        Ok(sum)
    }

    /// `inverse * slope`, computed first. Such ratios are of moderate size in any units, where the
    /// r⁻⁵ of an expanded Hessian would leave the range of `f32`.
    fn ratio(&mut self, inverse: Poly, slope: Poly, may_be_lost: bool) -> Result<Poly, String> {
        let (monomial, coefficient) = self.bracket(slope);
        let (varying, fixed): (Monomial, Monomial) = monomial
            .iter()
            .partition(|&&(atom, _)| self.dependence(atom).state);
        let mut ratio = inverse.clone();
        if !varying.is_empty() {
            ratio = self.multiply(ratio, Poly::term(varying, num_traits::One::one()))?;
            ratio = if may_be_lost {
                self.call(Function::UnlessZero, vec![inverse, ratio])
            } else {
                self.group(ratio)
            };
        }
        self.multiply(ratio, Poly::term(fixed, coefficient))
    }

    fn may_overflow(&self, poly: &Poly) -> bool {
        self.calls(poly)
            .iter()
            .any(|(function, _)| function.traits().domain == Domain::Moderate)
    }

    /// The functions of the state in `poly`, inner ones first, each with its first argument.
    pub fn calls(&self, poly: &Poly) -> Vec<(Function, Poly)> {
        let varying = self
            .atoms_within(poly)
            .into_iter()
            .filter(|&id| self.dependence(id).state);
        let call = |id| match self.atom(id) {
            Atom::Call(function, arguments) => Some((*function, arguments[0].clone())),
            Atom::Reciprocal(inner) => Some((Function::Division, Poly::atom(*inner))),
            _ => None,
        };
        varying.filter_map(call).collect()
    }
}
