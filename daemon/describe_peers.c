#include "daemon/describe_peers.h"

#include "lib/json/describe.h"

json_t *describe_peer(const struct peer *peer)
{
    char error[HEALTH_CAUSE_SIZE], listener[LISTENER_SIZE];
    bool is_owed = peer->sender.changes && sender_owes_changes(&peer->sender);
    return json_pack("{ss ss ss ss ss so* sI sI sb ss*}", "interface",
                     interface_names[peer->interface], "name", peer->name, "listener",
                     peer_listener(peer->interface, peer->name, listener), "direction",
                     peer->watch ? "outgoing" : "incoming", "state", peer_state_names[peer->state],
                     "since", peer->link ? describe_time(peer->since_unix_us) : NULL, "received",
                     (json_int_t)peer->received, "sent", (json_int_t)peer->sent, "indications_owed",
                     is_owed, "error", peer_error(peer, error));
}

json_t *describe_peer_counts(const struct cbc_if *cbc)
{
    json_t *interfaces = json_object();
    for (enum interface interface = 0; interface < PEER_INTERFACES; interface++) {
        json_t *states = json_object();
        for (enum peer_state state = PEER_UP; state < PEER_STATES; state++)
            SET_NUMBER(states, peer_state_names[state], cbc->context.peer_counts[interface][state]);
        SET(interfaces, interface_names[interface], states);
    }
    return interfaces;
}

static void add_if_down(json_t *list, const struct watch *watch)
{
    const struct health *health = &watch->health;
    if (!health->is_down || health->up == health->wanted)
        return;
    json_t *json =
        json_pack("{ss ss so ss}", "interface", watch->interface, "name", watch->peer, "since",
                  describe_time(health->since_us + unix_offset_us()), "error", health->cause);
    SET_NUMBER(json, "links_total", health->wanted);
    SET_NUMBER(json, "links_up", health->up);
    SET_NUMBER(json, "links_refused", watch->refused_links);
    if (watch->refused_links)
        SET(json, "refusal", json_string(watch->refusal));
    json_array_append_new(list, json);
}

json_t *describe_links_down(const struct cbc_if *cbc)
{
    json_t *list = json_array();
    const struct peer *peer;
    TAILQ_FOREACH (peer, &cbc->context.outgoing_cbcs, siblings)
        add_if_down(list, peer->watch);
    for (size_t i = 0; i < cbc->mmes.count; i++)
        add_if_down(list, &cbc->mmes.watches[i]);
    return list;
}
