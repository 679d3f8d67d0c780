// Handles, resources, Gestalt, libraries opened by name, and what the macros of other
// compilers' headers take from the C libraries.
#include "check.h"

static void handles(void) {
    Handle h, copy;
    CHECK(PtrToHand("abc", &h, 3) == noErr && GetHandleSize(h) == 3);
    Ptr before = *h;
    HLock(h);
    SetHandleSize(h, 9000);
    CHECK(MemError() == memFullErr && *h == before && HGetState(h) == -128);
    HUnlock(h);
    CHECK(PtrAndHand(*h, h, 3) == noErr);
    SetHandleSize(h, 9000);
    CHECK(MemError() == noErr && *h != before && memcmp(*h, "abcabc", 6) == 0);
    copy = h;
    CHECK(HandToHand(&copy) == noErr && *copy != *h && GetHandleSize(copy) == 9000);
    DisposeHandle(copy);
    CHECK(GetHandleSize(copy) == 0 && MemError() == memWZErr);
    CHECK(GetHandleSize(NULL) == 0 && MemError() == nilHandleErr);
    // The SIZE resource has made the heap smaller than this.
    CHECK(NewHandle(2 << 20) == NULL && MemError() == memFullErr);
    CHECK((*NewHandleClear(9000))[0] == 0);
    CFragConnectionID toolbox = open_library("\pInterfaceLib");
    OSErr error;
    CHECK(CALL(toolbox, RecoverHandle, *h) == (int)h);
    CHECK(CALL(toolbox, TempNewHandle, 2 << 20, &error) == 0 && error == memFullErr);
}

static void resources(void) {
    Str255 text;
    short id;
    ResType type;
    Handle h = GetResource('TEXT', 7);
    CHECK(h && ResError() == noErr && GetHandleSize(h) == 5 && memcmp(*h, "seven", 5) == 0);
    CHECK(CountResources('TEXT') == 2 && GetIndResource('TEXT', 2) == h && !GetIndResource('TEXT', 3));
    CHECK(GetNamedResource('TEXT', "\pLUCKY") == h && HGetState(h) == 0x20);
    GetResInfo(h, &id, &type, text);
    CHECK(id == 7 && type == 'TEXT' && memcmp(text, "\pLucky", 6) == 0);
    DetachResource(h);
    CHECK(GetResource('TEXT', 7) != h && HGetState(h) == 0);
    ReleaseResource(h);
    CHECK(ResError() == resNotFound && GetHandleSize(h) == 5);
    CHECK(GetResource('TEXT', 8) == NULL && ResError() == resNotFound);
    CHECK(GetResource('none', 1) == NULL && ResError() == noErr);
    UseResFile(0);
    CHECK(ResError() == noErr && GetResource('TEXT', 7) == NULL);
    UseResFile(CALL(open_library("\pInterfaceLib"), LMGetCurApRefNum));
    GetIndString(text, 1, 2);
    CHECK(memcmp(text, "\ptwo", 4) == 0);
    GetIndString(text, 1, 3);
    CHECK(text[0] == 0);
}

static void libraries(void) {
    CFragConnectionID plug_in;
    Str255 culprit;
    Ptr address;
    UInt8 kind;
    CHECK(GetSharedLibrary("\pPlugIn", kPowerPCCFragArch, kFindCFrag, &plug_in, NULL, culprit) == cfragLibConnErr);
    CHECK(memcmp(culprit, "\pPlugIn", 7) == 0);
    CHECK(GetSharedLibrary("\pAbsent", kPowerPCCFragArch, kFindCFrag, &plug_in, NULL, culprit) == cfragNoLibraryErr);
    plug_in = open_library("\pPlugIn");
    CHECK(open_library("\pPlugIn") == plug_in && CALL(plug_in, twice, 4) == 8);
    CHECK(FindSymbol(plug_in, "\panswer", &address, &kind) == noErr && kind == kDataCFragSymbol && *(int *)address == 42);
    CHECK(FindSymbol(plug_in, "\pabsent", &address, &kind) == cfragNoSymbolErr);
    CHECK(CloseConnection(&plug_in) == noErr && CloseConnection(&plug_in) != noErr);
    CHECK(find(open_library("\pInterfaceLib"), "\pNewPtr") == NewPtr);
}

static void mpw(void) {
    CFragConnectionID c = open_library("\pStdCLib");
    const unsigned char *classes = *(unsigned char **)find(c, "\p__p_CType");
    CHECK(classes['A'] == 0x81 && classes['z'] == 2 && classes['7'] == 0x84 && classes[' '] == 0x48 && classes['\n'] == 0x28);
    // `putc` and `getc` count the first word down, and `feof` reads the flags.
    int *count = (int *)stdout;
    CHECK(--*count < 0 && CALL(c, _flsbuf, 'o', stdout) == 'o' && *count == 0);
    CHECK(CALL(c, _filbuf, stdin) == EOF && ((short *)stdin)[9] == 0x10 && ((short *)stderr)[10] == 2);
}

static void darwin(void) {
    CFragConnectionID c = open_library("\p/usr/lib/libSystem.B.dylib");
    int *locale = find(c, "\p_DefaultRuneLocale"), *out = *(int **)find(c, "\p__stdoutp"), status[24];
    CHECK(locale[13 + 'b'] == 0x5190B && locale[13 + '\t'] == 0x24200 && locale[13 + 256 + 'Q'] == 'q');
    CHECK((char *)out == (char *)find(c, "\p__sF") + 88 && ((short *)out)[7] == 1);
    CHECK(--out[2] < 0 && CALL(c, __swbuf, 'k', out) == 'k' && out[2] == 0);
    char text[6];
    CHECK(CALL(c, snprintf, text, 4, "%d", 12345) == 5 && strcmp(text, "123") == 0);
    CHECK(CALL(c, strlcat, text, "abcd", 6) == 7 && CALL(c, strcasecmp, text, "123AB") == 0);
    CHECK(CALL(c, time, NULL) == 946684800 && time(NULL) == 3029529600u);
    // O_RDWR and O_CREAT, then the type and the size in `struct stat`.
    int file = CALL(c, open, "made", 0x202);
    CHECK(file == 3 && CALL(c, write, file, "12345", 5) == 5 && CALL(c, stat, "made", status) == 0);
    CHECK((status[2] >> 28 & 15) == 8 && status[13] == 5);
    CHECK(CALL(c, stat, "..", status) == -1 && errno == EACCES);
    CHECK(((long long (*)(int, long long, int))find(c, "\plseek"))(file, -2, SEEK_END) == 3);
    CHECK(CALL(c, read, file, text, 6) == 2 && text[0] == '4' && CALL(c, close, file) == 0);
    CHECK(CALL(c, read, file, text, 6) == -1 && errno == EBADF);
}

int main(void) {
    long value;
    CHECK(Gestalt('sysv', &value) == noErr && value == 0x922);
    CHECK(Gestalt('cput', &value) == noErr && value == 0x108);
    CHECK(Gestalt('none', &value) == gestaltUndefSelectorErr);
    handles();
    resources();
    libraries();
    mpw();
    darwin();
    puts("");
}
