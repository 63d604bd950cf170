//! Arrays whose length only the emitted code knows.
//!
//! `std::array::from_fn` is inlined only if its closure is trivial. Otherwise it would keep their entries out of the registers.

pub trait List<X>: AsRef<[X]> + AsMut<[X]> {
    fn filled(value: X) -> Self
    where
        X: Copy;
    fn from_fn(entry: impl FnMut(usize) -> X) -> Self
    where
        X: Default;
}

impl<X, const N: usize> List<X> for [X; N] {
    #[inline(always)]
    fn filled(value: X) -> Self
    where
        X: Copy,
    {
        [value; N]
    }

    #[inline(always)]
    #[expect(
        clippy::needless_range_loop,
        reason = "indexing is the least work to unroll"
    )]
    fn from_fn(mut entry: impl FnMut(usize) -> X) -> Self
    where
        X: Default,
    {
        let mut list = [(); N].map(
            #[inline(always)]
            |()| X::default(),
        );
        for index in 0..N {
            list[index] = entry(index);
        }
        list
    }
}

/// The same part of each column.
#[inline(always)]
pub(super) fn parts_mut<'a, T: 'a, L: List<&'a mut [T]>>(
    mut columns: &'a mut [T],
    column_len: usize,
    start: usize,
    len: usize,
) -> L {
    L::from_fn(
        #[inline(always)]
        |_| {
            let column;
            (column, columns) = std::mem::take(&mut columns).split_at_mut(column_len);
            &mut column[start..][..len]
        },
    )
}

/// The same part of each row. Rows of one length share their bounds checks.
#[inline(always)]
pub(super) fn parts<'a, T: 'a, L: List<&'a [T]>>(rows: &L, start: usize, len: usize) -> L {
    L::from_fn(
        #[inline(always)]
        |index| &rows.as_ref()[index][start..][..len],
    )
}

/// The same, of rows that are written to.
#[inline(always)]
pub(super) fn reborrowed<'a, 'b: 'a, T: 'b, L: List<&'a mut [T]>>(
    rows: &'a mut impl List<&'b mut [T]>,
    start: usize,
    len: usize,
) -> L {
    let mut rows = rows.as_mut().iter_mut();
    L::from_fn(
        #[inline(always)]
        |_| &mut rows.next().expect("the lists are alike")[start..][..len],
    )
}
