// Repeats the operation that the first argument names, as often as the second says.

actor Counter {
    var value = 0
    @inline(never) func add() { value &+= 1 }
}

@inline(never) func next(_ value: Int) async -> Int { value &+ 1 }

@inline(never) func measure(_ operation: String, _ count: Int) async -> Int {
    var total = 0
    switch operation {
    case "await":
        for _ in 0..<count { total = await next(total) }
    case "hop":
        let counter = Counter()
        for _ in 0..<count { await counter.add(); total = await next(total) }
    case "task":
        for _ in 0..<count { total &+= await Task { 1 }.value }
    case "child":
        for _ in 0..<count { async let one = 1; total &+= await one }
    case "yield":
        for _ in 0..<count { await Task.yield(); total &+= 1 }
    default:
        fatalError("no such operation")
    }
    return total
}

let count = Int(CommandLine.arguments[2])!
let total = await measure(CommandLine.arguments[1], count)
precondition(total == count)
