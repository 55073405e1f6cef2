# `quarto render` shows the documents with the simulated example. Their formats are in reports/_metadata.yml.
project:
  type: default
  output-dir: _site
  render:
    - reports/*.qmd
