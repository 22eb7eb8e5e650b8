/* For the tests of the procedures: hands a request to the rig, and keeps the answers. */
#pragma once

#include "cbc_if/s1ap/setup.h"
#include "proto/core/protocols.h"
#include "tests/support/support.h"

static struct exchange exchange;   /* the last one */
static struct decoded_pdu *answer; /* its first answer */
static struct s1_state s1[2];      /* one eNB with two MMEs */

static inline void forget_exchange(void)
{
    exchange_free(&exchange);
    free(answer);
    answer = NULL;
    exchange = (struct exchange){0};
}

/* Returns the first answer, or NULL if there is none. */
static inline const struct ap_pdu *ask_by(enum interface interface, struct s1_state *state,
                                          struct octets request)
{
    forget_exchange();
    exchange =
        (struct exchange){.interface = interface, .request = request, .arrival_us = rig->now_us};
    rig_handle(rig, &exchange, state);
    if (!exchange.answer_count)
        return NULL;
    answer = ap_decode_new(ap_protocol_named(interface_names[interface]), exchange.answers[0]);
    assert_int_equal(answer->status, AP_OK);
    return &answer->pdu;
}

static inline const struct ap_pdu *ask(enum interface interface, struct octets request)
{
    return ask_by(interface, s1, request);
}

/* Both are names of vectors. If `expected` is NULL, any answer will do. */
static inline void assert_answer(enum interface interface, const char *request,
                                 const char *expected)
{
    ask(interface, vector_octets(request));
    assert_true(exchange.answer_count > 0);
    if (expected)
        assert_octets_equal(exchange.answers[0], vector_octets(expected));
}

/* A vector with some of its hex replaced, and its outer length put right. */
static inline struct octets edited(const char *name, const char *old, const char *new)
{
    char hex[4096];
    const char *whole = json_string_value(json_object_get(vector(name), "hex")),
               *body = whole + (whole[6] == '8' ? 10 : 8);
    const char *at = strstr(body, old);
    assert_non_null(at);
    size_t size = (strlen(body) - strlen(old) + strlen(new)) / 2;
    snprintf(hex, sizeof hex, size < 128 ? "%.6s%02zx%.*s%s%s" : "%.6s%04zx%.*s%s%s", whole,
             size < 128 ? size : size | 0x8000, (int)(at - body), body, new, at + strlen(old));
    return from_hex(hex);
}

static inline void start_enb(void)
{
    start_rig("", VECTOR_ENB);
    for (size_t i = 0; i < COUNT(s1); i++) {
        s1[i] = (struct s1_state){rig->network.nodes[0]};
        assert_null(ask_by(INTERFACE_S1AP, &s1[i], vector_octets("s1ap-s1-setup-response")));
        assert_true(s1[i].set_up);
    }
}

static inline void run_until_sent(const struct warning *warning, uint32_t count)
{
    while (warning->records->sent < count)
        rig_run(rig, 100);
}
