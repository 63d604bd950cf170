//! The kinetic and potential flows of a wave function.

use std::vec::Vec;

use rustfft::num_complex::Complex64;

use super::fourier::{Fourier, Scratch};
use super::hamiltonian::Hamiltonian;
use crate::number::functions::{cos, sin};
use crate::number::{Job, Number, on_wide, with_widest};
use crate::stepper::{Flows, Grid, Scheme, Span, Weight};
use crate::system::environment::Damping;

/// The phase factors of one step size: for each flow, a table per distinct coefficient.
#[derive(Default)]
struct Phases {
    h: f64,
    /// The address of the method's table.
    method: usize,
    tables: [Vec<Vec<Complex64>>; 2],
}

const KINETIC: usize = 0;
const POTENTIAL: usize = 1;

/// The working wave function and the phase factors computed so far.
pub struct Propagator {
    psi: Vec<Complex64>,
    scratch: Scratch,
    /// The latest step size first. The second keeps a run's own factors across a partial step.
    phases: [Phases; 2],
    /// The potential at the time of a kick, if it depends on that.
    potential: Vec<f64>,
}

impl Propagator {
    pub(super) fn new(fourier: &Fourier) -> Self {
        Self {
            psi: Vec::new(),
            scratch: fourier.scratch(),
            phases: Default::default(),
            potential: Vec::new(),
        }
    }

    pub(super) fn play(
        &mut self,
        scheme: &Scheme,
        hamiltonian: &Hamiltonian,
        [re, im]: [&mut [f64]; 2],
        span: Span<f64>,
    ) {
        let h = span.grid.h;
        let method = scheme.stages.as_ptr().addr();
        if (self.phases[0].h, self.phases[0].method) != (h, method) {
            self.phases.swap(0, 1);
        }
        if (self.phases[0].h, self.phases[0].method) != (h, method) {
            self.phases[0] = Phases {
                h,
                method,
                ..Phases::default()
            };
        }
        self.psi.clear();
        self.psi
            .extend(re.iter().zip(&*im).map(|(&re, &im)| Complex64::new(re, im)));
        scheme.play(
            span,
            &mut Running {
                propagator: self,
                hamiltonian,
                grid: span.grid,
                start: span.grid.origin,
            },
        );
        for ((re, im), psi) in re.iter_mut().zip(im).zip(&self.psi) {
            *re = psi.re;
            *im = psi.im;
        }
    }
}

struct Running<'a> {
    propagator: &'a mut Propagator,
    hamiltonian: &'a Hamiltonian,
    grid: Grid<f64>,
    /// The time at which the present step began.
    start: f64,
}

impl Running<'_> {
    /// Multiplies by `scale * exp(-i E dt)`.
    fn rotate(&mut self, flow: usize, weight: Weight, scale: f64) {
        let Propagator {
            psi,
            phases: [phases, _],
            ..
        } = self.propagator;
        let tables = &mut phases.tables[flow];
        tables.resize_with(tables.len().max(weight.slot + 1), Vec::new);
        let table = &mut tables[weight.slot];
        if table.is_empty() {
            let duration = weight.duration(phases.h);
            table.extend(
                [&self.hamiltonian.kinetic, &self.hamiltonian.potential][flow]
                    .iter()
                    .map(|energy| Complex64::from_polar(scale, -duration * energy)),
            );
        }
        with_widest(
            #[inline(always)]
            || {
                psi.iter_mut()
                    .zip(&*table)
                    .for_each(|(psi, phase)| *psi *= phase)
            },
        );
    }
}

impl Flows for Running<'_> {
    fn drift(&mut self, a: Weight) {
        self.hamiltonian
            .fourier
            .forward(&mut self.propagator.psi, &mut self.propagator.scratch);
        self.rotate(KINETIC, a, 1.0 / self.propagator.psi.len() as f64);
        self.hamiltonian
            .fourier
            .inverse(&mut self.propagator.psi, &mut self.propagator.scratch);
    }

    fn kick(&mut self, b: Weight) {
        let Hamiltonian {
            potential,
            driven,
            coupling,
            absorption,
            ..
        } = self.hamiltonian;
        if driven.is_none() && *coupling == 0.0 && absorption.is_empty() {
            return self.rotate(POTENTIAL, b, 1.0);
        }
        let Propagator {
            psi,
            potential: present,
            ..
        } = self.propagator;
        if let Some(driven) = driven {
            driven(b.time(self.start, self.grid.h), present);
        }
        on_wide(Kick {
            psi,
            potential: if driven.is_some() { present } else { potential },
            coupling: *coupling,
            absorption,
            duration: b.duration(self.grid.h),
        });
    }

    fn begin_step(&mut self, index: u64) {
        self.start = self.grid.time(index);
    }
}

/// The exact flow of `i ψ' = (V + g |ψ|² - i W) ψ`, where no table can hold its factors.
struct Kick<'a> {
    psi: &'a mut [Complex64],
    potential: &'a [f64],
    coupling: f64,
    absorption: &'a [f64],
    duration: f64,
}

impl Job<f64> for Kick<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = f64>>(self, like: V) {
        /// The points whose real and imaginary parts are laid apart at a time.
        const PIECE: usize = 128;
        let duration = like.splat(self.duration);
        let [mut re, mut im, mut rates] = [[0.0; PIECE]; 3];
        for (psi, first) in self.psi.chunks_mut(PIECE).zip((0..).step_by(PIECE)) {
            let len = psi.len();
            re[..len].copy_from_slice(&self.potential[first..][..len]);
            for (im, psi) in im.iter_mut().zip(&*psi) {
                *im = self.coupling * psi.norm_sqr();
            }
            if !self.absorption.is_empty() {
                rates[..len].copy_from_slice(&self.absorption[first..][..len]);
            }
            for at in (0..len).step_by(V::LANES) {
                let mut gas = like.load(&im[at..]);
                let mut amplitude = like.splat(1.0);
                if !self.absorption.is_empty() {
                    // The density decays twice as fast as the amplitude, and the phase follows its mean.
                    let damping = Damping::new(like.load(&rates[at..]), duration);
                    gas = gas * damping.share * like.splat(0.5).fma(damping.loss, amplitude);
                    amplitude = damping.slowed(amplitude);
                }
                let angle = -duration * (like.load(&re[at..]) + gas);
                (amplitude * V::elementary::<cos, 1>([angle])).store(&mut re[at..]);
                (amplitude * V::elementary::<sin, 1>([angle])).store(&mut im[at..]);
            }
            for ((psi, &re), &im) in psi.iter_mut().zip(&re).zip(&im) {
                *psi *= Complex64::new(re, im);
            }
        }
    }
}
