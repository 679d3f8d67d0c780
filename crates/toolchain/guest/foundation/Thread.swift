/// An MP task.
open class Thread: NSObject, @unchecked Sendable {
    private static let all = PerThread<Thread>()

    public class var current: Thread { all.get { Thread(state: .executing, isMain: isMainThread) } }
    public class var isMainThread: Bool { pthread_main_np() != 0 }
    public class func detachNewThread(_ block: @escaping @Sendable () -> Void) { Thread(block: block).start() }
    public class func sleep(until date: Date) { sleep(forTimeInterval: date.timeIntervalSinceNow) }

    public class func sleep(forTimeInterval interval: TimeInterval) {
        _ = DispatchSemaphore(value: 0).wait(timeout: .now() + interval)
    }

    private enum State { case new, executing, finished }

    private var state: State
    private var block: (() -> Void)?
    public let isMainThread: Bool
    public let threadDictionary = NSMutableDictionary()
    public private(set) var isCancelled = false
    open var name: String?
    open var stackSize = 512 << 10

    private init(state: State, isMain: Bool) {
        self.state = state
        isMainThread = isMain
    }

    public override init() {
        state = .new
        isMainThread = false
    }

    public convenience init(block: @escaping @Sendable () -> Void) {
        self.init()
        self.block = block
    }

    open var isExecuting: Bool { state == .executing }
    open var isFinished: Bool { state == .finished }
    open func cancel() { isCancelled = true }
    open func main() { block?() }

    open func start() {
        precondition(state == .new, "a Thread was started twice")
        state = isCancelled ? .finished : .executing
        guard isExecuting else { return }
        startThread(stackSize: stackSize) {
            Self.all.get { self }.main()
            self.block = nil
            self.state = .finished
        }
    }
}

@_silgen_name("swift9_serveMainActor")
private func serveMainActor(timeout: Int32, stop: UnsafeMutablePointer<UInt32>) -> Bool

@_silgen_name("swift9_wakeMainActor")
private func wakeMainActor()

/// Waits for timers. The main thread's runs the main actor's jobs meanwhile, and so the main queue.
open class RunLoop: NSObject, @unchecked Sendable {
    /// Every timer belongs to every mode.
    public struct Mode: RawRepresentable, Hashable, Sendable {
        public let rawValue: String
        public init(rawValue: String) { self.rawValue = rawValue }

        public static let `default` = Self(rawValue: "kCFRunLoopDefaultMode")
        public static let common = Self(rawValue: "kCFRunLoopCommonModes")
    }

    private static let all = PerThread<RunLoop>()
    public static let main = RunLoop()
    public class var current: RunLoop { Thread.isMainThread ? main : all.get { RunLoop() } }

    private let monitor = Monitor()
    private var timers: [Timer] = []
    /// Set until a run has ended for it. The runtime reads it too.
    private let stop = UnsafeMutablePointer<UInt32>.allocate(capacity: 1)

    private override init() { stop.initialize(to: 0) }
    deinit { stop.deallocate() }

    public func _stop() {
        monitor {
            stop.pointee = 1
            monitor.wakeAll()
        }
        if self === Self.main { wakeMainActor() }
    }

    open func add(_ timer: Timer, forMode mode: Mode) {
        monitor { timers.append(timer) }
        _stop()
    }

    open func perform(_ block: @escaping @Sendable () -> Void) {
        add(Timer(timeInterval: 0, repeats: false) { _ in block() }, forMode: .default)
    }

    /// Returns after one job or timer, or at `limit`.
    @discardableResult
    open func run(mode: Mode, before limit: Date) -> Bool {
        let next = monitor {
            timers.removeAll { !$0.isValid }
            return timers.min { $0.fireDate < $1.fireDate }
        }
        let end = min(limit, next?.fireDate ?? .distantFuture)
        let seconds = end >= .distantFuture ? .infinity : max(0, end.timeIntervalSinceNow)
        // A negative timeout counts microseconds, and a positive one milliseconds.
        let timeout = seconds < 2000 ? -Int32((seconds * 1e6).rounded(.up)) : seconds.isFinite ? Int32(min(seconds, 2e6) * 1000) : .max
        let served = self === Self.main && serveMainActor(timeout: timeout, stop: stop)
        monitor {
            if !served { monitor.wait(until: .now() + seconds) { stop.pointee != 0 } }
            stop.pointee = 0
        }
        if let next, next.fireDate <= Date() { next.fire() }
        return true
    }

    open func run(until limit: Date) {
        repeat { run(mode: .default, before: limit) } while Date() < limit
    }

    open func run() {
        while self === Self.main || monitor({ timers.contains(where: \.isValid) }) { run(mode: .default, before: .distantFuture) }
    }
}

open class Timer: NSObject {
    /// 0 unless it repeats.
    public let timeInterval: TimeInterval
    open var fireDate: Date
    private var block: ((Timer) -> Void)?

    public init(timeInterval: TimeInterval, repeats: Bool, block: @escaping @Sendable (Timer) -> Void) {
        self.timeInterval = repeats ? max(timeInterval, 0.0001) : 0
        self.block = block
        fireDate = Date(timeIntervalSinceNow: timeInterval)
    }

    @discardableResult
    open class func scheduledTimer(withTimeInterval interval: TimeInterval, repeats: Bool, block: @escaping @Sendable (Timer) -> Void) -> Timer {
        let timer = Timer(timeInterval: interval, repeats: repeats, block: block)
        RunLoop.current.add(timer, forMode: .default)
        return timer
    }

    open var isValid: Bool { block != nil }
    open func invalidate() { block = nil }

    open func fire() {
        if fireDate <= Date() { fireDate = max(fireDate + timeInterval, Date()) }
        block?(self)
        if timeInterval == 0 { invalidate() }
    }
}
