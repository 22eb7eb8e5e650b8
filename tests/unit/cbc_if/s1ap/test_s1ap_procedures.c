/* S1AP: reference requests in, and reference answers out. */
#include "proto/core/s1ap.h"
#include "tests/unit/cbc_if/asking.h"

TEST(s1ap_setup_and_reset)
{
    start_enb();
    forget_exchange();
    s1ap_setup_request(&exchange, s1->node);
    assert_octets_equal(exchange.answers[0], vector_octets("s1ap-s1-setup-request"));
    write_all(primary(4352, 1));
    assert_answer(INTERFACE_S1AP, "s1ap-reset-all", "s1ap-reset-acknowledge");
    assert_int_equal(rig->network.active_warnings, 1);
    assert_int_equal(ask(INTERFACE_S1AP, from_hex("001e0003000000"))->kind,
                     AP_SUCCESS);                                 /* MME CONFIGURATION UPDATE */
    assert_null(ask(INTERFACE_S1AP, from_hex("000a4003000000"))); /* PAGING */
    assert_null(ask(INTERFACE_S1AP, from_hex("00230003000000"))); /* OVERLOAD STOP */

    s1->set_up = false;
    assert_null(ask(INTERFACE_S1AP, vector_octets("s1ap-s1-setup-failure")));
    assert_true(s1->has_just_failed && s1->time_to_wait_s == 10);
    assert_int_equal(
        ask(INTERFACE_S1AP, vector_octets("s1ap-kill-request-cells"))->value[AP_CAUSE].number,
        S1AP_WRONG_STATE);
}

TEST(s1ap_write_and_kill)
{
    start_enb();
    assert_answer(INTERFACE_S1AP, "s1ap-write-replace-request-etws-both-tai",
                  "s1ap-write-replace-response-tai");
    assert_octets_equal(rig->network.warnings->payload->radio.lte.sib10,
                        vector_octets("rrc-sib10-security-info"));
    assert_answer(INTERFACE_S1AP, "s1ap-write-replace-request-etws-primary-only", NULL);
    assert_octets_equal(rig->network.warnings->payload->radio.lte.sib10,
                        vector_octets("rrc-sib10"));
    const char *cmas = "s1ap-write-replace-request-cmas-cells-coordinates";
    assert_answer(INTERFACE_S1AP, cmas, "s1ap-write-replace-response-cells");
    ask_by(INTERFACE_S1AP, &s1[1], vector_octets(cmas)); /* from a second MME */
    assert_octets_equal(exchange.answers[0], vector_octets("s1ap-write-replace-response-cells"));
    run_until_sent(rig->network.warnings, 7);
    rig_run(rig, 1000);
    assert_int_equal(count_in(&rig->texts, MATCHING("l1", .id = 4371)), 7);
    assert_answer(INTERFACE_S1AP, "s1ap-kill-request-cells", "s1ap-kill-response-cells");

    write_all(text(4372, 1, 1, 5, 0));
    assert_answer(INTERFACE_S1AP, "s1ap-kill-request-all-emergency-area",
                  "s1ap-kill-response-all-emergency-area");
    assert_true(rig->network.warnings->active == 1 && network_cell(&rig->network, "l2")->occupied);
    ask(INTERFACE_S1AP, edited("s1ap-write-replace-request-etws-primary-only",
                               "000005006f00021100007000023000", "000004006f00021100"));
    assert_octets_equal(exchange.answers[0],
                        vector_octets("s1ap-error-indication-missing-serial-number"));
    wire_cut(rig->wires);
    assert_answer(INTERFACE_S1AP, cmas, "s1ap-write-replace-response-nothing-broadcast");
}

RUN_TESTS(T(s1ap_setup_and_reset), T(s1ap_write_and_kill))
