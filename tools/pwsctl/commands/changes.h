/* The commands that change something. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

enum exit_code run_send(struct arguments *args);
enum exit_code run_replace(struct arguments *args);
enum exit_code run_kill(struct arguments *args);
enum exit_code run_lock(struct arguments *args);
enum exit_code run_unlock(struct arguments *args);
enum exit_code run_restart(struct arguments *args);
enum exit_code run_drop(struct arguments *args);
enum exit_code run_reset(struct arguments *args);
enum exit_code run_reload(struct arguments *args);
