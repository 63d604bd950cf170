/// The lists that the flows move. Those that a run does not have are empty.
///
/// For a batch of orbits, each entry of a list becomes a row with a number for each lane.
#[derive(Clone, Debug)]
pub struct Phase<L> {
    pub(crate) q: L,
    pub(crate) p: L,
    /// What rounding has so far kept out of `q` and `p`.
    pub(crate) carries: [L; 2],
    /// The `q` parts of all deviation vectors, one after the other, and their `p` parts.
    pub(crate) deviations: [L; 2],
}

impl<'a, T> Phase<&'a mut [T]> {
    #[inline(always)]
    pub(crate) fn plain(q: &'a mut [T], p: &'a mut [T]) -> Self {
        Self {
            q,
            p,
            carries: Default::default(),
            deviations: Default::default(),
        }
    }
}
