"""Finding LibreOffice, putting the extension into it with its own `unopkg`, and checking the result."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from vitalicia.files.user_settings import user_folder
from vitalicia.hosts.calc import names, system_python
from vitalicia.hosts.calc.extension import DECLARED, FILE_NAME, build, contents, engine_command
from vitalicia.hosts.findings import Finding
from vitalicia.messages import InputError, Text

_PATIENCE = 180  # seconds

_ABSENT = Text(
    "No se encontró LibreOffice. Instálelo desde libreoffice.org (las ediciones Snap y Flatpak no sirven), o indique "
    "la carpeta de su programa unopkg en la variable VITALICIA_LIBREOFFICE.",
    "LibreOffice was not found. Install it from libreoffice.org (the Snap and Flatpak editions will not do), or give "
    "the folder of its unopkg program in the variable VITALICIA_LIBREOFFICE.",
)
_NO_PYTHON = Text(
    "A LibreOffice le falta su soporte de Python. Instale el paquete python3-uno (Debian, Ubuntu) o libreoffice-pyuno "
    "(Fedora, openSUSE); en Windows, repita su instalación completa.",
    "LibreOffice lacks its Python support. Install the package python3-uno (Debian, Ubuntu) or libreoffice-pyuno "
    "(Fedora, openSUSE); on Windows, install it again in full.",
)
_INSTALL = Text(" Cierre LibreOffice y ejecute «vitalicia install».", " Close LibreOffice and run “vitalicia install”.")


def available() -> bool:
    """Whether this computer has a LibreOffice that we can install into."""
    return _unopkg() is not None


def install() -> Path:
    """Build the extension and add it, replacing an earlier one. Returns the .oxt, kept in the user's folder."""
    if not _has_python(_found_unopkg().parent):
        raise InputError(_NO_PYTHON.es, _NO_PYTHON.en)
    extension = build(user_folder(), overwrite=True)
    system_python.add_bridge(_found_unopkg().parent)
    _run("add", "--force", str(extension))
    return extension


def uninstall() -> bool:
    """Take the extension out. Returns whether it was there."""
    installed = available() and _is_installed()
    if installed:
        _run("remove", names.EXTENSION)
    system_python.remove_bridge()
    with suppress(OSError):
        (user_folder() / FILE_NAME).unlink()
    return installed


def diagnose() -> list[Finding]:
    """Check each link from LibreOffice to the engine, as far as the first that is broken."""
    findings = []
    try:
        for text in _checks():
            findings.append(Finding(True, text))
    except InputError as error:
        findings.append(Finding(False, error.text))
    return findings


def _checks() -> Iterator[Text]:
    folder = _found_unopkg().parent
    yield Text(f"LibreOffice está en {folder}.", f"LibreOffice is in {folder}.")
    _require(_has_python(folder), _NO_PYTHON)
    _require(
        _is_installed(),
        Text("La extensión no está instalada en LibreOffice.", "The extension is not installed in LibreOffice.")
        + _INSTALL,
    )
    _require(
        _is_current(user_folder() / FILE_NAME),
        Text(
            "La extensión de LibreOffice es de otra versión o de otra instalación de Vitalicia.",
            "LibreOffice's extension is from another version or another installation of Vitalicia.",
        )
        + _INSTALL,
    )
    yield Text(
        "La extensión de LibreOffice está instalada y al día.", "LibreOffice's extension is installed and up to date."
    )
    _try_engine()
    yield Text("El motor de cálculo responde a LibreOffice.", "The engine answers as LibreOffice would start it.")
    if active := system_python.harmful_environment(folder):
        raise InputError(
            f"LibreOffice se cerrará de golpe (std::bad_alloc) si lo abre desde esta terminal: el entorno activo "
            f"({active}) le oculta su soporte de Python. Ábralo desde el menú del escritorio, o desactive el entorno.",
            f"LibreOffice will crash (std::bad_alloc) if it is started from this terminal: the active environment "
            f"({active}) hides its Python support. Start it from the desktop's menu, or deactivate the environment.",
        )


def _require(holds: bool, otherwise: Text) -> None:
    if not holds:
        raise InputError(otherwise.es, otherwise.en)


def _is_installed() -> bool:
    return names.EXTENSION in _run("list").split()


def _is_current(extension: Path) -> bool:
    import zipfile

    try:
        with zipfile.ZipFile(extension) as archive:
            installed = {name: archive.read(name) for name in archive.namelist()}
        fresh = contents()
        # The same environment may be reached as python or as python3.
        ours, theirs = (json.loads(files.pop(DECLARED)) for files in (fresh, installed))
    except (OSError, KeyError, ValueError, zipfile.BadZipFile):
        return False
    same_python = Path(ours.pop("command")[0]).parent == Path(theirs.pop("command")[0]).parent
    return same_python and ours == theirs and installed == fresh


def _try_engine() -> None:
    ended = _process(engine_command(), '["ping"]\n')
    reason = (ended.stderr.strip().splitlines() or ["?"])[-1]
    _require(
        ended.stdout.startswith('["done"'),
        Text(
            f"El motor de cálculo no arranca ({reason}). Instale Vitalicia de nuevo con pip.",
            f"The engine does not start ({reason}). Install Vitalicia again with pip.",
        ),
    )


def _run(command: str, *arguments: str) -> str:
    # unopkg lets root work only on the extensions that all users share.
    scope = ["--shared"] if sys.platform != "win32" and os.geteuid() == 0 else []
    ended = _process([str(_found_unopkg()), command, *scope, *arguments])
    said = " ".join((ended.stderr or ended.stdout).split())[:400]
    _require(
        ended.returncode == 0,
        Text(
            f"LibreOffice no completó «unopkg {command}» ({said}). Cierre todas sus ventanas y vuelva a intentarlo.",
            f"LibreOffice did not complete “unopkg {command}” ({said}). Close all its windows and try again.",
        ),
    )
    return ended.stdout


def _process(command: list[str], given: str = "") -> subprocess.CompletedProcess[str]:
    try:
        ended = subprocess.run(command, input=given.encode(), capture_output=True, timeout=_PATIENCE)
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
    # On Windows unopkg may write UTF-16.
    out, err = (stream.replace(b"\0", b"").decode(errors="replace") for stream in (ended.stdout, ended.stderr))
    return subprocess.CompletedProcess(command, ended.returncode, out, err)


def _found_unopkg() -> Path:
    unopkg = _unopkg()
    if unopkg is None:
        raise InputError(_ABSENT.es, _ABSENT.en)
    return unopkg


def _unopkg() -> Path | None:
    program = "unopkg.com" if sys.platform == "win32" else "unopkg"
    return next((folder / program for folder in _folders() if (folder / program).is_file()), None)


def _folders() -> Iterator[Path]:
    """Where LibreOffice's programs may be, the likeliest first."""
    if chosen := os.environ.get("VITALICIA_LIBREOFFICE"):
        yield Path(chosen)
        return
    for name in ("soffice", "libreoffice"):
        if found := shutil.which(name):
            yield Path(found).resolve().parent
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError):
                yield Path(winreg.QueryValue(hive, r"SOFTWARE\LibreOffice\UNO\InstallPath"))
        roots = (os.environ.get(name) for name in ("ProgramW6432", "ProgramFiles", "ProgramFiles(x86)"))
        yield from (Path(root, "LibreOffice", "program") for root in roots if root)
    elif sys.platform == "darwin":
        yield from (root / "Applications/LibreOffice.app/Contents/MacOS" for root in (Path("/"), Path.home()))
    else:
        yield from sorted(Path("/opt").glob("libreoffice*/program"), reverse=True)


def _has_python(folder: Path) -> bool:
    """Linux distributions package the loader of Python components apart. On macOS it lies in another folder."""
    return any((place / "pythonloader.py").is_file() for place in (folder, folder.parent / "Resources"))
