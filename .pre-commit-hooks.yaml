- id: closeout-check
  name: closeout check
  description: Validates every declaration, link and data file of a Closeout project.
  entry: closeout check
  language: python
  # Any file may be evidence, and deleting one is a change too.
  always_run: true
  pass_filenames: false
