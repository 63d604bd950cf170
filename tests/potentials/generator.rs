//! Seeded random formulas, with an exact evaluation of their own.
//!
//! A derive needs its formula at compile time, so the formulas are kept in `generated/`. After a
//! change here, rewrite them with `REGENERATE=1 cargo test --test potentials generator`.

use std::fmt::{self, Write};
use std::{env, fs};

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{One, Zero};

pub const RANDOM_POTENTIALS: u64 = 24;
/// Three variables, then three parameters.
const NAMES: [&str; 6] = ["x", "y", "z", "a", "b", "c"];

pub enum Formula {
    Name(usize),
    Hundredths(i32),
    Whole(i32),
    Binary(char, Box<[Formula; 2]>),
    Power(Box<Formula>, u32),
}

/// A value, its derivatives along two directions, and the mixed second derivative.
#[derive(Clone)]
pub struct Jet(pub [BigRational; 4]);

impl Jet {
    fn constant(value: BigRational) -> Self {
        Self([value, Zero::zero(), Zero::zero(), Zero::zero()])
    }

    fn times(&self, Self([f, fu, fv, fuv]): &Self) -> Self {
        let [g, gu, gv, guv] = &self.0;
        Self([
            f * g,
            fu * g + f * gu,
            fv * g + f * gv,
            fuv * g + fu * gv + fv * gu + f * guv,
        ])
    }
}

impl Formula {
    fn binary(operator: char, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    /// Positive, if the parameters are.
    fn positive(rng: &mut Rng, depth: u32) -> Self {
        match rng.u32(..if depth == 0 { 4 } else { 7 }) {
            0 => Self::Hundredths(rng.i32(20..200)),
            1 => Self::Whole(rng.i32(1..8)),
            2 | 3 => Self::Name(rng.usize(3..6)),
            which => Self::binary(
                ['+', '*', '/'][which as usize - 4],
                Self::positive(rng, depth - 1),
                Self::positive(rng, depth - 1),
            ),
        }
    }

    fn any(rng: &mut Rng, depth: u32) -> Self {
        if depth == 0 {
            return match rng.u32(..4) {
                0 => Self::positive(rng, 1),
                _ => Self::Name(rng.usize(..3)),
            };
        }
        let left = Self::any(rng, depth - 1);
        let shallower = rng.u32(..depth);
        match rng.u32(..8) {
            0 => Self::Power(Box::new(left), rng.u32(2..4)),
            1 => Self::binary('/', left, Self::positive(rng, 1)),
            2 | 3 => Self::binary('+', left, Self::any(rng, shallower)),
            4 => Self::binary('-', left, Self::any(rng, shallower)),
            _ => Self::binary('*', left, Self::any(rng, shallower)),
        }
    }

    /// `names` has a jet for each of `NAMES`.
    pub fn evaluate(&self, names: &[Jet]) -> Jet {
        match self {
            Self::Name(index) => names[*index].clone(),
            Self::Hundredths(count) => Jet::constant(BigRational::new((*count).into(), 100.into())),
            Self::Whole(value) => Jet::constant(BigRational::from_integer((*value).into())),
            Self::Power(base, exponent) => {
                let base = base.evaluate(names);
                (0..*exponent).fold(Jet::constant(One::one()), |power, _| power.times(&base))
            }
            Self::Binary(operator, operands) => {
                let [left, right] = operands.each_ref().map(|operand| operand.evaluate(names));
                match operator {
                    '+' => Jet(std::array::from_fn(|i| &left.0[i] + &right.0[i])),
                    '-' => Jet(std::array::from_fn(|i| &left.0[i] - &right.0[i])),
                    '*' => left.times(&right),
                    _ => left.times(&Jet::constant(right.0[0].recip())),
                }
            }
        }
    }

    fn precedence(&self) -> u32 {
        match self {
            Self::Binary('+' | '-', _) => 0,
            Self::Binary(..) => 1,
            Self::Power(..) => 2,
            _ => 3,
        }
    }

    fn bracketed_below(&self, precedence: u32) -> String {
        if self.precedence() < precedence {
            format!("({self})")
        } else {
            self.to_string()
        }
    }
}

/// With as few brackets as will do, so that the reader's precedence is tested too.
impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(index) => f.write_str(NAMES[*index]),
            Self::Hundredths(count) => write!(f, "{}.{:02}", count / 100, count % 100),
            Self::Whole(value) => write!(f, "{value}"),
            Self::Power(base, exponent) => write!(f, "{}^{exponent}", base.bracketed_below(3)),
            Self::Binary(operator, operands) => {
                let left = operands[0].bracketed_below(self.precedence());
                let right = operands[1].bracketed_below(self.precedence() + 1);
                write!(f, "{left}{operator}{right}")
            }
        }
    }
}

/// A potential and its three masses.
pub fn random_potential(seed: u64) -> (Formula, [Formula; 3]) {
    let rng = &mut Rng::with_seed(seed);
    let depth = 2 + seed as u32 % 4;
    let potential = Formula::binary('-', Formula::any(rng, depth), Formula::any(rng, depth));
    (potential, [(); 3].map(|()| Formula::positive(rng, 1)))
}

/// Every monomial of degree up to 4 in 10 variables, as its variables, with a coefficient.
pub fn quartic_terms() -> Vec<(Vec<usize>, f64)> {
    let mut monomials = vec![Vec::new()];
    let mut next = 0;
    while let Some(parent) = monomials
        .get(next)
        .filter(|parent| parent.len() < 4)
        .cloned()
    {
        let first = parent.last().copied().unwrap_or(0);
        monomials.extend((first..10).map(|variable| [&parent[..], &[variable]].concat()));
        next += 1;
    }
    let mut rng = Rng::with_seed(1001);
    let mut coefficient = || f64::from(rng.i32(1..1000)) / if rng.bool() { 1e4 } else { -1e4 };
    monomials
        .into_iter()
        .map(|monomial| (monomial, coefficient()))
        .collect()
}

pub fn assert_current(name: &str, body: &str) {
    let path = format!(
        "{}/tests/potentials/generated/{name}",
        env!("CARGO_MANIFEST_DIR")
    );
    let text = format!("// Written by ../generator.rs.\n{body}");
    if env::var_os("REGENERATE").is_some() {
        fs::write(&path, &text).unwrap();
    }
    let committed = fs::read_to_string(&path).unwrap();
    assert!(
        committed.lines().eq(text.lines()),
        "{name} is stale; run with REGENERATE=1"
    );
}

#[test]
fn the_random_potentials_are_current() {
    let mut body = "random_potentials! {\n".to_string();
    for seed in 0..RANDOM_POTENTIALS {
        let (potential, [x, y, z]) = random_potential(seed);
        writeln!(
            body,
            r#"    {seed}: "{potential}", mass("{x}", "{y}", "{z}");"#
        )
        .unwrap();
    }
    assert_current("random.rs", &(body + "}\n"));
}

#[test]
fn the_large_quartic_is_current() {
    let mut formula = String::new();
    for (index, (monomial, coefficient)) in quartic_terms().into_iter().enumerate() {
        formula += if index % 5 == 0 { "\n    " } else { " " };
        write!(formula, "{coefficient:+}").unwrap();
        monomial
            .iter()
            .for_each(|variable| write!(formula, "*q{variable}").unwrap());
    }
    let body = format!(
        "#[derive(PolyPotential)]\n\
         #[potential(vars(q0, q1, q2, q3, q4, q5, q6, q7, q8, q9), v = \"{formula}\n\")]\n\
         struct LargeQuartic;\n"
    );
    assert_current("quartic.rs", &body);
}
