# For conda and Binder. The dependencies are listed in pyproject.toml and pinned in constraints.txt.
name: urtlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .
