/* The command that follows the daemon's event stream. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

enum exit_code run_watch(struct arguments *args);
