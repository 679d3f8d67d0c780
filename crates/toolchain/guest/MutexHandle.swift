// The part of Synchronization's `Mutex` that each platform supplies. The lock is in `locks.c`.

public struct _MutexHandle: ~Copyable {
    @usableFromInline let word = _Cell<UInt32>(0)

    public init() {}

    @usableFromInline borrowing func _lock() { lock(word._address) }
    @usableFromInline borrowing func _tryLock() -> Bool { tryLock(word._address) != 0 }
    @usableFromInline borrowing func _unlock() { unlock(word._address) }
}

@_silgen_name("__swift9_lock") private func lock(_: UnsafeMutablePointer<UInt32>)
@_silgen_name("__swift9_try_lock") private func tryLock(_: UnsafeMutablePointer<UInt32>) -> UInt8
@_silgen_name("__swift9_unlock") private func unlock(_: UnsafeMutablePointer<UInt32>)
