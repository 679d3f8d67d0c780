#include "abi.h"

One next_one(One s) { return (One){s.a + 1}; }
Two swap_two(Two s) { return (Two){s.b, s.a}; }
Three rotate_three(Three s) { return (Three){s.b, s.c, s.a}; }
Four offset_four(int32_t dv, Four s, int32_t dh) { return (Four){s.v + dv, s.h + dh}; }
OneFloat halve(OneFloat s) { return (OneFloat){s.x / 2}; }
Six rotate_six(Six s) { return (Six){s.b, s.c, s.a}; }
Floats scale_floats(float by, Floats s) { return (Floats){s.x * by, s.y * by}; }
Doubles scale_doubles(int32_t by, Doubles s, double plus) { return (Doubles){s.x * by + plus, s.y * by}; }
Mixed bump_mixed(int32_t by, Mixed s) { return (Mixed){s.tag + by, s.value + by, s.count + by, s.wide + by}; }
Bits bump_bits(Bits s) { return (Bits){s.low + 1, s.middle + 1, s.high + 1}; }
int32_t mixed_size(void) { return sizeof(Mixed); }

Large bump_large(int32_t by, Large s) {
    s.first += by;
    for (int i = 0; i < 10; i++) s.values[i] += by * i;
    return s;
}

int64_t odd_wide(int32_t a, int64_t b, int32_t c, int64_t d, int32_t e, int64_t f, int64_t g) {
    return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g;
}

double spilled(int32_t a, double b, float c, int64_t d, Doubles e, int8_t f, Four g, double h, uint16_t i) {
    return a + 2 * b + 3 * c + 4 * (int32_t)(d >> 32) + 5 * e.x + 6 * e.y + 7 * f + 8 * g.v + 9 * g.h + 10 * h + 11 * i;
}

int8_t narrow(int8_t a, uint8_t b, int16_t c, bool d, char e) { return (a < 0) + 2 * (b > 127) + 4 * (c < 0) + 8 * d - 32 * (e < 0); }

double sum_list(const char *kinds, va_list arguments) {
    double sum = 0;
    for (; *kinds; kinds++) {
        sum *= 2;
        if (*kinds == 'i') sum += va_arg(arguments, int32_t);
        if (*kinds == 'q') sum += (int32_t)(va_arg(arguments, int64_t) >> 24);
        if (*kinds == 'd') sum += va_arg(arguments, double);
    }
    return sum;
}

__attribute__((noinline)) static Two sum_variadic(double *sum, const char *kinds, ...) {
    va_list arguments;
    va_start(arguments, kinds);
    *sum = sum_list(kinds, arguments);
    va_end(arguments);
    return (Two){kinds[0], kinds[1]};
}

double sum_in_c(void) {
    double sum;
    Two kinds = sum_variadic(&sum, "idiq", 1, 2.5, -3, (int64_t)1 << 40);
    return sum + kinds.a - kinds.b;
}

int32_t small_results_in_c(void) {
    Three (*volatile rotate)(Three) = rotate_three;
    Three pair[2] = {{1, 2, 3}, {4, 5, 6}};
    pair[0] = rotate(rotate(pair[0]));
    return pair[0].a * 1000 + pair[0].b * 100 + pair[0].c * 10 + pair[1].a;
}

int32_t call_back(Four (*four)(Four, int64_t), Mixed (*mixed)(int32_t, Mixed)) {
    Four f = four((Four){1, 2}, (int64_t)3 << 32);
    Mixed m = mixed(10, (Mixed){1, 2.0, 3, 4});
    return f.v + 10 * f.h + 100 * m.tag + 1000 * (int32_t)m.value + 10000 * m.count + 100000 * (int32_t)m.wide;
}
