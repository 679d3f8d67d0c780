//! Offers the symbol file as the target's executable. No other file can be reached.

use gdbstub::common::{Endianness, Pid};
use gdbstub::target::TargetResult;
use gdbstub::target::ext::exec_file::ExecFile;
use gdbstub::target::ext::host_io::*;
use gdbstub::target::ext::process_info::{ProcessInfo, ProcessInfoResponse};

use super::target::{Session, supports};

/// The one descriptor.
const FILE: u32 = 3;

fn copy_part(bytes: &[u8], offset: u64, len: usize, to: &mut [u8]) -> usize {
    let rest = bytes.get(offset as usize..).unwrap_or_default();
    let len = len.min(rest.len()).min(to.len());
    to[..len].copy_from_slice(&rest[..len]);
    len
}

impl ExecFile for Session {
    fn get_exec_file(
        &self,
        _: Option<Pid>,
        offset: u64,
        len: usize,
        to: &mut [u8],
    ) -> TargetResult<usize, Self> {
        Ok(copy_part(
            self.symbols.for_gdb.as_os_str().as_encoded_bytes(),
            offset,
            len,
            to,
        ))
    }
}

impl ProcessInfo for Session {
    fn process_info(&self, write: &mut dyn FnMut(&ProcessInfoResponse)) -> Result<(), Self::Error> {
        // GDB does not ask this.
        self.is_lldb.set(true);
        write(&ProcessInfoResponse::Pid(Pid::MIN));
        write(&ProcessInfoResponse::Triple("powerpc-unknown-unknown"));
        write(&ProcessInfoResponse::Endianness(Endianness::Big));
        write(&ProcessInfoResponse::PointerSize(4));
        Ok(())
    }
}

impl HostIo for Session {
    supports! {
        support_open: HostIoOpenOps<'_, Self>,
        support_close: HostIoCloseOps<'_, Self>,
        support_pread: HostIoPreadOps<'_, Self>,
        support_fstat: HostIoFstatOps<'_, Self>,
    }
}

impl HostIoOpen for Session {
    fn open(
        &mut self,
        path: &[u8],
        _: HostIoOpenFlags,
        _: HostIoOpenMode,
    ) -> HostIoResult<u32, Self> {
        let found = path == self.symbols.for_gdb.as_os_str().as_encoded_bytes();
        found
            .then_some(FILE)
            .ok_or(HostIoError::Errno(HostIoErrno::ENOENT))
    }
}

impl HostIoClose for Session {
    fn close(&mut self, _: u32) -> HostIoResult<(), Self> {
        Ok(())
    }
}

impl HostIoPread for Session {
    fn pread(
        &mut self,
        _: u32,
        len: usize,
        offset: u64,
        to: &mut [u8],
    ) -> HostIoResult<usize, Self> {
        Ok(copy_part(&self.symbols.elf, offset, len, to))
    }
}

impl HostIoFstat for Session {
    fn fstat(&mut self, _: u32) -> HostIoResult<HostIoStat, Self> {
        Ok(HostIoStat {
            st_dev: 0,
            st_ino: 0,
            st_mode: HostIoOpenMode::S_IFREG | HostIoOpenMode::S_IRUSR,
            st_nlink: 1,
            st_uid: 0,
            st_gid: 0,
            st_rdev: 0,
            st_size: self.symbols.elf.len() as u64,
            st_blksize: 0,
            st_blocks: 0,
            st_atime: 0,
            st_mtime: 0,
            st_ctime: 0,
        })
    }
}
