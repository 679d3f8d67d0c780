// Opening files. `/` is the folder of `--dir`.
#pragma once

#include <sys/stat.h>

#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_ACCMODE 3
#define O_CREAT 0x40
#define O_EXCL 0x80
#define O_TRUNC 0x200
#define O_APPEND 0x400
#define O_DIRECTORY 0x10000
#define O_NOFOLLOW 0x20000
#define O_CLOEXEC 0x80000

// A file has no permissions, so the third argument is not needed.
int __posix_open(const char *path, int flags);
#ifndef __swift__
int open(const char *path, int flags, ...) __asm__("__posix_open");
#endif
