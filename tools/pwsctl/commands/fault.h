/* The command that orders the daemon to misbehave toward its peers. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

enum exit_code run_fault(struct arguments *args);
/* Prints the rules that are active. */
void list_faults(const struct arguments *args);
