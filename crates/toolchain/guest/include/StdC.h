// The part of StdCLib that is the same in `import MacOS` and `import Glibc`.
#pragma once

#include <stdarg.h>
#include <stddef.h>

#define EOF (-1)
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 32767
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define BUFSIZ 1024
#define _IOFBF 0
#define _IOLBF 0x40
#define _IONBF 4
#define ENOENT 2
#define EBADF 9
#define ENOMEM 12
#define EACCES 13
#define EEXIST 17
#define EINVAL 22
#define EDOM 33
#define ERANGE 34

typedef struct FILE {
    int _private[6];
} FILE;
typedef struct {
    int quot, rem;
} div_t;
typedef struct {
    long quot, rem;
} ldiv_t;
typedef long fpos_t;
// StdCLib needs 64 words, and libSystem 192.
typedef long jmp_buf[192];

extern FILE _iob[];
extern int errno;

#ifdef __swift__
// Swift imports no macro that takes an address.
__attribute__((swift_name("getter:stdin()"))) static inline FILE *__stdin(void) { return &_iob[0]; }
__attribute__((swift_name("getter:stdout()"))) static inline FILE *__stdout(void) { return &_iob[1]; }
__attribute__((swift_name("getter:stderr()"))) static inline FILE *__stderr(void) { return &_iob[2]; }
#endif
#define stdin (&_iob[0])
#define stdout (&_iob[1])
#define stderr (&_iob[2])

// Input and output
extern void setbuf(FILE *stream, char *buffer);
extern int setvbuf(FILE *stream, char *buffer, int mode, size_t size);
extern int fclose(FILE *stream);
extern int fflush(FILE *stream);
extern size_t fread(void *buffer, size_t size, size_t count, FILE *stream);
extern size_t fwrite(const void *buffer, size_t size, size_t count, FILE *stream);
extern int fseek(FILE *stream, long offset, int origin);
extern long ftell(FILE *stream);
extern int fgetpos(FILE *stream, fpos_t *position);
extern int fsetpos(FILE *stream, const fpos_t *position);
extern void rewind(FILE *stream);
extern int feof(FILE *stream);
extern int ferror(FILE *stream);
extern void clearerr(FILE *stream);
extern int fgetc(FILE *stream);
extern int getc(FILE *stream);
extern int getchar(void);
extern int ungetc(int c, FILE *stream);
extern char *fgets(char *buffer, int size, FILE *stream);
extern int fputc(int c, FILE *stream);
extern int putc(int c, FILE *stream);
extern int putchar(int c);
extern int fputs(const char *text, FILE *stream);
extern int puts(const char *text);
extern void perror(const char *prefix);
extern int printf(const char *format, ...);
extern int fprintf(FILE *stream, const char *format, ...);
extern int sprintf(char *buffer, const char *format, ...);
extern int vprintf(const char *format, va_list arguments);
extern int vfprintf(FILE *stream, const char *format, va_list arguments);
extern int vsprintf(char *buffer, const char *format, va_list arguments);
extern int scanf(const char *format, ...);
extern int fscanf(FILE *stream, const char *format, ...);
extern int sscanf(const char *text, const char *format, ...);

// Memory and the process
extern void *malloc(size_t size);
extern void *calloc(size_t count, size_t size);
extern void *realloc(void *block, size_t size);
extern void free(void *block);
extern void abort(void) __attribute__((noreturn));
extern void exit(int status) __attribute__((noreturn));
extern void _exit(int status) __attribute__((noreturn));
extern int atexit(void (*function)(void));

#ifndef __swift__
extern int __setjmp(jmp_buf place) __attribute__((returns_twice));
extern void longjmp(jmp_buf place, int value) __attribute__((noreturn));
#define setjmp(place) __setjmp(place)
#endif

// Numbers, sorting and searching
extern int abs(int n);
extern long labs(long n);
extern div_t div(int numerator, int denominator);
extern ldiv_t ldiv(long numerator, long denominator);
extern int atoi(const char *text);
extern long atol(const char *text);
extern double atof(const char *text);
extern long strtol(const char *text, char **end, int base);
extern unsigned long strtoul(const char *text, char **end, int base);
extern long long strtoll(const char *text, char **end, int base);
extern unsigned long long strtoull(const char *text, char **end, int base);
extern double strtod(const char *text, char **end);
extern int rand(void);
extern void srand(unsigned seed);
extern void qsort(void *base, size_t count, size_t size, int (*compare)(const void *, const void *));
extern void *bsearch(const void *key, const void *base, size_t count, size_t size,
                     int (*compare)(const void *, const void *));

// Strings
extern void *memchr(const void *bytes, int c, size_t count);
extern int memcmp(const void *a, const void *b, size_t count);
extern void *memcpy(void *destination, const void *source, size_t count);
extern void *memmove(void *destination, const void *source, size_t count);
extern void *memset(void *destination, int c, size_t count);
extern size_t strlen(const char *text);
extern int strcmp(const char *a, const char *b);
extern int strncmp(const char *a, const char *b, size_t count);
extern int strcoll(const char *a, const char *b);
extern size_t strxfrm(char *destination, const char *source, size_t count);
extern char *strcpy(char *destination, const char *source);
extern char *strncpy(char *destination, const char *source, size_t count);
extern char *strcat(char *destination, const char *source);
extern char *strncat(char *destination, const char *source, size_t count);
extern char *strchr(const char *text, int c);
extern char *strrchr(const char *text, int c);
extern char *strstr(const char *text, const char *part);
extern char *strpbrk(const char *text, const char *set);
extern size_t strspn(const char *text, const char *set);
extern size_t strcspn(const char *text, const char *set);
extern char *strtok(char *text, const char *separators);
extern char *strerror(int error);

// Characters
extern int isalnum(int c);
extern int isalpha(int c);
extern int iscntrl(int c);
extern int isdigit(int c);
extern int isgraph(int c);
extern int islower(int c);
extern int isprint(int c);
extern int ispunct(int c);
extern int isspace(int c);
extern int isupper(int c);
extern int isxdigit(int c);
extern int tolower(int c);
extern int toupper(int c);
