// Child processes for StdlibUnittest, by way of the host.

import Glibc

public enum ProcessTerminationStatus: CustomStringConvertible {
    case exit(Int)
    case signal(Int)

    public var description: String {
        switch self {
        case .exit(let status): "Exit(\(status))"
        case .signal(let number): "Signal(\(number))"
        }
    }
}

public func spawnChild(_ arguments: [String]) -> (pid_t, CInt, CInt, CInt) {
    Child.tell((["spawn"] + arguments).joined(separator: " "))
    return (1, Child.input, Child.output, Child.error)
}

public func posixWaitpid(_: pid_t) -> ProcessTerminationStatus {
    let (status, crashed) = (Child.ask("wait")[0], 134)
    return status == crashed ? .signal(Int(SIGTRAP)) : .exit(status)
}

public struct _stdlib_fd_set {
    fileprivate var streams: [CInt] = []

    public init() {}
    public mutating func zero() { streams = [] }
    public mutating func set(_ stream: CInt) { streams.append(stream) }
    public func isset(_ stream: CInt) -> Bool { streams.contains(stream) }
}

public func _stdlib_select(
    _ readable: inout _stdlib_fd_set, _: inout _stdlib_fd_set, _ failed: inout _stdlib_fd_set, _: Never?
) -> CInt {
    failed.zero()
    readable.zero()
    readable.set(Child.readyStream())
    return 1
}

public func _stdlib_pipe() -> (readEnd: CInt, writeEnd: CInt, error: CInt) {
    let pipe = Pipe.make()
    return (pipe, pipe, 0)
}

public func _stdlib_select(
    _ readable: inout _stdlib_fd_set, _: inout _stdlib_fd_set, _: inout _stdlib_fd_set, _ timeout: inout timeval
) -> CInt {
    MPWaitOnSemaphore(Pipe.semaphore(of: readable.streams[0])!, .init(timeout.tv_sec * 1000)) == 0 ? 1 : 0
}

/// The host reports a child's crash, so there are no signal handlers to install.
@_silgen_name("installTrapInterceptor")
public func reportCrashesFromTheHost() {}

/// In another module than its callers, so that the optimiser cannot see through it.
@_silgen_name("getPointer") @inline(never)
public func hide(_ pointer: OpaquePointer) -> OpaquePointer { pointer }

@_silgen_name("swift_getMetadataKind") func kindNumber(_: Any.Type) -> UInt

/// What upstream's C++ calls the kind of a type's metadata. StdlibUnittest declares it as a method,
/// so it must stay out of this module's interface, where the compiler would compare the two.
@_silgen_name("getMetadataKindOf")
func kindName<T>(of _: T) -> UnsafePointer<CChar> {
    let names: [UInt: StaticString] = [0: "Class", 0x200: "Struct", 0x201: "Enum", 0x202: "Optional", 0x303: "Existential"]
    guard let name = names[kindNumber(T.self)] else { fatalError("getMetadataKindOf: \(T.self) is of another kind") }
    return UnsafeRawPointer(name.utf8Start).assumingMemoryBound(to: CChar.self)
}

public func _stdlib_mkstemps(_: inout String, _: CInt) -> CInt {
    fatalError("_stdlib_mkstemps: the upstream tests run without files")
}
