#include "cbc_if/faults/reach.h"

#include <ctype.h>
#include <stdio.h>

#include "base/suggestion.h"
#include "cbc_if/links/context.h"
#include "cbc_if/protocols.h"

/* A section of the configuration that serves peers. */
struct section_of_peers {
    enum interface interface;
    const char *own_name; /* of an MME of the pool, or empty */
    char listener[LISTENER_SIZE];
    bool listens;
    const struct endpoint *dialed;
    size_t dialed_count;
};

struct sections_of_peers {
    struct section_of_peers list[SBCAP_MMES_MAX + 2];
    size_t count;
};

/* The rule on one interface. */
struct trial {
    struct fault_rule *rule;
    struct given_cause cause;
    const struct sections_of_peers *sections;
    const struct network *network;
    enum interface interface;
    const char *name; /* the interface's */
    const struct cbc_protocol *protocol;
    struct refusal *refusal;
};

/* ---- Listeners and peers ---- */

static void add_section(struct sections_of_peers *sections, struct section_of_peers section)
{
    snprintf(section.listener, sizeof section.listener, "%s%s%s",
             interface_names[section.interface], *section.own_name ? " " : "", section.own_name);
    if (section.listens || section.dialed_count)
        sections->list[sections->count++] = section;
}

static struct sections_of_peers sections_of(const struct config *config)
{
    struct sections_of_peers sections = {0};
    add_section(&sections, (struct section_of_peers){
                               INTERFACE_SABP, "", .listens = config->sabp.enabled,
                               .dialed = &config->cbc, .dialed_count = config->cbc.count > 0});
    for (size_t i = 0; i < config->sbcap_count; i++) {
        const struct sbcap_config *mme = &config->sbcaps[i];
        add_section(&sections, (struct section_of_peers){INTERFACE_SBCAP, mme->name,
                                                         .listens = mme->service.enabled,
                                                         .dialed = mme->connect.list,
                                                         .dialed_count = mme->connect.count});
    }
    add_section(&sections,
                (struct section_of_peers){INTERFACE_S1AP, "", .dialed = config->s1ap.mmes.list,
                                          .dialed_count = config->s1ap.mmes.count});
    return sections;
}

bool fault_set_listener(struct fault_rule *rule, const char *given, const struct config *config,
                        struct refusal *refusal)
{
    struct sections_of_peers sections = sections_of(config);
    struct detail known = {0};
    const struct section_of_peers *found = NULL;
    for (size_t i = 0; i < sections.count; i++) {
        const struct section_of_peers *section = &sections.list[i];
        bool is_own_name = *given && strcasecmp(given, section->own_name) == 0;
        if (strcasecmp(given, section->listener) == 0 || (is_own_name && !found))
            found = section;
        detail_append(&known, "%s\"%s\"", i ? ", " : "", section->listener);
    }
    if (!found)
        return refuse(refusal, "listener", "names no section that serves peers; there are: %s",
                      sections.count ? known.text : "none");
    memcpy(rule->listener, found->listener, sizeof rule->listener);
    return true;
}

static bool is_in_reach(const struct trial *t, const struct section_of_peers *section)
{
    return section->interface == t->interface &&
           (!t->rule->listener[0] || strcmp(t->rule->listener, section->listener) == 0);
}

static bool check_listener(const struct trial *t)
{
    for (size_t i = 0; i < t->sections->count; i++)
        if (is_in_reach(t, &t->sections->list[i]))
            return true;
    if (t->rule->listener[0])
        return refuse(t->refusal, "listener", "\"%s\" is not of %s", t->rule->listener, t->name);
    return refuse(t->refusal, "interface", "%s has no listener or peer in the configuration",
                  t->name);
}

/* An eNB has each MME under its own name. */
static bool could_have_own_name(const struct trial *t, const struct section_of_peers *section)
{
    const char *own_name = t->rule->peer.own_name;
    if (!*own_name)
        return true;
    if (!t->protocol->peers_are_mmes)
        return strcasecmp(own_name, section->own_name) == 0;
    const struct node *node = network_node(t->network, own_name);
    return node && node->rat == t->protocol->rat;
}

/* A SABP CBC gets its indications only on the connection that pwsd opens. */
static bool needs_dialed_peer(const struct trial *t)
{
    return t->interface == INTERFACE_SABP && !(t->rule->procedures & REQUEST_PROCEDURES);
}

static bool could_have_address(const struct trial *t, const struct section_of_peers *section)
{
    struct peer_name_parts address = t->rule->peer;
    address.own_name[0] = '\0';
    bool is_numeric = !address.host[0] || address_parse_host(&(union address){0}, address.host);
    if (section->listens && is_numeric && !needs_dialed_peer(t))
        return true;
    /* The name, and not the endpoint, as a name has room for only the start of a long host. */
    char text[ENDPOINT_TEXT_SIZE], name[PEER_SIZE];
    const char *own_name = t->protocol->peers_are_mmes ? "any eNB" : section->own_name;
    for (size_t i = 0; i < section->dialed_count; i++) {
        peer_name_format(name, endpoint_format(&section->dialed[i], 0, text), own_name);
        if (peer_name_matches(name, &address))
            return true;
    }
    return false;
}

static bool check_peer(const struct trial *t)
{
    for (size_t i = 0; i < t->sections->count; i++) {
        const struct section_of_peers *section = &t->sections->list[i];
        if (is_in_reach(t, section) && could_have_own_name(t, section) &&
            could_have_address(t, section))
            return true;
    }
    if (!t->rule->peer.host[0])
        return refuse(t->refusal, "procedure", "is never sent on %s, as [%s] has no \"cbc\"",
                      t->name, t->name);
    return refuse(t->refusal, "peer",
                  "can be no peer for this rule on %s; give an address, with or without its port, "
                  "or a name as /api/v1/peers has it",
                  t->name);
}

/* ---- Messages ---- */

static bool is_matched(const struct trial *t, enum fault_procedure procedure)
{
    const struct procedure_codes *codes = &t->protocol->procedures[procedure];
    return has_bit(t->rule->procedures, procedure) && codes->exists &&
           (codes->has_indication || !t->rule->only_indication);
}

static bool check_procedure(const struct trial *t)
{
    for (enum fault_procedure procedure = 0; procedure < FAULT_PROCEDURES; procedure++)
        if (has_bit(t->rule->procedures, procedure) && t->protocol->procedures[procedure].exists)
            return true;
    return refuse(t->refusal, "procedure", "does not exist on %s", t->name);
}

static bool check_part(const struct trial *t)
{
    for (enum fault_procedure procedure = 0; procedure < FAULT_PROCEDURES; procedure++)
        if (is_matched(t, procedure))
            return true;
    return refuse(t->refusal, "part", "can be \"indication\" only for a write or kill on sbcap");
}

/* Whether any request that the rule matches can have the field. */
static bool some_request_has(const struct trial *t, enum ap_field field)
{
    const struct ap_protocol *wire = t->protocol->wire;
    for (enum fault_procedure procedure = 0; procedure < FAULT_PROCEDURES; procedure++) {
        uint8_t code = t->protocol->procedures[procedure].code;
        if (is_matched(t, procedure) &&
            ap_can_hold_field(wire, ap_message(wire, AP_INITIATING, code), field))
            return true;
    }
    return false;
}

static bool check_message_id(const struct trial *t)
{
    return !t->rule->has_message_id || some_request_has(t, AP_MESSAGE_ID) ||
           refuse(t->refusal, "message_id", "is not a part of this procedure on %s", t->name);
}

/* Whether any PDU that the rule alters can have the IE. */
static bool some_target_has(const struct trial *t, uint16_t id)
{
    const struct ap_protocol *wire = t->protocol->wire;
    for (enum fault_procedure procedure = 0; procedure < FAULT_PROCEDURES; procedure++) {
        const struct procedure_codes *codes = &t->protocol->procedures[procedure];
        if (!is_matched(t, procedure))
            continue;
        uint8_t code = t->rule->only_indication ? codes->indication_code : codes->code;
        bool is_answer = procedure_is_request(procedure) && !t->rule->only_indication;
        if (is_answer ? ap_can_hold_ie(ap_message(wire, AP_SUCCESS, code), id) ||
                            ap_can_hold_ie(ap_message(wire, AP_FAILURE, code), id)
                      : ap_can_hold_ie(ap_message(wire, AP_INITIATING, code), id))
            return true;
    }
    return false;
}

static bool check_edits(const struct trial *t)
{
    for (size_t i = 0; i < t->rule->edit_count; i++) {
        const struct ap_edit *edit = &t->rule->edits[i];
        if (edit->kind == AP_ADD_IE || some_target_has(t, edit->id))
            continue;
        char field[FIELD_PATH_SIZE];
        snprintf(field, sizeof field, "ies[%zu].id", i);
        return refuse(t->refusal, field, "%u is in nothing that this rule alters on %s", edit->id,
                      t->name);
    }
    return true;
}

/* ---- Refusals ---- */

static bool check_areas(const struct trial *t)
{
    const struct area_set *set = &t->rule->areas;
    char text[AREA_TEXT_SIZE];
    for (size_t i = 0; i < set->count; i++)
        if (!has_bit(t->protocol->area_kinds, area_kind(set->areas[i])))
            return refuse(t->refusal, "areas", "has %s, which is of a kind that %s does not use",
                          area_format(set->areas[i], text), t->name);
    return !set->count || some_request_has(t, AP_AREAS) ||
           refuse(t->refusal, "areas", "are not a part of this procedure on %s", t->name);
}

static bool check_unknown_tais(const struct trial *t)
{
    const struct ap_protocol *wire = t->protocol->wire;
    const struct ap_message *answer = ap_message(wire, AP_SUCCESS, t->protocol->write_procedure);
    return !t->rule->unknown_tais.count || ap_can_hold_field(wire, answer, AP_UNKNOWN_TAIS) ||
           refuse(t->refusal, "unknown_tais", "has no place in an answer on %s", t->name);
}

/* Only letters and digits count, so that a name needs no quoting in a shell. */
static bool is_same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        while (*a && !isalnum((unsigned char)*a))
            a++;
        while (*b && !isalnum((unsigned char)*b))
            b++;
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return !*a && !*b;
    }
}

static bool look_up_cause(const struct trial *t, uint32_t *cause)
{
    const struct ap_protocol *wire = t->protocol->wire;
    struct suggestion suggestion = {.word = t->cause.name};
    for (*cause = 0; *cause < wire->cause_count; ++*cause) {
        const char *name = wire->cause_names[*cause];
        if (name && is_same_name(name, t->cause.name))
            return true;
        if (name)
            suggest(&suggestion, name);
    }
    if (suggestion.best)
        return refuse(t->refusal, "cause", "is not a cause of %s; did you mean \"%s\"?", t->name,
                      suggestion.best);
    return refuse(t->refusal, "cause",
                  "is not a cause of %s; give a number, or a name such as \"%s\"", t->name,
                  ap_cause_name(wire, t->protocol->unspecified_cause));
}

static bool can_encode_cause(const struct ap_protocol *wire, uint32_t cause)
{
    struct ap_pdu pdu;
    uint8_t encoded[32];
    ap_start(&pdu, wire, AP_INITIATING, wire->error_indication);
    ap_set(&pdu, AP_CAUSE)->number = cause;
    return ap_encode(&pdu, encoded, sizeof encoded) > 0;
}

static bool check_cause(const struct trial *t)
{
    uint32_t *cause = &t->rule->causes[t->interface];
    *cause = t->cause.is_given ? t->cause.number : t->protocol->unspecified_cause;
    if (t->cause.is_given && t->rule->areas.count && !t->protocol->has_cause_for_each_area)
        return refuse(t->refusal, "cause",
                      "cannot go with \"areas\" on %s, whose answers only leave a refused area out",
                      t->name);
    if (t->cause.name)
        return look_up_cause(t, cause);
    return can_encode_cause(t->protocol->wire, *cause) ||
           refuse(t->refusal, "cause", "%u does not fit the Cause IE of %s", *cause, t->name);
}

bool fault_narrow(struct fault_rule *rule, struct given_cause cause, const struct config *config,
                  const struct network *network, struct refusal *refusal)
{
    static bool (*const checks[])(const struct trial *t) = {
        check_procedure, check_part, check_message_id, check_areas, check_unknown_tais,
        check_listener,  check_peer, check_cause,      check_edits};
    struct sections_of_peers sections = sections_of(config);
    for (size_t i = 0; i < COUNT(checks) && rule->interfaces; i++) {
        /* Backwards, so that it is the first interface whose refusal stands. */
        for (enum interface interface = PEER_INTERFACES; interface-- > 0;) {
            const struct trial trial = {rule,
                                        cause,
                                        &sections,
                                        network,
                                        interface,
                                        interface_names[interface],
                                        protocol_of(interface),
                                        refusal};
            if (has_bit(rule->interfaces, interface) && !checks[i](&trial))
                rule->interfaces &= ~(1U << interface);
        }
    }
    return rule->interfaces;
}
