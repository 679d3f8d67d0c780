// What Linux has and a Mac lacks, which Foundation and portable code ask about.
// Each call fails as it does on a system that lacks the feature.
#pragma once

#include <sys/stat.h>

// Links, owners, dates and extended attributes
int link(const char *from, const char *to);
int symlink(const char *target, const char *path);
ssize_t readlink(const char *path, char *buffer, size_t size);
int chown(const char *path, uid_t user, gid_t group);
int utimes(const char *path, const struct timeval *times);
ssize_t getxattr(const char *path, const char *name, void *value, size_t size);
ssize_t lgetxattr(const char *path, const char *name, void *value, size_t size);
ssize_t fgetxattr(int descriptor, const char *name, void *value, size_t size);
ssize_t listxattr(const char *path, char *names, size_t size);
int setxattr(const char *path, const char *name, const void *value, size_t size, int flags);
int lsetxattr(const char *path, const char *name, const void *value, size_t size, int flags);
int fsetxattr(int descriptor, const char *name, const void *value, size_t size, int flags);

struct statvfs {
    unsigned long f_bsize, f_frsize, f_fsid;
    fsblkcnt_t f_blocks, f_bfree, f_bavail;
    fsfilcnt_t f_files, f_ffree;
};
int statvfs(const char *path, struct statvfs *result);

// Mapped files
#define PROT_READ 1
#define PROT_WRITE 2
#define MAP_SHARED 1
#define MAP_PRIVATE 2
void *mmap(void *place, size_t size, int protection, int flags, int descriptor, off_t offset);
int munmap(void *place, size_t size);

// Users and groups, of which none is found
struct passwd {
    char *pw_name, *pw_gecos, *pw_dir;
    uid_t pw_uid;
    gid_t pw_gid;
};
struct group {
    char *gr_name;
    gid_t gr_gid;
};
struct passwd *getpwuid(uid_t id);
#pragma clang assume_nonnull begin
int getpwuid_r(uid_t id, struct passwd *, char *, size_t, struct passwd *_Nullable *_Nonnull found);
int getpwnam_r(const char *name, struct passwd *, char *, size_t, struct passwd *_Nullable *_Nonnull found);
int getgrgid_r(gid_t id, struct group *, char *, size_t, struct group *_Nullable *_Nonnull found);
int getgrnam_r(const char *name, struct group *, char *, size_t, struct group *_Nullable *_Nonnull found);
#pragma clang assume_nonnull end

// Terminals
#define TIOCGWINSZ 0x5413
struct winsize {
    unsigned short ws_row, ws_col, ws_xpixel, ws_ypixel;
};
int __posix_ioctl(int descriptor, unsigned long request, void *argument);
#ifndef __swift__
int ioctl(int descriptor, unsigned long request, ...) __asm__("__posix_ioctl");
#endif

// The stack has no names in it, so a backtrace is empty.
int backtrace(void *_Nullable *_Nonnull addresses, int most);
