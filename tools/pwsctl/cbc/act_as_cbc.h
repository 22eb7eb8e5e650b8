/* The commands send and kill with --via, which makes pwsctl a CBC. Their outcome is put together
 * from the answers of the RNC or MME and from the daemon's history. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

enum exit_code send_as_cbc(struct arguments *args);
enum exit_code kill_as_cbc(struct arguments *args);
