"""pwsctl expect, and the history's numbers on which it rests."""


def test_the_history_after_a_number(make_lab):
    lab = make_lab().start_daemon()

    def listed(query):
        reply = lab.get(f"history?{query}")
        return ([entry["number"] for entry in reply["requests"]], reply["total"],
                reply["first_number"], reply["last_number"])

    assert listed("after=0") == ([], 0, 0, 0)
    for _ in range(4):
        lab.http("POST", "cells/u1/unlock")
    assert listed("after=1") == ([4, 3, 2], 3, 1, 4)
    assert listed("after=1&limit=1&offset=1") == ([3], 3, 1, 4)
    assert listed("after=4") == listed("after=9") == listed("interface=sabp") == ([], 0, 1, 4)
    assert lab.http("GET", "history?after=-1").status == 400
