/* libusrsctp's clock, the tick that runs its timers, and the limit on what they send again.
 *
 * The library has a clock of its own, which leaves out stalls of the loop and runs slowly while the
 * retry budget is short. The linker puts it in place of gettimeofday(); see the Makefile. */
#pragma once

#include "base/base.h"

/* The library reads the clock while it is initialised. So start the clock before that, and the tick
 * after it. */
void sctp_timers_start_clock(void);
void sctp_timers_start_tick(void);
void sctp_timers_stop_tick(void);

/* Whether the library is running its timers now. Any data that it sends is then a retransmission.
 */
bool sctp_timers_are_firing(void);

/* The retry budget, which all node links share. Each packet that is received adds to it. */
void sctp_timers_earn_retry(void);
/* Returns whether a retransmission may be sent, and pays for it if so. */
bool sctp_timers_spend_retry(void);
/* The monotonic time of the last tick in which one was refused, or 0. */
int64_t sctp_timers_held_back_us(void);
