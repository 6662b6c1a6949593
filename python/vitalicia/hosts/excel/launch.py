"""Where the add-in lives, and the one command with which it starts Python."""

from __future__ import annotations

import os
import site
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from vitalicia.files.user_settings import user_folder
from vitalicia.messages import Language, system_language

ADDIN_NAME = "Vitalicia.xlam"
# -E ignores PYTHONPATH and -P the current folder, which is often a workbook's. -I would also hide `pip --user`.
PYTHON_ARGUMENTS = ("-E", "-P", "-m", "vitalicia.hosts.excel")


@dataclass(frozen=True)
class Launch:
    """All that the add-in knows of this machine. `language` serves until the user chooses one."""

    python: str
    dll_folder: str
    xlwings_version: str
    language_file: str
    language: Language

    @classmethod
    def here(cls) -> Launch:
        version = metadata.version("xlwings")
        python = Path(sys.executable)
        if python.with_name("pythonw.exe").exists():
            python = python.with_name("pythonw.exe")
        folders = (Path(sys.prefix), python.parent, Path(site.getuserbase()), Path(sys.base_prefix))
        folder = next((found for found in folders if (found / f"xlwings64-{version}.dll").exists()), folders[0])
        program = str(python) if is_launchable(str(python)) else _short_name(python)
        return cls(program, str(folder), version, str(user_folder().absolute() / "language.txt"), system_language())

    @property
    def command(self) -> str:
        """xlwings' DLL replaces `$(CLSID)` with a new class id for the server, and runs this with no shell."""
        return " ".join((f'"{self.python}"', *PYTHON_ARGUMENTS, "$(CLSID)"))

    def dlls(self) -> list[Path]:
        """For 32-bit and 64-bit Excel. Either works with any Python, which is another process."""
        return [Path(self.dll_folder) / f"xlwings{bits}-{self.xlwings_version}.dll" for bits in (32, 64)]


def is_launchable(path: str) -> bool:
    """The DLL takes its command in the system's code page, and reads `$(` as the start of a variable."""
    try:
        path.encode("mbcs" if sys.platform == "win32" else "cp1252")
    except UnicodeError:
        return False
    return "$(" not in path


def _short_name(path: Path) -> str:
    """The path with its folder in 8.3 form, which is ASCII, on disks that keep such names."""
    if sys.platform == "win32":
        import ctypes

        short = ctypes.create_unicode_buffer(1024)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path.parent), short, len(short)):
            return str(Path(short.value) / path.name)
    return str(path)


def installed_path() -> Path:
    """Excel opens and trusts what is in XLSTART, and saves links to it without the user's name."""
    roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    return roaming / "Microsoft" / "Excel" / "XLSTART" / ADDIN_NAME


def conda_folders(prefix: Path) -> list[Path]:
    """What activating a conda environment adds to PATH; numpy finds its libraries there. Excel activates nothing."""
    if not (prefix / "conda-meta").is_dir():
        return []
    folders = (".", "Library/mingw-w64/bin", "Library/usr/bin", "Library/bin", "Scripts")
    return [prefix / folder for folder in folders if (prefix / folder).is_dir()]
