// Each variable is printed after its name, for comparison with what a debugger shows.
struct Point { var x = 1, y = 2.5, label = "origin" }
struct Pair<First, Second> { var first: First, second: Second }
struct Empty {}
enum Direction { case north, south }
enum Shape { case circle(radius: Double), box(Int, Int), named(String), nothing }
indirect enum Tree { case leaf(Int), fork(Tree, Tree) }
enum Failure: Error { case code(Int) }
protocol Container { associatedtype Item; var item: Item { get } }
extension Point: Container { var item: String { label } }
private struct Secret { var number = 3 }
typealias Age = Int
final class Dog { var age = 3; weak var friend: Dog?; static var count = 12 }

func show(_ name: String, _ value: Any) {
    if value is String || value is Character || value is Substring {
        print("@", name, "=", String(reflecting: value))
    } else {
        print("@", name, "=", value)
    }
}

func stop() {}

var global = ["a global", "of two strings, one of them long"]

func numbers() {
    let small: Int8 = -8, byte: UInt8 = 200, large: Int64 = -5_000_000_000, huge = UInt64.max
    let truth = true, whole = 2.0, tenth: Float = 0.1, tiny = 1e-5, vast = 1e100
    var infinite = 1.0, age: Age = 4
    infinite /= 0
    age += 1
    show("small", small); show("byte", byte); show("large", large); show("huge", huge)
    show("truth", truth); show("whole", whole); show("tenth", tenth); show("tiny", tiny)
    show("vast", vast); show("infinite", infinite); show("age", age); show("global", global)
    stop()
}

func texts(_ word: String) {
    let empty = "", short = "hi", literal = "a literal that is too long to be small"
    let built = "é \"\(word)\"\n\tis made\u{1B} as the program runs 🐕"
    let letter: Character = "é", part = built.dropFirst(3).prefix(4)
    show("word", word); show("empty", empty); show("short", short); show("literal", literal)
    show("built", built); show("letter", letter); show("part", part)
    stop()
}

func structures() {
    struct Local { var inner = Point() }
    let point = Point(), pair = Pair(first: [1], second: Direction.south), local = Local()
    let secret = Secret(), tuple = (1, "two", [3.0]), labelled = (x: 1, y: (true, Point()))
    let range = 1..<5, ranges = [1...2], type = [Int].self, types: [Any.Type] = [Point.self]
    show("point", point); show("pair", pair); show("local", local); show("secret", secret)
    show("tuple", tuple); show("labelled", labelled); show("range", range); show("ranges", ranges)
    show("type", type); show("types", types)
    stop()
}

func enums() {
    let direction = Direction.north, circle = Shape.circle(radius: 1), box = Shape.box(2, 3)
    let shapes = [Shape.named("blob"), .nothing], tree = Tree.fork(.leaf(1), .fork(.leaf(2), .leaf(3)))
    let some: Int? = 7, none: Int? = nil, nested: String?? = .some(nil), place: Point? = Point()
    let result = Result<Int, Failure>.failure(.code(4))
    show("direction", direction); show("circle", circle); show("box", box); show("shapes", shapes)
    show("tree", tree); show("some", some as Any); show("none", none as Any)
    show("nested", nested as Any); show("place", place as Any); show("result", result)
    stop()
}

func collections() {
    let numbers = [10, 20, 30], nothing = [String](), grid = [[1, 2], [], [3]], slice = numbers[1...]
    let ages: [Age?] = [1, nil], table = ["one": 1, "two": 2, "three": 3], blank = [Int: Int]()
    let set: Set = [1, 2, 3, 5, 8], sets = [set], deep = ["points": [Point()]]
    show("numbers", numbers); show("nothing", nothing); show("grid", grid); show("slice", slice)
    show("ages", ages); show("table", table); show("blank", blank); show("set", set)
    show("sets", sets); show("deep", deep)
    stop()
}

func existentials() {
    let small: Any = 5, boxed: Any = Point(), mixed: [Any] = [1, "two", 3.0, Direction.north]
    let container: any Container = Point(), error: any Error = Failure.code(2)
    let function: Any = { (number: Int) in number }
    show("small", small); show("boxed", boxed); show("mixed", mixed); show("container", container)
    show("error", error); show("function", function)
    stop()
}

func generics<Value, Holder: Container>(_ value: Value, _ holder: Holder, _ counter: inout Int) {
    let list = [value, value], item = holder.item, both = Pair(first: value, second: holder)
    show("value", value); show("holder", holder); show("counter", counter); show("list", list)
    show("item", item); show("both", both)
    stop()
}

func objects() {
    let rex = Dog(), again = rex, fido = Dog()
    rex.friend = fido
    unowned let plain = fido
    weak var gone: Dog? = nil
    gone = [Dog()].first
    let pack = [rex]
    stop()
    _ = (again, plain, gone, pack, Dog.count)
}

func garbage() {
    var text = "text", list = [1], dog = Dog(), any: Any = 1, table = [1: 2], tree = Tree.leaf(1)
    func spoil<T>(_ value: inout T, _ byte: UInt8) {
        withUnsafeMutableBytes(of: &value) { _ = $0.initializeMemory(as: UInt8.self, repeating: byte) }
    }
    spoil(&text, 0x11); spoil(&list, 0x11); spoil(&dog, 0x11); spoil(&any, 0x11)
    spoil(&table, 0x11); spoil(&tree, 0x11)
    stop()
    fatalError("these cannot be released")
}

var counter = 9
numbers()
texts("word")
structures()
enums()
collections()
existentials()
generics(Shape.box(1, 2), Point(), &counter)
objects()
if CommandLine.arguments.count > 1 { garbage() }
