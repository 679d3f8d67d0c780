open class NSString: NSObject, ExpressibleByStringLiteral, @unchecked Sendable {
    public typealias CompareOptions = String.CompareOptions

    let text: String

    public init(string: String) { text = string }
    public override convenience init() { self.init(string: "") }
    public required convenience init(stringLiteral value: String) { self.init(string: value) }
    public convenience init(format: String, _ arguments: CVarArg...) { self.init(string: String(format: format, arguments: arguments)) }

    open override var description: String { text }
    open override var hash: Int { text.hashValue }
    open override func isEqual(_ object: Any?) -> Bool { (object as? NSString)?.text.utf8.elementsEqual(text.utf8) ?? false }

    private func indices(_ range: NSRange) -> Range<String.Index> {
        guard let indices = Range(range, in: text) else { fatalError("\(range) is outside a string of length \(length)") }
        return indices
    }

    open var length: Int { text.utf16.count }
    open func character(at index: Int) -> unichar { text.utf16[String.Index(utf16Offset: index, in: text)] }
    open func substring(with range: NSRange) -> String { String(text.unicodeScalars[indices(range)]) }
    open func substring(from index: Int) -> String { substring(with: NSRange(index..<length)) }
    open func substring(to index: Int) -> String { substring(with: NSRange(0..<index)) }

    open func range(of other: String, options: CompareOptions = []) -> NSRange {
        text.range(of: other, options: options).map { NSRange($0, in: text) } ?? .notFound
    }

    open func replacingCharacters(in range: NSRange, with other: String) -> String {
        text.replacingCharacters(in: indices(range), with: other)
    }

    open var doubleValue: Double { strtod(text, nil) }
    open var integerValue: Int { strtol(text, nil, 10) }

    open var pathComponents: [String] { Swift9Text.components(ofPath: text) }
    open var lastPathComponent: String { Swift9Text.lastComponent(ofPath: text) }
    open var pathExtension: String { Swift9Text.pathExtension(of: text) }
    open var deletingLastPathComponent: String { Swift9Text.deletingLastComponent(ofPath: text) }
    open var deletingPathExtension: String { Swift9Text.deletingExtension(ofPath: text) }
    open var standardizingPath: String { Swift9Text.standardizing(path: text) }
    open var expandingTildeInPath: String { Swift9Text.expandingTilde(inPath: text) }
    open var isAbsolutePath: Bool { text.hasPrefix("/") || text.hasPrefix("~") }
    open func appendingPathComponent(_ name: String) -> String { Swift9Text.appending(name, toPath: text) }
}

extension NSString: _HasCustomAnyHashableRepresentation {
    public func _toCustomAnyHashable() -> AnyHashable? { text }
}

extension String: _Bridged {
    public init(_ object: NSString) { self = object.text }
    public func _bridgeToObjectiveC() -> NSString { NSString(string: self) }
    public static func _value(of object: NSString) -> String? { object.text }
}
