// Just enough of the Toolbox for the benchmarks to run as Linux processes under qemu-ppc.
// It is built as a shared library, and nothing but the benchmark uses it.

typedef unsigned Size;
typedef struct Block { struct Block *next; } Block;

enum { EXIT = 1, WRITE = 4, MMAP = 90, HEAP_SIZE = 1 << 30, FILE_SIZE = 24 };

static long linux_call(long number, long a, long b, long c, long d) {
    register long r0 __asm__("r0") = number, r3 __asm__("r3") = a, r4 __asm__("r4") = b;
    register long r5 __asm__("r5") = c, r6 __asm__("r6") = d, r7 __asm__("r7") = -1, r8 __asm__("r8") = 0;
    __asm__ volatile("sc"
                     : "+r"(r0), "+r"(r3), "+r"(r4), "+r"(r5), "+r"(r6), "+r"(r7), "+r"(r8)
                     :
                     : "r9", "r10", "r11", "r12", "cr0", "ctr", "xer", "memory");
    return r3;
}

// Output and the end

struct __attribute__((packed)) { short flag; int argc; char **argv, **envp; } _IntEnv;
char _iob[3 * FILE_SIZE];
int StandAlone, __C_phase, _exit_status, __target_for_exit[192];

int __setjmp(void *buffer) { return 0; }

Size fwrite(const char *bytes, Size size, Size count, char *file) {
    linux_call(WRITE, (file - _iob) / FILE_SIZE, (long)bytes, size * count, 0);
    return count;
}

int fflush(char *file) { return 0; }

void exit(int status) {
    for (;;) linux_call(EXIT, status, 0, 0, 0);
}

void abort(void) { exit(134); }

// Stands for every import that is not here.
void shim_missing(void) {
    static const char message[] = "the benchmark's shim lacks a call that this program made\n";
    fwrite(message, 1, sizeof message - 1, _iob + 2 * FILE_SIZE);
    abort();
}

// Memory: a free list for each class of size, and a 16-byte header that ends in the size.

static char *unused;
static Block *free_lists[96];

static Size class_of(Size size) { return size < 1024 ? size / 16 : 96 - 1 - __builtin_clz(size); }

Size GetPtrSize(void *block) { return ((Size *)block)[-1]; }

void *NewPtr(Size size) {
    Size class = class_of(size);
    Block *block = free_lists[class];
    if (block) {
        free_lists[class] = block->next;
    } else {
        block = (Block *)(unused + 16);
        unused += 16 + (size < 1024 ? 16 * (class + 1) : 2u << (class - 64));
    }
    ((Size *)block)[-1] = size;
    return block;
}

void DisposePtr(Block *block) {
    if (!block) return;
    Block **list = &free_lists[class_of(GetPtrSize(block))];
    block->next = *list;
    *list = block;
}

void *MPAllocateAligned(Size size, int alignment, int clears) {
    return clears ? __builtin_memset(NewPtr(size), 0, size) : NewPtr(size);
}

void MPFree(void *block) { DisposePtr(block); }
Size MPGetAllocatedBlockSize(void *block) { return GetPtrSize(block); }
void *malloc(Size size) { return NewPtr(size); }
void free(void *block) { DisposePtr(block); }

// The same instructions as the emulator's, which are guest code there too.

int AddAtomic(int amount, int *word) { return __atomic_fetch_add(word, amount, __ATOMIC_RELAXED); }
int IncrementAtomic(int *word) { return AddAtomic(1, word); }
int DecrementAtomic(int *word) { return AddAtomic(-1, word); }

unsigned char CompareAndSwap(unsigned old, unsigned new, unsigned *word) {
    return __atomic_compare_exchange_n(word, &old, new, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
}

int memcmp(const unsigned char *a, const unsigned char *b, Size size) {
    for (; size; size--, a++, b++)
        if (*a != *b) return *a - *b;
    return 0;
}

Size strlen(const char *text) {
    Size size = 0;
    while (text[size]) size++;
    return size;
}

// For the capacity of a hash table, which is small and not negative.
double ceil(double x) { return (int)x + ((int)x < x); }

unsigned MPCurrentTaskID(void) { return 1; }

int MPTaskIsPreemptive(unsigned task) { return 0; }
unsigned LMGetRndSeed(void) { return 1; }

// `stack` is as Linux left it. `routines` are the init routines and then the main one, which exits.
void shim_start(long *stack, void (**routines)(void *)) {
    _IntEnv.argc = stack[0];
    _IntEnv.argv = (char **)(stack + 1);
    // Readable, writable, private, anonymous and not reserved.
    unused = (char *)linux_call(MMAP, 0, HEAP_SIZE, 3, 0x62);
    for (;;) (*routines++)(0);
}
