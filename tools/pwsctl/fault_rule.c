#include "tools/pwsctl/fault_rule.h"

#include "base/parse.h"
#include "lib/json/describe.h"
#include "lib/json/refusal.h"
#include "tools/pwsctl/exit.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/options.h"

/* The options that name an IE, as ID, then perhaps :CRITICALITY, and then perhaps :HEX. */
static const struct ie_option {
    const char *name;
    const char *key, *value; /* what the option itself says in the item */
    const char *form;
    bool may_have_criticality, has_hex;
} ie_options[] = {
    {"missing-ie", "error", "missing", "ID[:CRITICALITY]", true, false},
    {"not-understood-ie", "error", "not understood", "ID[:CRITICALITY]", true, false},
    {"add-ie", "op", "add", "ID[:CRITICALITY]:HEX", true, true},
    {"replace-ie", "op", "replace", "ID[:CRITICALITY][:HEX]", true, true},
    {"omit-ie", "op", "omit", "ID", false, false},
};

/* `given` has the option's name and its value. */
static json_t *read_ie(const json_t *given)
{
    const struct ie_option *option = ie_options;
    while (!has_value(given, "option", option->name))
        option++;
    char *copy = must(strdup(string_of(given, "value"))), *rest = copy;
    const char *id_text = strsep(&rest, ":");
    bool is_hex_next = option->has_hex && rest && !rest[strspn(rest, "0123456789abcdefABCDEFx")];
    bool has_criticality = option->may_have_criticality && !is_hex_next;
    const char *criticality = has_criticality ? strsep(&rest, ":") : NULL;
    const char *hex = option->has_hex ? strsep(&rest, ":") : NULL;
    uint32_t id;
    if (rest || !number_parse(id_text, UINT16_MAX, &id))
        die(EXIT_USAGE, "--%s takes %s, with an ID up to 65535", option->name, option->form);
    json_t *ie = json_pack("{si ss ss* ss*}", "id", (int)id, option->key, option->value,
                           "criticality", criticality, "value", hex);
    free(copy);
    return ie;
}

/* NULL if none was given. */
static json_t *read_ies(const json_t *list)
{
    json_t *ies = list ? json_array() : NULL;
    for (size_t i = 0; i < json_array_size(list); i++)
        json_array_append_new(ies, read_ie(json_array_get(list, i)));
    return ies;
}

json_t *rule_from_options(const struct arguments *args, const char *action)
{
    static const char *const numbers[] = {"message_id", "times", "expires_s", "delay_ms", "cause"};
    json_t *rule = json_copy(args->body);
    SET(rule, "action", json_string(action));
    for (size_t i = 0; i < COUNT(numbers); i++) {
        uint32_t number;
        if (number_from_json(json_object_get(rule, numbers[i]), UINT32_MAX, &number))
            SET_NUMBER(rule, numbers[i], number);
    }
    if (json_object_get(rule, "ies"))
        SET(rule, "ies", read_ies(json_object_get(rule, "ies")));
    if (json_object_get(rule, "diagnostics"))
        SET(rule, "diagnostics",
            json_pack("{so}", "ies", read_ies(json_object_get(rule, "diagnostics"))));
    return rule;
}

/* Writes the option for a field's path, such as "areas[1]" or "diagnostics.ies[0].criticality".
 * Returns false, and writes nothing, if it has none. */
static bool put_option(FILE *out, const struct arguments *args, const char *path)
{
    char key[FIELD_PATH_SIZE];
    snprintf(key, sizeof key, "%.*s", (int)strcspn(path, ".["), path);
    const char *option = option_for_field(key), *bracket = strchr(path, '[');
    const json_t *given = json_object_get(args->body, key);
    const json_t *item = json_array_get(given, bracket ? strtoul(bracket + 1, NULL, 10) : 0);
    if (!option)
        return false;
    if (json_is_false(given))
        option = "no-act";
    if (json_is_object(item))
        option = string_of(item, "option");
    fprintf(out, "--%s", option);
    if (item && bracket)
        fprintf(out, " \"%s\"",
                json_is_object(item) ? string_of(item, "value") : json_string_value(item));
    const char *member = bracket ? strchr(bracket, '.') : NULL;
    if (member)
        fprintf(out, ": its %s", member + 1);
    return true;
}

/* A field's name is told from a plain word by an underscore, or by its quotes. */
static void put_with_options(FILE *out, const struct arguments *args, const char *text)
{
    while (*text) {
        size_t quotes = *text == '"', length = strspn(text + quotes, "abcdefghijklmnopqrstuvwxyz_");
        char word[FIELD_PATH_SIZE];
        snprintf(word, sizeof word, "%.*s", (int)length, text + quotes);
        bool is_field = quotes ? text[1 + length] == '"' && json_object_get(args->body, word)
                               : strchr(word, '_') && option_for_field(word);
        if (is_field) {
            fprintf(out, "--%s", option_for_field(word));
            text += length + 2 * quotes;
        } else {
            text += fwrite(text, 1, MAX(quotes + length, 1), out);
        }
    }
}

void reword_rule_refusal(const struct arguments *args, json_t *refusal)
{
    const char *path = string_of(refusal, "field"), *detail = string_of(refusal, "detail");
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    if (path && strncmp(detail, path, strlen(path)) == 0 && put_option(out, args, path))
        detail += strlen(path);
    put_with_options(out, args, detail);
    fclose(out);
    SET(refusal, "detail", json_string(text));
    free(text);
}

static void put_ies(FILE *out, const json_t *ies)
{
    for (size_t i = 0; i < json_array_size(ies); i++) {
        const json_t *ie = json_array_get(ies, i);
        fprintf(out, ", IE %lld: %s", number_of(ie, "id"),
                field_text(ie, json_object_get(ie, "op") ? "op" : "error"));
    }
}

json_t *describe_rule_details(const json_t *rule)
{
    static const char *const keys[] = {"delay_ms", "cause", "areas", "unknown_tais"};
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    bool is_partial = json_object_get(rule, "areas") ||
                      (json_object_get(rule, "unknown_tais") && !json_object_get(rule, "cause"));
    if (json_is_true(json_object_get(rule, "act")))
        fputs("acts", out);
    else
        fputs(is_partial ? "acts in the other areas" : "does not act", out);
    if (has_value(rule, "part", "indication"))
        fputs(", indication only", out);
    for (size_t i = 0; i < COUNT(keys); i++)
        if (json_object_get(rule, keys[i]))
            fprintf(out, ", %s %s", keys[i], field_text(rule, keys[i]));
    put_ies(out, json_object_get(json_object_get(rule, "diagnostics"), "ies"));
    put_ies(out, json_object_get(rule, "ies"));
    fclose(out);
    json_t *details = json_string(text);
    free(text);
    return details;
}
