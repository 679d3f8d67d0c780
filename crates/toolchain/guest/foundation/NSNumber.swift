open class NSNumber: NSObject, ExpressibleByIntegerLiteral, ExpressibleByFloatLiteral, ExpressibleByBooleanLiteral,
    @unchecked Sendable
{
    enum Storage {
        case bool(Bool)
        case signed(Int64)
        /// Only what `signed` cannot hold.
        case unsigned(UInt64)
        case float(Float)
        case double(Double)
    }

    let storage: Storage

    public init(value: Bool) { storage = .bool(value) }
    public init(value: Float) { storage = .float(value) }
    public init(value: Double) { storage = .double(value) }
    public init(value: Int) { storage = .signed(Int64(value)) }
    public init(value: some FixedWidthInteger) { storage = Int64(exactly: value).map { .signed($0) } ?? .unsigned(UInt64(value)) }
    public required convenience init(integerLiteral value: Int) { self.init(value: value) }
    public required convenience init(floatLiteral value: Double) { self.init(value: value) }
    public required convenience init(booleanLiteral value: Bool) { self.init(value: value) }

    func exactly<T: BinaryInteger>() -> T? {
        switch storage {
        case .bool(let value): value ? 1 : 0
        case .signed(let value): T(exactly: value)
        case .unsigned(let value): T(exactly: value)
        case .float, .double: T(exactly: doubleValue)
        }
    }

    open var doubleValue: Double {
        switch storage {
        case .bool(let value): value ? 1 : 0
        case .signed(let value): Double(value)
        case .unsigned(let value): Double(value)
        case .float(let value): Double(value)
        case .double(let value): value
        }
    }

    open var int64Value: Int64 {
        exactly() ?? (exactly() as UInt64?).map(Int64.init(bitPattern:)) ?? Int64(exactly: doubleValue.rounded(.towardZero)) ?? .min
    }

    open var intValue: Int { Int(truncatingIfNeeded: int64Value) }
    open var int8Value: Int8 { Int8(truncatingIfNeeded: int64Value) }
    open var int16Value: Int16 { Int16(truncatingIfNeeded: int64Value) }
    open var int32Value: Int32 { Int32(truncatingIfNeeded: int64Value) }
    open var uintValue: UInt { UInt(truncatingIfNeeded: int64Value) }
    open var uint8Value: UInt8 { UInt8(truncatingIfNeeded: int64Value) }
    open var uint16Value: UInt16 { UInt16(truncatingIfNeeded: int64Value) }
    open var uint32Value: UInt32 { UInt32(truncatingIfNeeded: int64Value) }
    open var uint64Value: UInt64 { UInt64(truncatingIfNeeded: int64Value) }
    open var floatValue: Float { Float(doubleValue) }
    open var boolValue: Bool { doubleValue != 0 }
    open var stringValue: String { description }

    open var objCType: UnsafePointer<Int8> {
        let code: StaticString = switch storage {
        case .bool: "c"
        case .signed(let value): Int32(exactly: value) == nil ? "q" : "i"
        case .unsigned: "Q"
        case .float: "f"
        case .double: "d"
        }
        return UnsafeRawPointer(code.utf8Start).assumingMemoryBound(to: Int8.self)
    }

    open override var description: String {
        if let whole: Int64 = exactly() { return whole.description }
        switch storage {
        case .unsigned(let value): return value.description
        case .float(let value): return value.description
        default: return doubleValue.description
        }
    }

    open func compare(_ other: NSNumber) -> ComparisonResult {
        func order<T: Comparable>(_ a: T, _ b: T) -> ComparisonResult {
            a < b ? .orderedAscending : a > b ? .orderedDescending : .orderedSame
        }
        if let a: Int64 = exactly(), let b: Int64 = other.exactly() { return order(a, b) }
        if let a: UInt64 = exactly(), let b: UInt64 = other.exactly() { return order(a, b) }
        if doubleValue.isNaN || other.doubleValue.isNaN { return order(doubleValue.isNaN ? 0 : 1, other.doubleValue.isNaN ? 0 : 1) }
        return order(doubleValue, other.doubleValue)
    }

    open override var hash: Int { doubleValue.hashValue }
    open override func isEqual(_ object: Any?) -> Bool { (object as? NSNumber)?.compare(self) == .orderedSame }
}

extension NSNumber: _HasCustomAnyHashableRepresentation {
    public func _toCustomAnyHashable() -> AnyHashable? {
        switch storage {
        case .bool(let value): value
        case .signed(let value): value
        case .unsigned(let value): value
        case .float, .double: doubleValue
        }
    }
}

/// A value that casts to and from a class.
public protocol _Bridged: _ObjectiveCBridgeable {
    static func _value(of object: _ObjectiveCType) -> Self?
}

extension _Bridged {
    public static func _conditionallyBridgeFromObjectiveC(_ source: _ObjectiveCType, result: inout Self?) -> Bool {
        result = _value(of: source)
        return result != nil
    }

    public static func _forceBridgeFromObjectiveC(_ source: _ObjectiveCType, result: inout Self?) {
        result = _unconditionallyBridgeFromObjectiveC(source)
    }

    public static func _unconditionallyBridgeFromObjectiveC(_ source: _ObjectiveCType?) -> Self {
        guard let value = source.flatMap(_value) else { fatalError("Unable to bridge \(_ObjectiveCType.self) to \(Self.self)") }
        return value
    }
}

extension _Bridged where Self: FixedWidthInteger {
    public func _bridgeToObjectiveC() -> NSNumber { NSNumber(value: self) }
    public static func _value(of number: NSNumber) -> Self? { number.exactly() }
    public init(truncating number: NSNumber) { self.init(truncatingIfNeeded: number.int64Value) }

    public init?(exactly number: NSNumber) {
        guard let value = Self._value(of: number) else { return nil }
        self = value
    }
}

extension Int: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension Int8: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension Int16: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension Int32: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension Int64: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension UInt: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension UInt8: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension UInt16: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension UInt32: _Bridged { public typealias _ObjectiveCType = NSNumber }
extension UInt64: _Bridged { public typealias _ObjectiveCType = NSNumber }

extension Bool: _Bridged {
    public init(truncating number: NSNumber) { self = number.boolValue }
    public func _bridgeToObjectiveC() -> NSNumber { NSNumber(value: self) }
    public static func _value(of number: NSNumber) -> Bool? { [0, 1].contains(number.doubleValue) ? number.boolValue : nil }
}

extension Double: _Bridged {
    public init(truncating number: NSNumber) { self = number.doubleValue }
    public func _bridgeToObjectiveC() -> NSNumber { NSNumber(value: self) }
    public static func _value(of number: NSNumber) -> Double? { number == NSNumber(value: number.doubleValue) ? number.doubleValue : nil }
}

extension Float: _Bridged {
    public init(truncating number: NSNumber) { self = number.floatValue }
    public func _bridgeToObjectiveC() -> NSNumber { NSNumber(value: self) }
    public static func _value(of number: NSNumber) -> Float? { number == NSNumber(value: number.floatValue) ? number.floatValue : nil }
}
