#define kList 128

resource 'MBAR' (128) { { 128 } };
resource 'MENU' (128) {
    128, textMenuProc, allEnabled & ~(1 << 1), enabled, "File",
    {
        "Open…", noIcon, "O", noMark, plain;
        "Print", noIcon, "P", noMark, plain;
        "Size", noIcon, hierarchicalMenu, "\0x81", plain
    }
};
resource 'MENU' (129) {
    129, textMenuProc, allEnabled, enabled, "Size",
    { "Small", noIcon, noKey, check, plain; "Big", noIcon, "B", noMark, bold }
};
resource 'CNTL' (128) { { 0, 0, 20, 140 }, 0, visible, 40, 129, popupMenuProc, 0, "Size:" };
resource 'WIND' (128) { { 100, 100, 200, 300 }, zoomDocProc, visible, goAway, 7, "One" };
resource 'DLOG' (128) { { 100, 100, 250, 400 }, dBoxProc, visible, noGoAway, 0, kList, "" };
resource 'ALRT' (128, "Sure?", purgeable) {
    { 100, 100, 250, 400 }, kList,
    { Cancel, visible, silent; Cancel, visible, silent; Cancel, visible, silent; Cancel, visible, sound1 },
    alertPositionMainScreen
};
resource 'DITL' (kList) {
    {
        { 120, 220, 140, 280 }, Button { enabled, "OK" };
        { 120, 140, 140, 200 }, Button { enabled, "Cancel" };
        { 10, 10, 26, 100 }, EditText { disabled, "first" };
        { 10, 110, 26, 200 }, EditText { disabled, "second" };
        { 40, 10, 60, 150 }, Control { enabled, 128 };
        { 70, 10, 90, 30 }, UserItem { enabled };
        { 70, 40, 90, 200 }, StaticText { disabled, "Is it ^0?" };
        { 70, 240, 102, 272 }, Icon { disabled, 2 }
    }
};
