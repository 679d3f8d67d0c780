// Swift's side of MathLib: the mathematics for `Float`, and the forms that return tuples,
// as other systems have them. C's own function wins wherever both fit, and all of this is
// compiled into its callers, so the module has no object.

@_exported import _MathLib

@_alwaysEmitIntoClient @_disfavoredOverload public func acos(_ x: Float) -> Float { acosf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func acosh(_ x: Float) -> Float { acoshf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func asin(_ x: Float) -> Float { asinf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func asinh(_ x: Float) -> Float { asinhf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func atan(_ x: Float) -> Float { atanf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func atanh(_ x: Float) -> Float { atanhf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func cbrt(_ x: Float) -> Float { cbrtf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func cos(_ x: Float) -> Float { cosf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func cosh(_ x: Float) -> Float { coshf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func erf(_ x: Float) -> Float { erff(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func erfc(_ x: Float) -> Float { erfcf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func exp(_ x: Float) -> Float { expf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func exp2(_ x: Float) -> Float { exp2f(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func expm1(_ x: Float) -> Float { expm1f(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func log(_ x: Float) -> Float { logf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func log10(_ x: Float) -> Float { log10f(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func log1p(_ x: Float) -> Float { log1pf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func log2(_ x: Float) -> Float { log2f(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func logb(_ x: Float) -> Float { logbf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func nearbyint(_ x: Float) -> Float { nearbyintf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func rint(_ x: Float) -> Float { rintf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func sin(_ x: Float) -> Float { sinf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func sinh(_ x: Float) -> Float { sinhf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func tan(_ x: Float) -> Float { tanf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func tanh(_ x: Float) -> Float { tanhf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func tgamma(_ x: Float) -> Float { tgammaf(x) }
@_alwaysEmitIntoClient @_disfavoredOverload public func atan2(_ x: Float, _ y: Float) -> Float { atan2f(x, y) }
@_alwaysEmitIntoClient @_disfavoredOverload public func copysign(_ x: Float, _ y: Float) -> Float { copysignf(x, y) }
@_alwaysEmitIntoClient @_disfavoredOverload public func fdim(_ x: Float, _ y: Float) -> Float { fdimf(x, y) }
@_alwaysEmitIntoClient @_disfavoredOverload public func fmax(_ x: Float, _ y: Float) -> Float { fmaxf(x, y) }
@_alwaysEmitIntoClient @_disfavoredOverload public func fmin(_ x: Float, _ y: Float) -> Float { fminf(x, y) }
@_alwaysEmitIntoClient @_disfavoredOverload public func hypot(_ x: Float, _ y: Float) -> Float { hypotf(x, y) }
@_alwaysEmitIntoClient @_disfavoredOverload public func nextafter(_ x: Float, _ y: Float) -> Float { nextafterf(x, y) }
@_alwaysEmitIntoClient @_disfavoredOverload public func pow(_ x: Float, _ y: Float) -> Float { powf(x, y) }

@_alwaysEmitIntoClient @_disfavoredOverload public func ceil<T: FloatingPoint>(_ x: T) -> T { x.rounded(.up) }
@_alwaysEmitIntoClient @_disfavoredOverload public func floor<T: FloatingPoint>(_ x: T) -> T { x.rounded(.down) }
@_alwaysEmitIntoClient @_disfavoredOverload public func round<T: FloatingPoint>(_ x: T) -> T { x.rounded() }
@_alwaysEmitIntoClient @_disfavoredOverload public func trunc<T: FloatingPoint>(_ x: T) -> T { x.rounded(.towardZero) }
@_alwaysEmitIntoClient @_disfavoredOverload public func fabs<T: FloatingPoint>(_ x: T) -> T { x.magnitude }
@_alwaysEmitIntoClient @_disfavoredOverload public func sqrt<T: FloatingPoint>(_ x: T) -> T { x.squareRoot() }
@_alwaysEmitIntoClient @_disfavoredOverload public func fma<T: FloatingPoint>(_ x: T, _ y: T, _ z: T) -> T {
    z.addingProduct(x, y)
}
@_alwaysEmitIntoClient @_disfavoredOverload public func fmod<T: FloatingPoint>(_ x: T, _ y: T) -> T {
    x.truncatingRemainder(dividingBy: y)
}
@_alwaysEmitIntoClient @_disfavoredOverload public func remainder<T: FloatingPoint>(_ x: T, _ y: T) -> T {
    x.remainder(dividingBy: y)
}
@_alwaysEmitIntoClient @_disfavoredOverload public func scalbn<T: FloatingPoint>(_ x: T, _ n: Int) -> T {
    T(sign: .plus, exponent: T.Exponent(clamping: n), significand: x)
}
@_alwaysEmitIntoClient @_disfavoredOverload public func ilogb<T: BinaryFloatingPoint>(_ x: T) -> Int { Int(x.exponent) }
@_alwaysEmitIntoClient @_disfavoredOverload public func nan(_ tag: String) -> Float { nanf(tag) }

@_alwaysEmitIntoClient @_disfavoredOverload public func modf<T: FloatingPoint>(_ x: T) -> (T, T) {
    let whole = x.rounded(.towardZero)
    return (whole, x - whole)
}

@_alwaysEmitIntoClient @_disfavoredOverload public func frexp<T: BinaryFloatingPoint>(_ x: T) -> (T, Int) {
    x.isFinite && !x.isZero ? (T(signOf: x, magnitudeOf: x.significand / 2), Int(x.exponent) + 1) : (x, 0)
}

@_alwaysEmitIntoClient @_disfavoredOverload public func lgamma(_ x: Float) -> (Float, Int) {
    var sign: CInt = 0
    return (lgammaf_r(x, &sign), Int(sign))
}

@_alwaysEmitIntoClient @_disfavoredOverload public func remquo(_ x: Float, _ y: Float) -> (Float, Int) {
    var quotient: CInt = 0
    return (remquof(x, y, &quotient), Int(quotient))
}

@_alwaysEmitIntoClient @_disfavoredOverload public func lgamma(_ x: Double) -> (Double, Int) {
    var sign: CInt = 0
    return (lgamma_r(x, &sign), Int(sign))
}

@_alwaysEmitIntoClient @_disfavoredOverload public func remquo(_ x: Double, _ y: Double) -> (Double, Int) {
    var quotient: CInt = 0
    return (remquo(x, y, &quotient), Int(quotient))
}
