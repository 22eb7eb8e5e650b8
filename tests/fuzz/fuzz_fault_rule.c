/* Any JSON as a fault rule. One that is taken then meets a write and a stop on each interface.
 * Whatever it does, each answer is one whole PDU, and only an altered one may be faulty. */
#include "base/utf8.h"
#include "cbc_if/faults/inject.h"
#include "cbc_if/faults/parse.h"
#include "cbc_if/protocols.h"
#include "lib/json/describe_pdu.h"
#include "tests/fuzz/support.h"

#define SETTINGS                                                                                   \
    "[sabp]\nlisten = 127.0.0.1:1\ncbc = 127.0.0.1:2\n[sbcap east]\nlisten = 127.0.0.1:3\n"        \
    "[s1ap]\nmme = 127.0.0.1:4\n[nodeb]\nphones = none\n"
#define CELLS                                                                                      \
    "u1,umts,nb,001-01,1,1,,,,\nu2,umts,nb,001-01,1,2,,,,\n"                                       \
    "l1,lte,enb,001-01,,,1,0x19B01,0xA1,\nl2,lte,enb,001-01,,,2,0x19B02,,\n"

static void meet(struct rig *rig, struct fault_rules *rules, enum interface interface, bool stop)
{
    const struct ap_protocol *wire = protocol_of(interface)->wire;
    const struct asking asking = {interface,
                                  {.id = 4353, .serial = 1, .has_primary = true, .period_s = 1},
                                  interface == INTERFACE_SABP ? "u1 u2" : "l1 l2",
                                  .stop = stop};
    struct exchange x = {.interface = interface,
                         .peer = "127.0.0.1:4 to east",
                         .request = rig_encode(rig, &asking),
                         .arrival_us = rig->now_us,
                         .injection.rules = rules};
    REQUIRE(x.request.size);
    rig_handle(rig, &x, &(struct s1_state){network_node(&rig->network, "enb"), .set_up = true});
    fault_inject(&x);
    bool is_silent = exchange_has_fault(&x, FAULT_DROP) || exchange_has_fault(&x, FAULT_ABORT);
    REQUIRE(utf8_valid(x.summary) && is_silent == !x.answer_count);
    for (size_t i = 0; i < x.answer_count; i++) {
        struct decoded_pdu *answer = ap_decode_new(wire, x.answers[i]);
        REQUIRE(answer->status == AP_OK || exchange_has_fault(&x, FAULT_ALTER));
        REQUIRE(ap_frame(x.answers[i]) == (long)x.answers[i].size);
        json_decref(must(describe_pdu(wire, x.answers[i])));
        free(answer);
    }
    free((void *)x.request.data);
    exchange_free(&x);
}

static void try_rule(struct rig *rig, struct fault_rule *rule)
{
    struct fault_rules rules;
    fault_rules_init(&rules);
    fault_rules_add(&rules, rule, rig->now_us);
    for (enum interface interface = 0; interface < INTERFACE_REST; interface++)
        for (int stop = 0; stop <= 1; stop++)
            meet(rig, &rules, interface, stop);
    fault_rules_clear(&rules);
}

FUZZ(input)
{
    json_t *body = json_loadb((const char *)input.data, input.size, JSON_DECODE_ANY, NULL);
    if (!body)
        return;
    struct rig *rig = must(rig_new(SETTINGS, CELLS, NULL));
    struct refusal refusal;
    struct fault_rule *rule = fault_parse(body, rig->config, &rig->network, &refusal);
    json_decref(body);
    if (rule)
        try_rule(rig, rule);
    else
        require_readable(&refusal.problem);
    rig_free(rig);
}
