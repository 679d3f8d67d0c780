public let NSCocoaErrorDomain = "NSCocoaErrorDomain"
public let NSPOSIXErrorDomain = "NSPOSIXErrorDomain"
public let NSDebugDescriptionErrorKey = "NSDebugDescription"
public let NSFilePathErrorKey = "NSFilePath"
public let NSLocalizedDescriptionKey = "NSLocalizedDescription"
public let NSLocalizedFailureReasonErrorKey = "NSLocalizedFailureReason"
public let NSLocalizedRecoverySuggestionErrorKey = "NSLocalizedRecoverySuggestion"
public let NSUnderlyingErrorKey = "NSUnderlyingError"

open class NSError: NSObject, Error, @unchecked Sendable {
    public let domain: String
    public let code: Int
    public let userInfo: [String: Any]

    public init(domain: String, code: Int, userInfo: [String: Any]? = nil) {
        self.domain = domain
        self.code = code
        self.userInfo = userInfo ?? [:]
    }

    public var _domain: String { domain }
    public var _code: Int { code }

    open var localizedFailureReason: String? { userInfo[NSLocalizedFailureReasonErrorKey] as? String }
    open var localizedRecoverySuggestion: String? { userInfo[NSLocalizedRecoverySuggestionErrorKey] as? String }

    open var localizedDescription: String {
        userInfo[NSLocalizedDescriptionKey] as? String
            ?? "The operation could not be completed. " + (localizedFailureReason ?? "(\(domain) error \(code).)")
    }

    open override var description: String {
        let text = userInfo[NSLocalizedDescriptionKey] as? String ?? localizedFailureReason ?? "(null)"
        return "Error Domain=\(domain) Code=\(code) \"\(text)\""
    }

    open override var hash: Int { domain.hashValue ^ code }

    open override func isEqual(_ object: Any?) -> Bool {
        guard let other = object as? NSError else { return false }
        return domain == other.domain && code == other.code && (userInfo as NSDictionary) == other.userInfo as NSDictionary
    }
}

public protocol CustomNSError: Error {
    static var errorDomain: String { get }
    var errorCode: Int { get }
    var errorUserInfo: [String: Any] { get }
}

extension CustomNSError {
    public static var errorDomain: String { String(reflecting: self) }
    public var errorCode: Int { _getDefaultErrorCode(self) }
    public var errorUserInfo: [String: Any] { [:] }
}

extension CocoaError: CustomNSError {
    public var errorCode: Int { code.rawValue }
    public var errorUserInfo: [String: Any] { userInfo }
}

extension POSIXError: CustomNSError {
    public var errorCode: Int { Int(code.rawValue) }
}

/// The compiler calls this for `error as NSError`.
public func _convertErrorToNSError(_ error: Error) -> NSError {
    if let object = (error as Any) as? NSError { return object }
    let custom = error as? CustomNSError
    var userInfo = custom?.errorUserInfo ?? [:]
    if let localized = error as? LocalizedError {
        let texts = [
            NSLocalizedDescriptionKey: localized.errorDescription,
            NSLocalizedFailureReasonErrorKey: localized.failureReason,
            NSLocalizedRecoverySuggestionErrorKey: localized.recoverySuggestion,
        ]
        for case (let key, let text?) in texts { userInfo[key] = text }
    }
    let domain = custom.map { type(of: $0).errorDomain } ?? error._domain
    return NSError(domain: domain, code: custom?.errorCode ?? error._code, userInfo: userInfo)
}

public func _convertNSErrorToError(_ error: NSError?) -> Error {
    error ?? NSError(domain: NSCocoaErrorDomain, code: 0)
}

extension Error {
    public var localizedDescription: String { _convertErrorToNSError(self).localizedDescription }
}
