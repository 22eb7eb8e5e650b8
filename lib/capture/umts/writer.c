#include "lib/capture/umts/writer.h"

#include "proto/umts/fp.h"
#include "proto/umts/mac.h"
#include "proto/umts/nbap.h"
#include "proto/umts/pich.h"
#include "proto/umts/rlc.h"
#include "proto/umts/sccpch.h"

#define NBAP_PORT 25471
/* Each S-CCPCH takes a set of FP_PORTS ports. They end at 44199, a range in which no other
 * dissector has a port. */
#define FIRST_PORT 40000
#define PORT_SETS 700
/* Wireshark gives up on an SDU that takes over a quarter of the sequence numbers. */
#define REASSEMBLED_PDUS_MAX 32
#define RECEIVERS_MAX 1024

/* Reassembles the SDUs of the blocks that have the same `channel` and `lanes`. */
struct receiver {
    struct receiver *next; /* the next older one */
    Iub__Channel channel;
    uint32_t lanes;
    bool sdu_was_too_long; /* the last PDU ended an SDU that Wireshark cannot reassemble */
    struct rlc_receiver rlc;
};

struct writer {
    struct pcapng *file;
    uint32_t np;                      /* paging indicators in a frame */
    uint16_t first_ports[SCCPCH_MAX]; /* 0 until the S-CCPCH has been announced to Wireshark */
    struct receiver *receivers;       /* newest first */
    /* Paging indicators wait here for the PCH block that shares their FP frame. The block's data
     * is in `pich_data`, and is empty when none wait. */
    struct block pich;
    uint8_t pich_data[PICH_MAX_OCTETS];
    int64_t pich_unix_us;
};

static bool is_radio_of(const Iub__Cell *setup)
{
    return setup->umts != NULL;
}

static void *new_writer(struct pcapng *file, const Iub__Cell *setup)
{
    struct writer *writer = NEW(struct writer);
    *writer = (struct writer){.file = file, .np = setup->umts->np};
    return writer;
}

static void free_writer(void *state)
{
    struct writer *writer = state;
    for (struct receiver *receiver = writer->receivers, *next; receiver; receiver = next) {
        next = receiver->next;
        free(receiver);
    }
    free(writer);
}

static struct receiver *receiver_for(struct writer *writer, const struct block *block)
{
    unsigned count = 0;
    for (struct receiver *receiver = writer->receivers; receiver; receiver = receiver->next) {
        if (receiver->channel == block->channel && receiver->lanes == block->lanes)
            return receiver;
        count++;
    }
    /* UEs come and go, so the list has a limit. There, the newest receiver is used again. */
    bool is_full = count == RECEIVERS_MAX;
    struct receiver *older = is_full ? writer->receivers->next : writer->receivers;
    if (!is_full)
        writer->receivers = NEW(struct receiver);
    *writer->receivers =
        (struct receiver){.next = older, .channel = block->channel, .lanes = block->lanes};
    return writer->receivers;
}

/* Gives the S-CCPCH new ports, and writes the NBAP message from which Wireshark learns them. */
static void announce_sccpch(struct writer *writer, unsigned sccpch, int64_t unix_us)
{
    uint8_t message[NBAP_SETUP_MAX_OCTETS];
    unsigned port_set = writer->file->udp_port_sets++ % PORT_SETS;
    writer->first_ports[sccpch] = (uint16_t)(FIRST_PORT + port_set * FP_PORTS);
    size_t size = nbap_channel_setup(message, writer->np, writer->first_ports[sccpch]);
    pcapng_sctp(writer->file, unix_us, NBAP_PORT, NBAP_PPID, (struct octets){message, size});
}

/* Writes the frame once for each S-CCPCH. `port_offset` picks the transport channel. */
static void write_fp(struct writer *writer, uint32_t sccpchs, unsigned port_offset,
                     struct octets frame, int64_t unix_us)
{
    for (unsigned i = 0; i < SCCPCH_MAX; i++) {
        if (!(sccpchs >> i & 1))
            continue;
        if (!writer->first_ports[i])
            announce_sccpch(writer, i, unix_us);
        pcapng_udp(writer->file, unix_us, (uint16_t)(writer->first_ports[i] + port_offset), frame);
    }
}

static void keep_pich(struct writer *writer, const struct block *block, int64_t unix_us)
{
    size_t size = MIN(block->data.size, PICH_MAX_OCTETS);
    memcpy(writer->pich_data, block->data.data, size);
    writer->pich = *block;
    writer->pich.data = (struct octets){writer->pich_data, size};
    writer->pich_unix_us = unix_us;
}

/* Writes `message`, which may be empty, with any paging indicators that wait. */
static void write_pch(struct writer *writer, const struct block *block, struct octets message,
                      int64_t unix_us)
{
    uint8_t frame[FP_MAX_OCTETS];
    size_t size = fp_pch(frame, block->frame, writer->pich.data, message);
    write_fp(writer, block->lanes, FP_PCH_PORT, (struct octets){frame, size}, unix_us);
    writer->pich.data.size = 0;
}

static void flush(void *state)
{
    struct writer *writer = state;
    if (writer->pich.data.size)
        write_pch(writer, &writer->pich, (struct octets){0}, writer->pich_unix_us);
}

static void write_fach(struct writer *writer, const struct block *block, int64_t unix_us)
{
    struct receiver *receiver = receiver_for(writer, block);
    struct octets sdu = {0};
    bool needs_new_ports = false;
    for (size_t at = 0; at + FACH_BLOCK_OCTETS <= block->data.size; at += FACH_BLOCK_OCTETS) {
        const uint8_t *mac_pdu = block->data.data + at;
        if (mac_pdu[0] != TCTF_CCCH && mac_pdu[0] != TCTF_CTCH)
            continue;
        sdu = rlc_receive(&receiver->rlc, (struct octets){mac_pdu + 1, FACH_PDU_OCTETS},
                          block->frame);
        needs_new_ports |= receiver->rlc.broken || receiver->sdu_was_too_long;
        receiver->sdu_was_too_long = sdu.size && receiver->rlc.pdus > REASSEMBLED_PDUS_MAX;
    }
    /* Wireshark never forgets the pieces of an SDU that it could not finish, and they would spoil
     * later ones. On new ports it starts afresh. */
    for (unsigned i = 0; i < SCCPCH_MAX && needs_new_ports; i++)
        if (block->lanes >> i & 1)
            writer->first_ports[i] = 0;
    uint8_t frame[FP_MAX_OCTETS];
    size_t size = fp_fach(frame, block->frame, block->data);
    unsigned port_offset = block->channel == IUB__CHANNEL__CTCH ? FP_CTCH_PORT : FP_FACH_PORT;
    write_fp(writer, block->lanes, port_offset, (struct octets){frame, size}, unix_us);
    if (receiver->sdu_was_too_long)
        pcapng_pdu(writer->file, unix_us, "bmc", 0, sdu);
}

/* Writes the RRC message that the block completes, if it completes one. */
static void write_reassembled(struct writer *writer, const struct block *block,
                              const char *dissector, int64_t unix_us)
{
    uint8_t dch_pdu[DCH_PDU_OCTETS];
    struct octets pdu = block->data;
    if (block->channel == IUB__CHANNEL__DCH) {
        struct per p = per_reader(block->data, PER_UNALIGNED);
        mac_dch(&p, dch_pdu);
        pdu = (struct octets){dch_pdu, p.failed ? 0 : sizeof dch_pdu};
    }
    struct octets sdu = rlc_receive(&receiver_for(writer, block)->rlc, pdu, block->frame);
    if (sdu.size)
        pcapng_pdu(writer->file, unix_us, dissector, 0, sdu);
}

static void write_block(void *state, const struct block *block, int64_t unix_us)
{
    struct writer *writer = state;
    bool joins_pich = block->channel == IUB__CHANNEL__PCH && block->frame == writer->pich.frame;
    if (!joins_pich)
        flush(writer);
    switch (block->channel) {
    case IUB__CHANNEL__MIB:
        pcapng_pdu(writer->file, unix_us, "rrc.si.mib", 0, block->data);
        break;
    case IUB__CHANNEL__SIB5:
        pcapng_pdu(writer->file, unix_us, "rrc.si.sib5", 0, block->data);
        break;
    case IUB__CHANNEL__PICH:
        keep_pich(writer, block, unix_us);
        break;
    case IUB__CHANNEL__PCH:
        write_pch(writer, block, block->data, unix_us);
        break;
    case IUB__CHANNEL__FACH:
    case IUB__CHANNEL__CTCH:
        write_fach(writer, block, unix_us);
        break;
    case IUB__CHANNEL__HS_PCCH:
        pcapng_pdu(writer->file, unix_us, "rrc.pcch", 0, block->data);
        break;
    case IUB__CHANNEL__HS_BCCH:
        pcapng_pdu(writer->file, unix_us, "rrc.bcch.fach", 0, block->data);
        break;
    case IUB__CHANNEL__HS_CCCH:
        write_reassembled(writer, block, "rrc.dl.ccch", unix_us);
        break;
    case IUB__CHANNEL__DCH:
    case IUB__CHANNEL__HS_DCCH:
        write_reassembled(writer, block, "rrc.dl.dcch", unix_us);
        break;
    default:
        break;
    }
}

const struct capture_radio umts_capture_radio = {
    .is_radio_of = is_radio_of,
    .new_writer = new_writer,
    .write_block = write_block,
    .flush = flush,
    .free_writer = free_writer,
};
