import CHash
import Foundation
import Units

#if !EXACT || ON_APPLE || !SWIFT_PACKAGE || swift(>=6)
#error("a setting was not obeyed")
#endif

public struct Square {
    let side: Int
    public init(side: Int) { self.side = side }
    public var area: String { inches(side * side) }
    var hash: UInt32 { hash_of(CInt(side)) }
}

public func resource(_ name: String, in folder: String? = nil) throws -> String {
    let url = Bundle.module.url(forResource: name, withExtension: "txt", subdirectory: folder)
    return try String(contentsOf: url!, encoding: .utf8).trimmingCharacters(in: .newlines)
}
