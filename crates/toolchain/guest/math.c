// What C99 has and MathLib lacks. Each function is weak, so a program may define its own.

#include <MathLib.h>

#define WEAK __attribute__((weak))

WEAK double tgamma(double x) { return gamma(x); }
WEAK double fma(double x, double y, double z) { return __builtin_fma(x, y, z); }
WEAK double scalbn(double x, int exponent) { return ldexp(x, exponent); }
WEAK double scalbln(double x, long exponent) { return ldexp(x, exponent); }
WEAK double nan(const char *tag) { return __builtin_nan(""); }
WEAK long lrint(double x) { return rint(x); }
WEAK long lround(double x) { return round(x); }
WEAK long long llrint(double x) { return rint(x); }
WEAK long long llround(double x) { return round(x); }

WEAK int ilogb(double x) {
    return x == 0 ? FP_ILOGB0 : isnan(x) ? FP_ILOGBNAN : isinf(x) ? __INT_MAX__ : (int)logb(x);
}

WEAK double lgamma_r(double x, int *sign) {
    // Below zero, the sign changes at each whole number.
    int negative = x == 0 ? signbit(x) : x < 0 && x != floor(x) && fmod(floor(x), 2) != 0;
    *sign = negative ? -1 : 1;
    return lgamma(x);
}

WEAK double cbrt(double x) {
    if (x == 0 || !isfinite(x)) return x + x;
    int exponent;
    double scaled = frexp(fabs(x), &exponent);
    scaled = ldexp(scaled, exponent % 3);
    // One of Newton's steps with an exact residual, so that a perfect cube has its exact root.
    double root = pow(scaled, 1.0 / 3), square = root * root;
    double lost = __builtin_fma(root, root, -square);
    double residual = __builtin_fma(square, root, -scaled) + lost * root;
    return copysign(ldexp(root - residual / (3 * square), exponent / 3), x);
}

// Numbers of one sign are in the order of their bits.
#define NEXT(name, Real, Bits, Target) \
    WEAK Real name(Real x, Target y) { \
        union { Real real; Bits bits; } next = {x}; \
        if (isnan(x) || isnan(y)) return x + y; \
        if (x == y) return y; \
        if (x == 0) { \
            next.bits = 1; \
            return y < 0 ? -next.real : next.real; \
        } \
        next.bits += (x < y) == (x > 0) ? 1 : -1; \
        return next.real; \
    }
NEXT(nextafter, double, long long, double)
NEXT(nextafterf, float, int, float)
NEXT(nextafterl, long double, long long, long double)
NEXT(nexttoward, double, long long, long double)
NEXT(nexttowardf, float, int, long double)
NEXT(nexttowardl, long double, long long, long double)

// Going through double would round this twice.
WEAK float fmaf(float x, float y, float z) { return __builtin_fmaf(x, y, z); }
WEAK long double fmal(long double x, long double y, long double z) { return fma(x, y, z); }

#define DEFINE(Result, name, suffix, parameters, arguments) \
    WEAK Result name##suffix parameters { return name arguments; }
__MATH_FORMS(DEFINE, float, f)
__MATH_FORMS(DEFINE, long double, l)

#define DEFINE_OTHERS(Real, suffix) \
    WEAK Real lgamma##suffix##_r(Real x, int *sign) { return lgamma_r(x, sign); } \
    WEAK Real modf##suffix(Real x, Real *whole) { \
        double wide, fraction = modf(x, &wide); \
        *whole = wide; \
        return fraction; \
    }
DEFINE_OTHERS(float, f)
DEFINE_OTHERS(long double, l)
