//! What lies beyond the ends of a lattice.

use super::{AXES, WALLS};
use crate::number::{Number, Real};

/// What lies beyond an end of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// The other end.
    Periodic,
    /// The other end, with the opposite sign.
    Antiperiodic,
    /// Sites held at the value of a wall.
    Fixed,
    /// Nothing: terms that reach there are dropped.
    Free,
    /// The mirror image: `u[-1-j] = u[j]`.
    Even,
    /// A wall `w`, and then the inverted image: `u[-1-j] = 2w - u[-1+j]`.
    Odd,
}

impl Boundary {
    #[inline(always)]
    pub(super) const fn wraps(self) -> bool {
        matches!(self, Self::Periodic | Self::Antiperiodic)
    }

    /// Twice the distance from the last site to the plane of a mirror.
    #[inline(always)]
    pub(super) const fn mirror(self) -> Option<isize> {
        match self {
            Self::Even => Some(1),
            Self::Odd => Some(2),
            _ => None,
        }
    }
}

/// The two ends of each axis.
pub type Ends = [[Boundary; 2]; AXES];

/// What a place on one axis stands for. Its value is `sign` times that of a real site, plus so many times each wall.
#[derive(Clone, Copy)]
pub(super) struct Image {
    /// The real site, or the nearest one if `sign` is zero.
    pub index: usize,
    pub sign: i16,
    pub walls: [i16; 2],
    /// Whether it lies beyond a free end.
    pub is_missing: bool,
}

impl Image {
    #[inline(always)]
    pub fn of(mut coordinate: isize, len: usize, ends: [Boundary; 2]) -> Self {
        let len = len.cast_signed();
        let mut image = Self {
            index: 0,
            sign: 1,
            walls: [0; 2],
            is_missing: false,
        };
        // An axis that is shorter than the reach takes several turns.
        while !(0..len).contains(&coordinate) {
            let side = usize::from(coordinate > 0);
            let [last, outwards] = if side == 0 { [0, -1] } else { [len - 1, 1] };
            let end = if side == 0 { ends[0] } else { ends[1] };
            let mut add_wall = |times| image.walls[side] += times * image.sign;
            match end {
                Boundary::Periodic => coordinate -= outwards * len,
                Boundary::Antiperiodic => {
                    coordinate -= outwards * len;
                    image.sign = -image.sign;
                }
                Boundary::Even => coordinate = 2 * last + outwards - coordinate,
                Boundary::Odd if coordinate != last + outwards => {
                    coordinate = 2 * (last + outwards) - coordinate;
                    add_wall(2);
                    image.sign = -image.sign;
                }
                Boundary::Fixed | Boundary::Odd | Boundary::Free => {
                    coordinate = last;
                    add_wall(1);
                    image.sign = 0;
                    image.is_missing = end == Boundary::Free;
                }
            }
        }
        image.index = coordinate.cast_unsigned();
        image
    }
}

/// The images along all axes together: how a value follows from that of a real site.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rule {
    pub sign: i16,
    walls: [i16; WALLS],
}

impl Rule {
    pub const SAME: Self = Self {
        sign: 1,
        walls: [0; WALLS],
    };

    /// Whether these ends give no other rule.
    pub const fn is_always_same(ends: Ends) -> bool {
        let mut end = 0;
        while end < WALLS && matches!(ends[end / 2][end % 2], Boundary::Periodic | Boundary::Even) {
            end += 1;
        }
        end == WALLS
    }

    /// Adds a later axis. In a corner between two walls, that of the earlier axis counts.
    #[inline(always)]
    pub fn and(mut self, axis: usize, image: Image) -> Self {
        for side in 0..2 {
            self.walls[2 * axis + side] = self.sign * image.walls[side];
        }
        self.sign *= image.sign;
        self
    }

    /// The value that follows from a `real` one, given the value of each wall.
    #[inline(always)]
    pub fn apply<V: Number>(self, real: V, wall: impl Fn(usize) -> V::Element) -> V {
        let shift = real.splat(self.shift(wall));
        match self.sign {
            0 => shift,
            1 => shift + real,
            _ => shift - real,
        }
    }

    /// What it adds to `sign` times the real value, given the value of each wall.
    #[inline(always)]
    pub fn shift<T: Real>(self, wall: impl Fn(usize) -> T) -> T {
        let mut shift = T::ZERO;
        for (which, times) in self.walls.into_iter().enumerate() {
            if times != 0 {
                shift += T::from_f64(times.into()) * wall(which);
            }
        }
        shift
    }
}
