//! Which lines the caches hold. When their data arrives is the pipeline's business.

use std::hint::select_unpredictable;

use swift9_isa::Direction;

use crate::{Mac, Pc};

/// The size of a cache line.
pub const LINE: u32 = swift9_isa::CACHE_LINE;
/// The stores that can be waiting for the data cache.
pub const STORE_QUEUE: usize = 3;
const L1_LINES: usize = (32 << 10) / LINE as usize;
const NO_KEY: u32 = u32::MAX;

/// A set-associative cache of `LEN` keys with tree pseudo-LRU replacement.
///
/// Each node of the tree points away from the half that was used last. So a hit need only note the
/// time, and the tree is worked out at a miss.
#[derive(Clone)]
pub struct Cache<const LEN: usize, const WAYS: usize, const HINTS: usize> {
    /// By set, and then by way.
    keys: [u32; LEN],
    used: [u64; LEN],
    /// Where each key was last found, by its low bits.
    hints: [u16; HINTS],
    now: u64,
}

impl<const LEN: usize, const WAYS: usize, const HINTS: usize> Cache<LEN, WAYS, HINTS> {
    pub fn new() -> Self {
        Self {
            keys: [NO_KEY; LEN],
            used: [0; LEN],
            hints: [0; HINTS],
            now: 0,
        }
    }

    fn set(key: u32) -> usize {
        key as usize % (LEN / WAYS) * WAYS
    }

    /// Uses `key` if it is present, and gives its place.
    #[inline(always)]
    fn hit(&mut self, key: u32) -> Option<usize> {
        let hint = &mut self.hints[key as usize % HINTS];
        let mut place = usize::from(*hint) % LEN;
        if self.keys[place] != key {
            std::hint::cold_path();
            let set = Self::set(key);
            place = set
                + self.keys[set..set + WAYS]
                    .iter()
                    .position(|&it| it == key)?;
            *hint = place as u16;
        }
        self.now += 1;
        self.used[place] = self.now;
        Some(place)
    }

    /// Puts in `key`, which is absent, and gives its place and the key that was there.
    #[inline]
    fn fill(&mut self, key: u32) -> (usize, u32) {
        let (mut place, mut half) = (Self::set(key), WAYS / 2);
        while half > 0 {
            let latest = |first: usize| self.used[first..first + half].iter().max();
            place += half * usize::from(latest(place) > latest(place + half));
            half /= 2;
        }
        self.now += 1;
        (self.used[place], self.hints[key as usize % HINTS]) = (self.now, place as u16);
        (place, std::mem::replace(&mut self.keys[place], key))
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
}

type FirstLevel = Cache<L1_LINES, 8, 8192>;

#[derive(Clone, Copy)]
struct Line {
    number: u32,
    dirty: bool,
}

/// The second-level cache. Each set has two lines, the one that was used last first.
#[derive(Clone)]
struct SecondLevel(Box<[[Line; 2]]>);

impl SecondLevel {
    /// Whether `line` was present, and whether a dirty one had to make room for it.
    fn access(&mut self, Line { number, dirty }: Line) -> (bool, bool) {
        let set = &mut self.0[number as usize & (self.0.len() - 1)];
        if set[0].number != number {
            set.swap(0, 1);
        }
        let (found, was_dirty) = (set[0].number == number, set[0].dirty);
        set[0] = Line {
            number,
            dirty: dirty || found && was_dirty,
        };
        (found, !found && was_dirty)
    }
}

/// Where a line was found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    First,
    /// In the data cache, as the line that missed last. It may still be arriving.
    Filling,
    Second,
    Memory,
}

impl Level {
    pub const ALL: [Self; 4] = [Self::First, Self::Filling, Self::Second, Self::Memory];
}

/// How a data access fared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Data {
    pub level: Level,
    /// Two bits. For a load that hits, which of the latest stores wrote its bytes: 1 for the last,
    /// or 0 for none. For any other access, which write-backs it caused.
    pub detail: u8,
}

impl Data {
    pub const BITS: u32 = 4;
    pub const TO_SECOND: u8 = 1;
    pub const TO_MEMORY: u8 = 2;

    #[inline(always)]
    pub fn bits(self) -> u8 {
        self.level as u8 | self.detail << 2
    }

    pub fn from_bits(bits: u8) -> Self {
        Self {
            level: Level::ALL[usize::from(bits % 4)],
            detail: bits >> 2,
        }
    }

    /// For a load, the age of the queued store that has its bytes.
    pub fn store(self) -> Option<usize> {
        (self.level < Level::Second && self.detail > 0).then_some(self.detail.into())
    }
}

/// Both first-level caches, and the second-level cache that they share.
#[derive(Clone)]
pub struct Hierarchy {
    code: FirstLevel,
    data: FirstLevel,
    dirty: [bool; L1_LINES],
    second: SecondLevel,
    filling: u32,
    /// The address and size of the latest stores, the last one first.
    stores: [(u32, u32); STORE_QUEUE],
}

impl Hierarchy {
    pub fn new(mac: &Mac) -> Self {
        let empty = [Line {
            number: NO_KEY,
            dirty: false,
        }; 2];
        Self {
            code: Cache::new(),
            data: Cache::new(),
            dirty: [false; _],
            second: SecondLevel(vec![empty; (mac.l2_bytes / LINE / 2) as usize].into()),
            filling: u32::MAX,
            stores: [(0, 0); STORE_QUEUE],
        }
    }

    #[inline(always)]
    pub fn fetch(&mut self, pc: Pc) -> Level {
        if self.code.access(pc.0 / LINE) {
            return Level::First;
        }
        self.miss(pc.0 / LINE).level
    }

    /// Fetches `lines` for as long as they hit, and tells whether all did. If not, fetching them
    /// all again does what fetching them once would have.
    #[inline(always)]
    pub fn fetch_if_present(&mut self, lines: &[u32]) -> bool {
        lines.iter().all(|&line| self.code.hit(line).is_some())
    }

    #[cold]
    fn miss(&mut self, number: u32) -> Data {
        let (found, displaced) = self.second.access(Line {
            number,
            dirty: false,
        });
        Data {
            level: if found { Level::Second } else { Level::Memory },
            detail: u8::from(displaced) * Data::TO_MEMORY,
        }
    }

    /// An access that spans lines fares as the worst of them.
    #[inline(always)]
    pub fn transfer(&mut self, direction: Direction, address: u32, size: u32) -> Data {
        let line = address / LINE;
        let mut data = match self.data.hit(line) {
            Some(place) if address % LINE + size <= LINE => {
                if matches!(direction, Direction::Store | Direction::Zero) {
                    self.dirty[place] = true;
                }
                Data {
                    level: self.level_of_hit(line),
                    detail: 0,
                }
            }
            _ => self.transfer_lines(direction, line, address.saturating_add(size - 1) / LINE),
        };
        match direction {
            Direction::Load if data.level < Level::Second => {
                for (age, &store) in self.stores.iter().enumerate().rev() {
                    let overlaps = overlap((address, size), store);
                    data.detail = select_unpredictable(overlaps, age as u8 + 1, data.detail);
                }
            }
            Direction::Store => self.stores = [(address, size), self.stores[0], self.stores[1]],
            _ => {}
        }
        data
    }

    #[inline(always)]
    fn level_of_hit(&self, line: u32) -> Level {
        select_unpredictable(line == self.filling, Level::Filling, Level::First)
    }

    #[cold]
    #[inline(never)]
    fn transfer_lines(&mut self, direction: Direction, first: u32, last: u32) -> Data {
        let mut data = Data::default();
        for line in first..=last {
            let (place, each) = match self.data.hit(line) {
                Some(place) => (
                    place,
                    Data {
                        level: self.level_of_hit(line),
                        detail: 0,
                    },
                ),
                None => self.replace(direction, line),
            };
            self.dirty[place] |= matches!(direction, Direction::Store | Direction::Zero);
            data = Data {
                level: data.level.max(each.level),
                detail: data.detail | each.detail,
            };
        }
        data
    }

    /// Brings `line` into the data cache, and gives its place.
    fn replace(&mut self, direction: Direction, line: u32) -> (usize, Data) {
        let (place, number) = self.data.fill(line);
        let mut data = Data::default();
        if direction != Direction::Zero {
            (self.filling, data) = (line, self.miss(line));
        }
        if std::mem::take(&mut self.dirty[place]) {
            let (_, displaced) = self.second.access(Line {
                number,
                dirty: true,
            });
            data.detail |= Data::TO_SECOND | (u8::from(displaced) * Data::TO_MEMORY);
        }
        (place, data)
    }
}

/// Whether two runs of bytes, each an address and a size, have one in common.
#[inline(always)]
pub fn overlap((a, a_size): (u32, u32), (b, b_size): (u32, u32)) -> bool {
    a.wrapping_sub(b).wrapping_add(a_size - 1) < a_size - 1 + b_size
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
    fn runs_overlap_only_if_they_share_a_byte() {
        let overlaps = |address| overlap((address, 2), (100, 4));
        assert_eq!([98, 99, 103, 104].map(overlaps), [false, true, true, false]);
    }
}
