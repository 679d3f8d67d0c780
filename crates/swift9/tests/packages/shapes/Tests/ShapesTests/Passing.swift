import Testing
import XCTest
@testable import Area
@testable import Shapes

class Base: XCTestCase {
    var side = 0
    override func setUp() { side = 2 }
    func testInherited() { XCTAssertEqual(Square(side: side).area, "\(side * side) in") }
}

final class Passing: Base {
    override func setUp() async throws { await Task.yield() }
    override func setUp() { side = 3 }

    func testC() { XCTAssertEqual(Square(side: 1).hash, 0x340C_A71C) }
    func testExecutable() { XCTAssertEqual(Area.side(from: ["7"]), 7) }
    func testResources() throws { XCTAssertEqual(try resource("primes", in: "tables/deep"), "2 3 5") }
    func testSkip() throws { throw XCTSkip("not today") }
    func testMeasure() { measure { _ = (0..<100).map(String.init) } }
    func testTakesAnArgument(_: Int) { XCTFail() }
    func testReturnsAValue() -> Int { fatalError() }

    func testFiles() throws {
        let beside = URL(fileURLWithPath: #filePath).deletingLastPathComponent().appendingPathComponent("sides.txt")
        let copy = FileManager.default.temporaryDirectory.appendingPathComponent("copy.txt")
        try FileManager.default.copyItem(at: beside, to: copy)
        XCTAssertEqual(try Data(contentsOf: copy), Data("4".utf8))
    }

    @MainActor func testAsync() async throws {
        async let area = Square(side: 4).area
        try await Task.sleep(for: .milliseconds(10))
        let result = await area
        XCTAssertEqual(result, "16 in")
    }

    func testExpectation() {
        let (done, never) = (expectation(description: "done"), expectation(description: "never"))
        never.isInverted = true
        DispatchQueue.main.asyncAfter(deadline: .now() + 0.01) { done.fulfill() }
        wait(for: [done, never], timeout: 0.5)
    }
}

@Suite struct Modern {
    @Test(arguments: [1, 2, 3]) func area(side: Int) async throws {
        let number = try #require(Int(Square(side: side).area.prefix(1)))
        #expect(number == side * side)
    }

    @Test(.disabled("not today")) func disabled() { Issue.record() }
    @Test func known() { withKnownIssue { #expect(Square(side: 1).side == 2) } }
}
