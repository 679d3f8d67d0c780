// TextEdit, for text in one style.
#pragma once

#include <Quickdraw.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef struct TERec {
    Rect destRect, viewRect, selRect;
    short lineHeight, fontAscent;
    Point selPoint;
    short selStart, selEnd, active;
    UniversalProcPtr _Nullable wordBreak, clickLoop;
    long clickTime;
    short clickLoc;
    long caretTime;
    short caretState, just, teLength;
    Handle hText;
    long hDispatchRec;
    short clikStuff, crOnly, txFont;
    Style txFace;
    short txMode, txSize;
    GrafPtr inPort;
    UniversalProcPtr _Nullable highHook, caretHook;
    short nLines, lineStarts[1];
} TERec, **TEHandle;

enum : short { teFlushDefault = 0, teCenter = 1, teFlushRight = -1, teFlushLeft = -2 };

extern TEHandle TENew(const Rect *destination, const Rect *view);
extern void TEDispose(TEHandle edit);
extern void TESetText(const void *text, long length, TEHandle edit);
extern Handle TEGetText(TEHandle edit);
extern void TECalText(TEHandle edit);
extern void TEUpdate(const Rect *area, TEHandle edit);
extern void TEActivate(TEHandle edit);
extern void TEDeactivate(TEHandle edit);
extern void TEIdle(TEHandle edit);
extern void TEKey(short character, TEHandle edit);
extern void TEClick(Point start, Boolean extend, TEHandle edit);
extern void TESetSelect(long start, long end, TEHandle edit);
extern void TESetAlignment(short alignment, TEHandle edit);
extern void TEInsert(const void *text, long length, TEHandle edit);
extern void TEDelete(TEHandle edit);
extern void TECut(TEHandle edit);
extern void TECopy(TEHandle edit);
extern void TEPaste(TEHandle edit);
extern OSErr TEToScrap(void);
extern OSErr TEFromScrap(void);
extern void TEScroll(short h, short v, TEHandle edit);
extern void TEPinScroll(short h, short v, TEHandle edit);
extern void TEAutoView(Boolean scrolls, TEHandle edit);
extern void TESelView(TEHandle edit);
extern short TEGetOffset(Point place, TEHandle edit);
extern void TETextBox(const void *text, long length, const Rect *box, short alignment);

// Classic
extern void TEInit(void);

#pragma clang assume_nonnull end
#pragma pack(pop)
