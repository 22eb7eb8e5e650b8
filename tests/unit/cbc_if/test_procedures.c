/* SABP, SBc-AP and S1AP: reference requests in, reference answers out, and clause 10. */
#include "cbc_if/indications.h"
#include "proto/core/ap_message.h"
#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"
#include "sched/delivery.h"
#include "tests/support/support.h"

#define TWO_UMTS UMTS_CELL UMTS_CELL_2

static struct exchange x;
static struct s1_state s1[2];
static struct decoded *answer;

static void forget_exchange(void)
{
    exchange_free(&x);
    free(answer);
    answer = NULL;
    x = (struct exchange){0};
}

static const struct ap_pdu *ask_by(enum interface interface, struct s1_state *state,
                                   struct octets request)
{
    forget_exchange();
    x = (struct exchange){.interface = interface, .request = request, .arrival_us = rig->now_us};
    rig_handle(rig, &x, state);
    if (!x.answer_count)
        return NULL;
    answer = ap_decode_new(ap_protocol_named(interface_names[interface]), x.answers[0]);
    assert_int_equal(answer->status, AP_OK);
    return &answer->pdu;
}

static const struct ap_pdu *ask(enum interface interface, struct octets request)
{
    return ask_by(interface, s1, request);
}

static void exchange(enum interface interface, const char *request, const char *expected)
{
    ask(interface, vector_octets(request));
    assert_true(x.answer_count > 0);
    if (expected)
        assert_octets_equal(x.answers[0], vector_octets(expected));
}

/* A vector with some of its hex replaced, and its outer length put right. */
static struct octets edited(const char *name, const char *old, const char *new)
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

static void start_enb(void)
{
    start_rig("", VECTOR_ENB);
    for (size_t i = 0; i < COUNT(s1); i++) {
        s1[i] = (struct s1_state){rig->network.nodes[0]};
        assert_null(ask_by(INTERFACE_S1AP, &s1[i], vector_octets("s1ap-s1-setup-response")));
        assert_true(s1[i].set_up);
    }
}

static void run_until_sent(const struct warning *warning, uint32_t count)
{
    while (warning->records->sent < count)
        rig_run(rig, 100);
}

TEST(sabp_write_replace_and_kill)
{
    start_rig("", TWO_UMTS);
    exchange(INTERFACE_SABP, "write_replace_etws_primary_and_secondary",
             "write_replace_complete_new");
    const struct message *m = &rig->network.warnings->payload->message;
    assert_true(m->period_s == 5 && m->broadcasts == 12 && m->category == CATEGORY_HIGH);
    assert_octets_equal(rig->network.warnings->payload->cbs, vector_octets("bmc_cbs_1_page"));
    assert_octets_equal(rig->network.warnings->payload->ccch,
                        vector_octets("etws_primary_ccch_with_security"));
    run_until_sent(rig->network.warnings, 7);

    ask(INTERFACE_SABP,
        edited("write_replace_with_old_serial", "00f11000010002", "00f11000010063"));
    assert_octets_equal(x.answers[0], vector_octets("write_replace_failure_partial"));
    assert_octets_equal(rig->network.warnings->payload->cbs, vector_octets("bmc_cbs_15_pages"));
    rig->network.warnings->records->cell->scheduled->sent = 70000;
    exchange(INTERFACE_SABP, "kill", "kill_complete"); /* an overflow, and another update number */
    assert_int_equal(rig->network.active_warnings, 0);
}

TEST(sabp_status_query_kill_failure_and_reset)
{
    start_rig("", TWO_UMTS);
    const struct warning *w =
        rig_request(rig, OPERATION_WRITE, text(0x1102, 0xf011, 1, 5, 0), "u1", -1).warning;
    run_until_sent(w, 2);
    rig_request(rig, OPERATION_WRITE, text(0x1102, 0xf011, 1, 5, 0), "u2", -1);
    run_until_sent(w, 4);
    rig_run(rig, 2000);
    exchange(INTERFACE_SABP, "message_status_query", "message_status_query_complete");
    rig_request(rig, OPERATION_RESET, (struct message){0}, "u2", -1);
    exchange(INTERFACE_SABP, "message_status_query", "message_status_query_failure");
    run_until_sent(w, 300);
    exchange(INTERFACE_SABP, "kill", "kill_failure");

    exchange(INTERFACE_SABP, "write_replace_plain_cbs", NULL);
    exchange(INTERFACE_SABP, "reset", "reset_complete");
    assert_int_equal(rig->network.active_warnings, 0);
    wire_cut(rig_wire(rig, "nb2"));
    exchange(INTERFACE_SABP, "reset", "reset_failure");
}

TEST(sabp_load_query)
{
    start_rig("[profile wide]\nctch_n = 1\n", UMTS_CELL "u2,umts,nb2,001-01,1,2,,,,wide\n");
    const struct ap_pdu *pdu = ask(INTERFACE_SABP, vector_octets("load_query"));
    assert_true(pdu->value[AP_LOAD].items[0].number == 7600 &&
                pdu->value[AP_LOAD].items[1].number == 15200);
    for (uint16_t id = 1; id <= 10; id++) /* five blocks a second each, of fifty */
        assert_int_equal(rig_request(rig, OPERATION_WRITE, text(id, 1, 1, 1, 0), "u1", -1).result,
                         RESULT_DONE);
    wire_cut(rig_wire(rig, "nb2"));
    exchange(INTERFACE_SABP, "load_query", "load_query_failure");
}

TEST(sabp_primary_only_and_a_node_that_is_down)
{
    start_rig("", TWO_UMTS);
    wire_cut(rig_wire(rig, "nb2"));
    const struct ap_pdu *pdu =
        ask(INTERFACE_SABP, vector_octets("write_replace_etws_primary_only"));
    const struct ap_value *failed = &pdu->value[AP_FAILED], *done = &pdu->value[AP_COMPLETED];
    assert_true(pdu->kind == AP_FAILURE && failed->count == 1 && done->count == 1);
    assert_true(area_code(failed->items->area) == 0x10002 &&
                failed->items->number == SABP_NOT_OPERATIONAL);
    assert_int_equal(area_code(done->items->area), 0x10001);
    rig_run(rig, 8000);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = IUB__CHANNEL__CTCH)), 0);
    assert_int_equal(phones("idle", ALERTED, primary(0x1102, 0xf010)).count, 128);
}

TEST(sabp_criticality)
{
    start_rig("", TWO_UMTS);
    const char *areas = "000f0010000100f1100001000100f11000010002";
    ask(INTERFACE_SABP, from_hex("00000003000001"));
    assert_octets_equal(x.answers[0], vector_octets("error_indication_transfer_syntax"));
    char whole[128];
    snprintf(whole, sizeof whole, "40000700060002110200070002f010%s", areas);
    ask(INTERFACE_SABP,
        edited("write_replace_etws_primary_only", whole, "40000600060002110200070002f010"));
    assert_octets_equal(x.answers[0], vector_octets("error_indication_missing_ie"));

    /* An unknown IE 99, by its criticality. */
    const struct ap_pdu *pdu =
        ask(INTERFACE_SABP, edited("load_query", "000001", "0000020063400100"));
    assert_true(pdu->kind == AP_SUCCESS && !ap_has(pdu, AP_DIAGNOSTICS));
    pdu = ask(INTERFACE_SABP, edited("load_query", "000001", "0000020063800100"));
    assert_true(pdu->kind == AP_SUCCESS && pdu->diagnostics.count == 1 &&
                pdu->diagnostics.errors->id == 99);
    pdu = ask(INTERFACE_SABP, edited("write_replace_plain_cbs", "000008", "0000090063000100"));
    assert_true(pdu->kind == AP_FAILURE &&
                pdu->value[AP_FAILED].items->number == SABP_ABSTRACT_SYNTAX_REJECT);
    pdu = ask(INTERFACE_SABP, edited("write_replace_plain_cbs", "000600020032000700024010",
                                     "000700024010000600020032"));
    assert_int_equal(pdu->value[AP_FAILED].items->number, SABP_FALSELY_CONSTRUCTED);
    assert_null(rig->network.warnings);

    /* An unknown procedure, by its criticality; and errors are never answered. */
    assert_int_equal(ask(INTERFACE_SABP, from_hex("00630003000000"))->diagnostics.procedure, 99);
    assert_int_equal(ask(INTERFACE_SABP, from_hex("00638003000000"))->value[AP_CAUSE].number,
                     SABP_ABSTRACT_SYNTAX_NOTIFY);
    assert_null(ask(INTERFACE_SABP, from_hex("00634003000000")));
    assert_null(ask(INTERFACE_SABP, from_hex("00074003000001")));
}

TEST(every_request_cut_short_gets_a_protocol_error)
{
    const char *const names[] = {"write_replace_etws_primary_and_secondary",
                                 "sbcap-write-replace-request-cmas",
                                 "s1ap-write-replace-request-cmas-cells-coordinates"};
    start_enb();
    for (enum interface interface = 0; interface < COUNT(names); interface++) {
        const struct ap_protocol *protocol = ap_protocol_named(interface_names[interface]);
        for (size_t size = 1; size < vector_octets(names[interface]).size; size++) {
            struct octets cut =
                octets_copy((struct octets){vector_octets(names[interface]).data, size});
            if (size > 5) /* the outer length is true, so the cut is found inside */
                memcpy((uint8_t *)cut.data + 3, (uint8_t[]){0x80 | (size - 5) >> 8, size - 5}, 2);
            assert_int_equal(ask(interface, cut)->value[AP_CAUSE].number,
                             protocol->causes[AP_UNDECODABLE]);
            free((void *)cut.data);
        }
    }
    assert_null(rig->network.warnings);
    exchange(INTERFACE_SBCAP, "sbcap-write-replace-request-etws", NULL);
    assert_int_equal(rig->network.active_warnings, 1);
}

TEST(sbcap_write_and_stop)
{
    start_enb();
    ask(INTERFACE_SBCAP, edited("sbcap-write-replace-request-cmas", "00f1100001", "00f1100008"));
    assert_octets_equal(x.answers[0],
                        vector_octets("sbcap-write-replace-response-tracking-area-not-valid"));
    exchange(INTERFACE_SBCAP, "sbcap-write-replace-request-cmas",
             "sbcap-write-replace-response-unknown-tai");
    assert_octets_equal(x.answers[1], vector_octets("sbcap-write-replace-indication"));
    run_until_sent(rig->network.warnings, 7);
    assert_int_equal(count_in(&rig->blocks, MATCHING("l3", IUB__CHANNEL__LTE_PCCH)), 0);
    assert_int_equal(count_in(&rig->texts, MATCHING("l3")), 0);
    exchange(INTERFACE_SBCAP, "sbcap-stop-request", "sbcap-stop-response");
    assert_octets_equal(x.answers[1], vector_octets("sbcap-stop-indication"));
    exchange(INTERFACE_SBCAP, "sbcap-stop-request", "sbcap-stop-response");
    assert_octets_equal(x.answers[1], vector_octets("sbcap-stop-indication-empty"));
    ask(INTERFACE_SBCAP, from_hex("ff"));
    assert_octets_equal(x.answers[0], vector_octets("sbcap-error-indication-transfer-syntax"));
}

/* IEs in hex, after a Message Identifier and a Serial Number. */
static const struct ap_pdu *ask_mme(enum sbcap_procedure procedure, int serial, int count,
                                    const char *ies)
{
    char hex[300];
    snprintf(hex, sizeof hex, "00%02x00%02zx0000%02x000500021113000b0002%04x%s", procedure,
             15 + strlen(ies) / 2, 2 + count, serial, ies);
    return ask(INTERFACE_SBCAP, from_hex(hex));
}

/* Five IEs: every 5 s, until killed, a coding scheme, one octet, concurrent. */
#define SOME_TEXT "000a00020005000700020000000340010f001040030000610014000100"

TEST(sbcap_global_enb_id_and_stop_all)
{
    start_rig("", LTE_CELL "other,lte,enb2,001-01,,,1,0x19C01,,\n");
    const struct cell *named = network_cell(&rig->network, "l1"),
                      *other = network_cell(&rig->network, "other");
    const struct ap_pdu *pdu =
        ask_mme(SBCAP_WRITE_REPLACE, 1, 6, SOME_TEXT "001c40080000f110000019d0");
    assert_int_equal(pdu->value[AP_CAUSE].number, SBCAP_PARAMETER_VALUE_INVALID);
    ask_mme(SBCAP_WRITE_REPLACE, 1, 6, SOME_TEXT "001c40080000f110000019b0");
    assert_true(named->occupied && !other->occupied);
    ask_mme(SBCAP_WRITE_REPLACE, 2, 5, SOME_TEXT);
    ask_mme(SBCAP_STOP, 99, 0, "");
    assert_int_equal(rig->network.active_warnings, 2);
    assert_int_equal(ask_mme(SBCAP_STOP, 99, 1, "001b000100")->value[AP_CAUSE].number,
                     SBCAP_ACCEPTED);
    assert_int_equal(rig->network.active_warnings, 0);
}

/* An unknown IE 99 by its criticality, an IE twice, and an error that is not answered. */
TEST(sbcap_criticality)
{
    start_enb();
    const struct ap_pdu *pdu = ask_mme(SBCAP_WRITE_REPLACE, 1, 6, SOME_TEXT "0063000100");
    assert_int_equal(pdu->value[AP_CAUSE].number, SBCAP_ABSTRACT_SYNTAX_REJECT);
    assert_true(pdu->diagnostics.count == 1 && pdu->diagnostics.errors->id == 99);
    pdu = ask_mme(SBCAP_WRITE_REPLACE, 1, 6, SOME_TEXT "0014000100");
    assert_int_equal(pdu->value[AP_CAUSE].number, SBCAP_FALSELY_CONSTRUCTED);
    assert_null(rig->network.warnings);

    pdu = ask_mme(SBCAP_WRITE_REPLACE, 1, 6, SOME_TEXT "0063800100");
    assert_true(pdu->value[AP_CAUSE].number == SBCAP_ACCEPTED && pdu->diagnostics.count == 1);
    pdu = ask_mme(SBCAP_WRITE_REPLACE, 2, 6, SOME_TEXT "0063400100");
    assert_true(!ap_has(pdu, AP_DIAGNOSTICS) && !!findings_get(&x.findings, FINDING_IGNORED_IES));
    assert_int_equal(rig->network.active_warnings, 2);
    assert_null(ask(INTERFACE_SBCAP, vector_octets("sbcap-error-indication-transfer-syntax")));
}

TEST(every_request_of_a_real_cbc_is_answered_and_broadcast)
{
    start_enb();
    for (size_t i = 0; i < 6; i++) {
        const char *hex =
            json_string_value(json_object_get(json_array_get(vectors("osmo-cbc"), i), "hex"));
        const struct ap_pdu *pdu = ask(INTERFACE_SBCAP, from_hex(hex));
        assert_true(pdu->kind == AP_SUCCESS && pdu->value[AP_CAUSE].number == SBCAP_ACCEPTED);
        assert_int_equal(rig->network.active_warnings, i % 2 == 0);
        rig_run(rig, 4000);
        if (i < 4)
            assert_delivered(rig->network.warnings);
    }
    /* Its UCS-2 text has no pages. */
    assert_missed(rig->network.warnings, "idle", "no text that they can display");
    assert_int_equal(finding_bits(&rig->network.warnings->findings), FOUND(INVALID_PAGES));
}

TEST(s1ap_setup_and_reset)
{
    start_enb();
    forget_exchange();
    s1ap_setup_request(&x, s1->node);
    assert_octets_equal(x.answers[0], vector_octets("s1ap-s1-setup-request"));
    write_all(primary(4352, 1));
    exchange(INTERFACE_S1AP, "s1ap-reset-all", "s1ap-reset-acknowledge");
    assert_int_equal(rig->network.active_warnings, 1);
    assert_int_equal(ask(INTERFACE_S1AP, from_hex("001e0003000000"))->kind,
                     AP_SUCCESS);                                 /* MME CONFIGURATION UPDATE */
    assert_null(ask(INTERFACE_S1AP, from_hex("000a4003000000"))); /* PAGING */
    assert_null(ask(INTERFACE_S1AP, from_hex("00230003000000"))); /* OVERLOAD STOP */

    s1->set_up = false;
    assert_null(ask(INTERFACE_S1AP, vector_octets("s1ap-s1-setup-failure")));
    assert_true(s1->refused && s1->wait_s == 10);
    assert_int_equal(
        ask(INTERFACE_S1AP, vector_octets("s1ap-kill-request-cells"))->value[AP_CAUSE].number,
        S1AP_WRONG_STATE);
}

TEST(s1ap_write_and_kill)
{
    start_enb();
    exchange(INTERFACE_S1AP, "s1ap-write-replace-request-etws-both-tai",
             "s1ap-write-replace-response-tai");
    assert_octets_equal(rig->network.warnings->payload->sib10,
                        vector_octets("rrc-sib10-security-info"));
    exchange(INTERFACE_S1AP, "s1ap-write-replace-request-etws-primary-only", NULL);
    assert_octets_equal(rig->network.warnings->payload->sib10, vector_octets("rrc-sib10"));
    const char *cmas = "s1ap-write-replace-request-cmas-cells-coordinates";
    exchange(INTERFACE_S1AP, cmas, "s1ap-write-replace-response-cells");
    ask_by(INTERFACE_S1AP, &s1[1], vector_octets(cmas)); /* from a second MME */
    assert_octets_equal(x.answers[0], vector_octets("s1ap-write-replace-response-cells"));
    run_until_sent(rig->network.warnings, 7);
    rig_run(rig, 1000);
    assert_int_equal(count_in(&rig->texts, MATCHING("l1", .id = 4371)), 7);
    exchange(INTERFACE_S1AP, "s1ap-kill-request-cells", "s1ap-kill-response-cells");

    write_all(text(4372, 1, 1, 5, 0));
    exchange(INTERFACE_S1AP, "s1ap-kill-request-all-emergency-area",
             "s1ap-kill-response-all-emergency-area");
    assert_true(rig->network.warnings->active == 1 && network_cell(&rig->network, "l2")->occupied);
    ask(INTERFACE_S1AP, edited("s1ap-write-replace-request-etws-primary-only",
                               "000005006f00021100007000023000", "000004006f00021100"));
    assert_octets_equal(x.answers[0], vector_octets("s1ap-error-indication-missing-serial-number"));
    wire_cut(rig->wires);
    exchange(INTERFACE_S1AP, cmas, "s1ap-write-replace-response-nothing-broadcast");
}

TEST(a_tai_that_is_listed_again_is_looked_up_and_answered_once)
{
    start_enb();
    area_t known = rig->network.cells[0]->config.tai;
    struct ap_item tais[] = {{known + 9}, {known}, {known + 8}, {known + 9}, {known}};
    struct message m = text(4371, 1, 1, 5, 1);
    struct ap_pdu pdu;
    ap_start(&pdu, &sbcap, AP_INITIATING, SBCAP_WRITE_REPLACE);
    message_to_pdu(&m, &pdu);
    ap_set_list(&pdu, AP_TAIS, tais, COUNT(tais));
    struct octets request = ap_encode_new(&pdu);
    const struct ap_value *unknown = &ask(INTERFACE_SBCAP, request)->value[AP_UNKNOWN_TAIS];
    assert_int_equal(unknown->count, 2);
    assert_true(unknown->items[0].area == known + 9 && unknown->items[1].area == known + 8);
    assert_true(finding_bits(&x.findings) & FOUND(AREA_REPEATED));
    assert_int_equal(rig->network.warnings->active, 3);
    free((void *)request.data);
}

TEST(restart_and_failure_indications)
{
    start_enb();
    for (enum interface interface = INTERFACE_SBCAP; interface <= INTERFACE_S1AP; interface++) {
        forget_exchange();
        x.interface = interface;
        struct cell **cells = rig->network.cells;
        const area_t ids[] = {cells[0]->config.id, cells[1]->config.id, cells[2]->config.id};
        indication_encode(&x,
                          &(struct indication){
                              true, 3, {ids[0], ids[1], ids[2]}, {cells[0], cells[1], cells[2]}});
        indication_encode(&x, &(struct indication){false, 1, {ids[1]}, {cells[1]}});
        bool s1ap_link = interface == INTERFACE_S1AP;
        assert_octets_equal(x.answers[0],
                            vector_octets(s1ap_link ? "s1ap-pws-restart-indication"
                                                    : "sbcap-pws-restart-indication"));
        assert_octets_equal(x.answers[1],
                            vector_octets(s1ap_link ? "s1ap-pws-failure-indication"
                                                    : "sbcap-pws-failure-indication"));
    }
}

static void ask_to_write(enum interface interface, struct message m)
{
    struct ap_item area = {rig->network.cells[0]->config.id};
    struct ap_pdu pdu;
    ap_start(&pdu, ap_protocol_named(interface_names[interface]), AP_INITIATING,
             interface == INTERFACE_S1AP ? S1AP_WRITE_REPLACE : 0);
    message_to_pdu(&m, &pdu);
    ap_set_list(&pdu, AP_AREAS, &area, 1);
    struct octets encoded = ap_encode_new(&pdu);
    ask(interface, encoded);
    free((void *)encoded.data);
}

/* TS 36.413 8.12.1.2 and TS 25.419 9.2.9, over 45 s. */
TEST(the_table_of_periods_and_counts)
{
    const struct {
        uint32_t period_s, broadcasts;
        bool concurrent;
        size_t lte, umts;
    } table[] = {{0, 0, true, 0},      {0, 1, true, 1},      {0, 3, true, 0},
                 {10, 0, true, 5, 5},  {10, 0, false, 0, 5}, {10, 1, false, 1, 1},
                 {10, 3, false, 3, 3}, {10, 3, true, 3, 3}};
    for (size_t i = 0; i < COUNT(table); i++) {
        for (enum interface interface = !table[i].period_s; interface < INTERFACE_REST;
             interface++) {
            interface == INTERFACE_SABP ? start_rig("", UMTS_CELL) : start_enb();
            struct message m = text(4371, 1, 1, table[i].period_s, table[i].broadcasts);
            m.concurrent = table[i].concurrent;
            ask_to_write(interface, m);
            rig_run(rig, 45000);
            assert_int_equal(rig->texts.count,
                             interface == INTERFACE_SABP ? table[i].umts : table[i].lte);
            assert_int_equal(!!findings_get(&x.findings, FINDING_NO_BROADCAST),
                             rig->texts.count == 0);
            for (size_t n = 1; n < rig->texts.count; n++)
                assert_in_range(rig->texts.items[n].first_frame - rig->texts.items->first_frame,
                                n * 1000, n * 1000 + 15);
        }
    }
    ask_to_write(INTERFACE_S1AP, text(4372, 1, 1, 100000, 2));
    assert_int_equal(rig->network.warnings->payload->message.period_s, 100000);
}

TEST(content_goes_out_unchanged)
{
    uint8_t content[84];
    memcpy(content, text(4352, 1, 1, 5, 1).content.data, sizeof content);
    for (int broken = 0; broken < 2; broken++) {
        for (enum interface interface = 0; interface < INTERFACE_REST; interface++) {
            interface == INTERFACE_SABP ? start_rig("", UMTS_CELL) : start_enb();
            struct message m = text(4352, 1, 1, 5, 1);
            content[0] = broken ? 255 : 1;
            m.content = (struct octets){content, sizeof content};
            ask_to_write(interface, m);
            rig_run(rig, 3000);
            assert_int_equal(finding_bits(&x.findings), broken ? FOUND(INVALID_PAGES) : 0);
            assert_octets_equal(rig->network.warnings->reception->content, m.content);
        }
    }
    forget_exchange();
}

RUN_TESTS(T(sabp_write_replace_and_kill), T(sabp_status_query_kill_failure_and_reset),
          T(sabp_load_query), T(sabp_primary_only_and_a_node_that_is_down), T(sabp_criticality),
          T(every_request_cut_short_gets_a_protocol_error), T(sbcap_write_and_stop),
          T(sbcap_global_enb_id_and_stop_all), T(sbcap_criticality),
          T(every_request_of_a_real_cbc_is_answered_and_broadcast), T(s1ap_setup_and_reset),
          T(s1ap_write_and_kill), T(a_tai_that_is_listed_again_is_looked_up_and_answered_once),
          T(restart_and_failure_indications), T(the_table_of_periods_and_counts),
          T(content_goes_out_unchanged))
