// The smaller Managers, with the results that Inside Macintosh and Multiprocessing Services' reference give.
#include "check.h"

static long weigh(long a, long b, long c, long d, long e, long f, long g, long h, long i, long j, long k) {
    return a + 2 * (b + c + d + e + f + g + h) + 100 * i + 1000 * j + 10000 * k;
}

static UniversalProcPtr countdown_pointer;
static long countdown(long n) { return n ? 1 + CallUniversalProc(countdown_pointer, 0, n - 1) : 0; }

static void mixed_mode(void) {
    UniversalProcPtr routine = NewRoutineDescriptor(weigh, 0, kPowerPCISA);
    CHECK(*(UInt16 *)routine == 0xaafe && ((void **)routine)[5] == weigh);
    CHECK(CallUniversalProc(routine, 0, 1, 1, 1, 1, 1, 1, 1, 1, 7, 8, 9) == 98715);
    DisposeRoutineDescriptor(routine);
    countdown_pointer = NewRoutineDescriptor(countdown, 0, kPowerPCISA);
    CHECK(countdown(100) == 100);
}

static UInt32 now(void) {
    UnsignedWide time;
    Microseconds(&time);
    return time.lo;
}

static volatile int ticks, in_main, overlaps;
static void tick(TMTask *task) {
    int before = in_main;
    for (volatile int i = 0; i < 2000; i++) overlaps += in_main != before;
    if (++ticks < 3) PrimeTime(task, 2);
}

static void timers(void) {
    TMTask task = {.tmAddr = NewRoutineDescriptor(tick, 0, kPowerPCISA)}, silent = {0};
    InsXTime(&task);
    UInt32 start = now();
    PrimeTime(&task, 2);
    CHECK(task.qType < 0);
    while (ticks < 3) in_main++;
    CHECK(now() - start >= 6000 && task.qType >= 0 && !overlaps);
    PrimeTime(&task, 1000);
    RmvTime(&task);
    CHECK(task.tmCount < -900000 && task.tmCount >= -1000000);
    InsTime(&silent);
    PrimeTime(&silent, -500);
    unsigned long before = TickCount(), after;
    Delay(120, &after);
    CHECK(after - before == 120 && ticks == 3 && silent.qType >= 0);
    RmvTime(&silent);
}

static MPTaskID main_task;
static void *remote(void *parameter) {
    CHECK(!MPTaskIsPreemptive(NULL) && MPCurrentTaskID() == main_task);
    int before = in_main;
    DisposePtr(NewPtr(8));
    for (volatile int i = 0; i < 500; i++) CHECK(in_main == before);
    return (char *)parameter + 1;
}

static OSStatus worker(void *parameter) {
    char *block = MPAllocateAligned(100, kMPAllocate4096ByteAligned, kMPAllocateClearMask);
    CHECK((long)block % 4096 == 0 && block[99] == 0 && MPGetAllocatedBlockSize(block) >= 100);
    MPFree(block);
    for (int i = 0; i < 5; i++) parameter = MPRemoteCall(remote, parameter, kMPOwningProcessRemoteContext);
    return (OSStatus)parameter;
}

// The 750 does more than one of these in a cycle.
static OSStatus spin(void *parameter) {
    for (;;) __asm__ volatile("addi 3,3,1\n addi 4,4,1\n addi 5,5,1\n addi 6,6,1\n addi 7,7,1\n addi 8,8,1" ::: "r3", "r4", "r5", "r6", "r7", "r8");
}

static void tasks(void) {
    MPQueueID queue;
    MPTaskID task;
    void *result;
    main_task = MPCurrentTaskID();
    CHECK(MPLibraryIsLoaded() && MPCreateQueue(&queue) == noErr);
    CHECK(MPCreateTask(worker, NULL, 0, NULL, NULL, NULL, 0xffff0000, &task) == kMPInsufficientResourcesErr);
    for (int i = 0; i < 2; i++) MPCreateTask(worker, NULL, 0, queue, NULL, NULL, 0, &task);
    while (MPWaitOnQueue(queue, NULL, NULL, &result, kDurationImmediate)) in_main++, MPYield();
    CHECK(result == (void *)5 && MPWaitOnQueue(queue, NULL, NULL, &result, kDurationForever) == noErr);

    MPCreateTask(spin, NULL, 0, NULL, NULL, NULL, 0, &task);
    for (int i = 0; i < 2; i++) {
        UInt32 start = now();
        CHECK(MPWaitOnQueue(queue, NULL, NULL, NULL, 2) == kMPTimeoutErr && now() - start >= 2000);
    }
    MPTerminateTask(task, 0);
    UInt32 start = now();
    AbsoluteTime until = AddDurationToAbsolute(50, UpTime());
    CHECK(MPDelayUntil(&until) == noErr && (now() - start) / 1000 == 50);
}

static void memory(void) {
    OSErr error;
    Handle h = TempNewHandle(10, &error);
    CHECK(error == noErr && HandleZone(h) == ApplicationZone() && StackSpace() > 0);
    EmptyHandle(h);
    CHECK(*h == NULL && GetHandleSize(h) == 0 && MemError() == nilHandleErr);
    ReallocateHandle(h, 3);
    memcpy(*h, "abc", 3);
    CFragConnectionID toolbox = open_library("\pInterfaceLib");
    CHECK(CALL(toolbox, Munger, h, 0, "b", 1, "XYZ", 3) == 4 && GetHandleSize(h) == 5 && memcmp(*h, "aXYZc", 5) == 0);
    TempDisposeHandle(h, &error);
    SetZone(SystemZone());
    CHECK(HandleZone(NewHandle(1)) == SystemZone() && GetZone() == SystemZone());
    SetZone(ApplicationZone());
}

static void text_and_dates(void) {
    Str255 text = "\pcaf\x8e";
    long number;
    CHECK(EqualString(text, "\pCAFE", false, false) && !EqualString(text, "\pCAFE", false, true));
    CHECK(RelString("\pa", "\pB", false, true) == -1 && RelString("\pa", "\pB", true, true) == 1);
    UpperString(text, true);
    CHECK(SAME(text, "CAF\x83"));
    NumToString(-2147483647 - 1, text);
    StringToNum(text, &number);
    CHECK(SAME(text, "-2147483648") && number == -2147483647 - 1);
    // The day that the Macintosh was shown, given as the 55th of the December before.
    DateTimeRec date = {1983, 12, 55, 13, 5, 9};
    unsigned long seconds;
    DateToSeconds(&date, &seconds);
    SecondsToDate(seconds, &date);
    CHECK(seconds == 443797509ul + 2082844800ul && date.month == 1 && date.day == 24 && date.dayOfWeek == 3);
    DateString(seconds, longDate, text, NULL);
    CHECK(SAME(text, "Tuesday, January 24, 1984"));
    DateString(seconds, shortDate, text, NULL);
    CHECK(SAME(text, "1/24/84"));
    TimeString(seconds, true, text, NULL);
    CHECK(SAME(text, "1:05:09 PM"));
    CFragConnectionID c = open_library("\pStdCLib");
    CHECK(CALL(c, PLpos, CALL(c, PLstrcat, text, "\p!"), "\pPM!") == 9 && CALL(c, PLstrcmp, "\pab", "\pabc") < 0);
}

static void numbers(void) {
    CFragConnectionID math = open_library("\pMathLib");
    struct { char sign, unused; short exponent; unsigned char digits[38]; } decimal;
    short index = 1, is_prefix;
    enum { kInexact = 0x02000000, kOverflow = 0x10000000, kUpward = 2 };
    double (*dec2num)(void *) = find(math, "\pdec2num");
    CALL(math, str2dec, "x-012.50e1y", &index, &decimal, &is_prefix);
    CHECK(index == 10 && !is_prefix && decimal.sign == 1 && decimal.exponent == -1 && SAME(decimal.digits, "1250"));
    CALL(math, feclearexcept, -1);
    CHECK(dec2num(&decimal) == -125 && CALL(math, fetestexcept, -1) == 0);
    decimal.exponent = 400;
    CHECK(dec2num(&decimal) < -1e308 && CALL(math, fetestexcept, -1) == (kInexact | kOverflow));
    CHECK(CALL(math, fesetround, kUpward) && rint(1.25) == 2 && CALL(math, fesetround, 0));
    unsigned char extended[10];
    CALL(math, dtox80, &(double){-3}, extended);
    CHECK(memcmp(extended, "\xc0\x00\xc0\0\0\0\0\0\0\0", 10) == 0);
}

static void libraries(void) {
    long value;
    CHECK(Gestalt('cbon', &value) == noErr && Gestalt('mpsc', &value) == noErr);
    CHECK(find(open_library("\pDriverServicesLib"), "\pUpTime"));
    CFStringRef latin = CFStringCreateWithCString(NULL, "caf\xe9", kCFStringEncodingASCII);
    CHECK(CFStringGetCharacterAtIndex(latin, 3) == 0xe9);
    CHECK(CFStringCreateCopy(NULL, latin) == latin && CFGetRetainCount(latin) == 2);
    CHECK(CFStringGetLength(CFStringCreateWithCString(NULL, "\xef\xbb\xbf" "a", kCFStringEncodingUTF8)) == 1);
}

int main(void) {
    mixed_mode(), timers(), tasks(), memory(), text_and_dates(), numbers(), libraries();
    puts("ok");
}
