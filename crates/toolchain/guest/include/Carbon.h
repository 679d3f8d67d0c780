// Everything that an application with windows can call. Swift sees it as `import Carbon`.
//
// A program that calls `InitGraf` imports the Managers from InterfaceLib, and any other from CarbonLib.
// A paragraph that starts with "Classic" is only in the first, so a Mach-O program cannot use it.
// `CarbonAccessors.h` and `CarbonEvents.h` are only in the second.
#pragma once

#include <AppleEvents.h>
#include <CarbonAccessors.h>
#include <CarbonEvents.h>
#include <Controls.h>
#include <Dialogs.h>
#include <Events.h>
#include <Lists.h>
#include <MacOS.h>
#include <MacWindows.h>
#include <Menus.h>
#include <Quickdraw.h>
#include <TextEdit.h>
