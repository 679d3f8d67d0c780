// The Carbon Event Manager. The events that it sends are those named here.
#pragma once

#include <CarbonAccessors.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef struct OpaqueEventRef *EventRef;
typedef struct OpaqueEventTargetRef *EventTargetRef;
typedef struct OpaqueEventHandlerRef *EventHandlerRef;
typedef struct OpaqueEventHandlerCallRef *EventHandlerCallRef;
typedef struct OpaqueEventLoopRef *EventLoopRef;
typedef struct OpaqueEventLoopTimerRef *EventLoopTimerRef;
typedef struct EventTypeSpec { UInt32 eventClass, eventKind; } EventTypeSpec;
typedef struct HICommand {
    UInt32 attributes, commandID;
    struct { MenuRef _Nullable menuRef; UInt16 menuItemIndex; } menu;
} HICommand;
typedef OSStatus (*EventHandlerProcPtr)(EventHandlerCallRef call, EventRef event, void *_Nullable data);
typedef void (*EventLoopTimerProcPtr)(EventLoopTimerRef timer, void *_Nullable data);
typedef UniversalProcPtr EventHandlerUPP, EventLoopTimerUPP;

enum : UInt32 { kEventClassMouse = 'mous', kEventMouseDown = 1, kEventMouseUp = 2, kEventMouseDragged = 6 };
enum : UInt32 { kEventClassKeyboard = 'keyb', kEventRawKeyDown = 1, kEventRawKeyUp = 3 };
enum : UInt32 { kEventClassWindow = 'wind', kEventWindowDrawContent = 2, kEventWindowActivated = 5 };
enum : UInt32 { kEventWindowDeactivated = 6, kEventWindowBoundsChanged = 27, kEventWindowClose = 72 };
enum : UInt32 { kEventWindowClosed = 73, kEventWindowHandleContentClick = 85 };
enum : UInt32 { kEventClassControl = 'cntl', kEventControlHit = 1 };
enum : UInt32 { kEventClassCommand = 'cmds', kEventCommandProcess = 1, kHICommandQuit = 'quit' };
enum : OSType { kEventParamDirectObject = '----', kEventParamMouseLocation = 'mloc', kEventParamControlPart = 'cprt' };
enum : OSType { kEventParamKeyModifiers = 'kmod', kEventParamKeyMacCharCodes = 'kchr', kEventParamKeyCode = 'kcod' };
enum : OSType { typeQDPoint = 'QDpt', typeWindowRef = 'wind', typeControlRef = 'ctrl', typeHICommand = 'hcmd' };
enum : OSStatus { eventNotHandledErr = -9874 };

extern EventHandlerUPP NewEventHandlerUPP(EventHandlerProcPtr routine);
extern void DisposeEventHandlerUPP(EventHandlerUPP pointer);
extern EventTargetRef GetApplicationEventTarget(void);
extern EventTargetRef GetWindowEventTarget(WindowRef window);
extern OSStatus InstallEventHandler(EventTargetRef target, EventHandlerUPP handler, UInt32 count,
                                    const EventTypeSpec *kinds, void *_Nullable data,
                                    EventHandlerRef _Nullable *_Nullable result);
extern OSStatus InstallStandardEventHandler(EventTargetRef target);
extern OSStatus RemoveEventHandler(EventHandlerRef handler);
extern OSStatus CallNextEventHandler(EventHandlerCallRef call, EventRef event);
extern UInt32 GetEventClass(EventRef event);
extern UInt32 GetEventKind(EventRef event);
extern OSStatus GetEventParameter(EventRef event, OSType name, OSType wanted, OSType *_Nullable type, UInt32 room,
                                  UInt32 *_Nullable size, void *_Nullable buffer);
extern void RunApplicationEventLoop(void);
extern void QuitApplicationEventLoop(void);
extern EventLoopRef GetMainEventLoop(void);
extern double GetCurrentEventTime(void);
extern EventLoopTimerUPP NewEventLoopTimerUPP(EventLoopTimerProcPtr routine);
extern void DisposeEventLoopTimerUPP(EventLoopTimerUPP pointer);
extern OSStatus InstallEventLoopTimer(EventLoopRef loop, double delay, double interval, EventLoopTimerUPP routine,
                                      void *_Nullable data, EventLoopTimerRef _Nullable *_Nullable result);
extern OSStatus RemoveEventLoopTimer(EventLoopTimerRef timer);

#pragma clang assume_nonnull end
#pragma pack(pop)
