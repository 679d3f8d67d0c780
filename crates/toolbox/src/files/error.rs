//! Why something could not be done to a file, in both the File Manager's terms and C's.

use std::io::{self, ErrorKind};

use crate::errors::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileError {
    pub code: OSErr,
    pub errno: Errno,
}

pub type FileResult<T = ()> = Result<T, FileError>;

macro_rules! file_errors {
    ($($name:ident $code:ident $errno:ident)*) => {
        impl FileError {
            $(pub const $name: Self = Self { code: $code, errno: Errno::$errno };)*
        }
    };
}

file_errors! {
    NO_VOLUME nsvErr EACCES
    OUTSIDE dirNFErr EACCES
    NO_FOLDER dirNFErr ENOENT
    NO_FILE fnfErr ENOENT
    BAD_NAME bdNamErr EINVAL
    EXISTS dupFNErr EEXIST
    IS_FOLDER notAFileErr EISDIR
    BUSY fBsyErr EBUSY
    LOCKED fLckdErr EACCES
    FORBIDDEN permErr EACCES
    INTO_ITSELF badMovErr EINVAL
    NOT_OPEN rfNumErr EBADF
    NOT_READABLE permErr EBADF
    NOT_WRITABLE wrPermErr EBADF
    TOO_MANY_OPEN tmfoErr EMFILE
    BAD_POSITION posErr EINVAL
    NO_POSITION paramErr ESPIPE
    TOO_LARGE dskFulErr EFBIG
    DAMAGED ioErr EIO
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        let code = match error.kind() {
            ErrorKind::NotFound => fnfErr,
            ErrorKind::NotADirectory => dirNFErr,
            ErrorKind::IsADirectory => notAFileErr,
            ErrorKind::AlreadyExists => dupFNErr,
            ErrorKind::DirectoryNotEmpty => fBsyErr,
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => permErr,
            ErrorKind::InvalidInput | ErrorKind::InvalidFilename => bdNamErr,
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => dskFulErr,
            ErrorKind::FileTooLarge => return Self::TOO_LARGE,
            _ => ioErr,
        };
        Self {
            code,
            errno: error.into(),
        }
    }
}

impl From<Errno> for FileError {
    fn from(errno: Errno) -> Self {
        Self {
            code: paramErr,
            errno,
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::Code(error.code)
    }
}
