"""report.docx, read back by python-docx and by LibreOffice."""

import io
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import docx
import pytest
from docx.image.image import Image
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

from censreport.cli import main
from censreport.errors import InputError
from censreport.families import FAMILIES
from censreport.reporting import Styling, write_report
from censreport.reporting.blocks import Bullets, Document, Equation, Paragraph, Part, Section
from censreport.reporting.document import build_document
from censreport.reporting.formats.docx import equations, styles
from censreport.reporting.formats.docx.body import word_file
from censreport.reporting.numbers import Number
from censreport.reporting.table import Column, Table
from censreport.reporting.text import Code, Math, Strong, TableLink
from censreport.study import load_results

TYPED = r"</w:t></w:r> R&D {PAGE} \frac{1}{2} $x$ =1+1 寿命 Жизнь"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A released analysis with three figures, and text that looks like markup."""
    results = load_results(Path(__file__).parent / "results-format-1.json")
    analysis = results["analyses"][0]
    analysis["plots"] = {kind: analysis["plots"][kind] for kind in ("probability", "hazard", "ttt")}
    results["title"] = "Lot_7 <b> & {PAGE} 90%"
    out = tmp_path_factory.mktemp("word")
    write_report(results, out, ["docx"])
    return out / "report.docx", build_document(results)


def opened(*blocks, styling=None):
    document = Document("Title", [Part(None, [Section("key", "Heading", blocks)])])
    return docx.Document(io.BytesIO(word_file(document, {}, styling or Styling())))


def shape(element):
    """An equation as nested names, such as f(num(1) den(x))."""
    name = element.tag.rpartition("}")[2]
    if name == "r":
        return element.findtext(qn("m:t"))
    inside = (shape(part) for part in element if not part.tag.endswith("Pr"))
    return f"{name}({' '.join(inside)})"


@pytest.mark.needs_office
def test_libreoffice_sets_every_table_figure_and_equation(written, tmp_path):
    file, document = written
    office = shutil.which("soffice") or shutil.which("libreoffice")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "pdf", "--outdir", tmp_path, file]
    subprocess.run([office, profile, *convert], capture_output=True, check=True, timeout=300)

    def read(*command):
        return subprocess.run(command, capture_output=True, check=True).stdout.decode()

    pdf = tmp_path / "report.pdf"
    text = " ".join(read("pdftotext", pdf, "-").split())
    assert text.startswith(document.title)
    for kind, every in (("Table", document.tables), ("Figure", document.charts)):
        numbers = {int(n) for n in re.findall(rf"{kind} (\d+)\. ", text)}
        assert numbers == set(range(1, len(every) + 1)) != set()
    assert "Appendix A." in text
    # LibreOffice prints this where it cannot read an equation, and "Error" for a lost reference.
    assert "¿" not in text
    assert "Error:" not in text
    assert re.search(r"BIC ?= ?p ?log ?n", text)
    assert read("pdfimages", "-list", pdf).count(" image ") == len(document.charts)


def test_tables_are_real_and_hold_the_documents_numbers(written):
    file, document = written
    tables = [each for each in docx.Document(file).tables if not each._tbl.xpath(".//w:drawing")]
    assert len(tables) == len(document.tables)
    for ours, words in zip(document.tables, tables, strict=True):
        cells = {cell.text for row in words.rows for cell in row.cells}
        shown = {
            c.shown
            for row in ours.rows
            for c in row
            if isinstance(c, Number) and "e" not in c.shown
        }
        assert {each.replace("-", "\N{MINUS SIGN}") for each in shown} <= cells
        assert words._tbl.xpath("w:tr[1]/w:trPr/w:tblHeader")
        assert sum(column.width.pt for column in words.columns) < 466


def test_figures_are_fit_to_print_and_have_words_for_a_screen_reader(written):
    file, document = written
    word = docx.Document(file)
    for shape, chart in zip(word.inline_shapes, document.charts, strict=True):
        link = shape._inline.xpath(".//a:blip/@r:embed")[0]
        picture = Image.from_blob(word.part.related_parts[link].blob)
        assert picture.px_width / shape.width.inches > 599
        assert shape._inline.docPr.get("descr") == chart.title


def test_captions_and_references_are_fields_that_word_renumbers():
    first, second = (Table(key, "About.", [Column("A")], [[Number(1, "1")]]) for key in "ab")
    word = opened(Paragraph(TableLink("See", "b")), first, second)
    body = word.element.body
    reference, *captions = (code.split() for code in body.xpath(".//w:instrText/text()"))
    assert [code[:2] for code in captions] == [["SEQ", "Table"]] * 2
    assert reference[:2] == ["REF", body.xpath(".//w:bookmarkStart/@w:name")[1]]
    assert {"See (Table 2)", "Table 2. About."} <= {each.text for each in word.paragraphs}


def test_a_column_has_room_for_its_code():
    word = opened(Table("t", "About.", [Column("Hash")], [[Code("1f" * 10)]]))
    # Every letter of Courier is 0.6 of its size.
    assert word.tables[0].columns[0].width.pt > 20 * 0.6 * 9 + 6


def test_a_users_text_stays_text():
    table = Table("t", TYPED, [Column(TYPED, over=TYPED)], [[TYPED]], [TYPED])
    word = opened(
        Paragraph(Strong(TYPED)), Bullets([Code(TYPED)]), table, Paragraph("a\x00\x0c\ud800")
    )
    texts = word.element.body.xpath(".//w:t/text()")
    assert texts.count(TYPED) == 7
    assert "a  \N{REPLACEMENT CHARACTER}" in texts
    assert not word.element.body.xpath(".//m:oMath")


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"\hat{\alpha}_{1}", "sSub(e(acc(e(α))) sub(1))"),  # noqa: RUF001
        (r"\frac{1}{\sqrt{x}}", "f(num(1) den(rad(deg() e(x))))"),
        (r"\exp\left(-x^{k}\right) y", "func(fName(exp) e(d(e(− sSup(e(x) sup(k)))))) y"),  # noqa: RUF001
        (
            r"\sum_{i} \log S(a + b) + c",
            "nary(sub(i) sup() e(func(fName(log) e(S ( a + b ))))) + c",
        ),
        (r"\mathrm{AIC} = 2", "AIC = 2"),
    ],
)
def test_equations_are_words_own(tex, expected):
    (equation,) = opened(Equation(Math(tex, "", display=True))).element.body.xpath(".//m:oMath")
    assert shape(equation) == f"oMath({expected})"


def test_every_familys_formula_keeps_its_letters_and_digits():
    import sympy
    from latex2mathml.converter import convert
    from lxml import etree

    for family in FAMILIES.values():
        tex = sympy.latex(family.textbook_cdf)
        (equation,) = equations.displayed(Math(tex, "", display=True))
        ours, theirs = (
            "".join(each.itertext()) for each in (equation, etree.fromstring(convert(tex)))
        )
        assert sorted(set(filter(str.isalnum, ours))) == sorted(set(filter(str.isalnum, theirs)))


def test_a_simple_symbol_is_text_with_an_index():
    runs = opened(Paragraph(Math("B_{10}", "B10"))).paragraphs[-1].runs
    assert [(r.text, bool(r.italic), bool(r.font.subscript)) for r in runs] == [
        ("B", True, False),
        ("10", False, True),
    ]


def test_the_same_report_gives_the_same_bytes(written):
    with zipfile.ZipFile(written[0]) as file:
        assert {each.date_time[0] for each in file.infolist()} == {1980}
        assert not re.search(rb"created|modified|creator", file.read("docProps/core.xml"))


@pytest.fixture
def journal(tmp_path):
    """A manuscript whose styles have German identifiers, as Word makes them there."""
    theirs = docx.Document()
    theirs.styles["Normal"].font.name = "Garamond"
    theirs.styles["Heading 1"].font.size = Pt(19)
    theirs.styles["Heading 1"].style_id = "berschrift1"
    theirs.styles["Caption"].delete()
    theirs.sections[0].page_width = Mm(170)
    theirs.add_paragraph("An unpublished secret")
    theirs.sections[0].header.paragraphs[0].text = "Another secret"
    theirs.save(tmp_path / "journal.docx")
    return tmp_path / "journal.docx"


def test_a_users_file_gives_its_styles_and_page_and_none_of_its_text(journal):
    table = Table("t", "About.", [Column("A")], [["words " * 40]])
    word = opened(table, styling=Styling.stated({"word_styles": journal}))
    _, heading, caption, *_ = word.paragraphs
    assert (heading.style.style_id, heading.style.font.size.pt) == ("berschrift1", 19)
    assert (caption.style.name, caption.style.base_style.font.name) == ("Caption", "Garamond")
    page = word.sections[0]
    assert round(page.page_width.mm) == 170
    assert word.tables[0].columns[
        0
    ].width <= page.page_width - page.left_margin - page.right_margin + Pt(0.1)
    assert not any(b"secret" in part.blob for part in word.part.package.iter_parts())


def test_a_study_file_names_its_styles_and_its_figures_files(journal, tmp_path):
    (tmp_path / "study.toml").write_text(
        'word-styles = "journal.docx"\nfigure-format = "svg"\nfigure-width = "60mm"\n'
        '[[describe]]\nmodel = "exponential"\nparams = "rate=1"\nsections = ["distribution"]\n'
    )
    out = tmp_path / "out"
    line = ["report", str(tmp_path / "study.toml"), "--out", str(out), "--format", "docx"]
    assert main([*line, "--figure-width", "50mm"]) == 0
    word = docx.Document(out / "report.docx")
    assert word.styles["Normal"].font.name == "Garamond"
    assert {round(shape.width.mm) for shape in word.inline_shapes} == {50}
    assert len(list(out.glob("figures/*.svg"))) == len(word.inline_shapes)


def test_a_file_that_is_no_word_file_is_named(journal, tmp_path, monkeypatch):
    (tmp_path / "old.doc").write_bytes(b"\xd0\xcf\x11\xe0")
    (tmp_path / "cut.docx").write_bytes(journal.read_bytes()[:5000])
    zipfile.ZipFile(tmp_path / "empty.docx", "w").close()
    for name in ("old.doc", "cut.docx", "empty.docx"):
        with pytest.raises(InputError, match=f"{name} is not a Word file"):
            Styling.stated({"word_styles": tmp_path / name})
    with pytest.raises(InputError, match=r"Cannot read .*absent\.docx"):
        Styling.stated({"word_styles": tmp_path / "absent.docx"})
    monkeypatch.setattr(styles, "LARGEST_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        Styling.stated({"word_styles": journal})
