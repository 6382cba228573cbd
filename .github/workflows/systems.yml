# The README's two commands on each system. Tests that need GIMP or a Unix feature skip without it.
name: Systems

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  run-and-test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: python3, version: "3.11"}
          - {os: ubuntu-latest, python: python3, version: "3.x"}
          - {os: macos-latest, python: python3, version: "3.x"}
          - {os: windows-latest, python: python, version: "3.x"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.version }}
      - name: Remove the kite from the sample photo
        run: ${{ matrix.python }} install.py run remove files/samples/sky.jpg --mask files/samples/sky.mask.png -o no-kite.jpg
      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        # With nobody at a terminal, install.py prints the command in place of running it.
        run: sudo "$(command -v python3)" -B -c "from installer import prerequisites; prerequisites.ensure_qt_libraries()"
      - name: Start the engine and Qt
        run: ${{ matrix.python }} install.py run doctor
      - name: Run the tests
        run: ${{ matrix.python }} install.py test -ra
