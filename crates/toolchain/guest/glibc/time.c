// Clocks, dates and sleeping.

#include "internal.h"

#include <time.h>

extern unsigned long mac_time(unsigned long *result) __asm__("time");
extern size_t mac_strftime(char *, size_t, const char *, const void *) __asm__("strftime");

#define BILLION 1000000000
#define DAY 86400

int64_t __posix_uptime(void) {
    Nanoseconds now = AbsoluteToNanoseconds(UpTime());
    return (int64_t)now.hi << 32 | now.lo;
}

uint64_t __swift9_cycles(void) {
    long hertz = 0;
    Gestalt('pclk', &hertz);
    int64_t now = __posix_uptime();
    return now / BILLION * hertz + now % BILLION * hertz / BILLION;
}

// When the run began. The Mac's date has only whole seconds.
static time_t start(void) {
    static time_t known;
    while (!known) {
        int64_t before = __posix_uptime() / BILLION;
        unsigned long date = mac_time(NULL);
        if (__posix_uptime() / BILLION == before) known = date - MAC_EPOCH - before;
    }
    return known;
}

int clock_getres(clockid_t clock, struct timespec *result) {
    if (clock < 0 || clock > CLOCK_BOOTTIME) return fail(EINVAL);
    if (result) *result = (struct timespec){0, AbsoluteToNanoseconds((AbsoluteTime){0, 1}).lo};
    return 0;
}

int clock_gettime(clockid_t clock, struct timespec *result) {
    if (clock_getres(clock, NULL)) return -1;
    int64_t now = __posix_uptime();
    *result = (struct timespec){now / BILLION + (clock == CLOCK_REALTIME ? start() : 0), now % BILLION};
    return 0;
}

int timespec_get(struct timespec *result, int base) {
    return base == TIME_UTC && !clock_gettime(CLOCK_REALTIME, result) ? base : 0;
}

int gettimeofday(struct timeval *result, void *zone) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    *result = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

clock_t clock(void) { return __posix_uptime() / 1000; }

time_t time(time_t *result) {
    time_t now = start() + __posix_uptime() / BILLION;
    return result ? *result = now : now;
}

double difftime(time_t later, time_t earlier) { return (double)later - earlier; }

static int64_t floor_divide(int64_t a, int b) { return a / b - (a % b < 0); }

// The days from 1970 to the first of a month, which counts from 0.
static int64_t days_before(int64_t year, int month) {
    static const short in_year[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    int64_t last = year - (month < 2);
    int64_t leaps = floor_divide(last, 4) - floor_divide(last, 100) + floor_divide(last, 400);
    return (year - 1970) * 365 + leaps - 477 + in_year[month];
}

struct tm *__gmtime64_r(const int64_t *time, struct tm *date) {
    int64_t days = floor_divide(*time, DAY), year = 1971 + floor_divide(days * 400, 146097);
    int second = *time - days * DAY, month = 11;
    while (days_before(year, 0) > days) year--;
    while (days_before(year, month) > days) month--;
    if (year - 1900 != (int)(year - 1900)) return fail(EOVERFLOW), NULL;
    *date = (struct tm){
        second % 60, second / 60 % 60, second / 3600, days - days_before(year, month) + 1, month, year - 1900,
        days + 4 - floor_divide(days + 4, 7) * 7, days - days_before(year, 0), .tm_zone = "GMT",
    };
    return date;
}

struct tm *gmtime_r(const time_t *time, struct tm *date) { return __gmtime64_r(&(int64_t){*time}, date); }
struct tm *localtime_r(const time_t *time, struct tm *date) { return gmtime_r(time, date); }
struct tm *localtime(const time_t *time) { return gmtime(time); }

struct tm *gmtime(const time_t *time) {
    static struct tm date;
    return gmtime_r(time, &date);
}

time_t timegm(struct tm *date) {
    int64_t years = floor_divide(date->tm_mon, 12);
    int64_t days = days_before(1900ll + date->tm_year + years, date->tm_mon - years * 12) + date->tm_mday - 1;
    int64_t time = days * DAY + date->tm_hour * 3600ll + date->tm_min * 60ll + date->tm_sec;
    return time == (time_t)time && __gmtime64_r(&time, date) ? time : fail(EOVERFLOW);
}

time_t mktime(struct tm *date) { return timegm(date); }

// There is no zone but UTC to choose.
void tzset(void) {}

size_t strftime(char *buffer, size_t size, const char *format, const struct tm *date) {
    return mac_strftime(buffer, size, format, date);
}

Duration __posix_duration(int64_t nanoseconds) {
    if (nanoseconds <= 0) return kDurationImmediate;
    int64_t microseconds = (nanoseconds - 1) / 1000 + 1, milliseconds = (microseconds - 1) / 1000 + 1;
    if (microseconds <= __INT_MAX__) return -microseconds;
    return milliseconds < kDurationForever ? milliseconds : kDurationForever - 1;
}

int nanosleep(const struct timespec *length, struct timespec *left) {
    if (length->tv_sec < 0 || length->tv_nsec < 0 || length->tv_nsec >= BILLION) return fail(EINVAL);
    int64_t end = __posix_uptime() + (int64_t)length->tv_sec * BILLION + length->tv_nsec;
    MPSemaphoreID never;
    if (MPCreateSemaphore(1, 0, &never)) return fail(ENOMEM);
    for (int64_t rest; (rest = end - __posix_uptime()) > 0;) MPWaitOnSemaphore(never, __posix_duration(rest));
    MPDeleteSemaphore(never);
    return 0;
}

unsigned sleep(unsigned seconds) { return nanosleep(&(struct timespec){seconds, 0}, NULL) ? seconds : 0; }

int usleep(useconds_t microseconds) {
    return nanosleep(&(struct timespec){microseconds / 1000000, microseconds % 1000000 * 1000}, NULL);
}
