// Thin classes around Swift's collections, for code that casts to them.

open class NSNull: NSObject, @unchecked Sendable {
    open override var description: String { "<null>" }
    open override var hash: Int { 0 }
    open override func isEqual(_ object: Any?) -> Bool { object is NSNull }
}

private func areEqual(_ a: Any, _ b: Any?) -> Bool {
    if let object = a as? NSObject { return object.isEqual(b) }
    return (a as? AnyHashable).map { $0 == b as? AnyHashable } ?? false
}

open class NSArray: NSObject, Sequence, ExpressibleByArrayLiteral {
    var elements: [Any]

    public init(array: [Any]) { elements = array }
    public override convenience init() { self.init(array: []) }
    public required convenience init(arrayLiteral elements: Any...) { self.init(array: elements) }

    public convenience init(objects: UnsafePointer<AnyObject>?, count: Int) {
        self.init(array: UnsafeBufferPointer(start: objects, count: count).map { $0 })
    }

    open var count: Int { elements.count }
    open var firstObject: Any? { elements.first }
    open var lastObject: Any? { elements.last }
    open func object(at index: Int) -> Any { elements[index] }
    open subscript(index: Int) -> Any { elements[index] }
    open func contains(_ object: Any) -> Bool { elements.contains { areEqual($0, object) } }
    open func isEqual(to other: [Any]) -> Bool { elements.elementsEqual(other, by: areEqual) }
    public func makeIterator() -> IndexingIterator<[Any]> { elements.makeIterator() }

    open override var description: String { elements.description }
    open override var hash: Int { count }
    open override func isEqual(_ object: Any?) -> Bool { (object as? NSArray).map { isEqual(to: $0.elements) } ?? false }
}

open class NSMutableArray: NSArray {
    open func add(_ object: Any) { elements.append(object) }
    open func insert(_ object: Any, at index: Int) { elements.insert(object, at: index) }
    open func removeObject(at index: Int) { elements.remove(at: index) }
    open func removeAllObjects() { elements = [] }

    open override subscript(index: Int) -> Any {
        get { elements[index] }
        set { elements[index] = newValue }
    }
}

open class NSDictionary: NSObject, Sequence, ExpressibleByDictionaryLiteral {
    var entries: [AnyHashable: Any]

    public init(dictionary: [AnyHashable: Any]) { entries = dictionary }
    public override convenience init() { self.init(dictionary: [:]) }

    public required convenience init(dictionaryLiteral entries: (Any, Any)...) {
        self.init(dictionary: Dictionary(entries.map { ($0 as! AnyHashable, $1) }) { $1 })
    }

    public convenience init(objects: [Any], forKeys keys: [NSObject]) {
        self.init(dictionary: Dictionary(zip(keys.map { AnyHashable($0) }, objects)) { $1 })
    }

    public convenience init(object: Any, forKey key: NSObject) { self.init(objects: [object], forKeys: [key]) }

    open var count: Int { entries.count }
    open var allKeys: [Any] { entries.keys.map(\.base) }
    open var allValues: [Any] { Array(entries.values) }
    open func object(forKey key: Any) -> Any? { (key as? AnyHashable).flatMap { entries[$0] } }
    open subscript(key: Any) -> Any? { object(forKey: key) }

    open func isEqual(to other: [AnyHashable: Any]) -> Bool {
        count == other.count && entries.allSatisfy { areEqual($1, other[$0]) }
    }

    public func makeIterator() -> IndexingIterator<[(key: Any, value: Any)]> { entries.map { ($0.base, $1) }.makeIterator() }

    open override var description: String { entries.description }
    open override var hash: Int { count }
    open override func isEqual(_ object: Any?) -> Bool { (object as? NSDictionary).map { isEqual(to: $0.entries) } ?? false }
}

open class NSMutableDictionary: NSDictionary {
    open func setObject(_ object: Any, forKey key: AnyHashable) { entries[key] = object }
    open func removeObject(forKey key: Any) { self[key] = nil }
    open func removeAllObjects() { entries = [:] }

    open override subscript(key: Any) -> Any? {
        get { object(forKey: key) }
        set { entries[key as! AnyHashable] = newValue }
    }
}

extension Array: _Bridged {
    public func _bridgeToObjectiveC() -> NSArray { NSArray(array: self) }
    public static func _value(of object: NSArray) -> Self? { object.elements as? Self }
}

extension Dictionary: _Bridged {
    public func _bridgeToObjectiveC() -> NSDictionary { NSDictionary(dictionary: self) }
    public static func _value(of object: NSDictionary) -> Self? { object.entries as? Self }
}
