//! QuickDraw's random numbers, which programs with no windows use too.

use swift9_machine::{BadAccess, Ptr};

use crate::Env;
use crate::library::{Export, functions};

pub const EXPORTS: &[Export] = functions![Random];

const MODULUS: u64 = (1 << 31) - 1;

/// Where the generator's state is.
pub enum RandomSeed {
    /// Here, until QuickDraw has variables.
    Held(u32),
    At(Ptr<u32>),
}

impl RandomSeed {
    pub fn new(seed: u64) -> Self {
        Self::Held(seed_from(seed))
    }

    pub fn is_in_quickdraw(&self) -> bool {
        matches!(self, Self::At(_))
    }
}

/// The generator's state for a run's seed. Seed 0 gives 1, as a Mac's `InitGraf` does.
pub fn seed_from(seed: u64) -> u32 {
    (seed % (MODULUS - 1)) as u32 + 1
}

fn seed(env: &Env) -> Result<u32, BadAccess> {
    match env.state.random {
        RandomSeed::Held(seed) => Ok(seed),
        RandomSeed::At(place) => env.get(place),
    }
}

/// QuickDraw has been started, and `place` is its `randSeed`.
pub fn keep_seed_at(env: &mut Env, place: Ptr<u32>) -> Result<(), BadAccess> {
    env.set(place, seed(env)?)?;
    env.state.random = RandomSeed::At(place);
    Ok(())
}

/// Park and Miller's minimal standard generator.
fn Random(env: &mut Env) -> Result<i16, BadAccess> {
    let next = (u64::from(seed(env)?) * 16807 % MODULUS) as u32;
    match env.state.random {
        RandomSeed::Held(_) => env.state.random = RandomSeed::Held(next),
        RandomSeed::At(place) => env.set(place, next)?,
    }
    Ok(if next as i16 == i16::MIN {
        0
    } else {
        next as i16
    })
}
