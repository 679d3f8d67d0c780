/// Only `String(format:)` can take these, since it looks at the values themselves.
public protocol _FormatArgument: CVarArg {}

extension _FormatArgument {
    public var _cVarArgEncoding: [Int] { fatalError("a \(Self.self) cannot be passed to a C function's variable arguments") }
}

extension String: _FormatArgument {}
extension NSObject: _FormatArgument {}

extension String {
    public init(format: String, _ arguments: CVarArg...) { self.init(format: format, arguments: arguments) }
    public init(format: String, locale: Locale?, _ arguments: CVarArg...) { self.init(format: format, arguments: arguments) }
    public init(format: String, locale: Locale?, arguments: [CVarArg]) { self.init(format: format, arguments: arguments) }

    /// An integer may be wider or narrower than its conversion says: `%d` suits any `Int`.
    public init(format: String, arguments: [CVarArg]) {
        var parser = FormatParser(format: format, arguments: arguments)
        self = parser.result()
    }
}

private struct FormatParser {
    let format: String
    let arguments: [CVarArg]
    private var rest: Substring.UnicodeScalarView
    private var next = 0

    init(format: String, arguments: [CVarArg]) {
        self.format = format
        self.arguments = arguments
        rest = format[...].unicodeScalars
    }

    mutating func result() -> String {
        var text = ""
        while let scalar = rest.popFirst() {
            if scalar != "%" || skip("%") { text.unicodeScalars.append(scalar) } else { text += conversion() }
        }
        return text
    }

    private mutating func take(_ scalars: String) -> String {
        let taken = rest.prefix(while: scalars.unicodeScalars.contains)
        rest = rest[taken.endIndex...]
        return String(taken)
    }

    private mutating func skip(_ scalar: Unicode.Scalar) -> Bool { rest.first == scalar && rest.popFirst() != nil }

    /// The `2` of `%2$d`.
    private mutating func position() -> Int? {
        let before = rest
        if let number = Int(take("0123456789")), skip("$") { return number - 1 }
        rest = before
        return nil
    }

    private mutating func argument(at position: Int?) -> CVarArg {
        let index = position ?? next
        precondition(arguments.indices.contains(index), "the format \"\(format)\" has too few arguments")
        if position == nil { next += 1 }
        return arguments[index]
    }

    private func bits(_ value: CVarArg) -> Int64 {
        if let integer = value as? any BinaryInteger { return Int64(truncatingIfNeeded: integer) }
        precondition(!(value is any FloatingPoint), "the format \"\(format)\" wants an integer, not \(value)")
        return Int64(UInt(bitPattern: value._cVarArgEncoding[0]))
    }

    private mutating func number() -> Int? { skip("*") ? Int(bits(argument(at: position()))) : Int(take("0123456789")) }

    private mutating func conversion() -> String {
        let (position, flags, width) = (position(), take("-+ #0'").filter { $0 != "'" }, number() ?? 0)
        let precision = skip(".") ? number() ?? 0 : -1
        let size = ["hh": 8, "h": 16, "": 32, "l": Int.bitWidth, "z": Int.bitWidth, "t": Int.bitWidth][take("hlLqjzt")] ?? 64
        guard let kind = rest.popFirst() else { return "" }
        func printed(_ conversion: String, _ value: CVarArg) -> String {
            var text: UnsafeMutablePointer<CChar>?
            _ = withVaList([width, precision, value]) { vasprintf(&text, "%\(flags)*.*\(conversion)", $0) }
            defer { free(text) }
            return String(cString: text!)
        }
        func padded(_ text: some StringProtocol) -> String {
            let spaces = String(repeating: " ", count: max(0, abs(width) - text.utf16.count))
            return flags.contains("-") || width < 0 ? text + spaces : spaces + text
        }
        guard "@diDuUxXoOaAeEfFgGcCsp".unicodeScalars.contains(kind) else { return String(kind) }
        let value = argument(at: position)
        switch kind {
        case "@": return String(describing: value)
        case "d", "i", "D": return printed("lld", (bits(value) << (64 - size)) >> (64 - size))
        case "u", "U", "x", "X", "o", "O":
            let letter = kind == "X" ? "X" : String(kind).lowercased()
            return printed("ll" + letter, (UInt64(bitPattern: bits(value)) << (64 - size)) >> (64 - size))
        case "p": return padded("0x" + String(bits(value), radix: 16))
        case "c": return padded(String(Unicode.Scalar(UInt8(truncatingIfNeeded: bits(value)))))
        case "C": return padded(String(decoding: [UInt16(truncatingIfNeeded: bits(value))], as: UTF16.self))
        case "s":
            let text = value as? String ?? UnsafePointer<CChar>(bitPattern: UInt(bits(value))).map { String(cString: $0) } ?? "(null)"
            return padded(precision < 0 ? text[...] : text.prefix(precision))
        default:
            guard let real = value as? any BinaryFloatingPoint else {
                fatalError("the format \"\(format)\" wants a floating-point number, not \(value)")
            }
            return printed(String(kind), Double(real))
        }
    }
}
