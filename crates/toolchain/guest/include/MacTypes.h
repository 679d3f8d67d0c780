// Types and result codes that the libraries share.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Swift sees these as its own integer types: SInt32 is Int32.
typedef unsigned char UInt8;
typedef signed char SInt8;
typedef unsigned short UInt16;
typedef short SInt16;
typedef unsigned int UInt32;
typedef int SInt32;
typedef unsigned long long UInt64;
typedef long long SInt64;

typedef unsigned char Boolean;
typedef char *Ptr;
typedef Ptr *Handle;
typedef long Size;
typedef SInt16 OSErr;
typedef SInt32 OSStatus;
typedef UInt32 OSType;
typedef OSType ResType;
typedef UInt32 OptionBits;
typedef unsigned long ByteCount;
typedef unsigned long ItemCount;
typedef UInt16 UniChar;
typedef unsigned char Str255[256];
typedef const unsigned char *ConstStr255Param;

typedef struct UnsignedWide {
    UInt32 hi, lo;
} UnsignedWide;
typedef UnsignedWide AbsoluteTime;
typedef UnsignedWide Nanoseconds;

enum {
    noErr = 0,
    paramErr = -50,
    memFullErr = -108,
    nilHandleErr = -109,
    memWZErr = -111,
    resNotFound = -192,
    cfragNoSymbolErr = -2802,
    cfragNoLibraryErr = -2804,
    cfragLibConnErr = -2817,
    gestaltUndefSelectorErr = -5551,
};
