//! Formulas and structs as people write them.

use splitgen::__private::Kernel;
use splitgen::prelude::*;
use splitgen::{DoubleDouble, Real};

use crate::common::{PositionVerlet, assert_close, ratio};

/// The type of a potential in `x` and `y` is in scope as `Written`.
macro_rules! with_formula {
    ($formula:literal, $result:expr) => {{
        #[derive(PolyPotential)]
        #[potential(vars(x, y), v = $formula)]
        struct Written;
        $result
    }};
}

macro_rules! assert_values {
    ($($formula:literal => $value:expr,)*) => {$(
        assert_eq!(with_formula!($formula, Written.potential(&[3.0, 2.0])), $value, "{}", $formula);
    )*};
}

#[test]
fn operators_bind_as_in_mathematics() {
    assert_values! {
        "-x^2" => -9.0,
        "-x**2 + +y" => -7.0,
        "1/2*x^2" => 4.5,
        "x/2/4" => 0.375,
        "x - y - 1" => 0.0,
        "x - -y" => 5.0,
        "x*-y" => -6.0,
        "y^3^2" => 512.0,
        "(y^3)^2" => 64.0,
        "2^-2*x" => 0.75,
        "x^(4/2) + x^0 + y^2.0" => 14.0,
        "(x - x)*y + 0" => 0.0,
    }
}

#[test]
fn text_may_be_pasted_from_a_paper_or_from_fortran() {
    assert_values! {
        "½·x² − y³" => -3.5,
        "x⋅y × 2 ÷ 4" => 3.0,
        "y¹⁰ + 2⁻¹" => 1024.5,
        "x^{2} + y" => 11.0,
        ".5*x + 1.*y + 2.5D-1 + 1e1 + 1_000" => 1013.75,
        "\u{feff}x\u{a0}+\r\n\ty
            + 1" => 6.0,
    }
}

#[test]
fn names_may_be_greek_subscripted_or_keywords() {
    #[derive(PolyPotential)]
    #[potential(vars(φ, q1), v = "λ·φ⁴ + type*q₁")]
    struct Greek {
        λ: f64,
        r#type: f64,
    }
    assert_eq!(
        Greek {
            λ: 0.5,
            r#type: 3.0
        }
        .force(&[2.0, 1.0]),
        [-16.0, -3.0]
    );
}

#[test]
fn the_degree_is_the_true_one() {
    macro_rules! assert_degrees {
        ($($formula:literal => $degree:expr,)*) => {$(
            assert_eq!(with_formula!($formula, Written::DEGREE), $degree, "{}", $formula);
        )*};
    }
    assert_degrees! {
        "7" => 0,
        "x^4 - x^4 + y" => 1,
        "(x + 1)^4 - x^4" => 3,
        "(x + y)^4 + (x - y)^4 - 2*x^4 - 2*y^4 - 12*x^2*y^2 + x*y" => 2,
        "(x + y)*(x - y) - x^2 + y^2" => 0,
        "(x + 0.1)^5 - x^5 - x^4/2" => 3,
        "(x + 1)^4 - 0.999999999999999999999999*x^4" => 4,
        "x^2*y^3" => 5,
        "(x + y + 1)^200" => 200,
    }

    #[derive(PolyPotential)]
    #[potential(vars(x), time = t, v = "(a*x + 1)^4/a^4 - x^4 + t*x^2")]
    struct Cancelling {
        a: f64,
    }
    assert_eq!(Cancelling::DEGREE, 3);
    assert_eq!(
        Cancelling { a: 2.0 }.energy_at(3.0, &[1.0], &[0.0]),
        81.0 / 16.0 + 2.0
    );
}

#[test]
fn a_bracket_does_not_cancel() {
    #[derive(PolyPotential)]
    #[potential(vars(x, y), v = "(x - y)^4")]
    struct Bond;
    // Expanded, the terms would be of size 1e32.
    let q = [1e8 + 0.5, 1e8];
    assert_eq!(Bond.potential(&q), 0.0625);
    assert_eq!(Bond.force(&q), [-0.5, 0.5]);
    assert_eq!(Bond.hessian_vector(&q, &[1.0, 0.0]), [3.0, -3.0]);
    // A difference, four times its cube, and one FMA for each momentum.
    const { assert!(Bond::OPERATIONS <= 4) };
}

#[test]
fn work_on_parameters_leaves_the_loop() {
    #[derive(PolyPotential)]
    #[potential(vars(x), v = "a*x^4")]
    struct Simple {
        a: f64,
    }
    #[derive(PolyPotential)]
    #[potential(vars(x), v = "(a + b)^3*x^4/(a*b + 1) + x^4*b/3")]
    struct Involved {
        a: f64,
        b: f64,
    }
    assert_eq!(Involved::OPERATIONS, Simple::OPERATIONS);
    assert_eq!(
        Involved { a: 1.0, b: 3.0 }.force(&[2.0]),
        Simple { a: 17.0 }.force(&[2.0])
    );
}

#[test]
fn constants_keep_their_digits_in_double_double() {
    let q = [DoubleDouble::ONE; 2];
    let force = with_formula!("-x/3 - 0.1*y", Written.force(&q));
    assert_close(&force, &[ratio(1, 3), ratio(1, 10)], 1e-32);
}

#[test]
fn fields_may_be_generic_integers_or_unused() {
    #[derive(PolyPotential)]
    #[potential(vars(x), v = "k*x^2/n + small")]
    #[potential(mass = 0.5)]
    struct Mixed<'a, T>
    where
        T: Real,
    {
        label: &'a str,
        k: T,
        n: usize,
        small: f32,
    }
    let mixed = Mixed {
        label: "spring",
        k: ratio(1, 3),
        n: 7,
        small: 0.25,
    };
    let energy = mixed.energy(&[DoubleDouble::ONE], &[DoubleDouble::ONE]);
    assert_close(&[energy], &[ratio(1, 21) + ratio(5, 4)], 1e-31);
    assert_eq!(mixed.label, "spring");
}

/// Lower-case constants are common in physics, and would capture a local of the same name.
#[test]
#[allow(non_upper_case_globals, dead_code)]
fn the_users_own_names_do_not_disturb_the_emitted_code() {
    macro_rules! constants {
        ($($name:ident)*) => {$(const $name: u8 = 0;)*};
    }
    constants!(c k t q p dq v0 v1 like site sites store plan span visit entry q_len p_len first flows);
    struct Result;
    struct Option;
    struct F;
    struct S;
    struct T;

    splitgen!(method = "Leapfrog");
    #[derive(PolyPotential)]
    #[potential(vars(q), v = "k*q^2/2")]
    struct Spring {
        k: f64,
    }
    #[derive(PolyPotential)]
    #[potential(vars(q), sites(i), boundary = free, v = "k[i]*q[i]^2/2")]
    struct Springs {
        k: [f64; 1],
    }
    let mut states = [([1.0], [0.0]); 2];
    Leapfrog::step(&Spring { k: 2.0 }, &mut states[0].0, &mut states[0].1, 0.5);
    PositionVerlet::step(
        &Springs { k: [2.0] },
        &mut states[1].0,
        &mut states[1].1,
        0.5,
    );
    assert_eq!(states, [([0.75], [-1.0]); 2]);
}

#[test]
fn sums_are_added_as_written() {
    #[derive(PolyPotential)]
    #[potential(
        vars(x, y, z, w),
        v = "(x - y - a)^2/2 + ((z - w) - (y - x) + 0.3)^2/2 + (w - far - a)^2/2 + (x - y) + 1e-3*z"
    )]
    struct Springs {
        a: f64,
        far: f64,
    }
    let a = 0.1;
    let far = 1e9;
    let q @ [x, y, z, w] = [1e8 + 0.125, 1e8, far + 0.5, far + 0.25];
    let [first, second, third] = [x - y - a, (z - w) - (y - x) + 0.3, w - far - a];
    let slopes = [
        first + second + 1.0,
        -first - second - 1.0,
        second + 1e-3,
        third - second,
    ];
    assert_close(
        &Springs { a, far }.force(&q),
        &slopes.map(|slope| -slope),
        1e-15,
    );

    let value = with_formula!("3*(x - y - 0.1 + (x - y)^2)", Written.potential(&[x, y]));
    assert_close(&[value], &[3.0 * (first + 0.125 * 0.125)], 1e-16);
}

#[test]
fn a_lattice_adds_as_written_and_keeps_its_momentum() {
    #[derive(PolyPotential)]
    #[potential(
        vars(u), sites(i), boundary = free,
        v = "(u[i+1] - u[i] - a)^2/2 + ((u[i+1] - u[i]) - (u[i] - u[i-1]))^2/2"
    )]
    struct Beam {
        a: f64,
    }
    let mut q = [0.0, 0.125, 0.5].map(|u| u + 1e9);
    let mut p = [0.0; 3];
    PositionVerlet::step(&Beam { a: 0.1 }, &mut q, &mut p, 1.0);
    assert_close(&p, &[0.025 - 0.25, 0.25 + 0.5, -0.275 - 0.25], 2e-16);
}

#[test]
fn powers_keep_the_range_of_their_brackets() {
    #[derive(PolyPotential)]
    #[potential(
        vars(x, y),
        v = "(x/l)^32 + (x/l)*(y/l)*(y/l)*(y/l) + (a/l)^40*(y/1e11)^6"
    )]
    struct Walls {
        l: f64,
        a: f64,
    }
    fn check<T: Real>() {
        let walls = Walls { l: 1e11, a: 1e11 };
        let q = [T::from_f64(1e11); 2];
        let found = [
            [walls.potential(&q).to_f64(); 2],
            walls.force(&q).map(|force| force.to_f64() * 1e11),
            walls
                .hessian_vector(&q, &q)
                .map(|change| change.to_f64() * 1e11),
        ];
        let expected = [3.0, 3.0, -33.0, -9.0, 995.0, 39.0];
        let ratios: Vec<_> = found
            .concat()
            .iter()
            .zip(expected)
            .map(|(found, expected)| found / expected)
            .collect();
        assert_close(&ratios, &[1.0; 6], 100.0 * T::EPSILON);
    }
    check::<f32>();
    check::<f64>();

    // Here x^4 and x^3*y are too small for `f32`.
    #[derive(PolyPotential)]
    #[potential(vars(x, y), v = "g*(x^4 + x^3*y)")]
    struct Atom {
        g: f32,
    }
    assert_close(
        &[Atom { g: 1e28 }.potential(&[1e-12_f32; 2]) * 1e20],
        &[2.0],
        1e-6,
    );
}

#[test]
fn a_name_is_matched_as_the_compiler_spells_it() {
    // The ohm and angstrom signs, and an e with a combining accent.
    #[derive(PolyPotential)]
    #[potential(vars(x), v = "\u{2126}*x^2 + \u{212b}*x + e\u{301}")]
    #[allow(non_snake_case)]
    struct Pasted {
        Ω: f64,
        Å: f64,
        é: f64,
    }
    assert_eq!(
        Pasted {
            Ω: 1.0,
            Å: 2.0,
            é: 3.0
        }
        .potential(&[10.0]),
        123.0
    );
}

/// A change of the planner may change these, and with them every user's round-off. An update of a
/// dependency must not.
#[test]
fn the_planners_choices_are_pinned() {
    let (mut q, mut p) = crate::common::CHAOTIC;
    PositionVerlet::steps(&crate::common::HENON_HEILES, &mut q, &mut p, 0.1, 10_000);
    assert_eq!(q, [-0.1734191766236623, 0.3443362903347075]);
}
