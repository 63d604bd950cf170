//! Every catalogue method, on a nonlinear problem of its class in two dimensions.

use std::collections::BTreeSet;

use splitgen::prelude::*;
use splitgen::{Autonomous, Dense, DoubleDouble, Integrates, Real, System};
use splitgen_methods::{Class, catalogue};

use crate::common::{distance, extrapolation, observed_order, ratio};

/// `x, y, px, py`.
type Point = [DoubleDouble; 4];

struct Case {
    name: &'static str,
    order: u32,
    stages: usize,
    class: Class,
    steps: Box<dyn Fn(Point, DoubleDouble, usize) -> Point>,
}

impl Case {
    fn new<M, S>(_: M, class: Class, system: S) -> Self
    where
        M: Integrates<S, DoubleDouble>,
        S: System<DoubleDouble> + Autonomous + 'static,
    {
        let steps = Box::new(move |mut point: Point, h, n| {
            let (q, p) = point.split_at_mut(2);
            M::steps(&system, q, p, h, n);
            point
        });
        Self {
            name: M::NAME,
            order: M::ORDER,
            stages: M::STAGES,
            class,
            steps,
        }
    }

    /// The order between the two smallest step sizes whose errors are clear of round-off.
    fn observed_order(&self) -> f64 {
        let truth = extrapolation::solve(|point| slope(self.class, point), start(), 1.into());
        let error = |n: i32| distance(&(self.steps)(start(), ratio(1, n), n as usize), &truth);
        let errors: Vec<f64> = (1..=9)
            .map(|k| error(1 << k))
            .take_while(|&e| e > 1e-26)
            .collect();
        let [.., coarse, fine] = errors[..] else {
            panic!("{} is too accurate for this problem", self.name)
        };
        observed_order(coarse, fine)
    }
}

macro_rules! cases {
    ($($class:ident on $system:ident: $($name:literal)*;)*) => {
        vec![$($({
            splitgen!(method = $name, name = Listed);
            Case::new(Listed, Class::$class, $system())
        },)*)*]
    };
}

/// A new method needs only its name here.
fn cases() -> Vec<Case> {
    cases! {
        Cubic on cubic:
        "CA11" "CA12" "CA22" "CA6" "CB6" "CA17" "CB31";
        Quartic on quartic:
        "QA19" "QB21" "QA38";
        Rkn on softened_gravity:
        "CalvoSanz4" "McAte4" "McAte5" "McLachlanSB3A4" "McLachlanSB3A5" "NA14" "NA17"
        "NA18" "NA19" "NB11" "NB17" "NB18" "NB19" "NB22" "NB6" "OkunborSkeel6" "PEFRL" "VEFRL";
        General on relativistic:
        "ABA104" "ABA1064" "ABA864" "ABAH1064" "ABAH844" "ABAH864" "BlanesMoanS10"
        "BlanesMoanS6" "EFRL" "ForestRuth" "KahanLi10" "KahanLi6" "KahanLi8" "McAte2"
        "McAte3" "McLachlanS2" "McLachlanS4" "McLachlanS5" "McLachlanSS15"
        "McLachlanSS17" "McLachlanSS5" "McLachlanSS9" "PositionVerlet" "Ruth3" "SABA2"
        "SABA3" "SABA4" "SS11" "SS13" "SS19" "SS21" "SS31" "SS33" "SS35" "Suzuki4"
        "SymplecticEuler" "TripleJump6" "TripleJump8" "VelocityVerlet" "Yoshida6A"
        "Yoshida8A";
    }
}

fn start() -> Point {
    [ratio(3, 5), ratio(-2, 5), ratio(3, 10), ratio(7, 10)]
}

/// The tensors of `x²/2 + y² + x³/4 + x²y + xy²/2 - y³/2 + x⁴/2 + x³y - x²y²/2 + y⁴/4`.
fn tensors() -> [Vec<DoubleDouble>; 3] {
    let spread = |len: usize, entries: &[(usize, f64)]| {
        let mut tensor = vec![DoubleDouble::ZERO; len];
        entries
            .iter()
            .for_each(|&(index, value)| tensor[index] = value.into());
        tensor
    };
    [
        spread(4, &[(0, 0.5), (3, 1.0)]),
        spread(8, &[(0, 0.25), (1, 1.0), (3, 0.5), (7, -0.5)]),
        spread(16, &[(0, 0.5), (1, 1.0), (3, -0.5), (15, 0.25)]),
    ]
}

fn cubic() -> Dense<3, DoubleDouble> {
    let [mu, nu, _] = tensors();
    Dense::new(2, [&[], &mu, &nu]).unwrap()
}

fn quartic() -> Dense<4, DoubleDouble> {
    let [mu, nu, rho] = tensors();
    Dense::new(2, [&[], &mu, &nu, &rho]).unwrap()
}

/// The gradient of `-2 / sqrt(1 + x² + 2y²)`.
fn well_gradient(x: DoubleDouble, y: DoubleDouble) -> [DoubleDouble; 2] {
    let square = DoubleDouble::ONE + x * x + (y + y) * y;
    let scale = DoubleDouble::from(2) / (square * square.sqrt());
    [scale * x, scale * (y + y)]
}

struct SoftenedGravity;

impl Force for SoftenedGravity {
    type Real = DoubleDouble;

    fn force(&self, q: &[DoubleDouble], force: &mut [DoubleDouble]) {
        force.copy_from_slice(&well_gradient(q[0], q[1]).map(|slope| -slope));
    }
}

fn softened_gravity() -> SoftenedGravity {
    SoftenedGravity
}

fn relativistic_velocity(px: DoubleDouble, py: DoubleDouble) -> [DoubleDouble; 2] {
    let energy = (DoubleDouble::ONE + px * px + py * py).sqrt();
    [px / energy, py / energy]
}

type Flow = fn(DoubleDouble, &mut [DoubleDouble], &mut [DoubleDouble]);

/// Its kinetic energy is not quadratic, so no commutator vanishes.
fn relativistic() -> splitgen::FlowsFn<Flow, Flow> {
    flows_fn::<_, Flow, Flow>(
        |dt, q, p| {
            let [vx, vy] = relativistic_velocity(p[0], p[1]);
            (q[0], q[1]) = (q[0] + dt * vx, q[1] + dt * vy);
        },
        |dt, q, p| {
            let [gx, gy] = well_gradient(q[0], q[1]);
            (p[0], p[1]) = (p[0] - dt * gx, p[1] - dt * gy);
        },
    )
}

/// The equations of motion of the problem of each class.
fn slope(class: Class, [x, y, px, py]: Point) -> Point {
    let c = DoubleDouble::from;
    let cubic = [
        x + c(0.75) * x * x + c(2.0) * x * y + c(0.5) * y * y,
        c(2.0) * y + x * x + x * y - c(1.5) * y * y,
    ];
    let [gx, gy] = match class {
        Class::Cubic => cubic,
        Class::Quartic => [
            cubic[0] + c(2.0) * x * x * x + c(3.0) * x * x * y - x * y * y,
            cubic[1] + x * x * x - x * x * y + y * y * y,
        ],
        Class::Rkn | Class::General => well_gradient(x, y),
    };
    let [vx, vy] = match class {
        Class::General => relativistic_velocity(px, py),
        _ => [px, py],
    };
    [vx, vy, -gx, -gy]
}

#[test]
fn the_list_is_the_whole_catalogue() {
    let listed: BTreeSet<_> = cases()
        .iter()
        .map(|case| (case.name.to_string(), case.class, case.order, case.stages))
        .collect();
    let shipped: BTreeSet<_> = catalogue::all()
        .iter()
        .map(|method| {
            (
                method.name().to_string(),
                method.class(),
                method.order(),
                method.stages(),
            )
        })
        .collect();
    let differing: Vec<_> = listed.symmetric_difference(&shipped).collect();
    assert!(differing.is_empty(), "correct `cases` for {differing:?}");
}

#[test]
fn every_method_shows_its_declared_order() {
    let wrong: Vec<_> = cases()
        .iter()
        .map(|case| (case.name, case.order, case.observed_order()))
        .filter(|&(_, order, observed)| !(-0.1..0.1).contains(&(observed - f64::from(order))))
        .collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn outside_its_class_a_method_loses_order() {
    splitgen!(method = "CA12", check_class = false);
    splitgen!(method = "QA19", check_class = false);
    splitgen!(method = "NB18", check_class = false);
    for (case, order) in [
        (Case::new(CA12, Class::Quartic, quartic()), 4.0),
        (Case::new(QA19, Class::Rkn, softened_gravity()), 6.0),
        (Case::new(NB18, Class::General, relativistic()), 4.0),
    ] {
        let observed = case.observed_order();
        assert!((observed - order).abs() < 0.1, "{}: {observed}", case.name);
    }
}

#[test]
fn symmetric_methods_and_only_they_retrace_their_steps() {
    for case in cases() {
        let there = (case.steps)(start(), ratio(1, 8), 10);
        let miss = distance(&(case.steps)(there, ratio(-1, 8), 10), &start());
        if catalogue::find(case.name).unwrap().is_symmetric() {
            assert!(miss < 1e-28, "{}: {miss:e}", case.name);
        } else {
            assert!(miss > 1e-15, "{}: {miss:e}", case.name);
        }
    }
}
