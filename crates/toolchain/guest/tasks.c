// Lets the tasks of a Swift program use the C library. StdCLib has no locks and calls the Toolbox, so
// Mac OS 9 allows it only to the main task. These functions take its place, and have any other task
// ask the main one. A program gets them only if it can make a task.

#include <MPLibrary.h>
#include <stdarg.h>

#define SYSTEM(name) __asm__("system$" #name)

// No function here takes more than four arguments, and each is one word.
typedef void *Word;
typedef Word Function(Word, Word, Word, Word);
typedef struct {
    Function *function;
    Word a, b, c, d;
} Call;

static void *perform(void *parameter) {
    Call *call = parameter;
    return call->function(call->a, call->b, call->c, call->d);
}

#define WRAP(name) \
    extern Function system_##name SYSTEM(name); \
    Word name(Word a, Word b, Word c, Word d) { \
        if (!MPTaskIsPreemptive(NULL)) return system_##name(a, b, c, d); \
        return MPRemoteCall(perform, &(Call){system_##name, a, b, c, d}, kMPOwningProcessRemoteContext); \
    }

WRAP(malloc) WRAP(calloc) WRAP(realloc) WRAP(free)
WRAP(abort) WRAP(exit) WRAP(_exit) WRAP(atexit) WRAP(clock) WRAP(time)
WRAP(fopen) WRAP(freopen) WRAP(fclose) WRAP(fflush) WRAP(setbuf) WRAP(setvbuf) WRAP(remove) WRAP(rename)
WRAP(fseek) WRAP(ftell) WRAP(fgetpos) WRAP(fsetpos) WRAP(rewind) WRAP(feof) WRAP(ferror) WRAP(clearerr)
WRAP(fread) WRAP(fgetc) WRAP(getc) WRAP(getchar) WRAP(ungetc) WRAP(fgets)
WRAP(fwrite) WRAP(fputc) WRAP(putc) WRAP(putchar) WRAP(fputs) WRAP(puts) WRAP(perror)
WRAP(vprintf) WRAP(vfprintf)

Word printf(Word format, ...) {
    va_list list;
    va_start(list, format);
    Word result = vprintf(format, list, NULL, NULL);
    va_end(list);
    return result;
}

Word fprintf(Word stream, Word format, ...) {
    va_list list;
    va_start(list, format);
    Word result = vfprintf(stream, format, list, NULL);
    va_end(list);
    return result;
}

// The 4 KB that a task gets by default is too little for any Swift code.
extern __typeof__(MPCreateTask) system_MPCreateTask SYSTEM(MPCreateTask);

OSStatus MPCreateTask(TaskProc entry, void *parameter, ByteCount stack, MPQueueID queue, void *first, void *second,
                      MPTaskOptions options, MPTaskID *task) {
    enum { kDefaultStack = 512 << 10 };
    return system_MPCreateTask(entry, parameter, stack ?: kDefaultStack, queue, first, second, options, task);
}
