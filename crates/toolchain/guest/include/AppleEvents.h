// The Apple Event Manager.
#pragma once

#include <Events.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef struct AEDesc { OSType descriptorType; Handle _Nullable dataHandle; } AEDesc, AEDescList, AppleEvent;
typedef struct ProcessSerialNumber { UInt32 highLongOfPSN, lowLongOfPSN; } ProcessSerialNumber;
typedef UniversalProcPtr AEEventHandlerUPP;

enum : OSType { kCoreEventClass = 'aevt', kAEOpenApplication = 'oapp', kAEOpenDocuments = 'odoc' };
enum : OSType { kAEPrintDocuments = 'pdoc', kAEQuitApplication = 'quit', keyDirectObject = '----' };
enum : OSType { typeWildCard = '****', typeAEList = 'list', typeChar = 'TEXT', typeSInt16 = 'shor' };
enum : OSType { typeSInt32 = 'long', typeUInt32 = 'magn', typeFSS = 'fss ', typeProcessSerialNumber = 'psn ' };
enum : UInt32 { kCurrentProcess = 2, kAENoReply = 1, kAEWaitReply = 3 };
enum : OSErr { errAECoercionFail = -1700, errAEDescNotFound = -1701, errAEEventNotHandled = -1708 };

extern OSErr AEInstallEventHandler(OSType eventClass, OSType id, AEEventHandlerUPP handler, long refCon,
                                   Boolean isSystem);
extern OSErr AERemoveEventHandler(OSType eventClass, OSType id, AEEventHandlerUPP _Nullable handler, Boolean isSystem);
extern OSErr AEProcessAppleEvent(const EventRecord *event);
extern OSErr AECreateDesc(OSType type, const void *_Nullable data, Size size, AEDesc *result);
extern OSErr AECreateList(const void *_Nullable factor, Size factorSize, Boolean isRecord, AEDescList *result);
extern OSErr AECreateAppleEvent(OSType eventClass, OSType id, const AEDesc *target, short returnID, long transactionID,
                                AppleEvent *result);
extern OSErr AECoerceDesc(const AEDesc *from, OSType type, AEDesc *result);
extern OSErr AEDisposeDesc(AEDesc *descriptor);
extern OSErr AECountItems(const AEDescList *list, long *count);
extern OSErr AEPutPtr(AEDescList *list, long index, OSType type, const void *data, Size size);
extern OSErr AEGetNthPtr(const AEDescList *list, long index, OSType wanted, OSType *_Nullable keyword,
                         OSType *_Nullable type, void *buffer, Size room, Size *_Nullable size);
extern OSErr AEPutParamPtr(AppleEvent *event, OSType keyword, OSType type, const void *data, Size size);
extern OSErr AEPutParamDesc(AppleEvent *event, OSType keyword, const AEDesc *value);
extern OSErr AEGetParamPtr(const AppleEvent *event, OSType keyword, OSType wanted, OSType *_Nullable type,
                           void *buffer, Size room, Size *_Nullable size);
extern OSErr AEGetParamDesc(const AppleEvent *event, OSType keyword, OSType wanted, AEDesc *result);
extern OSErr AEGetAttributePtr(const AppleEvent *event, OSType keyword, OSType wanted, OSType *_Nullable type,
                               void *_Nullable buffer, Size room, Size *_Nullable size);
extern OSErr AESend(const AppleEvent *event, AppleEvent *_Nullable reply, UInt32 mode, short priority, long timeout,
                    UniversalProcPtr _Nullable idle, UniversalProcPtr _Nullable filter);

#pragma clang assume_nonnull end
#pragma pack(pop)
