/* Which rules are taken, and on which interfaces each then applies. */
#include "tests/unit/cbc_if/faults/rule_text.h"

#define PEERS                                                                                      \
    "[sabp]\nlisten = 127.0.0.1:3452\ncbc = cbc.example:3453\n[sbcap]\nlisten = 127.0.0.1:29168\n" \
    "[sbcap East]\nconnect = [::1]:29169\n[s1ap]\nmme = 127.0.0.1:36412\n"
#define SABP (1U << INTERFACE_SABP)
#define SBCAP (1U << INTERFACE_SBCAP)
#define S1AP (1U << INTERFACE_S1AP)

static struct refusal refusal;

static struct fault_rule *parse(const char *fields)
{
    return rule_from_text(fields, &refusal);
}

TEST(a_rule_applies_wherever_all_of_it_makes_sense)
{
    static const struct {
        const char *fields;
        unsigned interfaces;
    } cases[] = {
        {"'action':'drop','peer':null", SABP | SBCAP | S1AP},
        {"'action':'Drop','procedure':'status-query','message_id':'0x1101'", SABP},
        {"'action':'drop','procedure':'reset'", SABP | S1AP},
        {"'action':'drop','procedure':'s1_setup'", S1AP},
        {"'action':'drop','part':'indication'", SBCAP},
        {"'action':'drop','listener':' east'", SBCAP},
        {"'action':'drop','peer':'192.0.2.1'", SABP | SBCAP},
        {"'action':'drop','peer':'cbc.example'", SABP},
        {"'action':'drop','peer':'[0::1]:29169 to east'", SBCAP},
        {"'action':'drop','peer':'127.0.0.1:36412 to enb'", S1AP},
        {"'action':'refuse','cause':'abstract_syntax_error_reject'", SABP | SBCAP | S1AP},
        {"'action':'refuse','cause':'mme memory exceeded'", SBCAP},
        {"'action':'refuse','cause':255", SABP | SBCAP},
        {"'action':'refuse','cause':258", S1AP},
        {"'action':'refuse','areas':['001-01-1-1'],'cause':1", SABP},
        {"'action':'refuse','areas':['001-01-1','001-01-105217','0xA1']", SBCAP | S1AP},
        {"'action':'refuse','unknown_tais':['001-01-9']", SBCAP},
        {"'action':'alter','ies':[{'op':'omit','id':120}]", S1AP},
        {"'action':'alter','ies':[{'op':'add','id':120,'value':'00'}]", SABP | SBCAP | S1AP},
    };
    start_rig(PEERS, UMTS_CELL LTE_CELL);
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct fault_rule *rule = parse(cases[i].fields);
        if (!rule || rule->interfaces != cases[i].interfaces)
            fail_msg("%s: %s", cases[i].fields, rule ? "other interfaces" : refusal.problem.text);
        fault_rule_free(rule);
    }
}

TEST(a_rule_that_could_do_nothing_is_refused_by_its_field)
{
    static const char *const cases[][2] = {
        {"", "action"},
        {"'action':'lose'", "action"},
        {"'action':'drop','time':1", "time"},
        {"'action':'drop','times':-1", "times"},
        {"'action':'drop','expires_s':0", "expires_s"},
        {"'action':'drop','expires_s':86401", "expires_s"},
        {"'action':'drop','interface':'rest'", "interface"},
        {"'action':'drop','listener':'west'", "listener"},
        {"'action':'drop','listener':'east','interface':'sabp'", "listener"},
        {"'action':'drop','peer':'other.example'", "peer"},
        {"'action':'drop','peer':'127.0.0.1:0'", "peer"},
        {"'action':'drop','peer':'127.0.0.1 to nb'", "peer"},
        {"'action':'drop','peer':'127.0.0.1','listener':'east'", "peer"},
        {"'action':'drop','peer':'127.0.0.1','interface':'sabp','procedure':'restart'", "peer"},
        {"'action':'drop','interface':'sbcap','procedure':'reset'", "procedure"},
        {"'action':'drop','procedure':'restart','message_id':1", "message_id"},
        {"'action':'drop','procedure':'load_query','message_id':1", "message_id"},
        {"'action':'drop','procedure':'restart','act':true", "act"},
        {"'action':'drop','part':'indication','interface':'s1ap'", "part"},
        {"'action':'drop','part':'indication','procedure':'restart'", "part"},
        {"'action':'drop','cause':1", "cause"},
        {"'action':'abort','part':'indication'", "part"},
        {"'action':'delay'", "delay_ms"},
        {"'action':'delay','delay_ms':600001", "delay_ms"},
        {"'action':'delay','delay_ms':1,'act':false", "act"},
        {"'action':'refuse','procedure':'failure'", "action"},
        {"'action':'refuse','cause':'tired'", "cause"},
        {"'action':'refuse','cause':256,'interface':'sabp'", "cause"},
        {"'action':'refuse','cause':320", "cause"},
        {"'action':'refuse','cause':1,'areas':['001-01-1']", "cause"},
        {"'action':'refuse','areas':[]", "areas"},
        {"'action':'refuse','areas':['001-01-1','001-01-9']", "areas[1]"},
        {"'action':'refuse','areas':['001-01-1','001-01-1-1']", "areas"},
        {"'action':'refuse','areas':['001-01-1'],'procedure':'reset'", "areas"},
        {"'action':'refuse','unknown_tais':['001-01-1'],'interface':'s1ap'", "unknown_tais"},
        {"'action':'refuse','unknown_tais':[1]", "unknown_tais[0]"},
        {"'action':'refuse','diagnostics':{}", "diagnostics.ies"},
        {"'action':'refuse','diagnostics':{'ies':[{'id':1,'error':1}]}",
         "diagnostics.ies[0].error"},
        {"'action':'alter'", "ies"},
        {"'action':'alter','ies':[1]", "ies[0]"},
        {"'action':'alter','ies':[{'op':'omit'}]", "ies[0].id"},
        {"'action':'alter','ies':[{'op':'omit','id':999}]", "ies[0].id"},
        {"'action':'alter','ies':[{'op':'omit','id':1,'value':'00'}]", "ies[0].value"},
        {"'action':'alter','ies':[{'op':'add','id':1,'value':'0'}]", "ies[0].value"},
        {"'action':'alter','ies':[{'op':'replace','id':1}]", "ies[0].value"},
        {"'action':'alter','part':'indication','ies':[{'op':'omit','id':1}]", "ies[0].id"},
    };
    start_rig(PEERS, UMTS_CELL LTE_CELL);
    for (size_t i = 0; i < COUNT(cases); i++)
        if (parse(cases[i][0]) || strcmp(refusal.field, cases[i][1]) != 0)
            fail_msg("%s: %s", cases[i][0], refusal.problem.text);
}

TEST(a_rule_needs_its_interface_in_the_configuration)
{
    start_rig("[sabp]\nlisten = 127.0.0.1:3452\n", UMTS_CELL);
    assert_null(parse("'action':'drop','interface':'s1ap'"));
    assert_string_equal(refusal.field, "interface");
    assert_null(parse("'action':'drop','procedure':'restart'"));
    assert_string_equal(refusal.field, "procedure");
}

TEST(a_peer_is_matched_by_its_name_or_its_address)
{
    static const struct {
        const char *name, *pattern;
        bool matches;
    } cases[] = {
        {"192.0.2.1:80 to east", "192.0.2.1", true},
        {"192.0.2.10:80", "192.0.2.1", false},
        {"192.0.2.1:80 to east", "192.0.2.1:80", true},
        {"192.0.2.1:800", "192.0.2.1:80", false},
        {"[::1]:80 to a to b", "::1 to a to b", true},
        {"[::1]:80 to a", "[::1]:80 to b", false},
        {"[::1]:80", "[::1]", true},
        {"[::1]:80", "::1:80", false},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct peer_name_parts pattern = peer_name_split(cases[i].pattern);
        assert_int_equal(peer_name_matches(cases[i].name, &pattern), cases[i].matches);
    }
}

RUN_TESTS(T(a_rule_applies_wherever_all_of_it_makes_sense),
          T(a_rule_that_could_do_nothing_is_refused_by_its_field),
          T(a_rule_needs_its_interface_in_the_configuration),
          T(a_peer_is_matched_by_its_name_or_its_address))
