// Formatting into a buffer of known size, which StdCLib cannot do.

#include "internal.h"

typedef struct {
    char *buffer;
    size_t size, length;
} Sink;

static void put(Sink *sink, const char *text, size_t count) {
    size_t room = sink->length + 1 < sink->size ? sink->size - 1 - sink->length : 0;
    if (room) memcpy(sink->buffer + sink->length, text, count < room ? count : room);
    sink->length += count;
}

static void pad(Sink *sink, int count) {
    while (count-- > 0) put(sink, " ", 1);
}

static int number(const char **format, va_list *arguments) {
    if (**format == '*') return ++*format, va_arg(*arguments, int);
    int value = 0;
    while (isdigit(**format)) value = value * 10 + *(*format)++ - '0';
    return value;
}

// Formats the conversion that follows a `%`, and gives what comes after it, or null.
static const char *convert(Sink *sink, const char *format, va_list *arguments) {
    char spec[24] = "%";
    size_t flags = strspn(format, "-+ #0");
    strncat(spec, format, flags < 8 ? flags : 8);
    format += flags;
    int width = number(&format, arguments);
    int precision = *format == '.' ? (format++, number(&format, arguments)) : -1;
    size_t modifiers = strspn(format, "hlLqjzt");
    Boolean is_wide = modifiers && (strchr("qj", *format) || !strncmp(format, "ll", 2));
    char kind = format[modifiers];
    if (kind == 's') {
        const char *text = va_arg(*arguments, const char *) ?: "(null)";
        int length = strnlen(text, precision < 0 ? __INT_MAX__ : precision);
        Boolean is_left = width < 0 || strchr(spec, '-');
        pad(sink, is_left ? 0 : width - length);
        put(sink, text, length);
        pad(sink, is_left ? abs(width) - length : 0);
        return format + modifiers + 1;
    }
    if (!kind || !strchr("diouxXcpaAeEfFgG", kind)) return fail(EINVAL), NULL;
    strcat(spec, is_wide ? "*.*ll" : "*.*");
    if (*format == 'h') strncat(spec, format, modifiers > 1 ? 2 : 1);
    strncat(spec, &kind, 1);
    // The longest double has 309 digits before its point.
    char *text = malloc((size_t)abs(width) + (precision > 0 ? precision : 0) + 330);
    if (!text) return fail(ENOMEM), NULL;
    int length = strchr("aAeEfFgG", kind) ? sprintf(text, spec, width, precision, va_arg(*arguments, double))
                 : is_wide                ? sprintf(text, spec, width, precision, va_arg(*arguments, long long))
                                          : sprintf(text, spec, width, precision, va_arg(*arguments, long));
    put(sink, text, length);
    free(text);
    return format + modifiers + 1;
}

int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments) {
    Sink sink = {buffer, size};
    while (format && *format) {
        size_t plain = strcspn(format, "%");
        if (plain) put(&sink, format, plain), format += plain;
        else if (format[1] == '%') put(&sink, format, 1), format += 2;
        else format = convert(&sink, format + 1, &arguments);
    }
    if (size) buffer[sink.length < size ? sink.length : size - 1] = 0;
    return format ? sink.length : -1;
}

int vasprintf(char **result, const char *format, va_list arguments) {
    int length = vsnprintf(NULL, 0, format, arguments);
    if (length < 0 || !(*result = malloc(length + 1))) return -1;
    return vsnprintf(*result, length + 1, format, arguments);
}

#define WITH_ARGUMENTS(call) \
    va_list arguments; \
    va_start(arguments, format); \
    int length = call; \
    va_end(arguments); \
    return length

int snprintf(char *buffer, size_t size, const char *format, ...) {
    WITH_ARGUMENTS(vsnprintf(buffer, size, format, arguments));
}

int asprintf(char **result, const char *format, ...) { WITH_ARGUMENTS(vasprintf(result, format, arguments)); }
