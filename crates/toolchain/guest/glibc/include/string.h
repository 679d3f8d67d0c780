// What POSIX adds to the strings of C.
#pragma once

#include <StdC.h>
#include <locale.h>

char *strdup(const char *text);
char *strndup(const char *text, size_t most);
size_t strnlen(const char *text, size_t most);
char *stpcpy(char *destination, const char *source);
char *strtok_r(char *text, const char *separators, char **rest);
int strerror_r(int error, char *buffer, size_t size);
int strcasecmp(const char *a, const char *b);
int strncasecmp(const char *a, const char *b, size_t most);
int strncasecmp_l(const char *a, const char *b, size_t most, locale_t locale);
void bzero(void *bytes, size_t count);
void bcopy(const void *source, void *destination, size_t count);
void explicit_bzero(void *bytes, size_t count);
