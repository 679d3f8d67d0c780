// The Control Manager.
#pragma once

#include <MacWindows.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef struct ControlRecord **ControlHandle, **ControlRef;
typedef UniversalProcPtr ControlActionUPP;

enum : short { pushButProc, checkBoxProc, radioButProc, useWFont = 8, scrollBarProc = 16, popupMenuProc = 1008 };
enum : short { kControlMenuPart = 2, kControlButtonPart = 10, kControlCheckBoxPart = 11 };
enum : short { kControlUpButtonPart = 20, kControlDownButtonPart, kControlPageUpPart, kControlPageDownPart };
enum : short { kControlIndicatorPart = 129, kControlInactivePart = 255 };

extern ControlHandle NewControl(WindowPtr window, const Rect *bounds, ConstStr255Param title, Boolean visible,
                                short value, short minimum, short maximum, short procID, long refCon);
extern ControlHandle _Nullable GetNewControl(short id, WindowPtr window);
extern void DisposeControl(ControlHandle control);
extern void ShowControl(ControlHandle control);
extern void HideControl(ControlHandle control);
extern void DrawControls(WindowPtr window);
extern void Draw1Control(ControlHandle control);
extern void HiliteControl(ControlHandle control, short part);
extern void MoveControl(ControlHandle control, short h, short v);
extern void SizeControl(ControlHandle control, short width, short height);
extern short FindControl(Point place, WindowPtr window, ControlHandle _Nullable *_Nonnull control);
extern short TrackControl(ControlHandle control, Point start, ControlActionUPP _Nullable action);
extern short GetControlValue(ControlHandle control);
extern void SetControlValue(ControlHandle control, short value);
extern short GetControlMinimum(ControlHandle control);
extern void SetControlMinimum(ControlHandle control, short minimum);
extern short GetControlMaximum(ControlHandle control);
extern void SetControlMaximum(ControlHandle control, short maximum);
extern long GetControlReference(ControlHandle control);
extern void SetControlReference(ControlHandle control, long refCon);
extern void GetControlTitle(ControlHandle control, unsigned char *title);
extern void SetControlTitle(ControlHandle control, ConstStr255Param title);

#pragma clang assume_nonnull end
#pragma pack(pop)
