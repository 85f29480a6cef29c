"""A loopback server that plays the publishers, with replies built from the embedded data."""

import io
import json
import socket
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from data_pipeline.sources.countries import load_country
from data_pipeline.sources.datasets import BUNDLE, FRED_PUBLISHERS, bundled
from data_pipeline.sources.updating import download, network

PAGE = 70  # rows, so that an indicator takes three pages


def penn_table(since=2010):
    """Every economy in its last years, and Argentina in all."""
    table = bundled("pwt").frame
    return table[(table.year >= since) | (table.countrycode == "ARG")].reset_index(drop=True)


def national_accounts():
    """Accounts that imply the same output and trade balance as the main table."""
    table = penn_table()
    gdp, prices = table.rgdpna, table.pl_gdpo
    return table[["countrycode", "year", "pop"]].assign(
        q_gdp=gdp,
        q_c=gdp * table.csh_c,
        q_i=gdp * table.csh_i,
        q_gfcf=gdp * 0.1,
        v_gdp=gdp * prices,
        v_c=gdp * prices * (table.cda / table.cgdpe - 0.3),
        v_i=gdp * prices * 0.2,
        v_g=gdp * prices * 0.1,
        v_x=gdp * prices,
        v_m=gdp * prices * table.cda / table.cgdpe,
    )


@cache
def indicators():
    """World Bank indicators that imply the same series as the main table, by code and year."""
    pieces = {}
    for code in ("ARG", "NAM"):
        frame = load_country(code, source="bundled", labour="employment", need_labour_share=False).frame
        people = 1e6 * bundled("pwt").frame.query("countrycode == @code").set_index("year")["pop"]
        pieces[code] = pd.DataFrame(
            {
                "NY.GDP.MKTP.KN": frame.y * people,
                "SP.POP.TOTL": people,
                "NE.GDI.TOTL.ZS": 100 * frame.i / frame.y,
                "NE.CON.PRVT.ZS": 100 * frame.c / frame.y,
                "NE.EXP.GNFS.ZS": 50 + 100 * frame.tby,
                "NE.IMP.GNFS.ZS": 50.0,
            }
        ).loc[1960:]
    return pd.concat(pieces, names=["countrycode", "year"])


def stata(table):
    file = io.BytesIO()
    table.to_stata(file, write_index=False, version=118)
    return file.getvalue()


@cache
def usual_bodies():
    bodies = {"/files/pwt": stata(penn_table()), "/files/pwt-na": stata(national_accounts())}
    return bodies | {name: (BUNDLE / f"{name}.csv").read_bytes() for name in FRED_PUBLISHERS}


def world_bank_page(indicator, query):
    first, last = map(int, query["date"].split(":"))
    values = indicators()[indicator].dropna().to_dict()
    places = [("AR", "ARG", "Argentina"), ("NA", "NAM", "Namibia"), ("XD", "", "High income")]
    records = [
        {
            "indicator": {"id": indicator},
            "country": {"id": short, "value": name},
            "countryiso3code": code,
            "date": str(year),
            "value": values.get((code or "ARG", year)),
        }
        for short, code, name in places
        for year in range(min(last, 2019), first - 1, -1)
    ]
    page = int(query.get("page", 1))
    header = {"page": page, "pages": -(-len(records) // PAGE), "per_page": str(PAGE), "total": len(records)}
    return json.dumps([header, records[(page - 1) * PAGE : page * PAGE]]).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        query = dict(parse_qsl(parts.query))
        if parts.path in ("/pwt", "/pwt-na"):
            self.reply(b"", 303, {"Location": f"/files{parts.path}"})
            return
        if parts.path.startswith("/wdi/countries/all/indicators/"):
            indicator = parts.path.rpartition("/")[2]
            key, body = f"{indicator} {query['page']}", world_bank_page(indicator, query)
        else:
            key = query.get("id", parts.path)
            body = usual_bodies()[key]
        self.server.asked.append(key)
        faults = self.server.faults.get(key)
        (faults.pop(0) if faults else _Handler.reply)(self, body)

    def reply(self, body, status=200, headers=None):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} if headers is None else headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty store of the test's own."""
    monkeypatch.setenv("DSGEFIT_HOME", str(tmp_path / "store"))
    return tmp_path / "store"


@pytest.fixture(autouse=True)
def publishers(monkeypatch):
    """In any module that imports this, every source is the loopback server and no other host resolves.

    `faults[key]` lists functions of the handler and the usual body, each of which answers one request.
    """
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.asked, server.faults, server.pauses, server.over = [], {}, [], threading.Event()
    for source, (variable, _) in download.ADDRESSES.items():
        monkeypatch.setenv(variable, f"http://127.0.0.1:{server.server_port}/{source}")
    monkeypatch.setenv("no_proxy", "*")
    resolve = socket.getaddrinfo

    def loopback_only(host, port, *more, **options):
        assert (host, port) == server.server_address
        return resolve(host, port, *more, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setattr(network, "sleep", server.pauses.append)
    threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
    yield server
    server.over.set()
    server.shutdown()
    server.server_close()


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
