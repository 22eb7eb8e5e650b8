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
static ssize_t (*real_sendmsg)(int fd, const struct msghdr *message, int flags);

__attribute__((constructor)) static void start(void)
{
    const char *path = getenv("PWS_LOSS_FILE");
    int fd = path ? open(path, O_RDWR) : -1;
    loss = mmap(NULL, sizeof *loss, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (loss == MAP_FAILED)
        abort();
    close(fd);
    srandom(getpid());
    real_sendmsg = dlsym(RTLD_NEXT, "sendmsg");
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
    const uint16_t *ports = message->msg_iov->iov_base; /* RFC 9260 3.1 */
    uint16_t port = htons(loss->sctp_port);
    bool is_node_link = message->msg_iov->iov_len >= 4 && (ports[0] == port || ports[1] == port);
    if (!loss->percent || !is_node_link || (uint64_t)random() % 100 >= loss->percent)
        return real_sendmsg(fd, message, flags);
    loss->lost++;
    return (ssize_t)message->msg_iov->iov_len;
}
