// Runs the first benchmark of one file of Swift's own suite, as often as the argument says.

import Benchmark
import TestsUtils

let benchmark = first(benchmarks)
func first(_ one: BenchmarkInfo) -> BenchmarkInfo { one }
func first(_ many: [BenchmarkInfo]) -> BenchmarkInfo { many[0] }

benchmark.setUpFunction?()
benchmark.runFunction!(Int(CommandLine.arguments[1])!)
print(benchmark.name)
