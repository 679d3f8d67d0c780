// The Unix calls of a Mach-O tool. Linux has them too, so the host's C library gives the right output.
#ifdef macintosh
#include "check.h"
static CFragConnectionID c;
#define UNIX(name, ...) CALL(c, name, __VA_ARGS__)
#define VARIABLE(type, name) (*(type *)find(c, "\p" #name))
#define NAME_OF(entry) ((char *)(entry) + 8)
typedef int Pointer;
struct option { const char *name; int has_arg, *flag, val; };
#else
#include <dirent.h>
#include <getopt.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#define UNIX(name, ...) name(__VA_ARGS__)
#define VARIABLE(type, name) name
#define NAME_OF(entry) (((struct dirent *)(entry))->d_name)
typedef void *Pointer;
#endif

#define SHOW(value) printf("%s = %d\n", #value, (int)(value))

static void show_option(int letter) {
    char *value = VARIABLE(char *, optarg);
    printf("%d %s\n", letter, value ? value : "-");
}

static void options(void) {
    char *brief[] = {"tool", "-ab", "one", "-btwo", "-x", "--", "-a", NULL};
    for (int letter; (letter = UNIX(getopt, 7, brief, ":ab:")) != -1;) show_option(letter);
    SHOW(VARIABLE(int, optind));
    SHOW(VARIABLE(int, optopt));
    int flag = 0;
    struct option table[] = {{"all", 0, &flag, 7}, {"size", 1, NULL, 's'}, {"sign", 0, NULL, 'g'}, {NULL}};
    char *lengthy[] = {"tool", "first", "-ab", "one", "--al", "second", "--size=3", "--siz", "4", "--si", "third", "--size", NULL};
    VARIABLE(int, optind) = 0;
    for (int letter; (letter = UNIX(getopt_long, 11, lengthy, ":ab:", table, NULL)) != -1;) show_option(letter);
    for (int i = VARIABLE(int, optind); i < 11; i++) puts(lengthy[i]);
    SHOW(flag);
}

static void folders(void) {
    char top[1024], inner[1024];
    UNIX(getcwd, top, sizeof top);
    SHOW(UNIX(mkdir, "inner", 0777));
    SHOW(UNIX(chdir, "inner"));
    puts((char *)UNIX(getcwd, inner, sizeof inner) + strlen(top));
    SHOW(UNIX(getcwd, inner, 2) == 0);
    SHOW(UNIX(close, UNIX(creat, "file", 0666)));
    SHOW(UNIX(access, "file", 6) + 2 * UNIX(access, "FILE", 0));
    puts((char *)UNIX(realpath, "../inner/./file", inner) + strlen(top));
    SHOW(UNIX(chdir, inner));
    SHOW(UNIX(chdir, top));
    int length = 0;
    Pointer folder = UNIX(opendir, "inner");
    for (Pointer entry; (entry = UNIX(readdir, folder));) length += strlen(NAME_OF(entry));
    SHOW(length + UNIX(closedir, folder));
    SHOW(UNIX(rmdir, "inner"));
    SHOW(UNIX(unlink, inner) + UNIX(rmdir, "inner"));
}

static void strings(void) {
    static const char *paths[] = {"/a//b/", "/a", "a", "/", ""};
    char text[16], *rest;
    for (int i = 0; i < 5; i++) {
        puts((char *)UNIX(dirname, strcpy(text, paths[i])));
        puts((char *)UNIX(basename, strcpy(text, paths[i])));
    }
    for (char *word = strcpy(text, ",a,,b"); (word = (char *)UNIX(strtok_r, word, ",", &rest)); word = NULL) puts(word);
    UNIX(setenv, "KEY", "one", 1);
    UNIX(setenv, "KEY", "two", 0);
    puts(getenv("KEY"));
    puts(getenv("GIVEN"));
    UNIX(unsetenv, "KEY");
    SHOW(getenv("KEY") == NULL);
}

int main(void) {
#ifdef macintosh
    c = open_library("\p/usr/lib/libSystem.B.dylib");
#endif
    options(), folders(), strings();
}
