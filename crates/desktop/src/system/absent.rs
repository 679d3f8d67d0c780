//! What a Mac says that has no sound, no printer, no desk accessories and no balloons.

use crate::call::*;

const noHardwareErr: i32 = -200;
const hmHelpDisabled: i32 = -850;

pub const EXPORTS: &[Export] = functions![
    SysBeep = nothing,
    SndPlay = always::<noHardwareErr>,
    SndNewChannel = always::<noHardwareErr>,
    SndDisposeChannel = always::<noHardwareErr>,
    SndDoCommand = always::<noHardwareErr>,
    SndDoImmediate = always::<noHardwareErr>,
    SndRecord = always::<noHardwareErr>,
];

pub const CLASSIC: &[Export] = functions![
    OpenDeskAcc = always::<0>,
    CloseDeskAcc = nothing,
    SystemClick = nothing,
    SystemTask = nothing,
    SystemEdit = always::<0>,
    SystemEvent = always::<0>,
    InitFonts = nothing,
    DILoad = nothing,
    DIUnload = nothing,
    HMGetBalloons = always::<0>,
    HMIsBalloon = always::<0>,
    HMShowBalloon = always::<hmHelpDisabled>,
    HMRemoveBalloon = always::<hmHelpDisabled>,
    PrOpen = no_printer,
    PrClose = nothing,
    PrError = |env: &mut Env| env.desk().print_error,
    PrSetError = |env: &mut Env, error: OSErr| env.desk_mut().print_error = error,
    PrintDefault = no_printer,
    PrValidate = no_printer,
    PrStlDialog = no_printer,
    PrJobDialog = no_printer,
    PrJobMerge = no_printer,
    PrOpenDoc = no_printer,
    PrOpenPage = no_printer,
    PrClosePage = no_printer,
    PrCloseDoc = no_printer,
    PrPicFile = no_printer,
];

/// The driver's file is not found. The result is false, or null.
fn no_printer(env: &mut Env) -> u32 {
    env.desk_mut().print_error = fnfErr;
    0
}
