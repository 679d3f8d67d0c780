// swift-tools-version:6.0
import PackageDescription

let package = Package(
    name: "shapes",
    products: [.executable(name: "area", targets: ["Area"])],
    dependencies: [.package(path: "../units")],
    targets: [
        .target(name: "CHash", cSettings: [.define("PRIME", to: "16777619"), .headerSearchPath("private")]),
        .target(
            name: "Shapes",
            dependencies: ["CHash", .product(name: "Units", package: "units")],
            resources: [.process("Texts"), .copy("tables")],
            swiftSettings: [.define("EXACT"), .define("ON_APPLE", .when(platforms: [.macOS])), .swiftLanguageMode(.v5)]
        ),
        .executableTarget(name: "Area", dependencies: ["Shapes"]),
        .testTarget(name: "ShapesTests", dependencies: ["Shapes", "Area"], exclude: ["sides.txt"]),
    ]
)
