"""A file as people save it gives the same result as a clean one, or a message with the cause."""

import re

import pytest

from macroroute import InputError
from macroroute.common.quantities import quantity
from macroroute.routing.spec import Request, Spec, request_file
from macroroute.topologies.formats import load
from tests.topologies.views import SAMPLES, column, ids, routable, sample

ENCODED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final line break": str.rstrip,
    "blank lines": lambda text: f"\n{text}\n \n",
    "trailing blanks": lambda text: text.replace("\n", " \n"),
    "code fence": lambda text: f"```text\n{text}```\n",
}


def below_header(row):
    return lambda text: text.replace("\n", f"\n{row}\n", 1)


def header(change):
    return lambda text: re.sub(".*", lambda match: change(match[0]), text, count=1)


def continental(text):
    return text.replace(",", ";").replace(".", ",")


TABLES = {
    "semicolons and decimal commas": continental,
    "thousands points": lambda text: re.sub(r";1(250|500);", r";1.\1;", continental(text)),
    "thousands commas": lambda text: re.sub(r",1(250|500),", r',"1,\1",', text),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "capitals": header(str.upper),
    "words": header(lambda line: line.replace("_", " ").title()),
    "other names": header(lambda line: line.replace("source,target", "From,To")),
    "units in headings": header(lambda line: line.replace("delay", "delay (ms)")),
    "units in cells": lambda text: re.sub(r"(\.25|\.5),", r"\1 ms,", text).replace(
        ",1000", ",1 Gbit/s", 1
    ),
    "a row of units": below_header(",,-,-,Mbit/s"),
    "a title": lambda text: f"Links from A to B: 3,,\n,,\n{text}",
    "a separator line": lambda text: f"sep=,\n{text}",
    "empty rows": below_header(",,,,\n"),
    "an empty last column": lambda text: text.replace("\n", ",\n"),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "spaces": lambda text: text.replace(",", " , "),
    "totals": lambda text: f"{text}Total,,1260,17.75\n",
}
CITIES = load(SAMPLES / "net.json")


@pytest.mark.parametrize("change", ENCODED)
def test_every_format_in_every_encoding(read, change):
    for path in SAMPLES.iterdir():
        if path.name != "requests.csv":
            text = sample(path.name)
            assert routable(read(ENCODED[change](text))) == routable(read(text)), path.name


@pytest.mark.parametrize("change", TABLES)
def test_edge_lists(read, change):
    text = TABLES[change](sample("net.csv"))
    assert text != sample("net.csv")
    assert routable(read(text)) == routable(CITIES)


@pytest.mark.parametrize("change", ENCODED | TABLES)
def test_request_files(write, change):
    assert read_requests(write((ENCODED | TABLES)[change](sample("requests.csv"))), CITIES) == [
        Request("Zürich", "Köln", {"delay": 20.5, "cost": 1500}, bandwidth=10),
        Request("Genève", "Köln", {"delay": 7.25, "cost": 12}, bandwidth=1000),
        Request("Köln", "Zürich", {"cost": 40}, bandwidth=0.5),
    ]


def test_empty_cells_of_a_request_take_the_defaults(write):
    path = write(
        "source,target,max_delay,minimize,avoid\nKöln,Genève,0.2 s,Hops,3 4\nKöln,Genève\n"
    )
    assert read_requests(path, CITIES, Request("", "", {"delay": 9}, "jitter", avoid=(1,))) == [
        Request("Köln", "Genève", {"delay": 200}, "hops", avoid=(3, 4)),
        Request("Köln", "Genève", {"delay": 9}, "jitter", avoid=(1,)),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target\nKöln,Geneve\n", "line 2: unknown router 'Geneve'; did you mean 'Genève'"),
        ("source,target,max_dealy\n", "column 'max_dealy': unknown metric .* mean 'delay'"),
        ("source,target,delay\nKöln,Genève,5\n", "column 'delay': .* call it max_delay"),
        ("source,target,max_cost\nKöln,Genève,-1\n", "line 2: max_cost is negative"),
        ("source,target,max_cost\nKöln,Genève,NaN\n", "line 2: max_cost is NaN"),
        ("source;target;max_cost\nKöln;Genève;1.234\n", "line 2: max_cost '1.234' is ambiguous"),
        ("source,target\n", "there are no requests"),
    ],
)
def test_flawed_request_files(write, text, message):
    with pytest.raises(InputError, match=f"requests.csv: {message}"):
        read_requests(write(text, "requests.csv"), CITIES)


@pytest.mark.parametrize(
    "text", ["source,target,Delay [µs]\na,b,1500\n", "source,target,delay\n,,(s)\na,b,0.0015\n"]
)
def test_a_columns_unit_converts_it(read, text):
    assert column(read(text), "delay") == [1.5]


def test_an_ambiguous_number_names_the_option_that_settles_it(read):
    text = "source;target;cost\na;b;1,234\n"
    with pytest.raises(InputError, match=r"line 2 .*'1,234' is ambiguous.*--decimal"):
        read(text)
    assert [column(read(text, decimal=mark), "cost") for mark in ",."] == [[1.234], [1234]]


def test_a_foreign_code_page_names_the_option_that_settles_it(read):
    data = "source,target\nМосква,Тверь\n".encode("cp1251")  # noqa: RUF001
    with pytest.raises(InputError, match=r"line 2 is not UTF-8.*--encoding"):
        read(data)
    assert ids(read(data, encoding="cp1251")) == ["Москва", "Тверь"]


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("10 ms", "delay", 10),
        ("250us", "delay", 0.25),
        ("1,5 s", "delay", 1500),
        ("1 Gbit/s", "bandwidth", 1000),
        ("512 kbps", "bandwidth", 0.512),
        ("10 MB/s", "bandwidth", 80),
        ("0.1%", "loss", 0.001),
        ("1\N{NO-BREAK SPACE}234,5", "cost", 1234.5),
        ("1'234.5", "cost", 1234.5),
        ("1.5E+03", "cost", 1500),
    ],
)
def test_quantities(text, kind, value):
    assert quantity(text, kind) == value


def read_requests(path, network, defaults=None):
    specs = request_file.read_requests(path, network, Spec(defaults or Request()))
    return [spec.request for spec in specs]
