//! `qsort` and `bsearch`.

use swift9_machine::{Address, BadAccess};

use crate::callback::Reentry;
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![async: qsort, bsearch];

fn swap(env: &mut Env, a: Address, b: Address, size: u32) -> Result<(), BadAccess> {
    let held = env.memory.bytes(a, size)?.to_vec();
    env.memory.copy(b, a, size)?;
    env.memory.write_bytes(b, &held)
}

/// Heapsort, which needs no memory and ends whatever the comparisons say.
async fn qsort(
    guest: Reentry,
    base: Address,
    count: u32,
    size: u32,
    compare: Address,
) -> Result<(), Halt> {
    let element = |index: u32| base + index.wrapping_mul(size);
    let is_less =
        async |a, b| Ok::<_, Halt>(guest.call::<i32>(compare, (element(a), element(b))).await? < 0);
    let exchange = |a, b| guest.with(|env| swap(env, element(a), element(b), size));
    let sift_down = async |mut root: u32, end: u32| {
        while root < end / 2 {
            let mut child = 2 * root + 1;
            if child + 1 < end && is_less(child, child + 1).await? {
                child += 1;
            }
            if !is_less(root, child).await? {
                break;
            }
            exchange(root, child)?;
            root = child;
        }
        Ok::<_, Halt>(())
    };
    for root in (0..count / 2).rev() {
        sift_down(root, count).await?;
    }
    for end in (1..count).rev() {
        exchange(0, end)?;
        sift_down(0, end).await?;
    }
    Ok(())
}

async fn bsearch(
    guest: Reentry,
    key: Address,
    mut base: Address,
    mut count: u32,
    size: u32,
    compare: Address,
) -> Result<Address, Halt> {
    while count > 0 {
        let middle = base + (count / 2).wrapping_mul(size);
        match guest.call::<i32>(compare, (key, middle)).await? {
            0 => return Ok(middle),
            ..0 => count /= 2,
            1.. => (base, count) = (middle + size, (count - 1) / 2),
        }
    }
    Ok(Address::NULL)
}
