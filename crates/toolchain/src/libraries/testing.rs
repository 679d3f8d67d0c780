//! The two libraries that packages write their tests with.

use super::catalogue::{Library, PLAIN};
use super::foundation::FOUNDATION;
use super::patch::{cut, replace};
use crate::guest::embed;

const WAITER: &str = "XCTWaiter.swift";
const WAITER_MANAGER: &str = "WaiterManager.swift";

pub(crate) const XCTEST: Library = Library {
    name: "XCTest",
    folder: "../swift-corelibs-xctest/Sources/XCTest",
    left_out: &[
        "WallClockTimeMetric.swift",
        "XCTestErrors.swift",
        "XCTNSNotificationExpectation.swift",
        "XCTNSPredicateExpectation.swift",
    ],
    own: embed!["testing/": "WallClockTimeMetric.swift", "XCTestError.swift"],
    // Its `#file` is to be the caller's path.
    without_flags: &["-enable-experimental-concise-pound-file"],
    imports: &[&FOUNDATION],
    patches: &[
        cut(
            "XCTestCase+Asynchronous.swift",
            "@discardableResult func expectation(forNotification",
            "\n}\n",
        ),
        // Our run loop misses no stop, and so a test that can never go on is seen to hang.
        replace(WAITER, "min(0.1, timeout)", "timeout"),
        replace("XCTestCase.swift", "= 60 * 60 * 24 * 30", "= .infinity"),
        // `classic` has no weak references. Each of these is let go when the wait ends.
        replace(WAITER, "weak var", "var"),
        replace(
            WAITER,
            "[weak self, unowned expectation]",
            "[self = Optional(self)]",
        ),
        replace(
            WAITER_MANAGER,
            "weak var thread =",
            "unowned(unsafe) var thread: Thread? =",
        ),
        replace(
            WAITER_MANAGER,
            "[weak waiter]",
            "[waiter = Optional(waiter)]",
        ),
    ],
    ..PLAIN
};

pub(crate) const TESTING: Library = Library {
    name: "Testing",
    folder: "../swift-testing/Sources/Testing",
    own: embed!["testing/": "discovery.c"],
    c_module: Some((
        "../swift-testing/Sources/_TestingInternals/include",
        "_TestingInternals",
    )),
    flags: "-swift-version 6 -package-name org.swift.testing -DSWT_NO_EXIT_TESTS \
        -DSWT_NO_SNAPSHOT_TYPES -DSWT_NO_DYNAMIC_LINKING \
        -enable-experimental-feature AccessLevelOnImport -enable-upcoming-feature ExistentialAny \
        -enable-upcoming-feature InternalImportsByDefault",
    availability: &[
        "_mangledTypeNameAPI",
        "_backtraceAsyncAPI",
        "_clockAPI",
        "_regexAPI",
        "_swiftVersionAPI",
        "_distantFuture",
    ],
    imports: &[&FOUNDATION],
    ..PLAIN
};
