// The File Manager, with the results that Inside Macintosh: Files gives. The folder has `Read Me`,
// a file with a long name, and a link that leads out.
#include "check.h"

static FSSpec spec_of(ConstStr255Param name, OSErr expected) {
    FSSpec spec;
    CHECK(FSMakeFSSpec(0, 0, name, &spec) == expected);
    return spec;
}

static void put(short file, const char *text) {
    long count = strlen(text);
    CHECK(FSWrite(file, &count, text) == noErr && count == strlen(text));
}

static void names(void) {
    FSSpec spec = spec_of("\pREAD me", noErr);
    FInfo info;
    CHECK(spec.parID == 2 && SAME(spec.name, "Read Me"));
    CHECK(FSpGetFInfo(&spec, &info) == noErr && info.fdType == 'TEXT' && FSpSetFInfo(&spec, &info) == noErr);
    CHECK(spec_of("\pShared:", noErr).parID == 1);
    spec_of("\p:absent:file", dirNFErr);
    spec_of("\pOther:file", nsvErr);
    spec_of("\p::secret", dirNFErr);
    spec_of("\p:out:secret", dirNFErr);
    spec_of("\p._Read Me", bdNamErr);
    spec = spec_of("\pout", fnfErr);
    CHECK(FSpCreate(&spec, 'ttxt', 'TEXT', 0) == dupFNErr);
}

static long completions;
static void completed(ParamBlockRec *block) { completions += block->ioParam.ioActCount; }

static void forks(void) {
    FSSpec spec = spec_of("\pNotes", fnfErr);
    short file, other;
    long count, position;
    char text[16];
    CHECK(FSpOpenDF(&spec, fsRdPerm, &file) == fnfErr);
    CHECK(FSpCreate(&spec, 'ttxt', 'ttro', 0) == noErr && FSpCreate(&spec, 0, 0, 0) == dupFNErr);
    CHECK(FSpOpenDF(&spec, fsRdWrPerm, &file) == noErr);
    CHECK(FSpOpenDF(&spec, fsWrPerm, &other) == opWrErr && other == file && FSpDelete(&spec) == fBsyErr);
    put(file, "one\rtwo\rthree");
    CHECK(FSpOpenDF(&spec, fsRdPerm, &other) == noErr && GetEOF(other, &count) == noErr && count == 13);
    CHECK(FSWrite(other, &count, text) == wrPermErr && count == 0);
    CHECK(SetFPos(other, fsFromMark, -1) == posErr && SetFPos(other, fsFromStart, 99) == eofErr);
    CHECK(GetFPos(other, &position) == noErr && position == 13);
    count = 8;
    CHECK(SetFPos(other, fsFromLEOF, -5) == noErr && FSRead(other, &count, text) == eofErr && count == 5);

    // A line at a time.
    ParamBlockRec block = {{.ioRefNum = other, .ioBuffer = text, .ioReqCount = 16, .ioPosMode = '\r' << 8 | 0x80 | fsFromStart, .ioPosOffset = 4}};
    CHECK(PBReadSync(&block) == noErr && block.ioParam.ioActCount == 4 && block.ioParam.ioPosOffset == 8);
    block.ioParam.ioCompletion = NewRoutineDescriptor(completed, 0, kPowerPCISA);
    CHECK(PBReadAsync(&block) == eofErr && block.ioParam.ioResult == eofErr && completions == 5);
    CHECK(SetEOF(file, 7) == noErr && GetFPos(file, &position) == noErr && position == 7);
    CHECK(FSClose(file) == noErr && FSClose(other) == noErr && FSClose(file) != noErr);

    CHECK(FSpOpenRF(&spec, fsCurPerm, &file) == noErr);
    put(file, "fork");
    CHECK(FSClose(file) == noErr);
    CHECK(FSpSetFLock(&spec) == noErr && FSpOpenDF(&spec, fsWrPerm, &file) == permErr);
    CHECK(FSpDelete(&spec) == fLckdErr && FSpRstFLock(&spec) == noErr);
}

static void folders(void) {
    FSSpec notes = spec_of("\pNotes", noErr), folder = spec_of("\pFolder", fnfErr);
    long id, now;
    short volume;
    Str255 name;
    CHECK(FSpDirCreate(&folder, 0, &id) == noErr && FSpRename(&notes, "\pread me") == dupFNErr);
    CHECK(FSpCatMove(&notes, &folder) == noErr && FSpDelete(&folder) == fBsyErr);
    CHECK(FSpRename(&folder, "\pFOLDER") == noErr && HSetVol(NULL, 0, id) == noErr);
    CHECK(HGetVol(name, &volume, &now) == noErr && now == id && SAME(name, "Shared"));
    FILE *stream = fopen("NOTES", "r");
    CHECK(stream && getc(stream) == 'o' && fclose(stream) == 0 && fclose(stream) == EOF && errno == EBADF);

    CInfoPBRec entry = {{.ioNamePtr = name, .ioFDirIndex = 1, .ioDirID = id}};
    HFileInfo *info = &entry.hFileInfo;
    CHECK(PBGetCatInfoSync(&entry) == noErr && SAME(name, "Notes") && info->ioFlParID == id);
    CHECK(info->ioFlLgLen == 7 && info->ioFlRLgLen == 4 && memcmp(info->ioFlFndrInfo, "ttrottxt", 8) == 0);
    info->ioFDirIndex = 2, info->ioDirID = id;
    CHECK(PBGetCatInfoSync(&entry) == fnfErr);

    // An exchange leaves the type with the name.
    FSSpec first = spec_of("\pa", fnfErr), second = spec_of("\pb", fnfErr);
    short file;
    FInfo kind;
    CHECK(!FSpCreate(&first, 0, 'AAAA', 0) && !FSpCreate(&second, 0, 'BBBB', 0) && !FSpOpenDF(&first, fsWrPerm, &file));
    put(file, "a");
    CHECK(!FSClose(file) && !FSpExchangeFiles(&first, &second) && !FSpGetFInfo(&second, &kind) && kind.fdType == 'BBBB');
    CHECK(!FSpOpenDF(&second, fsRdPerm, &file) && !GetEOF(file, &now) && now == 1 && !FSClose(file));
    CHECK(!FSpDelete(&first) && !FSpDelete(&second));
}

static void resources(void) {
    FSSpec spec = spec_of("\pShared:Things", fnfErr);
    short application = CurResFile();
    Handle h;
    ResType type;
    CHECK(FSpOpenResFile(&spec, fsRdPerm) == -1 && ResError() == fnfErr);
    FSSpec plain = spec_of("\pShared:Read Me", noErr);
    CHECK(FSpOpenResFile(&plain, fsRdPerm) == -1 && ResError() == eofErr);
    FSpCreateResFile(&spec, 'RSED', 'rsrc', 0);
    short file = FSpOpenResFile(&spec, fsRdWrPerm);
    CHECK(ResError() == noErr && CurResFile() == file && Count1Types() == 0);
    for (short id = 128; id < 131; id++) {
        CHECK(Unique1ID('DATA') == id && PtrToHand("abc", &h, id - 127) == noErr);
        AddResource(h, 'DATA', id, "\pname");
        CHECK(ResError() == noErr && HomeResFile(h) == file && GetResAttrs(h) == resChanged);
    }
    SetResAttrs(h, resChanged | resLocked | resPurgeable);
    RemoveResource(Get1Resource('DATA', 128));
    CloseResFile(file);
    CHECK(ResError() == noErr && CurResFile() == application && GetResource('DATA', 129) == NULL);

    file = FSpOpenResFile(&spec, fsRdPerm);
    Get1IndType(&type, 1);
    CHECK(type == 'DATA' && Count1Resources(type) == 2);
    SetResLoad(false);
    h = GetResource('DATA', 130);
    SetResLoad(true);
    CHECK(*h == NULL);
    LoadResource(h);
    CHECK(GetHandleSize(h) == 3 && (UInt8)HGetState(h) == 0xe0);
    ChangedResource(h);
    CHECK(ResError() == wrPermErr);
    HUnlock(h);
    Size grow;
    MaxMem(&grow);
    CHECK(*h == NULL && GetResource('DATA', 130) == h && memcmp(*h, "abc", 3) == 0);
    CloseResFile(file);
}

// Changes both forks of `Things`, and closes neither.
static void leave_open(void) {
    FSSpec spec = spec_of("\pThings", noErr);
    short file;
    CHECK(FSpOpenDF(&spec, fsWrPerm, &file) == noErr && FSpOpenResFile(&spec, fsRdWrPerm) != -1);
    put(file, "late");
    Handle h = GetResource('DATA', 129);
    **h = 'z';
    ChangedResource(h);
    WriteResource(h);
}

static void dates(void) {
    Str255 name;
    Delay(61 * 60, NULL);
    fclose(fopen("new", "w"));
    for (CInfoPBRec entry = {{.ioNamePtr = name, .ioFDirIndex = 1}}; !PBGetCatInfoSync(&entry); entry.hFileInfo.ioFDirIndex++) {
        printf("%.*s %lu\n", name[0], name + 1, entry.hFileInfo.ioFlMdDat);
        entry.hFileInfo.ioDirID = 0;
    }
}

int main(int argc, char **argv) {
    if (IS("all")) names(), forks(), folders(), resources();
    if (IS("crash") || IS("quit")) leave_open();
    if (IS("crash")) abort();
    if (IS("dates")) dates();
    return 0;
}
