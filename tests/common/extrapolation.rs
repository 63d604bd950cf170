//! True solutions, by a method that owes nothing to splitting: Gragg's midpoint rule, extrapolated.

use std::array;

use splitgen::DoubleDouble;

/// Solves `y' = slope(y)` over a `duration` of order 1, to about 28 digits.
pub fn solve<const N: usize>(
    slope: impl Fn([DoubleDouble; N]) -> [DoubleDouble; N],
    mut y: [DoubleDouble; N],
    duration: DoubleDouble,
) -> [DoubleDouble; N] {
    const PIECES: u32 = 32;
    const SUBSTEPS: [u32; 9] = [2, 4, 6, 8, 12, 16, 24, 32, 48];
    let moved = |from: [DoubleDouble; N], at, by: DoubleDouble| {
        let slope = slope(at);
        array::from_fn(|i| from[i] + by * slope[i])
    };
    for _ in 0..PIECES {
        let mut table = SUBSTEPS.map(|substeps| {
            let h = duration / (PIECES * substeps).into();
            let mut before = y;
            let mut now = moved(y, y, h);
            for _ in 1..substeps {
                (before, now) = (now, moved(before, now, h + h));
            }
            now
        });
        for level in 1..table.len() {
            for row in (level..table.len()).rev() {
                let [fine, coarse] = [row, row - level].map(|row| SUBSTEPS[row].pow(2));
                let weight = DoubleDouble::from(coarse) / (fine - coarse).into();
                table[row] = array::from_fn(|i| {
                    table[row][i] + weight * (table[row][i] - table[row - 1][i])
                });
            }
        }
        y = table[table.len() - 1];
    }
    y
}
