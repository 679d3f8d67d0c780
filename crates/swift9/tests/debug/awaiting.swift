func leaf(_ n: Int) async -> Int {
    await Task.yield()
    return n * 2
}
func wrapped<T>(_ value: T) async -> T {
    await Task.yield()
    return value
}
func middle(_ n: Int) async -> Int {
    let label = "middle"
    let got = await leaf(n + 1)
    print(await wrapped(label))
    return got + 1
}
func outer() async {
    let other = Task { await leaf(100) }
    let result = await middle(3)
    print(result, await other.value)
}
await outer()
