extension StringProtocol {
    /// The indices of `self` are those of the result.
    private func part(_ range: Range<Index>?) -> Substring {
        let whole = (self as? Substring) ?? String(self)[...]
        return range.map { whole[$0] } ?? whole
    }

    public func range<T: StringProtocol>(
        of text: T, options: String.CompareOptions = [], range: Range<Index>? = nil, locale: Locale? = nil
    ) -> Range<Index>? {
        part(range).swift9Range(of: Substring(text), options: options)
    }

    public func rangeOfCharacter(
        from set: CharacterSet, options: String.CompareOptions = [], range: Range<Index>? = nil
    ) -> Range<Index>? {
        let scalars = part(range).unicodeScalars
        let backwards = options.contains(.backwards)
        let searched = !options.contains(.anchored) ? scalars : backwards ? scalars.suffix(1) : scalars.prefix(1)
        let found = backwards ? searched.lastIndex(where: set.contains) : searched.firstIndex(where: set.contains)
        return found.map { $0..<scalars.index(after: $0) }
    }

    public func contains<T: StringProtocol>(_ other: T) -> Bool { range(of: other) != nil }

    public func localizedCaseInsensitiveContains<T: StringProtocol>(_ other: T) -> Bool {
        range(of: other, options: .caseInsensitive) != nil
    }

    public func localizedStandardContains<T: StringProtocol>(_ other: T) -> Bool {
        range(of: other, options: [.caseInsensitive, .diacriticInsensitive]) != nil
    }

    public func compare<T: StringProtocol>(
        _ other: T, options: String.CompareOptions = [], range: Range<Index>? = nil, locale: Locale? = nil
    ) -> ComparisonResult {
        part(range).swift9Compare(Substring(other), options: options)
    }

    public func caseInsensitiveCompare<T: StringProtocol>(_ other: T) -> ComparisonResult {
        part(nil).swift9Compare(Substring(other), options: .caseInsensitive)
    }

    public func components(separatedBy separators: CharacterSet) -> [String] {
        part(nil).unicodeScalars.split(omittingEmptySubsequences: false, whereSeparator: separators.contains).map(String.init)
    }

    public func trimmingCharacters(in set: CharacterSet) -> String {
        let rest = part(nil).unicodeScalars.drop(while: set.contains)
        return rest.lastIndex { !set.contains($0) }.map { String(rest[...$0]) } ?? ""
    }

    public func replacingOccurrences<Target: StringProtocol, Replacement: StringProtocol>(
        of target: Target, with replacement: Replacement, options: String.CompareOptions = [], range: Range<Index>? = nil
    ) -> String {
        let (whole, searched) = (part(nil), part(range))
        var pieces: [Substring] = []
        var rest = searched
        let backwards = options.contains(.backwards)
        if options.contains(.regularExpression) {
            let text = String(searched)
            let pattern = try? NSRegularExpression(
                pattern: String(target), options: options.contains(.caseInsensitive) ? .caseInsensitive : []
            )
            let replaced = pattern?.stringByReplacingMatches(
                in: text, options: options.contains(.anchored) ? .anchored : [],
                range: NSRange(text.startIndex..., in: text), withTemplate: String(replacement)
            )
            rest = Substring(replaced ?? text)
        } else {
            while let found = rest.swift9Range(of: Substring(target), options: options) {
                let before = Substring(rest.unicodeScalars[..<found.lowerBound])
                let after = Substring(rest.unicodeScalars[found.upperBound...])
                pieces.append(backwards ? after : before)
                rest = backwards ? before : after
                if options.contains(.anchored) { break }
            }
        }
        pieces.append(rest)
        let middle = (backwards ? pieces.reversed() : pieces).joined(separator: String(replacement))
        return String(whole.unicodeScalars[..<searched.startIndex]) + middle + String(whole.unicodeScalars[searched.endIndex...])
    }

    public func replacingCharacters<T: StringProtocol, R: RangeExpression>(in range: R, with replacement: T) -> String
    where R.Bound == Index {
        let (scalars, range) = (part(nil).unicodeScalars, range.relative(to: self))
        return String(scalars[..<range.lowerBound]) + String(replacement) + String(scalars[range.upperBound...])
    }

    /// Lengths are in UTF-16.
    public func padding<T: StringProtocol>(toLength length: Int, withPad pad: T, startingAt index: Int) -> String {
        var units = Array(utf16.prefix(length))
        let filler = Array(pad.utf16)
        precondition(units.count == length || filler.indices.contains(index), "the padding has no index \(index)")
        units += (0..<length - units.count).map { filler[(index + $0) % filler.count] }
        return String(decoding: units, as: UTF16.self)
    }

    public var capitalized: String { Swift9Text.capitalized(String(self)) }
    public func capitalized(with locale: Locale?) -> String { capitalized }
    public func lowercased(with locale: Locale?) -> String { lowercased() }
    public func uppercased(with locale: Locale?) -> String { uppercased() }
    public var localizedCapitalized: String { capitalized }
    public var localizedLowercase: String { lowercased() }
    public var localizedUppercase: String { uppercased() }

    public func appending<T: StringProtocol>(_ text: T) -> String { String(self) + String(text) }

    public func appendingFormat<T: StringProtocol>(_ format: T, _ arguments: CVarArg...) -> String {
        appending(String(format: String(format), arguments: arguments))
    }

    public func commonPrefix<T: StringProtocol>(with other: T, options: String.CompareOptions = []) -> String {
        let pairs = zip(self, other).prefix { Substring([$0]).swift9Compare(Substring([$1]), options: options) == .orderedSame }
        return String(pairs.map(\.0))
    }

    public func enumerateLines(invoking body: @escaping (_ line: String, _ stop: inout Bool) -> Void) {
        var lines = split(omittingEmptySubsequences: false) { $0.isNewline && $0 != "\u{B}" && $0 != "\u{C}" }
        if lines.last?.isEmpty == true { lines.removeLast() }
        var stop = false
        for line in lines where !stop { body(String(line), &stop) }
    }

    public func getLineStart(
        _ start: UnsafeMutablePointer<Index>, end: UnsafeMutablePointer<Index>, contentsEnd: UnsafeMutablePointer<Index>,
        for range: some RangeExpression<Index>
    ) {
        let lines = lineRange(for: range)
        let last = part(lines).indices.last.flatMap { self[$0].isNewline ? $0 : nil }
        (start.pointee, end.pointee, contentsEnd.pointee) = (lines.lowerBound, lines.upperBound, last ?? lines.upperBound)
    }

    public func addingPercentEncoding(withAllowedCharacters allowed: CharacterSet) -> String? {
        utf8.map { $0 < 0x80 && allowed.contains(Unicode.Scalar($0)) ? String(Unicode.Scalar($0)) : String(format: "%%%02X", $0) }.joined()
    }

    public var removingPercentEncoding: String? {
        var (rest, bytes) = (Array(utf8)[...], [UInt8]())
        while let byte = rest.popFirst() {
            guard byte == UInt8(ascii: "%") else {
                bytes.append(byte)
                continue
            }
            let digits = rest.prefix(2).compactMap { Character(Unicode.Scalar($0)).hexDigitValue }
            guard digits.count == 2 else { return nil }
            bytes.append(UInt8(digits[0] * 16 + digits[1]))
            rest.removeFirst(2)
        }
        return String(bytes: bytes, encoding: .utf8)
    }

    public func canBeConverted(to encoding: String.Encoding) -> Bool { data(using: encoding) != nil }

    public func lengthOfBytes(using encoding: String.Encoding) -> Int {
        data(using: encoding == .utf16 ? .utf16BigEndian : encoding == .utf32 ? .utf32BigEndian : encoding)?.count ?? 0
    }

    public func cString(using encoding: String.Encoding) -> [CChar]? {
        data(using: encoding).map { $0.map(CChar.init(bitPattern:)) + [0] }
    }

    public func substring(from index: Index) -> String { String(self[index...]) }
    public func substring(to index: Index) -> String { String(self[..<index]) }
    public func substring(with range: Range<Index>) -> String { String(self[range]) }
}

extension String {
    public init?(cString: UnsafePointer<CChar>, encoding: Encoding) {
        self.init(bytes: UnsafeRawBufferPointer(start: cString, count: Int(strlen(cString))), encoding: encoding)
    }

    public init?(utf8String: UnsafePointer<CChar>) { self.init(cString: utf8String, encoding: .utf8) }

    public init(utf16CodeUnits: UnsafePointer<unichar>, count: Int) {
        self.init(decoding: UnsafeBufferPointer(start: utf16CodeUnits, count: count), as: UTF16.self)
    }

    public init(contentsOf url: URL) throws {
        var encoding = Encoding.utf8
        try self.init(contentsOf: url, usedEncoding: &encoding)
    }

    public init(contentsOfFile path: String) throws { try self.init(contentsOf: URL(fileURLWithPath: path)) }
}
