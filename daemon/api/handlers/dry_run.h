/* The reply to a dry run: how the warning would be encoded, and how soon phones would have it. */
#pragma once

#include "daemon/api/call.h"

/* In a job, after the request has been submitted. */
void reply_to_dry_run(struct call *call, const struct request *request);
