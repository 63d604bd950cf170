/// The lists that the flows move. Those that a run does not have are empty.
///
/// For a batch of orbits, each entry of a list becomes a row with a number for each lane.
#[derive(Clone, Debug)]
pub struct Phase<L> {
    /// The positions.
    pub q: L,
    /// The momenta.
    pub p: L,
    /// What rounding has so far kept out of `q` and `p`.
    pub carries: [L; 2],
    /// The `q` parts of all deviation vectors, one after the other, and their `p` parts.
    pub deviations: [L; 2],
}

impl<L: Default> Phase<L> {
    #[inline(always)]
    pub(crate) fn plain(q: L, p: L) -> Self {
        Self {
            q,
            p,
            carries: Default::default(),
            deviations: Default::default(),
        }
    }
}

#[cfg(feature = "std")]
impl<T: Copy> Phase<&mut [T]> {
    #[inline]
    pub(crate) fn reborrow(&mut self) -> Phase<&mut [T]> {
        Phase {
            q: self.q,
            p: self.p,
            carries: self.carries.each_mut().map(|list| &mut **list),
            deviations: self.deviations.each_mut().map(|list| &mut **list),
        }
    }

    pub(crate) fn copy_from(&mut self, source: &Phase<impl AsRef<[T]>>) {
        let targets = [&mut self.q, &mut self.p].into_iter();
        let targets = targets.chain(&mut self.carries).chain(&mut self.deviations);
        let sources = [&source.q, &source.p].into_iter();
        let sources = sources.chain(&source.carries).chain(&source.deviations);
        for (target, source) in targets.zip(sources) {
            target.copy_from_slice(source.as_ref());
        }
    }
}

/// The states between which a lattice moves. Its stages write to other lists than they read, so it can keep
/// its start and make a synchronised copy without copying anything.
#[cfg_attr(not(feature = "std"), expect(dead_code))]
pub struct Passage<'a, T> {
    /// Where it starts, if not at `to`.
    pub(crate) from: Option<Phase<&'a [T]>>,
    pub(crate) to: Phase<&'a mut [T]>,
    /// Receives a synchronised copy of `to`.
    pub(crate) synced: Option<Phase<&'a mut [T]>>,
    /// Without `synced`: a list like `q` that may be overwritten.
    pub(crate) spare: Option<&'a mut [T]>,
    /// With this, and without `from` and `synced`, each step is a whole one that begins with a call of it.
    pub(crate) before_step: Option<BeforeStep<'a, T>>,
}

/// Changes `p`, and the momenta of the deviations.
pub(crate) type BeforeStep<'a, T> = &'a mut dyn FnMut(&mut [T], &mut [T]);

impl<'a, T> Passage<'a, T> {
    /// Moves a state in place.
    #[inline(always)]
    pub(crate) fn within(to: Phase<&'a mut [T]>) -> Self {
        Self {
            from: None,
            to,
            synced: None,
            spare: None,
            before_step: None,
        }
    }
}
