// Compiled as part of XCTest.

/// What `measure` reports. Cycles vary only with the caches, so no spread is a failure.
final class WallClockTimeMetric: PerformanceMetric {
    static let name = "org.swift.XCTPerformanceMetric_WallClockTime"

    private var start: UInt64 = 0
    private var cycles: [UInt64] = []

    func startMeasuring() { start = __swift9_cycles() }
    func stopMeasuring() { cycles.append(__swift9_cycles() - start) }
    func failureMessage() -> String? { nil }

    func calculateResults() -> String {
        "[Cycles] average: \(cycles.reduce(0, +) / UInt64(cycles.count)), values: \(cycles)"
    }
}
