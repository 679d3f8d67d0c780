// Damages a few bytes of a resource or a record, by a seed, and then uses it.
#include "start.h"

static void damage(Handle data) {
    long size = GetHandleSize(data);
    for (int count = 1 + rand() % 4; count--;) (*data)[rand() % size] = (char[]){0, 0x7f, 0x80, 0xff, rand()}[rand() % 5];
    if (rand() % 8 == 0) SetHandleSize(data, rand() % size);
}

static RgnHandle ring(void) {
    RgnHandle region = NewRgn();
    OpenRgn(), FrameOval(RECT(0, 0, 12, 9)), FrameRect(RECT(4, 3, 8, 6)), CloseRgn(region);
    return region;
}

static PicHandle sketch(void) {
    RgnHandle region = ring();
    PolyHandle polygon = OpenPoly();
    MoveTo(0, 0), LineTo(30, 5), LineTo(9, 20), ClosePoly();
    PicHandle picture = OpenPicture(RECT(0, 0, 40, 40));
    PenSize(2, 3), FramePoly(polygon), FillRgn(region, &qd.gray), FrameArc(RECT(0, 0, 30, 20), 10, 200);
    TextSize(18), TextFace(shadow), MoveTo(3, 30), DrawString("\pAb"), FrameRoundRect(RECT(1, 1, 39, 39), 9, 9);
    CopyBits(&qd.thePort->portBits, &qd.thePort->portBits, RECT(0, 0, 4, 2), RECT(0, 0, 20, 20), blend, region);
    ClosePicture();
    return picture;
}

int main(int argc, char **argv) {
    start();
    srand(atoi(argv[2]));
    if (strlen(argv[1]) == 4) damage(GetResource(*(ResType *)argv[1], 128));
    WindowPtr window = GetNewCWindow(128, NULL, FRONT);
    SetPort(window);
    if (IS("picture")) {
        PicHandle picture = sketch();
        damage((Handle)picture), DrawPicture(picture, RECT(0, 0, 80, 60));
    } else if (IS("region")) {
        RgnHandle region = ring();
        damage((Handle)region), FrameRgn(region), InsetRgn(region, -3, 2), SetClip(region), PaintOval(&window->portRect);
    } else if (IS("MENU") || IS("MBAR")) {
        EventRecord event;
        SetMenuBar(GetNewMBar(128)), InsertMenu(GetMenu(129), hierMenu), DrawMenuBar(), MenuKey('B');
        while (!WaitNextEvent(mDownMask, &event, 1, NULL)) {}
        MenuSelect(event.where);
    } else if (IS("ALRT")) {
        NoteAlert(128, NULL);
    } else if (!IS("WIND")) {
        short item;
        if (GetNewDialog(128, NULL, FRONT)) for (;;) ModalDialog(NULL, &item);
    }
}
