# Builds the command and the Python wheels. A tag such as v0.2.0 also drafts a release with them.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-latest, target: aarch64-apple-darwin }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"

      - name: Build the command
        run: |
          rustup toolchain install stable --profile minimal --no-self-update
          if [[ $TARGET == *linux* ]]; then
            # For glibc 2.28, as the wheel is, so that it runs on older machines than the runner.
            python -m pip install cargo-zigbuild
            cargo +stable zigbuild --release --locked --target "$TARGET.2.28"
            install -D "target/$TARGET/release/bmcscope" staged/bin/bmcscope
          else
            cargo +stable install --locked --path . --root staged
          fi
          staged/bin/bmcscope run --preset easy
          cp LICENSE README.md staged/bin
          mkdir dist
          tar -czf "dist/bmcscope-$TARGET.tar.gz" -C staged/bin .

      # On Linux this builds in a manylinux container.
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          rust-toolchain: stable
          args: --release --locked --out dist
      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl
          python -c "import bmcscope; assert bmcscope.fit([[0, 2, 1, 3, 0, 3, 1, 2] * 99], clusters=2).k == 2"

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        working-directory: dist
        run: |
          sha256sum -- bmcscope* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes -- *
