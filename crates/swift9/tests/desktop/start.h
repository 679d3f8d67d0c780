// What the programs with windows share.
#include <Carbon.h>

#include "../run/check.h"

#define RECT(left, top, right, bottom) (&(Rect){top, left, bottom, right})
#define RGB(bits) (&(RGBColor){((bits) >> 16) * 0x101, ((bits) >> 8 & 255) * 0x101, ((bits) & 255) * 0x101})
#define FRONT ((WindowPtr)-1)

static inline void start(void) {
    InitGraf(&qd.thePort);
    InitFonts();
    InitWindows();
    InitMenus();
    TEInit();
    InitDialogs(NULL);
}

static inline long color_at(short h, short v) {
    RGBColor color;
    GetCPixel(h, v, &color);
    return (color.red >> 8) << 16 | (color.green & 0xff00) | color.blue >> 8;
}

static inline UniversalProcPtr pointer_to(void *routine) { return NewRoutineDescriptor(routine, 0, kPowerPCISA); }
