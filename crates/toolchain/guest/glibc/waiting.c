// Mutexes, conditions and what is made of them. A task that waits sleeps, so a deadlock is seen.

#include "internal.h"

#include <pthread.h>

int pthread_mutexattr_init(pthread_mutexattr_t *attributes) { return attributes->__kind = 0; }
int pthread_mutexattr_destroy(pthread_mutexattr_t *attributes) { return 0; }
int pthread_mutexattr_settype(pthread_mutexattr_t *attributes, int kind) { return attributes->__kind = kind, 0; }

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
    *mutex = (pthread_mutex_t){.__kind = attributes ? attributes->__kind : PTHREAD_MUTEX_NORMAL};
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex) { return mutex->__lock ? EBUSY : 0; }

static int take(pthread_mutex_t *mutex, Boolean waits) {
    // An ordinary mutex does not spend a call on asking who has it.
    pthread_t self = mutex->__kind == PTHREAD_MUTEX_NORMAL ? 0 : pthread_self();
    if (self && mutex->__owner == self) {
        if (mutex->__kind == PTHREAD_MUTEX_RECURSIVE) return mutex->__depth++, 0;
        return waits ? EDEADLK : EBUSY;
    }
    if (waits) __swift9_lock(&mutex->__lock);
    else if (!__swift9_try_lock(&mutex->__lock)) return EBUSY;
    mutex->__owner = self;
    return 0;
}

int pthread_mutex_lock(pthread_mutex_t *mutex) { return take(mutex, true); }
int pthread_mutex_trylock(pthread_mutex_t *mutex) { return take(mutex, false); }

int pthread_mutex_unlock(pthread_mutex_t *mutex) {
    if (mutex->__kind != PTHREAD_MUTEX_NORMAL && mutex->__owner != pthread_self()) return EPERM;
    if (mutex->__depth) return mutex->__depth--, 0;
    mutex->__owner = 0;
    __swift9_unlock(&mutex->__lock);
    return 0;
}

static int64_t time_until(const struct timespec *deadline) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    int64_t left = ((int64_t)deadline->tv_sec - now.tv_sec) * 1000000000 + deadline->tv_nsec - now.tv_nsec;
    return left > 0 ? left : 0;
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline) {
    for (; pthread_mutex_trylock(mutex); usleep(1000)) {
        if (!time_until(deadline)) return ETIMEDOUT;
    }
    return 0;
}

typedef struct __waiter {
    struct __waiter *next;
    MPSemaphoreID wake;
} Waiter;

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes) {
    *condition = (pthread_cond_t){0};
    return 0;
}

int pthread_cond_destroy(pthread_cond_t *condition) { return condition->__waiters ? EBUSY : 0; }

static Waiter **link_to(pthread_cond_t *condition, Waiter *waiter) {
    Waiter **link = &condition->__waiters;
    while (*link && *link != waiter) link = &(*link)->next;
    return link;
}

int __swift9_cond_wait_for(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t nanoseconds) {
    Waiter self = {NULL};
    if (MPCreateSemaphore(1, 0, &self.wake)) return ENOMEM;
    int64_t began = nanoseconds < 0 ? 0 : __posix_uptime();
    __swift9_lock(&condition->__lock);
    *link_to(condition, NULL) = &self;
    __swift9_unlock(&condition->__lock);
    pthread_mutex_unlock(mutex);

    Duration timeout = nanoseconds < 0 ? kDurationForever : __posix_duration(nanoseconds);
    while (MPWaitOnSemaphore(self.wake, timeout) && timeout != kDurationImmediate) {
        timeout = __posix_duration(nanoseconds - (__posix_uptime() - began));
    }
    // Whoever wakes a waiter takes it off the list.
    __swift9_lock(&condition->__lock);
    Waiter **link = link_to(condition, &self);
    Boolean timed_out = *link != NULL;
    if (timed_out) *link = self.next;
    __swift9_unlock(&condition->__lock);
    MPDeleteSemaphore(self.wake);
    pthread_mutex_lock(mutex);
    return timed_out ? ETIMEDOUT : 0;
}

int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex) {
    return __swift9_cond_wait_for(condition, mutex, -1);
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline) {
    return __swift9_cond_wait_for(condition, mutex, time_until(deadline));
}

static int wake(pthread_cond_t *condition, int most) {
    __swift9_lock(&condition->__lock);
    for (Waiter *first; most-- && (first = condition->__waiters);) {
        condition->__waiters = first->next;
        MPSignalSemaphore(first->wake);
    }
    __swift9_unlock(&condition->__lock);
    return 0;
}

int pthread_cond_signal(pthread_cond_t *condition) { return wake(condition, 1); }
int pthread_cond_broadcast(pthread_cond_t *condition) { return wake(condition, __INT_MAX__); }

enum { kWriter = -1 };

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes) {
    *lock = (pthread_rwlock_t){{0}};
    return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *lock) { return lock->__holders ? EBUSY : 0; }

static int hold(pthread_rwlock_t *lock, Boolean writes) {
    pthread_mutex_lock(&lock->__mutex);
    while (writes ? lock->__holders : lock->__holders == kWriter) pthread_cond_wait(&lock->__changed, &lock->__mutex);
    lock->__holders = writes ? kWriter : lock->__holders + 1;
    return pthread_mutex_unlock(&lock->__mutex);
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock) { return hold(lock, false); }
int pthread_rwlock_wrlock(pthread_rwlock_t *lock) { return hold(lock, true); }

int pthread_rwlock_unlock(pthread_rwlock_t *lock) {
    pthread_mutex_lock(&lock->__mutex);
    lock->__holders = lock->__holders == kWriter ? 0 : lock->__holders - 1;
    if (!lock->__holders) pthread_cond_broadcast(&lock->__changed);
    return pthread_mutex_unlock(&lock->__mutex);
}

int sem_init(sem_t *semaphore, int shared, unsigned count) { return *semaphore = (sem_t){.__count = count}, 0; }
int sem_destroy(sem_t *semaphore) { return semaphore->__posted.__waiters ? fail(EBUSY) : 0; }

static int decrement(sem_t *semaphore, Boolean waits) {
    pthread_mutex_lock(&semaphore->__mutex);
    while (waits && !semaphore->__count) pthread_cond_wait(&semaphore->__posted, &semaphore->__mutex);
    Boolean taken = semaphore->__count;
    semaphore->__count -= taken;
    pthread_mutex_unlock(&semaphore->__mutex);
    return taken ? 0 : fail(EAGAIN);
}

int sem_wait(sem_t *semaphore) { return decrement(semaphore, true); }
int sem_trywait(sem_t *semaphore) { return decrement(semaphore, false); }

int sem_post(sem_t *semaphore) {
    pthread_mutex_lock(&semaphore->__mutex);
    semaphore->__count++;
    pthread_cond_signal(&semaphore->__posted);
    return pthread_mutex_unlock(&semaphore->__mutex);
}

// One lock serves all the streams.
static pthread_mutex_t streams = {.__kind = PTHREAD_MUTEX_RECURSIVE};
void flockfile(FILE *stream) { pthread_mutex_lock(&streams); }
void funlockfile(FILE *stream) { pthread_mutex_unlock(&streams); }
