#include "lib/net/dialer.h"

#include <search.h>

#include "lib/log.h"
#include "lib/net/dial_turns.h"
#include "lib/net/link_backend.h"

#define BACK_OFF_MIN_US (100 * MS_US)
#define BACK_OFF_MAX_US (1000 * MS_US) /* a restarted daemon has its nodes back within 3 s */
#define CONNECT_TIMEOUT_US (3 * SECOND_US)
#define STABLE_US (3 * SECOND_US) /* a link that lasts this long resets the back-off */
#define ATTEMPTS_AT_ONCE 8        /* before the loop may do other work */

/* What all the dialers to one address share. Nothing is shared between destinations, so one that is
 * silent holds up no other. */
struct destination {
    struct destination_key {
        enum transport transport;
        char address[ADDRESS_TEXT_SIZE];
    } key;
    size_t dialer_count; /* it is freed with its last dialer */
    struct dial_turns turns;
    struct timer timer; /* fires when the next dialer may try */
    const char *error;  /* why the latest attempt failed, or NULL if it succeeded */
};

struct dialer {
    struct origin origin; /* first, so that a link's origin can be cast to its dialer */
    struct destination *destination;
    struct dial_turn turn;
    struct timer timer;  /* ends an attempt, or the back-off after one */
    int64_t back_off_us; /* the longest wait after the next failure */
    int64_t up_since_us; /* when its latest link came up */
    const char *error;
    void (*owner_up)(struct link *link); /* the spec's own `up`, which on_dialer_up() replaces */
};

static void *destinations; /* a tsearch() tree */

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
    int error = origin->backend->connect(link);
    log_shortage(-error, origin->spec.name, "open a connection");
    if (error)
        link_close(link, strerrordesc_np(-error));
}

static struct dialer *dialer_of(struct dial_turn *turn)
{
    return (struct dialer *)((char *)turn - offsetof(struct dialer, turn));
}

/* A dialer makes its attempt as soon as it is given a turn, so no turn can be lost by going to a
 * dialer that is then closed. */
static void on_destination_timer(void *user)
{
    struct destination *destination = user;
    for (int i = 0; i < ATTEMPTS_AT_ONCE; i++) {
        struct dial_turn *turn = dial_turns_take(&destination->turns, monotonic_us());
        if (!turn)
            break;
        attempt(dialer_of(turn));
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
    /* The timer is only ever brought forward. If it is due already, setting it again would put it
     * behind all the loop's other work. */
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
    dialer->up_since_us = monotonic_us();
    dialer->error = NULL;
    dialer->owner_up(link);
}

static void on_link_ended(struct origin *origin, const char *why, bool was_up)
{
    struct dialer *dialer = (struct dialer *)origin;
    int64_t now_us = monotonic_us();
    if (!was_up)
        end_attempt(dialer, why);
    dialer->error = why;
    /* A peer that accepts and soon hangs up is failing too, so its back-off goes on growing. */
    if (was_up && now_us >= dialer->up_since_us + STABLE_US)
        dialer->back_off_us = BACK_OFF_MIN_US;
    uint64_t seed = (uint64_t)now_us ^ (uintptr_t)dialer;
    timer_in(&dialer->timer, dial_delay_us(dialer->back_off_us, seed));
    dialer->back_off_us = MIN(2 * dialer->back_off_us, BACK_OFF_MAX_US);
}

struct dialer *dialer_open(const struct link_spec *spec)
{
    struct dialer *dialer = NEW(struct dialer);
    dialer->origin = (struct origin){
        .spec = *spec, .backend = transport_backend(spec), .link_ended = on_link_ended};
    dialer->origin.spec.up = on_dialer_up;
    dialer->owner_up = spec->up;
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
    /* A dialer that still waits for its first turn reports what the others have met. */
    bool is_untried = !dialer->error && dialer->turn.state == TURN_WAITING;
    return is_untried ? dialer->destination->error : dialer->error;
}
