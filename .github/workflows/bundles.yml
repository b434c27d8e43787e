name: Test and bundle

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

env:
  PYTHONUTF8: "1"

jobs:
  # Side by side, so that a failing test does not hide whether the bundle works.
  run:
    name: ${{ matrix.task }} on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2025, macos-15, macos-15-intel, ubuntu-24.04]
        task: [test, bundle]
    env:
      SIGNING: ${{ matrix.task == 'bundle' && github.event_name != 'pull_request' && secrets.MACOS_CERTIFICATE != '' }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.txt

      - name: Install Qt's libraries, a display and NSIS
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq xvfb xauth nsis desktop-file-utils fonts-dejavu-core \
            libegl1 libgl1 libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 libx11-xcb1 \
            libxcb-{cursor0,icccm4,image0,keysyms1,randr0,render-util0,shape0,util1,xkb1}
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Check and test
        if: matrix.task == 'test'
        run: python installer/check.py

      - name: Set up signing
        if: runner.os == 'macOS' && env.SIGNING == 'true'
        env:
          CERTIFICATE: ${{ secrets.MACOS_CERTIFICATE }}
          PASSWORD: ${{ secrets.MACOS_CERTIFICATE_PASSWORD }}
          NOTARY_KEY: ${{ secrets.MACOS_NOTARY_KEY }}
          NOTARY_KEY_ID: ${{ secrets.MACOS_NOTARY_KEY_ID }}
          NOTARY_ISSUER: ${{ secrets.MACOS_NOTARY_ISSUER }}
        run: |
          cd "$RUNNER_TEMP"
          keychain=$PWD/signing.keychain-db
          lock=$(uuidgen)
          base64 --decode <<<"$CERTIFICATE" >certificate.p12
          security create-keychain -p "$lock" "$keychain"
          security set-keychain-settings "$keychain"
          security unlock-keychain -p "$lock" "$keychain"
          security import certificate.p12 -k "$keychain" -P "$PASSWORD" -T /usr/bin/codesign
          security set-key-partition-list -S apple-tool:,apple: -k "$lock" "$keychain" >/dev/null
          security list-keychains -d user -s "$keychain" login.keychain
          identity=$(security find-identity -v -p codesigning "$keychain" | grep -oE -m1 '[0-9A-F]{40}')
          echo "MARKPY_SIGNING_IDENTITY=$identity" >>"$GITHUB_ENV"
          if [ -n "$NOTARY_KEY" ]; then
            echo "$NOTARY_KEY" >notary.p8
            {
              echo "MARKPY_NOTARY_KEY_FILE=$PWD/notary.p8"
              echo "MARKPY_NOTARY_KEY_ID=$NOTARY_KEY_ID"
              echo "MARKPY_NOTARY_ISSUER=$NOTARY_ISSUER"
            } >>"$GITHUB_ENV"
          fi

      - name: Build
        if: matrix.task == 'bundle'
        run: python installer/bundle.py
      # Shared runners are too uneven to hold to the 2 s that a desktop must meet.
      - name: Install and self-test
        if: matrix.task == 'bundle'
        run: |
          python=(python)
          # Ubuntu lets only root take a process off the network.
          [ "$RUNNER_OS" != Linux ] || python=(sudo xvfb-run -a python3)
          "${python[@]}" installer/try_bundle.py --start-within 6 dist/*
      - uses: actions/upload-artifact@v5
        if: matrix.task == 'bundle'
        with:
          name: markpy-${{ runner.os }}-${{ runner.arch }}
          path: dist/*
          if-no-files-found: error
          compression-level: 0
