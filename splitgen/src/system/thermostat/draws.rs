//! Which normal number belongs to which entry, and those that have been drawn ahead.
//!
//! The generator's key is the seed and the orbit. Its counter is a group of four steps, the coordinate and the stream.

use std::vec::Vec;

use crate::number::noise::{BATCH, DRAWS, normals};
use crate::number::{Job, Number, on_wide};

/// The bit of a counter's last word that tells the two streams apart. No coordinate reaches it.
const STREAM_BIT: u32 = 30;

/// What selects the noise of each lane, beside the coordinate.
#[derive(Clone, Copy)]
pub(crate) struct Addresses<'a> {
    pub seed: u64,
    pub orbits: &'a [u64],
    pub steps: &'a [u64],
}

fn words(number: u64) -> [u32; 2] {
    [number as u32, (number >> 32) as u32]
}

/// The addresses of one stream, as the generator takes them.
pub(super) struct Counters {
    stream: u32,
    seed: u64,
    /// Each lane's orbit and group of steps.
    groups: Vec<[u64; 2]>,
    /// The words of those. They repeat, so that a batch may begin at any lane.
    words: [Vec<u32>; 4],
    /// Counts their changes, so that `Draws` can tell when its numbers are stale.
    version: u64,
    /// Which step of its group each lane is at, and whether all are at the same.
    steps_in_group: Vec<u8>,
    are_aligned: bool,
}

impl Counters {
    pub fn new(stream: u32) -> Self {
        Self {
            stream,
            seed: 0,
            groups: Vec::new(),
            words: Default::default(),
            version: 0,
            steps_in_group: Vec::new(),
            are_aligned: true,
        }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.groups.len()
    }

    #[inline]
    pub fn set(
        &mut self,
        Addresses {
            seed,
            orbits,
            steps,
        }: Addresses<'_>,
    ) {
        let groups = orbits
            .iter()
            .zip(steps)
            .map(|(&orbit, step)| [orbit, step / DRAWS as u64]);
        self.steps_in_group.clear();
        self.steps_in_group
            .extend(steps.iter().map(|step| (step % DRAWS as u64) as u8));
        self.are_aligned = self
            .steps_in_group
            .iter()
            .all(|&step| step == self.steps_in_group[0]);
        if seed == self.seed && groups.clone().eq(self.groups.iter().copied()) {
            return;
        }
        self.seed = seed;
        self.version += 1;
        self.groups.clear();
        self.groups.extend(groups);
        self.fill_words();
    }

    fn fill_words(&mut self) {
        let width = self.width();
        for (word, list) in self.words.iter_mut().enumerate() {
            list.clear();
            list.extend(
                self.groups
                    .iter()
                    .map(|group| words(group[word / 2])[word % 2]),
            );
            list.resize(width + BATCH, list[0]);
            for lane in (width..width + BATCH).take_while(|_| width > 1) {
                list[lane] = list[lane - width];
            }
        }
    }
}

/// The words of each entry's coordinate. They fill whole batches.
#[derive(Default)]
pub(super) struct Coordinates([Vec<[u32; BATCH]>; 2]);

impl Coordinates {
    pub fn set(&mut self, entry: usize, coordinate: u64) {
        for (list, word) in self.0.iter_mut().zip(words(coordinate)) {
            list.resize(entry / BATCH + 1, [0; BATCH]);
            list[entry / BATCH][entry % BATCH] = word;
        }
    }
}

/// One stream's numbers for some entries.
#[derive(Default)]
pub(super) struct Draws {
    version: u64,
    /// A list for each step of the group.
    groups: [Vec<[f32; BATCH]>; DRAWS],
    /// Those of the present step, where the lanes are at different steps of their groups.
    gathered: Vec<f32>,
}

impl Draws {
    /// The number of each entry. The first belongs to the first lane.
    #[inline]
    pub fn at(&mut self, counters: &Counters, coordinates: &Coordinates) -> &[f32] {
        if self.version != counters.version {
            self.version = counters.version;
            on_wide(Drawing {
                groups: &mut self.groups,
                counters,
                coordinates,
            });
        }
        let lists = self.groups.each_ref().map(|list| list.as_flattened());
        if counters.are_aligned {
            return lists[usize::from(counters.steps_in_group[0])];
        }
        let steps_in_group = (0..lists[0].len()).zip(counters.steps_in_group.iter().cycle());
        self.gathered.clear();
        self.gathered
            .extend(steps_in_group.map(|(entry, &step)| lists[usize::from(step)][entry]));
        &self.gathered
    }
}

struct Drawing<'a> {
    groups: &'a mut [Vec<[f32; BATCH]>; DRAWS],
    counters: &'a Counters,
    coordinates: &'a Coordinates,
}

impl Job<f32> for Drawing<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = f32>>(self, like: V) {
        let Self {
            groups,
            counters,
            coordinates: Coordinates([low, high]),
        } = self;
        let seed = words(counters.seed).map(|word| [word; BATCH]);
        groups.iter_mut().for_each(Vec::clear);
        let mut lane = 0;
        for (low, high) in low.iter().zip(high) {
            let word = |word: usize| {
                counters.words[word][lane..]
                    .first_chunk()
                    .expect("the words repeat for a batch")
            };
            let mut last = *high;
            last.iter_mut()
                .for_each(|word| *word |= counters.stream << STREAM_BIT);
            let rows = normals(
                like,
                [word(2), word(3), low, &last],
                [&seed[0], &seed[1], word(0), word(1)],
            );
            groups
                .iter_mut()
                .zip(rows)
                .for_each(|(list, row)| list.push(row));
            lane = (lane + BATCH) % counters.width();
        }
    }
}
