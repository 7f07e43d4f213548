name: Closeout
on: [push, pull_request]
permissions:
  contents: read

jobs:
  verify:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install Closeout
        env:
          # A repository variable: what you gave pip, such as git+URL@COMMIT or the path of a wheel.
          CLOSEOUT_SOURCE: ${{ vars.CLOSEOUT_SOURCE }}
        run: |
          sudo apt-get update
          sudo apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core
          pip install "${CLOSEOUT_SOURCE:?Set the repository variable CLOSEOUT_SOURCE}"
      - run: closeout run --fail-on failed
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: reports
          path: reports/
