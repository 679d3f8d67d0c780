// QuickDraw, with colour, and the Font Manager.
#pragma once

#include <InterfaceLib.h>

#pragma pack(push, 2)
#pragma clang assume_nonnull begin

typedef SInt32 Fixed;
typedef UInt8 Style;
typedef struct Point { short v, h; } Point;
typedef struct Rect { short top, left, bottom, right; } Rect;
typedef struct RGBColor { unsigned short red, green, blue; } RGBColor;
typedef struct Pattern { UInt8 pat[8]; } Pattern;
typedef struct Cursor { short data[16], mask[16]; Point hotSpot; } Cursor, **CursHandle;
typedef struct MacRegion { unsigned short rgnSize; Rect rgnBBox; } MacRegion, **RgnHandle;
typedef struct MacPolygon { short polySize; Rect polyBBox; Point polyPoints[1]; } MacPolygon, **PolyHandle;
typedef struct Picture { short picSize; Rect picFrame; } Picture, **PicHandle;
typedef struct PenState { Point pnLoc, pnSize; short pnMode; Pattern pnPat; } PenState;
typedef struct FontInfo { short ascent, descent, widMax, leading; } FontInfo;
typedef struct ColorSpec { short value; RGBColor rgb; } ColorSpec;
typedef struct ColorTable { long ctSeed; short ctFlags, ctSize; ColorSpec ctTable[1]; } ColorTable, **CTabHandle;
typedef struct BitMap { Ptr _Nullable baseAddr; short rowBytes; Rect bounds; } BitMap;
typedef struct PixMap {
    Ptr _Nullable baseAddr;
    short rowBytes;
    Rect bounds;
    short pmVersion, packType;
    long packSize;
    Fixed hRes, vRes;
    short pixelType, pixelSize, cmpCount, cmpSize;
    long planeBytes;
    CTabHandle _Nullable pmTable;
    long pmReserved;
} PixMap, **PixMapHandle;
typedef struct GDevice {
    short gdRefNum, gdID, gdType;
    Handle _Nullable gdITable;
    short gdResPref;
    Handle _Nullable gdSearchProc, gdCompProc;
    short gdFlags;
    PixMapHandle gdPMap;
    long gdRefCon;
    Handle _Nullable gdNextGD;
    Rect gdRect;
    long gdMode;
} GDevice, **GDHandle;
typedef struct PixPat **PixPatHandle;
typedef struct CIcon **CIconHandle;
// A colour port has other fields in place of `portBits` and the patterns; the accessors read them.
typedef struct GrafPort {
    short device;
    BitMap portBits;
    Rect portRect;
    RgnHandle visRgn, clipRgn;
    Pattern bkPat, fillPat;
    Point pnLoc, pnSize;
    short pnMode;
    Pattern pnPat;
    short pnVis, txFont;
    Style txFace;
    short txMode, txSize;
    Fixed spExtra;
    long fgColor, bkColor;
    short colrBit, patStretch;
    Handle _Nullable picSave, rgnSave, polySave;
    void *_Nullable grafProcs;
} GrafPort, *GrafPtr, *CGrafPtr, *GWorldPtr;
typedef struct QDGlobals {
    char privates[76];
    long randSeed;
    BitMap screenBits;
    Cursor arrow;
    Pattern dkGray, ltGray, gray, black, white;
    GrafPtr _Nullable thePort;
} QDGlobals;

enum : short { srcCopy, srcOr, srcXor, srcBic, notSrcCopy, notSrcOr, notSrcXor, notSrcBic };
enum : short { patCopy = 8, patOr, patXor, patBic, notPatCopy, notPatOr, notPatXor, notPatBic };
enum : short { blend = 32, addPin, addOver, subPin, transparent, addMax, subOver, adMin };
enum : short { grayishTextOr = 49, hilite = 50, ditherCopy = 64 };
enum : long { blackColor = 33, whiteColor = 30, redColor = 205, greenColor = 341, blueColor = 409 };
enum : long { cyanColor = 273, magentaColor = 137, yellowColor = 69 };
enum : Style { normal = 0, bold = 1, italic = 2, underline = 4, outline = 8, shadow = 16, condense = 32, extend = 64 };
enum : short { systemFont = 0, applFont = 1, kFontIDGeneva = 3, kFontIDMonaco = 4, kFontIDCourier = 22 };
enum : short { iBeamCursor = 1, crossCursor, plusCursor, watchCursor };
enum : short { sysPatListID = 0, truncEnd = 0, truncMiddle = 0x4000 };

// Classic: a program starts with `InitGraf(&qd.thePort)`. It may define `qd` itself.
/* Not an import. */ extern QDGlobals qd;
extern void InitGraf(void *thePort);
extern void InitFonts(void);
extern void OpenPort(GrafPtr port);
extern void OpenCPort(CGrafPtr port);
extern void ClosePort(GrafPtr port);
extern void CloseCPort(CGrafPtr port);

// Ports
extern void GetPort(GrafPtr _Nullable *_Nonnull port);
extern void SetPort(GrafPtr _Nullable port);
extern void SetOrigin(short h, short v);
extern void SetPortBits(const BitMap *bits);
extern void PortSize(short width, short height);
extern void ClipRect(const Rect *rect);
extern void GetClip(RgnHandle region);
extern void SetClip(RgnHandle region);
extern void LocalToGlobal(Point *point);
extern void GlobalToLocal(Point *point);
extern short QDError(void);

// Points and rectangles
extern void SetPt(Point *point, short h, short v);
extern void AddPt(Point by, Point *point);
extern void SubPt(Point by, Point *point);
extern Boolean EqualPt(Point a, Point b);
extern void ScalePt(Point *size, const Rect *from, const Rect *to);
extern void MapPt(Point *point, const Rect *from, const Rect *to);
extern void SetRect(Rect *rect, short left, short top, short right, short bottom);
extern void OffsetRect(Rect *rect, short h, short v);
extern void InsetRect(Rect *rect, short h, short v);
extern void MapRect(Rect *rect, const Rect *from, const Rect *to);
extern Boolean SectRect(const Rect *a, const Rect *b, Rect *result);
extern void UnionRect(const Rect *a, const Rect *b, Rect *result);
extern void Pt2Rect(Point a, Point b, Rect *result);
extern Boolean PtInRect(Point point, const Rect *rect);
extern void PtToAngle(const Rect *rect, Point point, short *angle);
extern Boolean EqualRect(const Rect *a, const Rect *b);
extern Boolean EmptyRect(const Rect *rect);
extern Fixed FixRatio(short numerator, short denominator);
extern Fixed FixMul(Fixed a, Fixed b);
extern Fixed FixDiv(Fixed a, Fixed b);
extern short FixRound(Fixed x);
extern short HiWord(long x);
extern short LoWord(long x);

// Regions and polygons
extern RgnHandle NewRgn(void);
extern void DisposeRgn(RgnHandle region);
extern void OpenRgn(void);
extern void CloseRgn(RgnHandle result);
extern void CopyRgn(RgnHandle from, RgnHandle to);
extern void SetEmptyRgn(RgnHandle region);
extern void RectRgn(RgnHandle region, const Rect *rect);
extern void SetRectRgn(RgnHandle region, short left, short top, short right, short bottom);
extern void OffsetRgn(RgnHandle region, short h, short v);
extern void InsetRgn(RgnHandle region, short h, short v);
extern void MapRgn(RgnHandle region, const Rect *from, const Rect *to);
extern void UnionRgn(RgnHandle a, RgnHandle b, RgnHandle result);
extern void SectRgn(RgnHandle a, RgnHandle b, RgnHandle result);
extern void DiffRgn(RgnHandle a, RgnHandle b, RgnHandle result);
extern void XorRgn(RgnHandle a, RgnHandle b, RgnHandle result);
extern Boolean PtInRgn(Point point, RgnHandle region);
extern Boolean RectInRgn(const Rect *rect, RgnHandle region);
extern Boolean EqualRgn(RgnHandle a, RgnHandle b);
extern Boolean EmptyRgn(RgnHandle region);
extern OSErr BitMapToRegion(RgnHandle result, const BitMap *bits);
extern PolyHandle OpenPoly(void);
extern void ClosePoly(void);
extern void KillPoly(PolyHandle polygon);
extern void OffsetPoly(PolyHandle polygon, short h, short v);
extern void MapPoly(PolyHandle polygon, const Rect *from, const Rect *to);

// The pen, patterns and colours
extern void MoveTo(short h, short v);
extern void Move(short h, short v);
extern void LineTo(short h, short v);
extern void Line(short h, short v);
extern void GetPen(Point *place);
extern void PenSize(short width, short height);
extern void PenMode(short mode);
extern void PenNormal(void);
extern void HidePen(void);
extern void ShowPen(void);
extern void GetPenState(PenState *state);
extern void SetPenState(const PenState *state);
extern void PenPat(const Pattern *pattern);
extern void BackPat(const Pattern *pattern);
extern void GetIndPattern(Pattern *result, short listID, short index);
extern PixPatHandle NewPixPat(void);
extern PixPatHandle _Nullable GetPixPat(short id);
extern void MakeRGBPat(PixPatHandle pattern, const RGBColor *color);
extern void DisposePixPat(PixPatHandle pattern);
extern void PenPixPat(PixPatHandle pattern);
extern void BackPixPat(PixPatHandle pattern);
extern void ForeColor(long color);
extern void BackColor(long color);
extern void RGBForeColor(const RGBColor *color);
extern void RGBBackColor(const RGBColor *color);
extern void GetForeColor(RGBColor *color);
extern void GetBackColor(RGBColor *color);
extern void OpColor(const RGBColor *color);
extern void HiliteColor(const RGBColor *color);
extern void SetCPixel(short h, short v, const RGBColor *color);
extern void GetCPixel(short h, short v, RGBColor *color);
extern Boolean GetPixel(short h, short v);
extern CTabHandle _Nullable GetCTable(short id);
extern void DisposeCTable(CTabHandle table);
extern long Color2Index(const RGBColor *color);
extern void Index2Color(long index, RGBColor *color);
extern UInt8 LMGetHiliteMode(void);
extern void LMSetHiliteMode(UInt8 mode);

// Shapes
extern void FrameRect(const Rect *rect);
extern void PaintRect(const Rect *rect);
extern void EraseRect(const Rect *rect);
extern void InvertRect(const Rect *rect);
extern void FillRect(const Rect *rect, const Pattern *pattern);
extern void FillCRect(const Rect *rect, PixPatHandle pattern);
extern void FrameRoundRect(const Rect *rect, short ovalWidth, short ovalHeight);
extern void PaintRoundRect(const Rect *rect, short ovalWidth, short ovalHeight);
extern void EraseRoundRect(const Rect *rect, short ovalWidth, short ovalHeight);
extern void InvertRoundRect(const Rect *rect, short ovalWidth, short ovalHeight);
extern void FillRoundRect(const Rect *rect, short ovalWidth, short ovalHeight, const Pattern *pattern);
extern void FillCRoundRect(const Rect *rect, short ovalWidth, short ovalHeight, PixPatHandle pattern);
extern void FrameOval(const Rect *rect);
extern void PaintOval(const Rect *rect);
extern void EraseOval(const Rect *rect);
extern void InvertOval(const Rect *rect);
extern void FillOval(const Rect *rect, const Pattern *pattern);
extern void FillCOval(const Rect *rect, PixPatHandle pattern);
extern void FrameArc(const Rect *rect, short startAngle, short arcAngle);
extern void PaintArc(const Rect *rect, short startAngle, short arcAngle);
extern void EraseArc(const Rect *rect, short startAngle, short arcAngle);
extern void InvertArc(const Rect *rect, short startAngle, short arcAngle);
extern void FillArc(const Rect *rect, short startAngle, short arcAngle, const Pattern *pattern);
extern void FillCArc(const Rect *rect, short startAngle, short arcAngle, PixPatHandle pattern);
extern void FramePoly(PolyHandle polygon);
extern void PaintPoly(PolyHandle polygon);
extern void ErasePoly(PolyHandle polygon);
extern void InvertPoly(PolyHandle polygon);
extern void FillPoly(PolyHandle polygon, const Pattern *pattern);
extern void FillCPoly(PolyHandle polygon, PixPatHandle pattern);
extern void FrameRgn(RgnHandle region);
extern void PaintRgn(RgnHandle region);
extern void EraseRgn(RgnHandle region);
extern void InvertRgn(RgnHandle region);
extern void FillRgn(RgnHandle region, const Pattern *pattern);
extern void FillCRgn(RgnHandle region, PixPatHandle pattern);

// Text
extern void TextFont(short font);
extern void TextFace(Style face);
extern void TextMode(short mode);
extern void TextSize(short size);
extern void SpaceExtra(Fixed extra);
extern void DrawChar(short character);
extern void DrawString(ConstStr255Param text);
extern void DrawText(const void *text, short first, short count);
extern short CharWidth(short character);
extern short StringWidth(ConstStr255Param text);
extern short TextWidth(const void *text, short first, short count);
extern short TruncString(short width, unsigned char *text, short where);
extern void GetFontInfo(FontInfo *info);
extern void GetFNum(ConstStr255Param name, short *font);
extern void GetFontName(short font, unsigned char *name);

// Images and offscreen worlds
extern void CopyBits(const BitMap *source, const BitMap *target, const Rect *from, const Rect *to, short mode,
                     RgnHandle _Nullable mask);
extern void CopyMask(const BitMap *source, const BitMap *mask, const BitMap *target, const Rect *from,
                     const Rect *maskRect, const Rect *to);
extern void ScrollRect(const Rect *rect, short h, short v, RgnHandle _Nullable uncovered);
extern void SeedFill(const void *source, void *target, short sourceRow, short targetRow, short height, short words,
                     short seedH, short seedV);
extern void CalcMask(const void *source, void *target, short sourceRow, short targetRow, short height, short words);
extern OSErr NewGWorld(GWorldPtr _Nullable *_Nonnull world, short depth, const Rect *bounds,
                       CTabHandle _Nullable table, GDHandle _Nullable device, UInt32 flags);
extern UInt32 UpdateGWorld(GWorldPtr _Nullable *_Nonnull world, short depth, const Rect *bounds,
                           CTabHandle _Nullable table, GDHandle _Nullable device, UInt32 flags);
extern void DisposeGWorld(GWorldPtr world);
extern void GetGWorld(CGrafPtr _Nullable *_Nonnull port, GDHandle _Nullable *_Nonnull device);
extern void SetGWorld(CGrafPtr _Nullable port, GDHandle _Nullable device);
extern PixMapHandle GetGWorldPixMap(GWorldPtr world);
extern Boolean LockPixels(PixMapHandle map);
extern void UnlockPixels(PixMapHandle map);
extern Ptr GetPixBaseAddr(PixMapHandle map);
extern long GetPixRowBytes(PixMapHandle map);
extern GDHandle GetMainDevice(void);
extern GDHandle GetGDevice(void);
extern OSErr SetDepth(GDHandle device, short depth, short whichFlags, short flags);

// Pictures, icons and cursors
extern PicHandle _Nullable GetPicture(short id);
extern PicHandle OpenPicture(const Rect *frame);
extern void ClosePicture(void);
extern void DrawPicture(PicHandle picture, const Rect *to);
extern void KillPicture(PicHandle picture);
extern Handle _Nullable GetIcon(short id);
extern void PlotIcon(const Rect *to, Handle icon);
extern CIconHandle _Nullable GetCIcon(short id);
extern void PlotCIcon(const Rect *to, CIconHandle icon);
extern void DisposeCIcon(CIconHandle icon);
extern OSErr PlotIconID(const Rect *to, short alignment, short transform, short id);
extern void InitCursor(void);
extern CursHandle _Nullable GetCursor(short id);
extern void SetCursor(const Cursor *cursor);
extern void HideCursor(void);
extern void ShowCursor(void);
extern void ObscureCursor(void);

#pragma clang assume_nonnull end
#pragma pack(pop)
