// The Event Manager, and the clipboard.
#pragma once

#include <Quickdraw.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef struct EventRecord {
    UInt16 what;
    UInt32 message, when;
    Point where;
    UInt16 modifiers;
} EventRecord;
typedef UInt32 KeyMap[4];

enum : UInt16 { nullEvent, mouseDown, mouseUp, keyDown, keyUp, autoKey, updateEvt, diskEvt, activateEvt };
enum : UInt16 { osEvt = 15, kHighLevelEvent = 23 };
enum : UInt16 { mDownMask = 2, mUpMask = 4, keyDownMask = 8, keyUpMask = 16, autoKeyMask = 32, updateMask = 64 };
enum : UInt16 { activMask = 0x100, highLevelEventMask = 0x400, osMask = 0x8000, everyEvent = 0xffff };
enum : UInt16 { activeFlag = 1, btnState = 0x80, cmdKey = 0x100, shiftKey = 0x200, optionKey = 0x800 };
enum : UInt16 { controlKey = 0x1000 };
enum : UInt32 { charCodeMask = 0xff, keyCodeMask = 0xff00 };

extern Boolean WaitNextEvent(UInt16 mask, EventRecord *event, UInt32 sleep, RgnHandle _Nullable mouseRegion);
extern Boolean GetNextEvent(UInt16 mask, EventRecord *event);
extern Boolean EventAvail(UInt16 mask, EventRecord *event);
extern OSErr PostEvent(UInt16 what, UInt32 message);
extern void FlushEvents(UInt16 mask, UInt16 stopMask);
extern void SetEventMask(UInt16 mask);
extern Boolean Button(void);
extern Boolean StillDown(void);
extern Boolean WaitMouseUp(void);
extern void GetMouse(Point *place);
extern void GetKeys(UInt32 *keys);
extern UInt32 GetDblTime(void);
extern void SysBeep(short duration);

// Classic
extern void SystemTask(void);
extern long ZeroScrap(void);
extern long PutScrap(long length, ResType type, const void *source);
extern long GetScrap(Handle _Nullable result, ResType type, long *offset);

#pragma clang assume_nonnull end
#pragma pack(pop)
