// Times short loops by the time base, and writes the results for `swift9 calibrate` to read.
// Changing a loop changes what a line means, so it needs a new version of the file.

#include <MacOS.h>
#include <stdio.h>

enum { TRIES = 5, TRIPS = 500, COPIES = 16, LINE = 32, K = 1024, MEMORY = 4096 * K };

#define X4(code) code code code code
#define X16(code) X4(X4(code))

static FILE *results;
// MEMORY bytes, from the start of a line.
static char *memory;

static unsigned time_base(void) {
    unsigned ticks;
    __asm__ volatile("isync\n mftb %0\n isync" : "=r"(ticks) : : "memory");
    return ticks;
}

// The quickest try counts, since an interrupt can only add time. The first warms the caches.
static void measure(const char *name, void (*kernel)(unsigned), unsigned trips, unsigned per_trip) {
    unsigned least = ~0u;
    kernel(trips);
    for (int i = 0; i < TRIES; i++) {
        unsigned start = time_base();
        kernel(trips);
        unsigned ticks = time_base() - start;
        if (ticks < least) least = ticks;
    }
    fprintf(results, "%s %u %u\n", name, trips * per_trip, least);
}

// `code` has an integer in %0, another in %1, a pointer in %2, and doubles of 1 in %3 and %4.
#define KERNEL(name, code)                                                                    \
    __attribute__((noinline, aligned(LINE))) static void name(unsigned trips) {               \
        unsigned x = 0x12345679, y = 0x1234567;                                               \
        char *p = memory;                                                                     \
        double u = 1, v = 1;                                                                  \
        __asm__ volatile("mtctr %5\n .p2align 5\nL.." #name ":\n" code "bdnz L.." #name       \
                         : "+b"(x), "+b"(y), "+b"(p), "+f"(u), "+f"(v)                        \
                         : "r"(trips)                                                         \
                         : "r0", "ctr", "lr", "cr0", "xer", "memory");                        \
    }

KERNEL(add, X16("add %0,%0,%1\n"))
KERNEL(add_pairs, X16("addi %0,%0,1\n addi %1,%1,1\n"))
KERNEL(multiply, X16("mullw %0,%0,%1\n"))
KERNEL(divide, X16("divwu 0,%0,%1\n"))
KERNEL(float_add, X16("fadd %3,%3,%4\n"))
KERNEL(float_multiply, X16("fmul %3,%3,%4\n"))
KERNEL(float_multiply_add, X16("fmadd %3,%4,%4,%3\n"))
KERNEL(float_divide, X16("fdiv %3,%3,%4\n"))
KERNEL(store_load, X16("stw %0,0(%2)\n lwz %0,0(%2)\n"))
KERNEL(atomic, X16("lwarx %0,0,%2\n addi %0,%0,1\n stwcx. %0,0,%2\n"))
KERNEL(store_eieio, X16("stw %0,0(%2)\n eieio\n"))
KERNEL(synchronize, X16("sync\n"))
KERNEL(taken_branch, X4("b $+8\n nop\n nop\n"))
// It goes by a bit of a shift register, which no predictor can follow.
KERNEL(random_branch, "srawi 0,%0,31\n add %0,%0,%0\n and 0,0,%1\n xor. %0,%0,0\n blt $+8\n nop\n")
KERNEL(call, "bl $+8\n b $+8\n blr\n")
// The memory that a chase walks is a ring of lines.
KERNEL(chase, X16("lwz %2,0(%2)\n"))
// With 16 cycles of work after each load, so that the rest of its line has come before the next.
KERNEL(spaced_chase, X16("lwz %2,0(%2)\n" X16("addi %2,%2,0\n")))
KERNEL(copy, "addis %1,%2,32\n" X4("lfd %3,0(%2)\n stfd %3,0(%1)\n addi %2,%2,8\n addi %1,%1,8\n"))

static void nothing(void) {}

static void call_pointer(unsigned trips) {
    void (*volatile function)(void) = nothing;
    while (trips--) function();
}

static void new_ptr(unsigned trips) {
    while (trips--) DisposePtr(NewPtr(32));
}

// Each try goes round the ring a whole number of times.
static void measure_chase(const char *name, void (*kernel)(unsigned), unsigned bytes) {
    for (unsigned at = 0; at < bytes; at += LINE) *(char **)(memory + at) = memory + (at + LINE) % bytes;
    unsigned round = bytes / LINE / COPIES;
    measure(name, kernel, round * (TRIPS / round + 1), COPIES);
}

static void measure_clock(void) {
    UnsignedWide start, now;
    Microseconds(&start);
    unsigned ticks = time_base();
    do {
        divide(TRIPS);
        Microseconds(&now);
    } while (now.lo - start.lo < 250000);
    fprintf(results, "microsecond %u %u\n", (unsigned)(now.lo - start.lo), time_base() - ticks);
}

int main(void) {
    results = fopen(RESULTS, "w");
    if (!results) {
        fputs("cannot write " RESULTS "\n", stderr);
        return 1;
    }
    memory = NewPtrClear(MEMORY + LINE);
    if (!memory) {
        fputs("not enough memory\n", results);
        fclose(results);
        return 1;
    }
    memory += -(unsigned)memory % LINE;
    fputs(HEADER "\n", results);
    measure_clock();
    measure("add", add, TRIPS, COPIES);
    measure("add-pair", add_pairs, TRIPS, COPIES);
    measure("multiply", multiply, TRIPS, COPIES);
    measure("divide", divide, TRIPS, COPIES);
    measure("float-add", float_add, TRIPS, COPIES);
    measure("float-multiply", float_multiply, TRIPS, COPIES);
    measure("float-multiply-add", float_multiply_add, TRIPS, COPIES);
    measure("float-divide", float_divide, TRIPS, COPIES);
    measure("taken-branch", taken_branch, 4 * TRIPS, 4);
    measure("random-branch", random_branch, COPIES * TRIPS, 1);
    measure("call", call, COPIES * TRIPS, 1);
    measure("call-pointer", call_pointer, COPIES * TRIPS, 1);
    measure("store-load", store_load, TRIPS, COPIES);
    measure("lwarx-stwcx", atomic, TRIPS, COPIES);
    measure("store-eieio", store_eieio, TRIPS, COPIES);
    measure("sync", synchronize, TRIPS, COPIES);
    measure("NewPtr-DisposePtr", new_ptr, TRIPS, 1);
    measure("copy-line", copy, MEMORY / 2 / LINE, 1);
    measure_chase("load-16K", chase, 16 * K);
    measure_chase("load-96K", chase, 96 * K);
    measure_chase("load-192K", chase, 192 * K);
    measure_chase("load-384K", chase, 384 * K);
    measure_chase("load-768K", chase, 768 * K);
    measure_chase("load-1536K", chase, 1536 * K);
    measure_chase("load-4096K", chase, MEMORY);
    measure_chase("spaced-load-16K", spaced_chase, 16 * K);
    measure_chase("spaced-load-96K", spaced_chase, 96 * K);
    measure_chase("spaced-load-4096K", spaced_chase, MEMORY);
    return fclose(results) != 0;
}
