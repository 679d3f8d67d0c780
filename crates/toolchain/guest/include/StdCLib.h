// The standard C library.
#pragma once

#include <StdC.h>

// The arguments of an MPW tool.
struct __attribute__((packed)) IntEnv {
    short flag;
    int argc;
    char **argv, **envp;
};

extern struct IntEnv _IntEnv;
// Whether the program is an application, and not a tool that MPW's shell runs.
extern int StandAlone;

// For the start-up code.
extern int __C_phase;
extern int _exit_status;
extern jmp_buf __target_for_exit;

// C in a package has Glibc's forms of the rest.
#ifdef __SWIFT9_POSIX__
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#else

extern FILE *fopen(const char *path, const char *mode);
extern FILE *freopen(const char *path, const char *mode, FILE *stream);
extern int remove(const char *path);
extern int rename(const char *from, const char *to);
extern char *getenv(const char *name);
extern FILE *tmpfile(void);

// Time. A time_t counts seconds from 1904, and local time is UTC.
#define CLOCKS_PER_SEC 60
typedef unsigned long clock_t;
typedef unsigned long time_t;
struct tm {
    int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
};
extern clock_t clock(void);
extern time_t time(time_t *result);
extern double difftime(time_t later, time_t earlier);
extern struct tm *gmtime(const time_t *time);
extern struct tm *localtime(const time_t *time);
extern time_t mktime(struct tm *date);
extern char *asctime(const struct tm *date);
extern char *ctime(const time_t *time);
extern size_t strftime(char *buffer, size_t size, const char *format, const struct tm *date);

#endif
