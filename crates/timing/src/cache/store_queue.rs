//! The bytes of the latest stores, which a load may have to wait for.

pub use implementation::StoreQueue;

/// The stores that can be waiting for the data cache.
pub const STORE_QUEUE: usize = 3;

/// Whether two runs of bytes, each an address and a size, have one in common.
#[inline(always)]
pub fn overlap((a, a_size): (u32, u32), (b, b_size): (u32, u32)) -> bool {
    a.wrapping_sub(b).wrapping_add(a_size - 1) < a_size - 1 + b_size
}

/// Every load asks, so this tests [`overlap`] for all of them at once.
#[cfg(target_arch = "x86_64")]
mod implementation {
    use std::arch::x86_64::*;

    /// The last store is in the lowest lane. Each top bit is flipped, since comparisons are signed.
    #[derive(Clone, Copy)]
    pub struct StoreQueue {
        starts: __m128i,
        sizes: __m128i,
    }

    impl StoreQueue {
        pub fn new() -> Self {
            // SAFETY: every x86-64 has SSE2.
            let zeros = unsafe { _mm_set1_epi32(i32::MIN) };
            Self {
                starts: zeros,
                sizes: zeros,
            }
        }

        #[inline(always)]
        pub fn push(&mut self, address: u32, size: u32) {
            // SAFETY: as above.
            let with = |lanes, value: u32| unsafe {
                _mm_or_si128(
                    _mm_slli_si128::<4>(lanes),
                    _mm_cvtsi32_si128(value as i32 ^ i32::MIN),
                )
            };
            (self.starts, self.sizes) = (with(self.starts, address), with(self.sizes, size));
        }

        /// Which store wrote some of these bytes: 1 for the last, or 0 for none.
        #[inline(always)]
        pub fn age(&self, address: u32, size: u32) -> u8 {
            /// By a bit for each lane. The fourth is not in the queue.
            const AGES: [u8; 16] = [0, 1, 2, 1, 3, 1, 2, 1, 0, 1, 2, 1, 3, 1, 2, 1];
            // SAFETY: as above.
            let lanes = unsafe {
                let last = _mm_set1_epi32(address.wrapping_add(size - 1) as i32);
                let bounds = _mm_add_epi32(self.sizes, _mm_set1_epi32(size as i32 - 1));
                _mm_movemask_ps(_mm_castsi128_ps(_mm_cmplt_epi32(
                    _mm_sub_epi32(last, self.starts),
                    bounds,
                )))
            };
            AGES[lanes as usize % 16]
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod implementation {
    /// The address and size of each, the last one first.
    #[derive(Clone, Copy)]
    pub struct StoreQueue([(u32, u32); super::STORE_QUEUE]);

    impl StoreQueue {
        pub fn new() -> Self {
            Self([(0, 0); _])
        }

        pub fn push(&mut self, address: u32, size: u32) {
            self.0 = [(address, size), self.0[0], self.0[1]];
        }

        /// Which store wrote some of these bytes: 1 for the last, or 0 for none.
        pub fn age(&self, address: u32, size: u32) -> u8 {
            let found = self
                .0
                .iter()
                .position(|&it| super::overlap((address, size), it));
            found.map_or(0, |index| index as u8 + 1)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_overlap_only_if_they_share_a_byte() {
        let overlaps = |address| overlap((address, 2), (100, 4));
        assert_eq!([98, 99, 103, 104].map(overlaps), [false, true, true, false]);
    }

    #[test]
    fn a_load_finds_the_latest_of_three_stores_that_has_its_bytes() {
        let mut queue = StoreQueue::new();
        for (address, size) in [(80, 4), (100, 8), (104, 1), (120, 2)] {
            queue.push(address, size);
        }
        let ages = [80, 96, 97, 101, 105, 108, 117, 122].map(|address| queue.age(address, 4));
        assert_eq!(ages, [0, 0, 3, 2, 3, 0, 1, 0]);
    }
}
