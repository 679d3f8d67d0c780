// Each of these breaks a rule of Mac OS 9, and gets away with it unless the run is strict.
#include <Quickdraw.h>

#include "check.h"

static OSStatus allocate(void *parameter) { return NewPtr(1) == NULL; }
static OSStatus print(void *parameter) { return puts("") < 0; }

static __attribute__((noinline)) OSStatus dig(void *kilobytes) {
    volatile char room[1024];
    room[0] = room[(long)kilobytes] = 1;
    return kilobytes ? dig((char *)kilobytes - 1) + room[0] : 0;
}

static void in_task(TaskProc entry) {
    MPQueueID queue;
    MPCreateQueue(&queue);
    MPCreateTask(entry, (void *)8, 0, queue, NULL, NULL, 0, NULL);
    MPWaitOnQueue(queue, NULL, NULL, NULL, kDurationForever);
}

static void at_interrupt_time(void *routine) {
    TMTask task = {.tmAddr = NewRoutineDescriptor(routine, 0, kPowerPCISA)};
    InsTime(&task);
    PrimeTime(&task, 1);
    Delay(1, NULL);
    RmvTime(&task);
}

// The compiler takes a transition vector to be constant, and would read it before it is written.
static __attribute__((noinline)) int call(int (*function)(void)) { return function(); }

static void run_new_code(Boolean flush) {
    // li r3, 7; blr; and a transition vector.
    UInt32 *code = (UInt32 *)NewPtr(16);
    code[0] = 0x38600007, code[1] = 0x4e800020, code[2] = (UInt32)code, code[3] = 0;
    if (flush) MakeDataExecutable(code, 8);
    CHECK(call((void *)(code + 2)) == 7);
}

static void keep_pointer(Boolean lock) {
    Handle h = NewHandleClear(4);
    if (lock) HLock(h);
    Ptr kept = *h;
    NewPtr(1);
    CHECK(**h == 0);
    if (*kept != 0) abort();
}


int main(int argc, char **argv) {
    if (IS("allocate")) in_task(allocate);
    if (IS("print")) in_task(print);
    if (IS("task-stack")) in_task(dig);
    if (IS("interrupt")) at_interrupt_time(allocate);
    if (IS("random")) Random();
    if (IS("code")) run_new_code(false);
    if (IS("stack")) dig((void *)200);
    if (IS("handle")) keep_pointer(false);
    if (IS("family")) DisposePtr(MPAllocateAligned(1, 0, 0));
    if (IS("none")) {
        InitGraf(&qd.thePort);
        CHECK(qd.randSeed == 1 && Random() == 16807);
        run_new_code(true), keep_pointer(true), dig((void *)100);
    }
    return 0;
}
