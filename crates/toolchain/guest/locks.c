// The lock beneath `Mutex`, and what the Observation library asks of its platform.
//
// A lock is one word, and needs no disposal. A task that must wait joins one list that all
// locks share, and sleeps on a semaphore of its own, so a deadlock is seen as one.

#include <MacOS.h>

typedef UInt32 Lock;
enum { kFree, kHeld, kHeldAndWanted };

typedef struct Waiter {
    struct Waiter *next;
    const Lock *lock;
    MPSemaphoreID wake;
} Waiter;

// In order of arrival, and guarded by `region()`.
static Waiter *waiters;

#define LOAD(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
#define SWAP(place, value) __atomic_exchange_n(place, value, __ATOMIC_ACQ_REL)
#define REPLACE(place, old, new) __sync_bool_compare_and_swap(place, old, new)

static void require(OSStatus status, const char *call) {
    if (status == noErr) return;
    fprintf(stderr, "Fatal error: %s failed with %ld\n", call, (long)status);
    abort();
}
#define CALL(function, ...) require(function(__VA_ARGS__), #function)

static MPCriticalRegionID region(void) {
    static MPCriticalRegionID shared;
    if (!LOAD(&shared)) {
        MPCriticalRegionID made;
        CALL(MPCreateCriticalRegion, &made);
        if (!REPLACE(&shared, NULL, made)) MPDeleteCriticalRegion(made);
    }
    return shared;
}

static void wait_while_held(const Lock *lock) {
    Waiter self = {NULL, lock, NULL};
    CALL(MPCreateSemaphore, 1, 0, &self.wake);
    CALL(MPEnterCriticalRegion, region(), kDurationForever);
    // If this is still so, the holder has yet to look at the list.
    Boolean held = LOAD(lock) == kHeldAndWanted;
    if (held) {
        Waiter **end = &waiters;
        while (*end) end = &(*end)->next;
        *end = &self;
    }
    MPExitCriticalRegion(region());
    if (held) CALL(MPWaitOnSemaphore, self.wake, kDurationForever);
    MPDeleteSemaphore(self.wake);
}

static void wake_one(const Lock *lock) {
    CALL(MPEnterCriticalRegion, region(), kDurationForever);
    Waiter **link = &waiters;
    while (*link && (*link)->lock != lock) link = &(*link)->next;
    Waiter *first = *link;
    if (first) {
        *link = first->next;
        MPSignalSemaphore(first->wake);
    }
    MPExitCriticalRegion(region());
}

Boolean __swift9_try_lock(Lock *lock) { return REPLACE(lock, kFree, kHeld); }

void __swift9_lock(Lock *lock) {
    if (__swift9_try_lock(lock)) return;
    while (SWAP(lock, kHeldAndWanted) != kFree) wait_while_held(lock);
}

void __swift9_unlock(Lock *lock) {
    if (SWAP(lock, kFree) == kHeldAndWanted) wake_one(lock);
}

Size _swift_observation_lock_size(void) { return sizeof(Lock); }
void _swift_observation_lock_init(Lock *lock) { *lock = kFree; }
void _swift_observation_lock_lock(Lock *lock) { __swift9_lock(lock); }
void _swift_observation_lock_unlock(Lock *lock) { __swift9_unlock(lock); }

// Where each task keeps the properties that it has read while tracking.
static TaskStorageIndex accesses(void) {
    static TaskStorageIndex successor;
    if (!LOAD(&successor)) {
        TaskStorageIndex made;
        CALL(MPAllocateTaskStorageIndex, &made);
        if (!REPLACE(&successor, 0, made + 1)) MPDeallocateTaskStorageIndex(made);
    }
    return successor - 1;
}

void *_swift_observation_tls_get(void) { return MPGetTaskStorageValue(accesses()); }
void _swift_observation_tls_set(void *value) { CALL(MPSetTaskStorageValue, accesses(), value); }
