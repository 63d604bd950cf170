//! What a method file may hold. Anything beyond is refused before any work is done on it.

/// The newest version of the file format.
pub const FORMAT: u32 = 1;
/// The size of a file, in bytes.
pub const FILE_BYTES: usize = 256 * 1024;
/// The declared order.
pub const ORDER: u32 = 12;
/// The order of a collocation method, whose stages fill eight lanes.
pub const GAUSS_ORDER: u32 = 16;
/// Stages in one step.
pub const STAGES: usize = 512;
/// Decimal places of one number. Exact tables report this many trustworthy digits.
pub const DIGITS: u32 = 100;
/// Digits in the common denominator of one list.
pub const DENOMINATOR_DIGITS: u32 = 300;
/// The magnitude of one coefficient.
pub const MAGNITUDE: u32 = 1000;
