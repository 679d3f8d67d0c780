// The List Manager, for cells of text.
#pragma once

#include <Controls.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef struct ListRec **ListHandle;
typedef Point Cell;

extern ListHandle LNew(const Rect *view, const Rect *cells, Point cellSize, short procID, WindowPtr window,
                       Boolean draws, Boolean hasGrow, Boolean scrollsAcross, Boolean scrollsDown);
extern void LDispose(ListHandle list);
extern short LAddRow(short count, short before, ListHandle list);
extern short LAddColumn(short count, short before, ListHandle list);
extern void LDelRow(short count, short first, ListHandle list);
extern void LDelColumn(short count, short first, ListHandle list);
extern void LSetCell(const void *data, short length, Cell cell, ListHandle list);
extern void LGetCell(void *data, short *length, Cell cell, ListHandle list);
extern void LSetSelect(Boolean selected, Cell cell, ListHandle list);
extern Boolean LGetSelect(Boolean next, Cell *cell, ListHandle list);
extern Boolean LClick(Point start, UInt16 modifiers, ListHandle list);
extern void LScroll(short columns, short rows, ListHandle list);
extern void LAutoScroll(ListHandle list);
extern void LActivate(Boolean active, ListHandle list);
extern void LSetDrawingMode(Boolean draws, ListHandle list);
extern void LUpdate(RgnHandle _Nullable area, ListHandle list);

#pragma clang assume_nonnull end
#pragma pack(pop)
