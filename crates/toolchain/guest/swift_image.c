// Tells the runtime where this fragment's Swift records are. The runtime is a
// shared library and the standard library is linked into the program, so the
// runtime cannot import from it. `crates/runtime/src/image.rs` reads `Image`.

typedef const void *Address;

#define SYMBOL(name, symbol) extern const char name __asm__(symbol)

// The linker gathers each kind of record between these symbols.
extern const char __swift_conformances_start, __swift_conformances_end;
extern const char __swift_types_start, __swift_types_end;
extern const char __swift_protocols_start, __swift_protocols_end;

// Types and protocols with a one-letter mangling, such as `Si` for Int.
#define STANDARD(TYPE, PROTOCOL) \
    TYPE(a) TYPE(b) TYPE(D) TYPE(d) TYPE(f) TYPE(h) TYPE(I) TYPE(i) \
    TYPE(J) TYPE(N) TYPE(n) TYPE(O) TYPE(P) TYPE(p) TYPE(R) TYPE(r) \
    TYPE(S) TYPE(s) TYPE(u) TYPE(V) TYPE(v) TYPE(W) TYPE(w) TYPE(q) \
    PROTOCOL(B) PROTOCOL(E) PROTOCOL(e) PROTOCOL(F) PROTOCOL(G) PROTOCOL(H) PROTOCOL(j) PROTOCOL(K) \
    PROTOCOL(k) PROTOCOL(L) PROTOCOL(l) PROTOCOL(M) PROTOCOL(m) PROTOCOL(Q) PROTOCOL(T) PROTOCOL(t) \
    PROTOCOL(U) PROTOCOL(X) PROTOCOL(x) PROTOCOL(Y) PROTOCOL(y) PROTOCOL(Z) PROTOCOL(z)

// Weak, so that this table keeps none of them alive.
#define DECLARE_TYPE(c) SYMBOL(standard_##c, "$sS" #c "Mn") __attribute__((weak));
#define DECLARE_PROTOCOL(c) SYMBOL(standard_##c, "$sS" #c "Mp") __attribute__((weak));
STANDARD(DECLARE_TYPE, DECLARE_PROTOCOL)

#define ENTRY(c) [#c[0] - 'A'] = &standard_##c,
static const Address standard['z' - 'A' + 1] = {STANDARD(ENTRY, ENTRY)};

// In the order of `Library` in the runtime.
#define LIBRARY(DATA, WEAK, CODE, ON_DEMAND) \
    DATA(empty_array, "$ss19__EmptyArrayStorageCN") \
    DATA(empty_dictionary, "$ss26__EmptyDictionarySingletonCN") \
    DATA(empty_set, "$ss19__EmptySetSingletonCN") \
    DATA(any_hashable, "$ss11AnyHashableVMn") \
    DATA(swift_value, "$ss12__SwiftValueCMn") \
    WEAK(never, "$ss5NeverOMn") \
    WEAK(bridgeable, "$ss21_ObjectiveCBridgeableMp") \
    CODE(cast_array, "_swift_arrayDownCastConditionalIndirect") \
    CODE(cast_set, "_swift_setDownCastConditionalIndirect") \
    CODE(cast_dictionary, "_swift_dictionaryDownCastConditionalIndirect") \
    CODE(to_any_hashable, "_swift_convertToAnyHashableIndirect") \
    CODE(from_any_hashable, "_swift_anyHashableDownCastConditionalIndirect") \
    CODE(box_hashable, "_swift_makeAnyHashableUsingDefaultRepresentation") \
    CODE(to_any_object, "$ss27_bridgeAnythingToObjectiveCyyXlxlF") \
    CODE(from_swift_value, "swift_unboxFromSwiftValueWithType") \
    ON_DEMAND(make_key_path, "swift_getKeyPathImpl") \
    ON_DEMAND(read_key_path, "swift_getAtKeyPath") \
    ON_DEMAND(modify_key_path, "_swift_modifyAtWritableKeyPath_impl") \
    ON_DEMAND(modify_reference_key_path, "_swift_modifyAtReferenceWritableKeyPath_impl")

#define DECLARE_DATA(name, symbol) SYMBOL(name, symbol);
#define DECLARE_WEAK(name, symbol) SYMBOL(name, symbol) __attribute__((weak));
#define DECLARE_CODE(name, symbol) extern void name(void) __asm__(symbol);
// The linker keeps each of these if the program imports the function of the runtime that calls it.
#define DECLARE_ON_DEMAND(name, symbol) extern void name(void) __asm__(symbol) __attribute__((weak));
LIBRARY(DECLARE_DATA, DECLARE_WEAK, DECLARE_CODE, DECLARE_ON_DEMAND)

#define ADDRESS(name, symbol) (Address)&name,
static const Address library[] = {LIBRARY(ADDRESS, ADDRESS, ADDRESS, ADDRESS)};

struct Image {
    unsigned version;
    Address conformances[2], types[2], protocols[2];
    const Address *standard, *library;
};

static const struct Image image = {
    1,
    {&__swift_conformances_start, &__swift_conformances_end},
    {&__swift_types_start, &__swift_types_end},
    {&__swift_protocols_start, &__swift_protocols_end},
    standard,
    library,
};

extern void swift_addImage(const struct Image *);
// In concurrency.c, which only a program that uses concurrency has.
extern void __swift_initialize_concurrency(void) __attribute__((weak));

// The fragment's initialisation routine.
short __swift_initialize(const void *init_block) {
    swift_addImage(&image);
    if (__swift_initialize_concurrency) __swift_initialize_concurrency();
    return 0;
}
