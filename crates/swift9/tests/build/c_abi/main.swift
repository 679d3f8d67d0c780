// Floating-point values here are exact in quarters.
func quarters(_ value: Double) -> Int32 { Int32(value * 4) }

print(next_one(One(a: -5)).a)
let two = swap_two(Two(a: 1, b: -2))
print(two.a, two.b)
let three = rotate_three(Three(a: 1, b: 2, c: 3))
print(three.a, three.b, three.c)
let four = offset_four(10, Four(v: 1, h: -2), 20)
print(four.v, four.h)
print(quarters(Double(halve(OneFloat(x: 5)).x)))
let six = rotate_six(Six(a: 1, b: 2, c: 3))
print(six.a, six.b, six.c)
let floats = scale_floats(3, Floats(x: 1.5, y: -2.25))
print(quarters(Double(floats.x)), quarters(Double(floats.y)))
let doubles = scale_doubles(3, Doubles(x: 1.5, y: -2.25), 100)
print(quarters(doubles.x), quarters(doubles.y))
let mixed = bump_mixed(1, Mixed(tag: 2, value: 3.5, count: 4, wide: 5 << 32))
print(mixed.tag, quarters(mixed.value), mixed.count, mixed.wide)
print(mixed_size(), MemoryLayout<Mixed>.stride)
let original = Large(first: 7, values: (0, 1, 2, 3, 4, 5, 6, 7, 8, 9.5))
let large = bump_large(2, original)
print(original.first, large.first, quarters(large.values.1), quarters(large.values.9))
let bits = bump_bits(Bits(low: 5, middle: 300, high: 70000))
print(bits.low, bits.middle, bits.high)

print(odd_wide(1, 2 << 32, 3, -4 << 33, 5, 6 << 34 + 1, 7 << 35 + 2))
print(quarters(spilled(1, 2.5, 3.25, 4 << 32, Doubles(x: 5, y: 6), -7, Four(v: 8, h: 9), 10.5, 60000)))
print(narrow(-1, 200, -300, true, -1))
print(quarters(withVaList([Int32(1), 2.5, Int32(-3), Int64(1) << 40, Float(0.25)]) { sum_list("idiqd", $0) }))
print(quarters(sum_in_c()), small_results_in_c())
print(call_back(
    { four, wide in Four(v: four.h, h: four.v + Int16(wide >> 32)) },
    { by, mixed in Mixed(tag: mixed.tag + 1, value: mixed.value * 2, count: mixed.count + by, wide: -mixed.wide) }
))
