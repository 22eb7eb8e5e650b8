/* The process's one event loop, its clocks and timers, and the way into it from other threads. */
#pragma once

#include <systemd/sd-event.h>

#include "base/base.h"

/* Every schedule runs on this clock, so a step of the wall clock changes none. */
int64_t monotonic_us(void);
/* The wall clock. */
int64_t unix_us(void);
/* What to add to a monotonic time to get the wall clock's, as that stands now. */
int64_t unix_offset_us(void);

/* Blocks SIGTERM, SIGINT and SIGHUP, so that they wait until the loop can take them. */
void loop_block_signals(void);
/* Also blocks those signals. Call it before starting any thread, so that all inherit that. */
void loop_init(void);
/* For adding sources of events. The loop keeps the reference. */
sd_event *loop_event(void);
/* The signal must be one of those three. The handler runs on the loop, like any other. */
void loop_on_signal(int signal, void (*handler)(void *user), void *user);
/* Returns after loop_quit(). */
void loop_run(void);
void loop_quit(void);
void loop_free(void);

/* Its owner sets `fire` and `user`. From the first timer_at() until timer_stop(), it must be
 * neither moved nor freed. */
struct timer {
    void (*fire)(void *user);
    void *user;
    sd_event_source *source; /* the loop's; it starts as NULL */
};
/* Makes the timer fire once at this monotonic time, in place of any time that it was set to. If the
 * time has passed, it fires after the loop's pending work. */
void timer_at(struct timer *timer, int64_t at_us);
void timer_in(struct timer *timer, int64_t delay_us);
/* Whether it is set, and has not fired yet. */
bool timer_pending(const struct timer *timer);
void timer_stop(struct timer *timer);

/* From any thread: runs `function` on the loop, in order of posting. */
void loop_post(void (*function)(void *user), void *user);
/* After loop_run(): runs what has been posted. */
void loop_drain(void);
