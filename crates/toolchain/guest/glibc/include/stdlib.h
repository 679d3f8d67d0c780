// The environment, random numbers and odds and ends.
#pragma once

#include <StdC.h>
#include <sys/types.h>

#define alloca(size) __builtin_alloca(size)

// The environment starts empty.
char *getenv(const char *name) __POSIX(getenv);
char *secure_getenv(const char *name);
int setenv(const char *name, const char *value, int overwrite);
int unsetenv(const char *name);

// These follow from `--seed`.
uint32_t arc4random(void);
uint32_t arc4random_uniform(uint32_t bound);
void arc4random_buf(void *buffer, size_t size);

// These follow from their own seeds. `random` does not give glibc's sequence.
long random(void);
void srandom(unsigned seed);
double drand48(void);
long lrand48(void);
void srand48(long seed);

float strtof(const char *text, char **end);
long long atoll(const char *text);
long long llabs(long long n);
int posix_memalign(void **result, size_t alignment, size_t size);
char *realpath(const char *path, char *resolved);
char *mktemp(char *pattern);
int mkstemp(char *pattern);
char *mkdtemp(char *pattern);
void _Exit(int status) __asm__("_exit") __attribute__((noreturn));
