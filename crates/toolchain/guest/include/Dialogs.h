// The Dialog Manager, and the Standard File Package.
#pragma once

#include <Controls.h>
#include <TextEdit.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef WindowPtr DialogPtr, DialogRef;
typedef UniversalProcPtr ModalFilterUPP, UserItemUPP;
typedef struct StandardFileReply {
    Boolean sfGood, sfReplacing;
    OSType sfType;
    FSSpec sfFile;
    short sfScript, sfFlags;
    Boolean sfIsFolder, sfIsVolume;
    long sfReserved1;
    short sfReserved2;
} StandardFileReply;

enum : short { kStdOkItemIndex = 1, kStdCancelItemIndex = 2 };
enum : short { kUserDialogItem = 0, kButtonDialogItem = 4, kCheckBoxDialogItem, kRadioButtonDialogItem };
enum : short { kStaticTextDialogItem = 8, kEditTextDialogItem = 16, kItemDisableBit = 128 };

extern DialogPtr _Nullable GetNewDialog(short id, void *_Nullable storage, WindowPtr _Nullable behind);
extern DialogPtr NewColorDialog(void *_Nullable storage, const Rect *bounds, ConstStr255Param title, Boolean visible,
                                short procID, WindowPtr _Nullable behind, Boolean goAway, long refCon, Handle items);
extern void DisposeDialog(DialogPtr dialog);
extern void ModalDialog(ModalFilterUPP _Nullable filter, short *item);
extern Boolean IsDialogEvent(const EventRecord *event);
extern Boolean DialogSelect(const EventRecord *event, DialogPtr _Nullable *_Nonnull dialog, short *item);
extern Boolean StdFilterProc(DialogPtr dialog, EventRecord *event, short *item);
extern OSErr GetStdFilterProc(ModalFilterUPP _Nullable *_Nonnull filter);
extern void DrawDialog(DialogPtr dialog);
extern short Alert(short id, ModalFilterUPP _Nullable filter);
extern short StopAlert(short id, ModalFilterUPP _Nullable filter);
extern short NoteAlert(short id, ModalFilterUPP _Nullable filter);
extern short CautionAlert(short id, ModalFilterUPP _Nullable filter);
extern void ParamText(ConstStr255Param _Nullable a, ConstStr255Param _Nullable b, ConstStr255Param _Nullable c,
                      ConstStr255Param _Nullable d);
extern void GetDialogItem(DialogPtr dialog, short item, short *_Nullable type, Handle _Nullable *_Nullable handle,
                          Rect *_Nullable bounds);
extern void SetDialogItem(DialogPtr dialog, short item, short type, Handle _Nullable handle, const Rect *bounds);
extern void GetDialogItemText(Handle item, unsigned char *text);
extern void SetDialogItemText(Handle item, ConstStr255Param text);
extern void SelectDialogItemText(DialogPtr dialog, short item, short start, short end);
extern void HideDialogItem(DialogPtr dialog, short item);
extern void ShowDialogItem(DialogPtr dialog, short item);
extern short FindDialogItem(DialogPtr dialog, Point place);
extern short CountDITL(DialogPtr dialog);
extern void AppendDITL(DialogPtr dialog, Handle items, short method);
extern void ShortenDITL(DialogPtr dialog, short count);
extern OSErr SetDialogDefaultItem(DialogPtr dialog, short item);
extern OSErr SetDialogCancelItem(DialogPtr dialog, short item);

// Classic
extern void InitDialogs(void *_Nullable ignored);
extern void StandardGetFile(UniversalProcPtr _Nullable filter, short typeCount, const OSType *_Nullable types,
                            StandardFileReply *reply);
extern void StandardPutFile(ConstStr255Param prompt, ConstStr255Param name, StandardFileReply *reply);

#pragma clang assume_nonnull end
#pragma pack(pop)
