/* Findings about a text's CB data as a whole: its layout, its coding scheme, and whether a phone
 * can show it. */
#pragma once

#include "proto/cbs/message.h"
#include "sched/findings/findings.h"

/* `may_be_ours` says that zeros after a page's length may be pwsd's padding, not the sender's. */
void check_content(struct findings *findings, const struct message *message, bool may_be_ours);
