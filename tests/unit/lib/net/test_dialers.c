/* Dialers: their turns on a virtual clock, and then real ones on loopback TCP. */
#include <unistd.h>

#include "lib/loop.h"
#include "lib/net/dial_turns.h"
#include "lib/net/dialer.h"
#include "lib/net/link_backend.h"
#include "tests/support/support.h"

#define CROWD 320

static struct dial_turns turns;
static struct dial_turn places[CROWD];

static void join_all(void)
{
    dial_turns_init(&turns);
    memset(places, 0, sizeof places);
    for (size_t i = 0; i < CROWD; i++)
        dial_turns_join(&turns, &places[i]);
}

static size_t take_all(int64_t now_us)
{
    size_t count = 0;
    while (dial_turns_take(&turns, now_us))
        count++;
    return count;
}

TEST(a_silent_destination_that_answers_again_has_all_its_turns_back)
{
    join_all();
    assert_int_equal(take_all(SECOND_US), DIAL_TURNS);
    assert_int_equal(take_all(SECOND_US + DIAL_PROBE_US - 1), 0);
    assert_int_equal(take_all(SECOND_US + DIAL_PROBE_US), 1);
    dial_turns_end(&turns, &places[DIAL_TURNS], true);
    assert_int_equal(take_all(SECOND_US + DIAL_PROBE_US), DIAL_TURNS);
    dial_turns_end(&turns, &places[0], false); /* it had lost its turn, so it frees none */
    assert_int_equal(take_all(SECOND_US + DIAL_PROBE_US), 0);
}

TEST(a_slow_destination_gets_one_attempt_for_each_answer)
{
    join_all();
    int64_t now_us = SECOND_US;
    take_all(now_us);
    for (size_t i = 0; i < CROWD - DIAL_TURNS; i++) {
        dial_turns_end(&turns, &places[i], true);
        assert_int_equal(take_all(now_us += 20 * MS_US), 1);
    }
    assert_int_equal(dial_turns_next_us(&turns), NEVER);
}

TEST(a_destination_that_refuses_is_only_probed)
{
    join_all();
    take_all(SECOND_US);
    for (size_t i = 0; i < DIAL_TURNS; i++)
        dial_turns_end(&turns, &places[i], false);
    size_t attempts = 0;
    for (int64_t now_us = SECOND_US; now_us <= 2 * SECOND_US; now_us += MS_US)
        for (struct dial_turn *turn; (turn = dial_turns_take(&turns, now_us)); attempts++)
            dial_turns_end(&turns, turn, false);
    assert_int_equal(attempts, SECOND_US / DIAL_PROBE_US);
    dial_turns_end(&turns, dial_turns_take(&turns, 3 * SECOND_US), true);
    assert_int_equal(take_all(3 * SECOND_US), DIAL_TURNS);
}

TEST(dialers_that_leave_take_no_turn_with_them)
{
    join_all();
    take_all(SECOND_US);
    const size_t leaving = 100; /* all that hold a turn, and the next in line */
    for (size_t i = 0; i < leaving; i++)
        dial_turns_leave(&turns, &places[i]);
    assert_ptr_equal(dial_turns_take(&turns, SECOND_US), &places[leaving]);
    assert_int_equal(take_all(SECOND_US), DIAL_TURNS - 1);
}

TEST(redials_are_spread_over_half_of_the_back_off)
{
    size_t in_tenth[5] = {0};
    for (uint64_t seed = 0; seed < 5000; seed++) {
        int64_t delay_us = dial_delay_us(SECOND_US, seed);
        assert_in_range(delay_us, SECOND_US / 2, SECOND_US);
        in_tenth[MIN(delay_us / (SECOND_US / 10), 9) - 5]++;
    }
    for (size_t i = 0; i < COUNT(in_tenth); i++)
        assert_in_range(in_tenth[i], 800, 1200);
}

static size_t awaited_links;

static void on_up(struct link *link)
{
    if (link_owner(link) && --awaited_links == 0)
        loop_quit();
}

static void on_down(struct link *link, const char *why)
{
}

/* A socket that never accepts. It is silent once its backlog is full. */
static int listen_on_loopback(int backlog, struct link_spec *spec)
{
    *spec = (struct link_spec){.transport = TRANSPORT_TCP, .up = on_up, .down = on_down};
    union address *address = &spec->endpoint.addresses[spec->endpoint.count++];
    address->v4 = (struct sockaddr_in){AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(bind(fd, &address->any, sizeof address->v4), 0);
    assert_int_equal(listen(fd, backlog), 0);
    assert_int_equal(getsockname(fd, &address->any, &(socklen_t){sizeof *address}), 0);
    return fd;
}

TEST(a_silent_destination_holds_up_no_other)
{
    struct link_spec silent, live;
    struct dialer *to_silent[CROWD], *to_live[CROWD];
    loop_init();
    int silent_fd = listen_on_loopback(0, &silent), live_fd = listen_on_loopback(CROWD, &live);
    live.owner = &awaited_links;
    for (size_t i = 0; i < CROWD; i++) {
        to_silent[i] = dialer_open(&silent);
        to_live[i] = dialer_open(&live);
    }
    awaited_links = 1;
    loop_run();
    for (size_t i = 1; i < CROWD / 2; i++) /* as a reload does: some are trying, and some wait */
        dialer_close(to_live[i]);
    awaited_links = CROWD / 2;
    loop_run();
    /* All are up, and no attempt at the other destination has had to give up for that. */
    for (size_t i = 0; i < CROWD; i++)
        assert_null(dialer_error(to_silent[i]));
    for (size_t i = 0; i < CROWD; i++) {
        dialer_close(to_silent[i]);
        dialer_close(i == 0 || i >= CROWD / 2 ? to_live[i] : NULL);
    }
    close(silent_fd);
    close(live_fd);
    transport_finish();
    loop_free();
}

RUN_TESTS(T(a_silent_destination_that_answers_again_has_all_its_turns_back),
          T(a_slow_destination_gets_one_attempt_for_each_answer),
          T(a_destination_that_refuses_is_only_probed),
          T(dialers_that_leave_take_no_turn_with_them),
          T(redials_are_spread_over_half_of_the_back_off),
          T(a_silent_destination_holds_up_no_other))
