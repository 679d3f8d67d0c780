// Lets code that was compiled for StdCLib run on libSystem, where the two differ:
// in how arguments arrive, in FILE, in time and in rand.

#include <StdCLib.h>

#define DARWIN(name) __asm__("darwin$" #name)

struct IntEnv _IntEnv;
extern int main(int argc, char **argv);

__attribute__((noinline)) void __start(void) { exit(main(_IntEnv.argc, _IntEnv.argv)); }

void __darwin_start(int argc, char **argv, char **envp) {
    _IntEnv = (struct IntEnv){0, argc, argv, envp};
    __start();
}

// Only the addresses of these are used, to stand for libSystem's larger ones.
FILE _iob[3];
extern char darwin_streams[3][88] DARWIN(__sF);

static FILE *native(FILE *f) {
    unsigned long index = ((unsigned long)f - (unsigned long)_iob) / sizeof(FILE);
    return index < 3 ? (FILE *)darwin_streams[index] : f;
}

#define FORWARD(type, name, parameters, ...) \
    extern type darwin_##name parameters DARWIN(name); \
    type name parameters { return darwin_##name(__VA_ARGS__); }

FORWARD(FILE *, freopen, (const char *path, const char *mode, FILE *f), path, mode, native(f))
FORWARD(int, fclose, (FILE *f), native(f))
FORWARD(int, fflush, (FILE *f), native(f))
FORWARD(size_t, fread, (void *to, size_t size, size_t count, FILE *f), to, size, count, native(f))
FORWARD(size_t, fwrite, (const void *from, size_t size, size_t count, FILE *f), from, size, count, native(f))
FORWARD(int, fseek, (FILE *f, long offset, int origin), native(f), offset, origin)
FORWARD(long, ftell, (FILE *f), native(f))
FORWARD(void, rewind, (FILE *f), native(f))
FORWARD(int, feof, (FILE *f), native(f))
FORWARD(int, ferror, (FILE *f), native(f))
FORWARD(void, clearerr, (FILE *f), native(f))
FORWARD(int, fgetc, (FILE *f), native(f))
FORWARD(int, getc, (FILE *f), native(f))
FORWARD(int, ungetc, (int c, FILE *f), c, native(f))
FORWARD(char *, fgets, (char *to, int size, FILE *f), to, size, native(f))
FORWARD(int, fputc, (int c, FILE *f), c, native(f))
FORWARD(int, putc, (int c, FILE *f), c, native(f))
FORWARD(int, fputs, (const char *text, FILE *f), text, native(f))
FORWARD(int, vfprintf, (FILE *f, const char *format, va_list list), native(f), format, list)
FORWARD(void, setbuf, (FILE *f, char *buffer), native(f), buffer)
FORWARD(int, setvbuf, (FILE *f, char *buffer, int mode, size_t size), native(f), buffer,
        mode == _IOLBF ? 1 : mode == _IONBF ? 2 : 0, size)
extern int darwin_vfscanf(FILE *f, const char *format, va_list list) DARWIN(vfscanf);

#define FORWARD_VARIADIC(name) \
    int name(FILE *f, const char *format, ...) { \
        va_list list; \
        va_start(list, format); \
        int result = darwin_v##name(native(f), format, list); \
        va_end(list); \
        return result; \
    }
FORWARD_VARIADIC(fprintf)
FORWARD_VARIADIC(fscanf)

int fgetpos(FILE *f, fpos_t *position) { return (*position = darwin_ftell(native(f))) < 0 ? -1 : 0; }
int fsetpos(FILE *f, const fpos_t *position) { return darwin_fseek(native(f), *position, SEEK_SET); }

// Darwin counts signed seconds from 1970, and its clock ticks 100 times a second.
#define EPOCH 2082844800ul
#define SINCE_1970(time) (&(time_t){*(time) - EPOCH})
FORWARD(struct tm *, gmtime, (const time_t *time), SINCE_1970(time))
FORWARD(struct tm *, localtime, (const time_t *time), SINCE_1970(time))
FORWARD(char *, ctime, (const time_t *time), SINCE_1970(time))
FORWARD(double, difftime, (time_t later, time_t earlier), later - EPOCH, earlier - EPOCH)
extern clock_t darwin_clock(void) DARWIN(clock);
extern time_t darwin_time(time_t *result) DARWIN(time);
extern time_t darwin_mktime(struct tm *date) DARWIN(mktime);

clock_t clock(void) { return darwin_clock() * 3 / 5; }

time_t time(time_t *result) {
    time_t now = darwin_time(NULL) + EPOCH;
    return result ? *result = now : now;
}

time_t mktime(struct tm *date) {
    // Darwin's has two more fields.
    struct { struct tm date; long offset; char *zone; } longer = {*date};
    time_t seconds = darwin_mktime(&longer.date);
    *date = longer.date;
    return seconds == (time_t)-1 ? seconds : seconds + EPOCH;
}

// libSystem's passes RAND_MAX.
static unsigned long next_random = 1;
void srand(unsigned seed) { next_random = seed; }
int rand(void) { return (next_random = next_random * 1103515245 + 12345) >> 16 & RAND_MAX; }
