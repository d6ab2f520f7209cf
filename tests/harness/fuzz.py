"""Damages files of each format that we parse ourselves: python fuzz.py FOLDER ROUNDS [SEED]."""

import resource
import signal
import sys
import warnings
from pathlib import Path

import numpy as np

from topohotspots import TopoHotspotsError, TopoHotspotsWarning
from topohotspots.jobs.portfolio.analysis.parcels import ParcelReading
from topohotspots.jobs.reading.analysis.events import EventReading

ROWS = [(n, 11 + n / 50, 48 + n / 70, n + 13) for n in range(12)]


def rows(form):
    return "".join(form.format(n=n, x=x, y=y, day=day) for n, x, y, day in ROWS)


POINT = '{{"geometry":{{"type":"Point","coordinates":[{x},{y}]}},"properties":{{"t":{n}}}}},'
MARK = "<Placemark><when>2021-03-{day}</when><Point><coordinates>{x},{y}</coordinates></Point>"
TRACK = "<Placemark><when>2021-03-01</when><coord>1 2 3</coord><Data name='a'/></Placemark>"
STUDIES = [
    {"a.csv": "lon,lat,date,type\n" + rows("{x},{y},2021-03-{day} 10:30 Europe/Lisbon,a{n}\n")},
    {"a.csv": "ev;ho;nap;ora;slat;slon;weight\n" + rows("2021;3;{day};1{n}:30;{y};{x};{n}\n")},
    {"a.csv": "Location,date,YEAR\n" + rows('"({x}, {y})",3/{day}/57,1957\n')},
    {"a.csv": "経度,緯度,日時\n" + rows("{x},{y},2021年3月{day}日\n")},
    {"a.csv": "x,y,obs_date,obs_time\n" + rows("{n},{x},2021-03-{day}/2021-04-01,2021-03-{day}\n")},
    {"a.txt": rows("35{n}000.5 54{day}000.5 15815{day}246\n")},
    {"a.json": '{"features":[' + rows(POINT)[:-1] + "]}"},
    {
        "a.gpx": "<gpx>"
        + rows('<wpt lat="{y}" lon="{x}"><time>2021-03-{day}</time></wpt>')
        + "</gpx>"
    },
    {"a.kml": "<kml>" + rows(MARK + "</Placemark>") + TRACK + "</kml>"},
    {"a.cas": rows("p{n} {n} 2021/3/{day} m\n"), "a.geo": rows("p{n} {y} {x}\n")},
    {
        "input.dat": "BLM 2\nCOSTTHRESH 0\nBOUNDNAME b.dat\nBLOCKDEFNAME d.dat\nINPUTDIR .\n",
        "pu.dat": "id,cost,status\n" + rows("{n},{x},0\n"),
        "spec.dat": "id,type,prop,target,spf\n1,1,-1,-1,2\n2,0,0.3,-1,1\n",
        "puvspr.dat": "species,pu,amount\n" + rows("1,{n},{y}\n"),
        "b.dat": "id1,id2,boundary\n" + rows("0,{n},1\n"),
        "d.dat": "type,prop,target\n1,0.2,-1\n",
    },
]
PIECES = [*b'\n ,;"\t<>/&-:.09\0\xff\x81', b"1e999", b"nan", b"9" * 30, b"", b"<a>" * 500, b"-inf"]


def damaged(content, random):
    for _ in range(random.integers(1, 5)):
        at, piece = random.integers(len(content) + 1), PIECES[random.integers(len(PIECES))]
        piece = bytes([piece]) if isinstance(piece, int) else piece
        if random.random() < 0.15:  # In every row alike.
            content = content.replace(content[at : at + 2] or b"?", piece[:40])
        else:
            content = content[:at] + piece + content[at + random.choice([0, 1, 3, 40, 999]) :]
    return content


def main(folder, rounds, seed=0):
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", TopoHotspotsWarning)
    read = refused = 0
    for round_ in range(int(seed), int(seed) + int(rounds)):
        random, files = np.random.default_rng(round_), STUDIES[round_ % len(STUDIES)]
        victim = random.choice(list(files))
        for name, text in files.items():
            content = text.encode("cp932")
            Path(folder, name).write_bytes(damaged(content, random) if name == victim else content)
        first = Path(folder, next(iter(files)))
        signal.setitimer(signal.ITIMER_VIRTUAL, 10)  # Ends the process, if one file hangs it.
        try:
            (ParcelReading if first.suffix == ".dat" else EventReading)(file_name=first).run()
            read += 1
        except TopoHotspotsError:
            refused += 1
        except BaseException:
            print("Round", round_)
            raise
    print(read, refused)


if __name__ == "__main__":
    main(*sys.argv[1:])
