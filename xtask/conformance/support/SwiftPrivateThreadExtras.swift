// Threads for the upstream tests, as Multiprocessing Services tasks.

import Glibc

public final class ThreadHandle {
    fileprivate var body: (() -> Any)?
    fileprivate var result: Any?
    fileprivate var ended: MPQueueID?
}

public func _stdlib_thread_create_block<Argument, Result>(
    _ body: @escaping (Argument) -> Result, _ argument: Argument
) -> (CInt, ThreadHandle?) {
    let thread = ThreadHandle()
    thread.body = { body(argument) }
    precondition(MPCreateQueue(&thread.ended) == 0)
    let start: TaskProc = {
        let thread = Unmanaged<ThreadHandle>.fromOpaque($0!).takeRetainedValue()
        thread.result = thread.body!()
        return 0
    }
    var task: MPTaskID?
    let status = MPCreateTask(start, Unmanaged.passRetained(thread).toOpaque(), 0, thread.ended, nil, nil, 0, &task)
    return (CInt(status), thread)
}

public func _stdlib_thread_join<Result>(_ thread: ThreadHandle, _: Result.Type) -> (CInt, Result?) {
    (CInt(MPWaitOnQueue(thread.ended, nil, nil, nil, .max)), thread.result as? Result)
}

/// Holds each thread until all have come. Alternate rounds use alternate gates, so that a quick
/// thread cannot take the signal that a slow one has yet to collect.
public final class _stdlib_Barrier {
    private let threadCount: Int
    private var region: MPCriticalRegionID?
    private var gates: [MPSemaphoreID?] = [nil, nil]
    private var arrivals = 0

    public init(threadCount: Int) {
        self.threadCount = threadCount
        precondition(MPCreateCriticalRegion(&region) == 0)
        for index in gates.indices { precondition(MPCreateSemaphore(.max, 0, &gates[index]) == 0) }
    }

    public func wait() {
        precondition(MPEnterCriticalRegion(region, .max) == 0)
        let gate = gates[arrivals / threadCount % 2]
        arrivals += 1
        let isLast = arrivals % threadCount == 0
        precondition(MPExitCriticalRegion(region) == 0)
        if isLast {
            for _ in 1..<threadCount { precondition(MPSignalSemaphore(gate) == 0) }
        } else {
            precondition(MPWaitOnSemaphore(gate, .max) == 0)
        }
    }
}
