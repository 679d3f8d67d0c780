//! Critical regions, which their owner may enter again.

use swift9_machine::{BadAccess, Ptr};

use super::kernel::Kind;
use super::{Duration, ObjectId, create, wait};
use crate::Env;
use crate::errors::{OSErr, kMPInsufficientResourcesErr, kMPInvalidIDErr, noErr};
use crate::library::{Export, functions};

pub const EXPORTS: &[Export] = functions![
    MPCreateCriticalRegion,
    MPDeleteCriticalRegion,
    MPEnterCriticalRegion,
    MPExitCriticalRegion,
];

fn MPCreateCriticalRegion(env: &mut Env, region: Ptr<ObjectId>) -> Result<OSErr, BadAccess> {
    create(env, Kind::CriticalRegion(None), region)
}

fn MPDeleteCriticalRegion(env: &mut Env, region: ObjectId) -> OSErr {
    (env.state.kernel).delete_object(region, |kind| matches!(kind, Kind::CriticalRegion(_)))
}

fn MPEnterCriticalRegion(env: &mut Env, region: ObjectId, timeout: Duration) -> OSErr {
    let kernel = &mut env.state.kernel;
    let caller = kernel.current();
    match kernel.object(region) {
        Some(Kind::CriticalRegion(holder @ None)) => *holder = Some((caller, 1)),
        Some(Kind::CriticalRegion(Some((owner, depth)))) if *owner == caller => *depth += 1,
        Some(Kind::CriticalRegion(_)) => return wait(env, region, timeout),
        _ => return kMPInvalidIDErr,
    }
    noErr
}

fn MPExitCriticalRegion(env: &mut Env, region: ObjectId) -> OSErr {
    let kernel = &mut env.state.kernel;
    let caller = kernel.current();
    let depth = match kernel.object(region) {
        Some(Kind::CriticalRegion(Some((owner, depth)))) if *owner == caller => depth,
        Some(Kind::CriticalRegion(_)) => return kMPInsufficientResourcesErr,
        _ => return kMPInvalidIDErr,
    };
    *depth -= 1;
    if *depth == 0 {
        let heir = kernel.wake_first(region, noErr);
        if let Some(kind) = kernel.object(region) {
            *kind = Kind::CriticalRegion(heir.map(|task| (task, 1)));
        }
    }
    noErr
}
