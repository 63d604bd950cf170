//! `DoubleDouble` against exact rationals.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use splitgen::{DoubleDouble, Real};

use crate::common::ratio;

fn exact(value: DoubleDouble) -> BigRational {
    let [hi, lo] = value
        .parts()
        .map(|part| BigRational::from_float(part).unwrap());
    hi + lo
}

/// Decimal text, with or without a power of ten.
fn exact_decimal(text: &str) -> BigRational {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let places = mantissa
        .split_once('.')
        .map_or(0, |(_, places)| places.len());
    let digits: BigRational = mantissa.replace('.', "").parse().unwrap();
    let ten = BigRational::from_integer(10.into());
    digits * ten.pow(exponent.parse::<i32>().unwrap() - places as i32)
}

fn relative_error(found: &BigRational, expected: &BigRational) -> f64 {
    ((found - expected) / expected).abs().to_f64().unwrap()
}

fn random(rng: &mut Rng, decades: i32) -> DoubleDouble {
    let hi = (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-decades..=decades));
    DoubleDouble::from(hi) + DoubleDouble::from(hi * 1e-16 * (rng.f64() - 0.5))
}

fn parsed(text: &str) -> DoubleDouble {
    text.parse().unwrap()
}

#[test]
fn arithmetic_is_good_to_two_units() {
    let mut rng = Rng::with_seed(1);
    for round in 0..2000 {
        let a = random(&mut rng, 8);
        // Half of the sums nearly cancel.
        let b = match round % 2 {
            0 => random(&mut rng, 8),
            _ => -a * (DoubleDouble::ONE + random(&mut rng, 8) * 1e-16.into()),
        };
        let x = exact(a);
        let y = exact(b);
        let root = exact(a.abs().sqrt());
        for (name, found, expected) in [
            ("+", a + b, &x + &y),
            ("-", a - b, &x - &y),
            ("*", a * b, &x * &y),
            ("/", a / b, &x / &y),
        ] {
            let error = relative_error(&exact(found), &expected);
            assert!(
                error < 2.0 * DoubleDouble::EPSILON,
                "{a:?} {name} {b:?}: {error:e}"
            );
        }
        assert!(relative_error(&(&root * &root), &x.abs()) < 4.0 * DoubleDouble::EPSILON);
        assert_eq!(a.partial_cmp(&-b), x.partial_cmp(&-y));
    }
}

#[test]
fn integers_convert_exactly() {
    for value in [
        0,
        1,
        -1,
        2047,
        -2049,
        (1 << 53) + 1,
        i64::MAX,
        i64::MIN,
        i64::MIN + 1,
    ] {
        assert_eq!(exact(value.into()), BigRational::from_integer(value.into()));
    }
    assert_eq!(
        exact(u64::MAX.into()),
        BigRational::from_integer(u64::MAX.into())
    );
}

/// A number of any magnitude, often at an end of the range.
fn anywhere(rng: &mut Rng) -> DoubleDouble {
    let exponent = match rng.u8(..5) {
        0 => rng.u64(2044..=2046),
        1 => rng.u64(0..110).saturating_sub(10),
        2 => rng.u64(1020..1026),
        _ => rng.u64(..=2046),
    };
    let ones = (1 << 52) - 1;
    let fraction = [ones, 1, rng.u64(1..ones), rng.u64(1..ones)][rng.usize(..4)];
    let hi = f64::from_bits(rng.u64(..2) << 63 | exponent << 52 | fraction);
    DoubleDouble::from(hi) + DoubleDouble::from(hi * 1e-16 * (rng.f64() - 0.5))
}

/// `found` is off by at most `relative`, and `units` of the smallest `f64`; or both overflow.
#[track_caller]
fn assert_near(found: DoubleDouble, expected: &BigRational, relative: f64, units: f64, what: &str) {
    let rounded = expected.to_f64().unwrap();
    let [hi, lo] = found.parts();
    assert_eq!(hi + lo, hi, "{what}");
    if rounded.is_infinite() || hi.is_infinite() {
        return assert_eq!(found, rounded.into(), "{what}");
    }
    let of = |value: f64| BigRational::from_float(value).unwrap();
    let allowed = expected.abs() * of(relative) + of(5e-324) * of(units);
    assert!(
        (exact(found) - expected).abs() <= allowed,
        "{what}: {found:e}"
    );
}

#[test]
fn arithmetic_holds_over_the_whole_range() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..600 {
        let a = anywhere(&mut rng);
        let b = anywhere(&mut rng);
        let x = exact(a);
        let y = exact(b);
        for (name, found, expected, units) in [
            ("+", a + b, &x + &y, 0.0),
            ("-", a - b, &x - &y, 0.0),
            ("*", a * b, &x * &y, 1.5),
            ("/", a / b, &x / &y, 1.0),
        ] {
            let what = format!("{:?} {name} {:?}", a.parts(), b.parts());
            assert_near(found, &expected, 2.0 * DoubleDouble::EPSILON, units, &what);
        }
        let root = exact(a.abs().sqrt());
        let error = relative_error(&(&root * &root), &x.abs());
        assert!(error < 4.0 * DoubleDouble::EPSILON, "root of {a:e}");
    }
}

#[test]
fn text_holds_over_the_whole_range() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..300 {
        let value = anywhere(&mut rng);
        let text = format!("{value:e}");
        let written = exact_decimal(&text);
        assert!(relative_error(&written, &exact(value)) < 1e-30, "{text}");
        assert_near(parsed(&text), &written, 1e-31, 1.0, &text);
        assert_eq!(
            parsed(&text).to_f64(),
            text.parse::<f64>().unwrap(),
            "{text}"
        );
    }
    let just_in_range = "1.797693134862315807937289714053034150799e308";
    assert_near(
        parsed(just_in_range),
        &exact_decimal(just_in_range),
        1e-31,
        0.0,
        "edge",
    );
}

#[test]
fn special_values_behave_as_in_f64() {
    let sizes = [
        0.0,
        5e-324,
        1.5e-323,
        1e-307,
        1.0,
        2.0,
        3.0,
        1e300,
        f64::MAX,
        f64::INFINITY,
    ];
    let values = || sizes.into_iter().flat_map(|x| [x, -x]).chain([f64::NAN]);
    for (x, y) in values().flat_map(|x| values().map(move |y| (x, y))) {
        let a = DoubleDouble::from(x);
        let b = DoubleDouble::from(y);
        for (name, found, expected) in [
            ("+", a + b, x + y),
            ("-", a - b, x - y),
            ("*", a * b, x * y),
            ("/", a / b, x / y),
            ("sqrt", a.sqrt(), x.sqrt()),
        ] {
            let [hi, lo] = found.parts();
            assert_eq!(
                format!("{hi:e}"),
                format!("{expected:e}"),
                "{x:e} {name} {y:e}"
            );
            assert!(lo.is_finite(), "{x:e} {name} {y:e}");
        }
    }
    assert_eq!(DoubleDouble::from(f64::NEG_INFINITY).to_string(), "-inf");
}

#[test]
fn second_parts_decide_at_the_ends_of_the_range() {
    let of = DoubleDouble::from;
    let half_unit = of(2f64.powi(970));
    assert_eq!(of(f64::MAX) + half_unit, of(f64::INFINITY));
    assert_eq!(((of(f64::MAX) - of(1e290)) + half_unit).to_f64(), f64::MAX);
    assert_eq!(
        ((of(2f64.powi(1023)) - of(1e292)) * of(2.0)).to_f64(),
        f64::MAX
    );
    assert_eq!(of(5e-324) / (of(2.0) - of(1e-20)), of(5e-324));
    assert_eq!(of(5e-324) / (of(2.0) + of(1e-20)), of(0.0));
}

#[test]
fn parsing_keeps_31_digits() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..1000 {
        let digits: String = (0..rng.usize(1..50)).map(|_| rng.digit(10)).collect();
        let (whole, places) = digits.split_at(rng.usize(..digits.len()));
        let sign = if rng.bool() { "-" } else { "" };
        let text = format!("{sign}{whole}.{places}1e{}", rng.i32(-60..60));
        let error = relative_error(&exact(parsed(&text)), &exact_decimal(&text));
        assert!(error < 1e-31, "{text}: {error:e}");
    }
    assert_eq!(parsed("+.5E1"), 5.into());
    assert_eq!(parsed("1e-999"), DoubleDouble::ZERO);
    for text in ["", "one", "1,5", "1e", "nan", "inf", "1e999", " 1"] {
        assert!(text.parse::<DoubleDouble>().is_err(), "{text:?}");
    }
}

#[test]
fn printing_keeps_30_digits() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..1000 {
        let value = random(&mut rng, 60);
        for text in [
            format!("{value}"),
            format!("{value:e}"),
            format!("{value:?}"),
        ] {
            let error = relative_error(&exact_decimal(&text), &exact(value));
            assert!(error < 1e-30, "{text}: {error:e}");
        }
    }
}

#[test]
fn the_ends_of_the_range_print_and_parse() {
    for value in [
        f64::MAX,
        -f64::MAX,
        1e308,
        f64::MIN_POSITIVE,
        1e-310,
        5e-324,
    ] {
        let text = format!("{:e}", DoubleDouble::from(value));
        assert_eq!(text.parse::<f64>().unwrap(), value, "{text}");
        assert_eq!(parsed(&text).to_f64(), value, "{text}");
    }
}

#[test]
fn formats_look_like_those_of_f64() {
    macro_rules! same {
        ($value:expr; $($format:literal)*) => {$(
            assert_eq!(format!($format, DoubleDouble::from($value)), format!($format, $value));
        )*};
    }
    for value in [
        0.0,
        -0.0,
        1.0,
        -3.0625,
        0.0078125,
        9.99609375,
        1200.0,
        -999.9990234375,
    ] {
        same!(value; "{}" "{:e}" "{:.0}" "{:.2}" "{:.1e}" "{:+.12}" "{:16}" "{:<9.1}" "{:*^12.1e}" "{:09.2}");
    }
    assert_eq!(parsed("0.1").to_string(), "0.1");
    assert_eq!(
        format!("{:.30}", ratio(2, 3)),
        "0.666666666666666666666666666667"
    );
}
