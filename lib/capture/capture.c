#include "lib/capture/capture.h"

#include "proto/lte/rrc.h"
#include "proto/umts/fp.h"
#include "proto/umts/mac.h"
#include "proto/umts/rlc.h"
#include "sched/profile.h"

#define FIRST_PORT 40000
#define PORT_SETS 700 /* up to 44199: a range in which no other dissector has a port */
/* Wireshark gives up on an SDU that takes over a quarter of the sequence numbers. */
#define REASSEMBLED_PDUS_MAX 32
#define RECEIVERS_MAX 1024

struct receiver {
    struct receiver *next;
    Iub__Channel channel;
    uint32_t lanes;
    bool too_long; /* the last SDU was */
    struct rlc_receiver rlc;
};

struct capture {
    struct pcapng *file;
    uint32_t np;
    bool tdd;
    uint16_t ports[SCCPCH_MAX]; /* 0 until the S-CCPCH has been announced */
    struct receiver *receivers;
    /* Indicators wait for the PCH block that shares their FP frame. */
    struct block pich;
    uint8_t pich_data[PICH_MAX_OCTETS];
    int64_t pich_unix_us;
};

struct capture *capture_new(struct pcapng *file, uint32_t np, bool tdd)
{
    struct capture *capture = NEW(struct capture);
    *capture = (struct capture){.file = file, .np = np, .tdd = tdd};
    return capture;
}

void capture_free(struct capture *capture)
{
    for (struct receiver *r = capture ? capture->receivers : NULL, *next; r; r = next) {
        next = r->next;
        free(r);
    }
    free(capture);
}

static struct receiver *receiver_for(struct capture *capture, const struct block *block)
{
    struct receiver *r = capture->receivers;
    for (unsigned passed = 0; r && (r->channel != block->channel || r->lanes != block->lanes);
         r = r->next)
        if (++passed == RECEIVERS_MAX) { /* UEs come and go: the newest one gives up its place */
            r = capture->receivers;
            *r = (struct receiver){
                .next = r->next, .channel = block->channel, .lanes = block->lanes};
            return r;
        }
    if (!r) {
        r = NEW(struct receiver);
        *r = (struct receiver){
            .next = capture->receivers, .channel = block->channel, .lanes = block->lanes};
        capture->receivers = r;
    }
    return r;
}

static void write_fp(struct capture *capture, uint32_t lanes, unsigned flow, struct octets frame,
                     int64_t unix_us)
{
    for (unsigned i = 0; i < SCCPCH_MAX; i++) {
        if (!(lanes >> i & 1))
            continue;
        if (!capture->ports[i]) {
            uint8_t setup[NBAP_SETUP_MAX_OCTETS];
            capture->ports[i] =
                (uint16_t)(FIRST_PORT + capture->file->ports_used++ % PORT_SETS * FP_PORTS);
            pcapng_sctp(
                capture->file, unix_us, NBAP_PPID,
                (struct octets){setup, nbap_channel_setup(setup, capture->np, capture->ports[i])});
        }
        pcapng_udp(capture->file, unix_us, (uint16_t)(capture->ports[i] + flow), frame);
    }
}

static void write_pch(struct capture *capture, const struct block *block, struct octets message,
                      int64_t unix_us)
{
    uint8_t frame[FP_MAX_OCTETS];
    size_t size = fp_pch(frame, block->frame, capture->pich.data, message);
    write_fp(capture, block->lanes, FP_PCH_PORT, (struct octets){frame, size}, unix_us);
    capture->pich.data.size = 0;
}

void capture_flush(struct capture *capture)
{
    if (capture->pich.data.size)
        write_pch(capture, &capture->pich, (struct octets){0}, capture->pich_unix_us);
}

static void write_fach(struct capture *capture, const struct block *block, int64_t unix_us)
{
    struct receiver *r = receiver_for(capture, block);
    struct octets sdu = {0};
    bool new_flows = false;
    for (size_t at = 0; at + FACH_BLOCK_OCTETS <= block->data.size; at += FACH_BLOCK_OCTETS) {
        if (block->data.data[at] != TCTF_CCCH && block->data.data[at] != TCTF_CTCH)
            continue;
        sdu = rlc_receive(&r->rlc, (struct octets){block->data.data + at + 1, FACH_PDU_OCTETS},
                          block->frame);
        new_flows |= r->rlc.broken || r->too_long;
        r->too_long = sdu.size && r->rlc.pdus > REASSEMBLED_PDUS_MAX;
    }
    /* Wireshark never forgets the pieces of an SDU that it could not finish, and they would spoil
     * later ones. On new ports it starts afresh. */
    for (unsigned i = 0; i < SCCPCH_MAX && new_flows; i++)
        if (block->lanes >> i & 1)
            capture->ports[i] = 0;
    uint8_t frame[FP_MAX_OCTETS];
    write_fp(capture, block->lanes,
             block->channel == IUB__CHANNEL__CTCH ? FP_CTCH_PORT : FP_FACH_PORT,
             (struct octets){frame, fp_fach(frame, block->frame, block->data)}, unix_us);
    if (r->too_long)
        pcapng_pdu(capture->file, unix_us, "bmc", 0, sdu);
}

static void write_reassembled(struct capture *capture, const struct block *block, int64_t unix_us)
{
    uint8_t pdu[DCH_PDU_OCTETS];
    struct octets data = block->data;
    if (block->channel == IUB__CHANNEL__DCH) {
        struct per p = per_reader(data, PER_UNALIGNED);
        mac_dch(&p, pdu);
        data = (struct octets){pdu, p.failed ? 0 : sizeof pdu};
    }
    struct octets sdu = rlc_receive(&receiver_for(capture, block)->rlc, data, block->frame);
    if (sdu.size)
        pcapng_pdu(capture->file, unix_us,
                   block->channel == IUB__CHANNEL__HS_CCCH ? "rrc.dl.ccch" : "rrc.dl.dcch", 0, sdu);
}

/* The header that Wireshark's mac-lte-framed expects. */
static void write_lte(struct capture *capture, const struct block *block, int64_t unix_us)
{
    bool paging = block->channel == IUB__CHANNEL__LTE_PCCH;
    uint8_t record[16 + SI_MAX_OCTETS];
    struct per p = per_writer(record, sizeof record, PER_UNALIGNED);
    per_u8(&p, capture->tdd ? 2 : 1);
    per_u8(&p, 1);              /* downlink */
    per_u8(&p, paging ? 1 : 4); /* the type of RNTI */
    per_u8(&p, 2);
    per_u16(&p, paging ? 0xfffe : 0xffff);
    per_u8(&p, 4);
    per_u16(&p, (uint16_t)(block->frame % 1024 << 4 | block->subframe));
    per_u8(&p, 1);
    per_put_octets(&p, block->data);
    pcapng_pdu(capture->file, unix_us, "mac-lte-framed", 0, (struct octets){record, per_size(&p)});
}

void capture_block(struct capture *capture, const struct block *block, int64_t unix_us)
{
    static const char *const rrc[] = {[IUB__CHANNEL__MIB] = "rrc.si.mib",
                                      [IUB__CHANNEL__SIB5] = "rrc.si.sib5",
                                      [IUB__CHANNEL__HS_PCCH] = "rrc.pcch",
                                      [IUB__CHANNEL__HS_BCCH] = "rrc.bcch.fach"};
    if (block->channel != IUB__CHANNEL__PCH || block->frame != capture->pich.frame)
        capture_flush(capture);
    switch (block->channel) {
    case IUB__CHANNEL__PICH:
        capture->pich = *block;
        capture->pich.data.size = MIN(block->data.size, PICH_MAX_OCTETS);
        capture->pich.data.data =
            memcpy(capture->pich_data, block->data.data, capture->pich.data.size);
        capture->pich_unix_us = unix_us;
        break;
    case IUB__CHANNEL__PCH:
        write_pch(capture, block, block->data, unix_us);
        break;
    case IUB__CHANNEL__FACH:
    case IUB__CHANNEL__CTCH:
        write_fach(capture, block, unix_us);
        break;
    case IUB__CHANNEL__DCH:
    case IUB__CHANNEL__HS_CCCH:
    case IUB__CHANNEL__HS_DCCH:
        write_reassembled(capture, block, unix_us);
        break;
    case IUB__CHANNEL__LTE_PCCH:
    case IUB__CHANNEL__LTE_SIB1:
    case IUB__CHANNEL__LTE_SI:
        write_lte(capture, block, unix_us);
        break;
    default:
        if (block->channel < COUNT(rrc) && rrc[block->channel])
            pcapng_pdu(capture->file, unix_us, rrc[block->channel], 0, block->data);
    }
}
