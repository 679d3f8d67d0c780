@_exported import Dispatch
@_exported import FoundationEssentials
@_exported import Glibc

public struct ObjCBool: ExpressibleByBooleanLiteral, CustomStringConvertible, Sendable {
    public var boolValue: Bool
    public init(_ value: Bool) { boolValue = value }
    public init(booleanLiteral value: Bool) { boolValue = value }
    public var description: String { boolValue.description }
}

public typealias unichar = UInt16

public func NSLog(_ format: String, _ arguments: CVarArg...) {
    fputs("\(Date()) \(String(format: format, arguments: arguments))\n", stderr)
}

public func NSStringFromClass(_ type: AnyClass) -> String { String(reflecting: type) }

public func === (a: AnyClass, b: AnyClass) -> Bool { a == b }
