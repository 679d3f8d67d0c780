#include <stdint.h>
#include <stdio.h>

uint32_t hash_of(int number);
