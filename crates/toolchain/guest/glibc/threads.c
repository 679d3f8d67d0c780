// Threads and their own values.

#include "internal.h"

#include <pthread.h>

enum { kDefaultStack = 512 << 10, kMostKeys = 256 };

typedef struct Thread {
    struct Thread *next;
    MPTaskID task;
    void *(*body)(void *);
    // Its argument, and then its result.
    void *value;
    Boolean detached, ended;
} Thread;

// Those that run, or have yet to be joined.
static Thread *threads;
static pthread_mutex_t mutex;
static pthread_cond_t ended;

static struct {
    TaskStorageIndex index;
    Boolean used;
    void (*destroy)(void *);
} keys[kMostKeys];

static Thread **link_to(pthread_t id) {
    Thread **link = &threads;
    while (*link && (pthread_t)(*link)->task != id) link = &(*link)->next;
    return link;
}

static void forget(Thread *thread) {
    *link_to((pthread_t)thread->task) = thread->next;
    free(thread);
}

static OSStatus begin(void *argument) {
    Thread *thread = argument;
    thread->value = thread->body(thread->value);
    for (pthread_key_t key = 0; key < kMostKeys; key++) {
        void *value = keys[key].used && keys[key].destroy ? pthread_getspecific(key) : NULL;
        if (value) pthread_setspecific(key, NULL), keys[key].destroy(value);
    }
    pthread_mutex_lock(&mutex);
    thread->ended = true;
    if (thread->detached) forget(thread);
    pthread_cond_broadcast(&ended);
    pthread_mutex_unlock(&mutex);
    return noErr;
}

int pthread_create(pthread_t *id, const pthread_attr_t *attributes, void *(*body)(void *), void *argument) {
    Thread *thread = malloc(sizeof(Thread));
    if (!thread) return EAGAIN;
    pthread_mutex_lock(&mutex);
    *thread = (Thread){threads, NULL, body, argument, attributes && attributes->__detached};
    size_t stack = attributes ? attributes->__stack : kDefaultStack;
    OSStatus error = MPCreateTask(begin, thread, stack, NULL, NULL, NULL, 0, &thread->task);
    *id = (pthread_t)thread->task;
    if (error) free(thread);
    else threads = thread;
    pthread_mutex_unlock(&mutex);
    return error ? EAGAIN : 0;
}

int pthread_join(pthread_t id, void **result) {
    if (id == pthread_self()) return EDEADLK;
    pthread_mutex_lock(&mutex);
    Thread *thread = *link_to(id);
    int error = !thread ? ESRCH : thread->detached ? EINVAL : 0;
    if (!error) {
        while (!thread->ended) pthread_cond_wait(&ended, &mutex);
        if (result) *result = thread->value;
        forget(thread);
    }
    pthread_mutex_unlock(&mutex);
    return error;
}

int pthread_detach(pthread_t id) {
    pthread_mutex_lock(&mutex);
    Thread *thread = *link_to(id);
    if (thread && thread->ended) forget(thread);
    else if (thread) thread->detached = true;
    pthread_mutex_unlock(&mutex);
    return thread ? 0 : ESRCH;
}

pthread_t pthread_self(void) { return (pthread_t)MPCurrentTaskID(); }
int pthread_equal(pthread_t a, pthread_t b) { return a == b; }
int pthread_main_np(void) { return !MPTaskIsPreemptive(NULL); }
int sched_yield(void) { return MPYield(), 0; }

int pthread_once(pthread_once_t *once, void (*body)(void)) {
    enum { kNotBegun, kRunning, kDone };
    if (__sync_bool_compare_and_swap(once, kNotBegun, kRunning)) {
        body();
        __atomic_store_n(once, kDone, __ATOMIC_RELEASE);
    }
    while (__atomic_load_n(once, __ATOMIC_ACQUIRE) != kDone) usleep(100);
    return 0;
}

int pthread_attr_init(pthread_attr_t *attributes) { return *attributes = (pthread_attr_t){kDefaultStack}, 0; }
int pthread_attr_destroy(pthread_attr_t *attributes) { return 0; }
int pthread_attr_setstacksize(pthread_attr_t *attributes, size_t size) { return attributes->__stack = size, 0; }
int pthread_attr_setdetachstate(pthread_attr_t *attributes, int state) { return attributes->__detached = state, 0; }

int pthread_key_create(pthread_key_t *key, void (*destroy)(void *)) {
    pthread_mutex_lock(&mutex);
    for (*key = 0; *key < kMostKeys && keys[*key].used;) ++*key;
    Boolean made = *key < kMostKeys && MPAllocateTaskStorageIndex(&keys[*key].index) == noErr;
    if (made) keys[*key].used = true, keys[*key].destroy = destroy;
    pthread_mutex_unlock(&mutex);
    return made ? 0 : EAGAIN;
}

static Boolean is_key(pthread_key_t key) { return key < kMostKeys && keys[key].used; }

int pthread_key_delete(pthread_key_t key) {
    if (!is_key(key)) return EINVAL;
    MPDeallocateTaskStorageIndex(keys[key].index);
    keys[key].used = false;
    return 0;
}

void *pthread_getspecific(pthread_key_t key) { return is_key(key) ? MPGetTaskStorageValue(keys[key].index) : NULL; }

int pthread_setspecific(pthread_key_t key, const void *value) {
    return is_key(key) && MPSetTaskStorageValue(keys[key].index, (void *)value) == noErr ? 0 : EINVAL;
}
