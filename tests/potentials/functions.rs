//! The elementary functions. mpmath vouches for their double-double forms, which share no code with
//! those on lanes, and then judge them on many more arguments.

use splitgen::__private::functions;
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
    "asin": "asin(x)", "acos": "acos(x)", "asinh": "asinh(x)", "erf": "erf(x)", "log1p": "log1p(x)",
    "expm1": "expm1(x)", "atan2": "atan2(x, y)",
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
        let arguments = [numbers[0], numbers[1]];
        let truth = DoubleDouble::from(numbers[2]) + numbers[3].into();
        assert!(
            ulps(evaluate(name, arguments), truth, DOUBLE) <= 2.0,
            "{line}"
        );
        let precise = evaluate(name, arguments.map(DoubleDouble::from));
        let error = ((precise - truth) / truth).abs().to_f64();
        // A huge exponent magnifies the last bit of the logarithm.
        let allowed = if name == "pow" && arguments[1] > 1e6 {
            1e-29
        } else {
            2e-31
        };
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

/// Half the time, `usual` gives way to arguments at which this function cancels or changes its method.
fn arguments(
    name: &str,
    random: &mut fastrand::Rng,
    usual: [f64; 2],
    format: [f64; 3],
) -> [f64; 2] {
    use std::f64::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2};
    let [epsilon, smallest, largest] = format;
    let places: &[f64] = match name {
        "asin" | "acos" => &[0.5, 1_f64.sin(), 1.0],
        "asinh" => &[
            epsilon,
            epsilon.sqrt(),
            0.125,
            0.25,
            SQRT_2 / 4.0,
            0.5,
            largest.sqrt(),
        ],
        "erf" => &[smallest, 0.5, 1.0, 1.25, 4.0, 6.0],
        "log1p" => &[
            smallest,
            epsilon,
            0.125,
            0.25,
            1.0 - FRAC_1_SQRT_2,
            SQRT_2 - 1.0,
            1.0,
            2.0 / epsilon,
        ],
        "expm1" => &[
            LN_2 / 2.0,
            0.4,
            1.5 * LN_2,
            (4.0 / epsilon).ln(),
            largest.ln(),
        ],
        // These are slopes.
        "atan2" => &[
            smallest,
            epsilon,
            0.25,
            0.5,
            0.6,
            1.0,
            2.0,
            1.0 / epsilon,
            largest,
        ],
        _ => return usual,
    };
    if random.bool() {
        return usual;
    }
    // Either wide of the place, or at any distance down to its last bit.
    let width = if random.bool() {
        0.25
    } else {
        epsilon.powf(random.f64())
    };
    let size = places[random.usize(..places.len())] * (1.0 + width * (2.0 * random.f64() - 1.0));
    let near = if random.bool() { size } else { -size };
    if name != "atan2" {
        return [near, usual[1]];
    }
    let scale = [1.0, 1.0, smallest * epsilon * 20.0, smallest, largest][random.usize(..5)];
    let x = scale * (2.0 * random.f64() - 1.0);
    [near * x, x]
}

#[test]
fn they_are_within_two_ulp() {
    for (name, seed) in NAMES.iter().zip(1..) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut worst = [0.0_f64; 2];
        for _ in 0..50_000 {
            let bits = random.u64(..);
            let double = [f64::from_bits(bits), 2.5].map(|any| argument(&mut random, any));
            let double = arguments(name, &mut random, double, DOUBLE);
            let truth = evaluate(name, double.map(DoubleDouble::from));
            let error = ulps(evaluate(name, double), truth, DOUBLE);
            assert!(error <= 2.0, "{name}{double:?}: {error} ulp");
            worst[0] = worst[0].max(error);

            let single =
                [f32::from_bits(bits as u32).into(), 2.5].map(|any| argument(&mut random, any));
            let single = arguments(name, &mut random, single, SINGLE).map(|x| x as f32);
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

/// Without a formula around it, whose sum would lose the sign of a zero.
fn directly<T: Real>(name: &str, [x, y]: [T; 2]) -> T {
    match name {
        "asin" => T::elementary::<functions::asin, 1>([x]),
        "acos" => T::elementary::<functions::acos, 1>([x]),
        "asinh" => T::elementary::<functions::asinh, 1>([x]),
        "erf" => T::elementary::<functions::erf, 1>([x]),
        "log1p" => T::elementary::<functions::log1p, 1>([x]),
        "expm1" => T::elementary::<functions::expm1, 1>([x]),
        "atan2" => T::elementary::<functions::atan2, 2>([x, y]),
        _ => panic!("there is no function {name}"),
    }
}

/// Checks every scalar against a value that `f64` holds to its last bit, and the sign of a zero.
fn assert_special(name: &str, arguments: [f64; 2], expected: f64) {
    let agrees = |found: f64, expected: f64| {
        found.to_bits() == expected.to_bits() || found.is_nan() && expected.is_nan()
    };
    let double = directly(name, arguments);
    assert!(agrees(double, expected), "{name}{arguments:?}: {double:?}");
    let precise = directly(name, arguments.map(DoubleDouble::from)).to_f64();
    assert!(
        agrees(precise, expected),
        "{name}{arguments:?} in double-double: {precise:?}"
    );
    let single = directly(name, arguments.map(|x| x as f32));
    assert!(
        agrees(single.into(), (expected as f32).into()),
        "{name}{arguments:?} in f32: {single:?}"
    );
}

#[test]
fn zeros_infinities_and_nan_give_the_values_of_the_c_library() {
    use std::f64::consts::{FRAC_PI_2, PI};
    const INFINITY: f64 = f64::INFINITY;
    const NAN: f64 = f64::NAN;
    for x in [0.0, -0.0, 5e-324, -5e-324, 1e-40, -1e-40, NAN] {
        for name in ["asin", "asinh", "log1p", "expm1"] {
            assert_special(name, [x, 0.0], x);
        }
    }
    for sign in [1.0, -1.0] {
        for x in [1.0 + SINGLE[0], 2.0, f64::MAX, INFINITY, NAN] {
            assert_special("asin", [sign * x, 0.0], NAN);
            assert_special("acos", [sign * x, 0.0], NAN);
            assert_special("log1p", [-x, 0.0], NAN);
        }
        for (x, erf) in [
            (0.0, 0.0),
            (6.0, 1.0),
            (f64::MAX, 1.0),
            (INFINITY, 1.0),
            (NAN, NAN),
        ] {
            assert_special("erf", [sign * x, 0.0], sign * erf);
        }
        assert_special("asin", [sign, 0.0], sign * FRAC_PI_2);
        assert_special("acos", [sign * 0.0, 0.0], FRAC_PI_2);
        assert_special("asinh", [sign * INFINITY, 0.0], sign * INFINITY);
    }
    assert_special("acos", [1.0, 0.0], 0.0);
    assert_special("acos", [-1.0, 0.0], PI);
    assert_special("log1p", [-1.0, 0.0], -INFINITY);
    assert_special("log1p", [INFINITY, 0.0], INFINITY);
    for x in [800.0, f64::MAX, INFINITY] {
        assert_special("expm1", [x, 0.0], INFINITY);
        assert_special("expm1", [-x, 0.0], -1.0);
    }
    let coordinates = [0.0, 3.0, INFINITY, NAN].map(|x| [x, -x]).concat();
    for &y in &coordinates {
        for &x in &coordinates {
            assert_special("atan2", [y, x], y.atan2(x));
        }
    }
}

/// The reference values are all at arguments of one word.
#[test]
fn the_second_word_of_an_argument_counts_next_to_the_ends() {
    let gap = DoubleDouble::from(1e-40);
    let near_one = DoubleDouble::ONE - gap;
    let of = |name, x| evaluate(name, [x, DoubleDouble::ZERO]);
    let chord = (gap + gap).sqrt();
    for (found, truth) in [
        (of("acos", near_one), chord),
        (
            of("acos", -near_one),
            of("acos", -DoubleDouble::ONE) - chord,
        ),
        (of("asin", near_one), of("asin", DoubleDouble::ONE) - chord),
        (of("log1p", -near_one), of("ln", gap)),
    ] {
        assert!(((found - truth) / truth).abs().to_f64() < 2e-31, "{truth}");
    }
    for (name, x) in [("asin", 1), ("acos", 1), ("log1p", -1)] {
        let beyond = (DoubleDouble::ONE + gap) * x.into();
        assert!(of(name, beyond).to_f64().is_nan(), "{name}");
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
