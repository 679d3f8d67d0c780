// The whole of the module `CoreFoundation`, which portable code imports for C or for the time.
// `import MacOS` has the Core Foundation of CarbonLib.

@_exported import Glibc

public typealias CFTimeInterval = Double
public typealias CFAbsoluteTime = Double

public let kCFAbsoluteTimeIntervalSince1970: CFTimeInterval = 978_307_200

public func CFAbsoluteTimeGetCurrent() -> CFAbsoluteTime {
    var now = timespec()
    clock_gettime(CLOCK_REALTIME, &now)
    return Double(now.tv_sec) - kCFAbsoluteTimeIntervalSince1970 + Double(now.tv_nsec) / 1e9
}
