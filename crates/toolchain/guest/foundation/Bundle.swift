/// A folder of resources. A program's own is its default folder.
open class Bundle: NSObject, @unchecked Sendable {
    public static let main = Bundle(folder: "/")

    public let bundlePath: String

    private init(folder: String) { bundlePath = folder }

    public convenience init(for type: AnyClass) { self.init(folder: "/") }
    public convenience init?(url: URL) { self.init(path: url.path) }

    public convenience init?(path: String) {
        var isFolder = false
        guard FileManager.default.fileExists(atPath: path, isDirectory: &isFolder), isFolder else { return nil }
        self.init(folder: path)
    }

    open var bundleURL: URL { URL(fileURLWithPath: bundlePath, isDirectory: true) }
    open var resourceURL: URL? { bundleURL }
    open var resourcePath: String? { bundlePath }
    open var bundleIdentifier: String? { object(forInfoDictionaryKey: "CFBundleIdentifier") as? String }
    open func object(forInfoDictionaryKey key: String) -> Any? { infoDictionary?[key] }

    open var infoDictionary: [String: Any]? {
        let data = url(forResource: "Info", withExtension: "plist").flatMap { try? Data(contentsOf: $0) }
        return data.flatMap { try? PropertyListDecoder().decode([String: InfoValue].self, from: $0) }?.compactMapValues(\.value) ?? [:]
    }

    /// The language is always English.
    private func folders(_ subdirectory: String?) -> [URL] {
        let places = [bundleURL] + ["en.lproj", "Base.lproj"].map { bundleURL.appendingPathComponent($0) }
        return places.map { folder in subdirectory.map { folder.appendingPathComponent($0) } ?? folder }
    }

    private func suffix(_ type: String?) -> String { type.map { $0.isEmpty || $0.hasPrefix(".") ? $0 : "." + $0 } ?? "" }

    open func urls(forResourcesWithExtension type: String?, subdirectory: String?) -> [URL]? {
        let all = folders(subdirectory).flatMap { (try? FileManager.default.contentsOfDirectory(at: $0, includingPropertiesForKeys: nil)) ?? [] }
        return all.filter { $0.lastPathComponent.hasSuffix(suffix(type)) }
    }

    open func url(forResource name: String?, withExtension type: String?, subdirectory: String? = nil) -> URL? {
        guard let name, !name.isEmpty else {
            return suffix(type).isEmpty ? nil : urls(forResourcesWithExtension: type, subdirectory: subdirectory)?.first
        }
        let candidates = folders(subdirectory).lazy.map { $0.appendingPathComponent(name + self.suffix(type)) }
        return candidates.first { FileManager.default.fileExists(atPath: $0.path) }
    }

    open func path(forResource name: String?, ofType type: String?, inDirectory subdirectory: String? = nil) -> String? {
        url(forResource: name, withExtension: type, subdirectory: subdirectory)?.path
    }

    open func paths(forResourcesOfType type: String?, inDirectory subdirectory: String?) -> [String] {
        urls(forResourcesWithExtension: type, subdirectory: subdirectory)?.map(\.path) ?? []
    }

    open func localizedString(forKey key: String, value: String?, table: String?) -> String {
        let data = url(forResource: table ?? "Localizable", withExtension: "strings").flatMap { try? Data(contentsOf: $0) }
        let strings = data.flatMap { try? PropertyListDecoder().decode([String: String].self, from: $0) }
        return strings?[key] ?? (value?.isEmpty == false ? value! : key)
    }

    open override var hash: Int { bundlePath.hashValue }
    open override func isEqual(_ object: Any?) -> Bool { (object as? Bundle)?.bundlePath == bundlePath }
}

private struct InfoValue: Decodable {
    let value: Any?

    init(from decoder: Decoder) throws {
        let container = try decoder.singleValueContainer()
        func read<T: Decodable>(_: T.Type) -> T? { try? container.decode(T.self) }
        let scalars: [Any?] = [read(String.self), read(Bool.self), read(Int.self), read(Double.self), read(Date.self), read(Data.self)]
        value = scalars.compactMap { $0 }.first ?? read([Self].self)?.compactMap(\.value) ?? read([String: Self].self)?.compactMapValues(\.value)
    }
}

public func NSLocalizedString(
    _ key: String, tableName: String? = nil, bundle: Bundle = .main, value: String = "", comment: String
) -> String {
    bundle.localizedString(forKey: key, value: value, table: tableName)
}
