// Compiled as part of XCTest.

public let XCTestErrorDomain = "org.swift.XCTestErrorDomain"

public struct XCTestError: CustomNSError, Hashable {
    public enum Code: Int, Sendable {
        case timeoutWhileWaiting
        case failureWhileWaiting
    }

    public let code: Code
    public init(_ code: Code) { self.code = code }

    public static var errorDomain: String { XCTestErrorDomain }
    public var errorCode: Int { code.rawValue }
    public static var timeoutWhileWaiting: Code { .timeoutWhileWaiting }
    public static var failureWhileWaiting: Code { .failureWhileWaiting }
}
