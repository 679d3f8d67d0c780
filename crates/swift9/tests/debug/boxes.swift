struct Large { var a = 1, b = 2, c = 3, d = 4, text = "five" }
@inline(never) func keep(_ value: Any) { print(type(of: value)) }
@inline(never) func call(_ body: @escaping () -> Int) { print(body()) }
@inline(never) func work(_ number: Int) {
    let large = Large(a: number)
    keep(large)
    call { number + 1 }
}
work(CommandLine.arguments.count)
