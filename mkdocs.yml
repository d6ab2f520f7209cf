site_name: TopoHotspots
site_description: Find hotspots in events and scalar fields, and follow them through time
site_dir: build/site
# Links then work when the site is opened from a folder.
use_directory_urls: false

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

nav:
  - Get started:
      - Overview: index.md
      - Install: install.md
      - Tutorial: tutorial.md
      - From a NetCDF file to tracks: field_tutorial.md
      - Work in ParaView: paraview.md
      - Work in Python or a shell: python.md
      - Read your events: reading.md
      - Read your fields: fields.md
  - Find hotspots:
      - Find the real ones: findings.md
      - Follow them through time: tracking.md
      - Say what counts as one: features.md
      - Separate large and small ones: segmentation.md
      - See what they are made of: stream_trees.md
      - See them in 3D: in_3d.md
      - Pass them on: reports.md
  - Monitor and plan:
      - Raise alerts and map rates: surveillance.md
      - See every place's history: timeline.md
      - Choose land to protect: portfolio.md
  - Scale up:
      - Run in situ and in parallel: parallel.md
      - Attach a compiled code: compiled_codes.md
      - Check the speed: performance.md
  - Look up:
      - The papers, figure by figure: papers.md
      - Glossary: glossary.md
      - Python API: api.md
      - Filters and settings: reference.md
  - Contribute:
      - Development: development.md

validation:
  nav:
    omitted_files: warn
    absolute_links: warn
  links:
    anchors: warn
    absolute_links: warn
    unrecognized_links: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            extensions: [scripts/live_docstrings.py]
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            inherited_members: true
            filters: ["!^_", "^__geo_interface__$"]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
