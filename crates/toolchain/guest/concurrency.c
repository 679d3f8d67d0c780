// Tells the runtime of the parts of the concurrency library that it uses. It is linked only
// with that library. `crates/runtime/src/concurrency/library.rs` reads `Library`.

typedef const void *Address;

// Types and protocols with a two-letter mangling, such as `ScT` for Task.
#define STANDARD(TYPE, PROTOCOL) \
    TYPE(C) TYPE(c) TYPE(E) TYPE(e) TYPE(G) TYPE(g) TYPE(J) \
    TYPE(M) TYPE(P) TYPE(S) TYPE(s) TYPE(T) TYPE(t) \
    PROTOCOL(A) PROTOCOL(F) PROTOCOL(f) PROTOCOL(h) PROTOCOL(I) PROTOCOL(i)

// Weak, so that this table keeps none of them alive.
#define DECLARE(c, kind) extern const char standard_##c __asm__("$sSc" #c kind) __attribute__((weak));
#define DECLARE_TYPE(c) DECLARE(c, "Mn")
#define DECLARE_PROTOCOL(c) DECLARE(c, "Mp")
STANDARD(DECLARE_TYPE, DECLARE_PROTOCOL)

#define ENTRY(c) [#c[0] - 'A'] = &standard_##c,
static const Address standard['z' - 'A' + 1] = {STANDARD(ENTRY, ENTRY)};

// In the order of `Callback` in the runtime.
#define CALLBACKS(CODE) \
    CODE(_swift_task_enqueueOnExecutor) \
    CODE(_swift_task_enqueueOnTaskExecutor) \
    CODE(_task_serialExecutor_isSameExclusiveExecutionContext) \
    CODE(_task_serialExecutor_checkIsolated) \
    CODE(_task_taskExecutor_getTaskExecutorRef)

#define DECLARE_CODE(name) extern void name(void);
CALLBACKS(DECLARE_CODE)

// The heap inspector finds it by its first two words.
struct Library {
    char magic[4];
    const struct Library *self;
    const Address *standard;
    void (*callbacks[5])(void);
};

#define ADDRESS(name) name,
static const struct Library library = {{'S', 'c', '0', '1'}, &library, standard, {CALLBACKS(ADDRESS)}};

extern void swift_addConcurrencyLibrary(const struct Library *);

void __swift_initialize_concurrency(void) { swift_addConcurrencyLibrary(&library); }
