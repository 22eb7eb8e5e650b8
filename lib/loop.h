/* The process's one event loop, its clocks, and the way into it from other threads. */
#pragma once

#include <systemd/sd-event.h>

#include "base/base.h"

/* Every schedule runs on this clock, so a step of the wall clock changes none. */
int64_t monotonic_us(void);
int64_t unix_us(void);
/* What to add to a monotonic time to get the wall clock's, as that stands now. */
int64_t unix_offset_us(void);

/* Holds back the signals that the loop takes, until it runs. */
void loop_block_signals(void);
/* Does that too. Call before starting any thread. */
void loop_init(void);
sd_event *loop_event(void);
void loop_on_signal(int signal, void (*handler)(void *user), void *user);
/* Returns after loop_quit(). */
void loop_run(void);
void loop_quit(void);
void loop_free(void);
/* For programs that hold thousands of associations: raises the limit on open files, and keeps this
 * much free heap mapped, since page faults would otherwise be half the cost of a first warning. */
void reserve_resources(size_t heap_octets);
/* Lets a worker thread give way to the loop. */
void lower_thread_priority(void);

/* Fires once for each timer_at(). A time that has passed means "after what is pending". */
struct timer {
    void (*fire)(void *user);
    void *user;
    sd_event_source *source;
};
void timer_at(struct timer *timer, int64_t at_us);
void timer_in(struct timer *timer, int64_t delay_us);
bool timer_pending(const struct timer *timer);
void timer_stop(struct timer *timer);

/* From any thread: runs `function` on the loop, in order of posting. */
void loop_post(void (*function)(void *user), void *user);
/* After loop_run(): runs what has been posted. */
void loop_drain(void);
