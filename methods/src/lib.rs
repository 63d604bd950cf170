//! What a method is: its file format, its exact coefficients and the proof of its order.
//!
//! **This crate is internal.** It has no stable API; users name `splitgen` only. It is linked into
//! the procedural macros, so it runs unoptimised and keeps its dependencies light.
//!
//! ```
//! use splitgen_methods::{Class, catalogue};
//!
//! let method = catalogue::find("ca12")?;
//! assert_eq!((method.class(), method.order(), method.stages()), (Class::Cubic, 8, 12));
//! assert!(method.verify()?.digits() >= 16);
//! # Ok::<(), splitgen_methods::Error>(())
//! ```

mod advice;
pub mod catalogue;
pub mod conditions;
mod definition;
mod error;
mod file;
mod gauss;
pub mod limits;
mod method;
mod proof;
mod random;
mod scalar;
mod schedule;
mod shape;
mod stability;
mod terms;

pub use definition::Definition;
pub use error::Error;
pub use gauss::{Gauss, Matrix};
pub use method::{Header, Method};
pub use proof::{Proof, Residuals};
pub use random::Random;
pub use scalar::{Fixed, Scalar};
pub use schedule::{Schedule, Weight, double_double};
pub use shape::Shape;
pub use terms::{Class, Flow, Kind};
