//! Apple's result codes.

use swift9_machine::BadAccess;

use crate::Halt;

/// A result code. It is returned sign-extended, so it serves as an `OSStatus` too.
pub type OSErr = i16;

pub const noErr: OSErr = 0;
pub const paramErr: OSErr = -50;
pub const memFullErr: OSErr = -108;
pub const memWZErr: OSErr = -111;

pub const qErr: OSErr = -1;
pub const dskFulErr: OSErr = -34;
pub const nsvErr: OSErr = -35;
pub const ioErr: OSErr = -36;
pub const bdNamErr: OSErr = -37;
pub const fnOpnErr: OSErr = -38;
pub const eofErr: OSErr = -39;
pub const posErr: OSErr = -40;
pub const tmfoErr: OSErr = -42;
pub const fnfErr: OSErr = -43;
pub const fLckdErr: OSErr = -45;
pub const fBsyErr: OSErr = -47;
pub const dupFNErr: OSErr = -48;
pub const opWrErr: OSErr = -49;
pub const rfNumErr: OSErr = -51;
pub const permErr: OSErr = -54;
pub const wrPermErr: OSErr = -61;
pub const dirNFErr: OSErr = -120;
pub const tmwdoErr: OSErr = -121;
pub const badMovErr: OSErr = -122;
pub const afpSameObjectErr: OSErr = -5038;
pub const notAFileErr: OSErr = -1302;

pub const kMPDeletedErr: OSErr = -29295;
pub const kMPTimeoutErr: OSErr = -29296;
pub const kMPInsufficientResourcesErr: OSErr = -29298;
pub const kMPInvalidIDErr: OSErr = -29299;

pub const nilHandleErr: OSErr = -109;
pub const memPurErr: OSErr = -112;
pub const inputOutOfBounds: OSErr = -190;
pub const resNotFound: OSErr = -192;
pub const resFNotFound: OSErr = -193;
pub const addResFailed: OSErr = -194;
pub const rmvResFailed: OSErr = -196;
pub const resAttrErr: OSErr = -198;
pub const mapReadErr: OSErr = -199;
pub const gestaltUndefSelectorErr: OSErr = -5551;

pub const cfragConnectionIDErr: OSErr = -2801;
pub const cfragNoSymbolErr: OSErr = -2802;
pub const cfragNoLibraryErr: OSErr = -2804;
pub const cfragUnresolvedErr: OSErr = -2807;
pub const cfragLibConnErr: OSErr = -2817;
pub const cfragInitFunctionErr: OSErr = -2821;
pub const cfragArchitectureErr: OSErr = -2823;

/// Why a call that returns a result code did not succeed.
#[derive(Debug)]
pub enum Failure {
    /// The program is told, and goes on.
    Code(OSErr),
    /// The run stops.
    Halt(Halt),
}

/// As a call's result, this is returned to the guest as an `OSErr`.
pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    /// The code that the program is to see.
    pub fn code_of(outcome: Outcome<OSErr>) -> Result<OSErr, Halt> {
        match outcome {
            Ok(code) | Err(Self::Code(code)) => Ok(code),
            Err(Self::Halt(halt)) => Err(halt),
        }
    }
}

impl From<OSErr> for Failure {
    fn from(code: OSErr) -> Self {
        Self::Code(code)
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<BadAccess> for Failure {
    fn from(access: BadAccess) -> Self {
        Self::Halt(access.into())
    }
}

macro_rules! errnos {
    ($($name:ident $code:literal $message:literal)*) => {
        /// The values of `errno` that are used. StdCLib and libSystem agree on them, but only libSystem has the last.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(clippy::upper_case_acronyms)]
        pub enum Errno {
            $($name = $code),*
        }

        impl Errno {
            /// What `strerror` gives.
            pub fn message(code: i32) -> String {
                match code {
                    0 => "No error".into(),
                    33 => "Argument out of domain".into(),
                    $($code => $message.into(),)*
                    _ => format!("Error {code}"),
                }
            }
        }
    };
}

errnos! {
    ENOENT 2 "No such file or directory"
    EIO 5 "Input/output error"
    EBADF 9 "Bad file descriptor"
    ENOMEM 12 "Not enough space"
    EACCES 13 "Permission denied"
    EBUSY 16 "Device or resource busy"
    EEXIST 17 "File exists"
    ENOTDIR 20 "Not a directory"
    EISDIR 21 "Is a directory"
    EINVAL 22 "Invalid argument"
    EMFILE 24 "Too many open files"
    ENOTTY 25 "Not a character device"
    EFBIG 27 "File too large"
    ENOSPC 28 "No space left on device"
    ESPIPE 29 "Illegal seek"
    ERANGE 34 "Result too large"
    ENOTEMPTY 66 "Directory not empty"
}

impl From<std::io::Error> for Errno {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind::*;
        match error.kind() {
            NotFound => Self::ENOENT,
            PermissionDenied | ReadOnlyFilesystem => Self::EACCES,
            AlreadyExists => Self::EEXIST,
            NotADirectory => Self::ENOTDIR,
            DirectoryNotEmpty => Self::ENOTEMPTY,
            IsADirectory => Self::EISDIR,
            InvalidInput | InvalidFilename => Self::EINVAL,
            StorageFull | QuotaExceeded => Self::ENOSPC,
            _ => Self::EIO,
        }
    }
}
