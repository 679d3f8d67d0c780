//! Which lines the caches hold. When their data arrives is the pipeline's business.

mod associative;
mod store_queue;

use swift9_isa::Direction;

use self::associative::NO_KEY;
pub use self::associative::{Cache, SeriesId};
use self::store_queue::StoreQueue;
pub use self::store_queue::{STORE_QUEUE, overlap};
use crate::decode::{Operand, multiply_cycles};
use crate::{Mac, Pc};

/// The size of a cache line.
pub const LINE: u32 = swift9_isa::CACHE_LINE;
const L1_LINES: usize = (32 << 10) / LINE as usize;

type FirstLevel = Cache<L1_LINES, 8, 4096>;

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
    pub const BITS: u32 = 2;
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

/// An operand, in the form that is quickest to judge.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    operand: Operand,
    /// Whether it is the address of a load or a store.
    is_plain: bool,
    stores: bool,
    size: u8,
}

impl Question {
    #[inline(always)]
    pub fn new(operand: Operand) -> Self {
        let (is_plain, stores, size) = match operand {
            Operand::Address(Direction::Load, size) => (true, false, size),
            Operand::Address(Direction::Store, size) => (true, true, size),
            _ => (false, false, 1),
        };
        Self {
            operand,
            is_plain,
            stores,
            size,
        }
    }
}

/// Both first-level caches, and the second-level cache that they share.
#[derive(Clone)]
pub struct Hierarchy {
    /// Its keys are the numbers of lines.
    pub code: FirstLevel,
    data: FirstLevel,
    dirty: [bool; L1_LINES],
    second: SecondLevel,
    filling: u32,
    stores: StoreQueue,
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
            stores: StoreQueue::new(),
        }
    }

    #[inline(always)]
    pub fn fetch(&mut self, pc: Pc) -> Level {
        if self.code.access(pc.0 / LINE) {
            return Level::First;
        }
        self.miss(pc.0 / LINE).level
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

    /// The four bits that say how an instruction fares with the operand `value`.
    #[inline(always)]
    pub fn judge(&mut self, operand: Operand, value: u32) -> u8 {
        self.judge_all(&[Question::new(operand)], &[value]) as u8
    }

    /// The same for each of `questions` in turn, with the first in the highest bits.
    #[inline(always)]
    pub fn judge_all(&mut self, questions: &[Question], values: &[u32]) -> u64 {
        let (mut all, mut stores, mut time) =
            (0, self.stores, self.data.take_time(questions.len()));
        for (question, &value) in questions.iter().zip(values) {
            let (line, size) = (value / LINE, u32::from(question.size));
            let place = self.data.hinted(line, value.wrapping_add(size - 1) / LINE);
            let bits = match place.filter(|_| question.is_plain) {
                Some(place) => {
                    self.data.use_at(place, time);
                    time += 1;
                    let mut data = Data {
                        level: self.level_of_hit(line),
                        detail: 0,
                    };
                    if question.stores {
                        self.dirty[place] = true;
                        stores.push(value, size);
                    } else {
                        data.detail = stores.age(value, size);
                    }
                    data.bits()
                }
                None => {
                    self.stores = stores;
                    let bits = self.judge_slowly(question.operand, value);
                    (stores, time) = (self.stores, self.data.take_time(questions.len()));
                    bits
                }
            };
            all = all << Data::BITS | u64::from(bits);
        }
        self.stores = stores;
        all
    }

    #[cold]
    #[inline(never)]
    fn judge_slowly(&mut self, operand: Operand, value: u32) -> u8 {
        match operand {
            Operand::Address(direction, size) => {
                self.transfer(direction, value, size.into()).bits()
            }
            Operand::Multiplier { signed } => multiply_cycles(value, signed),
            Operand::None | Operand::Barrier => 0,
        }
    }

    /// An access that spans lines fares as the worst of them.
    pub fn transfer(&mut self, direction: Direction, address: u32, size: u32) -> Data {
        let mut data = self.transfer_lines(
            direction,
            address / LINE,
            address.saturating_add(size - 1) / LINE,
        );
        match direction {
            Direction::Load if data.level < Level::Second => {
                data.detail = self.stores.age(address, size)
            }
            Direction::Store => self.stores.push(address, size),
            _ => {}
        }
        data
    }

    #[inline(always)]
    fn level_of_hit(&self, line: u32) -> Level {
        if line == self.filling {
            Level::Filling
        } else {
            Level::First
        }
    }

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
