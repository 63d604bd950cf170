//! The macros, documented here because their examples need this crate.

/// Generates a method, as a unit struct that implements [`Method`](crate::Method).
///
/// The method's order is proved at compile time. Using it on a system outside its class, where it
/// would silently lose order, is a compile error.
///
/// ```
/// use splitgen::prelude::*;
///
/// splitgen!(method = "CA12");
/// splitgen! {
///     /// Doc comments, attributes and a visibility go first.
///     pub method = "yoshida4", name = Fourth
/// }
/// assert_eq!((CA12::ORDER, CA12::STAGES), (8, 12));
/// assert_eq!(Fourth::ORDER, 4);
/// ```
///
/// | Argument | Meaning |
/// |---|---|
/// | `method = "CA12"` | a catalogue name or alias, in any letter case |
/// | `file = "methods/mine.toml"` | a method file, relative to your `Cargo.toml`; editing it rebuilds your crate |
/// | `name = Mine` | the struct's name; by default the name asked for, as the catalogue or file spells it |
/// | `check_class = false` | accept every system, at whatever order results |
pub use splitgen_macros::splitgen;

/// Compiles a polynomial potential into a [`System`](crate::System).
///
/// ```
/// use splitgen::prelude::*;
///
/// #[derive(PolyPotential)]
/// #[potential(vars(x, y), v = "k/2*(x - y)^2 + x^4/4", mass("m", "2*m"))]
/// struct Pair { k: f64, m: f64 }
///
/// #[derive(PolyPotential)]
/// #[potential(vars(u), sites(i), boundary = fixed, v = "(u[i+1] - u[i])^2/2 + beta*(u[i+1] - u[i])^4/4")]
/// struct Fput { beta: f64 }
///
/// #[derive(PolyPotential)]
/// #[potential(
///     vars(phi), sites(i, j), shape = size, boundary(periodic, free),
///     v = "(phi[i+1,j] - phi[i,j])^2/2 + (phi[i,j+1] - phi[i,j])^2/2 + w[i,j]*phi[i,j]^4",
/// )]
/// struct Sheet { size: [usize; 2], w: Vec<f64> }
/// ```
///
/// | Argument | Meaning |
/// |---|---|
/// | `vars(x, y)` | the coordinates, in the order of `q`; for a lattice, the variables at each site, each for all sites in turn |
/// | `vars(x[3], r[6][3])` | arrays of them, for formulas such as `sum(i in 0..3, j in 0..i, w[i]*x[i]*x[j])` |
/// | `v = "…"` | the potential; for a lattice, the term that is summed over the sites |
/// | `define(d = "x - y", e = "d^2")` | names for values, each usable in what follows it |
/// | `mass = "m"`, `mass("m", "2")` | one mass for all, for each variable or for each coordinate; `"m[i]"` for an array; 1 by default |
/// | `damping = "gamma"` | a friction, `p' = F - γp`, written as `mass` is; it needs a method of class rkn or general |
/// | `bath(friction = "g[i]", temperature = "kt")` | the same friction with its noise, for every class; a run must be [`seeded`](crate::Integrator::seeded) |
/// | `time = t` | a name for time, which counts towards the degree |
/// | `sites(i)` to `sites(i, j, k, l)` | makes it a lattice; the last index runs fastest |
/// | `boundary = periodic`, `boundary(fixed, free)` | a lattice's ends, for all axes or for each; also `antiperiodic`, and the mirrors `even` and `odd` |
/// | `boundary = fixed(-1)..free` | two different ends of one axis; a wall may have a value, or one for each variable |
/// | `shape = size` | the `[usize; 2]` to `[usize; 4]` field with a lattice's size; a chain takes its length from `q` |
///
/// A formula has `+ - * /`, `^` or `**` with a whole exponent, and brackets. Numbers are exact, so `1/3`
/// and `0.1` keep their digits in any scalar. Other names are fields of the struct, which may also be
/// divisors, or stand in the functions of [`Potential`](derive@Potential). A field is a [`Real`](crate::Real) or an integer; one with a subscript is a `Vec`, array
/// or slice of reals, which on a lattice has an entry per site. Brackets are not expanded, and so keep the
/// digits of what was written.
///
/// Beyond a `fixed` end the variables are zero, or have the values given, and every term that touches a real site counts. At a `free`
/// end, terms that would reach beyond it are dropped. Beyond either, a parameter array repeats its
/// nearest entry. A bond in a bracket of its own, such as `(1 - cos(u[i+1] - u[i]))`, is kept or dropped whole.
/// Beyond an `even` end lies the mirror image, and beyond an `odd` one a wall and then the inverted image. These two keep the
/// order of a wide finite difference, and need bonds that look the same in the image.
///
/// A potential in named variables also gets the methods of the trait
/// [`Potential`](trait@crate::Potential), and runs in an `Ensemble`.
pub use splitgen_macros::PolyPotential;

/// Compiles any smooth potential into a [`System`](crate::System).
///
/// It takes the arguments of [`PolyPotential`](derive@PolyPotential), and gives the same code for a
/// polynomial. Any other formula needs a method of class rkn or general.
///
/// ```
/// use splitgen::prelude::*;
///
/// #[derive(Potential)]
/// #[potential(vars(x, y), define(r = "sqrt(x^2 + y^2)"), v = "-gm/r + j/r^3")]
/// struct Planet { gm: f64, j: f64 }
///
/// #[derive(Potential)]
/// #[potential(vars(x), time = t, v = "-cos(x) - 0.3*x*cos(2*pi*t/period)")]
/// struct DrivenPendulum { period: f64 }
///
/// assert_eq!(Planet { gm: 8.0, j: 0.0 }.force(&[2.0, 0.0]), [-2.0, 0.0]);
/// ```
///
/// A formula may divide by anything, take any power, and use `pi`, `sqrt`, `exp`, `expm1`, `ln` (also `log`), `log1p`, `sin`,
/// `cos`, `tan`, `asin`, `acos`, `atan`, `atan2`, `sinh`, `cosh`, `tanh`, `asinh` and `erf`. Each is within 2 ulp in `f64` and `f32`, with the same bits on every
/// instruction set, and has all the digits of [`DoubleDouble`](crate::DoubleDouble). An orbit that leaves a function's
/// domain ends with [`Error::Undefined`](crate::Error::Undefined).
pub use splitgen_macros::Potential;

/// Emits `Engine::on_lanes` for a potential in named variables. The derive cannot see whether this crate has `std`.
#[cfg(feature = "std")]
#[doc(hidden)]
#[macro_export]
macro_rules! __on_lanes {
    ($scalar:ty) => {
        fn on_lanes<'__a>(
            &self,
            __plan: &Self::Plan,
            __course: $crate::__private::Course<$scalar>,
        ) -> ::core::option::Option<
            $crate::__private::Box<dyn $crate::__private::Stepper<$scalar> + '__a>,
        >
        where
            Self: '__a,
        {
            ::core::option::Option::Some(__plan.on_lanes(__course))
        }
    };
}

#[cfg(not(feature = "std"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __on_lanes {
    ($scalar:ty) => {};
}
