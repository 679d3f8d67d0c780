// Compiled as part of FoundationEssentials: what its patches call, and what it lends `Foundation`.

extension Substring {
    package func swift9Range(of text: Substring, options: String.CompareOptions) -> Range<Index>? {
        try? _range(of: text, options: options)
    }

    package func swift9Compare(_ other: Substring, options: String.CompareOptions) -> ComparisonResult {
        _unlocalizedCompare(other: other, options: options)
    }
}

package enum Swift9Text {
    package static func capitalized(_ text: String) -> String { text._capitalized() }
    package static func components(ofPath path: String) -> [String] { path.pathComponents }
    package static func lastComponent(ofPath path: String) -> String { path.lastPathComponent }
    package static func pathExtension(of path: String) -> String { path.pathExtension }
    package static func deletingLastComponent(ofPath path: String) -> String { path.deletingLastPathComponent() }
    package static func deletingExtension(ofPath path: String) -> String { path.deletingPathExtension() }
    package static func appending(_ name: String, toPath path: String) -> String { path.appendingPathComponent(name) }
    package static func standardizing(path: String) -> String { path.standardizingPath }
    package static func expandingTilde(inPath path: String) -> String { path.expandingTildeInPath }
}

@_silgen_name("__swift9_from_mac_roman")
private func fromMacRoman(_ byte: UInt32) -> UInt32

extension UInt8 {
    var swift9MacRoman: Unicode.Scalar { Unicode.Scalar(fromMacRoman(UInt32(self)))! }

    init?(swift9MacRoman scalar: Unicode.Scalar) {
        guard let byte = scalar.isASCII ? UInt8(scalar.value) : (0x80...UInt8.max).first(where: { $0.swift9MacRoman == scalar })
        else { return nil }
        self = byte
    }
}
