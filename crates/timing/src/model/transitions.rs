//! A hash table that is read for every block, and so is shorter to search than the standard one.

use super::outcome::Outcome;

const FIRST_SIZE: usize = 1 << 12;

/// A pipeline state that has been seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateId(pub u32);

/// Names a segment of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SegmentId(pub u32);

/// All that decides how a segment is timed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Key {
    pub state: StateId,
    pub segment: SegmentId,
    pub outcome: Outcome,
}

impl Key {
    /// The state comes from the last look-up, so it is added last, to keep that chain short.
    #[inline(always)]
    fn hash(self) -> usize {
        let bits = u64::from(self.segment.0) ^ self.outcome.0.rotate_left(28);
        (bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 44) as usize ^ self.state.0 as usize
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Transition {
    pub key: Key,
    /// How often it has been made; 0 in an empty slot.
    pub uses: u64,
    pub next: StateId,
    pub cycles: u32,
}

/// Open addressing, with `T` beside each transition. The slot of a key's hash has the last one found.
#[derive(Clone)]
pub struct Transitions<T> {
    slots: Vec<Transition>,
    beside: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Transitions<T> {
    pub fn new() -> Self {
        Self::with_size(FIRST_SIZE)
    }

    fn with_size(size: usize) -> Self {
        let key = Key {
            segment: SegmentId(u32::MAX),
            ..Key::default()
        };
        let empty = Transition {
            key,
            ..Transition::default()
        };
        Self {
            slots: vec![empty; size],
            beside: vec![T::default(); size],
            len: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The transition for `key`, if it is in the first place to look.
    #[inline(always)]
    pub fn at_hand(&mut self, key: Key) -> Option<&mut Transition> {
        let home = key.hash() & (self.slots.len() - 1);
        self.slots.get_mut(home).filter(|slot| slot.key == key)
    }

    /// The slot that has `key`, or the empty one where it would go.
    fn search(&self, key: Key) -> usize {
        let mask = self.slots.len() - 1;
        let mut index = key.hash() & mask;
        while self.slots[index].uses != 0 && self.slots[index].key != key {
            index = (index + 1) & mask;
        }
        index
    }

    /// The transition for `key`, which must have been made.
    pub fn get(&self, key: Key) -> (&Transition, &T) {
        let index = self.search(key);
        assert!(self.slots[index].key == key);
        (&self.slots[index], &self.beside[index])
    }

    /// Puts the transition for `key`, if there is one, in the first place to look.
    pub fn bring_to_hand(&mut self, key: Key) {
        let (index, home) = (self.search(key), key.hash() & (self.slots.len() - 1));
        if self.slots[index].uses != 0 {
            self.slots.swap(index, home);
            self.beside.swap(index, home);
        }
    }

    pub fn insert(&mut self, transition: Transition, beside: T) {
        if 2 * self.len >= self.slots.len() {
            let old = std::mem::replace(self, Self::with_size(4 * self.slots.len()));
            old.iter()
                .for_each(|(&transition, &beside)| self.insert(transition, beside));
        }
        let index = self.search(transition.key);
        (self.slots[index], self.beside[index]) = (transition, beside);
        self.len += 1;
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Transition, &T)> {
        self.slots
            .iter()
            .zip(&self.beside)
            .filter(|(slot, _)| slot.uses != 0)
    }
}
