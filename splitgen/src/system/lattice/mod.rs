//! Sums of one polynomial over the sites of a lattice.
//!
//! Every lattice has three axes here; one with fewer has leading axes of length 1.

mod block;
mod layout;
mod site;
mod sweep;
mod tiles;

use std::vec;
use std::vec::Vec;

use self::block::Block;
pub use self::site::{Boundary, Offset, Site};
pub use self::sweep::Window;
use super::derived::{COEFFICIENT, Derived, check_constants, check_rates};
use super::{Energies, Phase, or_panic};
use crate::error::Error;
use crate::number::{Number, Ranged, Real, add_compensated, larger, with_fma};
use crate::stepper::{Scheme, Span};

/// The code that the derive emits for a lattice. `k` holds the constants, `c` is the duration of a
/// kick and `t` is the time.
pub trait Stencil: Derived + Sized {
    /// The ends of each axis.
    const BOUNDARIES: [Boundary; 3];
    /// How far along each axis a site's force, energy or constants look.
    const REACH: [usize; 3];
    /// Whether there is only one axis.
    const CHAIN: bool;
    /// How many values per site depend on the parameters alone.
    const SITE_CONSTANTS: usize;

    /// The size along each axis, unless it follows from the state.
    fn shape(&self) -> Option<[usize; 3]>;
    /// Checks that every parameter array has one finite entry per site.
    fn check_arrays(&self, sites: usize) -> Result<(), Error>;
    /// Hands each of the site's constants to `store`, with its number.
    fn site_constants<T: Real>(&self, site: &Site, store: &mut impl FnMut(usize, Ranged<T>));
    /// `1 / m` of one site.
    fn site_inverse_mass<T: Real>(&self, k: &Self::Constants<T>, site: &Site) -> T;
    /// The terms of the potential that belong to one site, which may lie beyond an end: those that
    /// depend on the state, and the others.
    fn site_energy<T: Real>(&self, k: &Self::Constants<T>, site: &Site, q: &[T]) -> [T; 2];

    /// `1 / m` of the sites in a window.
    fn inverse_mass<V: Number>(k: &Self::Constants<V>, q: &Window<V>) -> V;
    /// `p + c F(t, q)`.
    fn kick<V: Number>(k: &Self::Constants<V>, c: V, t: V, q: &Window<V>, p: V) -> V;
    /// `dp + c dF/dq dq`.
    fn tangent_kick<V: Number>(
        k: &Self::Constants<V>,
        c: V,
        t: V,
        q: &Window<V>,
        dq: &Window<V>,
        dp: V,
    ) -> V;
}

/// A shape with its leading axes of length 1.
pub fn three_axes<const AXES: usize>(shape: [usize; AXES]) -> [usize; 3] {
    let mut padded = [1; 3];
    padded[3 - AXES..].copy_from_slice(&shape);
    padded
}

/// Checks one parameter array.
pub fn check_array<T: Real>(name: &'static str, values: &[T], sites: usize) -> Result<(), Error> {
    Error::check_length(name, sites, values.len())?;
    Error::check_all_finite(name, values)
}

fn checked_shape<S: Stencil>(system: &S, q_len: usize, p_len: usize) -> Result<[usize; 3], Error> {
    let shape = system.shape().unwrap_or([1, 1, q_len]);
    let sites = shape
        .iter()
        .fold(1_usize, |sites, &len| sites.saturating_mul(len));
    Error::require(sites > 0, "a lattice needs at least one site")?;
    Error::check_lengths(sites, q_len, p_len)?;
    system.check_arrays(sites)?;
    Ok(shape)
}

/// `Energy::energy` of a lattice.
#[track_caller]
pub fn energy<S: Stencil, T: Real>(system: &S, q: &[T], p: &[T]) -> T {
    energies(system, q, p).total()
}

/// `Engine::energies` of a lattice.
#[track_caller]
pub fn energies<S: Stencil, T: Real>(system: &S, q: &[T], p: &[T]) -> Energies<T> {
    let shape = or_panic(checked_shape(system, q.len(), p.len()));
    let k = system.constants();
    // Bonds to a fixed end belong to sites beyond it.
    let beyond = std::array::from_fn(|axis| match S::BOUNDARIES[axis] {
        Boundary::Periodic => 0,
        _ => S::REACH[axis],
    });
    with_fma(
        #[inline(always)]
        || {
            let (mut totals, mut carries) = ([T::ZERO; 3], [T::ZERO; 3]);
            Site::visit::<S>(
                shape,
                beyond,
                #[inline(always)]
                |site| {
                    let p = site.own_index().map_or(T::ZERO, |index| p[index]);
                    let kinetic = T::from_f64(0.5) * (p * system.site_inverse_mass(&k, site)) * p;
                    let [potential, offset] = system.site_energy(&k, site, q);
                    for (part, share) in [kinetic + potential, offset, kinetic]
                        .into_iter()
                        .enumerate()
                    {
                        add_compensated(&mut totals[part], &mut carries[part], share);
                    }
                },
            );
            let [varying, offset, kinetic] = totals;
            Energies {
                varying,
                offset,
                kinetic,
            }
        },
    )
}

/// The plan of a lattice.
pub struct Lattice<S: Stencil, T: Real> {
    shape: [usize; 3],
    constants: S::Constants<T>,
    /// Each site constant for all sites, one after the other.
    site_constants: Vec<T>,
    inverse_mass_range: [T; 2],
    whole: Option<Block<S, T>>,
    tile: Option<Block<S, T>>,
}

impl<S: Stencil, T: Real> Lattice<S, T> {
    /// Checks the system and the lengths of the state.
    pub fn new(system: &S, q_len: usize, p_len: usize) -> Result<Self, Error> {
        let shape = checked_shape(system, q_len, p_len)?;
        let constants = system.constants();
        let mut site_constants = vec![T::ZERO; S::SITE_CONSTANTS * q_len];
        let (mut index, mut masses) = (0, Ok(()));
        let mut inverse_mass_range = [T::from_f64(f64::INFINITY), T::ZERO];
        // The tail of a profile may vanish, but not all of it.
        let (mut lost, mut kept) = (
            vec![false; S::SITE_CONSTANTS],
            vec![false; S::SITE_CONSTANTS],
        );
        // Without site constants all sites have the same mass, and one of them will do.
        let distinct = if S::SITE_CONSTANTS == 0 {
            [1; 3]
        } else {
            shape
        };
        Site::visit::<S>(distinct, [0; 3], |site| {
            let inverse = system.site_inverse_mass(&constants, site);
            if masses.is_ok() {
                masses = Error::check_inverse_mass(index, inverse);
            }
            let [least, most] = &mut inverse_mass_range;
            *least = if inverse < *least { inverse } else { *least };
            *most = larger(*most, inverse);
            system.site_constants::<T>(site, &mut |which, value| {
                let (value, is_lost) = value.rounded();
                site_constants[which * q_len + index] = value;
                lost[which] |= is_lost;
                kept[which] |= !is_lost && value != T::ZERO;
            });
            index += 1;
        });
        masses?;
        check_constants(constants.as_ref())?;
        check_constants(&site_constants)?;
        if lost.iter().zip(kept).any(|(&lost, kept)| lost && !kept) {
            return Err(Error::NonFinite {
                what: COEFFICIENT,
                index: None,
            });
        }
        Ok(Self {
            shape,
            constants,
            site_constants,
            inverse_mass_range,
            whole: None,
            tile: None,
        })
    }

    /// Checks that steps of this size stay in range.
    pub fn check_step(&self, h: T) -> Result<(), Error> {
        check_rates::<S, T>(&self.constants, &self.inverse_mass_range, h)
    }

    /// `1 / m` of one site.
    pub fn inverse_mass(&self, system: &S, index: usize) -> T {
        system.site_inverse_mass(&self.constants, &Site::at::<S>(self.shape, index))
    }

    /// `Engine::run`.
    pub fn run(&mut self, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
        if let Some(tiling) = tiles::Tiling::choose::<S>(scheme, q.len()) {
            self.tile.take_if(|tile| tile.sites() != tiling.width);
            let tile = self
                .tile
                .get_or_insert_with(|| tiling.block(self.constants));
            return tiling.play(scheme, tile, &self.site_constants, [q, p], span);
        }
        self.whole()
            .play::<false, false>(scheme, Phase::plain(q, p), span);
    }

    /// `Compensates::run_compensated`.
    pub fn run_compensated(&mut self, scheme: &Scheme, phase: Phase<&mut [T]>, span: Span<T>) {
        self.whole().play::<true, false>(scheme, phase, span);
    }

    /// `Linearises::run_tangent`.
    pub fn run_tangent(&mut self, scheme: &Scheme, phase: Phase<&mut [T]>, span: Span<T>) {
        self.whole().play::<false, true>(scheme, phase, span);
    }

    fn whole(&mut self) -> &mut Block<S, T> {
        self.whole.get_or_insert_with(|| {
            let mut block = Block::new(self.shape, S::BOUNDARIES, self.constants);
            let sites = self.shape.iter().product();
            for (which, values) in self.site_constants.chunks_exact(sites).enumerate() {
                block.load_site_constant(which, values);
            }
            block
        })
    }
}
