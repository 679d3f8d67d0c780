// Descriptors, paths and the process.
#pragma once

#include <StdC.h>
#include <sys/types.h>

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define F_OK 0
#define X_OK 1
#define W_OK 2
#define R_OK 4
#define PATH_MAX 1024
#define NAME_MAX 255
#define MAXSYMLINKS 20
#define SSIZE_MAX ((long)0x7FFFFFFF)
enum {
    _SC_PAGESIZE = 30,
    _SC_GETGR_R_SIZE_MAX = 69,
    _SC_GETPW_R_SIZE_MAX = 70,
    _SC_NPROCESSORS_CONF = 83,
    _SC_NPROCESSORS_ONLN = 84,
    _SC_PHYS_PAGES = 85,
};

extern char *_Nullable *_Null_unspecified environ;

ssize_t read(int descriptor, void *buffer, size_t count);
ssize_t write(int descriptor, const void *buffer, size_t count);
off_t lseek(int descriptor, off_t offset, int origin);
int close(int descriptor);
int fsync(int descriptor);
int ftruncate(int descriptor, off_t length);
int isatty(int descriptor);

int access(const char *path, int mode);
int euidaccess(const char *path, int mode);
int unlink(const char *path);
int rmdir(const char *path);
int chdir(const char *path);
char *getcwd(char *buffer, size_t size);

unsigned sleep(unsigned seconds);
int usleep(useconds_t microseconds);
int getentropy(void *buffer, size_t size);
int gethostname(char *buffer, size_t size);
int getpagesize(void);
long sysconf(int name);

// There is one process, and one user.
pid_t getpid(void);
uid_t getuid(void);
uid_t geteuid(void);
gid_t getgid(void);
gid_t getegid(void);
