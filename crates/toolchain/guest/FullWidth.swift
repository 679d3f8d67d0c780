// Compiled as part of the standard library, which has these only for 64-bit targets. Its generic
// form is slow, and after a call of that the optimiser can keep an old value of `low`, so that
// `UInt64.random(in:)` never ends.

extension UInt64 {
    @inlinable
    public func multipliedFullWidth(by other: UInt64) -> (high: UInt64, low: UInt64) {
        let (a, b, c, d) = (self &>> 32, self & 0xFFFF_FFFF, other &>> 32, other & 0xFFFF_FFFF)
        let first = a &* d &+ (b &* d) &>> 32
        let second = b &* c &+ (first & 0xFFFF_FFFF)
        return (a &* c &+ first &>> 32 &+ second &>> 32, self &* other)
    }
}

extension Int64 {
    @inlinable
    public func multipliedFullWidth(by other: Int64) -> (high: Int64, low: UInt64) {
        let (high, low) = UInt64(bitPattern: self).multipliedFullWidth(by: UInt64(bitPattern: other))
        // Read as unsigned, a negative factor is too large by 2 to the 64th.
        return (Int64(bitPattern: high) &- (self < 0 ? other : 0) &- (other < 0 ? self : 0), low)
    }
}
