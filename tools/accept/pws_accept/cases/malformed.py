"""The criticality rules, which let a CBC live with a later release, or a faulty network."""
from pws_accept import Json
from pws_accept.cases import case
from pws_accept.trial import Trial

UNKNOWN_IE = 999
MESSAGE_IDENTIFIER_IE = {"sabp": 6, "sbcap": 5}
SERIAL_NUMBER_IES = {"sabp": [7, 10], "sbcap": [11]}  # SABP has a new and an old one
NOT_UNDERSTOOD = {"sabp": "TS 25.419 10.3.4.2", "sbcap": "TS 29.168 4.5.3.4.3"}


def unknown_ie(criticality: str) -> list[Json]:
    return [{"op": "add", "id": UNKNOWN_IE, "criticality": criticality, "value": "00"}]


def expect_spoiled_answer_to_fail(trial: Trial, ies: list[Json]) -> None:
    """The fault is for any procedure, so that no query can tell the CBC what the write did."""
    alert = trial.alert()
    with trial.network.fault("alter", message_id=alert.message_id, ies=ies) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.no_success_reported(alert)
        trial.expect.success_reported(trial.broadcast(trial.alert()))


def expect_error_indication(trial: Trial) -> None:
    error = trial.expect.request("error", "an ERROR INDICATION")
    reported = [ie["id"] for ie in error.request.get("diagnostics", {}).get("ies", [])]
    trial.expect.that(f"Criticality Diagnostics that name IE {UNKNOWN_IE}", UNKNOWN_IE in reported,
                      f"{error} names {reported or 'no IE'}")


@case(sabp=NOT_UNDERSTOOD["sabp"], sbcap=NOT_UNDERSTOOD["sbcap"])
def test_answer_with_an_ie_to_ignore(trial: Trial) -> None:
    """An unknown IE marked "ignore" changes nothing: no error, no retry, and the stop works."""
    alert = trial.alert()
    with trial.network.fault("alter", procedure="write", ies=unknown_ie("ignore")) as fault:
        trial.broadcast(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.no_request("error", "no ERROR INDICATION")
        writes = [(write.entry["listener"], str(write.request))
                  for write in trial.cbc.writes(alert)]
        trial.expect.that("no write to be repeated", len(set(writes)) == len(writes),
                          trial.cbc.account(alert))
    trial.stop(alert)


@case(sbcap=NOT_UNDERSTOOD["sbcap"])
def test_answer_with_an_ie_to_notify(trial: Trial) -> None:
    """An unknown IE marked "ignore and notify" is reported in an ERROR INDICATION."""
    alert = trial.alert()
    with trial.network.fault("alter", procedure="write", ies=unknown_ie("notify")) as fault:
        trial.broadcast(alert)
        trial.expect.met_fault(fault, alert)
        expect_error_indication(trial)
    trial.stop(alert)


@case(sabp=NOT_UNDERSTOOD["sabp"], sbcap=NOT_UNDERSTOOD["sbcap"], needs="outcome")
def test_answer_with_an_ie_to_reject(trial: Trial) -> None:
    """An answer with an unknown IE marked "reject" ends the procedure without success."""
    expect_spoiled_answer_to_fail(trial, unknown_ie("reject"))


@case(sabp="TS 25.419 10.3.5", sbcap="TS 29.168 4.5.3.5", needs="outcome")
def test_answer_without_a_mandatory_ie(trial: Trial) -> None:
    """An answer without its Message Identifier is no success."""
    expect_spoiled_answer_to_fail(trial, [{"op": "omit",
                                           "id": MESSAGE_IDENTIFIER_IE[trial.interface]}])


@case(sabp="TS 25.419 10.4", sbcap="TS 29.168 4.5.4", needs="outcome")
def test_answer_for_another_message(trial: Trial) -> None:
    """An answer with another Message Identifier than that of the request is no success."""
    expect_spoiled_answer_to_fail(trial, [{"op": "replace", "criticality": "reject",
                                           "id": MESSAGE_IDENTIFIER_IE[trial.interface],
                                           "value": "0032"}])


@case(sabp="TS 25.419 10.4", sbcap="TS 29.168 4.5.4", needs="outcome")
def test_answer_for_another_serial(trial: Trial) -> None:
    """An answer with another serial number than that of the request is no success."""
    expect_spoiled_answer_to_fail(trial, [{"op": "replace", "id": id, "value": "ffff"}
                                          for id in SERIAL_NUMBER_IES[trial.interface]])


@case(sabp="TS 25.419 10.2", sbcap="TS 29.168 4.5.2")
def test_answer_that_cannot_be_decoded(trial: Trial) -> None:
    """An answer whose Message Identifier is cut short does not keep the next alert from the air."""
    alert = trial.alert()
    cut_short = {"op": "replace", "id": MESSAGE_IDENTIFIER_IE[trial.interface],
                 "criticality": "reject", "value": "11"}
    with trial.network.fault_at_first_attempt("alter", procedure="write", ies=[cut_short]) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
    following = trial.alert()
    trial.cbc.start(following)
    trial.expect.displayed(following, after_retries=True)


@case(sabp=NOT_UNDERSTOOD["sabp"], sbcap=NOT_UNDERSTOOD["sbcap"])
def test_restart_with_an_ie_to_ignore(trial: Trial) -> None:
    """A restart indication with an unknown IE marked "ignore" still leads to a reload."""
    node = trial.node_to_restart()
    alert = trial.broadcast(trial.alert())
    with trial.network.fault("alter", procedure="restart", ies=unknown_ie("ignore")) as fault:
        after = trial.network.restart(node)
        trial.expect.met_fault(fault, alert)
        trial.expect.reloaded(alert, node, after)


@case(sabp=NOT_UNDERSTOOD["sabp"], sbcap=NOT_UNDERSTOOD["sbcap"])
def test_restart_with_an_ie_to_reject(trial: Trial) -> None:
    """A restart indication with an unknown IE marked "reject" is not acted on, although the next
    one is. On SBc-AP it is reported in an ERROR INDICATION."""
    node = trial.node_to_restart()
    alert = trial.broadcast(trial.alert())
    with trial.network.fault("alter", procedure="restart", ies=unknown_ie("reject")) as fault:
        after = trial.network.restart(node)
        trial.expect.met_fault(fault, alert)
        if trial.interface == "sbcap":  # in SABP only the RNC sends one (TS 25.419 8.9.1)
            expect_error_indication(trial)
        trial.expect.no_request("write", "no reload", after)
    trial.expect.reloaded(alert, node, trial.network.restart(node))
