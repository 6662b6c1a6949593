"""What a form may not contain, and what filling it has lost."""

from __future__ import annotations

import html
import re
import zipfile
import zlib
from pathlib import Path

from vitalicia.messages import InputError, Text, refusal, wording

Parts = dict[str, str]
_MOST_BYTES = 50_000_000
_REFUSED_PARTS = {
    r"vbaProject|macrosheets/": Text("macros", "macros"),
    r"activeX/|embeddings/": Text("controles ActiveX u objetos incrustados", "ActiveX controls or embedded objects"),
    r"externalLinks/": Text("vínculos a otros libros", "links to other workbooks"),
    r"connections\.xml|queryTables/": Text("conexiones de datos", "data connections"),
}
_FORMULA = re.compile(r"<(?:\w+:)?(?:f|formula\d?|definedName)(?:\s[^>]*)?(?<!/)>([^<]*)")
_REACHING_OUT = re.compile(
    r"\b(?:WEBSERVICE|DDE|RTD|CALL|REGISTER(?:\.ID)?|EXEC|IMAGE|PY)\s*\(|\||\[[^\]]*\.(?:xl\w+|ods|csv)\]|file:/", re.I
)
# What openpyxl may drop, each counted before and after: in the parts' names, or in their XML.
_FEATURES = {
    r"<(?:\w+:)?(?:sp|cxnSp)[\s>]": Text("formas o cuadros de texto", "shapes or text boxes"),
    r"<(?:\w+:)?pic[\s>]": Text("imágenes", "pictures"),
    r"<(?:\w+:)?chartSpace[\s>]": Text("gráficas", "charts"),
    r"<(?:\w+:)?legacyDrawingHF\s": Text("imágenes de encabezado o pie", "pictures in headers or footers"),
    r"<picture\s": Text("fondos de hoja", "sheet backgrounds"),
    r"<\w+:sparkline>": Text("minigráficas", "sparklines"),
    r"<x14:cfRule\s": Text("formatos condicionales avanzados", "advanced conditional formats"),
    r"<x14:dataValidation\s": Text("listas que leen otra hoja", "drop-down lists that read another sheet"),
    r"<formControlPr\s": Text("controles de formulario", "form controls"),
    r"<(?:slicer|timeline)\s": Text("segmentaciones", "slicers"),
    r"<threadedComment\s": Text("hilos de comentarios", "threaded comments"),
    r"<pivotTableDefinition\s": Text("tablas dinámicas", "pivot tables"),
    r"<protectedRange\s": Text("rangos editables", "editable ranges"),
    r"<ignoredError\s": Text("avisos de error omitidos", "ignored-error marks"),
    r"<customSheetView\s": Text("vistas personalizadas", "custom views"),
    r"<c [^>]*\bcm=": Text("derrames (quedan como matrices fijas)", "spilled formulas (they become fixed arrays)"),
    r"<c [^>]*\bvm=": Text("imágenes o datos dentro de celdas", "pictures or data types inside cells"),
    r"<(?:\w+:)?datastoreItem\s|<MapInfo\s": Text("datos XML propios", "custom XML data"),
    r"<Signature\s": Text("firmas digitales", "digital signatures"),
    r"<(?:\w+:)?customUI\s": Text("cintas personalizadas", "custom ribbons"),
    r"printerSettings\d*\.bin\"": Text("ajustes de la impresora", "printer settings"),
}


def damaged() -> InputError:
    return refusal("reports.form_unreadable")


def parts_of(path: Path) -> Parts:
    """Each part's name, with its text if it is XML."""
    try:
        with zipfile.ZipFile(path) as package:
            if sum(part.file_size for part in package.infolist()) > _MOST_BYTES:
                raise refusal("reports.form_too_large")
            return {
                name: package.read(name).decode(errors="replace") if name.endswith((".xml", ".rels")) else ""
                for name in package.namelist()
            }
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise damaged() from None


def refuse_active_content(parts: Parts) -> None:
    """We run nothing in a form; but the filled copy goes to a reviewer, whose spreadsheet program would."""
    found = [what for pattern, what in _REFUSED_PARTS.items() if any(re.search(pattern, name) for name in parts)]
    for xml in parts.values():
        if "<!DOCTYPE" in xml or "\0" in xml:
            raise damaged()
        for formula in map(html.unescape, _FORMULA.findall(xml)):
            if _REACHING_OUT.search(re.sub(r"\"[^\"]*\"|'[^'\[:]*'", "", formula)):
                found.append(
                    Text("una fórmula que sale del libro", "a formula that reaches outside") + f" (={formula[:60]})"
                )
    if found:
        raise refusal("reports.form_has_code", first_found=found[0])


def losses(before: Parts, after: Parts) -> list[Text]:
    def count(pattern: str, parts: Parts) -> int:
        return sum(len(re.findall(pattern, xml)) for xml in parts.values())

    notes = [
        Text("no se conservaron: ", "not kept: ") + what + f" ({lost})."
        for pattern, what in _FEATURES.items()
        if (lost := count(pattern, before) - count(pattern, after)) > 0
    ]
    if any("charts/chart" in name for name in after):
        notes.append(wording("reports.charts_redrawn"))
    if any("comments" in name for name in after):
        notes.append(Text("las notas de celda perdieron su formato.", "cell notes have lost their formatting."))
    if any("{{" in xml for name, xml in after.items() if re.search("chart|comments", name)):
        notes.append(wording("reports.placeholders_unfilled"))
    return notes
