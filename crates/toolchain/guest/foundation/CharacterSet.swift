/// A set of Unicode scalars. The predefined ones follow the standard library's Unicode tables.
public struct CharacterSet: SetAlgebra, Hashable, Sendable {
    private static let end: UInt32 = 0x110000

    /// The set is where these start and stop, in turn and in order, unless there is a `test`.
    private var edges: [UInt32] = []
    private var test: (@Sendable (Unicode.Scalar) -> Bool)?
    /// Bounds how deeply tests call one another.
    private var depth = 0

    public init() {}

    public init(charactersIn range: Range<Unicode.Scalar>) {
        if !range.isEmpty { edges = [range.lowerBound.value, range.upperBound.value] }
    }

    public init(charactersIn range: ClosedRange<Unicode.Scalar>) {
        edges = [range.lowerBound.value, range.upperBound.value + 1]
    }

    public init(charactersIn string: String) { self.init(string.unicodeScalars) }

    public init(_ scalars: some Sequence<Unicode.Scalar>) {
        for value in Set(scalars.map(\.value)).sorted() {
            if edges.last == value { edges[edges.count - 1] += 1 } else { edges += [value, value + 1] }
        }
    }

    public init(arrayLiteral scalars: Unicode.Scalar...) { self.init(scalars) }

    private init(_ categories: Unicode.GeneralCategory...) {
        test = { categories.contains($0.properties.generalCategory) }
    }

    private func holds(_ value: UInt32) -> Bool {
        var (low, high) = (0, edges.count)
        while low < high {
            let middle = (low + high) / 2
            if edges[middle] <= value { low = middle + 1 } else { high = middle }
        }
        return low % 2 == 1
    }

    public func contains(_ member: Unicode.Scalar) -> Bool { test?(member) ?? holds(member.value) }

    /// The same set with no test, and so in one form.
    private var listed: Self {
        var result = Self()
        if test == nil {
            let surrogates = Self(charactersIn: "\u{D7FF}"..<"\u{E000}").subtracting(["\u{D7FF}"])
            return subtracting(surrogates)
        }
        for value in 0...Self.end where Unicode.Scalar(value).map(contains) ?? false != (result.edges.count % 2 == 1) {
            result.edges.append(value)
        }
        return result
    }

    private func combined(with other: Self, _ rule: @escaping @Sendable (Bool, Bool) -> Bool) -> Self {
        var result = Self()
        if test == nil && other.test == nil {
            for edge in (edges + other.edges).sorted() where rule(holds(edge), other.holds(edge)) != (result.edges.count % 2 == 1) {
                result.edges.append(edge)
            }
            return result
        }
        result.test = { rule(contains($0), other.contains($0)) }
        result.depth = max(depth, other.depth) + 1
        return result.depth > 200 ? result.listed : result
    }

    public func union(_ other: Self) -> Self { combined(with: other) { $0 || $1 } }
    public func intersection(_ other: Self) -> Self { combined(with: other) { $0 && $1 } }
    public func symmetricDifference(_ other: Self) -> Self { combined(with: other) { $0 != $1 } }
    public func subtracting(_ other: Self) -> Self { combined(with: other) { $0 && !$1 } }
    public var inverted: Self { Self(charactersIn: "\0"..."\u{10FFFF}").subtracting(self) }

    public mutating func formUnion(_ other: Self) { self = union(other) }
    public mutating func formIntersection(_ other: Self) { self = intersection(other) }
    public mutating func formSymmetricDifference(_ other: Self) { self = symmetricDifference(other) }
    public mutating func subtract(_ other: Self) { self = subtracting(other) }
    public mutating func invert() { self = inverted }
    public mutating func insert(charactersIn string: String) { formUnion(Self(charactersIn: string)) }
    public mutating func insert(charactersIn range: Range<Unicode.Scalar>) { formUnion(Self(charactersIn: range)) }
    public mutating func insert(charactersIn range: ClosedRange<Unicode.Scalar>) { formUnion(Self(charactersIn: range)) }
    public mutating func remove(charactersIn string: String) { subtract(Self(charactersIn: string)) }
    public mutating func remove(charactersIn range: Range<Unicode.Scalar>) { subtract(Self(charactersIn: range)) }
    public mutating func remove(charactersIn range: ClosedRange<Unicode.Scalar>) { subtract(Self(charactersIn: range)) }

    @discardableResult
    public mutating func insert(_ member: Unicode.Scalar) -> (inserted: Bool, memberAfterInsert: Unicode.Scalar) {
        (update(with: member) == nil, member)
    }

    @discardableResult
    public mutating func update(with member: Unicode.Scalar) -> Unicode.Scalar? {
        if contains(member) { return member }
        formUnion([member])
        return nil
    }

    @discardableResult
    public mutating func remove(_ member: Unicode.Scalar) -> Unicode.Scalar? {
        guard contains(member) else { return nil }
        subtract([member])
        return member
    }

    /// Every member, if they can be had without testing all of Unicode.
    private var members: (some Sequence<Unicode.Scalar>)? {
        let ranges = stride(from: 0, to: edges.count, by: 2).map { edges[$0]..<edges[$0 + 1] }
        return test == nil ? ranges.joined().lazy.compactMap(Unicode.Scalar.init) : nil
    }

    public func isSuperset(of other: Self) -> Bool { other.members?.allSatisfy(contains) ?? other.subtracting(self).isEmpty }
    public func isSubset(of other: Self) -> Bool { other.isSuperset(of: self) }

    public func isDisjoint(with other: Self) -> Bool {
        !(members?.contains(where: other.contains) ?? other.members?.contains(where: contains) ?? !intersection(other).isEmpty)
    }

    public var isEmpty: Bool {
        test == nil ? listed.edges.isEmpty : !(0..<Self.end).lazy.compactMap(Unicode.Scalar.init).contains(where: contains)
    }

    public static func == (a: Self, b: Self) -> Bool { a.symmetricDifference(b).isEmpty }

    public func hash(into hasher: inout Hasher) {
        for value in UInt8(0)..<128 { hasher.combine(contains(Unicode.Scalar(value))) }
    }
}

extension CharacterSet {
    public static let newlines = Self(charactersIn: "\n\u{B}\u{C}\r\u{85}\u{2028}\u{2029}")
    public static let whitespaces = Self(charactersIn: "\t \u{A0}\u{1680}\u{202F}\u{205F}\u{3000}")
        .union(Self(charactersIn: "\u{2000}"..."\u{200B}"))
    public static let whitespacesAndNewlines = whitespaces.union(newlines)
    public static let controlCharacters = Self(.control, .format)
    public static let decimalDigits = Self(.decimalNumber)
    public static let lowercaseLetters = Self(.lowercaseLetter)
    public static let uppercaseLetters = Self(.uppercaseLetter, .titlecaseLetter)
    public static let capitalizedLetters = Self(.titlecaseLetter)
    public static let nonBaseCharacters = Self(.nonspacingMark, .spacingMark, .enclosingMark)
    public static let letters = Self(
        .lowercaseLetter, .uppercaseLetter, .titlecaseLetter, .modifierLetter, .otherLetter,
        .nonspacingMark, .spacingMark, .enclosingMark
    )
    public static let alphanumerics = letters.union(Self(.decimalNumber, .letterNumber, .otherNumber))
    public static let symbols = Self(.mathSymbol, .currencySymbol, .modifierSymbol, .otherSymbol)
    public static let illegalCharacters = Self(.unassigned, .surrogate)
    public static let punctuationCharacters = Self(
        .connectorPunctuation, .dashPunctuation, .openPunctuation, .closePunctuation,
        .initialPunctuation, .finalPunctuation, .otherPunctuation
    )

    /// RFC 3986's unreserved characters and sub-delimiters, and some more.
    private static func forURL(_ more: String) -> Self {
        Self(charactersIn: "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~!$&'()*+,;=" + more)
    }

    public static let urlUserAllowed = forURL("")
    public static let urlPasswordAllowed = forURL("")
    public static let urlHostAllowed = forURL(":[]")
    public static let urlPathAllowed = forURL(":@/")
    public static let urlQueryAllowed = forURL(":@/?")
    public static let urlFragmentAllowed = forURL(":@/?")
}
