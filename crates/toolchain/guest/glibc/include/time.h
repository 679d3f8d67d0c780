// The guest's clock. A time_t counts seconds from 1970, and local time is UTC.
#pragma once

#include <StdC.h>
#include <sys/types.h>

#define CLOCKS_PER_SEC 1000000
#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
#define CLOCK_PROCESS_CPUTIME_ID 2
#define CLOCK_MONOTONIC_RAW 4
#define CLOCK_BOOTTIME 7
#define TIME_UTC 1

// The tag differs from StdCLib's, so that one program can import both modules.
struct __attribute__((swift_name("tm"))) __posix_tm {
    int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
    long tm_gmtoff;
    const char *tm_zone;
};
#define tm __posix_tm

clock_t clock(void) __POSIX(clock);
time_t time(time_t *result) __POSIX(time);
double difftime(time_t later, time_t earlier) __POSIX(difftime);
struct tm *gmtime(const time_t *time) __POSIX(gmtime);
struct tm *localtime(const time_t *time) __POSIX(localtime);
time_t mktime(struct tm *date) __POSIX(mktime);
struct tm *gmtime_r(const time_t *time, struct tm *date);
struct tm *localtime_r(const time_t *time, struct tm *date);
struct tm *__gmtime64_r(const int64_t *time, struct tm *date);
time_t timegm(struct tm *date);
void tzset(void);
size_t strftime(char *buffer, size_t size, const char *format, const struct tm *date) __POSIX(strftime);

int clock_gettime(clockid_t clock, struct timespec *result);
int clock_getres(clockid_t clock, struct timespec *result);
int timespec_get(struct timespec *result, int base);
int gettimeofday(struct timeval *result, void *zone);
int nanosleep(const struct timespec *length, struct timespec *left);

// The cycles of the processor since the run began, to a step of the time base.
uint64_t __swift9_cycles(void);
