// Prints the same with StdCLib and MathLib as with the host's C library.
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EACH(i, array) for (unsigned i = 0; i < sizeof(array) / sizeof(*array); i++)

static void say(const char *format, ...) {
    char line[400];
    va_list arguments;
    va_start(arguments, format);
    int length = vsprintf(line, format, arguments);
    va_end(arguments);
    printf("[%s]%d ", line, length);
}

static void formats(void) {
    const char *integers[] = {"%d", "%5d", "%-5d", "%05d", "%+d", "% d", "%.3d", "%.0d", "%08.3d",
                              "%u", "%x", "%#X", "%#08x", "%o", "%#o", "%#.0o", "%hd", "%hhu"};
    int values[] = {0, 1, -1, 255, 70000, -2147483647 - 1};
    EACH(i, integers) {
        EACH(j, values) say(integers[i], values[j]);
        puts(integers[i]);
    }
    const char *floats[] = {"%f", "%.0f", "%#.0f", "%010.2f", "%+.30f", "%e", "%.0e", "%#.0E", "%g", "%.0g",
                            "%#.3g", "%.17g", "%-12G", "%a", "%.2a", "%.0a", "%#A", "%024.14a"};
    double reals[] = {0, -0.0, 0.5, 1.5, 2.5, 0.1, 100, 999999.4, 1e-4, 9.9999e-5, 1e21, 5e-324, -INFINITY, NAN};
    EACH(i, floats) {
        EACH(j, reals) say(floats[i], reals[j]);
        puts(floats[i]);
    }
    int count;
    printf("%*d|%-*s|%.*s|%3c|%%%n\n", -4, 7, 3, "a", 2, "abc", 'z', &count);
    // These spill from the registers to the stack, with a long long across the edge.
    printf("%d %f %d %d %d %lld %g %llx %s\n", count, 1.5, 2, 3, 4, -5000000000LL, 6.25, ~0ULL, "end");
}

static void numbers(void) {
    const char *texts[] = {"", " +12x", "-0x1fg", "0x", "0779", "9223372036854775808", "-9223372036854775809",
                           "99999999999999999999999", "1e", "1e+2", ".5e-1x", "-.", "1e999", "1e-999", "infinit",
                           "NaN", "0x1.8p1", "0x.8", "0x1.00000000000008p0", "0x1.00000000000008000001p0",
                           "nan(123)x", "nan(", "1e-310", "0x1p-1074", "0x1.8p-1075"};
    EACH(i, texts) {
        char *end[3];
        errno = 0;
        long long a = strtoll(texts[i], &end[0], 0);
        unsigned long long b = strtoull(texts[i], &end[1], 16);
        double c = strtod(texts[i], &end[2]);
        printf("%lld %llu %a %d", a, b, c, errno == ERANGE);
        EACH(j, end) printf(" '%s'", end[j]);
        putchar('\n');
    }
    div_t d = div(-7, 2);
    printf("%d %d %d %ld %d %g\n", d.quot, d.rem, abs(-3), atol("-41"), atoi("7z"), atof("2.5"));
}

static void scanning(void) {
    int a = 0, b = 0, n = 0;
    short h = 0;
    float f = 0;
    double d = 0;
    char word[20] = "", set[20] = "", c = '?';
    int found = sscanf("12345 0x1f,-7 skip 1.5 2e3kg ]a-c!", "%3d%*d %i,%hd %*s %f%lf%s %[]a-c-]%c%n", &a, &b, &h,
                       &f, &d, word, set, &c, &n);
    printf("%d: %d %d %d %g %g %s %s %c %d\n", found, a, b, h, f, d, word, set, c, n);
    printf("%d %d\n", sscanf(" ", "%d", &a), sscanf("x", "%d", &a));

    // Rounded to a double first, each would be halfway between two floats.
    sscanf("1.00000005960464477539062500001", "%f", &f);
    printf("%a\n", f);
    sscanf("0x1.00000100000000001p0", "%f", &f);
    printf("%a\n", f);

    found = scanf("%d %[^\n]", &a, word);
    printf("%d %d %s\n", found, a, word);
    ungetc(getchar() + 1, stdin);
    while (fgets(word, 6, stdin)) printf("<%s>", word);
    printf("%d %d %d\n", feof(stdin) != 0, ferror(stdin) != 0, getc(stdin));
}

static void strings(void) {
    char text[32];
    memset(text, '#', sizeof text);
    strncpy(text, "ab", 4);
    fwrite(text, 1, 5, stdout);
    strncat(strcat(strcpy(text, ",one, "), "two;"), "three!", 5);
    memmove(text + 1, text, strlen(text) + 1);
    printf("%s|%s|%s|%s|%s\n", strchr(text, 't'), strrchr(text, 't'), strstr(text, "wo"), strpbrk(text, ";z"),
           (char *)memchr(text, 'e', 9));
    printf("%d %d %d\n", (int)strspn(text, ",o"), (int)strcspn(text, ";"), !memchr(text, 'e', 4));
    printf("%d %d %d\n", strcmp("a", "\xe9") < 0, strncmp("abc", "abd", 2), memcmp("b", "a", 1) > 0);
    for (char *token = strtok(text, ", ;"); token; token = strtok(NULL, ", ;")) puts(token);
    int (*classes[])(int) = {isalnum, isalpha, iscntrl, isdigit, isgraph, islower,
                             isprint, ispunct, isspace, isupper, isxdigit};
    for (int c = -1; c < 256; c++) {
        EACH(i, classes) putchar(classes[i](c) ? '1' : '0');
        printf(" %d %d\n", tolower(c), toupper(c));
    }
}

static int ascending(const void *a, const void *b) { return *(const short *)a - *(const short *)b; }

static void sorting(void) {
    for (int count = 0; count < 20; count++) {
        short *values = calloc(1, 1);
        values = realloc(values, 300 * count + 1);
        for (int i = 0; i < count; i++) values[i] = (i * 7 + count) % 13;
        qsort(values, count, sizeof *values, ascending);
        for (int i = 0; i < count; i++) printf("%d ", values[i]);
        for (short key = -1; key < 14; key++) {
            short *found = bsearch(&key, values, count, sizeof key, ascending);
            putchar(found ? 'a' + *found : '-');
        }
        putchar('\n');
        free(values);
    }
}

static void maths(void) {
    double (*unary[])(double) = {acos, asin, asinh, atan, atanh, ceil, cos, cosh, erf, erfc, exp, exp2, expm1,
                                 fabs, floor, lgamma, log, log10, log1p, log2, logb, nearbyint, rint, round, sin,
                                 sinh, sqrt, tan, tanh, trunc};
    EACH(i, unary) printf("%.12g %.12g\n", unary[i](0.5), unary[i](0.875));
    double (*binary[])(double, double) = {atan2, copysign, fdim, fmax, fmin, fmod, hypot, pow, remainder};
    EACH(i, binary) printf("%.12g\n", binary[i](7.5, -2));
    int exponent;
    double whole, fraction = frexp(48, &exponent), rest = modf(-2.25, &whole);
    printf("%g %d %g %g %g %.12g\n", fraction, exponent, whole, rest, ldexp(3, -2), acosh(2));
}

static void first(void) { puts("registered first"); }
static void second(void) { puts("registered second"); }

int main(void) {
    atexit(first);
    atexit(second);
    formats();
    numbers();
    scanning();
    strings();
    sorting();
    maths();
    return 0;
}
