#include "tools/pwsctl/rest.h"

#include <curl/curl.h>
#include <sys/random.h>
#include <unistd.h>

#include "lib/config/text_file.h"
#include "lib/json/describe.h"
#include "lib/loop.h"
#include "tools/pwsctl/exit.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/print.h"

#define PAGE_SIZE "2000"
#define REPLY_S 30
#define BUSY_S 30 /* a daemon that says that it is busy is asked again for so long */
/* The time for rest_try(). It is brief unless --wait or --strict needs the answer, so that a
 * warning is not held up by a question that the user did not ask. */
#define TRY_S 10
#define BRIEF_TRY_S 2

/* One attempt at a request. */
struct transfer {
    /* The caller sets these. */
    void (*take)(void *user, struct octets data); /* if set, it gets a successful reply's body */
    void *user;
    long timeout_s;     /* for the whole reply; 0 for none */
    unsigned silence_s; /* the longest pause within the reply; 0 for no limit */

    CURL *curl;
    int64_t silent_us;  /* how long nothing has come */
    int64_t checked_us; /* when that was last brought up to date */
    char *data;         /* the reply's body, unless `take` gets it */
    size_t size, capacity;

    /* How it went. */
    CURLcode result;        /* CURLE_LOGIN_DENIED if the token file cannot be read */
    long status;            /* the HTTP status */
    bool busy;              /* the daemon did nothing, and invites another try */
    struct problem problem; /* why there is no reply */
};

static long status_of(CURL *curl)
{
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static size_t on_data(char *data, size_t one, size_t size, void *user)
{
    struct transfer *t = user;
    t->silent_us = 0;
    if (t->take && status_of(t->curl) == 200) {
        t->take(t->user, (struct octets){(uint8_t *)data, size});
        return size;
    }
    t->data = grow(t->data, &t->capacity, t->size + size, 1);
    memcpy(t->data + t->size, data, size);
    t->size += size;
    return size;
}

/* Called at least once a second. A longer gap is not the daemon's silence: this program was
 * suspended, or its output was not read. */
static int on_progress(void *user, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                       curl_off_t sent)
{
    struct transfer *t = user;
    int64_t now_us = monotonic_us();
    t->silent_us += MIN(now_us - t->checked_us, 2 * SECOND_US);
    t->checked_us = now_us;
    return t->silent_us >= t->silence_s * SECOND_US;
}

static void put_escaped(FILE *out, const char *text)
{
    char *escaped = must(curl_easy_escape(NULL, text, 0));
    fputs(escaped, out);
    curl_free(escaped);
}

static char *url_of(const struct arguments *args, struct rest_request request)
{
    const char *base = args->url ? args->url : "http://127.0.0.1:8080", *key, *separator = "?";
    size_t size, name_at = strcspn(request.path, "%");
    char *url;
    json_t *value;
    FILE *out = must(open_memstream(&url, &size));
    size_t base_length = strlen(base);
    if (base_length && base[base_length - 1] == '/')
        base_length--;
    fprintf(out, "%.*s/api/v1%.*s", (int)base_length, base, (int)name_at, request.path);
    if (request.path[name_at]) {
        put_escaped(out, request.name);
        fputs(request.path + name_at + 2, out);
    }
    json_object_foreach (request.query, key, value) {
        fprintf(out, "%s%s=", separator, key);
        put_escaped(out, json_string_value(value));
        separator = "&";
    }
    fclose(out);
    return url;
}

static bool authorise(const struct arguments *args, CURL *curl, struct problem *problem)
{
    if (args->ca_file)
        curl_easy_setopt(curl, CURLOPT_CAINFO, args->ca_file);
    if (!args->token_file)
        return true;
    char *token = file_read_line(args->token_file, problem);
    if (!token)
        return false;
    curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, token);
    curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    free(token);
    return true;
}

static struct curl_slist *headers_of(struct rest_request request)
{
    struct curl_slist *headers = NULL;
    if (request.body)
        headers = must(curl_slist_append(headers, "Content-Type: application/json"));
    if (request.is_never_a_repeat) {
        uint64_t key[2];
        char line[64];
        if (getrandom(key, sizeof key, 0) != sizeof key)
            die(EXIT_UNREACHABLE, "the system gives no random numbers for an Idempotency-Key");
        snprintf(line, sizeof line, "Idempotency-Key: %016jx%016jx", (uintmax_t)key[0],
                 (uintmax_t)key[1]);
        headers = must(curl_slist_append(headers, line));
    }
    return headers;
}

static _Noreturn void show_refusal(const struct arguments *args, const json_t *reply, long status)
{
    if (!json_object_get(reply, "detail"))
        die(EXIT_UNREACHABLE, "HTTP status %ld, from something that is not pwsd", status);
    if (args->json)
        print_json(reply);
    else
        print_refusals_and_findings(stderr, reply);
    die(EXIT_REFUSED, "%s", json_string_value(json_object_get(reply, "detail")));
}

/* Returns the reply's JSON, if any, and leaves in `t` how it went. */
static json_t *attempt(const struct arguments *args, struct rest_request request,
                       struct transfer *t)
{
    char error[CURL_ERROR_SIZE] = "", *url = url_of(args, request);
    char *body = request.body ? json_dumps(request.body, JSON_COMPACT) : NULL;
    struct curl_slist *headers = headers_of(request);
    CURL *curl = t->curl = must(curl_easy_init());
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_PROXY, ""); /* a lab's daemon is not behind the web proxy */
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request.method);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, error);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, 5L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, t->timeout_s);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_data);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, t);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, t);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, (long)!t->silence_s);
    t->checked_us = monotonic_us();
    if (body)
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body);
    t->result = CURLE_LOGIN_DENIED;
    if (authorise(args, curl, &t->problem)) {
        t->result = curl_easy_perform(curl);
        fail(&t->problem, "%s: %s", url, *error ? error : curl_easy_strerror(t->result));
    }
    if (t->result == CURLE_ABORTED_BY_CALLBACK)
        fail(&t->problem,
             "%s: the daemon has sent nothing for %u s; it is stopped, hung or cut off", url,
             t->silence_s);
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after_s);
    t->status = status_of(curl);
    t->busy = t->status == 503 && retry_after_s > 0;
    json_t *reply = t->size ? json_loadb(t->data, t->size, 0, NULL) : NULL;
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    free(t->data);
    free(body);
    free(url);
    return reply;
}

static json_t *attempt_while_busy(const struct arguments *args, struct rest_request request,
                                  struct transfer *t, long patience_s)
{
    const struct transfer fresh = *t;
    int64_t last_try_us = monotonic_us() + (patience_s - 1) * SECOND_US;
    for (;; *t = fresh) {
        json_t *reply = attempt(args, request, t);
        if (!t->busy || monotonic_us() >= last_try_us)
            return reply;
        json_decref(reply);
        sleep(1);
    }
}

static json_t *perform(const struct arguments *args, struct rest_request request,
                       struct transfer *t)
{
    json_t *reply = attempt_while_busy(args, request, t, BUSY_S);
    if (t->result != CURLE_OK)
        die(t->result == CURLE_LOGIN_DENIED ? EXIT_USAGE : EXIT_UNREACHABLE, "%s", t->problem.text);
    if (t->status >= 300 && request.reword && string_of(reply, "detail"))
        request.reword(args, reply);
    if (t->status >= 300 || (!t->take && !json_is_object(reply)))
        show_refusal(args, reply, t->status);
    return reply;
}

json_t *rest_call(const struct arguments *args, struct rest_request request)
{
    return perform(args, request, &(struct transfer){.timeout_s = REPLY_S});
}

json_t *rest_try(const struct arguments *args, struct rest_request request, bool *is_absent)
{
    struct transfer t = {.timeout_s = args->wait || args->strict ? TRY_S : BRIEF_TRY_S};
    json_t *reply = attempt_while_busy(args, request, &t, t.timeout_s);
    /* A forwarded port takes the connection, and drops it if nothing is behind it. */
    if (is_absent)
        *is_absent = t.result == CURLE_COULDNT_CONNECT || t.result == CURLE_OPERATION_TIMEDOUT ||
                     t.result == CURLE_GOT_NOTHING || t.result == CURLE_RECV_ERROR;
    if (t.result == CURLE_OK && t.status < 300 && json_is_object(reply))
        return reply;
    json_decref(reply);
    return NULL;
}

json_t *rest_all_pages(const struct arguments *args, struct rest_request request, const char *list)
{
    json_t *query = request.query = request.query ? json_copy(request.query) : json_object();
    SET(query, "limit", json_string(PAGE_SIZE));
    json_t *first = rest_call(args, request), *rows = json_object_get(first, list);
    size_t offset = 0;
    /* It also ends at an empty page, as the list may have shrunk. */
    while (json_array_size(rows) > offset &&
           (json_int_t)json_array_size(rows) < number_of(first, "total")) {
        offset = json_array_size(rows);
        SET(query, "offset", json_sprintf("%zu", offset));
        json_t *page = rest_call(args, request);
        json_array_extend(rows, json_object_get(page, list));
        json_decref(page);
    }
    json_decref(query);
    return first;
}

void rest_stream(const struct arguments *args, struct rest_request request, unsigned silence_s,
                 void (*take)(void *user, struct octets data), void *user)
{
    json_decref(perform(args, request,
                        &(struct transfer){.take = take, .user = user, .silence_s = silence_s}));
}
