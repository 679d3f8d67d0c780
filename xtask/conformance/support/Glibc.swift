// The few POSIX names that StdlibUnittest's parent process uses.
//
// Mac OS 9 has no child processes, so the parent asks the host for them: it prints a request
// on a line that starts with byte 1, and reads any answer from its standard input.
// `xtask/src/conformance/children.rs` is the other end.

@_exported import MacOS

public typealias pid_t = CInt
public let EINTR: CInt = 4, SIGILL: CInt = 4, SIGTRAP: CInt = 5

/// The parent's ends of its one child's streams.
public enum Child {
    public static let input: CInt = 10, output: CInt = 11, error: CInt = 12

    /// What the child wrote that the parent has not read. No bytes means the stream ended.
    fileprivate static var unread: (stream: CInt, bytes: ArraySlice<UInt8>)?

    public static func tell(_ request: String) {
        print("\u{1}" + request)
    }

    public static func ask(_ request: String) -> [Int] {
        tell(request)
        return readLine()!.split(separator: " ").map { Int($0)! }
    }

    /// Waits until a stream has bytes or has ended, and returns that stream.
    public static func readyStream() -> CInt {
        if unread == nil {
            let answer = ask("read")
            unread = (output + CInt(answer[0]), answer.dropFirst().map { UInt8($0) }[...])
        }
        return unread!.stream
    }
}

/// The race tests' pipes, which only wake a sleeper. Both ends have one number.
public enum Pipe {
    private static let first: CInt = 100
    private static var all: [MPSemaphoreID?] = []

    public static func make() -> CInt {
        all.append(nil)
        precondition(MPCreateSemaphore(.max, 0, &all[all.count - 1]) == 0)
        return first + CInt(all.count - 1)
    }

    public static func semaphore(of stream: CInt) -> MPSemaphoreID? {
        stream >= first ? all[Int(stream - first)] : nil
    }
}

/// The tests call this only from an exit routine, where `exit` too ends the program.
public func _exit(_ status: CInt) -> Never { exit(status) }

public struct timeval {
    public var tv_sec: time_t, tv_usec: Int
    public init(tv_sec: time_t, tv_usec: Int) { (self.tv_sec, self.tv_usec) = (tv_sec, tv_usec) }
}

public func read(_ stream: CInt, _ buffer: UnsafeMutableRawPointer!, _ size: Int) -> Int {
    precondition(stream == Child.readyStream())
    let all = Child.unread!.bytes, taken = all.prefix(size)
    UnsafeMutableRawBufferPointer(start: buffer, count: size).copyBytes(from: taken)
    Child.unread = all.count > size ? (stream, all.dropFirst(size)) : nil
    return taken.count
}

public func write(_ stream: CInt, _ buffer: UnsafeRawPointer!, _ size: Int) -> Int {
    if let pipe = Pipe.semaphore(of: stream) { return MPSignalSemaphore(pipe) == 0 ? size : -1 }
    precondition(stream == Child.input)
    let bytes = UnsafeRawBufferPointer(start: buffer, count: size)
    Child.tell("write" + bytes.map { " \($0)" }.joined())
    return size
}

@discardableResult public func close(_ stream: CInt) -> CInt {
    if stream == Child.input { Child.tell("close") }
    return 0
}

public let LC_ALL: CInt = 6

/// Swift's printing never asks the C library, so only the "C" locale is offered.
@discardableResult public func setlocale(_: CInt, _ name: String) -> String? {
    ["", "C"].contains(name) ? "C" : nil
}
