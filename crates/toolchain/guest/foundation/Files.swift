public func NSTemporaryDirectory() -> String { FileManager.default.temporaryDirectory.path + "/" }
public func NSHomeDirectory() -> String { FileManager.default.homeDirectoryForCurrentUser.path }

extension URL {
    public func checkResourceIsReachable() throws -> Bool {
        guard isFileURL, FileManager.default.fileExists(atPath: path) else {
            throw CocoaError(.fileReadNoSuchFile, userInfo: [NSFilePathErrorKey: path])
        }
        return true
    }
}

extension FileManager {
    public func fileExists(atPath path: String, isDirectory: UnsafeMutablePointer<ObjCBool>?) -> Bool {
        var isFolder = false
        defer { isDirectory?.pointee = ObjCBool(isFolder) }
        return fileExists(atPath: path, isDirectory: &isFolder)
    }

    /// Hides FoundationEssentials' own, whose numbers can each be cast to only one type.
    public func attributesOfItem(atPath path: String) throws -> [FileAttributeKey: Any] {
        var found = stat()
        guard stat(path, &found) == 0 else {
            throw CocoaError(errno == ENOENT ? .fileReadNoSuchFile : .fileReadNoPermission, userInfo: [NSFilePathErrorKey: path])
        }
        let date = Date(timeIntervalSince1970: Double(found.st_mtim.tv_sec))
        return [
            .type: found.st_mode & S_IFMT == S_IFDIR ? FileAttributeType.typeDirectory : .typeRegular,
            .size: NSNumber(value: found.st_size),
            .posixPermissions: NSNumber(value: found.st_mode & ~S_IFMT),
            .systemFileNumber: NSNumber(value: found.st_ino),
            .creationDate: date,
            .modificationDate: date,
        ]
    }

    public func contentsOfDirectory(
        at url: URL, includingPropertiesForKeys keys: [Never]?, options: DirectoryEnumerationOptions = []
    ) throws -> [URL] {
        let names = try contentsOfDirectory(atPath: url.path)
        return names.filter { !options.contains(.skipsHiddenFiles) || !$0.hasPrefix(".") }.map { url.appendingPathComponent($0) }
    }
}

open class FileHandle: NSObject, @unchecked Sendable {
    public static let standardInput = FileHandle(fileDescriptor: STDIN_FILENO)
    public static let standardOutput = FileHandle(fileDescriptor: STDOUT_FILENO)
    public static let standardError = FileHandle(fileDescriptor: STDERR_FILENO)
    public static let nullDevice = FileHandle(forUpdatingAtPath: "/dev/null")!

    public private(set) var fileDescriptor: CInt
    private let closesItself: Bool

    public init(fileDescriptor: CInt, closeOnDealloc: Bool = false) {
        self.fileDescriptor = fileDescriptor
        closesItself = closeOnDealloc
    }

    deinit { if closesItself { try? close() } }

    private convenience init(_ path: String, _ flags: CInt) throws {
        let descriptor = Glibc.open(path, flags)
        let code: CocoaError.Code = errno == ENOENT ? .fileNoSuchFile : flags == O_RDONLY ? .fileReadUnknown : .fileWriteUnknown
        guard descriptor >= 0 else { throw CocoaError(code, userInfo: [NSFilePathErrorKey: path]) }
        self.init(fileDescriptor: descriptor, closeOnDealloc: true)
    }

    public convenience init?(forReadingAtPath path: String) { try? self.init(path, O_RDONLY) }
    public convenience init?(forWritingAtPath path: String) { try? self.init(path, O_WRONLY) }
    public convenience init?(forUpdatingAtPath path: String) { try? self.init(path, O_RDWR) }
    public convenience init(forReadingFrom url: URL) throws { try self.init(url.path, O_RDONLY) }
    public convenience init(forWritingTo url: URL) throws { try self.init(url.path, O_WRONLY) }
    public convenience init(forUpdating url: URL) throws { try self.init(url.path, O_RDWR) }

    @discardableResult
    private func checked<T: SignedInteger>(_ result: T, _ code: CocoaError.Code) throws -> T {
        guard result < 0 else { return result }
        throw CocoaError(code, userInfo: [NSUnderlyingErrorKey: POSIXError(POSIXErrorCode(rawValue: errno) ?? .EIO)])
    }

    private func readOnce(_ most: Int) throws -> Data {
        var data = Data(count: min(most, 8192))
        data.count = try data.withUnsafeMutableBytes { try checked(Glibc.read(fileDescriptor, $0.baseAddress, $0.count), .fileReadUnknown) }
        return data
    }

    public func read(upToCount count: Int) throws -> Data? {
        var data = Data()
        while data.count < count, case let more = try readOnce(count - data.count), !more.isEmpty { data += more }
        return data.isEmpty ? nil : data
    }

    public func write(contentsOf data: some DataProtocol) throws {
        for region in data.regions {
            try region.withUnsafeBytes { bytes in
                var done = 0
                while done < bytes.count {
                    done += try checked(Glibc.write(fileDescriptor, bytes.baseAddress! + done, bytes.count - done), .fileWriteUnknown)
                }
            }
        }
    }

    public func readToEnd() throws -> Data? { try read(upToCount: .max) }
    public func offset() throws -> UInt64 { try UInt64(checked(lseek(fileDescriptor, 0, SEEK_CUR), .fileReadUnknown)) }
    public func seek(toOffset offset: UInt64) throws { try checked(lseek(fileDescriptor, off_t(exactly: offset) ?? -1, SEEK_SET), .fileReadUnknown) }
    @discardableResult public func seekToEnd() throws -> UInt64 { try UInt64(checked(lseek(fileDescriptor, 0, SEEK_END), .fileReadUnknown)) }
    public func synchronize() throws { try checked(fsync(fileDescriptor), .fileWriteUnknown) }

    public func truncate(atOffset offset: UInt64) throws {
        try seek(toOffset: offset)
        try checked(ftruncate(fileDescriptor, off_t(offset)), .fileWriteUnknown)
    }

    public func close() throws {
        defer { fileDescriptor = -1 }
        if fileDescriptor >= 0 { try checked(Glibc.close(fileDescriptor), .fileWriteUnknown) }
    }

    // The older forms stop the program where the newer ones throw.
    open var availableData: Data { try! readOnce(.max) }
    open var offsetInFile: UInt64 { try! offset() }
    open func readData(ofLength count: Int) -> Data { try! read(upToCount: count) ?? Data() }
    open func readDataToEndOfFile() -> Data { readData(ofLength: .max) }
    open func write(_ data: Data) { try! write(contentsOf: data) }
    open func seek(toFileOffset offset: UInt64) { try! seek(toOffset: offset) }
    @discardableResult open func seekToEndOfFile() -> UInt64 { try! seekToEnd() }
    open func synchronizeFile() { try! synchronize() }
    open func truncateFile(atOffset offset: UInt64) { try! truncate(atOffset: offset) }
    open func closeFile() { try! close() }
}

/// Code that starts other programs compiles, so that the rest of its module can run.
open class Process: NSObject, @unchecked Sendable {
    open var executableURL: URL?
    open var launchPath: String?
    open var arguments: [String]?
    open var environment: [String: String]?
    open var currentDirectoryURL: URL?
    open var standardInput: Any?
    open var standardOutput: Any?
    open var standardError: Any?
    open var isRunning: Bool { false }
    open var terminationStatus: CInt { fatalError("the Process was not launched") }

    open func run() throws {
        let cause = "Process cannot run: a program on Mac OS 9 cannot start another"
        throw NSError(domain: NSPOSIXErrorDomain, code: Int(ENOSYS), userInfo: [NSLocalizedDescriptionKey: cause])
    }

    open func launch() { try! run() }
    open func waitUntilExit() { fatalError("the Process was not launched") }
}

open class Pipe: NSObject, @unchecked Sendable {
    open var fileHandleForReading: FileHandle { fatalError("Mac OS 9 has no pipes, so a Pipe cannot be read") }
    open var fileHandleForWriting: FileHandle { fatalError("Mac OS 9 has no pipes, so a Pipe cannot be written") }
}
