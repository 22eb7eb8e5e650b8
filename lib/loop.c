#include "lib/loop.h"

#include <pthread.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <time.h>
#include <unistd.h>

#include "lib/log.h"

struct call {
    STAILQ_ENTRY(call) queue;
    void (*function)(void *user);
    void *user;
};

static struct {
    sd_event *event;
    bool quit;
    int posted_fd;        /* an eventfd that counts the posted calls */
    pthread_mutex_t lock; /* guards `posted` */
    STAILQ_HEAD(, call) posted;
    struct call signals[NSIG];
} loop = {.lock = PTHREAD_MUTEX_INITIALIZER, .posted = STAILQ_HEAD_INITIALIZER(loop.posted)};

static int64_t clock_us(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * SECOND_US + now.tv_nsec / 1000;
}

int64_t monotonic_us(void)
{
    return clock_us(CLOCK_MONOTONIC);
}

int64_t unix_us(void)
{
    return clock_us(CLOCK_REALTIME);
}

int64_t unix_offset_us(void)
{
    /* Being preempted between the two readings makes their difference too small, never too large.
     * So the largest of a few differences is the best. */
    int64_t offset_us = INT64_MIN;
    for (int i = 0; i < 3; i++) {
        int64_t wall_us = unix_us(), steady_us = monotonic_us();
        offset_us = MAX(offset_us, wall_us - steady_us);
    }
    return offset_us;
}

/* sd-event fails only for want of memory or descriptors. */
static void check(int result)
{
    if (result >= 0)
        return;
    log_line(LOG_ERR, "event loop: %s", strerror(-result));
    log_stop();
    abort();
}

static bool run_one_posted(void)
{
    eventfd_t one;
    if (eventfd_read(loop.posted_fd, &one) < 0)
        return false;
    pthread_mutex_lock(&loop.lock);
    struct call *call = STAILQ_FIRST(&loop.posted);
    STAILQ_REMOVE_HEAD(&loop.posted, queue);
    pthread_mutex_unlock(&loop.lock);
    call->function(call->user);
    free(call);
    return true;
}

/* One call in each turn of the loop, so that frames and warnings get theirs in between. */
static int on_posted(sd_event_source *source, int fd, uint32_t events, void *user)
{
    run_one_posted();
    return 0;
}

void loop_drain(void)
{
    while (run_one_posted())
        continue;
}

void loop_post(void (*function)(void *user), void *user)
{
    struct call *call = NEW(struct call);
    *call = (struct call){.function = function, .user = user};
    pthread_mutex_lock(&loop.lock);
    STAILQ_INSERT_TAIL(&loop.posted, call, queue);
    pthread_mutex_unlock(&loop.lock);
    eventfd_write(loop.posted_fd, 1);
}

void loop_block_signals(void)
{
    sigset_t taken;
    sigemptyset(&taken);
    sigaddset(&taken, SIGTERM);
    sigaddset(&taken, SIGINT);
    sigaddset(&taken, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &taken, NULL);
}

void loop_init(void)
{
    loop_block_signals();
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is a full disk, not a reason to die */
    check(sd_event_new(&loop.event));
    loop.posted_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE);
    check(sd_event_add_io(loop.event, NULL, loop.posted_fd, EPOLLIN, on_posted, NULL));
}

sd_event *loop_event(void)
{
    return loop.event;
}

static int on_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *user)
{
    const struct call *call = user;
    call->function(call->user);
    return 0;
}

void loop_on_signal(int signal, void (*handler)(void *user), void *user)
{
    loop.signals[signal] = (struct call){.function = handler, .user = user};
    check(sd_event_add_signal(loop.event, NULL, signal, on_signal, &loop.signals[signal]));
}

void loop_run(void)
{
    for (loop.quit = false; !loop.quit;)
        check(sd_event_run(loop.event, UINT64_MAX));
}

void loop_quit(void)
{
    loop.quit = true;
}

void loop_free(void)
{
    loop.event = sd_event_unref(loop.event);
    close(loop.posted_fd);
}

static int on_timer(sd_event_source *source, uint64_t now_us, void *user)
{
    const struct timer *timer = user;
    timer->fire(timer->user);
    return 0;
}

void timer_at(struct timer *timer, int64_t at_us)
{
    if (!timer->source) {
        /* It asks for an accuracy of 1 us, as the default is 250 ms. */
        check(sd_event_add_time(loop.event, &timer->source, CLOCK_MONOTONIC, (uint64_t)at_us, 1,
                                on_timer, timer));
        return;
    }
    check(sd_event_source_set_time(timer->source, (uint64_t)at_us));
    check(sd_event_source_set_enabled(timer->source, SD_EVENT_ONESHOT));
}

void timer_in(struct timer *timer, int64_t delay_us)
{
    timer_at(timer, monotonic_us() + delay_us);
}

bool timer_pending(const struct timer *timer)
{
    return timer->source && sd_event_source_get_enabled(timer->source, NULL) > 0;
}

void timer_stop(struct timer *timer)
{
    timer->source = sd_event_source_disable_unref(timer->source);
}
