open class NSTextCheckingResult: NSObject {
    fileprivate let groups: [(name: String?, range: NSRange)]

    fileprivate init(groups: [(name: String?, range: NSRange)]) { self.groups = groups }

    open var range: NSRange { groups[0].range }
    open var numberOfRanges: Int { groups.count }
    open func range(at index: Int) -> NSRange { groups[index].range }
    open func range(withName name: String) -> NSRange { groups.first { $0.name == name }?.range ?? .notFound }
}

/// Swift's `Regex`, matching by scalars as ICU does.
open class NSRegularExpression: NSObject, @unchecked Sendable {
    public struct Options: OptionSet, Sendable {
        public let rawValue: UInt
        public init(rawValue: UInt) { self.rawValue = rawValue }

        public static let caseInsensitive = Self(rawValue: 1)
        public static let allowCommentsAndWhitespace = Self(rawValue: 2)
        public static let ignoreMetacharacters = Self(rawValue: 4)
        public static let dotMatchesLineSeparators = Self(rawValue: 8)
        public static let anchorsMatchLines = Self(rawValue: 16)
    }

    public struct MatchingOptions: OptionSet, Sendable {
        public let rawValue: UInt
        public init(rawValue: UInt) { self.rawValue = rawValue }

        public static let anchored = Self(rawValue: 4)
    }

    public struct MatchingFlags: OptionSet, Sendable {
        public let rawValue: UInt
        public init(rawValue: UInt) { self.rawValue = rawValue }
    }

    public let pattern: String
    public let options: Options
    private let regex: Regex<AnyRegexOutput>

    public init(pattern: String, options: Options = []) throws {
        self.pattern = pattern
        self.options = options
        let body = options.contains(.ignoreMetacharacters) ? Self.escapedPattern(for: pattern) : pattern
        guard let regex = try? Regex((options.contains(.allowCommentsAndWhitespace) ? "(?x)" : "") + body) else {
            throw NSError(domain: NSCocoaErrorDomain, code: CocoaError.formatting.rawValue, userInfo: ["NSInvalidValue": pattern])
        }
        self.regex = regex.matchingSemantics(.unicodeScalar).wordBoundaryKind(.simple)
            .ignoresCase(options.contains(.caseInsensitive))
            .dotMatchesNewlines(options.contains(.dotMatchesLineSeparators))
            .anchorsMatchLineEndings(options.contains(.anchorsMatchLines))
    }

    private static func escaping(_ specials: String, in text: String) -> String {
        text.unicodeScalars.map { (specials.unicodeScalars.contains($0) ? "\\" : "") + String($0) }.joined()
    }

    open class func escapedPattern(for text: String) -> String { escaping(#"*?+[(){}^$|\./"#, in: text) }
    open class func escapedTemplate(for text: String) -> String { escaping(#"\$"#, in: text) }

    private func part(_ range: NSRange, of text: String) -> Substring {
        guard let indices = Range(range, in: text) else { fatalError("\(range) is outside the string") }
        return Substring(text.unicodeScalars[indices])
    }

    private func result(_ match: Regex<AnyRegexOutput>.Match, in text: String) -> NSTextCheckingResult {
        func offsets(_ range: Range<String.Index>) -> NSRange {
            NSRange(range.lowerBound.utf16Offset(in: text)..<range.upperBound.utf16Offset(in: text))
        }
        return NSTextCheckingResult(groups: match.output.map { ($0.name, $0.range.map(offsets) ?? .notFound) })
    }

    open func firstMatch(in text: String, options: MatchingOptions = [], range: NSRange) -> NSTextCheckingResult? {
        let searched = part(range, of: text)
        let match = options.contains(.anchored) ? searched.prefixMatch(of: regex) : searched.firstMatch(of: regex)
        return match.map { result($0, in: text) }
    }

    open func matches(in text: String, options: MatchingOptions = [], range: NSRange) -> [NSTextCheckingResult] {
        let all = part(range, of: text).matches(of: regex).map { result($0, in: text) }
        guard options.contains(.anchored) else { return all }
        let starts = [range.location] + all.map(\.range.upperBound)
        return zip(all, starts).prefix { $0.range.location == $1 }.map(\.0)
    }

    open func enumerateMatches(
        in text: String, options: MatchingOptions = [], range: NSRange,
        using body: (NSTextCheckingResult?, MatchingFlags, UnsafeMutablePointer<ObjCBool>) -> Void
    ) {
        var stop: ObjCBool = false
        for match in matches(in: text, options: options, range: range) where !stop.boolValue { body(match, [], &stop) }
    }

    open func numberOfMatches(in text: String, options: MatchingOptions = [], range: NSRange) -> Int {
        matches(in: text, options: options, range: range).count
    }

    open func rangeOfFirstMatch(in text: String, options: MatchingOptions = [], range: NSRange) -> NSRange {
        firstMatch(in: text, options: options, range: range)?.range ?? .notFound
    }

    open func replacementString(for match: NSTextCheckingResult, in text: String, offset: Int, template: String) -> String {
        var (rest, result) = (template[...], "")
        while let character = rest.popFirst() {
            guard character == "$", var group = rest.first?.wholeNumberValue else {
                result.append(character == "\\" ? rest.popFirst() ?? character : character)
                continue
            }
            rest.removeFirst()
            while let digit = rest.first?.wholeNumberValue, group * 10 + digit < match.numberOfRanges {
                group = group * 10 + digit
                rest.removeFirst()
            }
            guard group < match.numberOfRanges, let range = Range(match.range(at: group)) else { continue }
            result += part(NSRange(location: range.lowerBound + offset, length: range.count), of: text)
        }
        return result
    }

    open func stringByReplacingMatches(
        in text: String, options: MatchingOptions = [], range: NSRange, withTemplate template: String
    ) -> String {
        var (result, done) = ("", 0)
        for match in matches(in: text, options: options, range: range) {
            result += part(NSRange(done..<match.range.location), of: text)
            result += replacementString(for: match, in: text, offset: 0, template: template)
            done = match.range.upperBound
        }
        return result + part(NSRange(done..<text.utf16.count), of: text)
    }
}
