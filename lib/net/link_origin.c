/* Where links come from: listeners, and dialers that keep trying. */
#include "lib/net/link_backend.h"

#include <errno.h>
#include <search.h>
#include <unistd.h>

#include "lib/net/dial_turns.h"

#define BACK_OFF_MIN_US (100 * MS_US)
#define BACK_OFF_MAX_US (1000 * MS_US) /* a restarted daemon has its nodes back within 3 s */
#define CONNECT_TIMEOUT_US (3 * SECOND_US)
#define STABLE_US (3 * SECOND_US)
#define ATTEMPTS_IN_A_TURN 8 /* of the loop */

const char *const transport_names[4] = {"auto", "kernel", "udp", "tcp"};

/* What the dialers to one peer share. Nothing is shared between peers. */
struct destination {
    struct destination_key {
        enum transport transport;
        char address[ADDRESS_TEXT_SIZE];
    } key;
    size_t dialer_count;
    struct dial_turns turns;
    struct timer timer;
    const char *error; /* of the latest attempt */
};

struct dialer {
    struct origin origin;
    struct destination *destination;
    struct dial_turn turn;
    struct timer timer; /* ends an attempt, or the back-off after one */
    int64_t back_off_us, up_us;
    const char *error;
    void (*up)(struct link *link);
};

static void *destinations; /* a tsearch() tree */

bool transport_choose(enum transport *transport, struct problem *problem)
{
    if (*transport == TRANSPORT_UDP)
        return true;
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);
    if (fd < 0 && *transport == TRANSPORT_KERNEL)
        return fail(problem,
                    "this kernel offers no SCTP (%s); load the sctp module, or set "
                    "transport = udp in [sctp]",
                    strerror(errno));
    *transport = fd < 0 ? TRANSPORT_UDP : TRANSPORT_KERNEL;
    if (fd >= 0)
        close(fd);
    return true;
}

const struct link_backend *origin_backend(const struct origin *origin)
{
    if (origin->spec.transport != TRANSPORT_UDP)
        return &socket_backend;
    return origin->spec.quiet ? &pool_backend : &udp_backend;
}

struct listener *listener_open(const struct link_spec *spec, struct problem *problem)
{
    struct listener *listener = NEW(struct listener);
    char address[ADDRESS_TEXT_SIZE];
    listener->origin.spec = *spec;
    address_format(spec->endpoint.addresses, address);
    int error = origin_backend(&listener->origin)->listen(listener);
    if (error) {
        fail(problem, "%s: cannot listen on %s: %s", spec->name, address, strerror(-error));
        free(listener);
        return NULL;
    }
    log_line(LOG_INFO, "%s: listening on %s", spec->name, address);
    if (spec->transport == TRANSPORT_UDP && spec->endpoint.count > 1)
        log_line(LOG_WARNING, "%s: multi-homing needs kernel SCTP; only %s is used", spec->name,
                 address);
    return listener;
}

void listener_close(struct listener *listener)
{
    if (!listener)
        return;
    origin_close(&listener->origin);
    origin_backend(&listener->origin)->unlisten(listener);
    free(listener);
}

bool listener_admits(struct listener *listener, const union address *peer, bool counting)
{
    const struct link_spec *spec = &listener->origin.spec;
    bool allowed = prefixes_allow(spec->allowed, peer);
    if (allowed && (!counting || listener->origin.link_count < spec->links_max))
        return true;
    if (monotonic_us() >= listener->logged_us + SECOND_US) {
        char address[ADDRESS_TEXT_SIZE];
        listener->logged_us = monotonic_us();
        log_about(LOG_WARNING, (struct subject){.peer = address_format(peer, address)},
                  "%s refused: %s", spec->name,
                  allowed ? "too many connections" : "not in the allow list");
    }
    return false;
}

static void schedule_attempts(struct destination *destination)
{
    int64_t next_us = dial_turns_next_us(&destination->turns);
    if (next_us != NEVER)
        timer_at(&destination->timer, MAX(next_us, monotonic_us()));
}

static void attempt(struct dialer *dialer)
{
    struct origin *origin = &dialer->origin;
    timer_in(&dialer->timer, CONNECT_TIMEOUT_US);
    struct link *link = link_new(origin, origin->spec.endpoint.addresses);
    int error = origin_backend(origin)->connect(link);
    log_shortage(-error, origin->spec.name, "open a connection");
    if (error)
        link_close(link, strerrordesc_np(-error));
}

/* A turn is used in the moment that it is taken, so closing a dialer cannot lose one. */
static void on_destination_timer(void *user)
{
    struct destination *destination = user;
    for (int i = 0; i < ATTEMPTS_IN_A_TURN; i++) {
        struct dial_turn *turn = dial_turns_take(&destination->turns, monotonic_us());
        if (!turn)
            break;
        attempt((struct dialer *)((char *)turn - offsetof(struct dialer, turn)));
    }
    schedule_attempts(destination);
}

static int compare_destinations(const void *left, const void *right)
{
    const struct destination_key *a = left, *b = right;
    return a->transport != b->transport ? (int)a->transport - (int)b->transport
                                        : strcmp(a->address, b->address);
}

static struct destination *destination_ref(const struct link_spec *spec)
{
    struct destination_key key = {.transport = spec->transport};
    address_format(spec->endpoint.addresses, key.address);
    struct destination **known = tfind(&key, &destinations, compare_destinations);
    struct destination *destination = known ? *known : NEW(struct destination);
    if (!known) {
        destination->key = key;
        destination->timer = (struct timer){.fire = on_destination_timer, .user = destination};
        dial_turns_init(&destination->turns);
        must(tsearch(destination, &destinations, compare_destinations));
    }
    destination->dialer_count++;
    return destination;
}

static void destination_unref(struct destination *destination)
{
    if (--destination->dialer_count)
        return;
    tdelete(destination, &destinations, compare_destinations);
    timer_stop(&destination->timer);
    free(destination);
}

static void wait_for_turn(struct dialer *dialer)
{
    struct dial_turns *turns = &dialer->destination->turns;
    bool is_first = dial_turns_next_us(turns) == NEVER;
    dial_turns_join(turns, &dialer->turn);
    if (is_first)
        schedule_attempts(dialer->destination);
}

/* `error` is NULL if the destination has answered. */
static void end_attempt(struct dialer *dialer, const char *error)
{
    struct destination *destination = dialer->destination;
    int64_t planned_us = dial_turns_next_us(&destination->turns);
    dial_turns_end(&destination->turns, &dialer->turn, !error);
    destination->error = error;
    /* Setting a timer that is due would put it behind everything else again. */
    if (dial_turns_next_us(&destination->turns) < planned_us)
        schedule_attempts(destination);
}

static void on_dialer_timer(void *user)
{
    struct dialer *dialer = user;
    if (dialer->origin.link_count)
        link_close(LIST_FIRST(&dialer->origin.links), "no answer");
    else
        wait_for_turn(dialer);
}

static void on_dialer_up(struct link *link)
{
    struct dialer *dialer = (struct dialer *)link->origin;
    end_attempt(dialer, NULL);
    timer_stop(&dialer->timer);
    dialer->up_us = monotonic_us();
    dialer->error = NULL;
    dialer->up(link);
}

static void on_link_ended(struct origin *origin, const char *why, bool was_up)
{
    struct dialer *dialer = (struct dialer *)origin;
    int64_t now_us = monotonic_us();
    if (!was_up)
        end_attempt(dialer, why);
    dialer->error = why;
    /* A peer that accepts and then hangs up is failing too. */
    if (was_up && now_us >= dialer->up_us + STABLE_US)
        dialer->back_off_us = BACK_OFF_MIN_US;
    timer_in(&dialer->timer,
             dial_delay_us(dialer->back_off_us, (uint64_t)now_us ^ (uintptr_t)dialer));
    dialer->back_off_us = MIN(2 * dialer->back_off_us, BACK_OFF_MAX_US);
}

struct dialer *dialer_open(const struct link_spec *spec)
{
    struct dialer *dialer = NEW(struct dialer);
    dialer->origin = (struct origin){.spec = *spec, .link_ended = on_link_ended};
    dialer->origin.spec.up = on_dialer_up;
    dialer->up = spec->up;
    dialer->destination = destination_ref(spec);
    dialer->back_off_us = BACK_OFF_MIN_US;
    dialer->timer = (struct timer){.fire = on_dialer_timer, .user = dialer};
    wait_for_turn(dialer);
    return dialer;
}

void dialer_close(struct dialer *dialer)
{
    if (!dialer)
        return;
    dial_turns_leave(&dialer->destination->turns, &dialer->turn);
    schedule_attempts(dialer->destination);
    origin_close(&dialer->origin);
    destination_unref(dialer->destination);
    timer_stop(&dialer->timer);
    free(dialer);
}

const char *dialer_error(const struct dialer *dialer)
{
    /* One whose first turn is yet to come would fare as the others have. */
    bool is_untried = !dialer->error && dialer->turn.state == TURN_WAITING;
    return is_untried ? dialer->destination->error : dialer->error;
}
