actor Bank {
    var balance = 10
    func add(_ amount: Int) -> Int { balance += amount; return balance }
}
enum Failure: Error { case bad }
func risky() throws { throw Failure.bad }
func work() async {
    let bank = Bank(), wide = SIMD4<Float>(repeating: 1)
    async let later = bank.add(1)
    let total = await later
    for round in 0..<2 {
        let text = "round \(round)"
        do { try risky() } catch {
            print(error, text, total, wide.x)
        }
    }
}
await work()
