// What Carbon added to the Managers. It starts them itself, so it has no `InitGraf`.
#pragma once

#include <AppleEvents.h>
#include <CarbonLib.h>
#include <Dialogs.h>
#include <Menus.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

// Pointers to a program's own routines
typedef OSErr (*AEEventHandlerProcPtr)(const AppleEvent *event, AppleEvent *reply, long refCon);
typedef void (*ControlActionProcPtr)(ControlRef control, short part);
typedef Boolean (*ModalFilterProcPtr)(DialogRef dialog, EventRecord *event, short *item);
typedef void (*UserItemProcPtr)(DialogRef dialog, short item);
extern AEEventHandlerUPP NewAEEventHandlerUPP(AEEventHandlerProcPtr routine);
extern ControlActionUPP NewControlActionUPP(ControlActionProcPtr routine);
extern ModalFilterUPP NewModalFilterUPP(ModalFilterProcPtr routine);
extern UserItemUPP NewUserItemUPP(UserItemProcPtr routine);
extern void DisposeAEEventHandlerUPP(AEEventHandlerUPP pointer);
extern void DisposeControlActionUPP(ControlActionUPP pointer);
extern void DisposeModalFilterUPP(ModalFilterUPP pointer);
extern void DisposeUserItemUPP(UserItemUPP pointer);

// QuickDraw
extern CGrafPtr CreateNewPort(void);
extern void DisposePort(CGrafPtr port);
extern CGrafPtr GetQDGlobalsThePort(void);
extern BitMap *GetQDGlobalsScreenBits(BitMap *result);
extern Cursor *GetQDGlobalsArrow(Cursor *result);
extern Pattern *GetQDGlobalsBlack(Pattern *result);
extern Pattern *GetQDGlobalsWhite(Pattern *result);
extern Pattern *GetQDGlobalsGray(Pattern *result);
extern Pattern *GetQDGlobalsLightGray(Pattern *result);
extern Pattern *GetQDGlobalsDarkGray(Pattern *result);
extern Rect *GetPortBounds(CGrafPtr port, Rect *result);
extern PixMapHandle GetPortPixMap(CGrafPtr port);
extern const BitMap *GetPortBitMapForCopyBits(CGrafPtr port);
extern RgnHandle GetPortVisibleRegion(CGrafPtr port, RgnHandle result);
extern RgnHandle GetPortClipRegion(CGrafPtr port, RgnHandle result);
extern Rect *GetRegionBounds(RgnHandle region, Rect *result);
extern Rect *GetPixBounds(PixMapHandle map, Rect *result);
extern short GetPixDepth(PixMapHandle map);
extern void QDFlushPortBuffer(CGrafPtr port, RgnHandle _Nullable area);

// Windows
enum : UInt32 { kModalWindowClass = 3, kMovableModalWindowClass, kFloatingWindowClass, kDocumentWindowClass };
enum : UInt32 { kWindowCloseBoxAttribute = 1, kWindowFullZoomAttribute = 6, kWindowResizableAttribute = 16 };
enum : UInt32 { kWindowStandardDocumentAttributes = 31, kWindowStandardHandlerAttribute = 1 << 25 };
enum : UInt32 { kWindowCenterOnMainScreen = 1, kWindowCascadeOnMainScreen = 4, kWindowAlertPositionOnMainScreen = 7 };
enum : UInt16 { kWindowStructureRgn = 32, kWindowContentRgn, kWindowUpdateRgn };
extern OSStatus CreateNewWindow(UInt32 windowClass, UInt32 attributes, const Rect *bounds,
                                WindowRef _Nullable *_Nonnull window);
extern CGrafPtr GetWindowPort(WindowRef window);
extern void SetPortWindowPort(WindowRef window);
extern Rect *GetWindowPortBounds(WindowRef window, Rect *result);
extern OSStatus GetWindowBounds(WindowRef window, UInt16 region, Rect *result);
extern OSStatus SetWindowBounds(WindowRef window, UInt16 region, const Rect *bounds);
extern OSStatus GetWindowRegion(WindowRef window, UInt16 region, RgnHandle result);
extern OSStatus RepositionWindow(WindowRef window, WindowRef _Nullable parent, UInt32 method);
extern OSStatus InvalWindowRect(WindowRef window, const Rect *area);
extern OSStatus ValidWindowRect(WindowRef window, const Rect *area);
extern OSStatus InvalWindowRgn(WindowRef window, RgnHandle area);
extern OSStatus SetWindowTitleWithCFString(WindowRef window, CFStringRef title);
extern OSStatus SetWindowContentColor(WindowRef window, const RGBColor *color);
extern short GetWindowKind(WindowRef window);
extern Boolean IsWindowVisible(WindowRef window);
extern Boolean IsWindowHilited(WindowRef window);
extern WindowRef _Nullable GetNextWindow(WindowRef window);
extern WindowRef _Nullable FrontNonFloatingWindow(void);

// Menus
extern OSStatus CreateNewMenu(short id, UInt32 attributes, MenuRef _Nullable *_Nonnull menu);
extern OSStatus SetMenuTitleWithCFString(MenuRef menu, CFStringRef title);
extern OSStatus AppendMenuItemTextWithCFString(MenuRef menu, CFStringRef text, UInt32 attributes, UInt32 command,
                                               UInt16 *_Nullable item);
extern OSStatus SetMenuItemTextWithCFString(MenuRef menu, short item, CFStringRef text);
extern OSErr GetMenuItemCommandID(MenuRef menu, short item, UInt32 *command);
extern OSErr SetMenuItemCommandID(MenuRef menu, short item, UInt32 command);
extern OSErr SetMenuItemHierarchicalID(MenuRef menu, short item, short id);
extern void EnableMenuItem(MenuRef menu, short item);
extern void DisableMenuItem(MenuRef menu, short item);
extern Boolean IsMenuItemEnabled(MenuRef menu, short item);
extern void CheckMenuItem(MenuRef menu, short item, Boolean checked);
extern short CountMenuItems(MenuRef menu);
extern short GetMenuID(MenuRef menu);
extern long MenuEvent(const EventRecord *event);

// Controls and dialogs
typedef struct AlertStdAlertParamRec {
    Boolean movable, helpButton;
    ModalFilterUPP _Nullable filterProc;
    ConstStr255Param _Nullable defaultText, cancelText, otherText;
    short defaultButton, cancelButton;
    UInt16 position;
} AlertStdAlertParamRec;
enum : short { kAlertStopAlert, kAlertNoteAlert, kAlertCautionAlert, kAlertPlainAlert };
extern OSErr StandardAlert(short kind, ConstStr255Param error, ConstStr255Param _Nullable explanation,
                           const AlertStdAlertParamRec *_Nullable parameters, short *item);
extern Rect *GetControlBounds(ControlRef control, Rect *result);
extern WindowRef GetControlOwner(ControlRef control);
extern OSErr ActivateControl(ControlRef control);
extern OSErr DeactivateControl(ControlRef control);
extern short HandleControlClick(ControlRef control, Point start, UInt16 modifiers, ControlActionUPP _Nullable action);
extern WindowRef GetDialogWindow(DialogRef dialog);
extern void SetPortDialogPort(DialogRef dialog);
extern OSErr GetDialogItemAsControl(DialogRef dialog, short item, ControlRef _Nullable *_Nonnull control);

// Events and the clipboard
typedef struct OpaqueScrapRef *ScrapRef;
extern void GetGlobalMouse(Point *place);
extern UInt32 GetCurrentKeyModifiers(void);
extern Size AEGetDescDataSize(const AEDesc *descriptor);
extern OSErr AEGetDescData(const AEDesc *descriptor, void *buffer, Size room);
extern OSStatus ClearCurrentScrap(void);
extern OSStatus GetCurrentScrap(ScrapRef _Nullable *_Nonnull scrap);
extern OSStatus PutScrapFlavor(ScrapRef scrap, OSType type, UInt32 flags, Size size, const void *data);
extern OSStatus GetScrapFlavorSize(ScrapRef scrap, OSType type, Size *size);
extern OSStatus GetScrapFlavorData(ScrapRef scrap, OSType type, Size *size, void *buffer);

#pragma clang assume_nonnull end
#pragma pack(pop)
