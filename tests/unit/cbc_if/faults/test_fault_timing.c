/* Injected faults over time: delays, expiry, and what the peer is and is not blamed for. */
#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"
#include "sched/warning_list.h"
#include "tests/unit/cbc_if/faults/virtual_peer.h"

#define FORGETS "[daemon]\nafter_restart = forget\n"
#define NO_PHONES "[nodeb]\nphones = none\n"
#define WRITE(...) peer_ask((struct asking){.message = __VA_ARGS__})

static struct message lasting_text(void)
{
    return text(4371, 0x3000, 1, 5, 1000);
}

/* The CBC has a link, on which it has just been told that the cell is on the air. */
static void start_cbc(enum interface interface, const char *settings)
{
    peer_start(interface, settings);
    peer_lock_cell(false);
    assert_int_equal(peer.heard_count, 1);
    peer.heard_count = 0;
}

static void restart_cell(void)
{
    peer_lock_cell(true);
    peer_lock_cell(false);
}

/* Within the clock's step. */
static void assert_heard(size_t index, uint8_t procedure, int64_t time_us)
{
    assert_true(index < peer.heard_count);
    assert_int_equal(peer.heard[index].procedure, procedure);
    assert_in_range(peer.heard[index].time_us, time_us, time_us + 30 * MS_US);
}

TEST(a_delayed_answer_comes_on_time_while_phones_are_warned_at_once)
{
    start_cbc(INTERFACE_SBCAP, "");
    peer_order("'action':'delay','delay_ms':20000");
    peer_order("'action':'delay','delay_ms':15000");
    int64_t asked_us = rig->now_us;
    WRITE(primary(4354, 0x3000));
    peer_run(9950);
    assert_passes(warning_find(&rig->network, 1));
    peer_ask((struct asking){.message = primary(4354, 0x3000), .stop = true});
    peer_run(950);
    peer_ask((struct asking){.message = primary(4354, 0x3000), .stop = true});
    peer_run(20000);
    assert_int_equal(peer.heard_count, 3);
    assert_heard(0, SBCAP_STOP, asked_us + 11 * SECOND_US);
    assert_heard(1, SBCAP_WRITE_REPLACE, asked_us + 20 * SECOND_US);
    assert_heard(2, SBCAP_STOP, asked_us + 25 * SECOND_US);
    assert_int_equal(peer.cbc.context.faults.held_octets, 0);
}

TEST(a_restart_waits_behind_a_delayed_answer_and_so_does_the_time_for_its_reload)
{
    start_cbc(INTERFACE_SBCAP, NO_PHONES);
    peer_order("'action':'drop','procedure':'failure'");
    WRITE(lasting_text());
    peer_order("'action':'delay','delay_ms':20000");
    int64_t due_us = rig->now_us + 20 * SECOND_US;
    peer_ask((struct asking){.message = primary(4354, 0x3000), .stop = true});
    restart_cell();
    peer_run(29000);
    assert_heard(1, SBCAP_STOP, due_us);
    assert_heard(2, SBCAP_RESTART, due_us);
    assert_false(peer.findings & FOUND(NO_RELOAD));
    peer_run(3000);
    assert_true(peer.findings & FOUND(NO_RELOAD));
}

TEST(the_rnc_keeps_its_connection_for_as_long_as_it_delays)
{
    peer_start(INTERFACE_SABP, NO_PHONES);
    peer_order("'action':'delay','delay_ms':45000,'procedure':'failure'");
    peer_order("'action':'delay','delay_ms':60000,'procedure':'write'");
    peer_lock_cell(true);
    WRITE(primary(4354, 0x3000));
    peer_run(44000);
    assert_int_equal(peer.heard_count, 0);
    peer_run(40000);
    assert_int_equal(peer.heard_count, 2);
    assert_int_equal(peer.link_count, 1);
    assert_null(peer.link);
}

TEST(a_held_indication_whose_link_ends_is_sent_on_the_next)
{
    start_cbc(INTERFACE_SBCAP, NO_PHONES);
    peer_order("'action':'delay','delay_ms':60000,'procedure':'failure'");
    peer_lock_cell(true);
    uint64_t held_number = peer.entry_count;
    peer_run(5000);
    link_close(peer.link, "the test ends it");
    peer_run(70000);
    assert_int_equal(peer.unsent_number, held_number);
    assert_int_equal(peer.heard_count, 1);
    assert_int_equal(peer.heard[0].procedure, SBCAP_FAILURE);
    assert_int_equal(peer.cbc.context.faults.held_octets, 0);
}

TEST(nothing_more_is_delayed_while_too_much_is_held_back)
{
    start_cbc(INTERFACE_SBCAP, NO_PHONES);
    peer_order("'action':'delay','delay_ms':60000");
    peer.cbc.context.faults.held_octets = HELD_OCTETS_MAX;
    WRITE(lasting_text());
    assert_int_equal(peer.heard_count, 1);
    peer.cbc.context.faults.held_octets = 0;
    WRITE(lasting_text());
    assert_int_equal(peer.heard_count, 1);
}

TEST(a_rule_matches_until_it_expires_and_the_oldest_wins)
{
    start_cbc(INTERFACE_SBCAP, NO_PHONES);
    struct fault_rules *rules = &peer.cbc.context.faults;
    peer_order("'action':'drop','times':0,'expires_s':5");
    peer_order("'action':'abort','times':0");
    peer_run(4800);
    WRITE(lasting_text());
    WRITE(lasting_text());
    assert_int_equal(fault_rules_find(rules, 1)->matched, 2);
    assert_non_null(peer.link);
    WRITE(lasting_text());
    assert_int_equal(fault_rules_find(rules, 2)->matched, 1);
    assert_int_equal(peer.heard_count, 0);
    fault_rules_expire(rules, rig->now_us + 594 * SECOND_US);
    assert_int_equal(rules->count, 1);
    fault_rules_expire(rules, rig->now_us + 595 * SECOND_US);
    assert_int_equal(rules->count, 0);
}

TEST(a_spoiled_restart_is_not_sent_again_and_asks_for_no_reload)
{
    static const char *const rules[] = {
        "'procedure':'restart','action':'drop'",
        "'procedure':'restart','action':'alter','ies':[{'op':'omit','id':30}]"};
    for (size_t is_sent = 0; is_sent < COUNT(rules); is_sent++) {
        start_cbc(INTERFACE_SBCAP, NO_PHONES FORGETS);
        WRITE(lasting_text());
        peer_order(rules[is_sent]);
        restart_cell();
        peer_run(15000);
        link_close(peer.link, "the test ends it");
        peer_run(15000);
        assert_int_equal(peer.heard_count, 2 + is_sent);
        assert_false(peer.findings & FOUND(NO_RELOAD));
        restart_cell();
        peer_run(15000);
        assert_true(peer.findings & FOUND(NO_RELOAD));
        peer_end(state);
    }
}

TEST(a_write_is_blamed_only_after_a_failure_that_was_sent)
{
    for (int is_dropped = 0; is_dropped <= 1; is_dropped++) {
        start_cbc(INTERFACE_SABP, NO_PHONES);
        WRITE(lasting_text()); /* which keeps the connection */
        if (is_dropped)
            peer_order("'procedure':'failure','action':'drop'");
        peer_lock_cell(true);
        peer_run(6000);
        WRITE(primary(4354, 0x3000));
        assert_int_equal(!(peer.findings & FOUND(WRITE_AFTER_FAILURE)), is_dropped);
        peer_end(state);
    }
}

TEST(a_dropped_reload_is_not_missed_and_its_late_retry_joins_the_warning)
{
    start_cbc(INTERFACE_SBCAP, FORGETS);
    WRITE(lasting_text());
    peer_run(10000);
    uint64_t own_findings = peer.findings;
    restart_cell();
    peer_order("'action':'drop'");
    WRITE(lasting_text());
    peer_run(15000);
    const struct warning *warning = warning_find(&rig->network, 1);
    assert_int_equal(warning->records->state, RECORD_FORGOTTEN);
    WRITE(lasting_text());
    assert_int_equal(warning->records->state, RECORD_ACTIVE);
    assert_int_equal(peer.findings, own_findings);
}

/* Returns the findings that the second copy of a replace earns, long after the first. */
static uint64_t findings_of_retry(const char *rule, struct message message)
{
    start_cbc(INTERFACE_SABP, NO_PHONES);
    WRITE(with_text(primary(4354, 0x2000), 1, 5, 1000));
    if (rule)
        peer_order(rule);
    struct asking replace = {.message = message, .old_serial = 0x2000};
    peer_ask(replace);
    peer_run(9000);
    peer.findings = 0;
    peer_ask(replace);
    uint64_t findings = peer.findings;
    peer_end(NULL);
    return findings;
}

TEST(a_retry_after_a_fault_earns_no_finding)
{
    static const char *const rules[] = {"'action':'drop'", "'action':'drop','act':true",
                                        "'action':'refuse'", "'action':'refuse','act':true",
                                        "'action':'delay','delay_ms':30000"};
    const struct message messages[] = {primary(4354, 0x3000),
                                       with_text(primary(4354, 0x3000), 1, 5, 1000)};
    for (size_t i = 0; i < COUNT(messages); i++) {
        assert_true(findings_of_retry(NULL, messages[i]) & FOUND(WRONG_SERIAL));
        for (size_t j = 0; j < COUNT(rules); j++)
            assert_int_equal(findings_of_retry(rules[j], messages[i]), 0);
    }
}

TEST(a_dropped_kill_leaves_the_warning_on_the_air)
{
    start_cbc(INTERFACE_SABP, NO_PHONES);
    WRITE(lasting_text());
    peer_order("'action':'drop'");
    peer.findings = 0;
    for (size_t active = 2; active-- > 0;) {
        peer_ask((struct asking){.message = text(4371, 0x3001, 1, 5, 1000), .stop = true});
        assert_int_equal(rig->network.active_warnings, active);
    }
    assert_int_equal(peer.findings, 0);
}

TEST(the_mme_has_its_full_time_to_answer_a_delayed_set_up)
{
    peer_start(INTERFACE_S1AP, NO_PHONES);
    peer_order("'procedure':'s1_setup','action':'delay','delay_ms':20000");
    peer_run(29000);
    assert_int_equal(peer.heard_count, 1);
    assert_int_equal(peer.heard[0].procedure, S1AP_SETUP);
    assert_int_equal(peer.link_count, 1);
    peer_run(3000);
    assert_int_equal(peer.link_count, 2);
}

#define WITH_PEER(name) cmocka_unit_test_teardown(name, peer_end)

RUN_TESTS(WITH_PEER(a_delayed_answer_comes_on_time_while_phones_are_warned_at_once),
          WITH_PEER(a_restart_waits_behind_a_delayed_answer_and_so_does_the_time_for_its_reload),
          WITH_PEER(the_rnc_keeps_its_connection_for_as_long_as_it_delays),
          WITH_PEER(a_held_indication_whose_link_ends_is_sent_on_the_next),
          WITH_PEER(nothing_more_is_delayed_while_too_much_is_held_back),
          WITH_PEER(a_rule_matches_until_it_expires_and_the_oldest_wins),
          WITH_PEER(a_spoiled_restart_is_not_sent_again_and_asks_for_no_reload),
          WITH_PEER(a_write_is_blamed_only_after_a_failure_that_was_sent),
          WITH_PEER(a_dropped_reload_is_not_missed_and_its_late_retry_joins_the_warning),
          WITH_PEER(a_retry_after_a_fault_earns_no_finding),
          WITH_PEER(a_dropped_kill_leaves_the_warning_on_the_air),
          WITH_PEER(the_mme_has_its_full_time_to_answer_a_delayed_set_up))
