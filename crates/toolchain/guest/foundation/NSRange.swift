public let NSNotFound = Int.max

public struct NSRange: Hashable, CustomStringConvertible, Sendable {
    public var location: Int
    public var length: Int

    static let notFound = Self(location: NSNotFound, length: 0)

    public init(location: Int, length: Int) {
        self.location = location
        self.length = length
    }

    public init() { self.init(location: 0, length: 0) }

    public init<R: RangeExpression>(_ region: R) where R.Bound == Int {
        let range = region.relative(to: 0..<Int.max)
        self.init(location: range.lowerBound, length: range.count)
    }

    /// A string's range counts UTF-16.
    public init<R: RangeExpression, S: StringProtocol>(_ region: R, in text: S) where R.Bound == S.Index {
        let range = region.relative(to: text)
        self.init(range.lowerBound.utf16Offset(in: text)..<range.upperBound.utf16Offset(in: text))
    }

    public var lowerBound: Int { location }
    public var upperBound: Int { location + length }
    public var description: String { "{\(location), \(length)}" }
    public func contains(_ index: Int) -> Bool { index >= location && index - location < length }
}

public func NSMakeRange(_ location: Int, _ length: Int) -> NSRange { NSRange(location: location, length: length) }
public func NSMaxRange(_ range: NSRange) -> Int { range.upperBound }
public func NSLocationInRange(_ index: Int, _ range: NSRange) -> Bool { range.contains(index) }

extension Range where Bound == Int {
    public init?(_ range: NSRange) {
        guard range.location != NSNotFound else { return nil }
        self = range.lowerBound..<range.upperBound
    }
}

extension Range where Bound == String.Index {
    public init?(_ range: NSRange, in text: some StringProtocol) {
        let units = text.utf16
        guard range.location != NSNotFound, range.location >= 0, range.length >= 0,
            let start = units.index(units.startIndex, offsetBy: range.location, limitedBy: units.endIndex),
            let end = units.index(start, offsetBy: range.length, limitedBy: units.endIndex)
        else { return nil }
        self = (start as! String.Index)..<(end as! String.Index)
    }
}
