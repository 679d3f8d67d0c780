// What is known of a file.
#pragma once

#include <sys/types.h>

#define S_IFMT ((mode_t)0170000)
#define S_IFSOCK ((mode_t)0140000)
#define S_IFLNK ((mode_t)0120000)
#define S_IFREG ((mode_t)0100000)
#define S_IFBLK ((mode_t)060000)
#define S_IFDIR ((mode_t)040000)
#define S_IFCHR ((mode_t)020000)
#define S_IFIFO ((mode_t)010000)
#define S_ISVTX ((mode_t)01000)
#define S_IRWXU ((mode_t)0700)
#define S_IRUSR ((mode_t)0400)
#define S_IWUSR ((mode_t)0200)
#define S_IXUSR ((mode_t)0100)
#define S_IRWXG ((mode_t)070)
#define S_IRGRP ((mode_t)040)
#define S_IWGRP ((mode_t)020)
#define S_IXGRP ((mode_t)010)
#define S_IRWXO ((mode_t)07)
#define S_IROTH ((mode_t)04)
#define S_IWOTH ((mode_t)02)
#define S_IXOTH ((mode_t)01)
#define S_ISREG(mode) (((mode) & S_IFMT) == S_IFREG)
#define S_ISDIR(mode) (((mode) & S_IFMT) == S_IFDIR)
#define S_ISCHR(mode) (((mode) & S_IFMT) == S_IFCHR)
#define S_ISLNK(mode) (((mode) & S_IFMT) == S_IFLNK)
#define S_ISFIFO(mode) (((mode) & S_IFMT) == S_IFIFO)

struct stat {
    dev_t st_dev;
    ino_t st_ino;
    mode_t st_mode;
    nlink_t st_nlink;
    uid_t st_uid;
    gid_t st_gid;
    dev_t st_rdev;
    off_t st_size;
    blksize_t st_blksize;
    blkcnt_t st_blocks;
    struct timespec st_atim, st_mtim, st_ctim;
};
#define st_atime st_atim.tv_sec
#define st_mtime st_mtim.tv_sec
#define st_ctime st_ctim.tv_sec

int stat(const char *_Nonnull path, struct stat *_Nonnull result);
int lstat(const char *_Nonnull path, struct stat *_Nonnull result);
int fstat(int descriptor, struct stat *_Nonnull result);
int mkdir(const char *path, mode_t mode);
mode_t umask(mode_t mask);

// These succeed only if they would change nothing.
int chmod(const char *path, mode_t mode);
int fchmod(int descriptor, mode_t mode);
