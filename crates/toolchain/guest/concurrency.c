// Linked, as an ordinary object, only into programs that have the concurrency library.
