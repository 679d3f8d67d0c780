public final class DispatchSpecificKey<T>: Sendable {
    public init() {}
}

public final class DispatchQueue: @unchecked Sendable {
    public struct Attributes: OptionSet, Sendable {
        public let rawValue: UInt64
        public init(rawValue: UInt64) { self.rawValue = rawValue }

        public static let concurrent = Self(rawValue: 2)
    }

    /// There are no autorelease pools.
    public enum AutoreleaseFrequency: Sendable {
        case inherit, workItem, never
    }

    /// The queues that a thread is on, the innermost last.
    private final class Context {
        static let all = PerThread<Context>()
        static var current: Context { all.get { Context() } }
        var queues: [DispatchQueue] = []
    }

    public static let main = DispatchQueue(label: "com.apple.main-thread")
    private static let shared = DispatchQueue(label: "com.apple.root.default-qos", attributes: .concurrent)

    public static func global(qos: DispatchQoS.QoSClass = .default) -> DispatchQueue { shared }

    public let label: String
    public let qos: DispatchQoS
    private let isSerial: Bool
    private let target: DispatchQueue?
    private let monitor = Monitor()
    /// `begin` is called under the lock when its turn has come.
    private var waiting: ArraySlice<(isAlone: Bool, begin: () -> Void)?> = []
    private var (running, runsAlone, suspensions) = (0, false, 0)
    private var specifics: [ObjectIdentifier: Any] = [:]

    public init(
        label: String, qos: DispatchQoS = .unspecified, attributes: Attributes = [],
        autoreleaseFrequency: AutoreleaseFrequency = .inherit, target: DispatchQueue? = nil
    ) {
        self.label = label
        self.qos = qos
        self.target = target
        isSerial = !attributes.contains(.concurrent)
    }

    private func advance() {
        while suspensions == 0, case let next?? = waiting.first, running == 0 || !(next.isAlone || runsAlone) {
            // The slice would keep what it has dropped alive.
            waiting[waiting.startIndex] = nil
            waiting.removeFirst()
            running += 1
            runsAlone = next.isAlone
            next.begin()
        }
    }

    private func join(_ flags: DispatchWorkItemFlags, begin: @escaping () -> Void) {
        waiting.append((isSerial || flags.contains(.barrier) && self !== Self.shared, begin))
        advance()
    }

    private func takeTurn<T>(_ work: () throws -> T) rethrows -> T {
        let context = Context.current
        context.queues.append(self)
        defer {
            context.queues.removeLast()
            monitor {
                running -= 1
                advance()
            }
        }
        return try work()
    }

    private func submit(_ block: @escaping () -> Void) {
        if let target {
            target.async(execute: block)
        } else if self === Self.main {
            Task.detached { @MainActor in block() }
        } else {
            Workers.submit(block)
        }
    }

    public func async(
        group: DispatchGroup? = nil, qos: DispatchQoS = .unspecified, flags: DispatchWorkItemFlags = [],
        @_implicitSelfCapture execute work: @escaping () -> Void
    ) {
        group?.enter()
        monitor {
            join(flags) {
                self.submit {
                    self.takeTurn(work)
                    group?.leave()
                }
            }
        }
    }

    public func async(execute item: DispatchWorkItem) { async(flags: item.flags, execute: item.perform) }

    public func async(group: DispatchGroup, execute item: DispatchWorkItem) {
        async(group: group, flags: item.flags, execute: item.perform)
    }

    public func asyncAfter(
        deadline: DispatchTime, qos: DispatchQoS = .unspecified, flags: DispatchWorkItemFlags = [],
        execute work: @escaping () -> Void
    ) {
        Timers.at(deadline) { self.async(flags: flags, execute: work) }
    }

    public func asyncAfter(deadline: DispatchTime, execute item: DispatchWorkItem) {
        asyncAfter(deadline: deadline, flags: item.flags, execute: item.perform)
    }

    public func sync(execute item: DispatchWorkItem) { sync(flags: item.flags, execute: item.perform) }
    public func sync<T>(execute work: () throws -> T) rethrows -> T { try sync(flags: [], execute: work) }

    public func sync<T>(flags: DispatchWorkItemFlags, execute work: () throws -> T) rethrows -> T {
        precondition(!(isSerial && isCurrent), "sync was called on a queue from that queue")
        if self === Self.main { return try onMainThread(work, rescue: { throw $0 }) }
        monitor {
            var hasBegun = false
            join(flags) { [monitor] in
                hasBegun = true
                monitor.wakeAll()
            }
            monitor.wait { hasBegun }
        }
        guard let target else { return try takeTurn(work) }
        return try target.sync { try takeTurn(work) }
    }

    private func onMainThread<T>(_ work: () throws -> T, rescue: (Error) throws -> T) rethrows -> T {
        var result: Result<T, Error>?
        withoutActuallyEscaping(work) { work in
            let done = DispatchSemaphore(value: 0)
            var job: (() -> Void)? = { result = Result(catching: work) }
            async {
                job?()
                // `work` must be let go before the caller goes on.
                job = nil
                done.signal()
            }
            done.wait()
        }
        switch result! {
        case .success(let value): return value
        case .failure(let error): return try rescue(error)
        }
    }

    public func suspend() { monitor { suspensions += 1 } }

    public func resume() {
        monitor {
            precondition(suspensions > 0, "a queue was resumed that was not suspended")
            suspensions -= 1
            advance()
        }
    }

    /// Four threads share the work, so that a seed decides how it interleaves.
    public static func concurrentPerform(iterations: Int, execute work: (Int) -> Void) {
        withoutActuallyEscaping(work) { work in
            let (monitor, group) = (Monitor(), DispatchGroup())
            var indices = (0..<iterations).makeIterator()
            var share: (() -> Void)? = { while let index = monitor({ indices.next() }) { work(index) } }
            for _ in 1..<max(1, min(iterations, 4)) { shared.async(group: group) { share?() } }
            share?()
            group.wait()
            share = nil
        }
    }

    fileprivate var isCurrent: Bool {
        self === Self.main ? pthread_main_np() != 0 : Context.current.queues.contains { $0 === self }
    }

    public func setSpecific<T>(key: DispatchSpecificKey<T>, value: T?) {
        monitor { specifics[ObjectIdentifier(key)] = value }
    }

    public func getSpecific<T>(key: DispatchSpecificKey<T>) -> T? {
        monitor { specifics[ObjectIdentifier(key)] as? T }
    }

    public static func getSpecific<T>(key: DispatchSpecificKey<T>) -> T? {
        let innermost = Context.current.queues.last ?? (main.isCurrent ? main : nil)
        return innermost.flatMap { sequence(first: $0, next: \.target).lazy.compactMap { $0.getSpecific(key: key) }.first { _ in true } }
    }
}

public enum DispatchPredicate: Sendable {
    case onQueue(DispatchQueue)
    case notOnQueue(DispatchQueue)
}

public func dispatchPrecondition(condition: @autoclosure () -> DispatchPredicate) {
    switch condition() {
    case .onQueue(let queue): precondition(queue.isCurrent, "this should run on the queue \(queue.label)")
    case .notOnQueue(let queue): precondition(!queue.isCurrent, "this should not run on the queue \(queue.label)")
    }
}

@_silgen_name("swift_task_asyncMainDrainQueue")
public func dispatchMain() -> Never
