//! The problems with few coordinates. A method is named `NAME` or `NAME:variant`.

use std::hint::black_box;

use splitgen::__private::Kernel;
use splitgen::prelude::*;
use splitgen::{DoubleDouble, Integrates, Newtonian, Real, State, System};

use crate::common::{HenonHeiles, Start, Table, neighbours};
use crate::protocol::{Request, timed};

#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(x), v = "x^2/2 + beta*x^4/4")]
struct Quartic {
    beta: f64,
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(x, y, z),
    v = "(x^2 + 1.3*y^2 + 0.7*z^2)/2 + mu*(x*y*z + x^2*z - y^3/3)"
)]
struct Cubic {
    mu: f64,
}

#[derive(Clone, Copy, Potential)]
#[potential(vars(x), v = "-g*cos(x)")]
struct Pendulum {
    g: f64,
}

#[derive(Clone, Copy, Potential)]
#[potential(vars(x, y), v = "w/2*ln(0.04 + x^2 + y^2/0.81)")]
struct Logarithmic {
    w: f64,
}

#[derive(Clone, Copy, Potential)]
#[potential(vars(x, y), v = "-gm/sqrt(x^2 + y^2)")]
struct Kepler {
    gm: f64,
}

splitgen!(method = "Gauss16");
splitgen!(pub method = "NB22");
splitgen!(pub method = "CA17");
splitgen!(method = "CB31");
splitgen!(method = "QB21");
splitgen!(method = "QA38");
splitgen!(method = "CA22");
splitgen!(pub method = "QA19");

pub fn answer(request: &Request) -> Vec<f64> {
    let (name, variant) = request
        .method
        .split_once(':')
        .unwrap_or((&request.method, ""));
    macro_rules! solve {
        ([$($method:ident)*], $system:expr, $start:expr $(, $by_hand:expr)?) => {
            match (name, variant) {
                $((_, "plain") => {
                    let table = Table::new(name);
                    timed(|| <[_; 2]>::from(table.steps($by_hand, $start, request.h(), request.steps)).concat())
                })?
                ("Gauss16", _) => alone(Gauss16, $system, $start, variant, request),
                $(
                    (stringify!($method), "ensemble") => ensemble($method, &$system, $start, 1, request),
                    (stringify!($method), "two-threads") => ensemble($method, &$system, $start, 2, request),
                    (stringify!($method), _) => alone($method, $system, $start, variant, request),
                )*
                _ => panic!("{name} is not built for {}", request.problem),
            }
        };
    }
    let henon_heiles = HenonHeiles::opaque();
    let one = black_box(1.0);
    match request.problem.as_str() {
        "quartic" => {
            solve!([QA19 QB21 QA38], Quartic { beta: one }, ([0.5], [0.0]), |[x]| [-x - one * x * x * x])
        }
        "cubic" => {
            solve!([CA22 CA17 CB31], Cubic { mu: one }, ([0.1, 0.05, -0.1], [0.0, 0.1, 0.05]), |[x, y, z]| {
                [-x - one * (y * z + 2.0 * x * z), -1.3 * y - one * (x * z - y * y), -0.7 * z - one * (x * y + x * x)]
            })
        }
        "pendulum" => solve!([NB22], Pendulum { g: one }, ([2.0], [0.0])),
        "logarithmic" => solve!([NB22], Logarithmic { w: one }, ([1.0, 0.0], [0.0, 0.7])),
        "kepler" => solve!(
            [NB22],
            Kepler { gm: one },
            ([1.9, 0.0], [0.0, 0.229_415_733_870_561_8])
        ),
        _ if variant == "double-double" && name == "Gauss16" => double_double(Gauss16, request),
        _ if variant == "double-double" => double_double(CB31, request),
        _ => {
            solve!([CA22 CA17 CB31], henon_heiles, HenonHeiles::START, |q| henon_heiles.by_hand(q))
        }
    }
}

fn alone<M, S, const D: usize>(
    method: M,
    system: S,
    (q, p): Start<D>,
    variant: &str,
    request: &Request,
) -> Vec<f64>
where
    M: Integrates<S>,
    S: Newtonian + Energy,
{
    let run = Integrator::new(method, system, q, p, request.h()).expect("a valid start");
    orbit(
        if variant == "compensated" {
            run.compensated()
        } else {
            run
        },
        request,
    )
}

fn double_double(
    method: impl Integrates<HenonHeiles, DoubleDouble>,
    request: &Request,
) -> Vec<f64> {
    let [q, p] = <[_; 2]>::from(HenonHeiles::START).map(|part| part.map(DoubleDouble::from));
    let h = DoubleDouble::from(request.end) / request.steps.into();
    orbit(
        Integrator::new(method, HenonHeiles::opaque(), q, p, h).expect("a valid start"),
        request,
    )
}

fn orbit<M: Method, S: System<T> + Energy<T>, Q: State<Real = T>, T: Real>(
    mut run: Integrator<M, S, Q>,
    request: &Request,
) -> Vec<f64> {
    if request.job == "energy" {
        return vec![
            run.track_energy(T::from_f64(request.end), 1)
                .map_or(f64::INFINITY, |errors| errors.max()),
        ];
    }
    timed(|| match run.advance(request.steps) {
        Ok(()) => run
            .q()
            .as_ref()
            .iter()
            .chain(run.p().as_ref())
            .map(|x| x.to_f64())
            .collect(),
        Err(_) => vec![f64::INFINITY],
    })
}

/// The time is per orbit; the error and the state are those of the first orbit.
fn ensemble<M, S, const D: usize>(
    method: M,
    system: &S,
    start: Start<D>,
    threads: usize,
    request: &Request,
) -> Vec<f64>
where
    M: Integrates<S>,
    S: PolyPotential<D> + Sync,
{
    if request.job == "operations" {
        return vec![(<S as Kernel<D>>::OPERATIONS + D) as f64];
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .expect("threads start");
    let first = |ensemble: Ensemble<M, f64, D>, orbits| {
        let outcomes = pool.install(|| {
            ensemble
                .run(system, neighbours(start, orbits))
                .collect::<Result<Vec<_>, _>>()
        });
        outcomes.expect("valid starts").swap_remove(0)
    };
    let ensemble = Ensemble::new(method, request.h(), request.steps).expect("a valid step");
    if request.job == "energy" {
        return first(ensemble.track_energy(), 1)
            .energy_error()
            .into_iter()
            .collect();
    }
    let mut answer = timed(|| {
        let outcome = first(ensemble, request.size);
        [*outcome.q(), *outcome.p()].concat()
    });
    answer[0] /= request.size as f64;
    answer
}
