/* The command that waits for a CBC's or an MME's request, or for its silence. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

enum exit_code run_expect(struct arguments *args);
