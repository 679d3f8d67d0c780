// For programs that check themselves: a failed check ends the run with its line.
#include <MacOS.h>

#define CHECK(condition) ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(1)))
#define IS(name) (strcmp(argv[1], name) == 0)

static inline CFragConnectionID open_library(ConstStr255Param name) {
    CFragConnectionID connection;
    CHECK(GetSharedLibrary(name, kPowerPCCFragArch, kReferenceCFrag, &connection, NULL, NULL) == noErr);
    return connection;
}

static inline void *find(CFragConnectionID connection, ConstStr255Param name) {
    Ptr address;
    CHECK(FindSymbol(connection, name, &address, NULL) == noErr);
    return address;
}

// Calls a function that no header declares. Its arguments and its result are words.
#define CALL(library, name, ...) ((int (*)())find(library, "\p" #name))(__VA_ARGS__)
#define SAME(pascal, text) (memcmp(pascal, "\p" text, sizeof text) == 0)
