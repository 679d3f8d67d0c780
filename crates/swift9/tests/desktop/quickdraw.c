// QuickDraw's calls, checked pixel by pixel against the rules of Inside Macintosh.
#include "start.h"

// Whether the top left of the port looks like rows of `#` and `.` with spaces between. Then erases it.
static int shows(const char *rows) {
    int same = 1;
    for (short h = 0, v = 0; *rows; rows++) {
        if (*rows == ' ') h = 0, v++;
        else same &= GetPixel(h++, v) == (*rows == '#');
    }
    EraseRect(RECT(-99, -99, 99, 99));
    return same;
}

static void shapes(void) {
    FrameRect(RECT(1, 0, 4, 3));
    CHECK(shows(".###. .#.#. .###. ....."));
    PenSize(2, 1), MoveTo(0, 0), Line(2, 2), PenNormal();
    CHECK(shows("##... .##.. ..##. ....."));
    // A pattern starts at the origin, and not at the shape.
    FillRect(RECT(1, 0, 4, 2), &qd.gray);
    CHECK(shows("..#.. .#.#."));
    PaintRect(RECT(0, 0, 2, 1)), PenMode(patXor), PaintRect(RECT(1, 0, 3, 1)), PenNormal();
    CHECK(shows("#.#."));
    HidePen(), PaintRect(RECT(0, 0, 2, 1)), ShowPen();
    CHECK(shows(".."));
    ClipRect(RECT(1, 0, 2, 9)), InvertRect(RECT(0, 0, 3, 1)), ClipRect(RECT(-99, -99, 99, 99));
    CHECK(shows(".#."));
    SetOrigin(10, 20), PaintRect(RECT(11, 20, 12, 21)), SetOrigin(0, 0);
    CHECK(shows(".#. ..."));
    // A polygon's frame hangs outside it.
    PolyHandle polygon = OpenPoly();
    MoveTo(0, 0), LineTo(2, 0), LineTo(2, 2), LineTo(0, 2), LineTo(0, 0), ClosePoly();
    CHECK(shows("...") && EqualRect(&(*polygon)->polyBBox, RECT(0, 0, 2, 2)));
    PaintPoly(polygon);
    CHECK(shows("##. ##. ..."));
    FramePoly(polygon);
    CHECK(shows("### #.# ###"));
}

static void regions(void) {
    RgnHandle ring = NewRgn(), uncovered = NewRgn();
    OpenRgn(), FrameRect(RECT(0, 0, 4, 3)), FrameRect(RECT(1, 1, 3, 2)), CloseRgn(ring);
    CHECK(shows("....") && PtInRgn((Point){0, 0}, ring) && !PtInRgn((Point){1, 1}, ring));
    CHECK(!RectInRgn(RECT(1, 1, 3, 2), ring) && GetHandleSize((Handle)ring) == (*ring)->rgnSize);
    PaintRgn(ring);
    ScrollRect(RECT(0, 0, 4, 3), 1, 0, uncovered);
    CHECK(shows(".###. .#... .###.") && EqualRect(&(*uncovered)->rgnBBox, RECT(0, 0, 1, 3)));
}

static void images(void) {
    short rows[] = {0xa000, 0x4000}, mask_rows[] = {0xc000, 0};
    BitMap bits = {(Ptr)rows, 2, {0, 0, 2, 3}}, mask = {(Ptr)mask_rows, 2, {0, 0, 2, 3}}, *port = &qd.thePort->portBits;
    CopyBits(&bits, port, &bits.bounds, RECT(0, 0, 6, 2), srcCopy, NULL);
    CHECK(shows("##..##. ..##..."));
    CopyBits(&bits, port, &bits.bounds, &bits.bounds, notSrcCopy, NULL);
    // The source is read before it is overwritten.
    CopyBits(port, port, &bits.bounds, RECT(1, 0, 4, 2), srcCopy, NULL);
    CHECK(shows("..#.. ##.#."));
    CopyMask(&bits, &mask, port, &bits.bounds, &bits.bounds, &bits.bounds);
    CHECK(shows("#.. ..."));
    PicHandle picture = OpenPicture(&bits.bounds);
    CopyBits(&bits, port, &bits.bounds, &bits.bounds, srcOr, NULL);
    PaintRect(RECT(0, 1, 1, 2)), ClosePicture();
    CHECK(shows("... ..."));
    DrawPicture(picture, RECT(1, 0, 4, 4));
    CHECK(shows(".#.#. .#.#. .##.. .##.. ....."));
}

static void text(void) {
    Point pen;
    FontInfo info;
    GetFontInfo(&info);
    MoveTo(2, info.ascent), DrawString("\pH\x8e"), GetPen(&pen);
    CHECK(pen.h == 2 + StringWidth("\pH\x8e") && pen.v == info.ascent);
    // A letter stands on the baseline.
    CHECK(GetPixel(2, info.ascent - 1) && !GetPixel(2, info.ascent) && !GetPixel(1, info.ascent - 1));
    // An outlined one shows on black.
    PaintRect(&qd.thePort->portRect), TextFace(outline), MoveTo(2, info.ascent), DrawChar('H'), TextFace(normal);
    CHECK(!GetPixel(2, info.ascent - 1) && GetPixel(1, info.ascent - 1));
    EraseRect(&qd.thePort->portRect);
}

static void colors(GWorldPtr world) {
    RGBForeColor(RGB(0xff0000)), RGBBackColor(RGB(0x0000ff));
    FillRect(RECT(0, 0, 2, 1), &qd.gray);
    CHECK(color_at(0, 0) == 0xff0000 && color_at(1, 0) == 0x0000ff);
    PixPatHandle green = NewPixPat();
    PenState saved;
    MakeRGBPat(green, RGB(0x00ff00)), PenPixPat(green), GetPenState(&saved), PenNormal(), SetPenState(&saved);
    PaintRect(RECT(0, 0, 1, 1)), PenMode(addMax), PaintRect(RECT(1, 0, 2, 1));
    CHECK(color_at(0, 0) == 0x00ff00 && color_at(1, 0) == 0x00ffff);
    // The pixels are the program's to read and write.
    PixMapHandle map = GetGWorldPixMap(world);
    UInt8 *first = (UInt8 *)(*map)->baseAddr;
    CHECK((Ptr)first == GetPixBaseAddr(map));
    short depth = (*map)->pixelSize;
    CHECK(depth == 8 ? *first == 185 : depth == 16 ? *(short *)first == 0x03e0 : *(long *)first == 0x00ff00);
    memset(first, depth == 8 ? 255 : 0, 4);
    CHECK(color_at(0, 0) == 0);
}

static void everything(void) { shapes(), regions(), images(), text(); }

int main(void) {
    start();
    CHECK(EqualRect(&qd.screenBits.bounds, &(*GetMainDevice())->gdRect));
    SetPort(NewWindow(NULL, RECT(51, 60, 151, 160), "\p", true, plainDBox, FRONT, false, 0));
    everything();
    for (short depth = 1; depth <= 32; depth *= 2) {
        GWorldPtr world;
        CHECK(NewGWorld(&world, depth, RECT(-3, -1, 40, 40), NULL, NULL, 0) == noErr);
        LockPixels(GetGWorldPixMap(world)), SetGWorld(world, NULL);
        everything();
        if (depth >= 8) colors(world);
        DisposeGWorld(world);
    }
    GWorldPtr world;
    CHECK(NewGWorld(&world, 3, RECT(0, 0, 1, 1), NULL, NULL, 0) == -157);
    CHECK(NewGWorld(&world, 8, RECT(0, 0, 0, 1), NULL, NULL, 0) == paramErr);
    CHECK(FixMul(0x18000, -0x20000) == -0x30000 && FixRatio(1, 4) == 0x4000 && FixRound(0x28000) == 3);
    puts("done");
}
