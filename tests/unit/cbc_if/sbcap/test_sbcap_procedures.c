/* SBc-AP: reference requests in, reference answers out, and clause 4.5. */
#include "proto/core/sbcap.h"
#include "proto/core/write_request.h"
#include "tests/unit/cbc_if/asking.h"

TEST(sbcap_write_and_stop)
{
    start_enb();
    ask(INTERFACE_SBCAP, edited("sbcap-write-replace-request-cmas", "00f1100001", "00f1100008"));
    assert_octets_equal(exchange.answers[0],
                        vector_octets("sbcap-write-replace-response-tracking-area-not-valid"));
    assert_answer(INTERFACE_SBCAP, "sbcap-write-replace-request-cmas",
                  "sbcap-write-replace-response-unknown-tai");
    assert_octets_equal(exchange.answers[1], vector_octets("sbcap-write-replace-indication"));
    run_until_sent(rig->network.warnings, 7);
    assert_int_equal(count_in(&rig->blocks, MATCHING("l3", IUB__CHANNEL__LTE_PCCH)), 0);
    assert_int_equal(count_in(&rig->texts, MATCHING("l3")), 0);
    assert_answer(INTERFACE_SBCAP, "sbcap-stop-request", "sbcap-stop-response");
    assert_octets_equal(exchange.answers[1], vector_octets("sbcap-stop-indication"));
    assert_answer(INTERFACE_SBCAP, "sbcap-stop-request", "sbcap-stop-response");
    assert_octets_equal(exchange.answers[1], vector_octets("sbcap-stop-indication-empty"));
    ask(INTERFACE_SBCAP, from_hex("ff"));
    assert_octets_equal(exchange.answers[0],
                        vector_octets("sbcap-error-indication-transfer-syntax"));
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
    assert_true(!ap_has(pdu, AP_DIAGNOSTICS) &&
                !!findings_get(&exchange.findings, FINDING_IGNORED_IES));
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
    assert_true(finding_bits(&exchange.findings) & FOUND(AREA_REPEATED));
    assert_int_equal(rig->network.warnings->active, 3);
    free((void *)request.data);
}

RUN_TESTS(T(sbcap_write_and_stop), T(sbcap_global_enb_id_and_stop_all), T(sbcap_criticality),
          T(every_request_of_a_real_cbc_is_answered_and_broadcast),
          T(a_tai_that_is_listed_again_is_looked_up_and_answered_once))
