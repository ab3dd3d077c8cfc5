from macroroute.common.csv_text import csv_text
from macroroute.common.report import Html, folded, image, page, table


def test_text_is_escaped_everywhere_and_markup_once():
    text = '<b>"&'
    body = [text, folded(text, table([text], [[text], [Html("<i>")]])), image(text, "png", b"")]
    html = page(text, text, text, [text], body)
    assert "<b>" not in html
    assert html.count("&lt;b&gt;&quot;&amp;") == 10
    assert "<td><i></td>" in html


def test_no_cell_of_csv_is_a_formula():
    assert csv_text([["=a", "b"], [-1, None], ["-1", "x,y"]]) == "'=a,b\n-1,\n'-1,\"x,y\"\n"
