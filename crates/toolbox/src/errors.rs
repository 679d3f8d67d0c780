//! Apple's result codes.

/// A result code. It is returned sign-extended, so it serves as an `OSStatus` too.
pub type OSErr = i16;

pub const noErr: OSErr = 0;
pub const paramErr: OSErr = -50;
pub const memFullErr: OSErr = -108;
pub const memWZErr: OSErr = -111;

pub const nsvErr: OSErr = -35;
pub const ioErr: OSErr = -36;
pub const bdNamErr: OSErr = -37;
pub const fnfErr: OSErr = -43;
pub const fBsyErr: OSErr = -47;
pub const dupFNErr: OSErr = -48;
pub const permErr: OSErr = -54;
pub const dirNFErr: OSErr = -120;

pub const kMPDeletedErr: OSErr = -29295;
pub const kMPTimeoutErr: OSErr = -29296;
pub const kMPInsufficientResourcesErr: OSErr = -29298;
pub const kMPInvalidIDErr: OSErr = -29299;

pub const nilHandleErr: OSErr = -109;
pub const resNotFound: OSErr = -192;
pub const resFNotFound: OSErr = -193;
pub const gestaltUndefSelectorErr: OSErr = -5551;

pub const cfragConnectionIDErr: OSErr = -2801;
pub const cfragNoSymbolErr: OSErr = -2802;
pub const cfragNoLibraryErr: OSErr = -2804;
pub const cfragUnresolvedErr: OSErr = -2807;
pub const cfragInitFunctionErr: OSErr = -2821;
pub const cfragArchitectureErr: OSErr = -2823;

macro_rules! errnos {
    ($($name:ident $code:literal $message:literal)*) => {
        /// The values of `errno` that are used. StdCLib and libSystem agree on them.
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
    EEXIST 17 "File exists"
    ENOTDIR 20 "Not a directory"
    EISDIR 21 "Is a directory"
    EINVAL 22 "Invalid argument"
    EMFILE 24 "Too many open files"
    EFBIG 27 "File too large"
    ENOSPC 28 "No space left on device"
    ESPIPE 29 "Illegal seek"
    ERANGE 34 "Result too large"
}

impl From<std::io::Error> for Errno {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind::*;
        match error.kind() {
            NotFound => Self::ENOENT,
            PermissionDenied | ReadOnlyFilesystem => Self::EACCES,
            AlreadyExists => Self::EEXIST,
            NotADirectory => Self::ENOTDIR,
            IsADirectory => Self::EISDIR,
            InvalidInput | InvalidFilename => Self::EINVAL,
            StorageFull | QuotaExceeded => Self::ENOSPC,
            _ => Self::EIO,
        }
    }
}
