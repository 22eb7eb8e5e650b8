#include "cbc_if/links/context.h"

static void on_reload_timer(void *user)
{
    struct peer_context *context = user;
    int64_t next_us = reloads_check(&context->reloads, context->services, monotonic_us());
    if (next_us != NEVER)
        timer_at(&context->reload_timer, next_us);
}

void peer_context_open(struct peer_context *context, const struct daemon_services *services,
                       enum transport sctp_transport)
{
    *context = (struct peer_context){.services = services,
                                     .sctp_transport = sctp_transport,
                                     .reload_timer = {.fire = on_reload_timer, .user = context}};
    fault_rules_init(&context->faults);
    STAILQ_INIT(&context->reloads);
    TAILQ_INIT(&context->incoming_cbcs);
    TAILQ_INIT(&context->outgoing_cbcs);
}

void peer_context_watch_reloads(struct peer_context *context)
{
    if (!STAILQ_EMPTY(&context->reloads) && !timer_pending(&context->reload_timer))
        timer_in(&context->reload_timer, 0);
}

void peer_context_close(struct peer_context *context)
{
    timer_stop(&context->reload_timer);
    fault_rules_clear(&context->faults);
    reloads_free(&context->reloads);
}
