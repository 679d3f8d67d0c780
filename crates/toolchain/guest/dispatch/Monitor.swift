@_exported import Glibc

/// A lock, and a condition to wait on while holding it.
package final class Monitor: @unchecked Sendable {
    private let mutex = UnsafeMutablePointer<pthread_mutex_t>.allocate(capacity: 1)
    private let condition = UnsafeMutablePointer<pthread_cond_t>.allocate(capacity: 1)

    package init() {
        pthread_mutex_init(mutex, nil)
        pthread_cond_init(condition, nil)
    }

    deinit {
        mutex.deallocate()
        condition.deallocate()
    }

    package func callAsFunction<T>(_ body: () throws -> T) rethrows -> T {
        pthread_mutex_lock(mutex)
        defer { pthread_mutex_unlock(mutex) }
        return try body()
    }

    /// Whether `isDone` came true in time.
    @discardableResult
    package func wait(until deadline: DispatchTime = .distantFuture, for isDone: () -> Bool) -> Bool {
        while !isDone() {
            let left = deadline == .distantFuture ? -1 : max(0, deadline.nanoseconds - DispatchTime.now().nanoseconds)
            if left == 0 { return false }
            __swift9_cond_wait_for(condition, mutex, left)
        }
        return true
    }

    package func wakeOne() { pthread_cond_signal(condition) }
    package func wakeAll() { pthread_cond_broadcast(condition) }
}

/// An object that each thread has one of.
package final class PerThread<Value: AnyObject>: @unchecked Sendable {
    private var key = pthread_key_t()

    package init() {
        let error = pthread_key_create(&key) { Unmanaged<AnyObject>.fromOpaque($0!).release() }
        precondition(error == 0, "there is no room for a thread's own value")
    }

    package func get(orMake make: () -> Value) -> Value {
        if let found = pthread_getspecific(key) { return Unmanaged.fromOpaque(found).takeUnretainedValue() }
        let made = make()
        pthread_setspecific(key, Unmanaged.passRetained(made).toOpaque())
        return made
    }
}

package func startThread(stackSize: Int? = nil, _ body: @escaping () -> Void) {
    final class Start {
        let body: () -> Void
        init(_ body: @escaping () -> Void) { self.body = body }
    }
    var (thread, attributes) = (pthread_t(), pthread_attr_t())
    pthread_attr_init(&attributes)
    pthread_attr_setdetachstate(&attributes, CInt(PTHREAD_CREATE_DETACHED))
    if let stackSize { pthread_attr_setstacksize(&attributes, stackSize) }
    let error = pthread_create(&thread, &attributes, {
        Unmanaged<Start>.fromOpaque($0!).takeRetainedValue().body()
        return nil
    }, Unmanaged.passRetained(Start(body)).toOpaque())
    precondition(error == 0, "there is no memory for another thread")
}
