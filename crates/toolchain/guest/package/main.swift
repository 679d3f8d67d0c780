// Runs one of a package's tests, for `swift9 test`. Its arguments are
//
//     FOLDER xctest MODULE.CLASS/METHOD
//     FOLDER testing PATTERN [FUNCTION]
//     FOLDER list
//
// It writes what happens to FOLDER/events, a JSON object on each line.

import Foundation
#if HAS_XCTEST
import XCTest
#endif
#if HAS_TESTING
import Testing
#endif

func stop(_ message: String) -> Never {
    fputs(message + "\n", stderr)
    exit(2)
}

let arguments = Array(CommandLine.arguments.dropFirst())
guard arguments.count >= 2 else { stop("this program is run by `swift9 test`") }
var place = FileManager.default.currentDirectoryPath
for part in arguments[0].components(separatedBy: "/") + ["tmp"] {
    place += (place.hasSuffix("/") ? "" : "/") + part
    mkdir(place, 0o755)
}
setenv("TMPDIR", place, 1)
let events = String(place.dropLast("tmp".count)) + "events"

#if HAS_XCTEST
final class Recorder: XCTestObservation {
    private let file = fopen(events, "w")

    /// XCTest's own objects are in cycles, which would be taken for the test's leaks.
    private var suites: [XCTestSuite] = []

    func testSuiteWillStart(_ suite: XCTestSuite) { suites.append(suite) }

    private func quoted(_ text: String) -> String {
        let scalars = text.unicodeScalars.map { $0 < " " || $0 == "\"" || $0 == "\\" ? String(format: "\\u%04x", $0.value) : String($0) }
        return "\"" + scalars.joined() + "\""
    }

    private func record(_ fields: String) {
        guard let file else { stop("cannot write \(events)") }
        fputs("{\(fields)}\n", file)
        fflush(file)
    }

    func testCase(_ test: XCTestCase, didFailWithDescription text: String, inFile path: String?, atLine line: Int) {
        record(#""kind":"failure","text":\#(quoted(text)),"file":\#(quoted(path ?? "")),"line":\#(line)"#)
    }

    func testCaseDidFinish(_ test: XCTestCase) {
        record(#""kind":"end","skipped":\#(test.testRun?.hasBeenSkipped ?? false)"#)
    }
}

func entry<T: XCTestCase>(_ name: String, _ body: @escaping (T) -> () throws -> Void) -> XCTestCaseEntry {
    testCase([(name, body)])
}

if arguments[1] == "xctest", arguments.count == 3, let slash = arguments[2].lastIndex(of: "/") {
    let (suite, method) = (String(arguments[2][..<slash]), String(arguments[2][slash...].dropFirst()))
    guard let test = findTest(suite, method) else { stop("there is no test \(arguments[2])") }
    XCTestObservationCenter.shared.addTestObserver(Recorder())
    exit(XCTMain([test], arguments: ["tests", arguments[2]], observers: nil) as CInt)
}
#endif

#if HAS_TESTING
if arguments[1] != "xctest" {
    var options = __CommandLineArguments_v0()
    options.eventStreamOutputPath = events
    options.eventStreamVersion = 0
    options.listTests = arguments[1] == "list"
    options.filter = arguments.count > 2 ? [arguments[2]] : nil
    setenv("NO_COLOR", "1", 1)
    if arguments.count > 3 { setenv("SWIFT9_TEST_FUNCTION", arguments[3], 1) }
    Task.detached { [options] in exit(await __swiftPMEntryPoint(passing: options) as CInt) }
    dispatchMain()
}
#endif

stop("there are no tests of the kind \(arguments[1])")
