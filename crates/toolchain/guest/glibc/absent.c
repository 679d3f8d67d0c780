// The calls of `absent.h`, and those about permissions, which a Mac's files lack.

#include "internal.h"

#include <absent.h>

// A call about a file fails first of all if there is no such file.
static int refuse(const char *path, int error) { return access(path, F_OK) ?: fail(error); }

int link(const char *from, const char *to) { return refuse(from, EPERM); }
int symlink(const char *target, const char *path) { return fail(EPERM); }
ssize_t readlink(const char *path, char *buffer, size_t size) { return refuse(path, EINVAL); }
int statvfs(const char *path, struct statvfs *result) { return refuse(path, ENOSYS); }

int chown(const char *path, uid_t user, gid_t group) {
    Boolean stays = (user == getuid() || user == (uid_t)-1) && (group == getgid() || group == (gid_t)-1);
    return stays ? access(path, F_OK) : refuse(path, EPERM);
}

static int keep_mode(const struct stat *found, mode_t mode) {
    return (found->st_mode ^ mode) & (S_IRUSR | S_IWUSR) ? fail(EPERM) : 0;
}

int chmod(const char *path, mode_t mode) {
    struct stat found;
    return stat(path, &found) ?: keep_mode(&found, mode);
}

int fchmod(int descriptor, mode_t mode) {
    struct stat found;
    return fstat(descriptor, &found) ?: keep_mode(&found, mode);
}

mode_t umask(mode_t mask) {
    static mode_t current = 022;
    return __atomic_exchange_n(&current, mask & 0777, __ATOMIC_RELAXED);
}

ssize_t getxattr(const char *path, const char *name, void *value, size_t size) { return refuse(path, ENODATA); }
ssize_t lgetxattr(const char *path, const char *name, void *value, size_t size) { return refuse(path, ENODATA); }
ssize_t fgetxattr(int descriptor, const char *name, void *value, size_t size) { return fail(ENODATA); }
ssize_t listxattr(const char *path, char *names, size_t size) { return access(path, F_OK); }

int setxattr(const char *path, const char *name, const void *value, size_t size, int flags) {
    return refuse(path, ENOTSUP);
}

int lsetxattr(const char *path, const char *name, const void *value, size_t size, int flags) {
    return refuse(path, ENOTSUP);
}

int fsetxattr(int descriptor, const char *name, const void *value, size_t size, int flags) { return fail(ENOTSUP); }

void *mmap(void *place, size_t size, int protection, int flags, int descriptor, off_t offset) {
    return (void *)fail(ENODEV);
}

int munmap(void *place, size_t size) { return fail(EINVAL); }

#define NOT_FOUND(name, Key, Record) \
    int name(Key key, struct Record *record, char *buffer, size_t size, struct Record **found) { \
        *found = NULL; \
        return 0; \
    }
struct passwd *getpwuid(uid_t id) { return NULL; }
NOT_FOUND(getpwuid_r, uid_t, passwd)
NOT_FOUND(getpwnam_r, const char *, passwd)
NOT_FOUND(getgrgid_r, gid_t, group)
NOT_FOUND(getgrnam_r, const char *, group)

int __posix_ioctl(int descriptor, unsigned long request, void *argument) { return fail(ENOTTY); }
int backtrace(void **addresses, int most) { return 0; }
