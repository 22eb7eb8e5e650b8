/* TS 34.123-1 8.1.1.19: ETWS primary and secondary notification / Cell reselection. With a folder
 * as its argument, it leaves the two cells' captures there. */
#include "tests/support/support.h"

#include "proto/core/sabp.h"
#include "proto/core/write_request.h"

static const char *pcap_dir;

static void run_until(int64_t seconds)
{
    rig_run(rig, (rig->simulator.start_us + seconds * SECOND_US - rig->now_us) / MS_US);
}

/* The system simulator's part is played through SABP, for Cell 1. */
static void ask(enum sabp_procedure procedure, struct message m, int old_serial)
{
    struct ap_item area = {network_cell(&rig->network, "cell-1")->config.id};
    struct ap_pdu pdu;
    ap_start(&pdu, &sabp, AP_INITIATING, procedure);
    message_to_pdu(&m, &pdu);
    ap_set_list(&pdu, AP_AREAS, &area, 1);
    if (old_serial >= 0)
        ap_set(&pdu, AP_OLD_SERIAL)->number = old_serial;
    struct exchange x = {.request = ap_encode_new(&pdu), .arrival_us = rig->now_us};
    sabp_handle(&rig->services, &x);
    assert_false(x.trouble);
    exchange_free(&x);
    free((void *)x.request.data);
}

static struct message cb_data(uint16_t serial, unsigned pages)
{
    struct message m = text(0x1102, serial, pages, 2, 0);
    m.dcs = 1;
    return m;
}

static void result(int step, const char *requirement, bool met)
{
    printf("step %2d: %-4s %s\n", step, met ? "pass" : "FAIL", requirement);
    assert_true(met);
}

/* What the UE has shown its user, counted from 0. NULL beyond the last. */
static const struct phone_event *indication(size_t n)
{
    for (const struct phone_event *e = rig->events; e < rig->events + rig->event_count; e++)
        if ((e->event == ALERTED || e->event == GOT_TEXT) && n-- == 0)
            return e;
    return NULL;
}

static bool last_sib5_has_ctch(void)
{
    return nth_in(&rig->blocks, MATCHING("cell-1", IUB__CHANNEL__SIB5), -1)->ctch_indicator;
}

TEST(etws_notification_and_cell_reselection)
{
    rig = rig_new("[nodeb]\nphones = none\n[profile one]\nctch = on_demand\nsccpch = pch+fach, "
                  "fach+ctch\n[profile two]\nctch = absent\nsccpch = pch+fach\n"
                  "[phones ue]\nstate = ura_pch\nimsi = 1234567\ncell = cell-1\nreselect = 70 "
                  "cell-2\nreselect = 125 cell-1\n",
                  "cell-1,umts,nb,001-01,1,1,,,,one\ncell-2,umts,nb,001-01,1,2,,,,two\n", pcap_dir);
    const struct message first = primary(0x1102, 0xf010), second = primary(0x1102, 0xf011);
    ask(SABP_WRITE_REPLACE, first, -1);
    run_until(10);
    result(4, "the UE indicates the ETWS notification", phones("ue", ALERTED, first).count == 1);

    int64_t repeated_us = rig->now_us;
    ask(SABP_WRITE_REPLACE, first, -1);
    run_until(50);
    assert_int_equal(count_in(&rig->blocks, MATCHING("cell-1", IUB__CHANNEL__PCH, .serial = 0xf010,
                                                     .from_us = repeated_us)),
                     512);
    result(6, "the UE does not indicate it again within 40 s", !indication(1));

    assert_false(last_sib5_has_ctch());
    ask(SABP_WRITE_REPLACE, cb_data(0xf010, 1), -1); /* steps 7 to 13 */
    run_until(69);
    assert_true(last_sib5_has_ctch());
    result(14, "the UE indicates CB Data 1",
           phones("ue", GOT_TEXT, first).count == 1 && indication(1)->content.size == 84);

    run_until(175); /* steps 15 to 15f: to Cell 2, which is silent, and back */
    assert_null(indication(2));
    assert_int_equal(count_in(&rig->blocks, MATCHING("cell-2")), 2); /* its MIB and SIB5 */
    struct message update = cb_data(0xf011, 2);
    update.has_primary = true;
    update.warning_type = second.warning_type;
    ask(SABP_WRITE_REPLACE, update, 0xf010);
    run_until(190);
    result(17, "the UE indicates the new ETWS notification",
           phones("ue", ALERTED, second).count == 1);
    result(22, "the UE indicates CB Data 2",
           phones("ue", GOT_TEXT, second).count == 1 && indication(3)->content.size == 167);

    ask(SABP_KILL, second, 0xf011); /* steps 23 and 24 */
    run_until(200);
    assert_false(last_sib5_has_ctch());
    assert_int_equal(nth_in(&rig->blocks, MATCHING("cell-1", IUB__CHANNEL__PCH), -1)->mib_tag, 3);
    assert_null(indication(4));
    if (pcap_dir)
        printf("captures: %s/cell-1.pcapng and cell-2.pcapng\n", pcap_dir);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {T(etws_notification_and_cell_reselection)};
    pcap_dir = argc > 1 ? argv[1] : NULL;
    return run_chosen_tests("TS 34.123-1 8.1.1.19", tests, COUNT(tests));
}
