/* pws-nodeb: plays the radio nodes of a pwsd configuration. Nothing here radiates. */
#include <errno.h>
#include <getopt.h>
#include <search.h>
#include <sys/stat.h>
#include <sysexits.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "tools/nodeb/rounds.h"
#include "tools/nodeb/workers.h"

#define WORKERS_CHECK_US (500 * MS_US)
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
    void *names;      /* a tree of the wanted nodes' names, whichever process plays them */
    char **new_names; /* those that have yet to be started */
    size_t new_count, new_capacity;
    struct workers workers;
    struct timer workers_timer;
    struct rounds rounds;
};

static void on_up(struct link *link)
{
    node_connected(link_owner(link), link, monotonic_us());
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct sim_node *node = link_owner(link);
    int64_t read_us =
        backlog_note_message(&node->simulator->backlog, link_arrival_us(link), monotonic_us());
    const char *error = node_receive(node, message, read_us);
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

static void watch_workers(void *user)
{
    struct program *p = user;
    timer_in(&p->workers_timer, WORKERS_CHECK_US);
    if (!workers_have_lost_one(&p->workers))
        return;
    log_line(LOG_ERR, "a process that played some of the nodes has ended");
    loop_quit();
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

static bool is_wanted(const struct program *p, const char *name)
{
    for (size_t i = 0; i < p->only_count; i++)
        if (strcmp(p->only[i], name) == 0)
            return true;
    return p->only_count == 0;
}

static void find_new_nodes(struct program *p)
{
    for (size_t i = 0; i < p->config->cell_count; i++) {
        const char *name = p->config->cells[i].node;
        if (!is_wanted(p, name) || tfind(name, &p->names, compare_names))
            continue;
        p->new_names = grow(p->new_names, &p->new_capacity, p->new_count + 1, sizeof(char *));
        p->new_names[p->new_count] = must(strdup(name));
        must(tsearch(p->new_names[p->new_count++], &p->names, compare_names));
    }
}

static void start_new_nodes(struct program *p)
{
    for (size_t i = 0; i < p->new_count; i++) {
        if (!workers_play(&p->workers, p->config, p->new_names[i]))
            continue;
        struct sim_node *node = p->spec.owner = simulator_add_node(&p->simulator, p->new_names[i]);
        node->dialer = dialer_open(&p->spec);
    }
    p->new_count = 0;
}

/* The daemon tells each node its cells, so a reload only has new nodes to start. */
static void on_reload(void *user)
{
    struct program *p = user;
    struct problem problem;
    workers_signal(&p->workers, SIGHUP);
    struct config *config = config_load(p->config->path, &problem);
    if (!config) {
        log_line(LOG_ERR, "not reloaded: %s", problem.text);
        return;
    }
    config_free(p->config);
    p->simulator.config = p->config = config;
    find_new_nodes(p);
    start_new_nodes(p);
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
        .up = on_up,
        .message = on_message,
        .down = on_down};
    find_new_nodes(p);
    for (size_t i = 0; i < p->only_count; i++)
        if (!tfind(p->only[i], &p->names, compare_names))
            return fail(problem, "no cell in %s has the node \"%s\"", config->cells_path,
                        p->only[i]);
    return workers_start(&p->workers, p->new_count, problem);
}

static void run(struct program *p)
{
    char address[ADDRESS_TEXT_SIZE];
    log_set_level(config_log_level(p->config));
    reserve_resources(p->config->cell_count / p->workers.count * RESERVED_OCTETS_PER_CELL);
    p->simulator.config = p->config;
    p->simulator.send = send_on;
    p->simulator.start_us = monotonic_us();
    start_new_nodes(p);
    log_line(LOG_INFO, "playing %zu nodes toward %s (SCTP: %s)", p->simulator.node_count,
             address_format(p->spec.endpoint.addresses, address),
             transport_names[p->spec.transport]);
    loop_on_signal(SIGTERM, on_stop, p);
    loop_on_signal(SIGINT, on_stop, p);
    loop_on_signal(SIGHUP, on_reload, p);
    p->workers_timer = (struct timer){.fire = watch_workers, .user = p};
    watch_workers(p);
    rounds_start(&p->rounds, &p->simulator, p->workers.count);
    if (p->workers.index == 0)
        sd_notify(false, "READY=1");
    loop_run();
    rounds_stop(&p->rounds);
    timer_stop(&p->workers_timer);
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
    struct program p = {.only = only, .workers.count = 1};
    struct problem problem;
    const char *path = NULL;
    if (!parse_arguments(&p, argc, argv, &path)) {
        fputs(usage, stderr);
        return 2;
    }
    loop_block_signals();
    p.config = config_load(path, &problem);
    bool ready = p.config && prepare(&p, &problem);
    loop_init();
    log_start();
    if (ready)
        run(&p);
    else
        log_line(LOG_ERR, "%s", problem.text);

    log_set_level(LOG_WARNING);
    workers_stop(&p.workers);
    for (size_t i = 0; i < p.simulator.node_count; i++) {
        node_speak(p.simulator.nodes[i], monotonic_us());
        dialer_close(p.simulator.nodes[i]->dialer);
    }
    tdestroy(p.names, free);
    free(p.new_names);
    simulator_free(&p.simulator, monotonic_us());
    transport_finish();
    config_free(p.config);
    loop_free();
    log_stop();
    if (p.workers.failed)
        return EX_TEMPFAIL;
    return ready && !p.simulator.capture_failed ? EXIT_SUCCESS : EXIT_FAILURE;
}
