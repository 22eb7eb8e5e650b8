/* Preloaded into the daemon and the simulator by the benchmark: loses a share of the node link's
 * datagrams. PWS_LOSS_FILE names a file that holds a `struct loss`, and can change at any time. */
#include <arpa/inet.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

static struct loss {
    _Atomic uint64_t percent, sctp_port, lost;
} * loss;
static ssize_t (*real_send)(int fd, const void *data, size_t size, int flags);
static int (*real_sendmmsg)(int fd, struct mmsghdr *messages, unsigned count, int flags);

__attribute__((constructor)) static void start(void)
{
    const char *path = getenv("PWS_LOSS_FILE");
    int fd = path ? open(path, O_RDWR) : -1;
    loss = mmap(NULL, sizeof *loss, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (loss == MAP_FAILED)
        abort();
    close(fd);
    srandom(getpid());
    real_send = dlsym(RTLD_NEXT, "send");
    real_sendmmsg = dlsym(RTLD_NEXT, "sendmmsg");
}

static bool loses(const void *packet, size_t size)
{
    const uint16_t *ports = packet; /* RFC 9260 3.1 */
    uint16_t port = htons(loss->sctp_port);
    bool is_node_link = size >= 4 && (ports[0] == port || ports[1] == port);
    if (!loss->percent || !is_node_link || (uint64_t)random() % 100 >= loss->percent)
        return false;
    loss->lost++;
    return true;
}

ssize_t send(int fd, const void *data, size_t size, int flags)
{
    return loses(data, size) ? (ssize_t)size : real_send(fd, data, size, flags);
}

/* Stops at the first that it loses, and the caller goes on from there. */
int sendmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags)
{
    for (unsigned i = 0; i < count; i++) {
        const struct iovec *packet = messages[i].msg_hdr.msg_iov;
        if (loses(packet->iov_base, packet->iov_len)) {
            int sent = real_sendmmsg(fd, messages, i, flags);
            return sent == (int)i ? sent + 1 : sent;
        }
    }
    return real_sendmmsg(fd, messages, count, flags);
}
