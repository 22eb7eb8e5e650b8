/* How pwsctl ends, and how it says what went wrong. */
#pragma once

#include "base/base.h"

/* Scripts depend on these numbers. */
enum exit_code {
    EXIT_DONE,
    EXIT_REFUSED, /* in whole or in part */
    EXIT_USAGE,
    EXIT_UNREACHABLE,
    EXIT_MISSED,      /* a phone was missed or late, or an expectation is not met */
    EXIT_UNCONFIRMED, /* delivery, or an expectation, can be neither confirmed nor denied */
    EXIT_FINDINGS     /* with --strict: a finding of severity error or warning */
};

/* Both write a line to standard error. */
void complain(const char *format, ...) PRINTF(1);
_Noreturn void die(enum exit_code code, const char *format, ...) PRINTF(2);
