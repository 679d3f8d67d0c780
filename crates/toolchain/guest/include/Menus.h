// The Menu Manager.
#pragma once

#include <Events.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef struct MenuInfo **MenuHandle, **MenuRef;

enum : short { noMark = 0, checkMark = 0x12, appleMark = 0x14, hMenuCmd = 0x1b, hierMenu = -1 };

extern MenuHandle NewMenu(short id, ConstStr255Param title);
extern MenuHandle _Nullable GetMenu(short id);
extern void DisposeMenu(MenuHandle menu);
extern void AppendMenu(MenuHandle menu, ConstStr255Param items);
extern void InsertMenuItem(MenuHandle menu, ConstStr255Param items, short after);
extern void AppendResMenu(MenuHandle menu, ResType type);
extern void DeleteMenuItem(MenuHandle menu, short item);
extern void GetMenuItemText(MenuHandle menu, short item, unsigned char *text);
extern void SetMenuItemText(MenuHandle menu, short item, ConstStr255Param text);
extern void GetItemMark(MenuHandle menu, short item, short *mark);
extern void SetItemMark(MenuHandle menu, short item, short mark);
extern void GetItemCmd(MenuHandle menu, short item, short *key);
extern void SetItemCmd(MenuHandle menu, short item, short key);
extern void SetItemStyle(MenuHandle menu, short item, Style style);
extern void InsertMenu(MenuHandle menu, short beforeID);
extern void DeleteMenu(short id);
extern MenuHandle _Nullable GetMenuHandle(short id);
extern Handle _Nullable GetNewMBar(short id);
extern Handle GetMenuBar(void);
extern void SetMenuBar(Handle list);
extern void ClearMenuBar(void);
extern void DrawMenuBar(void);
extern short GetMBarHeight(void);
extern long MenuSelect(Point start);
extern long MenuKey(short character);
extern long PopUpMenuSelect(MenuHandle menu, short top, short left, short item);
extern void HiliteMenu(short id);

// Classic
extern void InitMenus(void);
extern void EnableItem(MenuHandle menu, short item);
extern void DisableItem(MenuHandle menu, short item);
extern void CheckItem(MenuHandle menu, short item, Boolean checked);
extern short CountMItems(MenuHandle menu);

#pragma clang assume_nonnull end
#pragma pack(pop)
