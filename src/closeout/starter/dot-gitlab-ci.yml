# Set the CI variable CLOSEOUT_SOURCE to what you gave pip, such as git+URL@COMMIT or the path of a wheel.
closeout:
  image: python:3.12
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH && $CI_OPEN_MERGE_REQUESTS == null
  variables:
    GIT_DEPTH: 0
    PIP_CACHE_DIR: $CI_PROJECT_DIR/.closeout/pip
  # Content hashes decide what is reused, so an old cache is safe.
  cache:
    key: closeout
    paths: [.closeout]
    when: always
  before_script:
    - apt-get update
    - apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core
    - pip install "${CLOSEOUT_SOURCE:?Set the CI variable CLOSEOUT_SOURCE}"
  script:
    - closeout run --fail-on failed
    - if [ -n "$CI_MERGE_REQUEST_DIFF_BASE_SHA" ]; then closeout diff "$CI_MERGE_REQUEST_DIFF_BASE_SHA" --fail-on regressed; fi
  artifacts:
    when: always
    paths: [reports]
    reports:
      junit: reports/verification-junit.xml
