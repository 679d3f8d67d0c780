// swift-tools-version:5.7
import PackageDescription

let package = Package(
    name: "units",
    products: [.library(name: "Units", targets: ["Units"])],
    targets: [.target(name: "Units")]
)
