public func inches(_ count: Int) -> String { "\(count) in" }
