//! One lattice: its checks, and the numbers that follow from its parameters.
//!
//! Those numbers are one list: the constants, the walls, and then each site constant for all sites.

use std::marker::PhantomData;
use std::vec;
use std::vec::Vec;

use super::domain::undefined;
use super::energy::{Surroundings, energies, entries};
use super::formula::undefined_at_a_site;
use super::geometry::Geometry;
use super::kernels::Kernels;
use super::lists::Motion;
use super::region::Region;
use super::stages::{self, Clocks};
use super::stepper::{Halo, LatticeStepper};
use super::{AXES, Shape, Site, Stencil, WALLS};
use crate::error::{COEFFICIENT, Error};
use crate::number::{DoubleDouble, Real, clash, larger, staggered};
use crate::stepper::{Scheme, Span};
use crate::system::Table;
use crate::system::derived::{check_constants, check_rates};
use crate::system::{Bath, Energies, Passage, Phase};

/// So many stages repay moving `q` away from a `p` that it clashes with.
const FEWEST_STAGES_APART: u64 = 16;

/// Checks one parameter array.
pub fn check_array<T: Real>(name: &'static str, values: &[T], sites: usize) -> Result<(), Error> {
    Error::check_length(name, sites, values.len())?;
    Error::check_all_finite(name, values)
}

pub(super) fn checked_shape<S: Stencil>(
    system: &S,
    q_len: usize,
    p_len: usize,
) -> Result<Shape, Error> {
    Error::require(
        system.shape().is_some() || q_len.is_multiple_of(S::VARIABLES),
        "q must hold the first variable at all sites, then the second, and so on, so its length must be a multiple of their number",
    )?;
    let shape = system.shape().unwrap_or([1, 1, 1, q_len / S::VARIABLES]);
    let sites = shape
        .iter()
        .fold(1_usize, |sites, &len| sites.saturating_mul(len));
    Error::require(sites > 0, "a lattice needs at least one site")?;
    Error::check_lengths(sites.saturating_mul(S::VARIABLES), q_len, p_len)?;
    system.check_fields()?;
    system.check_arrays(sites)?;
    Ok(shape)
}

/// The constants that a list of parameters begins with.
pub(super) fn constants_of<S: Stencil, T: Real>(parameters: &[T]) -> S::Constants<T> {
    let mut constants = S::Constants::filled(T::ZERO);
    let len = constants.as_ref().len();
    constants.as_mut().copy_from_slice(&parameters[..len]);
    constants
}

/// The entries of the arrays that a list of parameters ends with.
pub(super) fn kept_entries<S: Stencil, T: Real>(
    shape: Shape,
    parameters: &[T],
) -> impl Fn(usize, usize) -> DoubleDouble + Copy {
    let sites: usize = shape.iter().product();
    let arrays = &parameters[parameters.len() - S::ARRAYS * sites..];
    #[inline(always)]
    move |which, index| arrays[which * sites + index].into()
}

/// The plan of a lattice.
pub struct Plan<S, T> {
    pub(crate) shape: Shape,
    parameters: Vec<T>,
    inverse_mass_range: [T; 2],
    stepper: LatticeStepper<T>,
    system: PhantomData<fn(S)>,
}

impl<S: Stencil, T: Real> Plan<S, T> {
    /// Checks the system and the lengths of the state.
    pub fn new(system: &S, q_len: usize, p_len: usize) -> Result<Self, Error> {
        let shape = checked_shape(system, q_len, p_len)?;
        Self::of_part(system, shape, Region::whole(shape))
    }

    /// The plan of a `part` of a lattice of this shape, as a lattice of its own. The part may wrap round.
    pub(super) fn of_part(system: &S, shape: Shape, part: Region) -> Result<Self, Error> {
        let constants = system.constants::<T>();
        let sites = part.sites();
        let mut parameters = [
            constants.as_ref(),
            S::walls(&constants).as_ref().as_flattened(),
        ]
        .concat();
        let first = parameters.len();
        parameters.reserve_exact(S::SITE_CONSTANTS * sites);
        parameters.resize(first + S::SITE_CONSTANTS * sites, T::ZERO);

        let mut properties = Ok(());
        let mut inverse_mass_range = [T::from_f64(f64::INFINITY), T::ZERO];
        // The tail of a profile may vanish, but not all of it.
        let [mut lost, mut kept] = [(); 2].map(|()| vec![false; S::SITE_CONSTANTS]);
        // Without arrays all sites have the same mass and friction, and one of them will do.
        let distinct = if S::SITE_CONSTANTS + S::ARRAYS == 0 {
            1
        } else {
            sites
        };
        for (index, place) in part.places().take(distinct).enumerate() {
            let site = Site::<S>::standing_for(shape, place);
            for variable in 0..S::VARIABLES {
                let bath = Self::bath(system, &constants, site, variable);
                let inverse = bath.inverse_mass;
                properties = properties.and_then(|()| bath.check());
                let [least, most] = &mut inverse_mass_range;
                *least = if inverse < *least { inverse } else { *least };
                *most = larger(*most, inverse);
            }
            system.site_constants::<T>(&site, &mut |which, value| {
                let (value, is_lost) = value.rounded();
                parameters[first + which * sites + index] = value;
                lost[which] |= is_lost;
                kept[which] |= !is_lost && value != T::ZERO;
            });
        }
        properties?;
        check_constants(&parameters)?;
        let is_lost =
            |which: usize| lost[which] && !kept[which] && !Self::is_kept(system, shape, which);
        if (0..S::SITE_CONSTANTS).any(is_lost) {
            return Err(Error::NonFinite {
                what: COEFFICIENT,
                index: None,
            });
        }
        Ok(Self {
            shape: part.shape,
            parameters,
            inverse_mass_range,
            stepper: LatticeStepper::new(Geometry::of::<S, T>(part.shape, false), true),
            system: PhantomData,
        })
    }

    /// Whether a site constant is within the range of the scalar, and not zero, anywhere in the whole lattice.
    #[cold]
    fn is_kept(system: &S, shape: Shape, wanted: usize) -> bool {
        Region::whole(shape).places().any(|place| {
            let mut is_kept = false;
            system.site_constants::<T>(&Site::new(shape, place), &mut |which, value| {
                let (value, is_lost) = value.rounded();
                is_kept |= which == wanted && !is_lost && value != T::ZERO;
            });
            is_kept
        })
    }

    /// The surroundings of one variable of a real site, whether or not it has a friction.
    #[inline(always)]
    fn bath(system: &S, constants: &S::Constants<T>, site: Site<S>, variable: usize) -> Bath<T> {
        let at = Surroundings {
            like: T::ZERO,
            site,
            q: &[],
            walls: &[[T::ZERO; WALLS]; 0],
            arrays: entries(system),
        };
        Bath::new(
            variable * site.count() + site.neighbour([0; AXES]).0,
            S::site_frictions(constants, &at).as_ref()[variable],
            S::site_temperatures(constants, &at).as_ref()[variable],
            S::site_inverse_masses(constants, &at).as_ref()[variable],
        )
    }

    /// `Engine::visit_baths`.
    pub fn visit_baths(&self, system: &S, visit: &mut dyn FnMut(Bath<T>)) {
        self.visit_baths_of_part(system, self.shape, Region::whole(self.shape), visit);
    }

    /// The same for a plan from `of_part`.
    pub(super) fn visit_baths_of_part(
        &self,
        system: &S,
        shape: Shape,
        part: Region,
        visit: &mut dyn FnMut(Bath<T>),
    ) {
        if const { !S::ENVIRONMENT.has_baths() } {
            return;
        }
        let constants = constants_of::<S, T>(&self.parameters);
        for variable in 0..S::VARIABLES {
            for (place, index) in part.places().zip(variable * part.sites()..) {
                let is_inverted = Site::<S>::new(shape, place).neighbour([0; AXES]).1.sign < 0;
                let bath = Self::bath(
                    system,
                    &constants,
                    Site::standing_for(shape, place),
                    variable,
                );
                visit(Bath {
                    index,
                    is_inverted,
                    ..bath
                });
            }
        }
    }

    /// Checks that steps of this size stay in range.
    pub fn check_step(&self, h: T) -> Result<(), Error> {
        check_rates(
            S::ENVIRONMENT,
            S::RATES,
            &self.parameters,
            &self.inverse_mass_range,
            h,
        )
    }

    /// `Engine::check_range`.
    pub fn check_range(&self, q: &[T], p: &[T], t: T, h: T) -> Result<(), Error> {
        super::range::check::<S, T>(self.shape, &self.parameters, [q, p], t, h)
    }

    /// `1 / m` of one coordinate.
    pub fn inverse_mass(&self, system: &S, index: usize) -> T {
        let sites: usize = self.shape.iter().product();
        let constants = constants_of::<S, T>(&self.parameters);
        let site = Site::numbered(self.shape, index % sites);
        Self::bath(system, &constants, site, index / sites).inverse_mass
    }

    /// `Engine::energies`.
    pub fn energies(&self, system: &S, q: &[T], p: &[T]) -> Option<Energies<T>> {
        let arrays = entries(system);
        (!S::IS_DRIVEN).then(|| {
            energies::<S, T>(
                self.shape,
                &constants_of::<S, T>(&self.parameters),
                arrays,
                [q, p],
            )
        })
    }

    /// `Engine::undefined`.
    pub fn undefined(
        &self,
        system: &S,
        scheme: &Scheme,
        state: [&[T]; 2],
        span: Span<T>,
    ) -> Option<&'static str> {
        if const { !S::IS_RESTRICTED } {
            return None;
        }
        let parameters = self.parameters_and_arrays(system);
        let motion = Motion {
            kernels: Kernels::of::<S, false, false, false>(),
            formula: None,
            parameters: &parameters,
            clocks: &Clocks::alike(span.grid),
        };
        let at_a_site =
            |q: &[T], time| undefined_at_a_site::<S, T>(self.shape, &parameters, q, time);
        undefined(
            self.stepper.geometry.clone(),
            motion,
            &at_a_site,
            scheme,
            state,
            span,
        )
    }

    /// The parameters with the arrays after them, which is all that a copy in an ensemble needs.
    pub(crate) fn parameters_and_arrays(&self, system: &S) -> Vec<T> {
        let sites: usize = self.shape.iter().product();
        let entries = (0..S::ARRAYS * sites)
            .map(|entry| T::rounded(system.array_entry(entry / sites, entry % sites)));
        self.parameters.iter().copied().chain(entries).collect()
    }

    fn play(
        &mut self,
        kernels: Kernels<T>,
        scheme: &Scheme,
        passage: Passage<'_, T>,
        span: Span<T>,
        halo: Option<Halo<'_, T>>,
    ) {
        let motion = Motion {
            kernels,
            formula: None,
            parameters: &self.parameters,
            clocks: &Clocks::alike(span.grid),
        };
        self.stepper.play(&motion, scheme, span, passage, halo);
    }

    /// As `pass`, for a part of a lattice.
    pub(super) fn pass_with(
        &mut self,
        scheme: &Scheme,
        passage: Passage<'_, T>,
        span: Span<T>,
        halo: Option<Halo<'_, T>>,
    ) {
        self.play(
            Kernels::of::<S, false, false, false>(),
            scheme,
            passage,
            span,
            halo,
        );
    }

    /// `Engine::pass`.
    pub fn pass(&mut self, scheme: &Scheme, passage: Passage<'_, T>, span: Span<T>) {
        self.pass_with(scheme, passage, span, None);
    }

    /// `Engine::run`.
    pub fn run(&mut self, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
        let is_long = stages::count(scheme, span) >= FEWEST_STAGES_APART;
        let mut apart = (is_long && clash([q, p])).then(|| staggered(q));
        let moving = apart.as_deref_mut().unwrap_or(q);
        self.pass(scheme, Passage::within(Phase::plain(moving, p)), span);
        if let Some(moved) = apart {
            q.copy_from_slice(&moved);
        }
    }

    /// `Newtonian::run_compensated`.
    pub fn run_compensated(&mut self, scheme: &Scheme, phase: Phase<&mut [T]>, span: Span<T>) {
        let kernels = Kernels::of::<S, false, true, false>();
        self.play(kernels, scheme, Passage::within(phase), span, None);
    }

    /// `Differentiable::run_tangent`.
    pub fn run_tangent(&mut self, scheme: &Scheme, phase: Phase<&mut [T]>, span: Span<T>) {
        let kernels = Kernels::of::<S, false, false, true>();
        self.play(kernels, scheme, Passage::within(phase), span, None);
    }
}
