"""Records what TTK makes of a small simulated field. Run it in a pvpython that has TTK."""

from pathlib import Path

import numpy as np


def field():
    """Six hills, one of them an island, on a flat background, in steps that give ties."""
    y, x = np.mgrid[:14, :18]
    hills = [(3, 3, 9), (7, 4, 7), (4, 9, 6), (9, 9, 8), (11, 5, 4.5), (16, 12, 3)]
    heights = [top - 2.2 * np.hypot(x - a, y - b) for a, b, top in hills]
    noise = np.random.RandomState(0).uniform(-0.9, 0.9, x.shape)
    return np.maximum(np.round((np.max(heights, axis=0) + noise) * 2) / 2, 0).astype(np.float32)


def record():
    from paraview import servermanager, simple
    from vtkmodules.vtkCommonDataModel import vtkImageData

    from topohotspots.datasets.arrays import add_arrays

    folder, f = Path(__file__).parent, ["POINTS", "f"]
    image = vtkImageData()
    image.SetDimensions(*field().shape[::-1], 1)
    add_arrays(image.GetPointData(), {"f": field().ravel()})
    source = simple.TrivialProducer()
    source.GetClientSideObject().SetOutput(image)
    simplified = simple.TTKTopologicalSimplificationByPersistence(
        Input=source, InputArray=f, PairType=2, PersistenceThreshold=0.1, ThresholdIsAbsolute=0
    )

    def save(name, proxy, port):
        simple.SaveData(
            str(folder / name),
            servermanager.OutputPort(proxy, port),
            CompressorType="ZLib",
            DataMode="Binary",
        )

    for name, given, backend, kind in (
        ("ftm", simplified, 0, 1),
        ("extreem", simplified, 1, 1),
        ("join", source, 0, 0),
    ):
        tree = simple.TTKMergeTree(Input=given, ScalarField=f, Backend=backend, TreeType=kind)
        for port, part in enumerate(("nodes.vtu", "arcs.vtu", "segmentation.vti")):
            save(f"{name}_{part}", tree, port)
    save("path_compression.vti", simple.TTKPathCompression(Input=simplified, ScalarField=f), 0)
    smale = simple.TTKMorseSmaleComplex(Input=simplified, ScalarField=f)
    save("morse_smale_segmentation.vti", smale, 3)


if __name__ == "__main__":
    record()
