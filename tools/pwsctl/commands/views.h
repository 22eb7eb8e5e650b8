/* The commands that show the daemon's state and change nothing. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

enum exit_code run_status(struct arguments *args);
enum exit_code run_cells(struct arguments *args);
enum exit_code run_nodes(struct arguments *args);
enum exit_code run_peers(struct arguments *args);
enum exit_code run_list(struct arguments *args);
enum exit_code run_show(struct arguments *args);
enum exit_code run_history(struct arguments *args);
