"""Runs the notebooks. With --save, their outputs are written back. Run: make notebooks"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).parent


def executed(path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, record_timing=False).execute(cwd=FOLDER)
    # Which Python it was would make a difference in every file.
    notebook.metadata.pop("language_info", None)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    if complaints := [output.text for output in outputs if output.get("name") == "stderr"]:
        sys.exit(f"{path.name} warns: {complaints[0]}")
    return notebook


if __name__ == "__main__":
    names = [name for name in sys.argv[1:] if name != "--save"]
    for path in [FOLDER / name for name in names] or sorted(FOLDER.glob("*.ipynb")):
        notebook = executed(path)
        if "--save" in sys.argv:
            nbformat.write(notebook, path)
        print(f"{path.name} runs", flush=True)
