/* Loads the shared library that holds the window, and with it SDL. */
#pragma once

#include "viz/surface/window.h"

/* Looks beside the executable, then where an installation has it. The module stays loaded. NULL,
 * with a sentence for the user in `error`, if it or a library that it needs is missing. */
const WindowModule *module_load(char error[WINDOW_ERROR_SIZE]);
