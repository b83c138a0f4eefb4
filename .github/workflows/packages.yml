# Builds the command and the Python wheel for each platform, and keeps them as the run's artifacts. It publishes nothing.
name: Packages

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        # A Linux binary needs the C library of the machine that built it, or a later one.
        include:
          - { platform: linux-x86_64, runner: ubuntu-22.04 }
          - { platform: linux-aarch64, runner: ubuntu-22.04-arm }
          - { platform: macos-aarch64, runner: macos-15 }
          - { platform: windows-x86_64, runner: windows-2022, suffix: .exe }
    env:
      PLATFORM: ${{ matrix.platform }}
      SMALTI: smalti${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install stable --profile minimal && rustup default stable

      # In an archive, for an artifact does not keep a file's permissions.
      - name: Build the command
        run: |
          cargo build --release --locked --package smalti-cli --features gpu
          mkdir -p packages pictures staged/smalti
          cp "target/release/$SMALTI" README.md LICENSE-MIT LICENSE-APACHE staged/smalti
          tar -czf "packages/smalti-$PLATFORM.tar.gz" -C staged smalti

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          manylinux: "2_28"
          args: --release --locked --out packages --target-dir target/wheel

      # Floats show differences that eight bits would hide, and levels of detail bring in the simplifier.
      - name: Draw the sample with both
        run: |
          python -m pip install packages/*.whl
          draw=(render assets/gearbox.glb --ambient-occlusion --ground-shadow --lod-error 1)
          "staged/smalti/$SMALTI" "${draw[@]}" -o "pictures/$PLATFORM-command.exr"
          python -m smalti "${draw[@]}" -o "pictures/$PLATFORM-wheel.exr"

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: |
            packages
            pictures
          if-no-files-found: error

  compare:
    name: The same pixels everywhere
    needs: build
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v5
        with:
          merge-multiple: true
      - run: |
          status=0
          for picture in pictures/*.exr; do
            cmp pictures/linux-x86_64-command.exr "$picture" || status=1
          done
          exit "$status"
