/* The benchmark's baseline: one message to each of many associations, and nothing else.
 *
 *     bare_sctp send ADDRESS ASSOCIATIONS OCTETS ROUNDS    prints the microseconds of each round
 *     bare_sctp sink ADDRESS ASSOCIATIONS                  connects, and reads until killed  */
#include <stdio.h>

#include "lib/link.h"
#include "lib/loop.h"

static struct link **links;
static size_t wanted, count, rounds;
static struct octets message;
static struct timer timer;

static void send_round(void *unused)
{
    int64_t start_us = monotonic_us();
    for (size_t i = 0; i < count; i++)
        link_send(links[i], message);
    printf("%jd\n", (intmax_t)(monotonic_us() - start_us));
    if (--rounds == 0)
        loop_quit();
    timer_in(&timer, SECOND_US);
}

static void on_up(struct link *link)
{
    if (!rounds || count == wanted)
        return;
    links[count++] = link;
    if (count == wanted)
        timer_in(&timer, SECOND_US);
}

static void on_message(struct link *link, struct octets data, uint32_t ppid)
{
}

static void on_down(struct link *link, const char *why)
{
    exit(rounds > 0);
}

int main(int argc, char **argv)
{
    static const struct prefixes loopback;
    struct problem problem = {"see the source for the arguments"};
    struct link_spec spec = {.name = "bare",
                             .message_max = 1 << 20,
                             .queue_max = 1 << 20,
                             .quiet = true,
                             .own_udp_port = true,
                             .links_max = SIZE_MAX,
                             .allowed = &loopback,
                             .up = on_up,
                             .message = on_message,
                             .down = on_down};
    loop_init();
    log_set_level(LOG_ERR);
    bool ready = (argc == 4 || argc == 6) && endpoint_parse(&spec.endpoint, argv[2], 0, &problem) &&
                 transport_choose(&spec.transport, &problem) &&
                 (argc == 4 || listener_open(&spec, &problem));
    if (!ready)
        return fprintf(stderr, "%s\n", problem.text) > 0;
    wanted = strtoul(argv[3], NULL, 10);
    reserve_resources(wanted * 15000);
    links = new_zeroed(wanted, sizeof(struct link *));
    timer.fire = send_round;
    if (argc == 6) {
        message.size = strtoul(argv[4], NULL, 10);
        message.data = new_zeroed(message.size, 1);
        rounds = strtoul(argv[5], NULL, 10);
    }
    for (size_t i = 0; argc == 4 && i < wanted; i++)
        dialer_open(&spec);
    loop_run();
    return 0;
}
