"""Runs in TTK's own Python: saves the merge trees of each field in a folder."""

import sys
from pathlib import Path

from topologytoolkit import ttkFTMTree
from vtkmodules.vtkIOXML import vtkXMLDataSetWriter, vtkXMLGenericDataObjectReader

for file in sorted(Path(sys.argv[1]).glob("*.vt?")):
    for kind, name in enumerate(("join", "split")):
        reader, tree = vtkXMLGenericDataObjectReader(), ttkFTMTree()
        reader.SetFileName(str(file))
        reader.Update()
        tree.SetInputDataObject(reader.GetOutput())
        tree.SetInputArrayToProcess(0, 0, 0, 0, "f")
        tree.SetTreeType(kind)
        tree.SetUseAllCores(False)
        tree.SetThreadNumber(1)
        tree.Update()
        (folder := file.with_name(f"{file.stem}_{name}")).mkdir()
        for port, ending in enumerate((".vtu", ".vtu", file.suffix)):
            writer = vtkXMLDataSetWriter()
            writer.SetInputData(tree.GetOutputDataObject(port))
            writer.SetFileName(str(folder / f"{port}{ending}"))
            writer.SetDataModeToBinary()
            assert writer.Write()
