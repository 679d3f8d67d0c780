// Swift's side of `import Glibc`: what C declares with macros or variable arguments.

@_exported import _MathLib
@_exported import SwiftGlibc

public func open(_ path: UnsafePointer<CChar>, _ flags: CInt) -> CInt { __posix_open(path, flags) }

public func open(_ path: UnsafePointer<CChar>, _ flags: CInt, _ mode: mode_t) -> CInt {
    __posix_open(path, flags)
}

public func ioctl(_ descriptor: CInt, _ request: UInt, _ argument: UnsafeMutableRawPointer) -> CInt {
    __posix_ioctl(descriptor, request, argument)
}

public func snprintf(
    ptr: UnsafeMutablePointer<CChar>, _ size: Int, _ format: UnsafePointer<CChar>, _ arguments: CVarArg...
) -> CInt {
    withVaList(arguments) { vsnprintf(ptr, size, format, $0) }
}

public var MAP_FAILED: UnsafeMutableRawPointer! { UnsafeMutableRawPointer(bitPattern: -1) }
