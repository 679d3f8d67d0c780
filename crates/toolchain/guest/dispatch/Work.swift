/// MP tasks have no priorities, so this is only carried along.
public struct DispatchQoS: Equatable, Sendable {
    public enum QoSClass: Sendable {
        case background, utility, `default`, userInitiated, userInteractive, unspecified
    }

    public let qosClass: QoSClass
    public let relativePriority: Int

    public init(qosClass: QoSClass, relativePriority: Int) {
        self.qosClass = qosClass
        self.relativePriority = relativePriority
    }

    public static let background = Self(qosClass: .background, relativePriority: 0)
    public static let utility = Self(qosClass: .utility, relativePriority: 0)
    public static let `default` = Self(qosClass: .default, relativePriority: 0)
    public static let userInitiated = Self(qosClass: .userInitiated, relativePriority: 0)
    public static let userInteractive = Self(qosClass: .userInteractive, relativePriority: 0)
    public static let unspecified = Self(qosClass: .unspecified, relativePriority: 0)
}

public struct DispatchWorkItemFlags: OptionSet, Sendable {
    public let rawValue: UInt
    public init(rawValue: UInt) { self.rawValue = rawValue }

    public static let barrier = Self(rawValue: 1)
}

public final class DispatchWorkItem: @unchecked Sendable {
    let flags: DispatchWorkItemFlags
    private let monitor = Monitor()
    /// Nil once it is cancelled.
    private var block: (() -> Void)?
    private var hasRun = false
    private let completion = DispatchGroup()

    public init(qos: DispatchQoS = .unspecified, flags: DispatchWorkItemFlags = [], block: @escaping () -> Void) {
        self.flags = flags
        self.block = block
        completion.enter()
    }

    public func perform() {
        monitor { block }?()
        let isFirst = monitor {
            defer { hasRun = true }
            return !hasRun
        }
        if isFirst { completion.leave() }
    }

    public func cancel() { monitor { block = nil } }
    public var isCancelled: Bool { monitor { block == nil } }
    public func wait() { completion.wait() }
    public func wait(timeout: DispatchTime) -> DispatchTimeoutResult { completion.wait(timeout: timeout) }
    public func notify(queue: DispatchQueue, execute: @escaping () -> Void) { completion.notify(queue: queue, execute: execute) }
}

public final class DispatchGroup: @unchecked Sendable {
    private let monitor = Monitor()
    private var count = 0
    /// How often it has become empty.
    private var rounds = 0
    private var whenEmpty: [() -> Void] = []

    public init() {}

    public func enter() { monitor { count += 1 } }

    public func leave() {
        let due: [() -> Void] = monitor {
            precondition(count > 0, "a DispatchGroup was left more often than it was entered")
            count -= 1
            guard count == 0 else { return [] }
            rounds &+= 1
            monitor.wakeAll()
            defer { whenEmpty = [] }
            return whenEmpty
        }
        due.forEach { $0() }
    }

    public func wait() { _ = wait(timeout: .distantFuture) }

    public func wait(timeout: DispatchTime) -> DispatchTimeoutResult {
        monitor {
            let round = rounds
            return monitor.wait(until: timeout) { count == 0 || rounds != round } ? .success : .timedOut
        }
    }

    public func notify(
        qos: DispatchQoS = .unspecified, flags: DispatchWorkItemFlags = [], queue: DispatchQueue, execute: @escaping () -> Void
    ) {
        enter()
        monitor { whenEmpty.append { queue.async(flags: flags, execute: execute) } }
        leave()
    }

    public func notify(queue: DispatchQueue, work: DispatchWorkItem) {
        notify(flags: work.flags, queue: queue, execute: work.perform)
    }
}

public final class DispatchSemaphore: @unchecked Sendable {
    private let monitor = Monitor()
    private var count: Int
    private var waiting = 0

    public init(value: Int) {
        precondition(value >= 0, "a DispatchSemaphore cannot start below zero")
        count = value
    }

    @discardableResult
    public func signal() -> Int {
        monitor {
            count += 1
            monitor.wakeOne()
            return waiting >= count ? 1 : 0
        }
    }

    public func wait() { _ = wait(timeout: .distantFuture) }

    public func wait(timeout: DispatchTime) -> DispatchTimeoutResult {
        monitor {
            waiting += 1
            defer { waiting -= 1 }
            guard monitor.wait(until: timeout, for: { count > 0 }) else { return .timedOut }
            count -= 1
            return .success
        }
    }
}
