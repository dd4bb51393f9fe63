# Makes and checks both archives for a tag, and leaves them in a draft release.
name: Archives

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  archive:
    strategy:
      matrix:
        system: [linux, windows]
    runs-on: ubuntu-24.04
    # The Linux archive needs a C library at least as new as the one that it was built on.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: ./run package ${{ matrix.system }}
      - name: Install what the check needs
        run: >
          apt-get update -qq && apt-get install -y -qq --no-install-recommends
          ffmpeg libheif-examples libvulkan1 mesa-vulkan-drivers xvfb xdotool fonts-dejavu-core
          libxkbcommon-x11-0 libxcursor1 libxi6 unzip wine wine64
      - run: .ci/check-archive target/dist/wheatstone-*-${{ matrix.system }}-x86_64.*
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: target/dist/
          if-no-files-found: error

  release:
    needs: archive
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      # One after the other, since both hold the libraries' sources under one name.
      - uses: actions/download-artifact@v4
        with:
          name: linux
      - uses: actions/download-artifact@v4
        with:
          name: windows
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes wheatstone-*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
