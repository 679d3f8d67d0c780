/// Numbers in English, rounded half to even from their shortest decimal form.
open class NumberFormatter: NSObject, @unchecked Sendable {
    public enum Style: UInt, Sendable {
        case none = 0
        case decimal = 1
        case percent = 3
        case scientific = 4
    }

    open var numberStyle = Style.none
    /// Every locale is English here.
    open var locale: Locale! = .current
    open var usesSignificantDigits = false
    open var minimumSignificantDigits = 1 { didSet { usesSignificantDigits = true } }
    open var maximumSignificantDigits = 6 { didSet { usesSignificantDigits = true } }
    open var minimumIntegerDigits = 1
    open var minimumFractionDigits = 0
    open var decimalSeparator: String! = "."
    open var groupingSeparator: String! = ","
    open var groupingSize = 3
    open var exponentSymbol: String! = "E"
    open var positiveInfinitySymbol = "+∞"
    open var negativeInfinitySymbol = "-∞"
    open var notANumberSymbol: String! = "NaN"
    private var (fractionDigits, groups) = (Int?.none, Bool?.none)

    open var maximumFractionDigits: Int {
        get { max(minimumFractionDigits, fractionDigits ?? (numberStyle == .decimal ? 3 : numberStyle == .scientific ? 99 : 0)) }
        set { fractionDigits = newValue }
    }

    open var usesGroupingSeparator: Bool {
        get { groups ?? [.decimal, .percent].contains(numberStyle) }
        set { groups = newValue }
    }

    open func string(for value: Any?) -> String? { (value as? NSNumber).flatMap { string(from: $0) } }

    open func string(from number: NSNumber) -> String? {
        let value = number.doubleValue
        guard value.isFinite else { return value.isNaN ? notANumberSymbol : value < 0 ? negativeInfinitySymbol : positiveInfinitySymbol }
        var figure = Figure((number.exactly() as Int64?)?.description ?? value.description)
        if numberStyle == .percent, !figure.digits.isEmpty { figure.point += 2 }
        let isScientific = numberStyle == .scientific
        figure.round(to: usesSignificantDigits ? maximumSignificantDigits : maximumFractionDigits + (isScientific ? 1 : figure.point))
        let exponent = figure.digits.isEmpty ? 0 : figure.point - 1
        if isScientific || figure.digits.isEmpty { figure.point = 1 }

        let least = usesSignificantDigits ? minimumSignificantDigits - figure.point : minimumFractionDigits
        let fraction = figure.text(from: figure.point, count: max(0, least, figure.digits.count - figure.point))
        let length = max(figure.digits.isEmpty ? 0 : figure.point, minimumIntegerDigits, fraction.isEmpty ? 1 : 0)
        var text = value.sign == .minus ? "-" : ""
        for (index, digit) in figure.text(from: figure.point - length, count: length).enumerated() {
            if usesGroupingSeparator, index > 0, groupingSize > 0, (length - index) % groupingSize == 0 { text += groupingSeparator }
            text.append(digit)
        }
        if !fraction.isEmpty { text += decimalSeparator + fraction }
        return text + (isScientific ? exponentSymbol + String(exponent) : numberStyle == .percent ? "%" : "")
    }

    open func number(from text: String) -> NSNumber? {
        var text = text.trimmingCharacters(in: .whitespaces)
        if usesGroupingSeparator { text = text.replacingOccurrences(of: groupingSeparator, with: "") }
        text = text.replacingOccurrences(of: decimalSeparator, with: ".").replacingOccurrences(of: exponentSymbol, with: "e")
        if numberStyle == .percent { return text.hasSuffix("%") ? Double(text.dropLast()).map { NSNumber(value: $0 / 100) } : nil }
        guard text.allSatisfy("0123456789+-.e".contains) else { return nil }
        return Int64(text).map { NSNumber(value: $0) } ?? Double(text).map { NSNumber(value: $0) }
    }
}

/// Decimal digits with no zeros at either end, of which the first `point` are whole.
private struct Figure {
    var digits: [Int]
    var point: Int

    init(_ text: String) {
        let parts = text.drop { $0 == "-" }.split(separator: "e")
        let all = parts[0].compactMap(\.wholeNumberValue)
        digits = Array(all.drop { $0 == 0 })
        point = parts[0].prefix { $0 != "." }.count - (all.count - digits.count) + (parts.count > 1 ? Int(parts[1])! : 0)
        while digits.last == 0 { digits.removeLast() }
    }

    mutating func round(to count: Int) {
        guard count < digits.count else { return }
        let dropped = count < 0 ? [0] : digits[count...]
        digits.removeLast(digits.count - max(0, count))
        if dropped.first! > 5 || dropped.first == 5 && (dropped.count > 1 || (digits.last ?? 0) % 2 == 1) {
            while digits.last == 9 { digits.removeLast() }
            if digits.isEmpty { point += 1 }
            digits.append((digits.popLast() ?? 0) + 1)
        }
        while digits.last == 0 { digits.removeLast() }
    }

    func text(from start: Int, count: Int) -> String {
        (start..<start + count).map { digits.indices.contains($0) ? String(digits[$0]) : "0" }.joined()
    }
}
