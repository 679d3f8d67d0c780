import Shapes

func side(from arguments: [String]) -> Int { Int(arguments.last!) ?? 1 }

print(try resource("greeting"), Square(side: side(from: CommandLine.arguments)).area)
