// The main symbol of an application or an MPW tool.

#include <Quickdraw.h>
#include <StdCLib.h>

extern int main(int argc, char **argv);

// For an application that does not define its own.
__attribute__((weak)) QDGlobals qd;

// StdCLib's values of `__C_phase`.
enum { kRunning = 2, kFinished = 5 };

// With no shell there is no console and no command line. The output goes to NAME.out and NAME.err
// in the application's folder.
static void stand_alone(void) {
    enum { kMostInName = 31 - 4 };
    static char name[kMostInName + 1], *arguments[] = {name, NULL};
    const unsigned char *application = LMGetCurApName();
    int length = application[0] < kMostInName ? application[0] : kMostInName;
    BlockMoveData(application + 1, name, length);
    _IntEnv.argc = 1;
    _IntEnv.argv = arguments;

    char file[sizeof name + 5];
    sprintf(file, ":%s.out", name);
    freopen(file, "w", stdout);
    sprintf(file, ":%s.err", name);
    freopen(file, "w", stderr);
}

// Apple's `exit` ends by jumping back here, so that a tool returns to the shell.
int __start(void) {
    if (__C_phase == kFinished) return _exit_status;
    __C_phase = kRunning;
    if (StandAlone) stand_alone();
    if (!setjmp(__target_for_exit)) exit(main(_IntEnv.argc, _IntEnv.argv));
    return _exit_status;
}
