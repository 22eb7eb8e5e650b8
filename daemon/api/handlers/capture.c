#include "daemon/api/handlers/capture.h"

#include "daemon/api/handlers/air_view.h"
#include "lib/capture/capture.h"
#include "proto/core/protocols.h"
#include "sched/cell/setup.h"

#define DEFAULT_SECONDS 300
#define CAPTURE_MAX_OCTETS ((size_t)32 << 20) /* the cells have equal shares of it */

/* The history entries that belong in the capture. */
struct requests {
    const struct air_view *view;
    struct history_entry *entries[HISTORY_ENTRIES_MAX]; /* referenced */
    size_t count;
};

struct capture_writer {
    struct pcapng file;
    struct capture *capture; /* of the cell whose blocks are being added */
    size_t file_max_octets;  /* at this size, that cell has had its share */
    int64_t unix_offset_us;
};

static bool belongs_in(const struct air_view *view, const struct history_entry *entry)
{
    const struct exchange *x = &entry->exchange;
    if (x->interface == INTERFACE_REST)
        return false;
    if (view->is_of_history)
        return entry->number > view->after_number;
    if (view->warning_id)
        return x->warning_id == view->warning_id;
    return x->arrival_us >= view->from_us;
}

static void choose_requests(struct call *call)
{
    struct requests *requests = call->context;
    const struct history *history = &call->daemon->history;
    for (uint64_t n = history->first_number; n < history->next_number; n++) {
        struct history_entry *entry = history_get(history, n);
        if (belongs_in(requests->view, entry))
            requests->entries[requests->count++] = history_entry_ref(entry);
    }
}

static void add_to_capture(void *user, const struct block *block, int64_t time_us)
{
    struct capture_writer *writer = user;
    if (writer->file.size < writer->file_max_octets)
        capture_block(writer->capture, block, time_us + writer->unix_offset_us);
}

static void add_exchange(struct pcapng *file, const struct exchange *x, int64_t unix_us)
{
    const struct ap_protocol *protocol = ap_protocol_named(interface_names[x->interface]);
    const char *dissector = x->interface == INTERFACE_SBCAP ? NULL : protocol->name;
    file->comment = x->peer;
    if (x->request.size)
        pcapng_pdu(file, unix_us, dissector, protocol->ppid, x->request);
    for (size_t i = 0; i < x->answer_count; i++)
        pcapng_pdu(file, unix_us, dissector, protocol->ppid, x->answers[i]);
}

static void add_cell(struct capture_writer *writer, const struct air_view *view,
                     const struct air_excerpt *e)
{
    writer->file.comment = e->setup->name;
    writer->capture = capture_new(&writer->file, &e->setup->message);
    writer->file_max_octets = writer->file.size + CAPTURE_MAX_OCTETS / view->cell_count;
    air_view_play(view, e, add_to_capture, writer);
    capture_flush(writer->capture);
    capture_free(writer->capture);
}

static void send_file(struct call *call, const struct air_view *view,
                      const struct requests *requests)
{
    struct capture_writer writer = {.unix_offset_us = view->unix_offset_us};
    pcapng_start(&writer.file);
    for (size_t i = 0; i < requests->count; i++) {
        const struct exchange *x = &requests->entries[i]->exchange;
        add_exchange(&writer.file, x, x->arrival_us + view->unix_offset_us);
    }
    for (size_t i = 0; i < view->cell_count; i++)
        add_cell(&writer, view, &view->excerpts[i]);
    pcapng_sort(&writer.file);
    call_send(call, "application/x-pcapng", writer.file.data, writer.file.size);
    MHD_add_response_header(call->response, "Content-Disposition",
                            "attachment; filename=\"pwsd.pcapng\"");
}

/* Frees the view. It is NULL if the call has failed. */
static void send_capture(struct call *call, struct air_view *view)
{
    if (!view)
        return;
    struct requests *requests = call->context = NEW(struct requests);
    requests->view = view;
    if (call_run(call, choose_requests))
        send_file(call, view, requests);
    for (size_t i = 0; i < requests->count; i++)
        history_entry_unref(requests->entries[i]);
    free(requests);
    air_view_free(view);
}

void get_cell_capture(struct call *call)
{
    send_capture(call, air_view_of_cell(call, WORK_CAPTURE, DEFAULT_SECONDS));
}

void get_warning_capture(struct call *call)
{
    send_capture(call, air_view_of_warning(call, WORK_CAPTURE));
}

void get_history_capture(struct call *call)
{
    send_capture(call, air_view_of_history(call, WORK_CAPTURE));
}
