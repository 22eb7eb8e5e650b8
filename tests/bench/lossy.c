/* Preloaded into the daemon and the simulator by the benchmark: loses a share of their datagrams.
 * PWS_LOSS_FILE names a file of two 64-bit numbers: the share in percent, which can change at any
 * time, and a count of the datagrams lost. */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

static struct loss {
    _Atomic uint64_t percent, lost;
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

/* The UDP tunnels alone send one part with no flags. */
ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
    if (flags || message->msg_iovlen != 1 || !loss->percent ||
        (uint64_t)random() % 100 >= loss->percent)
        return real_sendmsg(fd, message, flags);
    loss->lost++;
    return (ssize_t)message->msg_iov->iov_len;
}
