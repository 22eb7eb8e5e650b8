#include "daemon/value_tags.h"

#define TAGS_OCTETS 6
#define DIGEST_UNKNOWN 2 /* real digests are odd */

enum { FLAG_CTCH_ON = 1, FLAG_MUST_ANNOUNCE = 2 };

struct octets value_tags_pack(const struct network *network)
{
    size_t size = 0, capacity = 0;
    uint8_t *packed = NULL;
    for (size_t i = 0; i < network->cell_count; i++) {
        const struct cell *cell = network->cells[i];
        if (cell->config.rat != RAT_UMTS)
            continue;
        const struct value_tags *tags = &cell->air.umts.tags;
        uint32_t digest = htobe32(tags->digest);
        packed = grow(packed, &capacity, size + NAME_SIZE + TAGS_OCTETS, 1);
        uint8_t *at = (uint8_t *)stpcpy((char *)packed + size, cell->config.name) + 1;
        memcpy(at, &digest, sizeof digest);
        at[4] = tags->mib_tag;
        at[5] = (uint8_t)(tags->ctch_on * FLAG_CTCH_ON | tags->must_announce * FLAG_MUST_ANNOUNCE);
        size = (size_t)(at + TAGS_OCTETS - packed);
    }
    return (struct octets){packed, size};
}

static struct value_tags unpack(const uint8_t *at, const struct profile *profile)
{
    uint32_t digest;
    memcpy(&digest, at, sizeof digest);
    bool ctch_on = at[5] & FLAG_CTCH_ON;
    /* The daemon may have ended before every phone had heard that the CTCH was on. */
    bool was_switching = profile->ctch == CTCH_ON_DEMAND && ctch_on;
    return (struct value_tags){be32toh(digest), (uint8_t)MIN(at[4], 8), ctch_on,
                               at[5] & FLAG_MUST_ANNOUNCE || was_switching};
}

void value_tags_restore(struct network *network, struct octets packed)
{
    /* Format 1 kept no tags, and its daemon started every cell with tag 1. */
    for (size_t i = 0; i < network->cell_count; i++)
        if (network->cells[i]->config.rat == RAT_UMTS)
            network->cells[i]->air.umts.tags = (struct value_tags){DIGEST_UNKNOWN, 1, false, false};
    for (size_t at = 0; at < packed.size;) {
        const char *name = (const char *)packed.data + at;
        at += strnlen(name, packed.size - at) + 1 + TAGS_OCTETS;
        struct cell *cell = at <= packed.size ? network_cell(network, name) : NULL;
        if (cell && cell->config.rat == RAT_UMTS)
            cell->air.umts.tags = unpack(packed.data + at - TAGS_OCTETS, &cell->radio->profile);
    }
}
