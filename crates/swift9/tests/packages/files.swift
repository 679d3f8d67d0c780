// Prints the same in an empty shared folder as in an empty current folder on Linux.
import Foundation

let files = FileManager.default
let folder = URL(fileURLWithPath: "a b/é:猫")
try files.createDirectory(at: folder, withIntermediateDirectories: true)
try "one\n".write(to: folder.appendingPathComponent("1.txt"), atomically: true, encoding: .utf8)
try Data("longer text".utf8).write(to: folder.appendingPathComponent("†.bin"))
try Data("two".utf8).write(to: folder.appendingPathComponent("†.bin"))
try files.copyItem(atPath: "a b", toPath: "copy")
try files.moveItem(atPath: "copy/é:猫/1.txt", toPath: "copy/moved.txt")
print(try files.subpathsOfDirectory(atPath: ".").sorted())

let handle = try FileHandle(forUpdating: URL(fileURLWithPath: "copy/moved.txt"))
try handle.seekToEnd()
try handle.write(contentsOf: Data("and more".utf8))
try handle.truncate(atOffset: 7)
try handle.close()
print(try String(contentsOfFile: "copy/moved.txt", encoding: .utf8).debugDescription)
print(try files.attributesOfItem(atPath: "a b/é:猫/†.bin")[.size] as! UInt64)

print(files.changeCurrentDirectoryPath("copy"), files.fileExists(atPath: "moved.txt"), files.fileExists(atPath: "../none"))
do { _ = try Data(contentsOf: URL(fileURLWithPath: "none")) } catch let error as CocoaError { print(error.code == .fileReadNoSuchFile) }
try files.removeItem(atPath: "../a b")
print(try files.contentsOfDirectory(atPath: ".."))
FileHandle.standardOutput.write(Data())
