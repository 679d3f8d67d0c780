/// Gregorian dates in English, by a pattern of Unicode's UTS #35.
open class DateFormatter: NSObject, @unchecked Sendable {
    private enum Part {
        case text(String)
        case field(Character, width: Int)
    }

    private static let months = "January February March April May June July August September October November December".split(separator: " ")
    private static let weekdays = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(separator: " ")
    private static let numeric: [Character: Calendar.Component] = [
        "y": .year, "u": .year, "M": .month, "L": .month, "d": .day, "H": .hour, "h": .hour, "m": .minute, "s": .second,
    ]

    open var dateFormat: String! = ""
    open var timeZone: TimeZone! = .current
    open var calendar: Calendar! = Calendar(identifier: .gregorian)
    /// Every locale is English here.
    open var locale: Locale! = .current

    private var parts: [Part] {
        var (rest, parts, isQuoted) = ((dateFormat ?? "")[...], [Part](), false)
        while let character = rest.popFirst() {
            if character == "'", rest.first != "'" {
                isQuoted.toggle()
            } else if isQuoted || !(character.isASCII && character.isLetter) {
                if character == "'" { rest.removeFirst() }
                parts.append(.text(String(character)))
            } else {
                precondition("yuMLdHhmsSEaZX".contains(character), "swift9's DateFormatter lacks the field \(character)")
                let more = rest.prefix { $0 == character }.count
                rest.removeFirst(more)
                parts.append(.field(character, width: more + 1))
            }
        }
        return parts
    }

    private func names(_ letter: Character, width: Int) -> [Substring]? {
        let names = letter == "E" ? Self.weekdays : "ML".contains(letter) && width > 2 ? Self.months : letter == "a" ? ["AM", "PM"] : nil
        return names?.map { width == 4 || letter == "a" ? $0 : $0.prefix(width == 5 ? 1 : 3) }
    }

    open func string(from date: Date) -> String {
        // Rounding first lets a fraction carry into the seconds.
        let milliseconds = (date.timeIntervalSince1970 * 1000).rounded()
        let whole = (milliseconds / 1000).rounded(.down)
        let fields = calendar.dateComponents(in: timeZone, from: Date(timeIntervalSince1970: whole))
        let offset = timeZone.secondsFromGMT(for: date) / 60
        func text(_ letter: Character, _ width: Int) -> String {
            if let names = names(letter, width: width) {
                return String(names[letter == "E" ? fields.weekday! - 1 : letter == "a" ? fields.hour! / 12 : fields.month! - 1])
            }
            if let value = Self.numeric[letter].flatMap(fields.value) {
                let shown = letter == "h" ? (value + 11) % 12 + 1 : letter == "y" && width == 2 ? value % 100 : value
                return String(format: "%0*d", width, shown)
            }
            if letter == "S" {
                return String(format: "%03d", Int(milliseconds - whole * 1000)).padding(toLength: width, withPad: "0", startingAt: 0)
            }
            if offset == 0, letter == "X" || width == 5 { return "Z" }
            let hours = (offset < 0 ? "-" : "+") + String(format: "%02d", abs(offset) / 60)
            if letter == "X", width == 1, offset % 60 == 0 { return hours }
            return hours + (width == 5 || letter == "X" && width == 3 ? ":" : "") + String(format: "%02d", abs(offset) % 60)
        }
        return parts.map {
            switch $0 {
            case .text(let text): text
            case .field(let letter, let width): text(letter, width)
            }
        }.joined()
    }

    open func date(from text: String) -> Date? {
        var (rest, fields) = (text[...], DateComponents(timeZone: timeZone, year: 2000, month: 1, day: 1, hour: 0))
        var (fraction, afternoon) = (0.0, Bool?.none)
        func skip(_ text: some StringProtocol) -> Bool {
            guard rest.lowercased().hasPrefix(text.lowercased()) else { return false }
            rest.removeFirst(text.count)
            return true
        }
        func digits(_ most: Int) -> Substring {
            let found = rest.prefix(most).prefix { $0.isASCII && $0.isNumber }
            rest.removeFirst(found.count)
            return found
        }
        for part in parts {
            switch part {
            case .text(let text):
                guard skip(text) else { return nil }
            case .field(let letter, let width):
                if let names = names(letter, width: width) {
                    guard let index = names.firstIndex(where: skip) else { return nil }
                    if letter == "a" { afternoon = index == 1 } else if letter != "E" { fields.month = index + 1 }
                } else if let component = Self.numeric[letter] {
                    let isShortYear = letter == "y" && width == 2
                    guard let value = Int(digits(component == .year && !isShortYear ? 4 : 2)) else { return nil }
                    fields.setValue(isShortYear ? value + (value < 50 ? 2000 : 1900) : value, for: component)
                } else if letter == "S" {
                    guard case let found = digits(9), !found.isEmpty else { return nil }
                    fraction = Double("0." + found.prefix(3))!
                } else if skip("Z") {
                    fields.timeZone = .gmt
                } else {
                    guard let sign = skip("+") ? 1 : skip("-") ? -1 : nil, let hours = Int(digits(2)) else { return nil }
                    _ = skip(":")
                    fields.timeZone = TimeZone(secondsFromGMT: sign * (hours * 60 + (Int(digits(2)) ?? 0)) * 60)
                }
            }
        }
        if let afternoon { fields.hour = fields.hour! % 12 + (afternoon ? 12 : 0) }
        var zoned: Calendar = calendar
        zoned.timeZone = fields.timeZone ?? timeZone
        return rest.isEmpty && fields.isValidDate(in: zoned) ? zoned.date(from: fields)?.addingTimeInterval(fraction) : nil
    }
}

open class ISO8601DateFormatter: NSObject {
    public struct Options: OptionSet, Sendable {
        public let rawValue: UInt
        public init(rawValue: UInt) { self.rawValue = rawValue }

        public static let withFullDate = Self(rawValue: 0x113)
        public static let withFullTime = Self(rawValue: 0x660)
        public static let withFractionalSeconds = Self(rawValue: 0x800)
        public static let withInternetDateTime: Self = [.withFullDate, .withFullTime]
    }

    open var formatOptions = Options.withInternetDateTime
    open var timeZone: TimeZone! = .gmt

    private var formatter: DateFormatter {
        let formatter = DateFormatter()
        let time = formatOptions.contains(.withFractionalSeconds) ? "HH:mm:ss.SSSXXX" : "HH:mm:ssXXX"
        let parts = [(Options.withFullDate, "yyyy-MM-dd"), (.withFullTime, time)]
        formatter.dateFormat = parts.filter { formatOptions.contains($0.0) }.map(\.1).joined(separator: "'T'")
        formatter.timeZone = timeZone
        return formatter
    }

    open func string(from date: Date) -> String { formatter.string(from: date) }
    open func date(from text: String) -> Date? { formatter.date(from: text) }
}
