// What the files of this library share.
#pragma once

#include <InterfaceLib.h>
#include <MPLibrary.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// The seconds from 1904 to 1970.
#define MAC_EPOCH 2082844800ul

static inline int fail(int error) {
    errno = error;
    return -1;
}

// In locks.c.
Boolean __swift9_try_lock(unsigned *lock);
void __swift9_lock(unsigned *lock);
void __swift9_unlock(unsigned *lock);

// A timeout of Multiprocessing Services that is no shorter, or else the longest that ends.
Duration __posix_duration(int64_t nanoseconds);
// The nanoseconds since the run began.
int64_t __posix_uptime(void);

// A path from `/`, with no `.`, `..` or slash at its end. The root is the empty string.
typedef struct {
    char text[PATH_MAX];
} Path;

// Each of these gives 0, or else sets `errno` and gives -1.
int __posix_resolve(const char *path, Path *result);
int __posix_stat(const Path *path, struct stat *result);
// The name at `index` in a folder. It gives 1 if there is one.
int __posix_entry(const Path *folder, int index, char name[NAME_MAX + 1], Boolean *is_folder);

FILE *__posix_open_stream(const Path *path, const char *mode, FILE *reused);

// A file or folder that is part of the program. A table of them ends with a null path.
typedef struct {
    const char *path;
    // Null for a folder.
    const char *bytes;
    long size;
} Resource;

const Resource *__posix_resource(const Path *path);
const Resource *__posix_resource_in(const Path *folder, int index);
