/* The E-UTRA RRC messages of a warning, TS 36.331 6.2.2 and 6.3.1, in unaligned PER.
 *
 * Each function writes or reads according to `p`. Reading fails on any other message. */
#pragma once

#include "proto/cbs/message.h"
#include "proto/per/per.h"

#define SI_MAX_OCTETS 277
#define SI_SEGMENTS_MAX 64
#define SIB1_MAX_OCTETS 32
#define SIB10_MAX_OCTETS 58

enum sib { SIB10, SIB11, SIB12, WARNING_SIBS };

struct lte_paging {
    bool etws, cmas;
};

struct lte_sib1 {
    uint32_t plmn, eci;
    uint16_t tac;
    bool tdd;
    uint8_t tdd_config, value_tag;
    uint8_t window_ms;
    /* The SI messages after the cell's own first one, which holds SIB2 and SIB3. */
    uint8_t count;
    struct {
        enum sib sib;
        uint16_t period_frames;
    } listed[WARNING_SIBS];
};

struct lte_segment {
    uint16_t message_id, serial;
    bool last;
    uint8_t number;
    bool has_dcs;
    uint8_t dcs;
    size_t size, coordinates_size;
    uint8_t data[SI_MAX_OCTETS], coordinates[SI_MAX_OCTETS];
};

/* A SystemInformation message with one warning SIB. */
struct lte_si {
    enum sib sib;
    struct primary primary;     /* SIB10 */
    struct lte_segment segment; /* SIB11, SIB12 */
};

void lte_paging(struct per *p, struct lte_paging *paging);
void lte_sib1(struct per *p, struct lte_sib1 *sib1);
/* Changes the identity in an encoded SIB1, whose size does not depend on it. */
void lte_sib1_set_cell(uint8_t *encoded, size_t size, uint16_t tac, uint32_t eci);
void lte_si(struct per *p, struct lte_si *si);

/* A text cut into encoded SystemInformation messages. */
struct si_cut {
    unsigned count;
    uint16_t size[SI_SEGMENTS_MAX];
    uint8_t data[SI_SEGMENTS_MAX][SI_MAX_OCTETS];
};

/* Fills each message up to `max_octets`. False if 64 segments are not enough. Only SIB12 carries
 * the coordinates. */
bool lte_cut(struct si_cut *cut, const struct message *message, enum sib sib, size_t max_octets);
