#include "CHash.h"
#include "basis.h"

// FNV-1a of the number's digits.
uint32_t hash_of(int number) {
    char text[12];
    snprintf(text, sizeof text, "%d", number);
    uint32_t hash = BASIS;
    for (char *c = text; *c; c++) hash = (hash ^ *c) * PRIME;
    return hash;
}
