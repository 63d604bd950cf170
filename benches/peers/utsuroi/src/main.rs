//! The crate utsuroi on Hénon–Heiles.

#[allow(dead_code)]
#[path = "../../protocol.rs"]
mod protocol;

use nalgebra::Vector2;
use protocol::{Request, serve, timed};
use utsuroi::{DynamicalSystem, State, Yoshida6, Yoshida8};

struct HenonHeiles(f64);

impl DynamicalSystem for HenonHeiles {
    type State = State<2, 2>;

    fn derivatives(&self, _: f64, state: &Self::State) -> Self::State {
        let x = state.y()[0];
        let y = state.y()[1];
        State::from_derivative(
            *state.dy(),
            Vector2::new(-x - 2.0 * self.0 * x * y, -y - self.0 * (x * x - y * y)),
        )
    }
}

fn energy(state: &State<2, 2>) -> f64 {
    let q = state.y();
    let p = state.dy();
    (p.dot(p) + q.dot(q)) / 2.0 + q[0] * q[0] * q[1] - q[1].powi(3) / 3.0
}

fn answer(
    request: &Request,
    step: impl Fn(&HenonHeiles, &State<2, 2>, f64) -> State<2, 2>,
) -> Vec<f64> {
    let system = HenonHeiles(std::hint::black_box(1.0));
    let h = request.h();
    let mut state = State::new(Vector2::new(0.25, 0.0), Vector2::new(0.0, 0.125));
    if request.job == "energy" {
        let initial = energy(&state);
        let errors = (0..request.steps).map(|_| {
            state = step(&system, &state, h);
            (energy(&state) / initial - 1.0).abs()
        });
        // This order puts NaN above every number, where `f64::max` would skip it.
        return errors.max_by(f64::total_cmp).into_iter().collect();
    }
    timed(|| {
        for _ in 0..request.steps {
            state = step(&system, &state, h);
        }
        state.y().iter().chain(state.dy()).copied().collect()
    })
}

fn main() {
    serve(|request| match request.method.as_str() {
        "Yoshida6" => answer(request, |system, state, h| {
            Yoshida6.step(system, 0.0, state, h)
        }),
        _ => answer(request, |system, state, h| {
            Yoshida8.step(system, 0.0, state, h)
        }),
    });
}
