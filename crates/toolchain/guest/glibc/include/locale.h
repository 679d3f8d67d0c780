// There is only the "C" locale.
#pragma once

#define LC_ALL 6
#define LC_ALL_MASK 0x1FBF

typedef struct __locale *locale_t;

char *setlocale(int category, const char *name);
locale_t newlocale(int mask, const char *name, locale_t base);
locale_t uselocale(locale_t locale);
void freelocale(locale_t locale);
