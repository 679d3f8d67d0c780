// Floating-point mathematics.
#pragma once

#define M_E 2.718281828459045
#define M_LOG2E 1.4426950408889634
#define M_LOG10E 0.4342944819032518
#define M_LN2 0.6931471805599453
#define M_LN10 2.302585092994046
#define M_PI 3.141592653589793
#define M_PI_2 1.5707963267948966
#define M_PI_4 0.7853981633974483
#define M_1_PI 0.3183098861837907
#define M_2_PI 0.6366197723675814
#define M_2_SQRTPI 1.1283791670955126
#define M_SQRT2 1.4142135623730951
#define M_SQRT1_2 0.7071067811865476
#define HUGE_VAL __builtin_huge_val()
#define HUGE_VALF __builtin_huge_valf()
#define HUGE_VALL __builtin_huge_vall()
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")

#define FP_NAN 1
#define FP_INFINITE 2
#define FP_ZERO 3
#define FP_NORMAL 4
#define FP_SUBNORMAL 5
#define FP_ILOGB0 (-__INT_MAX__ - 1)
#define FP_ILOGBNAN (-__INT_MAX__ - 1)
#define MATH_ERRNO 1
#define MATH_ERREXCEPT 2
// No function sets `errno`, or promises to raise an exception.
#define math_errhandling 0

#define fpclassify(x) __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x)
#define isfinite(x) __builtin_isfinite(x)
#define isinf(x) __builtin_isinf(x)
#define isnan(x) __builtin_isnan(x)
#define isnormal(x) __builtin_isnormal(x)
#define signbit(x) __builtin_signbit(x)
#define isgreater(x, y) __builtin_isgreater(x, y)
#define isgreaterequal(x, y) __builtin_isgreaterequal(x, y)
#define isless(x, y) __builtin_isless(x, y)
#define islessequal(x, y) __builtin_islessequal(x, y)
#define islessgreater(x, y) __builtin_islessgreater(x, y)
#define isunordered(x, y) __builtin_isunordered(x, y)

typedef float float_t;
typedef double double_t;

extern double acos(double x);
extern double acosh(double x);
extern double asin(double x);
extern double asinh(double x);
extern double atan(double x);
extern double atanh(double x);
extern double ceil(double x);
extern double cos(double x);
extern double cosh(double x);
extern double erf(double x);
extern double erfc(double x);
extern double exp(double x);
extern double exp2(double x);
extern double expm1(double x);
extern double fabs(double x);
extern double floor(double x);
extern double gamma(double x);
extern double lgamma(double x);
extern double log(double x);
extern double log10(double x);
extern double log1p(double x);
extern double log2(double x);
extern double logb(double x);
extern double nearbyint(double x);
extern double rint(double x);
extern double round(double x);
extern double sin(double x);
extern double sinh(double x);
extern double sqrt(double x);
extern double tan(double x);
extern double tanh(double x);
extern double trunc(double x);
extern double atan2(double x, double y);
extern double copysign(double x, double y);
extern double fdim(double x, double y);
extern double fmax(double x, double y);
extern double fmin(double x, double y);
extern double fmod(double x, double y);
extern double hypot(double x, double y);
extern double pow(double x, double y);
extern double remainder(double x, double y);
extern double frexp(double x, int *exponent);
extern double ldexp(double x, int exponent);
extern double modf(double x, double *whole);
extern double remquo(double x, double y, int *quotient);

// MathLib lacks the rest, which `math.c` supplies.
double cbrt(double x);
double tgamma(double x);
double scalbn(double x, int exponent);
double scalbln(double x, long exponent);
double nan(const char *tag);
int ilogb(double x);
long lrint(double x);
long lround(double x);
long long llrint(double x);
long long llround(double x);

#define __DECLARE_EACH_WIDTH(Real, suffix) \
    Real fma##suffix(Real x, Real y, Real z); \
    Real lgamma##suffix##_r(Real x, int *sign); \
    Real nextafter##suffix(Real x, Real y); \
    Real nexttoward##suffix(Real x, long double y);
__DECLARE_EACH_WIDTH(float, f)
__DECLARE_EACH_WIDTH(double, )
__DECLARE_EACH_WIDTH(long double, l)
float modff(float x, float *whole);
long double modfl(long double x, long double *whole);

// The forms that only convert their arguments and result. A long double is a double here.
#define __UNARY(FORM, R, s, name) FORM(R, name, s, (R x), (x))
#define __UNARIES(FORM, R, s, a, b, c) __UNARY(FORM, R, s, a) __UNARY(FORM, R, s, b) __UNARY(FORM, R, s, c)
#define __BINARY(FORM, R, s, name) FORM(R, name, s, (R x, R y), (x, y))
#define __BINARIES(FORM, R, s, a, b, c) __BINARY(FORM, R, s, a) __BINARY(FORM, R, s, b) __BINARY(FORM, R, s, c)
#define __MATH_FORMS(FORM, R, s) \
    __UNARIES(FORM, R, s, sin, cos, tan) __UNARIES(FORM, R, s, asin, acos, atan) \
    __UNARIES(FORM, R, s, sinh, cosh, tanh) __UNARIES(FORM, R, s, asinh, acosh, atanh) \
    __UNARIES(FORM, R, s, exp, exp2, expm1) __UNARIES(FORM, R, s, log, log2, log10) \
    __UNARIES(FORM, R, s, log1p, logb, fabs) __UNARIES(FORM, R, s, sqrt, cbrt, erf) \
    __UNARIES(FORM, R, s, erfc, lgamma, tgamma) __UNARIES(FORM, R, s, ceil, floor, trunc) \
    __UNARIES(FORM, R, s, nearbyint, rint, round) __BINARIES(FORM, R, s, atan2, hypot, pow) \
    __BINARIES(FORM, R, s, fdim, fmax, fmin) __BINARIES(FORM, R, s, copysign, fmod, remainder) \
    FORM(R, frexp, s, (R x, int *n), (x, n)) FORM(R, ldexp, s, (R x, int n), (x, n)) \
    FORM(R, scalbn, s, (R x, int n), (x, n)) FORM(R, scalbln, s, (R x, long n), (x, n)) \
    FORM(R, remquo, s, (R x, R y, int *n), (x, y, n)) FORM(R, nan, s, (const char *tag), (tag)) \
    FORM(int, ilogb, s, (R x), (x)) FORM(long, lrint, s, (R x), (x)) FORM(long, lround, s, (R x), (x)) \
    FORM(long long, llrint, s, (R x), (x)) FORM(long long, llround, s, (R x), (x))
#define __DECLARE_FORM(Result, name, suffix, parameters, arguments) Result name##suffix parameters;
__MATH_FORMS(__DECLARE_FORM, float, f)
__MATH_FORMS(__DECLARE_FORM, long double, l)
