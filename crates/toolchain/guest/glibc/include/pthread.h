// Threads, which are MP tasks.
#pragma once

#include <time.h>

enum { PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ERRORCHECK, PTHREAD_MUTEX_DEFAULT = 0 };
enum { PTHREAD_CREATE_JOINABLE, PTHREAD_CREATE_DETACHED };

typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef int pthread_once_t;
typedef struct { size_t __stack; int __detached; } pthread_attr_t;
typedef struct { int __kind; } pthread_mutexattr_t, pthread_condattr_t, pthread_rwlockattr_t;
typedef struct { unsigned __lock; pthread_t __owner; int __depth, __kind; } pthread_mutex_t;
typedef struct { unsigned __lock; struct __waiter *__waiters; } pthread_cond_t;
typedef struct { pthread_mutex_t __mutex; pthread_cond_t __changed; int __holders; } pthread_rwlock_t;
typedef struct { pthread_mutex_t __mutex; pthread_cond_t __posted; unsigned __count; } sem_t;

#define PTHREAD_MUTEX_INITIALIZER {0}
#define PTHREAD_COND_INITIALIZER {0}
#define PTHREAD_RWLOCK_INITIALIZER {{0}}
#define PTHREAD_ONCE_INIT 0

int pthread_create(pthread_t *_Nonnull thread, const pthread_attr_t *attributes,
                   void *_Nullable (*_Nonnull body)(void *_Nullable), void *argument);
int pthread_join(pthread_t thread, void **result);
int pthread_detach(pthread_t thread);
pthread_t pthread_self(void);
int pthread_equal(pthread_t a, pthread_t b);
int pthread_main_np(void);
int pthread_once(pthread_once_t *once, void (*body)(void));
int sched_yield(void);
int pthread_attr_init(pthread_attr_t *attributes);
int pthread_attr_destroy(pthread_attr_t *attributes);
int pthread_attr_setstacksize(pthread_attr_t *attributes, size_t size);
int pthread_attr_setdetachstate(pthread_attr_t *attributes, int state);

int pthread_key_create(pthread_key_t *_Nonnull key, void (*destroy)(void *_Nullable));
int pthread_key_delete(pthread_key_t key);
void *pthread_getspecific(pthread_key_t key);
int pthread_setspecific(pthread_key_t key, const void *value);

int pthread_mutexattr_init(pthread_mutexattr_t *attributes);
int pthread_mutexattr_destroy(pthread_mutexattr_t *attributes);
int pthread_mutexattr_settype(pthread_mutexattr_t *attributes, int kind);
int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes);
int pthread_mutex_destroy(pthread_mutex_t *mutex);
int pthread_mutex_lock(pthread_mutex_t *mutex);
int pthread_mutex_trylock(pthread_mutex_t *mutex);
int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline);
int pthread_mutex_unlock(pthread_mutex_t *mutex);

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes);
int pthread_cond_destroy(pthread_cond_t *condition);
int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex);
int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline);
int pthread_cond_signal(pthread_cond_t *condition);
int pthread_cond_broadcast(pthread_cond_t *condition);

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes);
int pthread_rwlock_destroy(pthread_rwlock_t *lock);
int pthread_rwlock_rdlock(pthread_rwlock_t *lock);
int pthread_rwlock_wrlock(pthread_rwlock_t *lock);
int pthread_rwlock_unlock(pthread_rwlock_t *lock);

int sem_init(sem_t *semaphore, int shared, unsigned count);
int sem_destroy(sem_t *semaphore);
int sem_wait(sem_t *semaphore);
int sem_trywait(sem_t *semaphore);
int sem_post(sem_t *semaphore);

// Waits for no longer than so many nanoseconds, or for ever if that is negative.
int __swift9_cond_wait_for(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t nanoseconds);
