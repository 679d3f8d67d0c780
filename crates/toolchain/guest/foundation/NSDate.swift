open class NSDate: NSObject, @unchecked Sendable {
    let date: Date

    init(_ date: Date) { self.date = date }
    public override convenience init() { self.init(Date()) }
    public convenience init(timeIntervalSince1970 seconds: TimeInterval) { self.init(Date(timeIntervalSince1970: seconds)) }

    open var timeIntervalSince1970: TimeInterval { date.timeIntervalSince1970 }
    open override var description: String { date.description }
    open override var hash: Int { date.hashValue }
    open override func isEqual(_ object: Any?) -> Bool { (object as? NSDate)?.date == date }
}

extension Date: _Bridged {
    public func _bridgeToObjectiveC() -> NSDate { NSDate(self) }
    public static func _value(of object: NSDate) -> Date? { object.date }
}
