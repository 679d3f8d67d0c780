// Each shape of argument and result that ARM's and AIX's rules might treat differently.
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct { int8_t a; } One;
typedef struct { int8_t a, b; } Two;
typedef struct { int8_t a, b, c; } Three;
typedef struct { int16_t v, h; } Four;
typedef struct { float x; } OneFloat;
typedef struct { int16_t a, b, c; } Six;
typedef struct { float x, y; } Floats;
typedef struct { double x, y; } Doubles;
typedef struct { int8_t tag; double value; int32_t count; int64_t wide; } Mixed;
typedef struct { int32_t first; double values[10]; } Large;
typedef struct { uint32_t low : 3, middle : 9, high : 20; } Bits;

One next_one(One s);
Two swap_two(Two s);
Three rotate_three(Three s);
Four offset_four(int32_t dv, Four s, int32_t dh);
OneFloat halve(OneFloat s);
Six rotate_six(Six s);
Floats scale_floats(float by, Floats s);
Doubles scale_doubles(int32_t by, Doubles s, double plus);
Mixed bump_mixed(int32_t by, Mixed s);
Large bump_large(int32_t by, Large s);
Bits bump_bits(Bits s);
int32_t mixed_size(void);

int64_t odd_wide(int32_t a, int64_t b, int32_t c, int64_t d, int32_t e, int64_t f, int64_t g);
double spilled(int32_t a, double b, float c, int64_t d, Doubles e, int8_t f, Four g, double h, uint16_t i);
int8_t narrow(int8_t a, uint8_t b, int16_t c, bool d, char e);
double sum_list(const char *kinds, va_list arguments);
double sum_in_c(void);
int32_t small_results_in_c(void);
int32_t call_back(Four (*four)(Four, int64_t), Mixed (*mixed)(int32_t, Mixed));
