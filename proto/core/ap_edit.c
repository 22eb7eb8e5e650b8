#include "proto/core/ap_edit.h"

#define HEADER_OCTETS 3              /* the kind, the procedure code and its criticality */
#define IE_HEADER_OCTETS ((size_t)5) /* the id, the criticality and the length */
#define IES_MAX COUNT(((struct ap_message *)NULL)->rules)

struct container {
    struct raw_ie {
        uint16_t id;
        enum ap_criticality criticality;
        struct octets value;
    } * ies; /* owned */
    size_t count;
};

static void read_container(struct per *p, struct container *container, uint32_t least,
                           struct scratch *scratch)
{
    uint32_t count = per_int(p, 0, least, 65535);
    for (; container->count < MIN(count, IES_MAX); container->count++) {
        struct raw_ie *ie = &container->ies[container->count];
        ie->id = (uint16_t)per_int(p, 0, 0, 65535);
        ie->criticality = per_int(p, 0, 0, 2);
        ie->value = per_open_read(p, scratch);
    }
}

static void write_container(struct per *p, const struct container *container, uint32_t least)
{
    per_int(p, (uint32_t)container->count, least, 65535);
    for (const struct raw_ie *ie = container->ies; ie < container->ies + container->count; ie++) {
        per_int(p, ie->id, 0, 65535);
        per_int(p, ie->criticality, 0, 2);
        size_t begin = per_open_begin(p);
        per_view(p, ie->value);
        per_open_end(p, begin);
    }
}

static void replace_or_omit(struct container *container, const struct ap_edit *edit)
{
    size_t kept = 0;
    for (size_t i = 0; i < container->count; i++) {
        struct raw_ie ie = container->ies[i];
        if (ie.id == edit->id && edit->kind == AP_OMIT_IE)
            continue;
        if (ie.id == edit->id && edit->has_criticality)
            ie.criticality = edit->criticality;
        if (ie.id == edit->id && edit->value.size)
            ie.value = edit->value;
        container->ies[kept++] = ie;
    }
    container->count = kept;
}

/* Twice the value leaves ample room for the lengths of its fragments. */
static size_t size_bound(const struct container *container)
{
    size_t size = 2 * IE_HEADER_OCTETS;
    for (size_t i = 0; i < container->count; i++)
        size += IE_HEADER_OCTETS + 2 * container->ies[i].value.size;
    return size;
}

static struct octets write_pdu(const uint8_t *header, const struct container *ies,
                               const struct container *extensions)
{
    size_t capacity = HEADER_OCTETS + size_bound(ies) + size_bound(extensions);
    struct per p = per_writer(must(malloc(capacity)), capacity, PER_ALIGNED);
    per_view(&p, (struct octets){header, HEADER_OCTETS});
    size_t begin = per_open_begin(&p);
    per_bits(&p, extensions->count > 0, 2);
    write_container(&p, ies, 0);
    if (extensions->count)
        write_container(&p, extensions, 1);
    per_open_end(&p, begin);
    return (struct octets){p.out, per_size(&p)};
}

struct octets ap_edit_new(const struct ap_protocol *protocol, struct octets in,
                          const struct ap_edit *edits, size_t edit_count)
{
    struct container ies = {.ies = new_zeroed(IES_MAX + edit_count, sizeof *ies.ies)};
    struct container extensions = {.ies = new_zeroed(IES_MAX, sizeof *ies.ies)};
    uint8_t *joined = new_zeroed(2, in.size); /* for the fragments of the PDU, and of its IEs */
    struct scratch scratch = {joined, joined + 2 * in.size};
    struct per outer =
        per_reader((struct octets){in.data + HEADER_OCTETS, in.size - HEADER_OCTETS}, PER_ALIGNED);
    struct per p = per_reader(per_open_read(&outer, &scratch), PER_ALIGNED);
    per_fixed(&p, 0, 1);
    bool is_extended = protocol->has_extensions && per_flag(&p, false);
    read_container(&p, &ies, 0, &scratch);
    if (is_extended)
        read_container(&p, &extensions, 1, &scratch);

    for (const struct ap_edit *edit = edits; edit < edits + edit_count; edit++) {
        if (edit->kind == AP_ADD_IE) {
            ies.ies[ies.count++] = (struct raw_ie){edit->id, edit->criticality, edit->value};
            continue;
        }
        replace_or_omit(&ies, edit);
        replace_or_omit(&extensions, edit);
    }
    struct octets out = write_pdu(in.data, &ies, &extensions);
    free(joined);
    free(extensions.ies);
    free(ies.ies);
    return out;
}
