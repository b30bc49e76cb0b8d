# Untested: this workflow has not been run, nor have the Windows and macOS recipes.
name: Installers
on:
  workflow_dispatch:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          python -c "import runpy; print(*runpy.run_path('ms_workbench/gui/system_libraries.py')['PACKAGES'])" | xargs sudo apt-get install -y
      - if: runner.os == 'Windows'
        run: choco install innosetup --no-progress
      - run: pip install ".[bundle]" --prefer-binary --constraint installers/constraints.txt
      - run: python installers/build.py
      - run: python installers/check_bundle.py dist/ms-workbench/ms-workbench
      - uses: actions/upload-artifact@v4
        with:
          name: ms-workbench-${{ matrix.os }}
          path: |
            dist/*.deb
            dist/*.exe
            dist/*.dmg
