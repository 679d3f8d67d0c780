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

// Resource Manager, for the application's own resources
extern Handle _Nullable GetResource(ResType type, short id);
extern Handle _Nullable GetIndResource(ResType type, short index);
extern Handle _Nullable GetNamedResource(ResType type, ConstStr255Param name);
extern short CountResources(ResType type);
extern void GetResInfo(Handle resource, short *_Nullable id, ResType *_Nullable type, unsigned char *_Nullable name);
extern void ReleaseResource(Handle _Nullable resource);
extern void DetachResource(Handle _Nullable resource);
extern OSErr ResError(void);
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
#pragma pack(pop)
typedef union CInfoPBRec {
    HFileInfo hFileInfo;
} CInfoPBRec;
enum { kioFlAttribLockedMask = 0x01, kioFlAttribDirMask = 0x10 };
enum { nsvErr = -35, ioErr = -36, bdNamErr = -37, fnfErr = -43, fBsyErr = -47, dupFNErr = -48 };
enum { permErr = -54, dirNFErr = -120 };
extern OSErr PBGetCatInfoSync(CInfoPBRec *block);
extern OSErr PBSetCatInfoSync(CInfoPBRec *block);
extern OSErr DirCreate(short volume, long parent, ConstStr255Param name, long *created);
extern OSErr HDelete(short volume, long folder, ConstStr255Param name);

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

// QuickDraw
extern short Random(void);

// Processes and debugging
extern void DebugStr(ConstStr255Param message);
extern void ExitToShell(void) __attribute__((noreturn));

#pragma clang assume_nonnull end
