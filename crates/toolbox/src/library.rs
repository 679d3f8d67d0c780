//! The system's shared libraries, and what each exports.

use crate::callback::Start;
use crate::extension::Extension;
use crate::globals::Global;
use crate::rules::Rule;
use crate::{Env, Halt, carbon_lib, interface_lib, lib_system, math_lib, mp_library, std_c_lib};

/// A call with its arguments and result still in the guest's registers.
pub type RawCall = fn(&mut Env) -> Result<(), Halt>;

/// What stands behind an exported name.
#[derive(Clone, Copy)]
pub enum Body {
    /// A function on the host.
    Host(RawCall),
    /// A leaf function in position-independent guest code.
    Reentry(&'static [u32]),
    /// A function on the host that calls back into the guest.
    CallingBack(Start),
    /// A function on the host that leaves the new FPSCR in f0.
    SettingStatus(RawCall),
    /// A variable.
    Data(Global),
}

/// A symbol of a system library.
#[derive(Clone, Copy)]
pub struct Export {
    pub name: &'static str,
    pub body: Body,
}

impl Export {
    pub const fn guest(name: &'static str, code: &'static [u32]) -> Self {
        let body = Body::Reentry(code);
        Self { name, body }
    }

    pub const fn data(name: &'static str, global: Global) -> Self {
        let body = Body::Data(global);
        Self { name, body }
    }
}

/// Some exports, and when they may be called.
pub type Module = (Rule, &'static [Export]);

/// The exports of host functions: `name`, or `name = function` where the two differ.
/// A list of those that [call back](crate::callback) starts with `async:`.
#[doc(hidden)]
#[macro_export]
macro_rules! functions {
    (@body $name:ident) => { $name };
    (@body $name:ident $function:expr) => { $function };
    (async: $($name:ident $(= $function:expr)?),* $(,)?) => {
        &[$($crate::extension::Export {
            name: stringify!($name),
            body: $crate::extension::Body::CallingBack(|env, guest| {
                let function = $crate::functions!(@body $name $($function)?);
                $crate::extension::CallingFunction::start(function, env, guest)
            }),
        }),*]
    };
    (@$kind:ident $($name:ident $(= $function:expr)?),* $(,)?) => {
        &[$($crate::extension::Export {
            name: stringify!($name),
            body: $crate::extension::Body::$kind(|env| {
                let function = $crate::functions!(@body $name $($function)?);
                $crate::HostFunction::call_from_guest(&function, env)
            }),
        }),*]
    };
    ($($list:tt)*) => { $crate::functions![@Host $($list)*] };
}
pub(crate) use crate::functions;

/// A shared library of the system that the host stands in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Library {
    /// The Toolbox proper.
    InterfaceLib,
    /// The C library.
    StdCLib,
    /// Floating-point functions.
    MathLib,
    /// Multiprocessing Services.
    MPLibrary,
    /// Core Foundation, and most of InterfaceLib, MathLib and MPLibrary again.
    CarbonLib,
    /// The C library and mathematics of Mac OS X.
    LibSystem,
    /// The frameworks of Mac OS X that have CarbonLib's calls.
    Carbon,
}

impl Library {
    /// Every library.
    pub const ALL: [Self; 7] = [
        Self::InterfaceLib,
        Self::StdCLib,
        Self::MathLib,
        Self::MPLibrary,
        Self::CarbonLib,
        Self::LibSystem,
        Self::Carbon,
    ];

    /// The library that fragments import as `name`, or that Mach-O programs find at that path.
    pub fn named(name: &str) -> Option<Self> {
        let Some((_, file)) = name.rsplit_once('/') else {
            // Its clocks, atomics and block moves are InterfaceLib's too.
            let name = if name == "DriverServicesLib" {
                "InterfaceLib"
            } else {
                name
            };
            let mut classic = Self::ALL
                .into_iter()
                .filter(|library| !matches!(library, Self::LibSystem | Self::Carbon));
            return classic.find(|library| library.name() == name);
        };
        match file.split('.').next()? {
            "libSystem" | "System" | "libgcc_s" | "libmx" => Some(Self::LibSystem),
            "Carbon" | "CoreServices" | "ApplicationServices" => Some(Self::Carbon),
            "CoreFoundation" => Some(Self::CarbonLib),
            _ => None,
        }
    }

    /// The name by which fragments import it.
    pub fn name(self) -> &'static str {
        match self {
            Self::InterfaceLib => "InterfaceLib",
            Self::StdCLib => "StdCLib",
            Self::MathLib => "MathLib",
            Self::MPLibrary => "MPLibrary",
            Self::CarbonLib => "CarbonLib",
            Self::LibSystem => "libSystem",
            Self::Carbon => "Carbon",
        }
    }

    /// The names of the functions and variables that this crate implements.
    pub fn symbols(self) -> impl Iterator<Item = &'static str> {
        Extension::NONE.symbols(self)
    }

    /// Whether this crate implements `name`, and if so whether that is a function.
    pub fn is_function(self, name: &str) -> Option<bool> {
        Extension::NONE.is_function(self, name)
    }

    pub(crate) fn export(self, more: &Extension, name: &str) -> Option<(Rule, &'static Export)> {
        let name = if self == Self::LibSystem {
            lib_system::base_name(name)
        } else {
            name
        };
        let (rule, export) = self.exports(more).find(|(_, export)| export.name == name)?;
        let rule = match self {
            // Mac OS X has other rules.
            Self::LibSystem | Self::Carbon => Rule::Anywhere,
            // Carbon starts QuickDraw itself.
            Self::CarbonLib => rule.min(Rule::MovesMemory),
            _ => rule,
        };
        Some((rule, export))
    }

    pub(crate) fn exports(
        self,
        more: &Extension,
    ) -> impl Iterator<Item = (Rule, &'static Export)> + use<> {
        let added = match self {
            Self::InterfaceLib => [more.common, more.classic],
            Self::CarbonLib | Self::Carbon => [more.common, more.carbon],
            _ => [&[][..]; 2],
        };
        let groups: &[&[Module]] = match self {
            Self::InterfaceLib => &[interface_lib::MODULES, interface_lib::NOT_IN_CARBON],
            Self::StdCLib => &[std_c_lib::MPW, std_c_lib::COMMON],
            Self::MathLib => &[math_lib::MODULES, math_lib::CLASSIC],
            Self::MPLibrary => &[mp_library::MODULES, interface_lib::ALSO_IN_MP_LIBRARY],
            Self::CarbonLib | Self::Carbon => &[
                carbon_lib::MODULES,
                interface_lib::MODULES,
                math_lib::MODULES,
                math_lib::CLASSIC,
                mp_library::MODULES,
            ],
            Self::LibSystem => &[lib_system::MODULES, std_c_lib::COMMON, math_lib::MODULES],
        };
        let modules = groups.iter().copied().chain(added).flatten();
        modules.flat_map(|&(rule, exports)| exports.iter().map(move |export| (rule, export)))
    }
}
