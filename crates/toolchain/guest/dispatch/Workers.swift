/// The threads that run blocks. There is another for each block that would have to wait.
enum Workers {
    private static let most = 64
    private static let monitor = Monitor()
    private static var ready: ArraySlice<() -> Void> = []
    private static var (count, idle) = (0, 0)

    static func submit(_ block: @escaping () -> Void) {
        monitor {
            ready.append(block)
            monitor.wakeOne()
            guard ready.count > idle, count < most else { return }
            count += 1
            idle += 1
            startThread { while true { serve() } }
        }
    }

    private static func serve() {
        let block = monitor {
            monitor.wait { !ready.isEmpty }
            idle -= 1
            // The slice would keep what it has dropped alive.
            let block = ready.first!
            ready[ready.startIndex] = {}
            ready.removeFirst()
            return block
        }
        block()
        monitor { idle += 1 }
    }
}

/// The thread that waits for deadlines.
enum Timers {
    private static let monitor = Monitor()
    /// The earliest is last.
    private static var pending: [(deadline: DispatchTime, block: () -> Void)] = []
    private static var hasThread = false

    /// Calls `block`, which must not take long.
    static func at(_ deadline: DispatchTime, _ block: @escaping () -> Void) {
        guard deadline != .distantFuture else { return }
        monitor {
            pending.insert((deadline, block), at: pending.lastIndex { $0.deadline > deadline }.map { $0 + 1 } ?? 0)
            monitor.wakeOne()
            guard !hasThread else { return }
            hasThread = true
            startThread(stackSize: 64 << 10) { while true { next()?() } }
        }
    }

    private static func next() -> (() -> Void)? {
        monitor {
            let first = pending.last?.deadline
            let changed = monitor.wait(until: first ?? .distantFuture) { pending.last?.deadline != first }
            return changed ? nil : pending.removeLast().block
        }
    }
}
