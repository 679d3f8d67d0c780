//! Foundation, and the libraries beneath it.

use super::catalogue::{CONCURRENCY, Library, PLAIN, STRING_PROCESSING, SYNCHRONIZATION};
use super::patch::{cut, replace};
use crate::guest::embed;

pub(crate) const GLIBC: Library = Library {
    name: "Glibc",
    folder: "stdlib/public/Platform",
    only: Some(&["POSIXError.swift"]),
    own: embed!["glibc/": "Glibc.swift", "absent.c", "descriptors.c", "format.c", "fts.c", "internal.h", "paths.c", "process.c", "resources.c", "strings.c", "threads.c", "time.c", "waiting.c", "include/SwiftGlibc.h", "include/absent.h", "include/dirent.h", "include/endian.h", "include/errno.h", "include/fcntl.h", "include/fts.h", "include/inttypes.h", "include/locale.h", "include/module.modulemap", "include/pthread.h", "include/stdio.h", "include/stdlib.h", "include/string.h", "include/sys/sendfile.h", "include/sys/stat.h", "include/sys/types.h", "include/sys/utsname.h", "include/sysexits.h", "include/time.h", "include/unistd.h"],
    aliases: &[
        ("alloca.h", "stdlib.h"),
        ("ctype.h", "StdC.h"),
        ("memory.h", "string.h"),
        ("sched.h", "pthread.h"),
        ("semaphore.h", "pthread.h"),
        ("setjmp.h", "StdC.h"),
        ("strings.h", "string.h"),
        ("sys/ioctl.h", "absent.h"),
        ("sys/mman.h", "absent.h"),
        ("sys/param.h", "unistd.h"),
        ("sys/random.h", "unistd.h"),
        ("sys/time.h", "time.h"),
        ("tgmath.h", "math.h"),
    ],
    ..PLAIN
};

/// Upstream's is a thin layer over a library for Unix kernels, so this one is ours.
pub(super) const DISPATCH: Library = Library {
    name: "Dispatch",
    folder: "stdlib",
    only: Some(&[]),
    own: embed!["dispatch/": "Monitor.swift", "Queue.swift", "Time.swift", "Work.swift", "Workers.swift"],
    flags: "-package-name SwiftFoundation",
    imports: &[&CONCURRENCY, &GLIBC],
    ..PLAIN
};

pub(super) const CORE_FOUNDATION: Library = Library {
    name: "CoreFoundation",
    folder: "stdlib",
    only: Some(&[]),
    own: embed!["foundation/": "CoreFoundation.swift"],
    imports: &[&GLIBC],
    ..PLAIN
};

pub(super) const COLLECTIONS: Library = Library {
    name: "_FoundationCollections",
    folder: "../swift-collections/Sources",
    only: Some(&[
        "InternalCollectionsUtilities",
        "OrderedCollections",
        "RopeModule",
    ]),
    flags: "-DCOLLECTIONS_SINGLE_MODULE",
    ..PLAIN
};

pub(super) const ESSENTIALS: Library = Library {
    name: "FoundationEssentials",
    folder: "../swift-foundation/Sources/FoundationEssentials",
    own: embed!["foundation/": "Essentials.swift"],
    c_folder: Some("../swift-foundation/Sources/_FoundationCShims"),
    c_module: Some((
        "../swift-foundation/Sources/_FoundationCShims/include",
        "_FoundationCShims",
    )),
    flags: "-package-name SwiftFoundation -enable-experimental-feature AccessLevelOnImport \
        -enable-upcoming-feature InferSendableFromCaptures",
    availability: &[
        "FoundationPreview 0.1",
        "FoundationPreview 0.2",
        "FoundationPreview 0.3",
        "FoundationPreview 0.4",
        "FoundationPredicate 0.1",
        "FoundationPredicate 0.2",
        "FoundationPredicate 0.3",
        "FoundationPredicate 0.4",
        "FoundationPredicateRegex 0.1",
        "FoundationPredicateRegex 0.2",
        "FoundationPredicateRegex 0.3",
        "FoundationPredicateRegex 0.4",
    ],
    imports: &[
        &CONCURRENCY,
        &STRING_PROCESSING,
        &SYNCHRONIZATION,
        &GLIBC,
        &COLLECTIONS,
    ],
    patches: &[
        // These values are put together from bytes, and so owe nothing to the machine's order.
        replace(ADAPTORS, "UInt16(littleEndian: uint16)", "uint16"),
        replace(ADAPTORS, "UInt16(bigEndian: uint16)", "uint16.byteSwapped"),
        replace(ADAPTORS, "UInt32(littleEndian: uint32)", "uint32"),
        replace(ADAPTORS, "UInt32(bigEndian: uint32)", "uint32.byteSwapped"),
        // A time_t ends in 2038, and StdCLib's strftime has no widths.
        replace(DATE, "= time_t(self.", "= Int64(self."),
        replace(DATE, " gmtime_r(", " __gmtime64_r("),
        replace(
            DATE,
            "\"%4Y-",
            "(self < Date(timeIntervalSince1970: -30610224000) ? \"%C%y\" : \"%Y\") + \"-",
        ),
        // Without ICU these would trap, or be unknown.
        replace(
            "Calendar_Cache.swift",
            "identifier == .gregorian",
            "[.gregorian, .iso8601].contains(identifier)",
        ),
        replace(
            GREGORIAN,
            "var identifier: Calendar.Identifier {",
            "let identifier: Calendar.Identifier; var base: Calendar.Identifier {",
        ),
        replace(
            GREGORIAN,
            "self.timeZone = timeZone ?? TimeZone.default",
            ISO_8601_WEEKS,
        ),
        replace(
            "TimeZone_Cache.swift",
            "if identifier == \"GMT\" {",
            "if [\"GMT\", \"UTC\"].contains(identifier) {",
        ),
        // Upstream leaves these to Core Foundation. The standard library has the tables.
        replace(
            SCALARS,
            "extension UnicodeScalar {",
            "@_spi(_Unicode) import Swift; extension UnicodeScalar {",
        ),
        replace(
            SCALARS,
            "fatalError(\"_caseFoldMapping is not implemented yet\")",
            "return properties._caseFolded",
        ),
        replace(
            SCALARS,
            "fatalError(\"_stripDiacritics is not implemented yet\")",
            "return String(self)._nfd.first { _ in true }.flatMap { $0.value < 0x510 ? $0 : nil } ?? self",
        ),
        replace(
            SCALARS,
            "fatalError(\"_toHalfWidth is not implemented yet\")",
            "return (0xFF01...0xFF5E).contains(value) ? Self(value - 0xFEE0)! : self",
        ),
        // Upstream's table is in Unicode's order, and so wrong on every platform.
        replace(
            "String+IO.swift",
            "byte.macRomanNonASCIIAsUTF8",
            "byte.swift9MacRoman.utf8",
        ),
        replace(
            "StringProtocol+Essentials.swift",
            "UInt8(macRomanFor:",
            "UInt8(swift9MacRoman:",
        ),
        // `classic` has no weak references. A manager owns what points back to it.
        replace(
            MANAGER_BASICS,
            "weak var _manager",
            "unowned(unsafe) var _manager",
        ),
        replace(MANAGER_BASICS, "weak var", "var"),
        replace("SwiftFileManager.swift", "weak var", "var"),
    ],
    ..PLAIN
};
const ADAPTORS: &str = "String+EndianAdaptorSequence.swift";
const SCALARS: &str = "UnicodeScalar.swift";
const DATE: &str = "Date.swift";
const GREGORIAN: &str = "Calendar_Gregorian.swift";
const MANAGER_BASICS: &str = "FileManager+Basics.swift";
const ISO_8601_WEEKS: &str = "self.identifier = identifier; self.timeZone = timeZone ?? .default; \
    if identifier == .iso8601 { _firstWeekday = 2; _minimumDaysInFirstWeek = 4 }";

/// The rest of upstream's rests on Core Foundation and ICU.
pub(crate) const FOUNDATION: Library = Library {
    name: "Foundation",
    folder: "../swift-corelibs-foundation/Sources/Foundation",
    only: Some(&[
        "CGFloat.swift",
        "Decimal.swift",
        "NSLock.swift",
        "NSObject.swift",
    ]),
    own: embed!["foundation/": "Bundle.swift", "CharacterSet.swift", "DateFormatter.swift", "Errors.swift", "Exports.swift", "Files.swift", "JSONSerialization.swift", "NSCollections.swift", "NSDate.swift", "NSNumber.swift", "NSRange.swift", "NSRegularExpression.swift", "NSString.swift", "NumberFormatter.swift", "StringFormat.swift", "StringMethods.swift", "Thread.swift"],
    flags: "-package-name SwiftFoundation -DSWIFT_CORELIBS_FOUNDATION_HAS_THREADS",
    imports: &[&DISPATCH, &ESSENTIALS],
    patches: &[
        replace("CGFloat.swift", "arch(arm) ||", "arch(powerpc) ||"),
        // MathLib has no Bessel functions.
        cut(
            "CGFloat.swift",
            "@_transparent\npublic func j0",
            "extension CGFloat : _CVarArg",
        ),
        cut(
            "Decimal.swift",
            "extension Decimal : _Obj",
            "public func pow",
        ),
        cut("Decimal.swift", "extension Scanner", ""),
        replace("NSLock.swift", PRIVATE_IMPORT, ""),
        replace("NSLock.swift", "_swift_CFThreadRef", "pthread_t"),
        replace("NSObject.swift", PRIVATE_IMPORT, ""),
        // The linker keeps a conformance only if something names its protocol, and a cast does not.
        replace(
            "NSObject.swift",
            "public init() {}",
            "public init() {}; open class var _bridging: Any.Type { (any _ObjectiveCBridgeable).self }",
        ),
        cut(
            "NSObject.swift",
            "internal var _cfTypeID",
            "public final var hashValue",
        ),
    ],
    ..PLAIN
};
const PRIVATE_IMPORT: &str = "@_implementationOnly import CoreFoundation";
