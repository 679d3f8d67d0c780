// Each of these uses one Manager, and reports what the script makes it see.
#include "start.h"

static EventRecord event;
static WindowPtr window;

static void say(ConstStr255Param text) { printf("%.*s\n", text[0], text + 1); }

// Waits for an event, and gives where it was in the current port.
static Point next(UInt16 mask) {
    while (!WaitNextEvent(mask, &event, -1, NULL)) {}
    Point local = event.where;
    GlobalToLocal(&local);
    return local;
}

static void events(void) {
    for (SetEventMask(everyEvent);;) {
        next(everyEvent);
        printf("%d %x at %d,%d with %x in second %d\n", event.what, event.message, event.where.h, event.where.v,
               event.modifiers, event.when / 60);
    }
}

static void sampling(void) {
    Point place;
    while (!Button()) {}
    while (StillDown()) GetMouse(&place), printf("down\n");
    next(mDownMask);
    while (WaitMouseUp()) GetMouse(&place), printf("%d\n", place.h);
    UInt8 keys[16] = {0};
    while (!keys[0]) GetKeys((UInt32 *)keys);
    printf("%x %x\n", keys[0], keys[6]);
}

static void windows(void) {
    WindowPtr one = GetNewCWindow(128, NULL, FRONT), two = NewWindow(NULL, RECT(250, 150, 400, 250), "\pTwo", true, 0, FRONT, true, 2);
    CHECK(FrontWindow() == two && GetWRefCon(one) == 7 && !PtInRgn((Point){60, 160}, one->visRgn));
    for (;;) {
        next(everyEvent);
        window = (WindowPtr)event.message;
        if (event.what == activateEvt) printf("%ld %s\n", GetWRefCon(window), event.modifiers & activeFlag ? "active" : "inactive");
        if (event.what == updateEvt) {
            SetPort(window), BeginUpdate(window);
            Rect area = (*window->visRgn)->rgnBBox;
            printf("%ld needs %d,%d to %d,%d\n", GetWRefCon(window), area.left, area.top, area.right, area.bottom);
            PaintRect(&window->portRect), EndUpdate(window);
        }
        if (event.what != mouseDown) continue;
        short part = FindWindow(event.where, &window);
        long size = part == inGrow ? GrowWindow(window, event.where, RECT(50, 50, 300, 300)) : 0;
        if (part == inContent) SelectWindow(window);
        if (part == inDrag) DragWindow(window, event.where, &qd.screenBits.bounds), CHECK(GetPixel(0, 0));
        if (size) SizeWindow(window, LoWord(size), HiWord(size), true);
        if (part == inGoAway && TrackGoAway(window, event.where)) DisposeWindow(window);
        if (part >= inZoomIn && TrackBox(window, event.where, part)) ZoomWindow(window, part, false);
    }
}

static void menus(void) {
    SetMenuBar(GetNewMBar(128));
    InsertMenu(GetMenu(129), hierMenu);
    MenuHandle more = NewMenu(130, "\pMore");
    AppendMenu(more, "\pA/A;(-;(B;!xC<B"), AppendResMenu(more, 'FONT'), InsertMenu(more, 0), DrawMenuBar();
    short mark;
    GetItemMark(more, 4, &mark);
    CHECK(mark == 'x' && CountMItems(more) == 11);
    for (;; HiliteMenu(0)) {
        next(mDownMask | keyDownMask);
        long choice = event.what == keyDown ? MenuKey(event.message & charCodeMask) : MenuSelect(event.where);
        printf("%d %d\n", HiWord(choice), LoWord(choice));
    }
}

static void scroll(ControlHandle bar, short part) { SetControlValue(bar, GetControlValue(bar) + (part == kControlDownButtonPart ? 1 : -10)); }

static void controls(void) {
    SetPort(window = GetNewCWindow(128, NULL, FRONT));
    NewControl(window, RECT(0, 0, 50, 20), "\pGo", true, 0, 0, 1, pushButProc, 0);
    HiliteControl(NewControl(window, RECT(0, 30, 50, 50), "\pNo", true, 0, 0, 1, checkBoxProc, 0), kControlInactivePart);
    NewControl(window, RECT(0, 84, 148, 100), "\p", true, 0, 0, 100, scrollBarProc, 0);
    for (ControlHandle control;;) {
        Point at = next(mDownMask);
        short part = FindControl(at, window, &control);
        if (part) part = TrackControl(control, at, part > 11 && part < 129 ? pointer_to(scroll) : NULL);
        printf("%d %d\n", part, control ? GetControlValue(control) : -1);
    }
}

static void paint_item(DialogPtr dialog, short item) {
    Rect bounds;
    GetDialogItem(dialog, item, NULL, NULL, &bounds), PaintRect(&bounds);
}

static Boolean filter(DialogPtr dialog, EventRecord *event, short *item) {
    ModalFilterUPP standard;
    if (event->what == keyDown && (char)event->message == 'x') event->message = 'y';
    return GetStdFilterProc(&standard) == noErr && (Boolean)CallUniversalProc(standard, 0, dialog, event, item);
}

static void dialogs(void) {
    DialogPtr dialog = GetNewDialog(128, NULL, FRONT);
    Handle handle;
    Str255 text;
    short item = 0;
    ParamText("\pso", NULL, NULL, NULL);
    SetDialogItem(dialog, 6, kUserDialogItem, (Handle)pointer_to(paint_item), RECT(10, 70, 30, 90));
    SetDialogCancelItem(dialog, 2), SetPort(dialog);
    while (item != 1 && item != 2) ModalDialog(pointer_to(filter), &item), printf("item %d\n", item);
    CHECK(GetPixel(15, 75) && CountDITL(dialog) == 8 && FindDialogItem(dialog, (Point){15, 120}) == 3);
    for (item = 3; item <= 4; item++) GetDialogItem(dialog, item, NULL, &handle, NULL), GetDialogItemText(handle, text), say(text);
    GetDialogItem(dialog, 5, NULL, &handle, NULL);
    printf("size %d\n", GetControlValue((ControlHandle)handle));
    DisposeDialog(dialog);
    printf("alert %d\n", StopAlert(128, NULL));
    CHECK(!FrontWindow() && Alert(999, NULL) == -1 && !GetNewDialog(999, NULL, FRONT));
}

static void text(void) {
    SetPort(GetNewCWindow(128, NULL, FRONT));
    TextFont(kFontIDMonaco), TextSize(9);
    TEHandle edit = TENew(RECT(0, 0, 62, 22), RECT(0, 0, 62, 22));
    for (TEActivate(edit), TEAutoView(true, edit);;) {
        Point at = next(mDownMask | keyDownMask);
        char key = event.message;
        if (event.what == mouseDown) TEClick(at, event.modifiers & shiftKey ? 1 : 0, edit);
        else if (!(event.modifiers & cmdKey)) TEKey(key, edit);
        else if (key == 'x') TECut(edit);
        else if (key == 'v') TEPaste(edit);
        else printf("%.*s|%d lines from %d|%d to %d\n", (*edit)->teLength, *(*edit)->hText, (*edit)->nLines,
                    (*edit)->destRect.top, (*edit)->selStart, (*edit)->selEnd);
    }
}

static void lists(void) {
    SetPort(window = GetNewCWindow(128, NULL, FRONT));
    ListHandle list = LNew(RECT(0, 1, 100, 41), RECT(0, 0, 1, 0), (Point){20, 100}, 0, window, true, false, false, true);
    for (short row = 0; row < 5; row++) LSetCell("abcde" + row, 1, (Cell){LAddRow(1, 99, list), 0}, list);
    for (LDelRow(1, 1, list);;) {
        Point at = next(mDownMask);
        printf("%d:", LClick(at, event.modifiers, list));
        char letter;
        short length = 1;
        for (Cell cell = {0, 0}; LGetSelect(true, &cell, list); cell.v++) LGetCell(&letter, &length, cell, list), putchar(letter);
        puts("");
    }
}

static OSErr handle(const AppleEvent *message, AppleEvent *reply, long reference) {
    OSType id;
    AEDescList files;
    FSSpec file;
    long number;
    AEGetAttributePtr(message, 'evid', typeWildCard, NULL, &id, 4, NULL);
    printf("%.4s\n", (char *)&id);
    if (AEGetParamDesc(message, keyDirectObject, typeAEList, &files) == noErr) {
        CHECK(AEGetNthPtr(&files, 1, typeFSS, NULL, NULL, &file, sizeof file, NULL) == noErr);
        say(file.name), AEDisposeDesc(&files);
    }
    if (AEGetParamPtr(message, 'numb', typeSInt32, NULL, &number, 4, NULL) == noErr) {
        number *= reference, AEPutParamPtr(reply, keyDirectObject, typeSInt32, &number, 4);
    }
    return noErr;
}

static void apple_events(void) {
    AEDesc target;
    AppleEvent message, reply;
    char text[8] = {0};
    AEInstallEventHandler(kCoreEventClass, typeWildCard, pointer_to(handle), 2, false);
    AECreateDesc(typeProcessSerialNumber, &(ProcessSerialNumber){0, kCurrentProcess}, 8, &target);
    AECreateAppleEvent(kCoreEventClass, 'dble', &target, -1, 0, &message);
    AEPutParamPtr(&message, 'numb', typeChar, "21", 2);
    CHECK(AESend(&message, &reply, kAEWaitReply, 0, -1, NULL, NULL) == noErr);
    CHECK(AEGetParamPtr(&reply, keyDirectObject, typeChar, NULL, text, 8, NULL) == noErr && !strcmp(text, "42"));
    CHECK(AEGetParamPtr(&reply, 'none', typeChar, NULL, text, 8, NULL) == errAEDescNotFound);
    for (;;) next(highLevelEventMask), AEProcessAppleEvent(&event);
}

static void files(void) {
    StandardFileReply reply;
    StandardGetFile(NULL, 1, &(OSType){'TEXT'}, &reply);
    CHECK(reply.sfGood && reply.sfType == 'TEXT'), say(reply.sfFile.name);
    StandardPutFile("\pAs:", "\pUntitled", &reply);
    CHECK(reply.sfGood && !reply.sfReplacing), say(reply.sfFile.name);
    StandardGetFile(NULL, -1, NULL, &reply);
    CHECK(!reply.sfGood);
}

#pragma pack(push, 2)
static struct { void *link; short type; UniversalProcPtr routine; short count, phase; } retrace;
#pragma pack(pop)
static void every_ten(void) { retrace.count = 10, retrace.phase++; }

static void system_calls(void) {
    CFragConnectionID toolbox = open_library("\pInterfaceLib"), math = open_library("\pMathLib");
    retrace.type = 1, retrace.routine = pointer_to(every_ten), retrace.count = 10;
    CALL(toolbox, VInstall, &retrace), Delay(35, NULL), CALL(toolbox, VRemove, &retrace), Delay(35, NULL);
    CHECK(retrace.phase == 3);
    struct { char sign, unused; short exponent; unsigned char digits[38]; } number = {1, 0, -3, "\p1250"};
    char text[81];
    CALL(math, dec2str, (short[]){0x100, 5}, &number, text), CHECK(!strcmp(text, "-1.25000"));
    number.sign = 0, number.exponent = 2;
    CALL(math, dec2str, (short[]){0, 2}, &number, text), CHECK(!strcmp(text, " 1.250e+5"));
    Handle scrap = NewHandle(0);
    long offset;
    CHECK(GetScrap(scrap, 'TEXT', &offset) == -102 && PutScrap(2, 'TEXT', "hi") == noErr);
    CHECK(GetScrap(scrap, 'TEXT', &offset) == 2 && **scrap == 'h');
    CHECK((CALL(toolbox, PrOpen), CALL(toolbox, PrError)) == fnfErr);
}

// It polls, but it is working and not waiting.
static void busy(void) {
    while (TickCount() < 700) {
        for (volatile int i = 0; i < 20000; i++) {}
        EventAvail(keyDownMask, &event);
    }
    puts("finished");
}

int main(int argc, char **argv) {
    start();
#define CASE(name) if (IS(#name)) name();
    CASE(events) CASE(sampling) CASE(windows) CASE(menus) CASE(controls) CASE(dialogs) CASE(text) CASE(lists)
    CASE(apple_events) CASE(files) CASE(system_calls) CASE(busy)
    if (IS("crash")) SetPort(GetNewCWindow(128, NULL, FRONT)), PaintRect(RECT(0, 0, 9, 9)), abort();
}
