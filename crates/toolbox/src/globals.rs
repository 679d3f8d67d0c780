//! The system libraries' variables, which share a few pages of guest memory.

/// A variable, by its offset in them.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Global {
    IntEnv = 0,
    MacOsErr = 0x40,
    StandAlone = 0x44,
    CPhase = 0x48,
    NubAt3 = 0x4c,
    ExitStatus = 0x50,
    CTypePointer = 0x54,
    RuneLocalePointer = 0x58,
    StdinPointer = 0x5c,
    StdoutPointer = 0x60,
    StderrPointer = 0x64,
    NoRoutine = 0x68,
    StackGuard = 0x6c,
    KeyManager = 0x70,
    Errno = 0x80,
    /// Always a null pointer.
    DefaultAllocator = 0x90,
    TypeArrayCallBacks = 0xa0,
    /// The classes of bridged Core Foundation objects, and their metaclass.
    StringClass = 0xc0,
    ArrayClass = 0xd0,
    Metaclass = 0xe0,
    Iob = 0x100,
    /// The result of `strerror`.
    ErrorText = 0x800,
    /// The results of `gmtime`, `asctime` and `setlocale`.
    Date = 0x840,
    ZoneName = 0x870,
    DateText = 0x880,
    LocaleName = 0x8f0,
    TargetForExit = 0x900,
    CTypeTable = 0xa00,
    RuneLocale = 0x1000,
    DarwinFiles = 0x2000,
    /// The variables of `getopt`.
    OptionArgument = 0x3800,
    OptionIndex = 0x3804,
    OptionErrors = 0x3808,
    OptionLetter = 0x380c,
    OptionReset = 0x3810,
    /// The limits of `<float.h>`, which MPW keeps in variables.
    DoubleMin = 0x3820,
    DoubleMax = 0x3828,
    DoubleEpsilon = 0x3830,
    FloatMin = 0x3838,
    FloatMax = 0x383c,
    FloatEpsilon = 0x3840,
    /// Always 0.
    DefaultFloatEnvironment = 0x3844,
    /// The result of `tmpnam`.
    TemporaryName = 0x3850,
    /// The headers of the Memory Manager's two zones.
    SystemZone = 0x3880,
    ApplicationZone = 0x38c0,
    /// The result of `basename` and `dirname`.
    PathPart = 0x3c00,
    /// What a real Mac keeps from address 0, where nothing is mapped here.
    LowMemory = 0x4000,
}

impl Global {
    /// The room that they all take.
    pub const SIZE: u32 = 0x5000;
}
