public enum DispatchTimeInterval: Equatable, Sendable {
    case seconds(Int)
    case milliseconds(Int)
    case microseconds(Int)
    case nanoseconds(Int)
    case never

    var length: Int64 {
        switch self {
        case .seconds(let count): Int64(count) * 1_000_000_000
        case .milliseconds(let count): Int64(count) * 1_000_000
        case .microseconds(let count): Int64(count) * 1000
        case .nanoseconds(let count): Int64(count)
        case .never: .max
        }
    }

    public static func == (a: Self, b: Self) -> Bool { a.length == b.length }
}

/// A moment by the guest's clock.
public struct DispatchTime: Comparable, Sendable {
    let nanoseconds: Int64

    public static let distantFuture = Self(uptimeNanoseconds: .max)

    public static func now() -> Self {
        var now = timespec()
        clock_gettime(CLOCK_MONOTONIC, &now)
        return Self(uptimeNanoseconds: UInt64(now.tv_sec) * 1_000_000_000 + UInt64(now.tv_nsec))
    }

    public init(uptimeNanoseconds: UInt64) { nanoseconds = Int64(clamping: uptimeNanoseconds) }

    public var uptimeNanoseconds: UInt64 { self == .distantFuture ? .max : UInt64(nanoseconds) }
    public var rawValue: UInt64 { uptimeNanoseconds }

    public static func < (a: Self, b: Self) -> Bool { a.nanoseconds < b.nanoseconds }

    public func advanced(by interval: DispatchTimeInterval) -> Self { self + interval }

    /// In the finest unit that an `Int` can hold it in.
    public func distance(to other: Self) -> DispatchTimeInterval {
        let length = other.nanoseconds - nanoseconds
        return Int(exactly: length).map { .nanoseconds($0) } ?? Int(exactly: length / 1000).map { .microseconds($0) }
            ?? Int(exactly: length / 1_000_000).map { .milliseconds($0) } ?? .seconds(Int(clamping: length / 1_000_000_000))
    }

    fileprivate func adding(_ length: Int64) -> Self {
        let (sum, overflow) = nanoseconds.addingReportingOverflow(length)
        return overflow || self == .distantFuture ? .distantFuture : Self(uptimeNanoseconds: UInt64(clamping: sum))
    }
}

public func + (time: DispatchTime, interval: DispatchTimeInterval) -> DispatchTime { time.adding(interval.length) }
public func - (time: DispatchTime, interval: DispatchTimeInterval) -> DispatchTime { time.adding(-interval.length) }
public func - (time: DispatchTime, seconds: Double) -> DispatchTime { time + -seconds }

public func + (time: DispatchTime, seconds: Double) -> DispatchTime {
    time.adding(Int64(exactly: (seconds * 1e9).rounded(.up)) ?? (seconds < 0 ? -.max : .max))
}

public enum DispatchTimeoutResult: Sendable {
    case success
    case timedOut
}

public let NSEC_PER_SEC: UInt64 = 1_000_000_000
public let NSEC_PER_MSEC: UInt64 = 1_000_000
public let NSEC_PER_USEC: UInt64 = 1000
public let USEC_PER_SEC: UInt64 = 1_000_000
