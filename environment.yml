# ParaView and all that TopoHotspots needs, but for the packages that would bring a second VTK.
# docs/install.md has the commands.
name: topohotspots
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.10
  - paraview>=5.11
  - charset-normalizer
  - click>=8.1
  - contourpy
  - matplotlib-base>=3.6
  - numpy>=1.24
  - pandas>=1.5
  - pip
  - plotly>=5.15
  - scipy>=1.10
  - tqdm
  # For PyVista.
  - pooch
  - scooby
  - typing_extensions
