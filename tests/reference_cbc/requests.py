"""What a write or a kill says, for an alert and the cells that it is to reach."""
import csv

from reference_cbc import pages, pdus

ETWS_IDENTIFIERS = range(4352, 4360)
BROADCASTS_MAX = 65535


def read_cells(path):
    """By interface. A cell has its name in each kind of area."""
    cells = {"sabp": [], "sbcap": []}
    with open(path, newline="") as file:
        for row in csv.DictReader(file):
            plmn = row["plmn"]
            if row["rat"] == "umts":
                sai = f"{plmn}-{row['lac']}-{row['sac']}"
                cells["sabp"].append({"node": row["node"], "octets": pdus.sai(sai), "sais": [sai],
                                      "lacs": [f"{plmn}-{row['lac']}"]})
            else:
                ecgi = f"{plmn}-{row['eci']}"
                cells["sbcap"].append({"node": row["node"], "octets": pdus.ecgi(ecgi),
                                       "ecgis": [ecgi], "tais": [f"{plmn}-{row['tac']}"],
                                       "emergency_areas": row["emergency_areas"].split()})
    return cells


def cells_within(cells, area):
    return [cell for cell in cells if area == "all" or any(
        set(cell[kind]) & set(members) for kind, members in area.items())]


def names(cells, kind):
    return sorted({name for cell in cells for name in cell[kind]})


def addressing(interface, area, cells, has):
    """The area fields of a request. With `area` None, it names the cells one by one."""
    if interface == "sabp":
        return {"area": {"sais": names(cells, "sais")}}
    if area == "all" and not has("cell_lists"):
        return {"area": None}
    if area is None or has("cell_lists"):
        area = {"ecgis": names(cells, "ecgis")}
    return {"area": None if has("no_warning_area_list") else area, "tais": names(cells, "tais")}


def primary_of(alert, has):
    name, bits = alert["warning_type"], (alert["alert"], alert["popup"])
    if has("wrong_warning_type"):
        name = "earthquake"
    return {"warning_type": pdus.warning_type(name, *bits[::-1 if has("bits_swapped") else 1]),
            "security": has("security_information") and bytes(50)}


def text_of(interface, alert, has):
    dcs, content = pages.encode(alert["text"], alert.get("language"), has)
    period_s, broadcasts = alert["period_s"], alert["broadcasts"]
    if has("period_in_gsm_steps"):
        period_s = max(1, round(period_s / 1.883))
    if has("no_extended_period"):
        period_s = min(period_s, 4095)
    if has("count_ignored"):
        broadcasts = 0
    if has("unlimited_means_once"):
        broadcasts = broadcasts or 1
    is_sib11 = interface == "sbcap" and alert["message_id"] in ETWS_IDENTIFIERS
    if is_sib11 and not has("etws_count_zero"):
        broadcasts = broadcasts or BROADCASTS_MAX
    category = alert["category"]
    for name in pdus.CATEGORIES:
        if has(f"always_{name}_priority"):
            category = name
    if has("period_of_eight_bits"):
        period_s %= 256
    shapes = alert.get("shapes", {})
    if has("polygon_reversed"):
        shapes = {"polygons": [polygon[::-1] for polygon in shapes.get("polygons", [])]}
    if has("hemisphere_lost"):
        shapes = {"circles": [{name: abs(value) for name, value in circle.items()}
                              for circle in shapes.get("circles", [])]}
    return {"dcs": dcs, "content": content, "period_s": period_s, "broadcasts": broadcasts,
            "category": category,
            "coordinates": pdus.coordinates(shapes)}


def writes(interface, alert, reference, has):
    """One, or else one for each part. `reference` is a request with the other fields."""
    is_etws = alert["message_id"] in ETWS_IDENTIFIERS
    concurrent = (has("etws_text_concurrent" if "text" in alert else "primary_concurrent")
                  if is_etws else not has("no_concurrent_indicator"))
    bare = reference._replace(concurrent=concurrent, period_s=1, broadcasts=1)
    parts = [primary_of(alert, has)] if "warning_type" in alert else []
    if "text" in alert and not (has("etws_text_lost") and is_etws):
        parts.append(text_of(interface, alert, has))
    if has("text_before_primary"):
        return [bare._replace(**part) for part in parts[::-1]]
    if has("parts_apart"):
        return [bare._replace(**part) for part in parts]
    return [bare._replace(**{name: value for part in parts for name, value in part.items()})]
