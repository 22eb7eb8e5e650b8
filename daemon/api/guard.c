#include "daemon/api/guard.h"

#include <arpa/inet.h>
#include <gnutls/gnutls.h>
#include <unistd.h>

#include "lib/config/text_file.h"

#define TOKEN_MIN 16
#define TOKEN_MAX 256
#define PEM_MAX_OCTETS ((size_t)1 << 20)

/* From the configured file or else, if there is one, from the systemd credential. */
static bool load_token(const char *path, const char *credential, char **token,
                       struct problem *problem)
{
    char in_credentials[PATH_MAX];
    const char *folder = getenv("CREDENTIALS_DIRECTORY");
    snprintf(in_credentials, sizeof in_credentials, "%s/%s", folder ? folder : "", credential);
    if (!path && folder && access(in_credentials, F_OK) == 0)
        path = in_credentials;
    if (!path)
        return true;
    if (!(*token = file_read_line(path, problem)))
        return false;
    size_t length = strlen(*token);
    return (length >= TOKEN_MIN && length <= TOKEN_MAX) ||
           fail(problem, "%s: a token must have %d to %d characters", path, TOKEN_MIN, TOKEN_MAX);
}

static bool load_pem(const char *path, char **pem, struct problem *problem)
{
    struct octets content = {0};
    bool loaded = !path || file_read(path, PEM_MAX_OCTETS, &content, problem);
    *pem = (char *)content.data;
    return loaded;
}

static bool check_tls(const struct guard *guard, struct problem *problem)
{
    gnutls_certificate_credentials_t credentials;
    if (!guard->tls_key || !guard->tls_certificate ||
        gnutls_certificate_allocate_credentials(&credentials) < 0)
        return true;
    gnutls_datum_t certificate = {(uint8_t *)guard->tls_certificate,
                                  (unsigned)strlen(guard->tls_certificate)};
    gnutls_datum_t key = {(uint8_t *)guard->tls_key, (unsigned)strlen(guard->tls_key)};
    int result =
        gnutls_certificate_set_x509_key_mem(credentials, &certificate, &key, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(credentials);
    return result >= 0 ||
           fail(problem, "[admin] tls_certificate and tls_key: %s", gnutls_strerror(result));
}

static bool has_token(const struct guard *guard)
{
    return guard->token || guard->read_token;
}

static bool check_token_settings(const struct guard *guard, bool loopback, struct problem *problem)
{
    if (guard->token && guard->read_token && strcmp(guard->token, guard->read_token) == 0)
        return fail(problem, "[admin] the read-only token is the same as the other");
    if (!loopback && !has_token(guard))
        return fail(
            problem,
            "[admin] listens beyond loopback, so it needs a token: set token_file, or pass the "
            "systemd credential \"token\"");
    return true;
}

bool guard_load(struct guard *guard, const struct config *config, bool loopback,
                struct problem *problem)
{
    *guard = (struct guard){.hosts = &config->hosts};
    return load_token(config->token_file, "token", &guard->token, problem) &&
           load_token(config->read_token_file, "read-token", &guard->read_token, problem) &&
           load_pem(config->tls_certificate, &guard->tls_certificate, problem) &&
           load_pem(config->tls_key, &guard->tls_key, problem) && check_tls(guard, problem) &&
           check_token_settings(guard, loopback, problem);
}

void guard_free(struct guard *guard)
{
    free(guard->token);
    free(guard->read_token);
    free(guard->tls_certificate);
    free(guard->tls_key);
}

/* In constant time, whatever the lengths. */
static bool is_token(const char *given, const char *token)
{
    char a[TOKEN_MAX + 2] = "", b[TOKEN_MAX + 2] = "";
    strncpy(a, given, sizeof a - 1);
    strncpy(b, token ? token : "", sizeof b - 1);
    return gnutls_memcmp(a, b, sizeof a) == 0 && token;
}

/* Empty if the request has none. */
static const char *bearer_token(const struct call *call)
{
    static const char scheme[] = "Bearer ";
    const char *header = call_header(call, MHD_HTTP_HEADER_AUTHORIZATION);
    if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0)
        return "";
    const char *token = header + strlen(scheme);
    return token + strspn(token, " ");
}

static bool check_token(const struct guard *guard, struct call *call)
{
    const char *given = bearer_token(call);
    bool may_write = is_token(given, guard->token), may_read = is_token(given, guard->read_token);
    if (call->route->access == ACCESS_OPEN || may_write ||
        (may_read && call->route->access == ACCESS_READ))
        return true;
    return may_read
               ? call_fail(call, MHD_HTTP_FORBIDDEN, "this token is read-only")
               : call_fail(call, MHD_HTTP_UNAUTHORIZED,
                           "this needs the header \"Authorization: Bearer\" with a valid token");
}

/* Another site can point a name of its own at this address, and the browser would then take our
 * pages for that site's. It cannot do so with a numeric address. */
static bool check_host(const struct guard *guard, struct call *call, const char *host)
{
    char name[256];
    struct in6_addr address;
    bool v6 = host[0] == '[';
    snprintf(name, sizeof name, "%.*s", (int)strcspn(host + v6, v6 ? "]" : ":"), host + v6);
    bool known = !*host || inet_pton(v6 ? AF_INET6 : AF_INET, name, &address) == 1 ||
                 strcasecmp(name, "localhost") == 0;
    for (size_t i = 0; i < guard->hosts->count; i++)
        known |= strcasecmp(name, guard->hosts->list[i]) == 0;
    return known || call_fail(call, MHD_HTTP_FORBIDDEN,
                              "the Host \"%s\" is not among \"hosts\" in [admin]", name);
}

static bool check_origin(struct call *call, const char *host)
{
    const char *origin = call_header(call, MHD_HTTP_HEADER_ORIGIN),
               *site = call_header(call, "Sec-Fetch-Site");
    const char *authority = origin ? strstr(origin, "://") : NULL;
    bool foreign = origin && (!authority || strcasecmp(authority + 3, host) != 0);
    foreign |= call->route->access == ACCESS_WRITE && site && strcmp(site, "same-origin") != 0;
    return !foreign ||
           call_fail(call, MHD_HTTP_FORBIDDEN, "the request has the Origin of another site");
}

/* A form on another site can post without asking first, but not as JSON. */
static bool check_content_type(struct call *call)
{
    static const char json[] = "application/json";
    const char *type = call_header(call, MHD_HTTP_HEADER_CONTENT_TYPE),
               *length = call_header(call, MHD_HTTP_HEADER_CONTENT_LENGTH);
    bool has_body = (length && strcmp(length, "0") != 0) ||
                    call_header(call, MHD_HTTP_HEADER_TRANSFER_ENCODING);
    bool is_json =
        type && strncasecmp(type, json, strlen(json)) == 0 && strchr("; ", type[strlen(json)]);
    return !has_body || is_json ||
           call_fail(call, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "the Content-Type must be %s", json);
}

bool guard_admits(const struct guard *guard, struct call *call)
{
    const char *host = call_header(call, MHD_HTTP_HEADER_HOST);
    host = host ? host : "";
    bool is_known = has_token(guard) ? check_token(guard, call) : check_host(guard, call, host);
    return is_known && check_origin(call, host) && check_content_type(call);
}
