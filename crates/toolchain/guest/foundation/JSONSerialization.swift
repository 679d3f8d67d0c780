/// JSON as untyped values, by way of FoundationEssentials' coders.
open class JSONSerialization: NSObject {
    public struct ReadingOptions: OptionSet, Sendable {
        public let rawValue: UInt
        public init(rawValue: UInt) { self.rawValue = rawValue }

        /// Swift's collections are always mutable.
        public static let mutableContainers = Self(rawValue: 1)
        public static let mutableLeaves = Self(rawValue: 2)
        public static let fragmentsAllowed = Self(rawValue: 4)
        public static let allowFragments = fragmentsAllowed
    }

    public struct WritingOptions: OptionSet, Sendable {
        public let rawValue: UInt
        public init(rawValue: UInt) { self.rawValue = rawValue }

        public static let prettyPrinted = Self(rawValue: 1)
        public static let sortedKeys = Self(rawValue: 2)
        public static let fragmentsAllowed = Self(rawValue: 4)
        public static let withoutEscapingSlashes = Self(rawValue: 8)
    }

    private static func failure(_ cause: String) -> NSError {
        NSError(domain: NSCocoaErrorDomain, code: CocoaError.propertyListReadCorrupt.rawValue, userInfo: [NSDebugDescriptionErrorKey: cause])
    }

    open class func isValidJSONObject(_ object: Any) -> Bool { (try? data(withJSONObject: object)) != nil }

    open class func jsonObject(with data: Data, options: ReadingOptions = []) throws -> Any {
        let top: Untyped
        do { top = try JSONDecoder().decode(Untyped.self, from: data) } catch { throw failure("\(error)") }
        guard top.isContainer || options.contains(.fragmentsAllowed) else { throw failure("the text is neither an array nor an object") }
        return top.value
    }

    open class func data(withJSONObject object: Any, options: WritingOptions = []) throws -> Data {
        let (top, encoder) = (Untyped(value: object), JSONEncoder())
        guard top.isContainer || options.contains(.fragmentsAllowed) else { throw failure("the value is neither an array nor a dictionary") }
        if options.contains(.prettyPrinted) { encoder.outputFormatting.insert(.prettyPrinted) }
        if options.contains(.sortedKeys) { encoder.outputFormatting.insert(.sortedKeys) }
        if options.contains(.withoutEscapingSlashes) { encoder.outputFormatting.insert(.withoutEscapingSlashes) }
        do { return try encoder.encode(top) } catch { throw failure("\(error)") }
    }
}

private struct Untyped {
    let value: Any
    var isContainer: Bool { value is [Any] || value is [String: Any] }
}

extension Untyped: Codable {
    init(from decoder: Decoder) throws {
        let container = try decoder.singleValueContainer()
        func read<T: Decodable>(_: T.Type) -> T? { try? container.decode(T.self) }
        if container.decodeNil() {
            value = NSNull()
        } else if let text = read(String.self) {
            value = text
        } else if let flag = read(Bool.self) {
            value = NSNumber(value: flag)
        } else if let real = read(Double.self) {
            value = read(Int64.self).map { NSNumber(value: $0) } ?? read(UInt64.self).map { NSNumber(value: $0) } ?? NSNumber(value: real)
        } else if (try? decoder.unkeyedContainer()) != nil {
            value = try container.decode([Untyped].self).map(\.value)
        } else {
            value = try container.decode([String: Untyped].self).mapValues(\.value)
        }
    }

    func encode(to encoder: Encoder) throws {
        var container = encoder.singleValueContainer()
        switch value {
        case is NSNull, Optional<Any>.none: try container.encodeNil()
        case let text as String: try container.encode(text)
        case let array as [Any]: try container.encode(array.map { Untyped(value: $0) })
        case let object as [String: Any]: try container.encode(object.mapValues { Untyped(value: $0) })
        case let decimal as Decimal: try container.encode(decimal)
        case let number as NSNumber:
            switch number.storage {
            case .bool(let value): try container.encode(value)
            case .signed(let value): try container.encode(value)
            case .unsigned(let value): try container.encode(value)
            case .float(let value): try container.encode(value)
            case .double(let value): try container.encode(value)
            }
        default:
            let context = EncodingError.Context(codingPath: encoder.codingPath, debugDescription: "JSON has no \(type(of: value))")
            throw EncodingError.invalidValue(value, context)
        }
    }
}
