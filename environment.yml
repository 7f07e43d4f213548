# Closeout, with the libraries that pip cannot install. In this folder: conda env create --file environment.yml
name: closeout
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pango
  - fontconfig
  - git
  - pip
  - pip:
      - --constraint constraints.txt
      - .
