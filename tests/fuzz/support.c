#include "tests/fuzz/support.h"

#include "base/utf8.h"
#include "lib/json/describe_pdu.h"
#include "proto/core/protocols.h"

unsigned draw(struct octets *input, unsigned bound)
{
    if (!input->size)
        return 0;
    input->size--;
    return *input->data++ % bound;
}

static struct octets take(struct octets *input, size_t size)
{
    struct octets taken = octets_copy((struct octets){input->data, MIN(size, input->size)});
    *input = (struct octets){input->data + taken.size, input->size - taken.size};
    return taken;
}

struct octets draw_chunk(struct octets *input)
{
    size_t high = draw(input, 256);
    return take(input, high << 8 | draw(input, 256));
}

char *as_string(struct octets input)
{
    return must(strndup(input.size ? (const char *)input.data : "", input.size));
}

void give_text(struct message *m, unsigned pages, uint32_t period_s, uint32_t broadcasts)
{
    static struct cbs_data texts[CBS_PAGES_MAX + 1];
    char letters[CBS_PAGES_MAX * 93 + 1] = "";
    memset(letters, 'a', (size_t)pages * 93);
    REQUIRE(texts[pages].size || !cbs_encode(letters, &texts[pages]));
    m->has_text = true;
    m->dcs = texts[pages].dcs;
    m->content = (struct octets){texts[pages].data, texts[pages].size};
    m->period_s = period_s;
    m->broadcasts = broadcasts;
}

struct rig *busy_rig(const char *settings)
{
    struct rig *rig = must(rig_new(settings, FUZZ_CELLS, NULL));
    struct cbs_data text;
    REQUIRE(!cbs_encode("Move to high ground.", &text));
    rig->step_us = 50 * MS_US;
    rig->forgetful = true;
    rig_request(rig, OPERATION_WRITE,
                (struct message){.id = 4353,
                                 .serial = 1,
                                 .has_primary = true,
                                 .has_text = true,
                                 .dcs = text.dcs,
                                 .period_s = 1,
                                 .broadcasts = 1,
                                 .content = {text.data, text.size}},
                NULL, -1);
    rig_run(rig, 300);
    return rig;
}

void require_readable(const struct problem *problem)
{
    char *copy = must(strdup(problem->text));
    REQUIRE(copy[0] && strcmp(printable(copy), problem->text) == 0);
    free(copy);
}

static void handle(struct rig *rig, struct exchange *x, struct s1_state *s1)
{
    const struct ap_protocol *protocol = ap_protocol_named(interface_names[x->interface]);
    rig_handle(rig, x, s1);
    REQUIRE(utf8_valid(x->summary));
    json_decref(must(describe_pdu(protocol, x->request)));
    for (size_t i = 0; i < x->answer_count; i++) {
        struct decoded_pdu *answer = ap_decode_new(protocol, x->answers[i]);
        REQUIRE(answer->status == AP_OK && ap_frame(x->answers[i]) == (long)x->answers[i].size);
        free(answer);
    }
    exchange_free(x);
}

void fuzz_procedures(enum interface interface, struct octets input)
{
    struct rig *rig = must(rig_new(FUZZ_PROFILES "[nodeb]\nphones = none\n", FUZZ_CELLS, NULL));
    struct s1_state s1 = {.node = network_node(&rig->network, "enb"), .set_up = true};
    rig->step_us = 50 * MS_US;
    rig->forgetful = true;
    for (int i = 0; i < 16 && input.size; i++) {
        long size = ap_frame(input);
        REQUIRE(size <= (long)input.size);
        struct exchange x = {.interface = interface,
                             .arrival_us = rig->now_us,
                             .request = take(&input, size > 0 ? (size_t)size : input.size)};
        handle(rig, &x, &s1);
        free((void *)x.request.data);
        rig_run(rig, rig->network.active_warnings ? 750 : 0);
    }
    rig_free(rig);
}
