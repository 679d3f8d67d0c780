// The POSIX functions that the tests of concurrency call.
#pragma once

#include <MacOS.h>

static inline int usleep(unsigned microseconds) {
    MPSemaphoreID never;
    if (MPCreateSemaphore(1, 0, &never) != noErr) abort();
    MPWaitOnSemaphore(never, microseconds * kDurationMicrosecond);
    return MPDeleteSemaphore(never);
}

static inline unsigned sleep(unsigned seconds) { return usleep(seconds * 1000000); }
