"""One list of places, written in each format that covey reads."""

import csv
import io
import json
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl


class Site(NamedTuple):
    name: str
    lat: float
    lon: float
    sensors: str
    score: float
    duration: float


SITES = [
    Site("Pont d'Arc", 46.5025, -8.125, "IR+MW", 1200.5, 300),
    Site("007", 46.51, -8.1, "MW", 30, 90),
    Site("R&D <café>", 46.49, -8.11, "IR", 45, 30),
]
HEADINGS = ["Name", "Latitude", "Longitude", "Sensors", "Score", "Duration"]
DETAILS = "sensors", "score", "duration"


def random_sites(rng):
    def name(number):
        return "".join(rng.choices("ab\u00e9\u706b&<>\"',;=.1", k=rng.randrange(1, 6))) + f"_{number}"

    lat, lon = rng.uniform(-80, 80), rng.uniform(-179, 179)
    places = [(round(lat + rng.random() / 9, 7), round(lon + rng.random() / 9, 7)) for _ in range(rng.randint(1, 5))]
    return [
        Site(name(number), *place, rng.choice(["IR", "IR+MW"]), rng.randrange(1, 10**5) / 4, rng.randrange(1, 999))
        for number, place in enumerate(places)
    ]


def as_csv(sites):
    text = io.StringIO()
    csv.writer(text).writerows([HEADINGS, *sites])
    return text.getvalue().encode()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(content)
    return content.getvalue()


def as_xlsx(sites):
    sites = [site._replace(name=f" {site.name}") for site in sites]  # or openpyxl takes =a for a formula
    return workbook(Notes=[["Read me"]], Sites=[["Survey of June"], [], HEADINGS, *sites])


def as_geojson(sites):
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [site.lon, site.lat]}, "properties": given}
        for site in sites
        for given in [{key: getattr(site, key) for key in ("name", *DETAILS)}]
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1).encode()


def kml(inner, namespace="http://www.opengis.net/kml/2.2"):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="{namespace}">\n<Document>\n{inner}</Document>\n</kml>\n'
    )


def as_kml(sites, field='<Data name="{}"><value>{}</value></Data>', around="{}", **more):
    marks = (
        f"<Placemark>\n<name>{escape(site.name)}</name>\n<ExtendedData>"
        + around.format("".join(field.format(key, getattr(site, key)) for key in DETAILS))
        + f"</ExtendedData>\n<Point><coordinates>{site.lon},{site.lat},0</coordinates></Point>\n</Placemark>\n"
        for site in sites
    )
    return kml(f"<Folder><name>north</name><Folder>\n{''.join(marks)}</Folder></Folder>\n", **more).encode()


def as_old_kml(sites):
    field, namespace = '<SimpleData name="{}">{}</SimpleData>', "http://earth.google.com/kml/2.0"
    return as_kml(sites, field, "<SchemaData>{}</SchemaData>", namespace=namespace)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def as_kmz(sites):
    return zipped({"files/pin.png": b"\x89PNG", "doc.kml": as_kml(sites)})


def as_gpx(sites, tag="wpt", around="{}"):
    points = (
        f'<{tag} lat="{site.lat}" lon="{site.lon}">\n<name>{escape(site.name)}</name>\n<extensions>'
        + "".join(f"<my:{key}>{getattr(site, key)}</my:{key}>" for key in DETAILS)
        + f"</extensions>\n</{tag}>\n"
        for site in sites
    )
    opening = '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:my="urn:my">'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{opening}\n{around.format("".join(points))}</gpx>\n'.encode()


def _mission(sites):
    """Each item's command and its seven parameters."""
    take_off = 22, [0, 0, 0, 0, sites[0].lat, sites[0].lon, 30]
    return [take_off, *((16, [site.duration, 0, 0, 0, site.lat, site.lon, 30]) for site in sites), (20, [0] * 7)]


def as_plan(sites, **fence):
    items = [
        {"type": "SimpleItem", "command": command, "frame": 3, "params": each} for command, each in _mission(sites)
    ]
    return json.dumps({"fileType": "Plan", "geoFence": fence, "mission": {"items": items}}, indent=1).encode()


def as_waypoints(sites):
    home = 16, [0, 0, 0, 0, sites[0].lat + 0.001, sites[0].lon, 400]
    rows = ([index, 0, 3, command, *each, 1] for index, (command, each) in enumerate([home, *_mission(sites)]))
    return ("QGC WPL 110\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)).encode()


WRITERS = {
    "sites.csv": as_csv,
    "sites.xlsx": as_xlsx,
    "sites.geojson": as_geojson,
    "sites.kml": as_kml,
    "old.kml": as_old_kml,
    "sites.kmz": as_kmz,
    "sites.gpx": as_gpx,
    "route.gpx": lambda sites: as_gpx(sites, "rtept", "<rte><name>out</name>{}</rte>"),
    "track.gpx": lambda sites: as_gpx(sites, "trkpt", "<trk><trkseg>{}</trkseg></trk>"),
    "sites.plan": as_plan,
    "sites.waypoints": as_waypoints,
}
