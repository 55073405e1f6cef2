# The formats of all documents in this folder. Both engines read this file.
lang: de
html-table-processing: none
syntax-highlighting: none
execute:
  echo: false
filters:
  - path: layout.lua
    at: post-quarto
format:
  html:
    template: page.html
    css: style.css
    theme: none
    minimal: true
    embed-resources: true
    html-math-method: mathml
  typst:
    template: page.typ
    shift-heading-level-by: -1
    pdf-standard: [a-2a, ua-1]
