name: Build chatrig
description: Installs the packages and compiles the command, without installing any host.

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v6
      with:
        node-version: 24
        cache: npm
    - run: npm ci
      shell: bash
