// Streams, with POSIX paths.
#pragma once

#include <StdC.h>
#include <sys/types.h>

typedef FILE _IO_FILE;

FILE *fopen(const char *path, const char *mode) __POSIX(fopen);
FILE *freopen(const char *path, const char *mode, FILE *stream) __POSIX(freopen);
int remove(const char *path) __POSIX(remove);
int rename(const char *from, const char *to) __POSIX(rename);
int fileno(FILE *stream);
FILE *fdopen(int descriptor, const char *mode);
void flockfile(FILE *stream);
void funlockfile(FILE *stream);
ssize_t getline(char **line, size_t *capacity, FILE *stream);

int snprintf(char *buffer, size_t size, const char *format, ...);
int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments);
int asprintf(char **result, const char *format, ...);
int vasprintf(char **result, const char *format, va_list arguments);
