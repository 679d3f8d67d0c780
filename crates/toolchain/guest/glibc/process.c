// The environment, chance, and what the program can ask about the machine.

#include "internal.h"

#include <sys/utsname.h>

extern void swift_stdlib_random(void *buffer, size_t size);

enum { kPageSize = 4096 };

static char *no_variables[1];
char **environ = no_variables;

// Its place in the environment, or else the end.
static char **variable(const char *name) {
    size_t length = strlen(name);
    char **it = environ;
    while (*it && (strncmp(*it, name, length) || (*it)[length] != '=')) it++;
    return it;
}

char *getenv(const char *name) {
    char *found = *variable(name);
    return found ? found + strlen(name) + 1 : NULL;
}

char *secure_getenv(const char *name) { return getenv(name); }

int setenv(const char *name, const char *value, int overwrite) {
    if (!*name || strchr(name, '=')) return fail(EINVAL);
    char **place = variable(name), *text;
    if (*place && !overwrite) return 0;
    if (asprintf(&text, "%s=%s", name, value) < 0) return -1;
    if (*place) return free(*place), *place = text, 0;
    size_t count = place - environ;
    char **larger = calloc(count + 2, sizeof(char *));
    if (!larger) return free(text), fail(ENOMEM);
    memcpy(larger, environ, count * sizeof(char *));
    larger[count] = text;
    if (environ != no_variables) free(environ);
    environ = larger;
    return 0;
}

int unsetenv(const char *name) {
    if (!*name || strchr(name, '=')) return fail(EINVAL);
    free(*variable(name));
    for (char **it = variable(name); *it; it++) it[0] = it[1];
    return 0;
}

void arc4random_buf(void *buffer, size_t size) { swift_stdlib_random(buffer, size); }
int getentropy(void *buffer, size_t size) { return arc4random_buf(buffer, size), 0; }

uint32_t arc4random(void) {
    uint32_t value;
    arc4random_buf(&value, sizeof value);
    return value;
}

uint32_t arc4random_uniform(uint32_t bound) {
    if (bound < 2) return 0;
    // The lowest values would favour small results.
    uint32_t value;
    do value = arc4random();
    while (value < -bound % bound);
    return value % bound;
}

// POSIX's generator of 48 bits.
static uint64_t seeded(long seed) { return (uint64_t)(uint32_t)seed << 16 | 0x330E; }
static uint64_t step(uint64_t *state) { return *state = (*state * 0x5DEECE66D + 0xB) & 0xFFFFFFFFFFFF; }
static uint64_t rand48_state, random_state = 0x1330E;

void srand48(long seed) { rand48_state = seeded(seed); }
long lrand48(void) { return step(&rand48_state) >> 17; }
double drand48(void) { return step(&rand48_state) * 0x1p-48; }
void srandom(unsigned seed) { random_state = seeded(seed); }
long random(void) { return step(&random_state) >> 17; }

// `free` takes only what `malloc` gave, so a block that is not aligned well enough is refused.
int posix_memalign(void **result, size_t alignment, size_t size) {
    if (alignment < sizeof(void *) || alignment & (alignment - 1)) return EINVAL;
    void *block = malloc(size > alignment ? size : alignment);
    if (!block || (uintptr_t)block % alignment) return free(block), ENOMEM;
    *result = block;
    return 0;
}

int getpagesize(void) { return kPageSize; }

long sysconf(int name) {
    long bytes;
    switch (name) {
    case _SC_PAGESIZE: return kPageSize;
    case _SC_NPROCESSORS_CONF: case _SC_NPROCESSORS_ONLN: return MPProcessors();
    case _SC_PHYS_PAGES: return Gestalt('ram ', &bytes) ? fail(EINVAL) : (unsigned long)bytes / kPageSize;
    default: return fail(EINVAL);
    }
}

int uname(struct utsname *result) {
    long version = 0;
    Gestalt('sysv', &version);
    *result = (struct utsname){"Mac OS", "localhost", .machine = "ppc"};
    sprintf(result->release, "%lx.%lx.%lx", version >> 8, version >> 4 & 15, version & 15);
    return 0;
}

int gethostname(char *buffer, size_t size) {
    return (size_t)snprintf(buffer, size, "localhost") < size ? 0 : fail(ENAMETOOLONG);
}

pid_t getpid(void) { return 1; }
uid_t getuid(void) { return 0; }
uid_t geteuid(void) { return 0; }
gid_t getgid(void) { return 0; }
gid_t getegid(void) { return 0; }
