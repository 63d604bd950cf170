//! Sums of one formula over the sites of a lattice.
//!
//! Every lattice has four axes here; one with fewer has leading axes of length 1. A `stepper` cuts a run into
//! `stages`, and plays them `in_place`, in the order of the `tiling`, or else in a `block`. Both call the row `kernel`.

mod block;
mod block_map;
mod copies;
mod domain;
mod ends;
mod energy;
mod formula;
mod gather;
mod geometry;
mod in_place;
mod kernel;
mod kernels;
mod lists;
mod moving;
mod neighbours;
mod patch;
mod plan;
mod range;
mod region;
mod rows;
mod run_time;
mod site;
mod slab;
mod spot;
mod stages;
mod stepper;
mod summation;
mod tiling;
mod transfer;
mod window;

pub(crate) use self::copies::Copies;
pub use self::ends::Boundary;
pub use self::energy::{Surroundings, energy};
pub use self::formula::{Flow, LatticeFormula, Reads, Sites};
pub use self::gather::Gatherer;
pub use self::geometry::Outline;
pub use self::moving::Moving;
pub use self::plan::{Plan, check_array};
pub use self::run_time::{Family, RunTimeLattice};
pub use self::site::Site;
pub use self::slab::{Ranks, Slab};
pub use self::spot::Bounds;
pub use self::window::Window;
use super::Table;
use super::derived::{Derived, Moment};
use crate::error::Error;
use crate::number::{DoubleDouble, Number, Ranged, Real};

/// A lattice from [`#[derive(Potential)]`](derive@crate::Potential) or its strict twin, with `sites`. The trait is
/// sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a derived lattice",
    note = "a lattice has `sites(i)` in its `#[potential(…)]`; a potential in named variables takes `Ensemble`"
)]
pub trait Lattice: Stencil {}
#[diagnostic::do_not_recommend]
impl<S: Stencil> Lattice for S {}

const AXES: usize = 4;
/// The walls of one variable: two for each axis.
const WALLS: usize = 2 * AXES;

/// A displacement along each axis.
pub type Offset = [isize; AXES];
/// A length along each axis.
pub type Shape = [usize; AXES];

/// The code that the derive emits for a lattice. `k` holds the constants, `c` is the duration of a
/// kick and `t` is the time.
pub trait Stencil: Derived + Sized {
    /// How many axes are the user's. They are the last.
    const AXES: usize;
    /// The two ends of each axis.
    const ENDS: [[Boundary; 2]; AXES];
    /// How far along each axis a site's force, energy or constants look.
    const REACH: Shape;
    /// The variables at each site.
    const VARIABLES: usize;
    /// The neighbours that a kick reads, each with its variable. The list begins with the site's own
    /// variables. A chain has no others, since its kick reads along those.
    const TAPS: &'static [(usize, Offset)];
    /// The sites of each term that a free end may drop from a kick.
    const PRESENCES: &'static [&'static [Offset]];
    /// Whether a kick calls slow functions, and is short enough to be compiled for several vectors.
    const HAS_SLOW_CALLS: bool;
    /// The functions that neighbours in a chain share, and how many sites further along a kick reads them.
    const SHARED_CALLS: usize = 0;
    /// See `SHARED_CALLS`.
    const SHARED_SPAN: usize = 0;
    /// Whether the friction that the stages apply differs from site to site.
    const HAS_SITE_FRICTIONS: bool;
    /// How many values per site depend on the parameters alone.
    const SITE_CONSTANTS: usize;
    /// The parameter arrays.
    const ARRAYS: usize;
    /// Whether a function in it is not defined everywhere.
    const IS_RESTRICTED: bool = false;

    /// An entry for each variable.
    type PerVariable<X>: Table<X>;
    /// An entry for each tap.
    type PerTap<X>: Table<X>;
    /// An entry for each site constant.
    type PerSiteConstant<X>: Table<X>;
    /// An entry for each shared call.
    type PerSharedCall<X>: Table<X>;

    /// The size along each axis, unless it follows from the state.
    fn shape(&self) -> Option<Shape>;
    /// Checks that every parameter array has one finite entry per site.
    fn check_arrays(&self, sites: usize) -> Result<(), Error>;
    /// One entry of a parameter array.
    fn array_entry(&self, which: usize, index: usize) -> DoubleDouble;
    /// Hands each of the site's constants to `store`, with its number.
    fn site_constants<T: Real>(&self, site: &Site<Self>, store: &mut impl FnMut(usize, Ranged<T>));
    /// The value of each variable beyond each end.
    fn walls<T: Real>(k: &Self::Constants<T>) -> Self::PerVariable<[T; WALLS]>;

    /// `1 / m` of each variable.
    fn site_inverse_masses<V: Number>(
        k: &Self::Constants<V>,
        at: &Surroundings<Self, V, impl Fn(usize, usize) -> DoubleDouble>,
    ) -> Self::PerVariable<V>;
    /// The rate of friction of each variable.
    #[inline(always)]
    fn site_frictions<V: Number>(
        _k: &Self::Constants<V>,
        at: &Surroundings<Self, V, impl Fn(usize, usize) -> DoubleDouble>,
    ) -> Self::PerVariable<V> {
        Table::filled(at.like().constant(0.0, 0.0))
    }

    /// The temperature of each one's bath.
    #[inline(always)]
    fn site_temperatures<V: Number>(
        _k: &Self::Constants<V>,
        at: &Surroundings<Self, V, impl Fn(usize, usize) -> DoubleDouble>,
    ) -> Self::PerVariable<V> {
        Table::filled(at.like().constant(0.0, 0.0))
    }

    /// The terms of the potential that belong to a site, which may lie beyond an end: those that
    /// depend on the state, and the others.
    fn site_energy<V: Number>(
        k: &Self::Constants<V>,
        at: &Surroundings<Self, V, impl Fn(usize, usize) -> DoubleDouble>,
    ) -> [V; 2];

    /// Describes a function in a site's terms whose argument lies outside its domain, if there is one.
    fn undefined<T: Real>(
        _k: &Self::Constants<T>,
        _t: T,
        _at: &Surroundings<Self, T, impl Fn(usize, usize) -> DoubleDouble>,
    ) -> Option<&'static str> {
        None
    }

    /// `1 / m` of the sites in a window.
    fn inverse_masses<V: Number>(k: &Self::Constants<V>, q: &Window<V>) -> Self::PerVariable<V>;
    /// Their frictions. These are read only if the lattice is damped.
    #[inline(always)]
    fn frictions<V: Number>(_k: &Self::Constants<V>, q: &Window<V>) -> Self::PerVariable<V> {
        Table::filled(q.like())
    }

    /// `p + c F(t, q)`.
    fn kick<V: Number>(
        k: &Self::Constants<V>,
        c: V,
        t: Moment<'_, Self, V>,
        q: &Window<V>,
        p: Self::PerVariable<V>,
    ) -> Self::PerVariable<V>;
    /// The values of the shared calls.
    fn shared_calls<V: Number>(
        _k: &Self::Constants<V>,
        _t: Moment<'_, Self, V>,
        q: &Window<V>,
    ) -> Self::PerSharedCall<V> {
        Table::filled(q.like())
    }
    /// As `kick`, from a window that has those values.
    fn kick_after_calls<V: Number>(
        k: &Self::Constants<V>,
        c: V,
        t: Moment<'_, Self, V>,
        q: &Window<V>,
        p: Self::PerVariable<V>,
    ) -> Self::PerVariable<V> {
        Self::kick(k, c, t, q, p)
    }
    /// `dp + c dF/dq dq`.
    fn tangent_kick<V: Number>(
        k: &Self::Constants<V>,
        c: V,
        t: Moment<'_, Self, V>,
        q: &Window<V>,
        dq: &Window<V>,
        dp: Self::PerVariable<V>,
    ) -> Self::PerVariable<V>;
}

/// A shape with its leading axes of length 1.
pub fn all_axes<const USED: usize>(shape: [usize; USED]) -> Shape {
    let mut padded = [1; AXES];
    padded[AXES - USED..].copy_from_slice(&shape);
    padded
}
