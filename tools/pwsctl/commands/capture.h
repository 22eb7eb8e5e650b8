/* The command that saves a capture file. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

enum exit_code run_capture(struct arguments *args);
