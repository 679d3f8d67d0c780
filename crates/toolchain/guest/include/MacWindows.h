// The Window Manager.
#pragma once

#include <Events.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef GrafPtr WindowPtr, WindowRef;

enum : short { documentProc, dBoxProc, plainDBox, altDBoxProc, noGrowDocProc, movableDBoxProc };
enum : short { zoomDocProc = 8, zoomNoGrow = 12, rDocProc = 16 };
enum : short { inDesk, inMenuBar, inSysWindow, inContent, inDrag, inGrow, inGoAway, inZoomIn, inZoomOut };
enum : short { dialogKind = 2, userKind = 8 };

// As the window to go behind, `(WindowPtr)-1` means none, and null means all.
extern WindowPtr NewWindow(void *_Nullable storage, const Rect *bounds, ConstStr255Param title, Boolean visible,
                           short procID, WindowPtr _Nullable behind, Boolean goAway, long refCon);
extern WindowPtr NewCWindow(void *_Nullable storage, const Rect *bounds, ConstStr255Param title, Boolean visible,
                            short procID, WindowPtr _Nullable behind, Boolean goAway, long refCon);
extern WindowPtr _Nullable GetNewWindow(short id, void *_Nullable storage, WindowPtr _Nullable behind);
extern WindowPtr _Nullable GetNewCWindow(short id, void *_Nullable storage, WindowPtr _Nullable behind);
extern void DisposeWindow(WindowPtr window);
extern void ShowWindow(WindowPtr window);
extern void HideWindow(WindowPtr window);
extern void SelectWindow(WindowPtr window);
extern void BringToFront(WindowPtr window);
extern void SendBehind(WindowPtr window, WindowPtr _Nullable behind);
extern WindowPtr _Nullable FrontWindow(void);
extern short FindWindow(Point place, WindowPtr _Nullable *_Nonnull window);
extern void MoveWindow(WindowPtr window, short h, short v, Boolean toFront);
extern void SizeWindow(WindowPtr window, short width, short height, Boolean update);
extern void ZoomWindow(WindowPtr window, short part, Boolean toFront);
extern void DragWindow(WindowPtr window, Point start, const Rect *_Nullable limits);
extern long GrowWindow(WindowPtr window, Point start, const Rect *_Nullable limits);
extern Boolean TrackGoAway(WindowPtr window, Point start);
extern Boolean TrackBox(WindowPtr window, Point start, short part);
extern void DrawGrowIcon(WindowPtr window);
extern void BeginUpdate(WindowPtr window);
extern void EndUpdate(WindowPtr window);
extern void GetWTitle(WindowPtr window, unsigned char *title);
extern void SetWTitle(WindowPtr window, ConstStr255Param title);
extern long GetWRefCon(WindowPtr window);
extern void SetWRefCon(WindowPtr window, long refCon);
extern RgnHandle GetGrayRgn(void);

// Classic
extern void InitWindows(void);
extern void InvalRect(const Rect *area);
extern void ValidRect(const Rect *area);
extern void InvalRgn(RgnHandle area);
extern void ValidRgn(RgnHandle area);

#pragma clang assume_nonnull end
#pragma pack(pop)
