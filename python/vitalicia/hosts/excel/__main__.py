"""What Excel starts: `python -m vitalicia.hosts.excel CLASS_ID`. With `--check` it only shows that it could serve."""

import os
import sys
from pathlib import Path

from vitalicia.hosts.excel.launch import conda_folders
from vitalicia.messages.failures import describe_failure


def main(class_id: str) -> None:
    # Excel's current folder is often a workbook's, and Windows looks there for programs and libraries.
    os.chdir(sys.prefix)
    os.environ["PATH"] = os.pathsep.join([*map(str, conda_folders(Path(sys.prefix))), os.environ.get("PATH", "")])
    try:
        from vitalicia.hosts.excel.server import check, xlwings

        if class_id == "--check":
            check()
        else:
            xlwings.serve(class_id)
    except Exception as error:
        # There is no console, so this also leaves the traceback in a file.
        sys.exit(str(describe_failure(error)))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "--check")
