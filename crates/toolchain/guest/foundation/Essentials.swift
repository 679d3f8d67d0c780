// Compiled as part of FoundationEssentials, to lend `Foundation` what is internal there.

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
