// What Swift Testing asks of its platform.

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

// The start of a type's context descriptor. Each offset counts from its own address.
typedef struct {
    unsigned flags;
    int parent, name, accessor;
} Descriptor;
enum { kGeneric = 0x80, kIndirect = 1, kTagBits = 3 };

extern const int __swift_types_start[], __swift_types_end[];

static const void *follow(const int *offset) { return (const char *)offset + (*offset & ~kTagBits); }

// `swift9 test` names the function that it will run, which saves loading all the others.
static bool is_wanted(const char *name) {
    const char *function = getenv("SWIFT9_TEST_FUNCTION"), *rest = strstr(name, "test_container__function__");
    return !function || !rest || strstr(rest, function);
}

void swt_enumerateTypesWithNamesContaining(const char *text, void *context, void (*body)(void *, bool *, void *)) {
    bool stop = false;
    for (const int *record = __swift_types_start; record < __swift_types_end && !stop; record++) {
        const Descriptor *type = *record & kIndirect ? *(const void *const *)follow(record) : follow(record);
        if (!*record || !type || type->flags & kGeneric) continue;
        const char *name = (const char *)&type->name + type->name;
        if (!strstr(name, text) || !is_wanted(name)) continue;
        // It returns the metadata in the first of two registers.
        void *(*accessor)(unsigned request) = follow(&type->accessor);
        body(accessor(0), &stop, context);
    }
}

// The handler would only record a backtrace, which is empty here, and a weak reference, which
// `classic` refuses. So it is never called.
void *swt_setWillThrowHandler(void *handler) { return NULL; }

const char *swt_getTestingLibraryVersion(void) { return "6.0.3"; }
