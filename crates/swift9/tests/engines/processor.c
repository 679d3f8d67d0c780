// What a 750 does that Unicorn alone does not. Each check runs often enough to be translated.

#include <MacOS.h>
#include <stdio.h>

#define CHECK(condition) \
    if (!(condition)) return printf("line %d, round %d\n", __LINE__, round), 1

typedef int (*Function)(void);

int main(void) {
    // Two instructions, and a transition vector for them.
    unsigned *code = (unsigned *)NewPtr(16);
    code[2] = (unsigned)code;
    for (int round = 0; round < 300; round++) {
        volatile double large = 3e9, small = -3e9;
        CHECK((int)large == 0x7fffffff && (int)small == -0x7fffffff - 1);

        // li r3, round / 100; blr
        unsigned fresh[] = {0x38600000 + round / 100, 0x4e800020};
        BlockMove(fresh, code, sizeof fresh);
        MakeDataExecutable(code, sizeof fresh);
        CHECK(((Function)(code + 2))() == round / 100);

        // An exception that is enabled sets FEX, and with the MSR as Mac OS has it, nothing more.
        union { double value; unsigned words[2]; } fpscr;
        __asm__ volatile("mtfsb1 24\n mtfsb1 21\n mffs %0\n mtfsb0 21\n mtfsb0 24" : "=f"(fpscr.value));
        CHECK(fpscr.words[1] >> 29 == 7);
    }
    puts("done");
    return 0;
}
