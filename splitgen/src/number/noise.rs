//! Normal numbers that are a function of their address, so that no order of work can change them.
//!
//! The bits come from Threefry-4×32 with 20 rounds (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy
//! as 1, 2, 3", SC11). The transform of Box and Muller (1958) makes four normal numbers of them, in single precision.

#![expect(clippy::needless_range_loop, reason = "a lane indexes several rows")]

use core::f32::consts::PI;

use super::functions::{cos, ln, sin, sqrt};
use super::{Number, SEVERAL, Several, unrolled};

/// The addresses that are served together.
pub(crate) const BATCH: usize = 16;
/// The numbers at one address.
pub(crate) const DRAWS: usize = 4;

/// Four words for each address of a batch.
pub(crate) type Words<'a> = [&'a [u32; BATCH]; 4];

/// The spacing of the uniform numbers, which have 31 bits.
const UNIT: f32 = 1.0 / (1_u32 << 31) as f32;
/// A uniform number below so many units gets 32 bits more. The tails then end at 9.4 standard deviations, and not at 6.6.
const COARSE: u32 = 1 << 12;
/// In the last word of a counter, this asks for those bits. No address has it.
const REFINING: u32 = 1 << 31;

#[inline(always)]
fn threefry(counter: [u32; 4], key: [u32; 4]) -> [u32; 4] {
    const ROTATIONS: [[u32; 2]; 8] = [
        [10, 26],
        [11, 21],
        [13, 27],
        [23, 5],
        [6, 20],
        [17, 11],
        [25, 10],
        [18, 20],
    ];
    let keys = [
        key[0],
        key[1],
        key[2],
        key[3],
        0x1bd1_1bda ^ key[0] ^ key[1] ^ key[2] ^ key[3],
    ];
    let mut x = counter;
    inject(&mut x, &keys, 0);
    unrolled!(round in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19] => {
        let partners = [[1, 3], [3, 1]][round % 2];
        for (pair, partner) in partners.into_iter().enumerate() {
            x[2 * pair] = x[2 * pair].wrapping_add(x[partner]);
            x[partner] = x[partner].rotate_left(ROTATIONS[round % 8][pair]) ^ x[2 * pair];
        }
        if round % 4 == 3 {
            inject(&mut x, &keys, round / 4 + 1);
        }
    });
    x
}

#[inline(always)]
fn inject(x: &mut [u32; 4], keys: &[u32; 5], injection: usize) {
    for word in 0..4 {
        x[word] = x[word].wrapping_add(keys[(injection + word) % 5]);
    }
    x[3] = x[3].wrapping_add(injection as u32);
}

#[inline(always)]
fn of_lane(words: Words<'_>, lane: usize) -> [u32; 4] {
    [
        words[0][lane],
        words[1][lane],
        words[2][lane],
        words[3][lane],
    ]
}

/// The normal numbers at a batch of addresses.
#[inline(always)]
pub(crate) fn normals<V: Number<Element = f32>>(
    like: V,
    counters: Words<'_>,
    keys: Words<'_>,
) -> [[f32; BATCH]; DRAWS] {
    // Two rows of uniform numbers for the radii, and two of angles.
    let mut rows = [[0.0; BATCH]; DRAWS];
    let mut least = u32::MAX;
    for lane in 0..BATCH {
        let bits = threefry(of_lane(counters, lane), of_lane(keys, lane));
        for pair in 0..2 {
            rows[pair][lane] = ((bits[pair] >> 1).cast_signed() as f32 + 0.5) * UNIT;
            rows[2 + pair][lane] = bits[2 + pair].cast_signed() as f32 * (PI * UNIT);
            least = least.min(bits[pair] >> 1);
        }
    }
    if least < COARSE {
        refine(&mut rows, counters, keys);
    }
    if const { V::LANES > 1 && SEVERAL * V::LANES <= 2 * BATCH } {
        box_muller(Several([like; SEVERAL]), &mut rows);
    } else {
        box_muller(like, &mut rows);
    }
    rows
}

#[inline(always)]
fn box_muller<V: Number<Element = f32>>(like: V, rows: &mut [[f32; BATCH]; DRAWS]) {
    let (uniforms, angles) = rows.as_flattened_mut().split_at_mut(2 * BATCH);
    for (first, second) in uniforms
        .chunks_exact_mut(V::LANES)
        .zip(angles.chunks_exact_mut(V::LANES))
    {
        let logarithm = V::elementary::<ln, 1>([like.load(first)]);
        let radius = V::elementary::<sqrt, 1>([like.splat(-2.0) * logarithm]);
        let angle = like.load(second);
        (radius * V::elementary::<cos, 1>([angle])).store(first);
        (radius * V::elementary::<sin, 1>([angle])).store(second);
    }
}

#[cold]
#[inline(never)]
fn refine(rows: &mut [[f32; BATCH]; DRAWS], counters: Words<'_>, keys: Words<'_>) {
    for lane in 0..BATCH {
        let mut counter = of_lane(counters, lane);
        counter[3] |= REFINING;
        let more = threefry(counter, of_lane(keys, lane));
        for pair in 0..2 {
            let units = rows[pair][lane] / UNIT;
            if units < COARSE as f32 {
                let fraction = (more[pair] as f32 + 0.5) * (0.5 * UNIT);
                rows[pair][lane] = (units - 0.5 + fraction) * UNIT;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Job, on_wide};

    /// From `kat_vectors` of Random123.
    #[test]
    fn threefry_gives_its_known_answers() {
        assert_eq!(
            threefry([0; 4], [0; 4]),
            [0x9c6c_a96a, 0xe17e_ae66, 0xfc10_ecd4, 0x5256_a7d8]
        );
        assert_eq!(
            threefry([u32::MAX; 4], [u32::MAX; 4]),
            [0x2a88_1696, 0x5701_2287, 0xf6c7_446e, 0xa16a_6732]
        );
        let counter = [0x243f_6a88, 0x85a3_08d3, 0x1319_8a2e, 0x0370_7344];
        let key = [0xa409_3822, 0x299f_31d0, 0x082e_fa98, 0xec4e_6c89];
        assert_eq!(
            threefry(counter, key),
            [0x59cd_1dbb, 0xb887_9579, 0x86b5_d00c, 0xac8b_6d84]
        );
    }

    const EDGES: [f64; 6] = [0.5, 1.0, 2.0, 3.0, 4.0, 5.0];
    const BATCHES: u32 = 1 << 19;

    /// Counts the numbers beyond each edge, and holds those of rare radii against double precision.
    struct Tails;

    impl Job<f32> for Tails {
        type Output = ([f64; 6], usize);

        #[inline(always)]
        fn run<V: Number<Element = f32>>(self, like: V) -> Self::Output {
            let lanes = &core::array::from_fn(|lane| lane as u32);
            let zeros = &[0; BATCH];
            let mut counts = [0.0; 6];
            let mut rare = 0;
            for batch in 0..BATCHES {
                let rows = normals(like, [&[batch; BATCH], zeros, lanes, zeros], [zeros; 4]);
                for (count, edge) in counts.iter_mut().zip(EDGES) {
                    *count += rows
                        .as_flattened()
                        .iter()
                        .filter(|x| x.abs() > edge as f32)
                        .count() as f64;
                }
                for lane in 0..BATCH {
                    let square =
                        f64::from(rows[0][lane] * rows[0][lane] + rows[2][lane] * rows[2][lane]);
                    if square > 26.5 {
                        let [coarse, fine] = [0, REFINING]
                            .map(|last| threefry([batch, 0, lane as u32, last], [0; 4])[0]);
                        let uniform = (f64::from(coarse >> 1) + f64::from(fine) / 2_f64.powi(32))
                            / 2_f64.powi(31);
                        assert!((square + 2.0 * uniform.ln()).abs() < 2e-5);
                        rare += 1;
                    }
                }
            }
            (counts, rare)
        }
    }

    #[test]
    fn the_tails_are_those_of_a_normal_distribution() {
        let (counts, rare) = on_wide(Tails);
        assert!(rare > 5);
        for (count, edge) in counts.into_iter().zip(EDGES) {
            let share = libm::erfc(edge / 2_f64.sqrt());
            let expected = share * f64::from(BATCHES) * (BATCH * DRAWS) as f64;
            assert!(
                (count - expected).abs() < 4.0 * (expected * (1.0 - share)).sqrt(),
                "{count} beyond {edge}, not {expected}"
            );
        }
    }
}
