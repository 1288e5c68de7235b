# Builds the app on each system, runs its self-test, and keeps the downloads.
name: Bundles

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
        # A Linux bundle runs only on systems as new as the one that built it.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Build and self-test (Linux)
        if: runner.os == 'Linux'
        run: |
          bash .ci/debian-packages
          xvfb-run -a -s "-screen 0 1366x768x24 -noreset" python packaging/build.py
          sudo apt-get install -y ./dist/*.deb
          kdestudio selftest

      - name: Build and self-test (Windows)
        if: runner.os == 'Windows'
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          if (-not (Get-Command iscc -ErrorAction Ignore)) { choco install innosetup -y }
          python packaging/build.py
          Start-Process (Get-Item dist/*-setup.exe) "/VERYSILENT /SUPPRESSMSGBOXES" -Wait
          # The installed program with no console: only its exit status can be seen.
          $app = "$env:LOCALAPPDATA/Programs/KDE Studio/KDE Studio.exe"
          exit (Start-Process $app selftest -Wait -PassThru).ExitCode

      - name: Build and self-test (macOS)
        if: runner.os == 'macOS'
        run: |
          python packaging/build.py
          hdiutil attach dist/*.dmg -mountpoint "$RUNNER_TEMP/disk" -nobrowse
          "$RUNNER_TEMP/disk/KDE Studio.app/Contents/MacOS/kdestudio" selftest

      - uses: actions/upload-artifact@v4
        with:
          name: kdestudio-${{ runner.os }}
          path: |
            dist/*.deb
            dist/*.tar.xz
            dist/*.zip
            dist/*-setup.exe
            dist/*.dmg
          compression-level: 0
          if-no-files-found: error
