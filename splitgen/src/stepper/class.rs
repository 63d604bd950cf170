//! What a system demands of a method. These names appear in compile errors.

/// A polynomial potential of degree `N`.
#[derive(Clone, Copy, Debug)]
pub struct Degree<const N: u32>;

/// A derived potential that the function `F` keeps from being a polynomial.
#[derive(Clone, Copy, Debug)]
pub struct Calls<F>(pub F);

/// A force that is not known to be a polynomial.
#[derive(Clone, Copy, Debug)]
pub struct ArbitraryForce;

/// A derived system with `damping`.
#[derive(Clone, Copy, Debug)]
pub struct Damped;

/// A wave function that is nonlinear or has an absorbing edge.
#[derive(Clone, Copy, Debug)]
pub struct ExtendedWave;

/// Two flows that need not be a drift and a kick.
#[derive(Clone, Copy, Debug)]
pub struct ArbitraryFlows;
