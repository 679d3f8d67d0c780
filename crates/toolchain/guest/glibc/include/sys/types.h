// POSIX's types, as wide as on 32-bit Linux.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Gives a function a symbol of its own, since StdCLib has another of its name.
#define __POSIX(name) __asm__("__posix_" #name)

typedef long ssize_t, off_t, time_t, clock_t, suseconds_t, blkcnt_t, blksize_t;
typedef int pid_t, clockid_t;
typedef unsigned mode_t, uid_t, gid_t, nlink_t, useconds_t, id_t;
typedef unsigned long ino_t, dev_t, fsblkcnt_t, fsfilcnt_t;
typedef unsigned char u_char;
typedef unsigned short u_short;
typedef unsigned u_int;
typedef unsigned long u_long;

struct timespec {
    time_t tv_sec;
    long tv_nsec;
};

struct timeval {
    time_t tv_sec;
    suseconds_t tv_usec;
};
