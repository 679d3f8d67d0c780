import Testing
import XCTest

final class Node { var next: Node? }
struct Oops: Error {}

final class Faulty: XCTestCase {
    func testAssertion() { XCTAssertEqual("<a>", "\"b\"") }
    func testThrows() throws { throw Oops() }
    func testCrash() { _ = [Int]()[0] }
    func testExit() { exit(0) }
    func testHang() async { await withUnsafeContinuation { (_: UnsafeContinuation<Void, Never>) in } }
    func testTimeout() { wait(for: [expectation(description: "never")], timeout: 0.1) }
    func testByteOrder() { XCTAssertEqual(withUnsafeBytes(of: UInt16(1)) { $0[0] }, 1) }

    func testLeak() {
        let node = Node()
        node.next = node
    }
}

@Test(arguments: [1, 2]) func faultyArgument(number: Int) { #expect(number == 1) }
