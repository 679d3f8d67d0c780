// Strings, numbers and the one locale.

#include "internal.h"

extern const char *_swift_stdlib_strtof_clocale(const char *text, float *result);

size_t strnlen(const char *text, size_t most) {
    size_t length = 0;
    while (length < most && text[length]) length++;
    return length;
}

char *strndup(const char *text, size_t most) {
    size_t length = strnlen(text, most);
    char *copy = malloc(length + 1);
    if (copy) memcpy(copy, text, length), copy[length] = 0;
    return copy;
}

char *strdup(const char *text) { return strndup(text, strlen(text)); }
char *stpcpy(char *destination, const char *source) { return strcpy(destination, source) + strlen(source); }

char *strtok_r(char *text, const char *separators, char **rest) {
    text = text ?: *rest;
    text += strspn(text, separators);
    *rest = text + strcspn(text, separators);
    if (**rest) *(*rest)++ = 0;
    return *text ? text : NULL;
}

int strerror_r(int error, char *buffer, size_t size) {
    return (size_t)snprintf(buffer, size, "%s", strerror(error)) < size ? 0 : ERANGE;
}

static int lower(unsigned char c) { return c >= 'A' && c <= 'Z' ? c + 32 : c; }

int strncasecmp(const char *a, const char *b, size_t most) {
    for (; most && *a && lower(*a) == lower(*b); most--) a++, b++;
    return most ? lower(*a) - lower(*b) : 0;
}

int strcasecmp(const char *a, const char *b) { return strncasecmp(a, b, SIZE_MAX); }
int strncasecmp_l(const char *a, const char *b, size_t most, locale_t locale) { return strncasecmp(a, b, most); }
void bzero(void *bytes, size_t count) { memset(bytes, 0, count); }
void explicit_bzero(void *bytes, size_t count) { memset(bytes, 0, count); }
void bcopy(const void *source, void *destination, size_t count) { memmove(destination, source, count); }

// Going through a double would round twice.
float strtof(const char *text, char **end) {
    char *after;
    float result = strtod(text, &after);
    if (end) *end = after;
    char *number = after == text ? NULL : strndup(text, after - text);
    if (number) _swift_stdlib_strtof_clocale(number + strspn(number, " \t\n\v\f\r"), &result);
    free(number);
    return result;
}

long long atoll(const char *text) { return strtoll(text, NULL, 10); }
long long llabs(long long n) { return n < 0 ? -n : n; }

static char only_locale[] = "C";

char *setlocale(int category, const char *name) {
    return !name || !*name || !strcmp(name, "C") || !strcmp(name, "POSIX") ? only_locale : NULL;
}

locale_t newlocale(int mask, const char *name, locale_t base) { return (locale_t)setlocale(LC_ALL, name); }
locale_t uselocale(locale_t locale) { return (locale_t)only_locale; }
void freelocale(locale_t locale) {}
