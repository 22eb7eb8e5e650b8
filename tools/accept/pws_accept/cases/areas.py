"""An alert reaches every cell of its area and no other, however the CBC names them."""
from pws_accept.cases import case
from pws_accept.trial import Trial


@case(sabp="TS 25.419 9.2.6")
def test_one_service_area(trial: Trial) -> None:
    """An alert for one service area goes to that alone."""
    trial.broadcast(trial.alert(area=trial.cells.local_area("sais")))


@case(sabp="TS 23.041 9.1.3.3")
def test_location_area(trial: Trial) -> None:
    """An alert for a location area goes to each of its service areas."""
    trial.broadcast(trial.alert(area=trial.cells.local_area("lacs")))


@case(sbcap="TS 23.041 9.1.3.4.2, 9.3.30")
def test_one_cell(trial: Trial) -> None:
    """An alert for one cell goes to that alone, and not to the rest of its eNB."""
    trial.broadcast(trial.alert(area=trial.cells.local_area("ecgis")))


@case(sabp="TS 25.419 9.2.6", sbcap="TS 23.041 9.3.30")
def test_list_of_cells(trial: Trial) -> None:
    """An alert for two cells that are far apart goes to both."""
    _, _, both = trial.cells.two_areas()
    trial.broadcast(trial.alert(area=both))


@case(sbcap="TS 23.041 9.1.3.4.2, 9.3.29")
def test_tracking_area(trial: Trial) -> None:
    """An alert for a tracking area goes to its cells alone. The List of TAIs is not enough for
    that, as it picks whole eNBs."""
    trial.broadcast(trial.alert(area=trial.cells.local_area("tais")))


@case(sbcap="TS 23.041 9.3.29, 9.3.30")
def test_list_of_tracking_areas(trial: Trial) -> None:
    """An alert for two tracking areas goes to both."""
    _, _, both = trial.cells.two_areas("tais")
    trial.broadcast(trial.alert(area=both))


@case(sbcap="TS 23.041 9.3.47")
def test_emergency_area(trial: Trial) -> None:
    """An alert for an emergency area goes to the cells that belong to it."""
    trial.broadcast(trial.alert(area=trial.cells.local_area("emergency_areas")))


@case(sabp="TS 23.041 9.1.3.3", sbcap="TS 23.041 9.1.3.4.2")
def test_local_primary(trial: Trial) -> None:
    """A primary notification keeps to its area, as a text does."""
    trial.broadcast(trial.etws_alert("earthquake", text=None, area=trial.cells.local_area()))


@case(sbcap="TS 23.041 9.3.63")
def test_circle(trial: Trial) -> None:
    """The Warning Area Coordinates carry a circle, south and west of zero."""
    circle = {"latitude": -33.0472, "longitude": -71.6127, "radius_km": 12.5}
    trial.broadcast(trial.alert(shapes={"circles": [circle]}))


@case(sbcap="TS 23.041 9.3.63")
def test_polygon(trial: Trial) -> None:
    """The Warning Area Coordinates carry a polygon, with its points in order."""
    points = [(35.6, 139.7), (35.7, 139.7), (35.7, 139.8), (35.6, 139.7)]
    polygon = [{"latitude": latitude, "longitude": longitude} for latitude, longitude in points]
    trial.broadcast(trial.alert(shapes={"polygons": [polygon]}))
