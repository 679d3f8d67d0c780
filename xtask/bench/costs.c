// Repeats the runtime operation that the first argument names, as often as the second says.

#include <stdlib.h>
#include <string.h>

typedef void *Object;

extern Object swift_retain(Object), swift_retain_n(Object, unsigned), swift_nonatomic_retain(Object);
extern void swift_release(Object), swift_nonatomic_release(Object);
extern Object swift_allocObject(const void *metadata, unsigned size, unsigned align_mask);
extern void swift_weakInit(Object *, Object), swift_unownedRetain(Object);
extern Object swift_weakLoadStrong(Object *), swift_unownedRetainStrong(Object);

// From costs.swift.
extern Object makeObject(void);
extern void lookUpMetadata(int), castToClass(int), castToProtocol(int);

// Unrolled, so that the loop itself hardly counts.
#define REPEAT(name, setup, body) \
    if (strcmp(argv[1], name) == 0) { \
        setup; \
        _Pragma("clang loop unroll_count(8)") for (int i = 0; i < count; i++) { body; } \
        return 0; \
    }

int main(int argc, char **argv) {
    int count = atoi(argv[2]);
    Object object = makeObject(), weak;
    const void *metadata = *(const void **)object;
    REPEAT("retain", , swift_retain(object))
    REPEAT("release", swift_retain_n(object, count), swift_release(object))
    REPEAT("retain-table", swift_weakInit(&weak, object), swift_retain(object))
    REPEAT("release-table", swift_weakInit(&weak, object); swift_retain_n(object, count), swift_release(object))
    REPEAT("nonatomic", , swift_nonatomic_retain(object); swift_nonatomic_release(object))
    REPEAT("allocate", , swift_release(swift_allocObject(metadata, 16, 3)))
    REPEAT("weak", swift_weakInit(&weak, object), swift_weakLoadStrong(&weak))
    REPEAT("unowned", swift_unownedRetain(object), swift_unownedRetainStrong(object))
    REPEAT("metadata", lookUpMetadata(count); count = 0, )
    REPEAT("class", castToClass(count); count = 0, )
    REPEAT("protocol", castToProtocol(count); count = 0, )
    return 1;
}
