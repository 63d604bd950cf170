//! Each watcher as a textbook would write it, on top of the plain loop.

use crate::common::plain::Plain;

pub const H: f64 = 0.1;
pub const STEPS: usize = 120;
pub const END: f64 = H * STEPS as f64;

/// The functions that every system is watched with.
pub fn event(q: &[f64], p: &[f64]) -> f64 {
    p[0] + 0.3 * q[1] - 0.01
}

pub fn observed(time: f64, q: &[f64], p: &[f64]) -> [f64; 2] {
    [q[0] * p[1] + 0.01 * time, q[1] * q[1]]
}

/// On the grid and off it, several to a step and none, twice the same, and at both ends.
pub fn times() -> Vec<f64> {
    let dense = (0..70).map(|i| 1.0 + 0.023 * f64::from(i));
    [0.0, 0.04, 0.5, 0.5]
        .into_iter()
        .chain(dense)
        .chain([9.37, END])
        .collect()
}

/// What a driver has seen. A row is a time, `q` and `p`.
#[derive(Default)]
pub struct Seen {
    pub samples: Vec<Vec<f64>>,
    pub crossings: Vec<Vec<f64>>,
    pub averages: Vec<f64>,
    pub energy_error: Option<f64>,
}

pub type Potential<'a> = &'a dyn Fn(&[f64]) -> f64;
pub type Force<'a> = &'a dyn Fn(f64, &[f64], &mut [f64]);

pub struct Naive<'a> {
    pub method: &'static str,
    pub force: Force<'a>,
    /// If the energy is conserved.
    pub potential: Option<Potential<'a>>,
    pub masses: &'a [f64],
    pub q: &'a [f64],
    pub p: &'a [f64],
}

impl Naive<'_> {
    fn plain(&self) -> Plain {
        Plain::new(self.method).with_masses(self.masses)
    }

    fn halves<'a>(&self, row: &'a [f64]) -> (&'a [f64], &'a [f64]) {
        row[1..].split_at(self.q.len())
    }

    fn step(&self, plain: &Plain, row: &[f64], h: f64) -> Vec<f64> {
        let state = plain
            .clone()
            .starting_at(row[0])
            .run(self.force, self.halves(row), h, 1);
        [vec![row[0] + h], state].concat()
    }

    pub fn watch(&self) -> Seen {
        let plain = self.plain();
        let mut grid = vec![[&[0.0], self.q, self.p].concat()];
        (0..STEPS).for_each(|step| grid.push(self.step(&plain, &grid[step], H)));
        let at = |time: f64| {
            let before = &grid[(time / H + 1e-9) as usize];
            self.step(&plain, before, time - before[0])
        };
        let is_below = |time: f64| {
            let row = at(time);
            let (q, p) = self.halves(&row);
            event(q, p) < 0.0
        };
        let mut seen = Seen {
            samples: times().into_iter().map(at).collect(),
            ..Seen::default()
        };
        for eighth in 0..8 * STEPS {
            let mut ends = [eighth, eighth + 1].map(|eighth| eighth as f64 * H / 8.0);
            if is_below(ends[0]) != is_below(ends[1]) {
                for _ in 0..50 {
                    let middle = ends[0].midpoint(ends[1]);
                    ends[usize::from(is_below(middle) != is_below(ends[0]))] = middle;
                }
                seen.crossings.push(at(ends[1]));
            }
        }
        let value = |row: &[f64], which: usize| {
            observed(row[0], self.halves(row).0, self.halves(row).1)[which]
        };
        let trapezoids = |which| {
            grid.windows(2)
                .map(move |ends| value(&ends[0], which).midpoint(value(&ends[1], which)))
        };
        seen.averages = (0..2)
            .map(|which| trapezoids(which).sum::<f64>() / STEPS as f64)
            .collect();
        seen.energy_error = self.potential.map(|potential| {
            let energy = |row: &[f64]| {
                let (q, p) = self.halves(row);
                let kinetic = p
                    .iter()
                    .zip(self.masses.iter().cycle())
                    .map(|(p, m)| p * p / (2.0 * m));
                potential(q) + kinetic.sum::<f64>()
            };
            grid.iter()
                .map(|row| (energy(row) / energy(&grid[0]) - 1.0).abs())
                .fold(0.0, f64::max)
        });
        seen
    }

    /// The directions in which deviations start: Gram–Schmidt on the numbers of Knuth's MMIX generator.
    fn first_vectors(&self) -> [Vec<f64>; 2] {
        let mut seed = 1_u64;
        let mut random = || {
            seed = seed
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (seed >> 40) as f64 / f64::from(1 << 23) - 1.0
        };
        let [u, v] = [(); 2].map(|()| {
            let (dq, dp): (Vec<_>, Vec<_>) = self.q.iter().map(|_| (random(), random())).unzip();
            [dq, dp].concat()
        });
        let u = unit(&u);
        [u.clone(), unit(&added(&v, -dot(&u, &v), &u))]
    }

    /// Two Lyapunov exponents, SALI and GALI(2), from the differences between neighbouring orbits.
    pub fn indicators(&self) -> [f64; 4] {
        let plain = self.plain();
        let start = [self.q, self.p].concat();
        let [u, v] = self.first_vectors().map(|vector| {
            let [ahead, behind] = [1e-6, -1e-6].map(|by| {
                plain.run(
                    self.force,
                    added(&start, by, &vector).split_at(self.q.len()),
                    H,
                    STEPS,
                )
            });
            added(&ahead, -1.0, &behind)
                .iter()
                .map(|difference| difference / 2e-6)
                .collect::<Vec<_>>()
        });
        let cosine = dot(&unit(&u), &unit(&v));
        let sine = (1.0 - cosine * cosine).sqrt();
        [
            norm(&u).ln() / END,
            (sine * norm(&v)).ln() / END,
            (2.0 - 2.0 * cosine.abs()).sqrt(),
            sine,
        ]
    }
}

fn dot(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(u, v)| u * v).sum()
}

fn norm(u: &[f64]) -> f64 {
    dot(u, u).sqrt()
}

fn unit(u: &[f64]) -> Vec<f64> {
    added(&vec![0.0; u.len()], 1.0 / norm(u), u)
}

fn added(u: &[f64], factor: f64, v: &[f64]) -> Vec<f64> {
    u.iter().zip(v).map(|(u, v)| u + factor * v).collect()
}
