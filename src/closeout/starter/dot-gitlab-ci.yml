closeout:
  image: python:3.12
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH && $CI_OPEN_MERGE_REQUESTS == null
  variables:
    # What pip installs: git+URL@COMMIT, or the URL or path of a wheel. A CI variable of the same name overrides it.
    CLOSEOUT_SOURCE: ""
    # The project's folder, from the top of the repository.
    CLOSEOUT_PROJECT: "."
    GIT_DEPTH: "0"
    GIT_SUBMODULE_STRATEGY: recursive
  # Content hashes decide what is reused, so an old cache is safe.
  cache:
    key: closeout
    paths: [$CLOSEOUT_PROJECT/.closeout]
    when: always
  before_script:
    - apt-get update
    - apt-get install -y git-lfs libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core
    - pip install "${CLOSEOUT_SOURCE:?Set it in .gitlab-ci.yml}"
  script:
    # The first is set only where the pipeline runs on the merged result.
    - base=${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-$CI_MERGE_REQUEST_DIFF_BASE_SHA}
    # A first push has no earlier commit, and a forced push may have removed it.
    - since=$(git rev-parse --quiet --verify "${base:-$CI_COMMIT_BEFORE_SHA}^{commit}" || true)
    # A failed requirement fails the job only at its end, after the reports and the comparison.
    - status=0
    - closeout run -C "$CLOSEOUT_PROJECT" --no-pdf --fail-on failed --code-quality code-quality.json || status=$?
    - if [ "$status" -gt 1 ]; then exit "$status"; fi
    # If the earlier commit cannot be assessed, the reports list no changes.
    - closeout run -C "$CLOSEOUT_PROJECT" --since "$since" || closeout run -C "$CLOSEOUT_PROJECT"
    - if [ -n "$base" ]; then closeout diff -C "$CLOSEOUT_PROJECT" "$base" --fail-on regressed; fi
    - exit "$status"
  artifacts:
    when: always
    paths: [$CLOSEOUT_PROJECT/reports]
    reports:
      codequality: code-quality.json
      junit: $CLOSEOUT_PROJECT/reports/verification-junit.xml
