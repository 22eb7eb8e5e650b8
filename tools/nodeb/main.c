/* pws-nodeb: plays the radio nodes of a pwsd configuration. Nothing here radiates. */
#include <errno.h>
#include <getopt.h>
#include <search.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "lib/loop.h"
#include "tools/nodeb/simulator.h"

#define TICK_US (100 * MS_US)
#define SLICE_US 300 /* of playing, before the link is looked at again */
#define RESERVED_OCTETS_PER_CELL 15000
#define QUEUE_OCTETS ((size_t)4 << 20)

static const char usage[] =
    "Usage: pws-nodeb -c FILE [--pcap-dir DIR] [--node NAME]...\n"
    "Plays NodeBs and eNodeBs, with model phones, for the pwsd that FILE configures.\n\n"
    "  -c, --config FILE   pwsd's configuration file\n"
    "      --pcap-dir DIR  write what each cell sends to DIR/<cell>.pcapng\n"
    "      --node NAME     play only this node; may repeat\n"
    "  -h, --help\n"
    "      --version\n";

struct program {
    struct simulator simulator;
    struct config *config;
    struct link_spec spec;
    char **only;
    size_t only_count;
    void *names; /* a tree of the nodes' names */
    struct timer tick;
    size_t cursor;
    int64_t round_us;
};

static void on_up(struct link *link)
{
    node_connected(link_owner(link), link, monotonic_us());
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    const char *error = node_receive(link_owner(link), message, monotonic_us());
    if (error)
        link_close(link, error);
}

static void on_down(struct link *link, const char *why)
{
    struct sim_node *node = link_owner(link);
    if (!node->refusal[0])
        log_about(LOG_INFO, (struct subject){.node = node->name}, "link down: %s", why);
    node_disconnected(node, monotonic_us());
}

static void send_on(void *link, struct octets message)
{
    link_send(link, message);
}

static void on_tick(void *user)
{
    struct program *p = user;
    struct simulator *s = &p->simulator;
    int64_t start_us = monotonic_us(), now_us = start_us;
    if (p->cursor == 0) {
        p->round_us = start_us;
        s->unix_offset_us = unix_offset_us();
    }
    for (; p->cursor < s->node_count && now_us < start_us + SLICE_US; now_us = monotonic_us())
        node_tick(s->nodes[p->cursor++], now_us);
    p->cursor %= MAX(s->node_count, 1);
    timer_at(&p->tick, p->cursor ? now_us : MAX(now_us, p->round_us + TICK_US));
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

static void keep_name(void *name)
{
}

static bool is_wanted(const struct program *p, const char *name)
{
    for (size_t i = 0; i < p->only_count; i++)
        if (strcmp(p->only[i], name) == 0)
            return true;
    return p->only_count == 0;
}

static void add_nodes(struct program *p)
{
    for (size_t i = 0; i < p->config->cell_count; i++) {
        const char *name = p->config->cells[i].node;
        if (!is_wanted(p, name) || tfind(name, &p->names, compare_names))
            continue;
        struct sim_node *node = p->spec.owner = simulator_add_node(&p->simulator, name);
        must(tsearch(node->name, &p->names, compare_names));
        node->dialer = dialer_open(&p->spec);
    }
}

/* The daemon tells each node its cells, so a reload only has new nodes to start. */
static void on_reload(void *user)
{
    struct program *p = user;
    struct problem problem;
    struct config *config = config_load(p->config->path, &problem);
    if (!config) {
        log_line(LOG_ERR, "not reloaded: %s", problem.text);
        return;
    }
    config_free(p->config);
    p->simulator.config = p->config = config;
    add_nodes(p);
}

static void on_stop(void *user)
{
    loop_quit();
}

static bool prepare(struct program *p, struct problem *problem)
{
    const struct config *config = p->config;
    const char *folder = p->simulator.pcap_dir;
    enum transport transport = config->transport;
    if (!config->connect.count && !config->iub.enabled)
        return fail(problem, "%s has no [iub] section, and no \"connect\" in [nodeb]",
                    config->path);
    if (folder && ((mkdir(folder, 0777) < 0 && errno != EEXIST) || access(folder, W_OK | X_OK) < 0))
        return fail(problem, "%s: %s", folder, strerror(errno));
    if (!transport_choose(&transport, problem))
        return false;
    p->spec = (struct link_spec){
        .name = "iub",
        .transport = transport,
        .endpoint = config->connect.count ? config->connect : endpoint_to_dial(config->iub.listen),
        .message_max = IUB_MESSAGE_MAX,
        .queue_max = QUEUE_OCTETS,
        .quiet = true,
        .own_udp_port = true,
        .up = on_up,
        .message = on_message,
        .down = on_down};
    reserve_resources(config->cell_count * RESERVED_OCTETS_PER_CELL);
    p->simulator.config = config;
    p->simulator.send = send_on;
    p->simulator.start_us = monotonic_us();
    add_nodes(p);
    for (size_t i = 0; i < p->only_count; i++)
        if (!tfind(p->only[i], &p->names, compare_names))
            return fail(problem, "no cell in %s has the node \"%s\"", config->cells_path,
                        p->only[i]);
    return true;
}

static void run(struct program *p)
{
    char address[ADDRESS_TEXT_SIZE];
    log_set_level(config_log_level(p->config));
    log_line(LOG_INFO, "playing %zu nodes toward %s (SCTP: %s)", p->simulator.node_count,
             address_format(p->spec.endpoint.addresses, address),
             transport_names[p->spec.transport]);
    loop_on_signal(SIGTERM, on_stop, p);
    loop_on_signal(SIGINT, on_stop, p);
    loop_on_signal(SIGHUP, on_reload, p);
    p->tick = (struct timer){.fire = on_tick, .user = p};
    on_tick(p);
    sd_notify(false, "READY=1");
    loop_run();
    timer_stop(&p->tick);
}

static bool parse_arguments(struct program *p, int argc, char **argv, const char **path)
{
    static const struct option options[] = {
        {"config", required_argument, NULL, 'c'}, {"pcap-dir", required_argument, NULL, 'p'},
        {"node", required_argument, NULL, 'n'},   {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},      {0}};
    for (int option; (option = getopt_long(argc, argv, "c:h", options, NULL)) != -1;) {
        if (option == 'h' || option == 'V') {
            fputs(option == 'h' ? usage : "pws-nodeb " PWSD_VERSION "\n", stdout);
            exit(EXIT_SUCCESS);
        }
        if (option == 'c')
            *path = optarg;
        else if (option == 'p')
            p->simulator.pcap_dir = optarg;
        else if (option == 'n')
            p->only[p->only_count++] = optarg;
        else
            return false;
    }
    return *path && optind == argc;
}

int main(int argc, char **argv)
{
    char *only[argc];
    struct program p = {.only = only};
    struct problem problem;
    const char *path = NULL;
    if (!parse_arguments(&p, argc, argv, &path)) {
        fputs(usage, stderr);
        return 2;
    }
    loop_init();
    log_start();
    p.config = config_load(path, &problem);
    bool ready = p.config && prepare(&p, &problem);
    if (ready)
        run(&p);
    else
        log_line(LOG_ERR, "%s", problem.text);

    log_set_level(LOG_WARNING);
    for (size_t i = 0; i < p.simulator.node_count; i++) {
        node_speak(p.simulator.nodes[i], monotonic_us());
        dialer_close(p.simulator.nodes[i]->dialer);
    }
    tdestroy(p.names, keep_name);
    simulator_free(&p.simulator, monotonic_us());
    transport_finish();
    config_free(p.config);
    loop_free();
    log_stop();
    return ready && !p.simulator.capture_failed ? EXIT_SUCCESS : EXIT_FAILURE;
}
