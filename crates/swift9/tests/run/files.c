// Files, setjmp and dates. It is portable, so the host's C library gives the right output.
#include <errno.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SHOW(value) printf("%s = %ld\n", #value, (long)(value))

static void files(void) {
    char line[32];
    int a, b;
    fpos_t mark;
    SHOW(fopen("absent", "r") == NULL && errno == ENOENT);
    FILE *f = fopen("notes", "w+");
    SHOW(fprintf(f, "12 34\nsecond\n"));
    SHOW(fwrite("abcdef", 2, 3, f));
    SHOW(ftell(f));
    rewind(f);
    SHOW(fscanf(f, "%d%d ", &a, &b));
    SHOW(a * 100 + b);
    SHOW(fgetpos(f, &mark));
    printf("%s", fgets(line, sizeof line, f));
    SHOW(ungetc('Z', f));
    SHOW(ftell(f));
    SHOW(fread(line, 1, sizeof line, f));
    SHOW(line[0]);
    SHOW(feof(f) != 0);
    SHOW(fsetpos(f, &mark));
    SHOW(feof(f) != 0);
    SHOW(fputc('S', f));
    SHOW(fseek(f, -2, SEEK_END));
    SHOW(getc(f));
    SHOW(fseek(f, -100, SEEK_CUR));
    SHOW(fclose(f));

    f = fopen("notes", "a");
    SHOW(fputs("!", f) >= 0);
    SHOW(getc(f));
    SHOW(ferror(f) != 0);
    clearerr(f);
    SHOW(ferror(f) != 0);
    fclose(f);
    SHOW(fopen("notes", "wx") == NULL && errno == EEXIST);
    SHOW(rename("notes", "moved"));
    SHOW(freopen("moved", "r", stdin) != NULL);
    for (int c; (c = getchar()) != EOF;) putc(c, stdout);
    SHOW(remove("moved"));
    SHOW(remove("moved"));
}

static jmp_buf place;

static __attribute__((noinline)) int leap(const void *a, const void *b) {
    longjmp(place, *(const int *)a - *(const int *)b ? 7 : 0);
}

static __attribute__((noinline)) void jump(int first, int second) {
    int pair[] = {first, second};
    int result = setjmp(place);
    if (result == 0) qsort(pair, 2, sizeof(int), leap);
    SHOW(result);
}

static void dates(void) {
    char text[200];
    struct tm leap_day = {61, 59, 23, 28, 1, 96}, later = {0, 0, 12, 400, -3, 101};
    time_t first = mktime(&leap_day), second = mktime(&later);
    SHOW(difftime(second, first));
    printf("%s", asctime(&later));
    printf("%s", ctime(&first));
    const char *all = "%a %A %b %B %c %C %d %D %e %F %H %I %j %m %M %p %r %R %S %T %u %U %w %W %x %X %y %Y %% %G %g %V";
    SHOW(strftime(text, sizeof text, all, gmtime(&first)));
    puts(text);
    strftime(text, sizeof text, all, localtime(&second));
    puts(text);
    for (int year = 98; year < 106; year++) {
        for (int day = -2; day < 5; day++) {
            struct tm date = {0, 0, 12, day, 0, year};
            mktime(&date);
            strftime(text, sizeof text, "%G-%V ", &date);
            fputs(text, stdout);
        }
    }
    SHOW(strftime(text, 4, "%Y", &later));
}

int main(int argc, char **argv) {
    files();
    // These stay in registers that a callee must keep.
    double kept = argc * 1.5;
    for (int round = 0; round < 2; round++) {
        jump(round, 1);
        printf("%g %d\n", kept *= 2, round);
    }
    dates();
}
