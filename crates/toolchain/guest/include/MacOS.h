// Everything that a program with no windows can call in Mac OS. Swift sees it as `import MacOS`.
//
// Each header is named for the shared library that exports what it declares. The
// linker reads them too: a line that starts with `extern` declares one import.
#pragma once

#include <CarbonLib.h>
#include <InterfaceLib.h>
#include <MPLibrary.h>
#include <MathLib.h>
#include <StdCLib.h>
