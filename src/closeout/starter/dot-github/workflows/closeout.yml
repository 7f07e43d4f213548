name: Closeout
on: [push, pull_request]
permissions:
  contents: read

jobs:
  verify:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      # Content hashes decide what is reused, so an old cache is safe.
      - uses: actions/cache@v4
        with:
          path: |
            .closeout
            ~/.cache/pip
          key: closeout-${{ github.sha }}
          restore-keys: closeout-
      - name: Install Closeout
        env:
          # A repository variable: what you gave pip, such as git+URL@COMMIT or the path of a wheel.
          CLOSEOUT_SOURCE: ${{ vars.CLOSEOUT_SOURCE }}
        run: |
          sudo apt-get update
          sudo apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core
          pip install "${CLOSEOUT_SOURCE:?Set the repository variable CLOSEOUT_SOURCE}"
      - run: closeout run --fail-on failed
      - name: Show the summary
        if: always() && hashFiles('reports/verification-summary.md') != ''
        run: cat reports/verification-summary.md >> "$GITHUB_STEP_SUMMARY"
      - name: Stop regressions
        if: github.event_name == 'pull_request'
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
        run: closeout diff "$BASE" --format markdown --fail-on regressed >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: reports
          path: reports/
