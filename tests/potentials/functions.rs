//! The elementary functions. mpmath vouches for their double-double forms, which share no code with
//! those on lanes, and then judge them on many more arguments.

use splitgen::prelude::*;
use splitgen::{DoubleDouble, Real};

macro_rules! functions {
    ($($name:literal: $formula:literal,)*) => {
        const NAMES: &[&str] = &[$($name),*];

        fn evaluate<T: Real>(name: &str, arguments: [T; 2]) -> T {
            $(if name == $name {
                #[derive(Potential)]
                #[potential(vars(x, y), v = $formula)]
                struct Function;
                return Function.potential(&arguments);
            })*
            panic!("there is no function {name}")
        }
    };
}
functions! {
    "sqrt": "sqrt(x)", "exp": "exp(x)", "ln": "log(x)", "sin": "sin(x)", "cos": "cos(x)", "tan": "tan(x)",
    "sinh": "sinh(x)", "cosh": "cosh(x)", "tanh": "tanh(x)", "atan": "atan(x)", "pow": "x^y",
}

/// The error in units of the last place of a format with this `epsilon` and `smallest` normal number.
fn ulps(found: f64, truth: DoubleDouble, [epsilon, smallest, largest]: [f64; 3]) -> f64 {
    let size = truth.to_f64().abs();
    if size.is_nan() || size > largest {
        let agrees = found.is_nan() == size.is_nan() && !found.is_finite();
        return if agrees { 0.0 } else { f64::INFINITY };
    }
    let binade = f64::from_bits(size.max(smallest).to_bits() & f64::INFINITY.to_bits());
    let error = (DoubleDouble::from(found) - truth).abs().to_f64() / binade / epsilon;
    if error.is_nan() { f64::INFINITY } else { error }
}

const DOUBLE: [f64; 3] = [f64::EPSILON, f64::MIN_POSITIVE, f64::MAX];
const SINGLE: [f64; 3] = [
    f32::EPSILON as f64,
    f32::MIN_POSITIVE as f64,
    f32::MAX as f64,
];

#[test]
fn they_agree_with_mpmath() {
    for line in include_str!("../fixtures/functions.txt").lines() {
        let (name, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers
            .split(' ')
            .map(|word| word.parse().unwrap())
            .collect();
        let (arguments, truth) = (
            [numbers[0], numbers[1]],
            DoubleDouble::from(numbers[2]) + numbers[3].into(),
        );
        assert!(
            ulps(evaluate(name, arguments), truth, DOUBLE) <= 2.0,
            "{line}"
        );
        let precise = evaluate(name, arguments.map(DoubleDouble::from));
        let error = ((precise - truth) / truth).abs().to_f64();
        // A huge exponent magnifies the last bit of the logarithm.
        let allowed = if arguments[1] > 1e6 { 1e-29 } else { 2e-31 };
        assert!(error < allowed, "{line}: {error:e}");
    }
}

/// Any bits at all, numbers of moderate size, and numbers close to a multiple of π/2 or to 1.
fn argument(random: &mut fastrand::Rng, any: f64) -> f64 {
    let signed = 2.0 * random.f64() - 1.0;
    match random.u32(..5) {
        0 => any,
        1 => 4.0 * signed,
        2 => signed * 2_f64.powi(random.i32(-30..45)),
        3 => f64::from(random.i32(-40_000..40_000)) * std::f64::consts::FRAC_PI_2,
        _ => 1.0 + signed * 2_f64.powi(random.i32(-30..0)),
    }
}

#[test]
fn they_are_within_two_ulp() {
    for (name, seed) in NAMES.iter().zip(1..) {
        let (mut random, mut worst) = (fastrand::Rng::with_seed(seed), [0.0_f64; 2]);
        for _ in 0..50_000 {
            let bits = random.u64(..);
            let double = [f64::from_bits(bits), 2.5].map(|any| argument(&mut random, any));
            let truth = evaluate(name, double.map(DoubleDouble::from));
            let error = ulps(evaluate(name, double), truth, DOUBLE);
            assert!(error <= 2.0, "{name}{double:?}: {error} ulp");
            worst[0] = worst[0].max(error);

            let single = [f32::from_bits(bits as u32).into(), 2.5]
                .map(|any| argument(&mut random, any) as f32);
            let truth = evaluate(name, single.map(DoubleDouble::from));
            let error = ulps(evaluate(name, single).into(), truth, SINGLE);
            assert!(error <= 2.0, "{name}{single:?} in f32: {error} ulp");
            worst[1] = worst[1].max(error);
        }
        println!("{name}: {worst:.2?}");
    }
}

#[test]
fn the_ends_of_their_domains_are_those_of_the_standard_library() {
    let standard: [fn(f64) -> f64; 10] = [
        f64::sqrt,
        f64::exp,
        f64::ln,
        f64::sin,
        f64::cos,
        f64::tan,
        f64::sinh,
        f64::cosh,
        f64::tanh,
        f64::atan,
    ];
    for (name, standard) in NAMES.iter().zip(standard) {
        for x in [0.0, 5e-324, 800.0, f64::MAX, f64::INFINITY, f64::NAN]
            .into_iter()
            .flat_map(|x| [x, -x])
        {
            let error = ulps(evaluate(name, [x, 0.0]), standard(x).into(), DOUBLE);
            assert!(error <= 2.0, "{name}({x:e})");
        }
    }
}

#[test]
fn sine_and_cosine_reach_one_and_never_pass_it() {
    use std::f64::consts::FRAC_PI_2;
    for (name, peak) in [("sin", FRAC_PI_2), ("cos", 0.0), ("cos", 4.0 * FRAC_PI_2)] {
        let near = |width: f64| (-20_000..20_000).map(move |i| peak + width * f64::from(i));
        let double = near(1e-12).map(|x| evaluate(name, [x, 0.0]));
        let single = near(1e-7).map(|x| evaluate(name, [x as f32, 0.0]));
        assert_eq!(double.fold(0.0, f64::max), 1.0, "{name}");
        assert_eq!(single.fold(0.0, f32::max), 1.0, "{name}");
    }
    assert_eq!(
        (evaluate("cos", [0.0; 2]), evaluate("cos", [0.0_f32; 2])),
        (1.0, 1.0)
    );
}
