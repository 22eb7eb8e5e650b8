/* The delivery report: waiting for it, showing it, and the exit code that it earns. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

/* A request that has just made a warning. */
struct sent_warning {
    json_int_t warning_id;
    json_t *reply;       /* borrowed. It has been shown already, unless the output is JSON */
    bool partly_refused; /* some cell or area did not take the warning */
    bool area_unmatched; /* some selector of the area matches no cell */
};

/* Waits for the warning's verdict, and shows its report. */
enum exit_code await_delivery(const struct arguments *args, struct sent_warning sent);
/* The command "report". */
enum exit_code run_report(struct arguments *args);
