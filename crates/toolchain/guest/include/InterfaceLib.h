// The Toolbox.
#pragma once

#include <MacTypes.h>

#pragma clang assume_nonnull begin

// Memory Manager
extern Ptr _Nullable NewPtr(Size byteCount);
extern Ptr _Nullable NewPtrClear(Size byteCount);
extern void DisposePtr(Ptr _Nullable p);
extern Size GetPtrSize(Ptr _Nullable p);
extern void SetPtrSize(Ptr _Nullable p, Size newSize);
extern OSErr MemError(void);
extern void BlockMove(const void *source, void *destination, Size byteCount);
extern void BlockMoveData(const void *source, void *destination, Size byteCount);
extern void MakeDataExecutable(void *baseAddress, unsigned long length);
extern Handle _Nullable NewHandle(Size byteCount);
extern Handle _Nullable NewHandleClear(Size byteCount);
extern void DisposeHandle(Handle _Nullable h);
extern Size GetHandleSize(Handle _Nullable h);
extern void SetHandleSize(Handle _Nullable h, Size newSize);
extern void HLock(Handle _Nullable h);
extern void HUnlock(Handle _Nullable h);
extern SInt8 HGetState(Handle _Nullable h);
extern void HSetState(Handle _Nullable h, SInt8 flags);
extern OSErr HandToHand(Handle _Nullable *_Nonnull h);
extern OSErr PtrToHand(const void *source, Handle _Nullable *_Nonnull result, long byteCount);
extern OSErr PtrAndHand(const void *source, Handle h, long byteCount);
extern void HPurge(Handle _Nullable h);
extern void HNoPurge(Handle _Nullable h);
extern void EmptyHandle(Handle h);
extern void ReallocateHandle(Handle h, Size byteCount);
extern long FreeMem(void);
extern Size MaxMem(Size *grow);
extern long StackSpace(void);
extern Handle _Nullable TempNewHandle(Size byteCount, OSErr *result);
extern void TempDisposeHandle(Handle h, OSErr *result);
extern long TempFreeMem(void);
typedef struct Zone *THz;
extern THz ApplicationZone(void);
extern THz SystemZone(void);
extern THz GetZone(void);
extern void SetZone(THz zone);
extern THz _Nullable HandleZone(Handle h);

// Mixed Mode Manager, for PowerPC routines
typedef struct RoutineDescriptor *UniversalProcPtr;
enum { kPowerPCISA = 1 };
extern UniversalProcPtr _Nullable NewRoutineDescriptor(void *routine, UInt32 procInfo, SInt8 isa);
extern void DisposeRoutineDescriptor(UniversalProcPtr descriptor);
extern long CallUniversalProc(UniversalProcPtr routine, UInt32 procInfo, ...);

// Resource Manager
extern Handle _Nullable GetResource(ResType type, short id);
extern Handle _Nullable GetIndResource(ResType type, short index);
extern Handle _Nullable GetNamedResource(ResType type, ConstStr255Param name);
extern short CountResources(ResType type);
extern void GetResInfo(Handle resource, short *_Nullable id, ResType *_Nullable type, unsigned char *_Nullable name);
extern void ReleaseResource(Handle _Nullable resource);
extern void DetachResource(Handle _Nullable resource);
extern OSErr ResError(void);
extern Handle _Nullable Get1Resource(ResType type, short id);
extern Handle _Nullable Get1IndResource(ResType type, short index);
extern short Count1Resources(ResType type);
extern short Count1Types(void);
extern void Get1IndType(ResType *type, short index);
extern short Unique1ID(ResType type);
extern void SetResLoad(Boolean load);
extern void LoadResource(Handle resource);
extern short GetResAttrs(Handle resource);
extern void SetResAttrs(Handle resource, short attributes);
extern void SetResInfo(Handle resource, short id, ConstStr255Param _Nullable name);
extern void AddResource(Handle data, ResType type, short id, ConstStr255Param _Nullable name);
extern void ChangedResource(Handle resource);
extern void WriteResource(Handle resource);
extern void RemoveResource(Handle resource);
extern short CurResFile(void);
extern short HomeResFile(Handle resource);
extern void UseResFile(short file);
extern void UpdateResFile(short file);
extern void CloseResFile(short file);
enum { resPurgeable = 0x20, resLocked = 0x10, resProtected = 0x08, resPreload = 0x04, resChanged = 0x02 };
extern void GetIndString(unsigned char *result, short listID, short index);

// File Manager, for the folder of `--dir`. A file's record has the same layout as a folder's.
#pragma pack(push, 2)
typedef struct HFileInfo {
    void *_Nullable qLink;
    short qType, ioTrap;
    Ptr _Nullable ioCmdAddr;
    void *_Nullable ioCompletion;
    OSErr ioResult;
    unsigned char *_Nullable ioNamePtr;
    short ioVRefNum, ioFRefNum;
    SInt8 ioFVersNum, filler1;
    short ioFDirIndex;
    SInt8 ioFlAttrib, ioACUser;
    UInt8 ioFlFndrInfo[16];
    long ioDirID;
    unsigned short ioFlStBlk;
    long ioFlLgLen, ioFlPyLen;
    unsigned short ioFlRStBlk;
    long ioFlRLgLen, ioFlRPyLen;
    unsigned long ioFlCrDat, ioFlMdDat, ioFlBkDat;
    UInt8 ioFlXFndrInfo[16];
    long ioFlParID, ioFlClpSiz;
} HFileInfo;
typedef struct IOParam {
    void *_Nullable qLink;
    short qType, ioTrap;
    Ptr _Nullable ioCmdAddr;
    UniversalProcPtr _Nullable ioCompletion;
    OSErr ioResult;
    unsigned char *_Nullable ioNamePtr;
    short ioVRefNum, ioRefNum;
    SInt8 ioVersNum, ioPermssn;
    Ptr _Nullable ioMisc;
    Ptr _Nullable ioBuffer;
    long ioReqCount, ioActCount;
    short ioPosMode;
    long ioPosOffset;
} IOParam;
typedef union ParamBlockRec {
    IOParam ioParam;
} ParamBlockRec;
typedef struct FSSpec {
    short vRefNum;
    long parID;
    unsigned char name[64];
} FSSpec;
typedef struct FInfo {
    OSType fdType, fdCreator;
    UInt16 fdFlags;
    short fdLocation[2], fdFldr;
} FInfo;
#pragma pack(pop)
typedef union CInfoPBRec {
    HFileInfo hFileInfo;
} CInfoPBRec;
enum { kioFlAttribLockedMask = 0x01, kioFlAttribDirMask = 0x10 };
enum { nsvErr = -35, ioErr = -36, bdNamErr = -37, fnfErr = -43, fBsyErr = -47, dupFNErr = -48 };
enum { permErr = -54, dirNFErr = -120, eofErr = -39, posErr = -40, fLckdErr = -45, opWrErr = -49, wrPermErr = -61 };
enum { fsCurPerm = 0, fsRdPerm = 1, fsWrPerm = 2, fsRdWrPerm = 3 };
enum { fsAtMark = 0, fsFromStart = 1, fsFromLEOF = 2, fsFromMark = 3 };
extern OSErr PBGetCatInfoSync(CInfoPBRec *block);
extern OSErr PBSetCatInfoSync(CInfoPBRec *block);
extern OSErr DirCreate(short volume, long parent, ConstStr255Param name, long *created);
extern OSErr HDelete(short volume, long folder, ConstStr255Param name);
extern OSErr HRstFLock(short volume, long folder, ConstStr255Param name);
extern OSErr HGetVol(unsigned char *_Nullable name, short *volume, long *folder);
extern OSErr HSetVol(ConstStr255Param _Nullable name, short volume, long folder);
extern OSErr FlushVol(ConstStr255Param _Nullable name, short volume);
extern OSErr FindFolder(short volume, OSType kind, Boolean create, short *foundVolume, long *foundFolder);
extern OSErr FSMakeFSSpec(short volume, long folder, ConstStr255Param name, FSSpec *spec);
extern OSErr FSpCreate(const FSSpec *spec, OSType creator, OSType type, short script);
extern OSErr FSpDirCreate(const FSSpec *spec, short script, long *created);
extern OSErr FSpDelete(const FSSpec *spec);
extern OSErr FSpRename(const FSSpec *spec, ConstStr255Param newName);
extern OSErr FSpCatMove(const FSSpec *spec, const FSSpec *folder);
extern OSErr FSpExchangeFiles(const FSSpec *first, const FSSpec *second);
extern OSErr FSpGetFInfo(const FSSpec *spec, FInfo *info);
extern OSErr FSpSetFInfo(const FSSpec *spec, const FInfo *info);
extern OSErr FSpSetFLock(const FSSpec *spec);
extern OSErr FSpRstFLock(const FSSpec *spec);
extern OSErr FSpOpenDF(const FSSpec *spec, SInt8 permission, short *file);
extern OSErr FSpOpenRF(const FSSpec *spec, SInt8 permission, short *file);
extern OSErr FSRead(short file, long *count, void *buffer);
extern OSErr FSWrite(short file, long *count, const void *buffer);
extern OSErr GetEOF(short file, long *length);
extern OSErr SetEOF(short file, long length);
extern OSErr GetFPos(short file, long *position);
extern OSErr SetFPos(short file, short mode, long offset);
extern OSErr FSClose(short file);
extern OSErr PBReadSync(ParamBlockRec *block);
extern OSErr PBReadAsync(ParamBlockRec *block);
extern OSErr PBWriteSync(ParamBlockRec *block);
extern void FSpCreateResFile(const FSSpec *spec, OSType creator, OSType type, short script);
extern short FSpOpenResFile(const FSSpec *spec, SInt8 permission);

// Text and dates
typedef struct DateTimeRec {
    short year, month, day, hour, minute, second, dayOfWeek;
} DateTimeRec;
enum { shortDate = 0, longDate = 1, abbrevDate = 2 };
extern void NumToString(long number, unsigned char *result);
extern void StringToNum(ConstStr255Param text, long *result);
extern Boolean EqualString(ConstStr255Param a, ConstStr255Param b, Boolean heedCase, Boolean heedMarks);
extern short RelString(ConstStr255Param a, ConstStr255Param b, Boolean heedCase, Boolean heedMarks);
extern void UpperString(unsigned char *text, Boolean keepMarks);
extern void GetDateTime(unsigned long *seconds);
extern void SecondsToDate(unsigned long seconds, DateTimeRec *date);
extern void DateToSeconds(const DateTimeRec *date, unsigned long *seconds);
extern void DateString(long seconds, SInt8 form, unsigned char *result, Handle _Nullable format);
extern void TimeString(long seconds, Boolean withSeconds, unsigned char *result, Handle _Nullable format);

// Low memory
extern unsigned char *LMGetCurApName(void);
extern SInt32 LMGetRndSeed(void);

// Code Fragment Manager
typedef struct OpaqueCFragConnectionID *CFragConnectionID;
enum { kPowerPCCFragArch = 0x70777063, kReferenceCFrag = 1, kFindCFrag = 2 };
enum { kDataCFragSymbol = 1, kTVectorCFragSymbol = 2 };
extern OSErr GetSharedLibrary(ConstStr255Param name, OSType architecture, OptionBits options,
                              CFragConnectionID _Nullable *_Nonnull connection, Ptr _Nullable *_Nullable main,
                              unsigned char *_Nullable errorName);
extern OSErr FindSymbol(CFragConnectionID connection, ConstStr255Param name, Ptr _Nullable *_Nullable address,
                        UInt8 *_Nullable symbolClass);
extern OSErr CloseConnection(CFragConnectionID _Nullable *_Nonnull connection);

// Gestalt Manager
extern OSErr Gestalt(OSType selector, long *response);

// Atomic operations. The arithmetic ones return the value from before the change.
extern SInt32 IncrementAtomic(SInt32 *value);
extern SInt32 DecrementAtomic(SInt32 *value);
extern SInt32 AddAtomic(SInt32 amount, SInt32 *value);
extern Boolean CompareAndSwap(UInt32 oldValue, UInt32 newValue, UInt32 *value);

// Time
extern UInt32 TickCount(void);
extern void Microseconds(UnsignedWide *microseconds);
extern AbsoluteTime UpTime(void);
extern Nanoseconds AbsoluteToNanoseconds(AbsoluteTime time);
extern AbsoluteTime AddDurationToAbsolute(SInt32 duration, AbsoluteTime time);
extern void Delay(unsigned long ticks, unsigned long *_Nullable finalTicks);

// Time Manager. A count is milliseconds if positive, and microseconds if negative.
#pragma pack(push, 2)
typedef struct TMTask {
    void *_Nullable qLink;
    short qType;
    UniversalProcPtr _Nullable tmAddr;
    long tmCount, tmWakeUp, tmReserved;
} TMTask;
#pragma pack(pop)
extern void InsTime(TMTask *task);
extern void InsXTime(TMTask *task);
extern void PrimeTime(TMTask *task, long count);
extern void RmvTime(TMTask *task);

// QuickDraw's random numbers. `Carbon.h` has the rest of it.
extern short Random(void);

// Processes and debugging
extern void DebugStr(ConstStr255Param message);
extern void ExitToShell(void) __attribute__((noreturn));

#pragma clang assume_nonnull end
