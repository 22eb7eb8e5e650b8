/* SABP: reference requests in, reference answers out, and clause 10. */
#include "proto/core/sabp.h"
#include "tests/unit/cbc_if/asking.h"

#define TWO_UMTS UMTS_CELL UMTS_CELL_2

TEST(sabp_write_replace_and_kill)
{
    start_rig("", TWO_UMTS);
    assert_answer(INTERFACE_SABP, "write_replace_etws_primary_and_secondary",
                  "write_replace_complete_new");
    const struct message *m = &rig->network.warnings->payload->message;
    assert_true(m->period_s == 5 && m->broadcasts == 12 && m->category == CATEGORY_HIGH);
    assert_octets_equal(rig->network.warnings->payload->radio.umts.cbs,
                        vector_octets("bmc_cbs_1_page"));
    assert_octets_equal(rig->network.warnings->payload->radio.umts.ccch,
                        vector_octets("etws_primary_ccch_with_security"));
    run_until_sent(rig->network.warnings, 7);

    ask(INTERFACE_SABP,
        edited("write_replace_with_old_serial", "00f11000010002", "00f11000010063"));
    assert_octets_equal(exchange.answers[0], vector_octets("write_replace_failure_partial"));
    assert_octets_equal(rig->network.warnings->payload->radio.umts.cbs,
                        vector_octets("bmc_cbs_15_pages"));
    rig->network.warnings->records->cell->scheduled->sent = 70000;
    assert_answer(INTERFACE_SABP, "kill",
                  "kill_complete"); /* an overflow, and another update number */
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
    assert_answer(INTERFACE_SABP, "message_status_query", "message_status_query_complete");
    rig_request(rig, OPERATION_RESET, (struct message){0}, "u2", -1);
    assert_answer(INTERFACE_SABP, "message_status_query", "message_status_query_failure");
    run_until_sent(w, 300);
    assert_answer(INTERFACE_SABP, "kill", "kill_failure");

    assert_answer(INTERFACE_SABP, "write_replace_plain_cbs", NULL);
    assert_answer(INTERFACE_SABP, "reset", "reset_complete");
    assert_int_equal(rig->network.active_warnings, 0);
    wire_cut(rig_wire(rig, "nb2"));
    assert_answer(INTERFACE_SABP, "reset", "reset_failure");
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
    assert_answer(INTERFACE_SABP, "load_query", "load_query_failure");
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
    assert_octets_equal(exchange.answers[0], vector_octets("error_indication_transfer_syntax"));
    char whole[128];
    snprintf(whole, sizeof whole, "40000700060002110200070002f010%s", areas);
    ask(INTERFACE_SABP,
        edited("write_replace_etws_primary_only", whole, "40000600060002110200070002f010"));
    assert_octets_equal(exchange.answers[0], vector_octets("error_indication_missing_ie"));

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

RUN_TESTS(T(sabp_write_replace_and_kill), T(sabp_status_query_kill_failure_and_reset),
          T(sabp_load_query), T(sabp_primary_only_and_a_node_that_is_down), T(sabp_criticality))
