// What the pieces of async functions call in place of tail calls: see `src/ir/transfers.rs`.
//
// Two words of a frame's linkage area are reserved for compilers. The one at 12 holds the
// transition vector to go to, and the one at 16 how many words of arguments are on the stack,
// where they start at 56. All of this leaves r3 to r10 and f1 to f13 alone.

#define COPY_R0_WORDS_FROM_R12_TO_R11 \
    "mtctr 0\n addi 11,11,52\n addi 12,12,52\n" \
    "1: lwzu 0,4(12)\n stwu 0,4(11)\n bdnz 1b\n"

// Calling this puts the arguments in their registers.
__attribute__((naked)) void __swift9_transfer(void) { __asm__("blr"); }

// The caller's frame is about to go, so its arguments on the stack move to the loop's.
__attribute__((naked)) void __swift9_transfer_wide(void) {
    __asm__("lwz 11,0(1)\n lwz 0,16(11)\n mr 12,1\n" COPY_R0_WORDS_FROM_R12_TO_R11 "blr");
}

// The loop, for a call that is not the last thing that its function does.
__attribute__((naked)) void __swift9_run_transfers(void) {
    __asm__("mflr 0\n stw 0,8(1)\n lwz 0,16(1)\n mr 12,1\n stwu 1,-512(1)\n stw 2,20(1)\n mr 11,1\n"
            COPY_R0_WORDS_FROM_R12_TO_R11
            "lwz 12,524(1)\n"
            "2: li 0,0\n stw 0,12(1)\n lwz 0,0(12)\n mtctr 0\n lwz 2,4(12)\n bctrl\n"
            "lwz 12,12(1)\n cmpwi 12,0\n bne 2b\n"
            "lwz 2,20(1)\n addi 1,1,512\n lwz 0,8(1)\n mtlr 0\n blr");
}
