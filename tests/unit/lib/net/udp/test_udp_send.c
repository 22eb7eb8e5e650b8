/* Bursts of datagrams, on loopback, where one has arrived by the time that its call returns. */
#include <unistd.h>

#include "lib/net/udp/send.h"
#include "tests/support/support.h"

struct end {
    int fd;
    struct udp_path path; /* to it */
};

static struct end open_end(void)
{
    struct end end = {socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0),
                      {.remote.v4 = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}}}};
    socklen_t size = sizeof end.path.remote.v4;
    assert_int_equal(bind(end.fd, &end.path.remote.any, size), 0);
    assert_int_equal(getsockname(end.fd, &end.path.remote.any, &size), 0);
    return end;
}

static void send_filled(const struct end *from, const struct udp_path *to, int octet, size_t size)
{
    static uint8_t data[4000]; /* used again at once, as the SCTP stack does */
    udp_send_to(from->fd, to, (struct octets){memset(data, octet, size), size});
}

static void expect_filled(const struct end *at, const struct end *from, int octet, size_t size)
{
    uint8_t data[4000];
    union address source = {0};
    assert_int_equal(
        recvfrom(at->fd, data, sizeof data, 0, &source.any, &(socklen_t){sizeof source}), size);
    assert_int_equal(source.v4.sin_port, from->path.remote.v4.sin_port);
    assert_int_equal(data[0], octet);
    assert_int_equal(data[size - 1], octet);
}

static void expect_no_more(const struct end *at)
{
    assert_int_equal(recv(at->fd, &(char){0}, 1, 0), -1);
}

TEST(a_burst_arrives_whole_and_in_order_from_the_right_sockets)
{
    const struct end senders[] = {open_end(), open_end()}, peer = open_end();
    udp_set_burst(true);
    for (int i = 0; i < 90; i++)
        send_filled(&senders[i / 80], &peer.path, i, i == 70 ? 4000 : 1 + i);
    udp_set_burst(false);
    for (int i = 0; i < 90; i++)
        expect_filled(&peer, &senders[i / 80], i, i == 70 ? 4000 : 1 + i);
    expect_no_more(&peer);
    close(senders[0].fd);
    close(senders[1].fd);
    close(peer.fd);
}

TEST(a_datagram_that_the_kernel_refuses_takes_no_other_with_it)
{
    const struct end sender = open_end(), peer = open_end();
    struct udp_path refused = peer.path;
    refused.remote.v4.sin_port = 0;
    udp_set_burst(true);
    for (int i = 0; i < 10; i++)
        send_filled(&sender, i % 3 ? &peer.path : &refused, i, 20);
    udp_set_burst(false);
    for (int i = 0; i < 10; i++)
        if (i % 3)
            expect_filled(&peer, &sender, i, 20);
    expect_no_more(&peer);
    close(sender.fd);
    close(peer.fd);
}

TEST(a_datagram_waits_only_during_a_burst)
{
    const struct end sender = open_end(), peer = open_end();
    udp_set_burst(true);
    send_filled(&sender, &peer.path, 1, 20);
    expect_no_more(&peer);
    udp_set_burst(false);
    send_filled(&sender, &peer.path, 2, 20);
    expect_filled(&peer, &sender, 1, 20);
    expect_filled(&peer, &sender, 2, 20);
    close(sender.fd);
    close(peer.fd);
}

RUN_TESTS(T(a_burst_arrives_whole_and_in_order_from_the_right_sockets),
          T(a_datagram_that_the_kernel_refuses_takes_no_other_with_it),
          T(a_datagram_waits_only_during_a_burst))
