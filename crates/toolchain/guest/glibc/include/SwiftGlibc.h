// What `import Glibc` has besides the headers of its module.
#pragma once

#include <MathLib.h>
#include <float.h>
#include <limits.h>
#include <stdint.h>
