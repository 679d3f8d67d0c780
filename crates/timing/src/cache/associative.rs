//! A set-associative cache with tree pseudo-LRU replacement.
//!
//! Each node of the tree points away from the half that was used last. So a hit need only note the
//! time, and the tree is worked out at a miss.

pub const NO_KEY: u32 = u32::MAX;

/// A key that is present, and its place.
#[derive(Clone, Copy)]
struct Hint {
    key: u32,
    place: u32,
}

/// Names keys that are often used in a row.
#[derive(Clone, Copy)]
pub struct SeriesId(u32);

#[derive(Clone)]
struct Series {
    keys: Box<[u32]>,
    /// The number of misses when all were last found present.
    checked: u64,
    /// The time after which they were last used, if that is not yet noted for each.
    used: Option<u64>,
}

#[derive(Clone)]
pub struct Cache<const LEN: usize, const WAYS: usize, const HINTS: usize> {
    /// By set, and then by way.
    keys: [u32; LEN],
    used: [u64; LEN],
    /// By the low bits of the key.
    hints: [Hint; HINTS],
    now: u64,
    misses: u64,
    series: Vec<Series>,
    /// The series that have been checked since the last miss.
    checked: Vec<SeriesId>,
}

impl<const LEN: usize, const WAYS: usize, const HINTS: usize> Cache<LEN, WAYS, HINTS> {
    pub fn new() -> Self {
        Self {
            keys: [NO_KEY; LEN],
            used: [0; LEN],
            hints: [Hint {
                key: NO_KEY,
                place: 0,
            }; HINTS],
            now: 0,
            misses: 0,
            series: Vec::new(),
            checked: Vec::new(),
        }
    }

    fn set(key: u32) -> usize {
        key as usize % (LEN / WAYS) * WAYS
    }

    /// The place of `key`, if there is a hint for it and `last` is the same key.
    #[inline(always)]
    pub fn hinted(&self, key: u32, last: u32) -> Option<usize> {
        let hint = self.hints[key as usize % HINTS];
        (hint.key == last).then_some(hint.place as usize % LEN)
    }

    #[inline(always)]
    fn find(&mut self, key: u32) -> Option<usize> {
        self.hinted(key, key).or_else(|| {
            let set = Self::set(key);
            let place = set
                + self.keys[set..set + WAYS]
                    .iter()
                    .position(|&it| it == key)?;
            self.hints[key as usize % HINTS] = Hint {
                key,
                place: place as u32,
            };
            Some(place)
        })
    }

    /// Sets aside `count` moments for [`Self::use_at`], and gives the first.
    #[inline(always)]
    pub fn take_time(&mut self, count: usize) -> u64 {
        self.now += count as u64;
        self.now + 1 - count as u64
    }

    #[inline(always)]
    pub fn use_at(&mut self, place: usize, time: u64) {
        self.used[place] = time;
    }

    /// Uses `key` if it is present, and gives its place.
    #[inline(always)]
    pub fn hit(&mut self, key: u32) -> Option<usize> {
        let place = self.find(key)?;
        self.used[place] = self.take_time(1);
        Some(place)
    }

    /// Puts in `key`, which is absent, and gives its place and the key that was there.
    pub fn fill(&mut self, key: u32) -> (usize, u32) {
        self.note_series();
        let (mut place, mut half) = (Self::set(key), WAYS / 2);
        while half > 0 {
            let latest = |first: usize| {
                self.used[first..first + half]
                    .iter()
                    .copied()
                    .fold(0, u64::max)
            };
            place += half * usize::from(latest(place) > latest(place + half));
            half /= 2;
        }
        let old = std::mem::replace(&mut self.keys[place], key);
        if self.hinted(old, old).is_some() {
            self.hints[old as usize % HINTS].key = NO_KEY;
        }
        self.hints[key as usize % HINTS] = Hint {
            key,
            place: place as u32,
        };
        self.used[place] = self.take_time(1);
        (place, old)
    }

    /// Whether `key` was present. It is afterwards.
    #[inline(always)]
    pub fn access(&mut self, key: u32) -> bool {
        let found = self.hit(key).is_some();
        if !found {
            self.fill(key);
        }
        found
    }

    pub fn add_series(&mut self, keys: Box<[u32]>) -> SeriesId {
        self.series.push(Series {
            keys,
            checked: u64::MAX,
            used: None,
        });
        SeriesId(self.series.len() as u32 - 1)
    }

    pub fn keys_of(&self, id: SeriesId) -> &[u32] {
        &self.series[id.0 as usize].keys
    }

    /// Uses the keys of a series for as long as they hit, and tells whether all did. If not, using
    /// them all again does what using them once would have. Between misses it takes no longer for
    /// many keys than for one.
    #[inline(always)]
    pub fn hit_all(&mut self, id: SeriesId) -> bool {
        let series = &mut self.series[id.0 as usize];
        if series.checked != self.misses {
            return self.check(id);
        }
        series.used = Some(self.now);
        self.now += series.keys.len() as u64;
        true
    }

    #[inline(never)]
    fn check(&mut self, id: SeriesId) -> bool {
        let keys = std::mem::take(&mut self.series[id.0 as usize].keys);
        let present = keys.iter().all(|&key| self.hit(key).is_some());
        let series = &mut self.series[id.0 as usize];
        series.keys = keys;
        if present {
            series.checked = self.misses;
            self.checked.push(id);
        }
        present
    }

    /// Notes the last use of each series in its keys, and has each checked again.
    fn note_series(&mut self) {
        self.misses += 1;
        while let Some(id) = self.checked.pop() {
            let Some(before) = self.series[id.0 as usize].used.take() else {
                continue;
            };
            for index in 0..self.keys_of(id).len() {
                let place = self
                    .find(self.keys_of(id)[index])
                    .expect("nothing has missed");
                self.used[place] = self.used[place].max(before + 1 + index as u64);
            }
        }
    }

    pub fn forget_series(&mut self) {
        self.note_series();
        self.series.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replacement_follows_the_tree_and_not_true_age() {
        let mut cache = Cache::<4, 4, 2>::new();
        // These fill ways 0, 2, 1 and 3.
        assert_eq!([10, 11, 12, 13].map(|key| cache.access(key)), [false; 4]);
        // The tree now points away from the half that has 13, though 11 is the oldest.
        assert_eq!([10, 12, 13].map(|key| cache.access(key)), [true; 3]);
        assert!(!cache.access(14));
        assert_eq!(
            [11, 12, 13, 10].map(|key| cache.access(key)),
            [true, true, true, false]
        );
    }

    #[test]
    fn a_series_is_its_keys_in_order() {
        let all: [&[u32]; 5] = [&[0, 2, 4], &[4, 0], &[6, 1, 2], &[8], &[10, 2, 0, 2]];
        let (mut plain, mut quick) = (Cache::<8, 4, 4>::new(), Cache::<8, 4, 4>::new());
        let ids = all.map(|keys| quick.add_series(keys.into()));
        let mut noise = 1u32;
        for _ in 0..5000 {
            noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let index = [0, 0, 0, 1, 1, 2, 3, 4][(noise >> 29) as usize];
            let each = |cache: &mut Cache<8, 4, 4>| {
                Vec::from_iter(all[index].iter().map(|&key| cache.access(key)))
            };
            let found = match quick.hit_all(ids[index]) {
                true => vec![true; all[index].len()],
                false => each(&mut quick),
            };
            assert_eq!(found, each(&mut plain));
        }
    }
}
